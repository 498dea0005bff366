"""The paragraph on a study's method, for a user to adapt."""

from collections.abc import Iterator

import pandas as pd

from calibrate.analysis.fitting.fit_result import Fit
from calibrate.analysis.inference.series import series_of
from calibrate.analysis.quantities import label
from calibrate.analysis.reliability.reliability import Reliability
from calibrate.analysis.validate import Validation
from calibrate.messages import say, say_plural, translate
from calibrate.models.core.equations import constant_symbols
from calibrate.study_files.plan import DesignValuesPlan
from calibrate.study_files.running import StudyRun
from calibrate.version import __version__
from calibrate.views.text.titles import model_title


def method_paragraph(run: StudyRun) -> str:
    plan, sentences = run.study.plan, list(_on_the_tests(run))
    if run.validation:
        sentences += _on_the_comparison(run.validation)
    for name, fitted in run.fits.items():
        sentences += _on_a_fit(name, fitted)
    for entry in plan.design_values:
        sentences += _on_design_values(entry)
    for result in run.reliabilities:
        sentences += _on_reliability(result)
    sentences.append(
        say(
            "All was computed with shearcal {version}, with the random seed {seed}.",
            version=__version__,
            seed=plan.seed,
        )
    )
    return " ".join(dict.fromkeys(sentences))


def _on_the_tests(run: StudyRun) -> Iterator[str]:
    plan, dataset = run.study.plan, run.study.dataset
    yield say("The tests were taken from {name}, which has {rows} rows.", name=dataset.name, rows=len(dataset.table))
    if dataset.credit:
        yield say("Its source: {credit}.", credit=dataset.credit.rstrip(".。"))
    if plan.where:
        yield say("Only rows that meet the condition {where} were used.", where=plan.where)
    if "failure_mode" in dataset.table and dataset.table["failure_mode"].notna().any():
        modes = ", ".join(map(translate, plan.modes or dataset.default_modes))
        yield say("These failure modes were counted: {modes}.", modes=modes)
    if count := len(run.changes[["specimen", "series"]].drop_duplicates()):
        yield say_plural(
            "{count} test was corrected or added, for the reason that this report lists.",
            "{count} tests were corrected or added, for the reasons that this report lists.",
            count=count,
        )
    if plan.with_excluded and len(run.exclusions):
        yield say("The tests that are marked as excluded were taken back.")
    elif len(run.exclusions):
        yield say_plural(
            "{count} test was excluded, for the reason that this report lists.",
            "{count} tests were excluded, for the reasons that this report lists.",
            count=len(run.exclusions),
        )


def _size(tests: pd.DataFrame) -> str:
    named = sum(map(bool, series_of(tests)[1]))
    if named > 1:
        return say("{count} tests from {series} series", count=len(tests), series=named)
    return say_plural("{count} test", "{count} tests", count=len(tests))


def _on_the_comparison(checked: Validation) -> Iterator[str]:
    models = "; ".join(map(model_title, checked.summary["model_label"].unique()))
    yield say(
        "On {tests}, the ratio of tested to calculated strength (test/calc) was computed for {models}, with no "
        "safety factor added.",
        tests=_size(checked.tests),
        models=models,
    )
    if checked.summary["left_out"].any():
        yield say("A test for which a model gives no value was left out for that model alone.")
    yield say("Scatter is given as the coefficient of variation (CoV) of that ratio.")
    if checked.summary["cov_low"].notna().any():
        yield say(
            "The 95 % intervals of the mean and the CoV are by the jackknife, over single tests and, given five "
            "series, over whole series; the wider is quoted."
        )
    if "trends" in checked.tables and len(checked.tables["trends"]):
        yield say(
            "Trends were found by regressing ln(test/calc) on each input alone, at a significance level of 5 % "
            "divided by the number of inputs."
        )


def _on_a_fit(name: str, fitted: Fit) -> Iterator[str]:
    symbols, options, free = constant_symbols(fitted.model), fitted.options, list(fitted.constants["name"])
    criterion = say("least squares on ln(test/calc)") if options.error == "log" else say("least squares on test − calc")
    if options.censored:
        criterion = say("maximum likelihood, with the members that yielded first as lower bounds")
    yield say(
        "For {name}, {model} was fitted to {tests} by {criterion}, with these constants free: {constants}.",
        name=name,
        model=model_title(fitted.model_label),
        tests=_size(fitted.tests),
        criterion=criterion,
        constants=", ".join(symbols[c] + f" ({c})" * (symbols[c] != c) for c in free),
    )
    if held := [f"{symbols[c]} = {value:g}" for c, value in options.constants.items() if c not in free]:
        yield say("For {name}, these were held at set values: {values}.", name=name, values=", ".join(held))
    if bounds := [f"{low:g} ≤ {symbols[c]} ≤ {high:g}" for c, (low, high) in options.bounds.items()]:
        yield say("For {name}, these bounds were set: {bounds}.", name=name, bounds=", ".join(bounds))
    if fitted.converged:
        yield _on_intervals(name, fitted)
    if not fitted.converged:
        yield say("The fit {name} did not converge.", name=name)
    elif any(warning.code == "held-out-random-folds" for warning in fitted.warnings):
        yield say("{name} was cross-validated on random folds, which is optimistic.", name=name)
    elif any(finding.code == "held-out-cov" for finding in fitted.findings):
        yield say("{name} was cross-validated by predicting each series from a refit without it.", name=name)
    if options.bootstrap:
        yield say("Its bootstrap intervals come from {count} refits.", count=options.bootstrap)
    if "variance" in fitted.tables:
        yield say("The scatter of {name} between and within series is from a random intercept for each.", name=name)


def _on_intervals(name: str, fitted: Fit) -> str:
    if fitted.constants["series_inflation"].notna().any():
        return say(
            "The series intervals of the constants of {name} are 95 % profile intervals, widened by the ratio of "
            "each constant's jackknife variance over series to its ordinary variance.",
            name=name,
        )
    return say(
        "The 95 % intervals of the constants of {name} are profile intervals, which take the tests as independent.",
        name=name,
    )


def _on_design_values(entry: DesignValuesPlan) -> Iterator[str]:
    yield say(
        "Characteristic and design values were derived by the procedure of EN 1990, Annex D, with a "
        "lognormal model error."
    )
    covs = "; ".join(f"{label(column)}, {100 * cov:g} %" for column, cov in entry.cov.items())
    if covs:
        yield say(
            "Those of {model} allow for these CoVs of its inputs: {covs}.", model=model_title(entry.model), covs=covs
        )
    else:
        yield say("Those of {model} allow for no scatter of its inputs.", model=model_title(entry.model))


def _on_reliability(result: Reliability) -> Iterator[str]:
    row = result.calibration.iloc[0]
    yield say(
        "The reliability index β of each case and load ratio ({cases} × {ratios}) was found by the first-order "
        "reliability method, checked by importance sampling, with the model uncertainty from these tests and the "
        "other variables as this report lists them.",
        cases=len(result.cases),
        ratios=len(result.load_ratios),
    )
    if row["is_calibrated"]:
        yield say("The partial factor was calibrated to a target of β = {target:g}.", target=row["target"])
