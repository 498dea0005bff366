"""Repeating a calibration from a release that stored rounding noise, and whose filters could choose the wrong tests.

The record's hash is of the noisy rows, which a newer store has never held. So the rows are recognised in other ways.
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
from calibrate.store.queries import sql


def _is_noisy(record: Calibration) -> bool:
    """Whether the record is from release 0.1 or 0.2, the only ones that wrote no revision of the methods."""
    return record.method_revision is None


def has_same_rows(result: Fit, record: Calibration) -> bool:
    """Whether a fit used the record's tests: by their hash or, for a noisy record, by fingerprints and statistics."""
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
    """Repeat the record's fit. If its filter now chooses other tests, use those that it chose when it was saved."""
    if not _is_noisy(record) or not options.where:
        return fit(dataset, options)
    result = None
    with suppress(InputError):
        if has_same_rows(result := fit(dataset, options), record):
            return result
    for chosen in _earlier_choices(dataset, options.where, record):
        with suppress(InputError):
            earlier_fit = fit(replace(dataset, table=dataset.table[chosen], revision=""), replace(options, where=None))
            if has_same_rows(earlier_fit, record):
                counts = {"then": len(earlier_fit.tests), "now": len(result.tests) if result else 0}
                warning = Statement("repeat-filter-corrected", name=record.name, version=record.version, **counts)
                return replace(earlier_fit, options=options, warnings=(warning, *earlier_fit.warnings))
    return result or fit(dataset, options)


def _earlier_choices(dataset: Dataset, where: str, record: Calibration) -> Iterator[Mask]:
    """The rows that the record's filter may have chosen: first, those with its fingerprints.

    Two tests may share a fingerprint, so the second choice keeps only those that the filter does not rule out.
    """
    yield (fitted := _were_fitted(dataset.table, dataset.kind, record))
    verdicts = sql.verdicts(dataset.table, where)
    yield fitted & (verdicts.kept | verdicts.undecided)


def _were_fitted(table: pd.DataFrame, kind: str, record: Calibration) -> Mask:
    """Which rows have one of the record's fingerprints.

    A fingerprint has six figures. Where the seventh is a 5, noise may have rounded it up or down, so both are tried.
    """
    numbers, saved = table.select_dtypes("number").astype(float), set(record.fingerprints)
    variants = (fingerprints(numbers * factor, kind) for factor in (1, 1 - 1e-13, 1 + 1e-13))
    return np.any([[fingerprint in saved for fingerprint in variant] for variant in variants], axis=0)
