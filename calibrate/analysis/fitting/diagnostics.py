"""What drives a fit: the influence of each test and series, and the scatter between laboratories."""

import warnings

import numpy as np
import pandas as pd

from calibrate.analysis.fitting.setup import Setup
from calibrate.analysis.hardly_varies import check_scatter
from calibrate.analysis.inference.series import series_of
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.statements import Statement
from calibrate.stats.fitting.estimate import Estimate
from calibrate.stats.groups import JACKKNIFE_SERIES

_MOST_TESTS_FOR_INFLUENCE = 5000


def influence_table(setup: Setup, best: Estimate) -> pd.DataFrame:
    """Refit without each test and each series. `shift` is how far a constant moves, in standard errors."""
    count = len(setup.tests)
    if count > _MOST_TESTS_FOR_INFLUENCE:
        raise InputError(
            say("Influence refits once for each test, and takes at most {limit}.", limit=_MOST_TESTS_FOR_INFLUENCE)
        )
    codes, names = series_of(setup.tests)
    groupings = [("test", np.arange(count), list(setup.tests["specimen"]))]
    groupings += [("series", codes, names)] if len(names) > 1 else []
    blocks = []
    for unit, groups, labels in groupings:
        refits = best.problem.solve_many(best.values[None], (groups != np.arange(len(labels))[:, None]).astype(float))
        with np.errstate(all="ignore"):
            shifts = (refits.values - best.values) / np.where(best.errors > 0, best.errors, np.nan)
        most_moved, rows = np.abs(np.nan_to_num(shifts)).argmax(axis=1), np.arange(len(labels))
        block = {
            "unit": unit,
            "name": labels,
            "series": np.array(names, object)[codes] if unit == "test" else labels,
            "constant": np.array(setup.names)[most_moved],
            "estimate_without": np.where(refits.converged, refits.values[rows, most_moved], np.nan),
            "shift": np.where(refits.converged, shifts[rows, most_moved], np.nan),
        }
        blocks.append(pd.DataFrame(block).sort_values("shift", key=abs, ascending=False))
    return pd.concat(blocks[::-1], ignore_index=True)


def influence_findings(table: pd.DataFrame) -> list[Statement]:
    """A sentence each on the series and the test whose omission moves a constant most."""
    leaders = table.dropna(subset="shift").groupby("unit", sort=False).head(1)
    return [
        Statement(
            "most-influence",
            name=row.name,
            constant=row.constant,
            value=row.estimate_without,
            shift=abs(row.shift),
            unit=say("series") if row.unit == "series" else say("test"),
        )
        for row in leaders.itertuples()
    ]


def series_effects(tests: pd.DataFrame, ratios: Array) -> tuple[pd.DataFrame, pd.DataFrame, list[Statement]]:
    """A random intercept on ln(test/calc) for each series: the variance components, each series, and warnings."""
    from statsmodels.regression.mixed_linear_model import MixedLM

    codes, names = series_of(tests)
    if len(names) < 2 or len(names) == len(tests):
        raise InputError(say("Series effects need at least two series, and a series with more than one test."))
    check_scatter(ratios)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # convergence is reported below, and a variance of zero is an answer
        try:
            fit = MixedLM(np.log(ratios), np.ones((len(ratios), 1)), codes).fit(method=["powell", "nm"])
        except np.linalg.LinAlgError as error:
            cause = say("Series effects cannot be estimated, since test/calc hardly varies within any series.")
            raise InputError(cause) from error
    between, within = float(np.asarray(fit.cov_re)[0, 0]), float(fit.scale)
    counts = np.bincount(codes)
    offsets = np.bincount(codes, np.log(ratios) - fit.fe_params[0]) / counts
    components = {
        "sd_between": [between**0.5],
        "sd_within": [within**0.5],
        "share_between": [between / (between + within)],
    }
    # Each series' mean offset is shrunk towards zero, the more so the fewer its tests (the BLUP of a mixed model).
    effects = {"series": names, "n": counts, "factor": np.exp(offsets * between / (between + within / counts))}
    cautions = [] if fit.converged else [Statement("series-model-not-converged")]
    if len(names) < JACKKNIFE_SERIES:
        cautions.append(Statement("series-model-few-series", count=len(names)))
    return pd.DataFrame(components), pd.DataFrame(effects).sort_values("factor", ignore_index=True), cautions
