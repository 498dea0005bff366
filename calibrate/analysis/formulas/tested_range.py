"""What a fit's tests covered: the span of every input that its formula reads."""

from collections.abc import Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.errors import InputError
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import SYMBOLS, get_kind, known_columns
from calibrate.kinds.core.specimens import Specimens
from calibrate.models.core.model import Model, symbol_values

Span = tuple[str, float, float]


class _RecordingSpecimens(Specimens):
    """Specimens that note each column that a formula reads, with its defaults filled in."""

    def __init__(self, s: Specimens, read: dict[str, Array], derived: frozenset[str] = frozenset()) -> None:
        super().__init__(s.columns, s.kind)
        self.read, self.derived = read, derived

    def number(self, column: str, absent: Values | None = None) -> Array:
        return self._noted(column, super().number(column, absent))

    def text(self, column: str) -> Array:
        return self._noted(column, super().text(column))

    def changed(self, kind: Kind | str | None = None, **columns: Values) -> Specimens:
        return _RecordingSpecimens(super().changed(kind, **columns), self.read, self.derived | columns.keys())

    def _noted(self, column: str, values: Array) -> Array:
        if column not in self.derived:
            self.read.setdefault(column, values)
        return values


def columns_read(model: Model, s: Specimens) -> dict[str, Array]:
    """Each column that a model reads for these specimens, as the model sees it."""
    recording = _RecordingSpecimens(s, {})
    with np.errstate(all="ignore"):
        model.function(recording, **{k: np.float64(value) for k, value in model.published.items() if k != "bias"})
    return recording.read


def columns_consulted(model: Model, s: Specimens) -> set[str]:
    """Every column that can change a model's value or its flags for these specimens."""
    recording = _RecordingSpecimens(s, {})
    model.evaluate(recording)
    return {*recording.read, *columns_used(model, s.kind.name), *s.kind.required}


def columns_used(model: Model, kind: str) -> set[str]:
    """The columns that a model needs or may read in a table of this kind, found by running it on a blank specimen."""
    needs, known = model.needs_for(kind) or (), get_kind(kind).all_columns
    blank = Specimens({column.name: np.nan for column in known if column.numeric}, kind)
    try:
        read = set(columns_read(model, blank))
    except InputError:  # a user's function may refuse blank inputs
        read = {column.name for column in known}
    # A required column that it reads but does not need only decides a flag.
    return {*needs, *(read - set(get_kind(kind).required))}


def inputs_of(model: Model, s: Specimens) -> dict[str, Array]:
    """The inputs that get a tested range. A strength or a size of zero means that there is no such bar, and is NaN."""
    inputs: dict[str, Array] = {}
    for name, values in columns_read(model, s).items():
        column = known_columns(s.kind).get(name)
        if values.dtype.kind != "f":
            inputs |= {name: values} if column and (column.choices or name == "member") else {}
        elif column and column.quantity in ("stress", "length") and name not in s.kind.zero_inputs:
            inputs[name] = np.where(values == 0, np.nan, values)
        else:
            inputs[name] = values
    return {name: values for name, values in inputs.items() if name not in s.kind.main_symbols.values()}


def main_spans(model: Model, s: Specimens) -> list[Span]:
    """The least and greatest tested value of each of the kind's main symbols, rounded outward to two decimals."""
    # A user's helper or own column may have the name of a standard symbol.
    terms = model.evaluate(s).terms if model.legend is None else {}
    spans = {symbol: np.asarray(symbol_values(symbol, s, terms)) for symbol in s.kind.main_symbols}
    return [
        (symbol, float(np.floor(100 * np.nanmin(values))) / 100, float(np.ceil(100 * np.nanmax(values))) / 100)
        for symbol, values in spans.items()
        if np.isfinite(values).any()
    ]


def input_spans(model: Model, s: Specimens) -> list[Span]:
    """The span of each other number that the model reads, rounded outward to three figures."""
    numbers = {name: values for name, values in inputs_of(model, s).items() if values.dtype.kind == "f"}
    # Under axial force, the axial load ratio η gets a range too.
    if "η" in s.kind.symbols and np.any(numbers.get("axial_kn", 0)):
        numbers["η"] = np.asarray(model.evaluate(s).terms.get("η", SYMBOLS["η"].of(s)))
    return [
        (name, _rounded(np.nanmin(values), ROUND_FLOOR), _rounded(np.nanmax(values), ROUND_CEILING))
        for name, values in numbers.items()
        if np.isfinite(values).any()
    ]


def input_choices(model: Model, s: Specimens) -> Mapping[str, tuple[str, ...]]:
    """The words, such as a kind of anchor, that the tests have in each column of choices that the model reads."""
    return {
        name: tuple(np.unique(texts).tolist()) for name, texts in inputs_of(model, s).items() if texts.dtype.kind != "f"
    }


def outward(values: Array) -> list[float]:
    """The least and greatest of some values, rounded outward to three figures."""
    return [_rounded(np.nanmin(values), ROUND_FLOOR), _rounded(np.nanmax(values), ROUND_CEILING)]


def _rounded(value: float, rounding: str) -> float:
    return float(Context(3, rounding).create_decimal(repr(float(value))))
