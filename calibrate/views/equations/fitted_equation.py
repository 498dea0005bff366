"""The equation of a fit, with its constants rounded for print."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from calibrate.analysis.fitting.fit_result import Fit
from calibrate.analysis.selection import as_specimens
from calibrate.errors import InputError
from calibrate.kinds.core.registry import COLUMNS, get_kind
from calibrate.kinds.core.spellings import COLUMN_SYMBOLS
from calibrate.messages import say
from calibrate.models.core.equations import Line, equation_of
from calibrate.models.core.model import Model
from calibrate.models.core.notation import FIELD, plain_text_of
from calibrate.statements import Statement
from calibrate.views.equations import typeset
from calibrate.views.equations.model_facts import symbols_of
from calibrate.views.text.latex_text import escaped

TOLERANCE = 0.001
"""The most by which rounding the constants may change the capacity of any test."""
_FEWEST_DIGITS, _MOST_DIGITS = 4, 17  # findings and tables give four


@dataclass(frozen=True)
class FittedEquation:
    lines: list[Line]
    """The result comes first."""
    values: Mapping[str, float]
    """Every constant, as it is printed."""
    free: tuple[str, ...]
    digits: int
    symbolic: list[Line]
    """The lines that contain a fitted constant, with its symbol in place of its value."""
    legend: str
    """The units, and the meaning of each input."""
    is_plain: bool = False
    """Whether the fit gave its constants plain values."""

    @property
    def text(self) -> list[str]:
        return [f"{symbol} = {plain_text_of(expression)}" for symbol, expression in self.lines]

    @property
    def places(self) -> list[str]:
        """The `symbolic` lines as plain text, which show where each fitted constant stands."""
        return [f"{symbol} = {plain_text_of(expression)}" for symbol, expression in self.symbolic]

    @property
    def latex(self) -> str:
        return typeset.aligned(self.lines)

    @property
    def main_lines(self) -> list[Line]:
        """The result, and the other lines that contain a fitted constant."""
        return [self.lines[0], *typeset.with_constants(self.lines[1:], self.free)]

    @property
    def main_text(self) -> list[str]:
        return [f"{symbol} = {plain_text_of(expression)}" for symbol, expression in self.main_lines]

    @property
    def note(self) -> str:
        if self.is_plain:
            return say("The constants were given plain values within their intervals.")
        return say(
            "The fitted constants are rounded to {digits} digits, which changes no test's capacity by more than 0.1 %.",
            digits=self.digits,
        )


def fitted_equation(result: Fit) -> FittedEquation:
    """A fit's equation, with its constants rounded to the fewest digits that keep each capacity within `TOLERANCE`.

    A reader who copies the printed equation then gets the fit's results. Constants that offset each other need many.
    """
    if not result.converged:
        raise InputError(Statement("not-converged"))
    specimens, free = as_specimens(result.tests, result.kind), tuple(result.constants["name"])
    exact = result.model.evaluate(specimens, result.values).total
    for digits in range(_FEWEST_DIGITS, _MOST_DIGITS + 1):
        values = {**result.values, **{name: float(f"{result.values[name]:.{digits}g}") for name in free}}
        values = dict(result.values) if result.options.round else values  # a plain value such as 1/3 stays as it is
        if np.allclose(result.model.evaluate(specimens, values).total, exact, rtol=TOLERANCE, atol=0, equal_nan=True):
            break
    model = in_usual_symbols(result.model)
    lines = equation_of(model, values, digits=max(digits, 6))
    symbolic = typeset.with_constants(typeset.result_first(equation_of(model, values, free)), free)
    return FittedEquation(
        typeset.result_first(lines), values, free, digits, symbolic, legend_of(model), result.options.round
    )


def in_usual_symbols(model: Model) -> Model:
    """For print, a user's formula with b in place of width_mm, and so on, unless it uses that symbol already."""
    if not model.legend or _is_free_form(model):
        return model
    taken = {*model.legend, *model.constants, *(line.partition(" = ")[0] for line in model.equation)}
    # N would be in newtons, and its column is in kN.
    usual = {c: symbol for c, symbol in COLUMN_SYMBOLS.items() if symbol not in taken and not c.endswith("_kn")}
    renamed = {name: usual[name] if name in usual and name in COLUMNS else name for name in model.legend}
    lines = (FIELD.sub(lambda found: f"{{{renamed.get(found[1], found[1])}}}", line) for line in model.equation)
    legend = {renamed[name]: meaning for name, meaning in model.legend.items()}
    return replace(model, equation=tuple(lines), legend=legend)


def _is_free_form(model: Model) -> bool:
    return any(get_kind(kind).is_free_form for kind in model.needs)


def legend_of(model: Model) -> str:
    """The units and symbols of an equation. They are always given, since an empirical equation needs its own units."""
    if _is_free_form(model):
        units = say("V is in the unit of the tests, and each input in that of its column.")
    else:
        units = say("Forces are in N, lengths in mm and stresses in MPa, unless a line says otherwise.")
    return " ".join([units, *symbols_of(model)])


def displayed_latex(subject: Model | Fit) -> str:
    """An `equation` environment for a paper that loads amsmath, and a comment with its units and symbols."""
    model = in_usual_symbols(subject.model if isinstance(subject, Fit) else subject)
    inner = fitted_equation(subject).latex if isinstance(subject, Fit) else typeset.equation_latex(model)
    return f"{typeset.displayed(inner)}% {escaped(legend_of(model))}\n"
