"""The units in which a user's formula reads the user's own columns. Nothing converts those columns."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import cast

from calibrate.analysis.formulas.called_models import called_by
from calibrate.errors import InputError
from calibrate.kinds.core.registry import get_kind, known_columns
from calibrate.kinds.core.released import released_symbols
from calibrate.messages import say
from calibrate.models.core.model import Model
from calibrate.reader.base.names import column_named
from calibrate.specimens.dataset import Dataset, own_columns_of
from calibrate.specimens.raw_columns import are_same_unit, converted_into, stated_units
from calibrate.statements import Statement


def units_of(model: Model) -> Mapping[str, str]:
    """The units of the user's own columns, by their names in the formula, as far as they are known."""
    return cast(Mapping[str, str], model.origin.get("units", {}))


def unit_warnings(model: Model) -> list[Statement]:
    return list(cast(list[Statement], model.origin.get("raw_columns", [])))


def with_units(model: Model, units: Mapping[str, str]) -> Model:
    """The same model, with these units in its legend. Later tables must have the same units."""
    if not (read := {name: unit for name, unit in units.items() if name in _columns_read(model)}):
        return model
    legend = {name: say("your own column, in {unit}", unit=unit) for name, unit in read.items()}
    return replace(model, legend={**(model.legend or {}), **legend}, origin={**model.origin, "units": read})


def with_table_units(model: Model, dataset: Dataset) -> Model:
    """A user's formula with the units that this table states for its columns; other models are unchanged.

    A unit that differs from the formula's is refused. Reading a raw column that the import also converted into a
    standard one gives a warning, since the formula then gets the file's unit and not the standard one.
    """
    if model.legend is None:
        return model
    kind, table = get_kind(dataset.kind), dataset.table
    known, stated = known_columns(kind), stated_units(table, kind)
    stated = {name: unit for name, unit in stated.items() if name not in known}
    for name, unit in units_of(model).items():
        if name in stated and not are_same_unit(unit, stated[name]):
            raise InputError(
                say(
                    "{model} reads {name} in {unit}, and {data} gives it in {other}. Convert that column.",
                    model=model.name,
                    name=name,
                    unit=unit,
                    data=dataset.name,
                    other=stated[name],
                )
            )
    warnings = []
    for name in _columns_read(model):
        column = column_named(name, table)
        if column in table and name not in known and (stored := converted_into(table, column, kind)):
            symbols = (key for key, columns in kind.formula_symbols.items() if columns == (stored,))
            fixed = next((key for key in symbols if key not in table), stored)
            warnings.append(Statement("reads-raw-column", model=model.name, header=column, column=stored, fixed=fixed))
    warnings += _new_symbol_warnings(model, dataset)
    own_legend = {name: say("your own column, as it is") for name in own_columns_of(table) if name in model.legend}
    if warnings or own_legend:
        model = replace(model, legend={**model.legend, **own_legend}, origin={**model.origin, "raw_columns": warnings})
    return with_units(model, {**stated, **units_of(model)})


def _new_symbol_warnings(model: Model, dataset: Dataset) -> Iterator[Statement]:
    """Warnings about symbols that a later release added.

    A user's column of that name is read instead, so older formulas keep their meaning. A symbol whose column is
    missing takes a default value.
    """
    kind, table = get_kind(dataset.kind), dataset.table
    for name in sorted(set(model.legend or ()) & set(kind.formula_symbols) - set(released_symbols(kind.name))):
        source_columns = kind.formula_symbols[name]
        if name in _columns_read(model):
            if (header := column_named(name, table)) in table:
                facts = {"header": header, "unit": kind.symbols[name].unit, "columns": ", ".join(source_columns)}
                yield Statement("column-hides-symbol", model=model.name, name=name, **facts)
            continue
        for column in source_columns:
            if column not in table and (default := known_columns(kind)[column].default) is not None:
                yield Statement("symbol-has-default", model=model.name, name=name, column=column, value=default)


def _columns_read(model: Model) -> list[str]:
    """The names in a user's formula that stand for columns, and not for standard symbols such as fc or d."""
    symbols = cast(Mapping[str, str], model.origin.get("symbols") or {})
    return [name for name in model.legend or () if name not in symbols and name not in called_by(model)]
