"""The model that a saved calibration stands for."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from calibrate.analysis.formulas import formula as formulas
from calibrate.analysis.formulas.called_models import called_by
from calibrate.analysis.formulas.formula_units import unit_warnings, units_of, with_units
from calibrate.analysis.formulas.own_formula import as_calibrated
from calibrate.analysis.formulas.tested_range import inputs_of
from calibrate.analysis.saved.fitted_data import data_changed_warnings, filter_warnings
from calibrate.analysis.saved.probe import changed_called, is_unchanged
from calibrate.analysis.saved.record import Calibration, calibration_of
from calibrate.arrays import Array, Values
from calibrate.errors import InputError
from calibrate.front_end import from_stored
from calibrate.kinds.core.registry import SYMBOLS, get_kind
from calibrate.kinds.core.released import released_columns
from calibrate.kinds.core.specimens import Specimens
from calibrate.messages import say, translate, translate_table_value
from calibrate.models.core import names, registry
from calibrate.models.core.model import OWN_STANDINGS, Capacity, Model, Range
from calibrate.models.core.replacement import with_shape
from calibrate.models.core.typed_formula import TypedFormula
from calibrate.reader.base.names import column_named
from calibrate.statements import Statement
from calibrate.store.store import Store

_DOUBTFUL_FLAG = "the tests did not determine every constant of this calibration"


def is_available(record: Calibration) -> bool:
    """Whether the record's model can be built here: it is a typed formula, built in, or a function that is loaded."""
    return bool(record.formula or _registered_model(record))


def _registered_model(record: Calibration) -> Model | None:
    """The record's function or built-in model. Only a function's record has a `probe` (its sample capacities)."""
    return (registry.user_function if record.probe else registry.built_in)(names.base_name(record.model))


def base_model(record: Calibration) -> Model:
    """The model that was calibrated, with its published constants."""
    model = with_shape(_model_without_shape(record), names.split_shape(record.model)[1])
    return as_calibrated(model, record.probe) if record.probe else model


def _model_without_shape(record: Calibration) -> Model:
    """The record's formula, function or built-in model, before any @square or @rectangle replaces its section."""
    if record.formula:
        return formulas.from_record({"symbols": [], **record.formula, "kind": _kind_of_formula(record)})
    if model := _registered_model(record):
        return model
    raise InputError(
        say(
            "This calibration is of {model}, which is not defined here. If it is a Python function, define it first, "
            "or load its file as in `shearcal --plugin FILE.py models`.",
            model=record.model,
        )
    )


def _kind_of_formula(record: Calibration) -> str:
    """The formula's kind. If an older record names none, it is the kind that its release chose for those columns."""
    formula = record.formula or {}
    if formula.get("kind"):
        return formula["kind"]
    read = set(TypedFormula(formula["expression"]).names) - set(formula.get("constants", ()))
    # A record with no tests is of release 0.1, whose store had format 1.
    kinds = map(get_kind, sorted(released_columns(1 if record.tests is None else 2), reverse=True))
    return next((kind.name for kind in kinds if any(map(kind.marks_formula, read))), "rectangular")


def with_constants(record: Calibration, values: Mapping[str, float]) -> Model:
    """The base model with these values and the record's bounds."""
    base = base_model(record)
    constants = {key: base.constant(key).at(value) for key, value in values.items()}
    for key, (low, high) in record.limits.items():
        constants[key].low, constants[key].high = low, high
    needs = {kind: _columns_needed(needed, record) for kind, needed in base.needs.items()}
    return with_units(replace(base, constants={**base.constants, **constants}, needs=needs), record.input_units)


def as_model(record: Calibration) -> Model:
    """The calibration as a model: the original formula with the fitted constants.

    It flags members that lie outside the tests of the fit, and every member if a constant was left in doubt. A Python
    function that has changed since is refused, as the constants would not belong to it.
    """
    base = with_constants(record, record.values)
    registry.note_own_name(record.name)
    if record.probe and not is_unchanged(base, record.probe):
        raise InputError(
            say(
                "The function {model} has changed since {name} was saved. Restore it, or fit again.",
                model=base.name,
                name=record.name,
            )
        )
    # A user's own column may be called b or fc, and then has no known unit.
    spans = [
        Range(name, low, high, None, "" if name in (base.legend or ()) else None)
        for name, low, high in record.input_ranges or ()
    ]

    def read_inputs(s: Specimens) -> dict[str, Array]:
        return inputs_of(base, s)

    def function(s: Specimens, /, **constants: Values) -> Capacity:
        result, inputs = base.function(s, **constants), s.once(read_inputs)
        terms = {
            span.symbol: inputs.get(span.symbol, np.nan)
            for span in spans
            if span.symbol in inputs or span.symbol not in SYMBOLS
        }
        flags = {
            say("no test of this calibration had such a {column}", column=column): ~np.isin(inputs[column], tested)
            for column, tested in record.input_choices.items()
            if column in inputs
        }
        flags[_DOUBTFUL_FLAG] = np.full(s.count, bool(record.doubtful))
        return replace(result, terms={**terms, **result.terms}, flags={**result.flags, **flags})

    title = say(
        "{model} ({standing}), fitted to {data}", model=base.name, standing=translate(base.standing), data=record.data
    )
    return replace(
        base,
        name=record.name,
        title=title,
        family="calibrations",
        standing="calibrated",
        function=function,
        ranges=(*base.ranges, *(Range(*span) for span in record.ranges), *spans),
        notes=(*base.notes, *map(from_stored, record.warnings)),
        origin={"calibration": record, "units": units_of(base)}
        | {key: base.origin.get(key) for key in ("symbols", "called", "found_on")},
    )


def _columns_needed(needed: tuple[str, ...], record: Calibration) -> tuple[str, ...]:
    """The needed columns under the headers that the fitted table had, such as `Vf (%)` for `Vf`."""
    tested = [name for name, _, _ in record.input_ranges or ()]
    return tuple(column_named(name, tested) for name in needed)


def calibration_warnings(model: Model) -> list[Statement]:
    """Why a user's model may mislead: its name, doubtful constants, changes to its formula or data, or few ranges."""
    record = calibration_of(model)
    warnings = name_warnings(names.base_name(model.name)) if model.standing in OWN_STANDINGS else []
    warnings += unit_warnings(model)
    warnings += [warning for called in called_by(model).values() for warning in calibration_warnings(called)]
    if not record:
        return warnings
    warnings += [*correction_warnings(model, record), *data_changed_warnings(record, Store())]
    if names.split_shape(model.name)[1] is None:
        warnings += filter_warnings(model, record, Store())
    if changed := changed_called(model, record.called or {}):
        warnings.append(Statement("called-model-changed", name=record.name, models=", ".join(changed)))
    if record.doubtful:
        doubts = ", ".join(f"{name} ({translate_table_value(status)})" for name, status in record.doubtful.items())
        warnings.append(Statement("saved-in-doubt", model=model.name, doubts=doubts))
    if record.input_ranges is None:
        warnings.append(
            Statement("saved-with-few-ranges", model=model.name, symbols=", ".join(span[0] for span in record.ranges))
        )
    return warnings


def name_warnings(own: str) -> list[Statement]:
    """How to reach the built-in model that has the name of a user's."""
    return [Statement("name-of-built-in-model", name=own)] if registry.built_in(own) else []


def correction_warnings(model: Model, record: Calibration) -> list[Statement]:
    """The corrections that were made to a formula after this record of it was saved."""
    return [
        Statement("corrected-since-saved", model=record.model, name=record.name, correction=translate(correction))
        for correction in model.corrections[record.revision :]
    ]
