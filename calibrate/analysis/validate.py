"""How well models predict tests."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from calibrate.analysis.exclusions import add_scores_with_excluded, scores_in_words
from calibrate.analysis.formulas.model_labels import model_label, model_notes
from calibrate.analysis.import_warnings import minor_warnings
from calibrate.analysis.in_sample import check_in_sample
from calibrate.analysis.inference.entrants import Entrant
from calibrate.analysis.inference.ranking import FEWEST_TESTS, Ranking, better_but_unranked, rank, ranking_findings
from calibrate.analysis.inference.series import series_of, series_warnings
from calibrate.analysis.inference.subsets import subsets
from calibrate.analysis.predict import predictions
from calibrate.analysis.resolve import ModelLike, missing_column_notes, models_for, open_for, overrides
from calibrate.analysis.result import Result
from calibrate.analysis.saved.as_model import calibration_warnings
from calibrate.analysis.selection import (
    Data,
    as_specimens,
    including_excluded,
    lower_bound_warnings,
    select_tests,
    unit_notes,
)
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.messages import say, say_plural
from calibrate.models.core.model import Model, is_not_steel
from calibrate.quoting import short_list
from calibrate.specimens.dataset import Dataset
from calibrate.statements import Statement
from calibrate.stats.scatter import DEMERIT_CLASSES, demerit_counts, describe
from calibrate.store.store import Store, in_store

Blocks = dict[Model, pd.DataFrame]
"""Each model's predictions for the tests."""

Groups = Sequence[tuple[dict[str, object], Array | slice]]
"""Each group's column and label, and its rows."""

_ALL_TESTS: Groups = [({}, slice(None))]
_SUMMARY_COLUMNS = ("model", "standing", "flagged", "left_out", "in_sample", "model_label", "tied_with_best")


@dataclass(frozen=True, kw_only=True, eq=False)
class Validation(Result):
    """What `validate` gives: each model's ratios of test to calc, and their statistics."""

    summary: pd.DataFrame
    """One row for each model, or for each model and group. `in_sample` marks a model fitted to these tests.

    `model_label` is the name with any changed constants. `tied_with_best` says whether these tests cannot tell the
    model's CoV from the least; it is missing for a model that is not ranked, and `apart` says why.
    """
    trends: pd.DataFrame | None = None
    """`change` is the fractional change of test/calc from an input's least value to its greatest."""
    demerits: pd.DataFrame | None = None
    """How many tests fall in each class of test/calc, and their demerit points."""
    ratios: pd.DataFrame
    """One row for each model and test, under the test's index in `tests`."""
    tests: pd.DataFrame
    kind: str
    titles: Mapping[str, str] = field(default_factory=dict)
    """The titles of the user's own formulas, by their names."""
    excluded: int = 0
    """How many tests were left out because they are excluded. `summary` then also has its figures with them."""
    best: str | None = None
    """The label of the ranked model with the least CoV, by the rule of `leaderboard`."""

    per_specimen = ("ratios", "tests")
    headline_codes = ("ranking-best", "score", "board-empty")


@in_store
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
    demerits: bool = False,
    keep_ratios: bool = True,
    with_excluded: bool = False,
    store: Store | None = None,
) -> Validation:
    """Statistics of test/calc for each model; below 1 is unsafe.

    Args:
        data: A dataset's name, a file's path, or a DataFrame in the project's columns.
        models: One model or several, each a name, a .toml formula, a function made by `formula`, or a fit. By default,
            the usual ones for the data.
        constants: Values by name, in place of the published constants.
        where: A SQL condition on the rows, such as "fc_mpa < 60".
        modes: The failure modes that count as tests, or "all". By default, shear and unknown.
        by: A column or a symbol by which to split the statistics, or ranges of one, as in "d:200,400,800".
        common: Keep only the tests for which every model gives a value.
        trends: Regress ln(test/calc) on each input.
        demerits: Count the tests in each class of demerit points.
        keep_ratios: False leaves `ratios` empty, to save memory.
        with_excluded: Include the excluded tests.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The `summary` of each model, and each test's `ratios`.

    Examples:
        >>> summary = calibrate.validate("psr-slabs", "psr-arakawa-2").summary
        >>> print(summary[["n", "mean"]].round(2))
            n  mean
        0  34  1.25
    """
    dataset = including_excluded(open_for(data, models), with_excluded)
    chosen = models_for(dataset, models)
    selected = select_tests(dataset, where, modes)
    tests, constants_by_model = selected.table, overrides(chosen, constants)
    blocks = _predictions_by_model(tests, dataset, chosen, constants_by_model, detailed=keep_ratios or trends)
    notes, warnings = [selected.account, *unit_notes(dataset)], [*selected.warnings, *lower_bound_warnings(tests)]
    if not models:
        blocks, dropped_notes = _drop_models_without_values(blocks)
        notes += [*dropped_notes, *missing_column_notes(dataset)]
    for model, block in blocks.items():
        warnings += _left_out_warnings(model, block) + calibration_warnings(model)
        notes += model_notes(model, constants_by_model[model.name])
    if common:
        tests, blocks, common_notes = _keep_common_tests(tests, blocks)
        notes += common_notes
    warnings += [*_different_tests_warnings(blocks), *bar_warnings(list(blocks), tests, dataset.kind)]

    entrants, specimens = {}, as_specimens(tests, dataset.kind)
    for model, block in blocks.items():
        changed = constants_by_model[model.name]
        check = check_in_sample(model, changed, tests[block["ratio"].notna()], dataset)
        label = model_label(model, changed)
        entrants[model.name] = Entrant.of(
            model, changed, specimens, block, label=label, is_in_sample=check.is_in_sample
        )
        warnings += check.warnings
    overall, ranking = _summary(entrants, tests, _ALL_TESTS), rank(list(entrants.values()), tests)
    if ranking and len(ranking.ranked) > 1:
        overall["tied_with_best"] = [ranking.is_tied(label) for label in overall["model_label"]]
    warnings += [*series_warnings(tests, dataset.series_caution), *_summary_warnings(overall)]
    groups = _groups(tests, dataset.kind, by)
    result = Validation(
        summary=_summary(entrants, tests, groups) if by else overall,
        demerits=_demerits(entrants, groups) if demerits else None,
        titles={model.name: model.title for model in blocks if model.standing == "user" and model.title != model.name},
        ratios=pd.concat(blocks.values()) if keep_ratios or trends else pd.DataFrame(),
        tests=tests,
        kind=dataset.kind,
        excluded=selected.excluded,
        best=ranking.best if ranking else None,
        findings=tuple(_findings(overall, list(entrants.values()), ranking)),
        notes=(*notes, *_flag_notes(blocks, list(overall["model_label"]))),
        warnings=tuple(dict.fromkeys(warnings)),
        minor_warnings=minor_warnings(warnings, blocks, dataset, reads_more=bool(where or by or trends)),
    )
    options: dict[str, Any] = {"constants": constants, "where": where, "modes": modes, "by": by, "common": common}
    labels = list(result.summary.columns[: result.summary.columns.get_loc("n")].drop("standing"))
    return add_scores_with_excluded(
        _with_trends(result) if trends else result,
        selected.excluded,
        lambda: validate(including_excluded(dataset), list(blocks), keep_ratios=False, **options),
        lambda other: say("see the last columns") if by else _scores_of_leaders(other, result),
        {"summary": (labels, ["n", "mean", "cov"])},
    )


def _scores_of_leaders(with_excluded: Validation, result: Validation) -> str:
    """The scores with the excluded tests, of the models that lead without them."""
    order = result.summary.assign(is_behind=result.summary["model_label"] != result.best)
    leaders = order.sort_values(["is_behind", "cov"])[["model_label"]]
    return scores_in_words(leaders.merge(with_excluded.summary, on="model_label"), "model_label")


def worst_tests(checked: Validation, model: str, count: int = 10) -> pd.DataFrame:
    """The rows of `ratios` that lie farthest from a model's median, on either side."""
    rows = checked.ratios[checked.ratios["model"] == model].dropna(subset="ratio")
    return rows.loc[np.log(rows["ratio"] / rows["ratio"].median()).abs().nlargest(count).index]


def _predictions_by_model(
    tests: pd.DataFrame,
    dataset: Dataset,
    models: Sequence[Model],
    constants: Mapping[str, Mapping[str, float]],
    *,
    detailed: bool,
) -> Blocks:
    """Each model's table of predictions. Unless `detailed`, only `ratio` and `flags` are kept, to save memory."""
    return {
        model: block if detailed else block[["ratio", "flags"]].astype({"flags": "category"})
        for model, block in zip(models, predictions(tests, dataset, models, constants), strict=True)
    }


def _drop_models_without_values(blocks: Blocks) -> tuple[Blocks, list[str]]:
    """Drop the default models that give no value, with a note. If none gives any, all stay and cause an error later."""
    kept = {model: block for model, block in blocks.items() if block["ratio"].notna().any()}
    if len(kept) in (0, len(blocks)):
        return blocks, []
    dropped = ", ".join(model.name for model in blocks if model not in kept)
    return kept, [say("No value for any of these tests: {models}.", models=dropped)]


def _has_value(blocks: Blocks) -> Array:
    """For each model and test, whether there is a value."""
    return np.array([block["ratio"].notna() for block in blocks.values()])


def _keep_common_tests(tests: pd.DataFrame, blocks: Blocks) -> tuple[pd.DataFrame, Blocks, list[str]]:
    """The tests for which every model gives a value, the predictions for those, and a note if any were dropped."""
    shared = _has_value(blocks).all(axis=0)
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
    from calibrate.analysis.trends import input_trends  # scipy is slow to import

    trends = input_trends(result.ratios, result.tests, result.kind)
    return replace(
        result, trends=trends.trends, findings=result.findings + trends.findings, notes=result.notes + trends.notes
    )


def _groups(tests: pd.DataFrame, kind: str, by: str | None) -> Groups:
    if not by:
        return _ALL_TESTS
    column, groups = subsets(tests, kind, by)
    # The prefix keeps the grouping column from overwriting a statistic of the same name.
    key = f"by_{column}" if column in {*_SUMMARY_COLUMNS, *asdict(describe([])), *DEMERIT_CLASSES} else column
    return [({key: value}, rows) for value, rows in groups]


def _demerits(entrants: Mapping[str, Entrant], groups: Groups) -> pd.DataFrame:
    """How many tests fall in each class of test/calc, for each model and group."""
    return pd.DataFrame(
        {"model": name, **label, **demerit_counts(entrant.ratios[rows]), "model_label": entrant.label}
        for name, entrant in entrants.items()
        for label, rows in groups
    )


def _summary(entrants: Mapping[str, Entrant], tests: pd.DataFrame, groups: Groups) -> pd.DataFrame:
    """A row of test/calc statistics for each model and group."""
    series, records = series_of(tests)[0], []
    for name, entrant in entrants.items():
        for label, rows in groups:
            part = entrant.on(rows)
            records.append(
                {
                    "model": name,
                    "standing": part.standing,
                    **label,
                    **asdict(describe(part.ratios, series[rows])),
                    "flagged": int(part.flagged.sum()),
                    "left_out": int((~np.isfinite(part.ratios)).sum()),
                    "in_sample": part.is_in_sample,
                    "model_label": part.label,
                    "tied_with_best": None,
                    # A user's own column of this name keeps it.
                    **({} if "apart" in label else {"apart": part.apart}),
                }
            )
    return pd.DataFrame(records)


def _different_tests_warnings(blocks: Blocks) -> list[Statement]:
    covered = _has_value(blocks)
    if (covered == covered[0]).all():
        return []
    shared = int(covered.all(axis=0).sum())
    return [Statement("different-tests", count=shared) if shared else Statement("no-shared-tests")]


def _left_out_warnings(model: Model, block: pd.DataFrame) -> list[Statement]:
    """A warning that says why the model gives no value for some tests. It is an error if it gives none at all."""
    if not block["ratio"].hasnans:
        return []
    reason_counts = block.loc[block["ratio"].isna(), "flags"].astype(str).value_counts()
    reasons = "; ".join(f"{reason} ({count})" for reason, count in reason_counts.head(4).items())
    if reason_counts.sum() == len(block):
        raise InputError(
            say("{model} gives no value for any of these tests: {reasons}.", model=model.name, reasons=reasons)
        )
    return [Statement("tests-left-out", model=model.name, count=reason_counts.sum(), reasons=reasons)]


def bar_warnings(models: Sequence[Model], tests: pd.DataFrame, kind: str) -> list[Statement]:
    """A warning where formulas for steel bars are used on tests with other bars."""
    names = [model.name for model in models if model.for_steel]
    if not names or "bar_modulus_mpa" not in tests:
        return []
    count = int(is_not_steel(as_specimens(tests[["bar_modulus_mpa"]], kind)).sum())
    return [Statement("bars-not-steel", count=count, total=len(tests), models=short_list(names))] if count else []


def _flag_notes(blocks: Blocks, labels: list[str]) -> list[str]:
    """A note that names the commonest flag of any model, among the tests that have a value."""
    flag_counts = {
        (label, flags): count
        for label, block in zip(labels, blocks.values(), strict=True)
        for flags, count in Counter(block.loc[block["ratio"].notna(), "flags"].tolist()).items()
        if flags
    }
    if not flag_counts:
        return []
    model, flags = max(flag_counts, key=flag_counts.__getitem__)
    return [Statement("commonest-flag", model=model, flags=flags)]


def _summary_warnings(overall: pd.DataFrame) -> list[Statement]:
    """Warn of too few tests, and of a user's formula that is out by over 20 times, which suggests N for kN."""
    warnings = []
    if overall["n"].min() < FEWEST_TESTS:
        warnings.append(Statement("few-tests", count=overall["n"].min()))
    for label, standing, mean in zip(overall["model_label"], overall["standing"], overall["mean"], strict=True):
        if standing == "user" and not 0.05 <= mean <= 20:
            warnings.append(Statement("wrong-force-unit", model=label, mean=mean))
    return warnings


def _findings(overall: pd.DataFrame, entrants: Sequence[Entrant], ranking: Ranking | None) -> list[Statement]:
    """The ranking, or else the first few scores. A formula that was not meant for these tests never leads."""
    if ranking and len(ranking.ranked) > 1:
        return ranking_findings(ranking, entrants)
    applies = np.array([entrant.applies for entrant in entrants])
    shown = overall[applies] if applies.any() else overall
    if ranking:
        shown = shown.sort_values("model_label", key=lambda labels: labels != ranking.best, kind="stable")
    findings = [
        Statement("score", n=row.n, model=row.model_label, mean=row.mean, cov=100 * row.cov)
        for row in shown.dropna(subset="cov").head(3).itertuples()
    ]
    if ranking:
        return findings + better_but_unranked(ranking, entrants)
    return [Statement("board-empty"), *findings] if len(entrants) > 1 and not applies.any() else findings
