"""Whether one model scatters less than another on the same tests."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, islice
from typing import Any

import numpy as np
import pandas as pd

from calibrate.analysis.exclusions import add_scores_with_excluded
from calibrate.analysis.inference.entrants import OUTSIDE
from calibrate.analysis.inference.ranking import FEWEST_TESTS, find_omission_that_reverses
from calibrate.analysis.inference.resample import check_draws, units_of
from calibrate.analysis.inference.sensitivity import omissions
from calibrate.analysis.inference.series import series_of
from calibrate.analysis.resolve import ModelLike, open_for
from calibrate.analysis.result import Result
from calibrate.analysis.selection import Data, including_excluded
from calibrate.analysis.validate import validate
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.quoting import short_list
from calibrate.specimens.dataset import Dataset
from calibrate.statements import Statement, join_statements
from calibrate.stats.jackknife import CovDifference, cov_difference, group_moments, mean_and_cov
from calibrate.store.store import Store, in_store

# A test is named if it causes this share of a difference of this size, even if the verdict is the same without it.
_LARGE_SHARE, _LARGE_DIFFERENCE = 1 / 3, 0.03


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison(Result):
    """What `compare` gives: the difference in scatter between each pair of models."""

    pairs: pd.DataFrame
    """`difference` is the first model's CoV less the second's, and its interval decides `better`.

    `better` is missing where the tests cannot tell, and where the model with the lower CoV was fitted to them.
    `in_sample` says whether either was. `decided_by` names a test or a series without which the verdict is another.
    """

    main_columns = "model other n cov other_cov difference difference_low difference_high better"


@in_store
def compare(
    data: Data,
    models: Sequence[ModelLike],
    *,
    constants: Mapping[str, float] | None = None,
    where: str | None = None,
    modes: Sequence[str] | None = None,
    bootstrap: int = 2000,
    seed: int = 0,
    with_excluded: bool = False,
    store: Store | None = None,
) -> Comparison:
    """Test each pair of models on the tests that all of them cover, by a paired jackknife over whole series.

    Args:
        data: A dataset's name, a file's path, or a DataFrame in the project's columns.
        models: Two models or more.
        constants: Values by name, in place of the published constants.
        where: A SQL condition on the rows, such as "fc_mpa < 60".
        modes: The failure modes that count as tests, or "all". By default, shear and unknown.
        bootstrap: The number of draws for a second interval, which is given as a check where it can be trusted.
        seed: The seed of the random draws.
        with_excluded: Include the excluded tests.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The `pairs`, each with its difference in CoV, and the `better` model if the tests can tell.

    Examples:
        >>> pairs = calibrate.compare("psr-slabs", ["psr-jsce", "psr-arakawa-2"]).pairs
    """
    check_draws(bootstrap, seed)
    dataset = including_excluded(open_for(data, models), with_excluded)
    return compare_pairs(
        dataset, models, None, constants=constants, where=where, modes=modes, bootstrap=bootstrap, seed=seed
    )


def compare_pairs(
    dataset: Dataset,
    models: Sequence[ModelLike],
    most_pairs: int | None,
    *,
    constants: Mapping[str, float] | None = None,
    where: str | None = None,
    modes: Sequence[str] | None = None,
    bootstrap: int = 2000,
    seed: int = 0,
) -> Comparison:
    """`compare` for the first `most_pairs` pairs, or for all if None, on the tests that every model covers."""
    validation = validate(dataset, models, constants=constants, where=where, modes=modes, common=True)
    tests, summary = validation.tests, validation.summary.to_dict("records")
    if len(summary) < 2:
        raise InputError(say("A comparison needs two different models."))
    if len(tests) < FEWEST_TESTS:
        raise InputError(
            say("Too few tests to compare: {count}, and {least} are needed.", count=len(tests), least=FEWEST_TESTS)
        )
    ratios, series = validation.ratios["ratio"].to_numpy().reshape(len(summary), -1), series_of(tests)[0]
    units = units_of(tests)
    moments = np.stack([group_moments(row, units.of_row) for row in ratios])
    covs = np.concatenate([mean_and_cov(counts @ moments)[1] for counts in units.draws(bootstrap, seed)], axis=1)

    records, findings = [], []
    for a, b in islice(combinations(range(len(summary)), 2), most_pairs):
        first, second = summary[a], summary[b]
        names, in_sample = (first["model_label"], second["model_label"]), first["in_sample"] or second["in_sample"]
        difference = cov_difference(ratios[a], ratios[b], series)
        # A model that was fitted to these tests scores too well on them, so it can lose but cannot win.
        leader, trailer = sorted((first, second), key=lambda row: (round(row["cov"], 9), not row["in_sample"]))
        has_winner = bool(difference.sign) and not leader["in_sample"]
        omission = None if leader["in_sample"] else find_omission_that_reverses(ratios[a], ratios[b], tests, difference)
        # The bootstrap is only a check. It is given for many series, or for one, where single tests are drawn.
        bootstrap_ends = units.interval(covs[a] - covs[b]) if units.is_sound or not series.any() else (np.nan, np.nan)
        records.append(
            {
                "model": first["model"],
                "other": second["model"],
                "n": len(tests),
                "cov": first["cov"],
                "other_cov": second["cov"],
                "difference": first["cov"] - second["cov"],
                "difference_low": difference.estimate - difference.half_width,
                "difference_high": difference.estimate + difference.half_width,
                "better": leader["model"] if has_winner else None,
                "in_sample": in_sample,
                "decided_by": omission.name if omission else None,
                "bootstrap_low": bootstrap_ends[0],
                "bootstrap_high": bootstrap_ends[1],
                "model_label": names[0],
                "other_label": names[1],
                "better_label": leader["model_label"] if has_winner else None,
            }
        )
        if leader["in_sample"]:
            findings.append(
                Statement("pair-in-sample", model=leader["model_label"], figures=_figures(names, difference))
            )
        else:
            behind = [Statement("pair-in-sample-behind", model=trailer["model_label"])] if in_sample else []
            findings.append(join_statements([paired_finding(names, ratios[a], ratios[b], tests), *behind]))
    many_pairs_warnings = [Statement("many-pairs")] if len(records) > 1 else []
    compared = {record[side] for record in records for side in ("model", "other")}
    outside = [row["model_label"] for row in summary if row["apart"] == OUTSIDE and row["model"] in compared]
    range_warnings = [Statement("compared-outside-range", models=short_list(outside))] if outside else []
    result = Comparison(
        pairs=pd.DataFrame(records).replace([np.inf, -np.inf], np.nan),
        findings=tuple(findings),
        notes=validation.notes,
        warnings=(*validation.warnings, *range_warnings, *many_pairs_warnings),
        minor_warnings=validation.minor_warnings,
    )
    options: dict[str, Any] = {"constants": constants, "where": where, "modes": modes, "bootstrap": bootstrap}
    return add_scores_with_excluded(
        result,
        validation.excluded,
        lambda: compare_pairs(including_excluded(dataset), models, most_pairs, seed=seed, **options),
        lambda other: " ".join(other.findings).rstrip(".。") if len(records) <= 3 else say("see the last columns"),
        {"pairs": (["model", "other"], ["cov", "other_cov", "better"])},
    )


def paired_finding(names: tuple[str, str], first: Array, second: Array, tests: pd.DataFrame) -> Statement:
    """In words: which of two sets of test/calc scatters less, and any test or series that this depends on."""
    series = series_of(tests)[0]
    difference = cov_difference(first, second, series)
    sentences = [_verdict(names, difference), _figures(names, difference), _interval(difference, series.max() + 1)]
    omission = find_omission_that_reverses(first, second, tests, difference)
    if omission:
        dependence = Statement("difference-turns-on", unit=omission.name)
    else:
        omission = next(omissions(tests, difference.influence, most_tests=1, most_series=0))
        share = difference.influence[~omission.kept].item() / (difference.estimate or np.inf)
        if share < _LARGE_SHARE or abs(difference.estimate) < _LARGE_DIFFERENCE:
            return join_statements(sentences)
        dependence = Statement("difference-mostly-from", unit=omission.name)
    rest = cov_difference(first[omission.kept], second[omission.kept], series[omission.kept])
    without = Statement(
        "difference-without",
        first=100 * rest.first,
        second=100 * rest.second,
        verdict=say("{model} scatters less", model=names[rest.sign > 0])
        if rest.sign
        else say("the difference is not significant"),
    )
    return join_statements([*sentences, dependence, without])


def _verdict(names: tuple[str, str], difference: CovDifference) -> Statement:
    if difference.sign:
        return Statement("scatters-less", better=names[difference.sign > 0])
    return Statement("cannot-tell")


def _figures(names: tuple[str, str], difference: CovDifference) -> Statement:
    return Statement(
        "paired-covs",
        n=len(difference.influence),
        model=names[0],
        cov=100 * difference.first,
        other=names[1],
        other_cov=100 * difference.second,
    )


def _interval(difference: CovDifference, series: int) -> Statement:
    if np.isinf(difference.half_width):
        return Statement("difference-no-interval")
    return Statement(
        "difference-interval",
        estimate=100 * abs(difference.estimate),
        half_width=100 * difference.half_width,
        basis=say("over {count} series", count=series) if series > 1 else say("assuming independent tests"),
    )
