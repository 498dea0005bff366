"""Capacities of every row by one or more models."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibrate.analysis.flexure_governs import flexure_warnings
from calibrate.analysis.formulas.model_labels import model_label, model_notes
from calibrate.analysis.formulas.tested_range import columns_read, columns_used
from calibrate.analysis.import_warnings import minor_warnings
from calibrate.analysis.inference.entrants import MOST_OUTSIDE, outside_its_range
from calibrate.analysis.resolve import ModelLike, as_models, models_for, open_for, overrides
from calibrate.analysis.result import Result
from calibrate.analysis.saved.as_model import calibration_warnings
from calibrate.analysis.selection import Data, as_specimens, filter_warnings, filtered, unit_notes
from calibrate.arrays import Array
from calibrate.errors import warn_user
from calibrate.kinds.core.columns import EXCLUSION
from calibrate.kinds.core.registry import get_kind
from calibrate.kinds.core.specimens import Specimens
from calibrate.messages import say, translate
from calibrate.models.core.equations import with_numbers
from calibrate.models.core.model import Model
from calibrate.models.core.registry import is_superseded
from calibrate.specimens.dataset import Dataset
from calibrate.store.store import Store, in_store


@dataclass(frozen=True, kw_only=True, eq=False)
class Prediction(Result):
    predictions: pd.DataFrame
    current_models: tuple[str, ...] = ()
    """If no model was named: those of the usual ones that are still in use, and suit most of these members."""

    per_specimen = ("predictions",)


@in_store
def predict(
    data: Data,
    models: ModelLike | Sequence[ModelLike] | None = None,
    *,
    constants: Mapping[str, float] | None = None,
    where: str | None = None,
    working: bool = False,
    store: Store | None = None,
) -> pd.DataFrame:
    """One row for each specimen and model, in the order of the input and under a DataFrame's own row labels.

    Forces are in kN. `v_calc_kn` is missing only where `flags` says why, and the columns `part_…_kn` sum to it.
    Doubts about the data or about a saved calibration come as Python warnings, and so does word that flexure governs.

    Args:
        data: A dataset's name, a file's path, or a DataFrame in the project's columns.
        models: One model or several, each a name, a .toml formula, a function made by `formula`, or a fit. By default,
            the usual ones for the data.
        constants: Values by name, in place of the published constants.
        where: A SQL condition on the rows, such as "fc_mpa < 60".
        working: Add a column with each formula written out with the numbers put in.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        A table with the capacity in `v_calc_kn`.

    Examples:
        >>> capacities = calibrate.predict("psr-slabs", "psr-jsce")["v_calc_kn"]
    """
    result = predict_with_notes(data, models, constants=constants, where=where, working=working)
    for warning in result.pressing_warnings:
        warn_user(warning)
    if isinstance(data, pd.DataFrame):
        return result.with_index(data.index).predictions
    return result.predictions.reset_index(drop=True)


def predict_with_notes(
    data: Data,
    models: ModelLike | Sequence[ModelLike] | None = None,
    *,
    constants: Mapping[str, float] | None = None,
    where: str | None = None,
    working: bool = False,
) -> Prediction:
    """`predict` with its notes and warnings, and with each row under its position in the data."""
    dataset = open_for(data, models, needs_tests=False)
    chosen = models_for(dataset, models)
    rows, constants_by_model = filtered(dataset, where), overrides(chosen, constants)
    blocks = list(predictions(rows, dataset, chosen, constants_by_model))
    table = pd.concat(blocks)
    if working:
        single_rows = [as_specimens(rows.iloc[[position]], dataset.kind) for position in range(len(rows))]
        table["working"] = [
            "\n".join(with_numbers(model, s, constants_by_model[model.name])) for model in chosen for s in single_rows
        ]
    table["model_label"] = table.pop("model_label")  # last, whatever parts the models have
    return Prediction(
        predictions=table.sort_index(kind="stable"),
        notes=(
            *unit_notes(dataset),
            *(note for model in chosen for note in model_notes(model, constants_by_model[model.name])),
        ),
        warnings=(
            *dataset.warnings,
            *filter_warnings(dataset, where),
            *(warning for model in chosen for warning in calibration_warnings(model)),
            *flexure_warnings(rows, get_kind(dataset.kind), blocks),
        ),
        minor_warnings=minor_warnings(dataset.warnings, chosen, dataset, reads_more=True),
        current_models=()
        if as_models(models)
        else _current_models(rows, dataset.kind, chosen, blocks, constants_by_model),
    )


def predictions(
    rows: pd.DataFrame, dataset: Dataset, models: Sequence[Model], constants: Mapping[str, Mapping[str, float]]
) -> Iterator[pd.DataFrame]:
    """Yield a table for each model, with one row for each of `rows` and under the same index.

    It holds the capacity in the unit of the tests (kN, except in a custom table), `ratio` = test/calc if there are test
    values, the branch or cap that `governs`, and `flags`: cautions, or the reason for a missing value. `standing` says
    how well the model is verified. `constants` holds each model's overridden constants, by the model's name.
    """
    specimens, zero_flags = as_specimens(rows, dataset.kind), _counted_as_zero_flags(rows, dataset)
    kind = specimens.kind
    test, calc = kind.test_column, kind.calc_column
    names = {name: rows[name] for name in ("specimen", "series") if name in rows}
    tested = rows.get(test)
    for model in models:
        capacity = model.evaluate(specimens, constants[model.name])
        strengths = capacity.total / kind.capacity_per_unit
        columns = names | {"model": model.name, "standing": model.standing, calc: strengths}
        if tested is not None:
            columns |= {test: tested, "ratio": tested / np.where(strengths > 0, strengths, np.nan)}
        flags = {**capacity.no_value, **capacity.flags, **zero_flags, **_assumed_flags(rows, model, specimens)}
        columns |= {"governs": labels(capacity.governs, len(rows)), "flags": labels(flags, len(rows))}
        parts = {f"part_{name.replace(' ', '_')}_kn": part / 1000 for name, part in capacity.parts.items()}
        # A custom ("free-form") table need not be in kN, so it names its unit and gets no `part_…_kn` columns.
        columns |= {"unit": specimens.test_unit} if kind.is_free_form else parts
        columns |= {EXCLUSION: rows[EXCLUSION]} if EXCLUSION in rows else {}
        yield pd.DataFrame(columns | {"model_label": model_label(model, constants[model.name])}, rows.index)


def _current_models(
    rows: pd.DataFrame,
    kind: str,
    models: Sequence[Model],
    tables: Sequence[pd.DataFrame],
    constants: Mapping[str, Mapping[str, float]],
) -> tuple[str, ...]:
    """The models that no later edition supersedes, and whose range covers most rows. `tables` are their results."""
    specimens, current = as_specimens(rows, kind), []
    for model, table in zip(models, tables, strict=True):
        unsuited = table[specimens.kind.calc_column].isna().to_numpy()
        if (table["flags"] != "").any():
            unsuited = unsuited | outside_its_range(model, constants[model.name], specimens)
        if not is_superseded(model) and unsuited.mean() <= MOST_OUTSIDE:
            current.append(model.name)
    return tuple(current)


def _assumed_flags(rows: pd.DataFrame, model: Model, specimens: Specimens) -> dict[str, Array]:
    """The rows in which a value that the model uses was assumed, and is not from the table."""
    if "assumed" not in rows:
        return {}
    cells = rows["assumed"].astype(object).fillna("").astype(str)
    listed = {cell: cell.split(", ") for cell in cells.unique()}
    # A model may read a column only where a member has that part, such as a second kind of bar.
    read = set(columns_read(model, specimens)) - set(specimens.kind.required)
    return {
        say("{column} was assumed", column=column): cells.isin([c for c in listed if column in listed[c]]).to_numpy()
        for column in sorted(columns_used(model, specimens.kind.name) | read)
    }


def _counted_as_zero_flags(rows: pd.DataFrame, dataset: Dataset) -> dict[str, Array]:
    """The rows whose axial force or web steel counts as zero only because it was not given."""
    kind, flags = get_kind(dataset.kind), {}
    for column in kind.zero_inputs:
        if column in rows:
            blank = rows[column].isna()
            # A blank web steel ratio is not missing where the steel is given by its bars or by ρw·fyw.
            for other in rows.columns.intersection(["hoop_bar", "web_stress_mpa"]) if column == kind.web_column else ():
                blank &= rows[other].isna()
        else:
            blank = pd.Series(column in (*kind.expected_inputs, *dataset.overlooked), rows.index)
        flags[say("{column} is not given, and counts as 0", column=column)] = blank.to_numpy()
    return flags


def joined_flags(*columns: Iterable[str]) -> list[str]:
    """Several columns of flags as one. An empty cell adds nothing."""
    return ["; ".join(filter(None, cells)) for cells in zip(*columns, strict=True)]


def labels(masks: Mapping[str, Array], count: int) -> Array:
    """For each row, the labels whose masks are true there, joined. The text of each combination is built only once."""
    active = {translate(label): np.broadcast_to(mask, count) for label, mask in masks.items() if np.count_nonzero(mask)}
    if not active:
        return np.full(count, "", object)
    # Each mask adds one bit to a row's code. Renumbering at each step keeps the codes from overflowing.
    codes = np.zeros(count, np.int64)
    for mask in active.values():
        codes = pd.factorize(2 * codes + mask)[0]
    _, examples = np.unique(codes, return_index=True)
    texts = ["; ".join(label for label, mask in active.items() if mask[row]) for row in examples]
    return np.array(texts, dtype=object)[codes]
