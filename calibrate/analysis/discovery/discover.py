"""`discover`: a short formula that obeys mechanics, scored by repeating the whole search with series held out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from calibrate.analysis.discovery import writing
from calibrate.analysis.discovery.scoring import cov_of, inner_groups, outer_folds, rivals_on, scores_and_verdict
from calibrate.analysis.discovery.space import Space, mechanics_of, space_of
from calibrate.analysis.formulas.called_models import called_by
from calibrate.analysis.formulas.formula import as_toml, from_record
from calibrate.analysis.formulas.found_on import found_on
from calibrate.analysis.formulas.tested_range import main_spans, outward
from calibrate.analysis.in_sample import check_in_sample, fingerprints
from calibrate.analysis.inference.folds import series_folds, with_bias_held_out
from calibrate.analysis.inference.resample import check_draws
from calibrate.analysis.inference.series import series_of, series_warnings
from calibrate.analysis.resolve import ModelLike, models_for, open_for
from calibrate.analysis.result import Result
from calibrate.analysis.saved.as_model import calibration_warnings
from calibrate.analysis.saved.record import calibration_of
from calibrate.analysis.selection import (
    Data,
    as_list,
    as_specimens,
    including_excluded,
    lower_bound_warnings,
    select_tests,
    unit_notes,
)
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say
from calibrate.models.core.model import Model
from calibrate.quoting import short_list
from calibrate.specimens import repeats
from calibrate.specimens.dataset import Dataset
from calibrate.statements import Statement
from calibrate.stats.form_search import Found, search
from calibrate.store.store import Store, in_store
from calibrate.writing import write_atomically

FEWEST_TESTS = 30
MOST_CONSTANTS = 12
_TESTS_FOR_EACH_CONSTANT = 5
_TOO_GOOD = 0.02
"""Twin specimens differ by more than this CoV."""
_FAR_OFF = 4
"""A test is far off if it lies this many robust standard deviations from the formula, and a factor of 1.5."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Discovery(Result):
    """What `discover` gives: the formulas that were found, and their held-out scores."""

    formulas: pd.DataFrame
    """The best formula of each size. Its `cov` helped to choose it, so it is too low: quote `scores`."""
    scores: pd.DataFrame
    """The whole search with series held out, and its rivals, on the same tests."""
    ratios: pd.DataFrame
    """Each test over its prediction by a search that did not see its fold."""
    model: Model
    """The chosen formula. It is in-sample on these tests."""
    by_series: bool

    per_specimen = ("ratios",)

    def as_model(self) -> Model:
        return self.model

    def save(self, path: str | Path, *, replace: bool = False) -> None:
        """Write the chosen formula as a .toml file, whose name becomes the model's."""
        check_formula_path(Path(path), replace=replace)
        record: Any = self.model.origin["formula"]
        write_atomically(Path(path), as_toml(from_record({**record, "name": Path(path).stem})))


def check_formula_path(path: Path, *, replace: bool) -> None:
    if path.suffix.lower() != ".toml":
        raise InputError(say("A formula's file name ends in .toml, and {path} does not.", path=path))
    if path.exists() and not replace:
        raise InputError(say("{path} exists. Give another name, or {option_replace}.", path=path))


@in_store
def discover(
    data: Data,
    *,
    base: ModelLike | None = None,
    inputs: Sequence[str] | None = None,
    most: int = 8,
    name: str = "discovered",
    where: str | None = None,
    modes: Sequence[str] | None = None,
    seed: int = 0,
    progress: Callable[[int, int], None] | None = None,
    with_excluded: bool = False,
    store: Store | None = None,
) -> Discovery:
    """Search for a short formula, or for corrections to a given one, and say whether it beats the best published.

    Args:
        data: A dataset's name, a file's path, or a DataFrame in the project's columns.
        base: A model to correct, in place of the section's area.
        inputs: Your own columns to search among too. If one of the kind's inputs is named, only the named are used.
        most: The greatest number of constants.
        name: The name of the chosen formula as a model.
        where: A SQL condition on the rows, such as "a/d >= 2.5".
        modes: The failure modes that count as tests, or "all". By default, shear and unknown.
        seed: The seed of the folds.
        progress: Called with the number of searches that are done, and their total.
        with_excluded: Include the excluded tests.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The `formulas` of each size and the `scores`. It stands for the chosen formula wherever a model does, and
        `save(path)` writes that to a file.

    Examples:
        >>> result = calibrate.discover("slender-beams", most=4)
    """
    check_draws(None, seed)
    if not 1 <= most <= MOST_CONSTANTS:
        raise InputError(say("A formula may have from 1 to {limit} constants.", limit=MOST_CONSTANTS))
    dataset = including_excluded(open_for(data, None), with_excluded)
    selected, kind = select_tests(dataset, where, modes), get_kind(dataset.kind)
    _check_count(selected.table)
    base_model = models_for(dataset, [base])[0] if base else None
    lead: dict[str, object] = _call_of(base_model) if base_model else {"expression": kind.search_space.area or "1"}
    space = space_of(dataset, selected.table, lead, as_list(inputs))
    tests = selected.table[np.isfinite(space.inputs(as_specimens(selected.table, kind))[0])]
    _check_count(tests)
    most = min(int(most), len(tests) // _TESTS_FOR_EACH_CONSTANT)
    s, series = as_specimens(tests, kind), series_of(tests)[0]
    log_lead, values = space.inputs(s)
    observed = np.log(s[kind.test_column] * kind.capacity_per_unit) - log_lead
    mechanics, folds = mechanics_of(space, tests, kind, seed), outer_folds(series, seed)
    report, ratios, total = progress or (lambda done, total: None), np.full(len(tests), np.nan), int(folds.max()) + 2
    for fold in range(total - 1):
        report(fold, total)
        seen = folds != fold
        found = search(values.of(seen), observed[seen], inner_groups(series[seen], seed), mechanics, most)[1]
        ratios[~seen] = np.exp(observed[~seen] - found.log_capacity(values.of(~seen)))
    report(total - 1, total)
    best, chosen = search(values, observed, inner_groups(series, seed), mechanics, most)
    rivals = rivals_on(tests, dataset, base_model, with_bias_held_out(np.exp(observed), folds))
    # A base model times a constant is no new formula, however the folds happen to score it.
    scores, verdict = scores_and_verdict(ratios, rivals, tests, may_claim=len(chosen.form) > 1 or not base_model)
    model = _as_model(chosen, space, {**lead, "name": name}, tests, dataset)
    formulas = pd.DataFrame(
        (len(found.form), writing.with_numbers(found, space), cov_of(np.exp(found.residuals)), found is chosen)
        for found in best
    ).set_axis(["constants", "expression", "cov", "chosen"], axis=1)
    warnings = [
        *_far_off_warnings(observed - chosen.log_capacity(values), ratios, tests),
        *_doubts(space, scores, ratios, len(selected.table)),
        *(series_folds(tests).warnings if series.any() else [Statement("search-random-folds")]),
        *(series_warnings(tests, dataset.series_caution) if series.any() else ()),
        *(check_in_sample(base_model, {}, tests, dataset).warnings if base_model else ()),
        *calibration_warnings(model),
        *selected.warnings,
        *lower_bound_warnings(tests),
        *([Statement("search-after-exclusions", count=selected.excluded)] if selected.excluded else []),
    ]
    report(total, total)
    unit = s.test_unit if kind.is_free_form else "N"
    formula = Statement("search-formula", expression=writing.with_numbers(chosen, space), unit=unit)
    method = say(
        "Quote the score of the search, which was repeated whole in {count} folds. The CoV of each formula helped to "
        "choose it, and so is too low.",
        count=total - 1,
    )
    return Discovery(
        formulas=formulas,
        scores=scores,
        ratios=tests.filter(["specimen", "series"]).assign(fold=folds + 1, ratio=ratios),
        model=model,
        by_series=bool(series.any()),
        findings=(verdict, formula),
        notes=(
            selected.account,
            *unit_notes(dataset),
            say("The inputs of the search: {inputs}.", inputs=", ".join(space.sources)),
            say(
                "In the formula, {legend}.",
                legend="; ".join(f"{k}: {v}" for k, v in (model.legend or {}).items()) or "–",
            ),
            method,
            *(caution for rival in rivals for caution in rival.warnings),
        ),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _check_count(tests: pd.DataFrame) -> None:
    if len(tests) < FEWEST_TESTS:
        facts = {"count": len(tests), "least": FEWEST_TESTS}
        raise InputError(say("Too few tests: {count}, where a search for a formula needs at least {least}.", **facts))


def _call_of(base: Model) -> dict[str, object]:
    """The keys of a formula that is just the base model. A typed base travels inside it."""
    embedded = {"models": {base.name: base.origin["formula"]}} if "formula" in base.origin else {}
    record = calibration_of(base)
    saved = Store().calibrations().get(record.name, {}) if record else {}
    if record and saved.get("values") != record.to_json()["values"]:
        raise InputError(say("Save {model} as a calibration first, so that a formula can call it.", model=base.name))
    return {"expression": f'model("{base.name}")', **embedded}


def _as_model(found: Found, space: Space, keys: dict[str, object], tests: pd.DataFrame, dataset: Dataset) -> Model:
    """The form as an ordinary formula, which knows its tests and the range of each input."""
    record = {**keys, "kind": dataset.kind, **writing.formula_of(found, space)}
    (model,) = models_for(dataset, from_record(record))
    s = as_specimens(tests, dataset.kind)
    terms = model.evaluate(s).terms
    ranges = {name: outward(np.asarray(terms[name])) for name in model.legend or () if name not in called_by(model)}
    ranges |= {symbol: [low, high] for symbol, low, high in main_spans(model, s) if symbol not in ranges}
    # The formula may leave out web steel or axial force only because no test had any.
    ranges |= {
        name: outward(each.of(s))
        for name, each in s.kind.symbols.items()
        if name in ("ρw·fyw", "η") and np.isfinite(each.of(s)).any()
    }
    seen = found_on(dataset.name, fingerprints(tests, dataset.kind), repeats.identity(tests, dataset.kind))
    units = {"units": model.origin["units"]} if model.origin["units"] else {}
    return models_for(dataset, from_record({**record, **units, "ranges": ranges, "found_on": seen}))[0]


def _far_off_warnings(residuals: Array, ratios: Array, tests: pd.DataFrame) -> list[Statement]:
    distances = np.abs(residuals - np.median(residuals))
    is_far = distances > max(_FAR_OFF * 1.4826 * np.median(distances), np.log(1.5))
    names = tests["specimen"].to_numpy()[np.argsort(-distances)[: is_far.sum()]].tolist()
    facts = {"count": len(names), "names": short_list(names, 5), "cov": 100 * cov_of(ratios[~is_far])}
    return [Statement("search-far-off", **facts)] if names else []


def _doubts(space: Space, scores: pd.DataFrame, ratios: Array, selected: int) -> list[Statement]:
    doubts = [Statement("search-too-good")] if scores.at[0, "cov"] < _TOO_GOOD else []
    if space.too_blank:
        doubts.append(Statement("search-inputs-blank", inputs=", ".join(space.too_blank)))
    if selected > len(ratios):
        doubts.append(Statement("search-tests-left-out", count=selected - len(ratios)))
    if failed := int(np.isnan(ratios).sum()):
        doubts.append(Statement("search-no-prediction", count=failed))
    return doubts
