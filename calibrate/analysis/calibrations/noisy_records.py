"""Repeating a calibration of a release that stored noise, and whose filters could choose the wrong tests.

Its hash is of the noisy rows, which a store that was built since has never held. So they are known by other marks.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from calibrate.analysis.fit_options import FitOptions
from calibrate.analysis.fitting.fit_result import Fit
from calibrate.analysis.in_sample import fingerprints
from calibrate.analysis.saved.fitted_data import are_same_rows
from calibrate.analysis.saved.record import Calibration
from calibrate.arrays import Mask
from calibrate.errors import InputError
from calibrate.specimens.checks.noise import is_same_revision
from calibrate.specimens.dataset import Dataset
from calibrate.statements import Statement
from calibrate.store import sql


def _is_noisy(record: Calibration) -> bool:
    """Whether it is of release 0.1 or 0.2, which alone wrote no revision of the methods."""
    return record.method_revision is None


def has_same_rows(result: Fit, record: Calibration) -> bool:
    """Whether a fit is of the record's rows: by their hash, or else by their fingerprints and their statistics."""
    if are_same_rows(result.tests, record):
        return True
    if not _is_noisy(record) or len(result.tests) != record.score("published")["n"]:
        return False
    if not _were_fitted(result.tests, result.kind, record).all():
        return False
    if record.data_revision and result.data_revision:
        if is_same_revision(record.data_revision, result.data_revision):
            return True
    elif record.revision < len(result.model.corrections):
        return True  # the statistics have moved with the formula, and show nothing about the rows
    now, then = result.statistics.set_index("stage").loc["published"], record.score("published")
    return all(math.isclose(now[key], then[key], rel_tol=1e-7) for key in ("mean", "cov"))


def fit_same_rows(
    fit: Callable[[Dataset, FitOptions], Fit], dataset: Dataset, options: FitOptions, record: Calibration
) -> Fit:
    """The record's fit. Where its filter now chooses other tests, it is made on those that it chose then."""
    if not _is_noisy(record) or not options.where:
        return fit(dataset, options)
    result = None
    with suppress(InputError):
        if has_same_rows(result := fit(dataset, options), record):
            return result
    for chosen in _earlier_choices(dataset, options.where, record):
        with suppress(InputError):
            as_then = fit(replace(dataset, table=dataset.table[chosen], revision=""), replace(options, where=None))
            if has_same_rows(as_then, record):
                counts = {"then": len(as_then.tests), "now": len(result.tests) if result else 0}
                said = Statement("repeat-filter-corrected", name=record.name, version=record.version, **counts)
                return replace(as_then, options=options, warnings=(said, *as_then.warnings))
    return result or fit(dataset, options)


def _earlier_choices(dataset: Dataset, where: str, record: Calibration) -> Iterator[Mask]:
    """The rows with the record's fingerprints. Two tests may share one, so the filter is then asked as well."""
    yield (fitted := _were_fitted(dataset.table, dataset.kind, record))
    verdicts = sql.verdicts(dataset.table, where)
    yield fitted & (verdicts.kept | verdicts.undecided)


def _were_fitted(table: pd.DataFrame, kind: str, record: Calibration) -> Mask:
    """A fingerprint has six figures, and noise may have tipped a seventh that is a 5 either way."""
    numbers, marks = table.select_dtypes("number").astype(float), set(record.fingerprints)
    tipped = (fingerprints(numbers * factor, kind) for factor in (1, 1 - 1e-13, 1 + 1e-13))
    return np.any([[mark in marks for mark in each] for each in tipped], axis=0)
