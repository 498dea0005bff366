"""What a user needs to know about one model, for the command line, the dashboard and the reference pages."""

from dataclasses import dataclass

import pandas as pd

from calibrate.analysis.resolve import describe_models
from calibrate.analysis.result import Result, as_records
from calibrate.analysis.saved.as_model import base_model
from calibrate.analysis.saved.record import calibration_of
from calibrate.kinds.core.registry import SYMBOLS
from calibrate.messages import translate
from calibrate.models.core.equations import Line, constant_symbols, equation_of, in_symbols, symbols_used
from calibrate.models.core.model import STANDINGS, Model, Range
from calibrate.models.core.notation import plain_text_of
from calibrate.statements import Statement
from calibrate.views.equations.typeset import result_first, with_constants


@dataclass(frozen=True, kw_only=True, eq=False)
class ModelFacts(Result):
    """`findings` are the facts in sentences."""

    constants: pd.DataFrame
    equation: tuple[str, ...]
    places: tuple[str, ...] = ()
    """The lines that have constants, with the symbols of `constants` in place of their values."""


def model_facts(model: Model) -> ModelFacts:
    """A model's equation, its constants, and sentences on its source, inputs and range of validity.

    Its `standing` is how far it has been checked against its source. For a saved calibration, the published constants
    and range are given beside the calibrated constants and the range of its tests.
    """
    facts = [
        Statement("model-standing", standing=translate(model.standing), meaning=translate(STANDINGS[model.standing]))
    ]
    if model.citation:
        facts.append(Statement("model-source", citation=model.citation.rstrip(".")))
    for kind, columns in model.needs.items():
        facts.append(Statement("model-needs", kind=translate(kind), columns=", ".join(columns)))
    if model.factors:
        facts.append(Statement("model-factors", factors=", ".join(map(translate, model.factors))))
    published, tested = _before_calibration(model)
    if published.ranges:
        facts.append(Statement("model-range", ranges="; ".join(map(str, published.ranges))))
    if tested:
        facts.append(Statement("model-tested-range", ranges="; ".join(map(str, tested))))
    if not model.ranges:
        facts.append(Statement("model-no-range"))
    facts += [Statement("model-step", where=translate(step)) for step in model.steps]
    facts += symbols_of(model)
    constants = pd.DataFrame(
        {
            "name": name,
            "published": float(published.constants[name]),
            **({} if published is model else {"calibrated": float(constant)}),
            "lower_bound": constant.low,
            "upper_bound": constant.high,
            "unit": constant.unit,
            "meaning": translate(constant.meaning),
            "symbol": constant_symbols(model)[name],
        }
        for name, constant in model.constants.items()
    ).astype({"lower_bound": float, "upper_bound": float})
    return ModelFacts(
        constants=constants,
        equation=tuple(in_symbols(model)),
        places=tuple(f"{symbol} = {plain_text_of(expression)}" for symbol, expression in places_of_constants(model)),
        findings=(*facts, *(Statement("model-note", text=translate(note)) for note in model.notes)),
    )


def _before_calibration(model: Model) -> tuple[Model, tuple[Range, ...]]:
    """The formula behind a calibration, and the ranges that its tests add. Any other model is returned as it is."""
    base = base_model(record) if (record := calibration_of(model)) else model
    return base, model.ranges[len(base.ranges) :]


def symbols_of(model: Model) -> list[Statement]:
    """What the inputs in a model's equation mean, with their units."""
    legend = model.legend or {
        name: translate(SYMBOLS[name].words) + f" ({SYMBOLS[name].unit})".removesuffix(" ()")
        for name in symbols_used(model)
    }
    listed = "; ".join(f"{name}: {meaning}" for name, meaning in legend.items())
    return [Statement("model-symbols", symbols=listed)] if legend else []


def places_of_constants(model: Model) -> list[Line]:
    """The lines of the equation that contain a constant, each with its symbol in place of its value."""
    return with_constants(result_first(equation_of(model, as_symbols=model.constants)), model.constants)


def symbol_first(constants: pd.DataFrame, model: Model) -> pd.DataFrame:
    """The constants with their symbols first. For a user's own formula, `published` is renamed `start`."""
    table = constants.filter(
        ["symbol", "meaning", "published", "calibrated", "unit", "lower_bound", "upper_bound", "name"]
    )
    return table.rename(columns={"published": "start"}) if _before_calibration(model)[0].standing == "user" else table


def model_record(model: Model) -> pd.DataFrame:
    """One row with everything in it, for JSON."""
    facts, tested = model_facts(model), _before_calibration(model)[1]
    return describe_models([model]).assign(
        equation=[list(facts.equation)],
        needs=[{kind: list(columns) for kind, columns in model.needs.items()}],
        ranges=[[str(stated) for stated in model.ranges]],
        steps=[list(model.steps)],
        factors=[list(model.factors)],
        notes=[list(model.notes)],
        constants=[as_records(facts.constants)],
        **({"tested_ranges": [list(map(str, tested))]} if tested else {}),
    )
