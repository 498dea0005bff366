"""`fit`: any constants of any model, with intervals and a held-out score."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from calibrate.analysis.fitting import diagnostics, refits, verdicts
from calibrate.analysis.fitting.estimate import Estimate, estimate
from calibrate.analysis.fitting.setup import FitOptions, Setup, set_up
from calibrate.analysis.records import fitted_constants, in_sample_warnings
from calibrate.analysis.resample import units_of
from calibrate.analysis.resolve import ModelLike, models_for
from calibrate.analysis.result import Result
from calibrate.analysis.scatter import describe, jackknife_error
from calibrate.analysis.selection import Data, as_list, as_specimens, open_data
from calibrate.analysis.series import series_of
from calibrate.messages import say
from calibrate.models.model import Model


@dataclass(frozen=True, kw_only=True, eq=False)
class Fit(Result):
    constants: pd.DataFrame
    """`low` and `high` are the 95 % profile interval, missing where it is open; `status` says what else is wrong."""
    statistics: pd.DataFrame
    """Test/calc at three stages: published, fitted and held-out."""
    correlations: pd.DataFrame
    variance: pd.DataFrame | None = None
    series: pd.DataFrame | None = None
    influence: pd.DataFrame | None = None
    profiles: pd.DataFrame
    """Points along each constant's profile; `height` is 1 at the ends of the interval."""
    ratios: pd.DataFrame
    tests: pd.DataFrame
    values: Mapping[str, float]
    """Every constant of the model, fitted or fixed: pass it as `constants=` to `predict` or `validate`."""
    converged: bool
    model: Model
    data: str
    kind: str
    options: FitOptions


def fit(
    model: ModelLike,
    data: Data,
    free: Sequence[str],
    *,
    constants: Mapping[str, float] | None = None,
    bounds: Mapping[str, tuple[float | None, float | None]] | None = None,
    where: str | None = None,
    modes: Sequence[str] | None = None,
    error: str = "log",
    censored: bool = False,
    bootstrap: int = 0,
    seed: int = 0,
    series_effects: bool = False,
    influence: bool = False,
    progress: refits.Progress | None = None,
) -> Fit:
    """Fit the constants named in `free`, or "all", by least squares on ln(test/calc).

    `constants` fixes others, or sets where a free one starts. `error="additive"` minimises test − calc instead.
    `censored` adds the members that yielded first, as lower bounds. `bootstrap` is a number of seeded refits.
    """
    dataset = open_data(data)
    (chosen,) = models_for(dataset, [model])
    values = {name: float(value) for name, value in (constants or {}).items()}
    limits = {
        name: (-np.inf if low is None else float(low), np.inf if high is None else float(high))
        for name, (low, high) in (bounds or {}).items()
    }
    options = FitOptions(
        as_list(free), values, limits, where, as_list(modes), error, bool(censored), int(bootstrap), int(seed)
    )
    setup = set_up(chosen, dataset, options)
    best = estimate(setup.problem, setup.start_vector, setup.exact)
    held = _unless_leaked(refits.held_out(setup, options.seed), setup, dataset.name, options)
    table, ratios = _constants(setup, best, held), _ratios(setup, best, held)
    warnings = [*setup.warnings, *held.warnings]
    if bootstrap and best.converged:
        warnings += _add_bootstrap(table, setup, best, options, progress)
    statistics = _statistics(ratios, series_of(setup.tests[setup.exact])[0], held.method)
    profiles = pd.DataFrame(best.profiles.points, columns=["name", "value", "height"])
    profiles = profiles[np.isfinite(profiles["height"].astype(float))].sort_values(["name", "value"], ignore_index=True)
    result = Fit(
        constants=table,
        statistics=statistics,
        correlations=_correlations(setup, best),
        profiles=profiles.assign(name=[setup.names[index] for index in profiles["name"]]),
        ratios=ratios,
        tests=setup.tests,
        values=setup.start | (dict(zip(setup.names, best.values.tolist(), strict=True)) if best.converged else {}),
        converged=best.converged,
        model=chosen,
        data=dataset.name,
        kind=dataset.kind,
        options=options,
        findings=tuple(verdicts.findings(setup, table, statistics, held)),
        notes=tuple(setup.notes),
        warnings=(*verdicts.warnings(setup, best, table, held), *warnings),
    )
    if influence and best.converged:
        moved = diagnostics.influence_table(setup, best)
        result = replace(result, influence=moved, findings=(*result.findings, *diagnostics.influence_findings(moved)))
    return _with_series_effects(result) if series_effects and best.converged else result


def _unless_leaked(held: refits.HeldOut, setup: Setup, data: str, options: FitOptions) -> refits.HeldOut:
    """A constant that an earlier fit took from these tests, and that stays fixed, has seen every series."""
    if not in_sample_warnings(setup.model, data, setup.tests):
        return held
    kept = [
        name for name in fitted_constants(setup.model) if name not in (*setup.names, *setup.idle, *options.constants)
    ]
    if not kept:
        warning = say(
            "{model} was itself fitted to these tests, so its score before the fit is in-sample.",
            model=setup.model.name,
        )
        return replace(held, warnings=[*held.warnings, warning])
    warning = say(
        "There is no held-out score: {names} of {model} were fitted to these tests and stay fixed. Free them too.",
        names=", ".join(kept),
        model=setup.model.name,
    )
    return replace(held, ratios=np.full(len(held.ratios), np.nan), method=say("not possible"), warnings=[warning])


def _constants(setup: Setup, best: Estimate, held: refits.HeldOut) -> pd.DataFrame:
    status = verdicts.statuses(setup, best)
    table = pd.DataFrame(
        {
            "name": setup.names,
            "published": np.nan,
            "estimate": np.where(best.flat | (not best.converged), np.nan, best.values),
            "low": np.where(best.converged, best.profiles.low, np.nan),
            "high": np.where(best.converged, best.profiles.high, np.nan),
            "series_low": np.nan,
            "series_high": np.nan,
            "status": status,
        }
    )
    if held.gives_interval:
        # The jackknife over series, from the held-out refits. It may widen the profile interval, never narrow it.
        reach = stdtrit(len(held.values) - 1, 0.975) * jackknife_error(held.values)
        low, high = np.minimum(best.values - reach, table["low"]), np.maximum(best.values + reach, table["high"])
        table["series_low"], table["series_high"] = (
            low.where(low > setup.problem.low),
            high.where(high < setup.problem.high),
        )
    table = table.set_index("name").reindex([*setup.names, *setup.idle]).reset_index()
    return table.assign(published=table["name"].map(setup.model.published), status=table["status"].fillna("no effect"))


def _add_bootstrap(
    table: pd.DataFrame, setup: Setup, best: Estimate, options: FitOptions, progress: refits.Progress | None
) -> list[str]:
    units = units_of(setup.tests)
    draws = refits.bootstrap(setup.problem, best.values, units, options.bootstrap, options.seed, progress)
    failed = int(np.isnan(draws).any(axis=1).sum())
    ends = units.interval(draws) if failed < len(draws) / 2 else np.full((2, len(setup.names)), np.nan)
    # A constant that the tests do not determine stays where it starts, which would look like certainty.
    ends[:, best.flat | best.inseparable] = np.nan
    # Draws that pile up on a bound say where the bound is, not where the interval ends.
    near = 1e-6 * setup.problem.scale
    ends[0, ends[0] <= setup.problem.low + near] = ends[1, ends[1] >= setup.problem.high - near] = np.nan
    for side, values in zip(("low", "high"), ends, strict=True):
        table.insert(table.shape[1] - 1, f"bootstrap_{side}", pd.Series(values))
    lost = [
        say(
            "{failed} of the {count} bootstrap refits did not converge and are left out.",
            failed=failed,
            count=len(draws),
        )
    ]
    return [*units.warnings, *(lost if failed else [])]


def _ratios(setup: Setup, best: Estimate, held: refits.HeldOut) -> pd.DataFrame:
    published = setup.model.evaluate(as_specimens(setup.tests, setup.kind)).total / 1000
    stages = {
        "published": setup.problem.observed / np.where(published > 0, published, np.nan),
        "fitted": setup.ratios(best.values[None])[0] if best.converged else np.nan,
        "held-out": held.ratios if best.converged else np.nan,
    }
    tests = setup.tests[[name for name in ("specimen", "series", "v_test_kn") if name in setup.tests]]
    return pd.concat(
        tests.assign(stage=stage, v_calc_kn=tests["v_test_kn"] / ratio, ratio=ratio)[setup.exact]
        for stage, ratio in stages.items()
    )


def _statistics(ratios: pd.DataFrame, series: np.ndarray, method: str) -> pd.DataFrame:
    methods = {"published": say("before the fit"), "fitted": say("in-sample"), "held-out": method}
    return pd.DataFrame(
        {"stage": stage, **asdict(describe(rows["ratio"], series)), "method": methods[stage]}
        for stage, rows in ratios.groupby("stage", sort=False)
    )


def _correlations(setup: Setup, best: Estimate) -> pd.DataFrame:
    first, second = np.triu_indices(len(setup.names), 1)
    names, values = np.array(setup.names), np.where(best.converged, best.correlations[first, second], np.nan)
    return pd.DataFrame({"name": names[first], "other": names[second], "correlation": values}).dropna(ignore_index=True)


def _with_series_effects(result: Fit) -> Fit:
    fitted = result.ratios[result.ratios["stage"] == "fitted"]
    variance, series, cautions = diagnostics.series_effects(fitted, fitted["ratio"].to_numpy())
    finding = say(
        "{share:.0f} % of the remaining variance lies between series: SD {between:.3f} between them and "
        "{within:.3f} within.",
        share=100 * variance.at[0, "share_between"],
        between=variance.at[0, "sd_between"],
        within=variance.at[0, "sd_within"],
    )
    findings, warnings = (*result.findings, finding), (*result.warnings, *cautions)
    return replace(result, variance=variance, series=series, findings=findings, warnings=warnings)
