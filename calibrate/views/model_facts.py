"""What a user needs to know about one model, for the command line, the dashboard and the reference pages."""

from dataclasses import dataclass

import pandas as pd

from calibrate.analysis.resolve import describe_models
from calibrate.analysis.result import Result, as_records
from calibrate.kinds.core.registry import SYMBOLS
from calibrate.messages import translate
from calibrate.models.core.equations import Line, constant_symbols, equation_of, in_symbols, symbols_used
from calibrate.models.core.model import STANDINGS, Model
from calibrate.models.core.notation import plain
from calibrate.statements import Statement
from calibrate.views.typeset import result_first, with_constants


@dataclass(frozen=True, kw_only=True, eq=False)
class ModelFacts(Result):
    """`findings` are the facts in sentences."""

    constants: pd.DataFrame
    equation: tuple[str, ...]
    places: tuple[str, ...] = ()
    """The lines that have constants, with the symbols of `constants` in place of their values."""


def model_facts(model: Model) -> ModelFacts:
    facts = [
        Statement(
            "model-standing",
            standing=translate(model.standing),
            meaning=translate(STANDINGS[model.standing]),
        )
    ]
    if model.citation:
        facts.append(Statement("model-source", citation=model.citation.rstrip(".")))
    for kind, columns in model.needs.items():
        facts.append(Statement("model-needs", kind=translate(kind), columns=", ".join(columns)))
    if model.factors:
        facts.append(Statement("model-factors", factors=", ".join(map(translate, model.factors))))
    if model.ranges:
        facts.append(Statement("model-range", ranges="; ".join(map(str, model.ranges))))
    else:
        facts.append(Statement("model-no-range"))
    facts += [Statement("model-step", where=translate(step)) for step in model.steps]
    facts += symbols_of(model)
    constants = pd.DataFrame(
        {
            "name": name,
            "published": float(c),
            "lower_bound": c.low,
            "upper_bound": c.high,
            "unit": c.unit,
            "meaning": translate(c.meaning),
            "symbol": constant_symbols(model)[name],
        }
        for name, c in model.constants.items()
    ).astype({"lower_bound": float, "upper_bound": float})
    return ModelFacts(
        constants=constants,
        equation=tuple(in_symbols(model)),
        places=tuple(f"{symbol} = {plain(expression)}" for symbol, expression in places_of_constants(model)),
        findings=(*facts, *(Statement("model-note", text=translate(note)) for note in model.notes)),
    )


def symbols_of(model: Model) -> list[Statement]:
    """What the inputs in a model's equation mean, with their units."""
    legend = model.legend or {
        name: translate(SYMBOLS[name].words) + f" ({SYMBOLS[name].unit})".removesuffix(" ()")
        for name in symbols_used(model)
    }
    listed = "; ".join(f"{name}: {meaning}" for name, meaning in legend.items())
    return [Statement("model-symbols", symbols=listed)] if legend else []


def places_of_constants(model: Model) -> list[Line]:
    return with_constants(result_first(equation_of(model, as_symbols=model.constants)), model.constants)


def symbol_first(constants: pd.DataFrame) -> pd.DataFrame:
    """The table of constants in the order in which it is read."""
    return constants[["symbol", "meaning", "published", "unit", "lower_bound", "upper_bound", "name"]]


def model_record(model: Model) -> pd.DataFrame:
    """One row with everything in it, for JSON."""
    facts = model_facts(model)
    return describe_models([model]).assign(
        equation=[list(facts.equation)],
        needs=[{kind: list(columns) for kind, columns in model.needs.items()}],
        ranges=[[str(stated) for stated in model.ranges]],
        steps=[list(model.steps)],
        factors=[list(model.factors)],
        notes=[list(model.notes)],
        constants=[as_records(facts.constants)],
    )
