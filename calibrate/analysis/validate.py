"""How well models predict tests."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from calibrate.analysis.calibrated import calibration_warnings
from calibrate.analysis.changed import model_label, model_notes
from calibrate.analysis.exclusions import beside_excluded, scores
from calibrate.analysis.in_sample import exposure
from calibrate.analysis.predict import predictions
from calibrate.analysis.ranking import FEWEST_TESTS, rank, ranking_findings
from calibrate.analysis.resolve import ModelLike, lacking_notes, models_for, open_for, overrides
from calibrate.analysis.result import Result
from calibrate.analysis.selection import (
    Data,
    as_specimens,
    check_column,
    lower_bound_warnings,
    select_tests,
    taking_back,
    unit_notes,
)
from calibrate.analysis.series import series_of, series_warnings
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.messages import say, say_plural
from calibrate.models.core.model import Model, is_not_steel
from calibrate.quoting import listed
from calibrate.specimens.dataset import Dataset
from calibrate.statements import Statement
from calibrate.stats.scatter import describe

Blocks = dict[Model, pd.DataFrame]
"""Each model's predictions for the tests."""

_MOST_GROUPS = 2000
_SUMMARY_COLUMNS = ("model", "standing", "flagged", "left_out", "in_sample", "model_label", "tied_with_best")


@dataclass(frozen=True, kw_only=True, eq=False)
class Validation(Result):
    summary: pd.DataFrame
    """One row for each model, or for each model and group. `in_sample` marks a model fitted to these tests.

    `model_label` is the name with any changed constants. `tied_with_best` says whether these tests cannot tell the
    model's CoV from the least; it is missing for a model that is not ranked.
    """
    trends: pd.DataFrame | None = None
    """`change` is the fractional change of test/calc from an input's least value to its greatest."""
    ratios: pd.DataFrame
    """One row for each model and test, under the test's index in `tests`."""
    tests: pd.DataFrame
    kind: str
    excluded: int = 0
    """How many tests were left out because they are excluded. `summary` then also has its figures with them."""

    per_specimen = ("ratios", "tests")


def validate(
    data: Data,
    models: ModelLike | Sequence[ModelLike] | None = None,
    *,
    constants: Mapping[str, float] | None = None,
    where: str | None = None,
    modes: Sequence[str] | None = None,
    by: str | None = None,
    common: bool = False,
    trends: bool = False,
    keep_ratios: bool = True,
    with_excluded: bool = False,
) -> Validation:
    """Statistics of test/calc for each model; below 1 is unsafe.

    Args:
        data: A dataset's name, a file's path, or a DataFrame in the project's columns.
        models: One model or several, each a name, a .toml formula, or a function made by `formula`. By default, the
            usual ones for the data.
        constants: Values by name, in place of the published constants.
        where: A SQL condition on the rows, such as "fc_mpa < 60".
        modes: The failure modes that count as tests, or "all". By default, shear and unknown.
        by: A column by which to split the statistics.
        common: Keep only the tests for which every model gives a value.
        trends: Regress ln(test/calc) on each input.
        keep_ratios: False leaves `ratios` empty, to save memory.
        with_excluded: Take the excluded tests back.
    """
    dataset = taking_back(open_for(data, models), with_excluded)
    chosen = models_for(dataset, models)
    selected = select_tests(dataset, where, modes)
    tests, shares = selected.table, overrides(chosen, constants)
    blocks = _blocks(tests, dataset, chosen, shares, detailed=keep_ratios or trends)
    notes, warnings = [selected.account, *unit_notes(dataset)], [*selected.warnings, *lower_bound_warnings(tests)]
    if not models:
        blocks, dropped = _without_silent(blocks)
        notes += [*dropped, *lacking_notes(dataset)]
    for model, block in blocks.items():
        warnings += _gaps(model, block) + calibration_warnings(model)
        notes += model_notes(model, shares[model.name])
    if common:
        tests, blocks, narrowed = _in_common(tests, blocks)
        notes += narrowed
    warnings += [*_different_tests(blocks), *bar_warnings(list(blocks), tests, dataset.kind)]

    facts = {}
    for model, block in blocks.items():
        seen = exposure(model, shares[model.name], tests[block["ratio"].notna()], dataset)
        facts[model] = {"in_sample": seen.is_in_sample, "model_label": model_label(model, shares[model.name])}
        warnings += seen.warnings
    overall, findings = _ranked(_summary(blocks, tests, None, facts), blocks, tests)
    warnings += [*series_warnings(tests, dataset.series_caution), *_cautions(overall)]
    result = Validation(
        summary=_summary(blocks, tests, by, facts) if by else overall,
        ratios=pd.concat(blocks.values()) if keep_ratios or trends else pd.DataFrame(),
        tests=tests,
        kind=dataset.kind,
        excluded=selected.excluded,
        findings=tuple(findings),
        notes=(*notes, *_flag_notes(blocks, list(overall["model_label"]))),
        warnings=tuple(dict.fromkeys(warnings)),
    )
    options: dict[str, Any] = {"constants": constants, "where": where, "modes": modes, "by": by, "common": common}
    labels = list(result.summary.columns[: result.summary.columns.get_loc("n")].drop("standing"))
    return beside_excluded(
        _with_trends(result) if trends else result,
        selected.excluded,
        lambda: validate(taking_back(dataset), list(blocks), keep_ratios=False, **options),
        lambda other: say("see the last columns") if by else scores(other.summary.sort_values("cov"), "model_label"),
        {"summary": (labels, ["n", "mean", "cov"])},
    )


def worst_tests(checked: Validation, model: str, count: int = 10) -> pd.DataFrame:
    """The rows of `ratios` that lie farthest from a model's median, on either side."""
    rows = checked.ratios[checked.ratios["model"] == model].dropna(subset="ratio")
    return rows.loc[np.log(rows["ratio"] / rows["ratio"].median()).abs().nlargest(count).index]


def _blocks(
    tests: pd.DataFrame,
    dataset: Dataset,
    models: Sequence[Model],
    constants: Mapping[str, Mapping[str, float]],
    *,
    detailed: bool,
) -> Blocks:
    return {
        model: block if detailed else block[["ratio", "flags"]].astype({"flags": "category"})
        for model, block in zip(models, predictions(tests, dataset, models, constants), strict=True)
    }


def _without_silent(blocks: Blocks) -> tuple[Blocks, list[str]]:
    """A model that nobody asked for is no error if it gives no value, unless none gives any."""
    kept = {model: block for model, block in blocks.items() if block["ratio"].notna().any()}
    if len(kept) in (0, len(blocks)):
        return blocks, []
    silent = ", ".join(model.name for model in blocks if model not in kept)
    return kept, [say("No value for any of these tests: {models}.", models=silent)]


def _covered(blocks: Blocks) -> Array:
    """For each model and test, whether there is a value."""
    return np.array([block["ratio"].notna() for block in blocks.values()])


def _in_common(tests: pd.DataFrame, blocks: Blocks) -> tuple[pd.DataFrame, Blocks, list[str]]:
    shared = _covered(blocks).all(axis=0)
    if shared.all():
        return tests, blocks, []
    if not shared.any():
        raise InputError(say("There is no test for which all these models give a value. Compare fewer of them."))
    note = say_plural(
        "Only the {count} test that every model covers is used.",
        "Only the {count} tests that every model covers are used.",
        count=int(shared.sum()),
    )
    return tests[shared], {model: block[shared] for model, block in blocks.items()}, [note]


def _with_trends(result: Validation) -> Validation:
    from calibrate.analysis.trends import input_trends  # statsmodels is slow to import

    found = input_trends(result.ratios, result.tests, result.kind)
    return replace(
        result, trends=found.trends, findings=result.findings + found.findings, notes=result.notes + found.notes
    )


def _summary(
    blocks: Blocks, tests: pd.DataFrame, by: str | None, facts: Mapping[Model, Mapping[str, object]]
) -> pd.DataFrame:
    groups: list[tuple[dict[str, object], np.ndarray | slice]] = [({}, slice(None))]
    if by:
        check_column(tests, by)
        codes, values = pd.factorize(tests[by], sort=True, use_na_sentinel=False)
        if len(values) > _MOST_GROUPS:
            raise InputError(
                say("{column} has more than {limit} values; group by another.", column=by, limit=_MOST_GROUPS)
            )
        key = f"by_{by}" if by in {*_SUMMARY_COLUMNS, *asdict(describe([]))} else by
        groups = [({key: value}, codes == code) for code, value in enumerate(values)]
    series, records = series_of(tests)[0], []
    for model, block in blocks.items():
        ratio, flagged = block["ratio"].to_numpy(), (block["flags"] != "").to_numpy()
        for label, rows in groups:
            valued, scatter = np.isfinite(ratio[rows]), asdict(describe(ratio[rows], series[rows]))
            counts = {"flagged": int((flagged[rows] & valued).sum()), "left_out": int((~valued).sum())}
            records.append(
                {
                    "model": model.name,
                    "standing": model.standing,
                    **label,
                    **scatter,
                    **counts,
                    **facts[model],
                    "tied_with_best": None,
                }
            )
    return pd.DataFrame(records)


def _different_tests(blocks: Blocks) -> list[Statement]:
    covered = _covered(blocks)
    if (covered == covered[0]).all():
        return []
    shared = int(covered.all(axis=0).sum())
    return [Statement("different-tests", count=shared) if shared else Statement("no-shared-tests")]


def _gaps(model: Model, block: pd.DataFrame) -> list[Statement]:
    if not block["ratio"].hasnans:
        return []
    missing = block.loc[block["ratio"].isna(), "flags"].astype(str).value_counts()
    reasons = "; ".join(f"{reason} ({count})" for reason, count in missing.head(4).items())
    if missing.sum() == len(block):
        raise InputError(
            say("{model} gives no value for any of these tests: {reasons}.", model=model.name, reasons=reasons)
        )
    return [Statement("tests-left-out", model=model.name, count=missing.sum(), reasons=reasons)]


def bar_warnings(models: Sequence[Model], tests: pd.DataFrame, kind: str) -> list[Statement]:
    """A warning where formulas for steel meet other bars."""
    names = [model.name for model in models if model.for_steel]
    if not names or "bar_modulus_mpa" not in tests:
        return []
    count = int(is_not_steel(as_specimens(tests[["bar_modulus_mpa"]], kind)).sum())
    return [Statement("bars-not-steel", count=count, total=len(tests), models=listed(names))] if count else []


def _flag_notes(blocks: Blocks, labels: list[str]) -> list[str]:
    cases = {
        (label, flags): count
        for label, block in zip(labels, blocks.values(), strict=True)
        for flags, count in Counter(block.loc[block["ratio"].notna(), "flags"].tolist()).items()
        if flags
    }
    if not cases:
        return []
    model, flags = max(cases, key=cases.__getitem__)
    return [Statement("commonest-flag", model=model, flags=flags)]


def _cautions(overall: pd.DataFrame) -> list[Statement]:
    cautions = []
    if overall["n"].min() < FEWEST_TESTS:
        cautions.append(Statement("few-tests", count=overall["n"].min()))
    for label, standing, mean in zip(overall["model_label"], overall["standing"], overall["mean"], strict=True):
        if standing == "user" and not 0.05 <= mean <= 20:
            cautions.append(Statement("wrong-force-unit", model=label, mean=mean))
    return cautions


def _ranked(overall: pd.DataFrame, blocks: Blocks, tests: pd.DataFrame) -> tuple[pd.DataFrame, list[Statement]]:
    """The summary with its ties, and its findings.

    Only models that cover every test, and were not fitted to them, are ranked.
    """
    ratios = {
        label: block["ratio"].to_numpy()
        for label, n, in_sample, block in zip(
            overall["model_label"], overall["n"], overall["in_sample"], blocks.values(), strict=True
        )
        if n == len(tests) and not in_sample
    }
    if len(ratios) < 2 or len(tests) < FEWEST_TESTS:
        return overall, _scores(overall)
    ranking = rank(ratios, tests)
    ties = [ranking.is_tied(label) for label in overall["model_label"]]
    return overall.assign(tied_with_best=ties), ranking_findings(ranking, overall)


def _scores(overall: pd.DataFrame) -> list[Statement]:
    return [
        Statement(
            "score",
            n=row.n,
            model=row.model_label,
            mean=row.mean,
            cov=100 * row.cov,
        )
        for row in overall.dropna(subset="cov").head(3).itertuples()
    ]
