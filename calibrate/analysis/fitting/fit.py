"""`fit`: any constants of any model, with intervals and a held-out score."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from calibrate.analysis.exclusions import add_scores_with_excluded, scores_in_words
from calibrate.analysis.fit_options import FitOptions
from calibrate.analysis.fitting import diagnostics, intervals, refits, verdicts
from calibrate.analysis.fitting.fit_result import Fit
from calibrate.analysis.fitting.rounding import with_rounding
from calibrate.analysis.fitting.setup import Setup, set_up
from calibrate.analysis.formulas.model_labels import changed_constants
from calibrate.analysis.import_warnings import minor_warnings
from calibrate.analysis.in_sample import Fitted, InSampleCheck, TrainingTests, check_in_sample, fitted_constants
from calibrate.analysis.inference.entrants import MOST_OUTSIDE, outside_its_range
from calibrate.analysis.inference.series import series_of
from calibrate.analysis.resolve import ModelLike, models_for, open_for
from calibrate.analysis.saved.as_model import calibration_warnings
from calibrate.analysis.selection import Data, as_list, as_specimens, including_excluded
from calibrate.analysis.validate import bar_warnings
from calibrate.arrays import Array
from calibrate.messages import say, translate
from calibrate.models.core.model import OWN_STANDINGS
from calibrate.statements import Statement
from calibrate.stats.fitting.estimate import Estimate
from calibrate.stats.scatter import describe
from calibrate.store.store import Store, in_store

_STAGES = 4
"""The steps of progress: two for the estimate with its profiles, one for the held-out refits, one for the findings."""


@in_store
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
    round: bool = False,
    progress: refits.Progress | None = None,
    with_excluded: bool = False,
    store: Store | None = None,
) -> Fit:
    """Fit a model's constants by least squares, with intervals and a held-out score.

    Args:
        model: A model's name, a saved calibration's name, a .toml formula, a function made by `formula`, or a fit.
        data: A dataset's name, a file's path, or a DataFrame in the project's columns.
        free: The names of the constants to fit, or "all".
        constants: Values by name. They fix a constant, or set where a free one starts.
        bounds: The least and greatest value of a free constant, by name. None leaves a side open.
        where: A SQL condition on the rows, such as "fc_mpa < 60".
        modes: The failure modes that count as tests, or "all". By default, shear and unknown.
        error: "log" minimises ln(test/calc), and "additive" test − calc.
        censored: Add the members that yielded first, as lower bounds.
        bootstrap: A number of refits on draws of whole series.
        seed: The seed of the random draws.
        series_effects: Estimate the scatter between series.
        influence: Refit without each test and each series.
        round: Give the constants plain values within their intervals, such as 1/3 and 0.25. The fit then stands for
            the rounded equation.
        progress: Called with the work that is done, and its total: the bootstrap's refits, or else the fit's stages.
        with_excluded: Include the excluded tests.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The `constants` with their intervals, and the `statistics` before the fit, after it and held out. The fit can
        stand wherever a model does.

    Examples:
        >>> result = calibrate.fit("psr-arakawa-2", "psr-slabs", free=["anchorage_multiple", "bias"])
        >>> round(result.values["bias"], 2)
        1.26
    """
    dataset = including_excluded(open_for(data, model), with_excluded)
    (chosen,) = models_for(dataset, [model])
    values = {name: value if isinstance(value, Fitted) else float(value) for name, value in (constants or {}).items()}
    limits = {
        name: (-np.inf if low is None else float(low), np.inf if high is None else float(high))
        for name, (low, high) in (bounds or {}).items()
    }
    options = FitOptions(
        as_list(free),
        values,
        limits,
        where,
        as_list(modes),
        error,
        bool(censored),
        int(bootstrap),
        int(seed),
        bool(round),
    )
    setup = set_up(chosen, dataset, options)
    report_progress = progress if progress and not bootstrap else lambda done, total: None
    report_progress(0, _STAGES)
    best, held_out = refits.with_held_out(setup, options.seed, lambda: report_progress(2, _STAGES))
    report_progress(3, _STAGES)
    in_sample = check_in_sample(chosen, setup.fixed, setup.tests, dataset)
    held_out = _account_for_earlier_fits(held_out, setup, in_sample)
    table, ratios = intervals.constants_table(setup, best), _ratios_table(setup, best, held_out, setup.exact)
    warnings = [
        *held_out.warnings,
        *setup.warnings,
        *calibration_warnings(chosen),
        *bar_warnings([chosen], setup.tests, setup.kind),
        *_range_warnings(setup),
    ]
    if bootstrap and best.converged:
        warnings += intervals.add_bootstrap(table, setup, best, options, progress)
    statistics = _statistics_table(ratios, setup, held_out.method)
    fit_findings = verdicts.findings(setup, best, table, ratios, held_out, in_sample)
    report_progress(_STAGES, _STAGES)
    result = Fit(
        constants=table,
        statistics=statistics,
        correlations=_correlations_table(setup, best),
        profiles=intervals.profiles_table(setup, best),
        ratios=ratios,
        lower_bounds=_ratios_table(setup, best, held_out, ~setup.exact) if censored else None,
        tests=setup.tests,
        values=_constant_values(setup, best),
        converged=best.converged,
        model=chosen,
        data=dataset.name,
        kind=dataset.kind,
        options=options,
        fixed=changed_constants(chosen, setup.fixed),
        constant_findings=fit_findings.constants,
        data_revision=dataset.revision,
        with_excluded=dataset.with_excluded,
        findings=(*fit_findings.scores, *fit_findings.constants.values()),
        notes=tuple(setup.notes),
        warnings=(*verdicts.warnings(setup, best, table, held_out), *warnings),
        minor_warnings=minor_warnings(warnings, [chosen], dataset, reads_more=bool(where)),
    )
    if influence and best.converged:
        influence_table = diagnostics.influence_table(setup, best)
        result = replace(
            result,
            influence=influence_table,
            findings=(*result.findings, *diagnostics.influence_findings(influence_table)),
        )
    result = with_rounding(result, dataset) if round and best.converged else result
    return add_scores_with_excluded(
        _with_series_effects(result) if series_effects and best.converged else result,
        setup.excluded,
        lambda: fit(chosen, including_excluded(dataset), **asdict(replace(options, bootstrap=0, round=False))),
        _main_figures,
        {"constants": (["name"], ["estimate"]), "statistics": (["stage"], ["n", "mean", "cov"])},
    )


def _main_figures(result: Fit) -> str:
    """The estimates and the fitted and held-out scores in words, for the warning about excluded tests."""
    constants = (f"{row.name} = {row.estimate:.4g}" for row in result.constants.dropna(subset="estimate").itertuples())
    stages = result.statistics[1:].assign(stage=lambda table: table["stage"].map(translate))
    return "; ".join([*constants, scores_in_words(stages, "stage")])


def _range_warnings(setup: Setup) -> list[Statement]:
    outside = outside_its_range(setup.model, setup.fixed, as_specimens(setup.tests, setup.kind))
    return [Statement("compared-outside-range", models=setup.model.name)] if outside.mean() > MOST_OUTSIDE else []


def _account_for_earlier_fits(held: refits.HeldOut, setup: Setup, in_sample: InSampleCheck) -> refits.HeldOut:
    """The held-out score, with warnings about constants that may come from these tests.

    If an earlier fit took a constant from these tests and it stays fixed now, no series is truly held out. There is
    then no score.
    """
    if still_fixed := [name for name in in_sample.fitted_here if name not in (*setup.names, *setup.idle)]:
        warning = Statement("no-held-out-score", names=", ".join(still_fixed), model=setup.model.name)
        return replace(held, ratios=np.full(len(held.ratios), np.nan), method=say("not possible"), warnings=[warning])
    warnings = [*in_sample.doubts, *held.warnings]
    if in_sample.is_in_sample:
        warnings.append(Statement("start-in-sample", model=setup.model.name))
    method = (
        say("{method}; the constants that you set may come from these tests", method=held.method)
        if in_sample.typed
        else held.method
    )
    return replace(held, method=method, warnings=warnings)


def _constant_values(setup: Setup, best: Estimate) -> dict[str, float]:
    """Every constant after the fit. Those that this fit or an earlier one set are `Fitted`, and know their tests."""
    earlier = {
        name: Fitted.to(training_tests, setup.start[name])
        for name, training_tests in fitted_constants(setup.model, setup.fixed).items()
    }
    if not best.converged:
        return {**setup.start, **earlier}
    training_tests = TrainingTests.of(setup.tests, setup.kind)
    fitted = {
        name: Fitted.to(training_tests, value) for name, value in zip(setup.names, best.values.tolist(), strict=True)
    }
    return {**setup.start, **earlier, **fitted}


def _ratios_table(setup: Setup, best: Estimate, held: refits.HeldOut, rows: Array) -> pd.DataFrame:
    """Test/calc of the masked `rows` at three stages, one below the other: published, fitted and held-out."""
    s = as_specimens(setup.tests, setup.kind)
    published = setup.model.evaluate(s, setup.fixed).total / s.kind.capacity_per_unit
    stages = {
        "published": setup.problem.observed / np.where(published > 0, published, np.nan),
        "fitted": setup.ratios(best.values[None])[0] if best.converged else np.nan,
        "held-out": held.ratios if best.converged else np.nan,
    }
    test, calc = s.kind.test_column, s.kind.calc_column
    tests = setup.tests[[name for name in ("specimen", "series", test) if name in setup.tests]]
    tests = tests.assign(unit=s.test_unit) if s.kind.is_free_form else tests
    return pd.concat(
        tests.assign(stage=stage, **{calc: tests[test] / ratio}, ratio=ratio)[rows] for stage, ratio in stages.items()
    )


def _statistics_table(ratios: pd.DataFrame, setup: Setup, method: str) -> pd.DataFrame:
    """The statistics of test/calc at each stage. The first is labelled "start" if its constants are not published."""
    before = (
        say("before the fit, at the set values")
        if changed_constants(setup.model, setup.fixed)
        else say("before the fit")
    )
    methods = {"published": before, "fitted": say("in-sample"), "held-out": method}
    is_published = not changed_constants(setup.model, setup.fixed) and setup.model.standing not in OWN_STANDINGS
    labels, series = {} if is_published else {"published": "start"}, series_of(setup.tests[setup.exact])[0]
    return pd.DataFrame(
        {
            "stage": stage,
            **asdict(describe(rows["ratio"], series)),
            "method": methods[stage],
            "stage_label": labels.get(stage, stage),
        }
        for stage, rows in ratios.groupby("stage", sort=False)
    )


def _correlations_table(setup: Setup, best: Estimate) -> pd.DataFrame:
    """The correlation of each pair of estimates, without the pairs for which it is unknown."""
    first, second = np.triu_indices(len(setup.names), 1)
    names, values = np.array(setup.names), np.where(best.converged, best.correlations[first, second], np.nan)
    return pd.DataFrame({"name": names[first], "other": names[second], "correlation": values}).dropna(ignore_index=True)


def _with_series_effects(result: Fit) -> Fit:
    """The fit with its scatter split into a part between series and a part within them."""
    fitted = result.ratios[result.ratios["stage"] == "fitted"]
    variance, series, cautions = diagnostics.series_effects(fitted, fitted["ratio"].to_numpy())
    finding = Statement(
        "variance-between-series",
        share=100 * variance.at[0, "share_between"],
        between=variance.at[0, "sd_between"],
        within=variance.at[0, "sd_within"],
    )
    findings, warnings = (*result.findings, finding), (*result.warnings, *cautions)
    return replace(result, variance=variance, series=series, findings=findings, warnings=warnings)
