"""A model: one vectorised function, its named constants, and the facts a user needs to trust it."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, reduce
from html import escape
from itertools import chain
from typing import Literal, Self

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.display import body_html, body_text
from calibrate.errors import InputError, suggestion
from calibrate.kinds.core.columns import STEEL_MODULUS_MPA
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import SYMBOLS, get_kind
from calibrate.kinds.core.specimens import Specimens
from calibrate.messages import say

Standing = Literal["reproduced", "printed", "restored", "unconfirmed", "user", "calibrated"]
"""How far a model has been verified against its source. `STANDINGS` explains each."""
OWN_STANDINGS = ("user", "calibrated")
"""The standings of a user's own formulas and calibrations, whose constants nobody has published."""

STANDINGS: dict[Standing, str] = {
    "reproduced": "Matches its source's printed results or an outside implementation.",
    "printed": "The equation is legible, but there are no results to check it against.",
    "restored": "The source is garbled or incomplete; the notes say what was supplied.",
    "unconfirmed": "Part of it could not be checked against its source.",
    "user": "Your own formula.",
    "calibrated": "A saved calibration: another model with fitted constants.",
}


class Constant(float):
    """A published value with its bounds and meaning. It is used as the default of a keyword argument.

    A cap that is off by default is published as infinity, and `start` is then where a fit begins.

    Args:
        published: The value before any fit.
        low: The least value that a fit may give it.
        high: The greatest.
        meaning: What it stands for, in words.
        unit: Its unit, if it has one.
        start: Where a fit begins, if not at `published`.
    """

    low: float
    high: float
    meaning: str
    unit: str
    start: float

    def __new__(
        cls,
        published: float,
        low: float = -math.inf,
        high: float = math.inf,
        meaning: str = "",
        unit: str = "",
        *,
        start: float | None = None,
    ) -> Self:
        self = super().__new__(cls, published)
        self.low, self.high, self.meaning, self.unit = low, high, meaning, unit
        self.start = float(published) if start is None else start
        return self

    def at(self, value: float) -> "Constant":
        """The same constant with another published value."""
        return Constant(
            value, self.low, self.high, self.meaning, self.unit, start=None if value < math.inf else self.start
        )


_BLOCK = 12_500  # specimens at a time: larger temporary arrays fall out of the processor's cache

NOT_STEEL = "the formula is for steel bars, and bar_modulus_mpa is far from 200,000"
BIAS = Constant(1, 0.01, 100, "Multiplier on the whole capacity")


@dataclass(frozen=True)
class Capacity:
    """What a formula returns. Every array broadcasts against the specimens and the constants."""

    parts: Mapping[str, Values]
    """Forces in N that sum to the capacity."""
    terms: Mapping[str, Values] = field(default_factory=dict)
    """Intermediate values, by the symbols that the equation uses for them."""
    governs: Mapping[str, Array] = field(default_factory=dict)
    """Where each branch or cap governs."""
    flags: Mapping[str, Array] = field(default_factory=dict)
    """Where the value is given with a caution, by its reason."""
    no_value: Mapping[str, Array] = field(default_factory=dict)
    """Where the formula has no meaning, by the reason."""


@dataclass(frozen=True)
class Range:
    """The stated range of one symbol. Values are rounded to `decimals`, as the source printed them."""

    symbol: str
    low: float = -math.inf
    high: float = math.inf
    decimals: int | None = 6
    unit: str | None = None
    """The unit. By default it is that of the standard symbol."""

    def outside(self, values: Values) -> Array:
        rounded = np.asarray(values) if self.decimals is None else np.round(values, self.decimals)
        return (rounded < self.low) | (rounded > self.high)

    def __str__(self) -> str:
        standard = SYMBOLS[self.symbol].unit if self.symbol in SYMBOLS else ""
        unit = standard if self.unit is None else self.unit
        if self.low == self.high:
            return f"{self.symbol} = {self.low:g} {unit}".rstrip()
        if self.low == -math.inf:
            return f"{self.symbol} ≤ {self.high:g} {unit}".rstrip()
        if self.high == math.inf:
            return f"{self.symbol} ≥ {self.low:g} {unit}".rstrip()
        return f"{self.low:g} ≤ {self.symbol} ≤ {self.high:g} {unit}".rstrip()


@dataclass(frozen=True)
class Evaluation:
    """A model's answer, in N. `total` and `parts` are NaN exactly where `no_value` gives a reason."""

    total: Array
    parts: Mapping[str, Array]
    terms: Mapping[str, Values]
    governs: Mapping[str, Array]
    flags: Mapping[str, Array]
    no_value: Mapping[str, Array]


@dataclass(frozen=True)
class Preamble:
    """Lines of working that come before a model's equation, and have symbols of their own."""

    lines: tuple[str, ...]
    terms: Callable[[Specimens], Mapping[str, Values]]


@dataclass(frozen=True, eq=False)
class Model:
    """A formula with its constants, and with its source, inputs, stated ranges and notes (its facts)."""

    name: str
    title: str
    citation: str
    family: str
    standing: Standing
    function: Callable[..., Capacity]
    constants: Mapping[str, Constant]
    needs: Mapping[str, tuple[str, ...]]
    """The columns it needs, for each kind of specimen that it applies to."""
    equation: tuple[str, ...]
    """Lines of `symbol = expression`, with constants, terms and `SYMBOLS` in braces. The last gives V."""
    also_reads: tuple[str, ...] = ()
    """Columns without a default that it does not always need, but uses where they are given."""
    ranges: tuple[Range, ...] = ()
    notes: tuple[str, ...] = ()
    steps: tuple[str, ...] = ()
    """Each place where the source makes the capacity jump. Everywhere else it is continuous in every input."""
    corrections: tuple[str, ...] = ()
    """Changes that moved its results, oldest first. A calibration saved before one of them warns of it."""
    code_factors: str = ""
    """How its code applies its safety factors, if not by dividing the whole resistance. The text follows "the code"."""
    fit_notes: Mapping[str, str] = field(default_factory=dict)
    """The note that a fit shows when a constant is free, by the constant's name."""
    preamble: "Preamble | None" = None
    factors: tuple[str, ...] = ()
    """What the formula takes into account, in words."""
    for_steel: bool = True
    """Whether it was written for steel bars, and so flags others."""
    legend: Mapping[str, str] | None = None
    """What each name in a user's formula stands for. A built-in model uses the standard symbols."""
    origin: Mapping[str, object] = field(default_factory=dict)
    """Where a model came from: its `formula`, its saved `calibration`, or the dataset it was `fitted_to`."""

    def __repr__(self) -> str:
        return "\n".join(filter(None, [f"Model {self.name}: {self.title}", body_text(self)]))

    def _repr_html_(self) -> str:
        """What a notebook shows."""
        return f"<p><b>{escape(self.name)}</b>: {escape(self.title)}</p>{body_html(self)}"

    @cached_property
    def published(self) -> dict[str, float]:
        return {name: float(constant) for name, constant in self.constants.items()}

    def needs_for(self, kind: Kind | str) -> tuple[str, ...] | None:
        """The columns needed for this kind or for its parent, or None where the model does not apply."""
        kind = get_kind(kind) if isinstance(kind, str) else kind
        return kind.choose(self.needs) if kind.is_in(self.needs) else None

    def constant(self, name: str) -> Constant:
        if name not in self.constants:
            hint = suggestion(name, self.constants)
            raise InputError(say("{model} has no constant '{name}'. {hint}", model=self.name, name=name, hint=hint))
        return self.constants[name]

    def capacity(self, s: Specimens, constants: Mapping[str, Values] | None = None) -> Array:
        """The capacity in N alone, NaN where the formula gives none: the quick path for a fit.

        A large table is computed in blocks, unless a constant has a value for each specimen.
        """
        if s.count > _BLOCK and all(np.shape(value)[-1:] in ((), (1,)) for value in (constants or {}).values()):
            return np.concatenate([self.capacity(block, constants) for block in s.once(_in_blocks)], axis=-1)
        result, bias = self._call(s, constants)
        # A fit spends its time here, so no pass over the arrays is made that would change nothing.
        total = np.asarray(reduce(np.add, result.parts.values()))
        total = total if np.ndim(bias) == 0 and bias == 1 else bias * total
        total = total if total.shape[-1:] == (s.count,) else total + np.zeros(s.count)
        for where in result.no_value.values():
            if np.count_nonzero(where):
                total = np.where(where, np.nan, total)
        return total

    def evaluate(self, s: Specimens, constants: Mapping[str, Values] | None = None) -> Evaluation:
        """The capacity with its parts, and a reason for every value that is doubtful or missing.

        A row with no value keeps only the first reason that applies, so missing inputs come before their consequences.
        """
        result, bias = self._call(s, constants)
        with np.errstate(all="ignore"):
            total = bias * np.asarray(sum(result.parts.values())) + np.zeros(s.count)
            flags = {**self.out_of_range(s, result.terms), **result.flags, "the capacity is zero": total == 0}
        if s.kind.name not in self.needs and s.kind.parent_flag:
            flags[s.kind.parent_flag] = np.True_  # type: ignore[assignment]
        if self.for_steel and "bar_modulus_mpa" in s.columns:
            flags[NOT_STEEL] = is_not_steel(s)
        reasons = {
            say("needs {column}", column=column): s.lacks(column if self.legend is None else s.as_named_by_user(column))
            for column in self.needs_for(s.kind) or ()
        }
        for reason, where in chain(
            self._gaps_that_matter(s, constants, total), s.kind.no_value(s).items(), result.no_value.items()
        ):
            reasons[reason] = reasons.get(reason, False) | np.asarray(where)
        reasons["the formula gives no finite number"] = ~np.isfinite(total)
        reasons["the formula gives a negative capacity"] = total < 0
        refused, no_value = np.zeros(total.shape, bool), {}
        for reason, where in reasons.items():
            no_value[reason] = where & ~refused
            refused = refused | where
        return Evaluation(
            total=np.where(refused, np.nan, total),
            parts={name: np.where(refused, np.nan, bias * part) for name, part in result.parts.items()},
            terms=result.terms,
            governs={name: where & ~refused for name, where in result.governs.items()},
            flags={name: where & ~refused for name, where in flags.items()},
            no_value=no_value,
        )

    def _gaps_that_matter(
        self, s: Specimens, constants: Mapping[str, Values] | None, total: Array
    ) -> Iterator[tuple[str, Array]]:
        """Each reason, and the rows whose capacity depends on that missing input, as trial values of it show."""
        for gap in s.kind.gaps(s):
            matters = np.zeros(total.shape, bool)
            for trial in gap.trials if gap.where.any() else ():
                filled = s.changed(
                    s.kind, **{name: np.where(gap.where, value, s[name]) for name, value in trial.items()}
                )
                with np.errstate(all="ignore"):
                    trial_total = self.capacity(filled, constants)
                matters |= np.isfinite(trial_total) & ~np.isclose(trial_total, total, rtol=1e-9, atol=0)
            yield gap.reason, gap.where & matters

    def _call(self, s: Specimens, constants: Mapping[str, Values] | None) -> tuple[Capacity, Values]:
        """The formula's result, with `constants` in place of the published values, and the bias yet to be applied."""
        # NumPy scalars, so that a zero divisor gives a reason for its rows and not an exception.
        values = {name: np.asarray(value, float) for name, value in {**self.published, **(constants or {})}.items()}
        bias = values.pop("bias")
        with np.errstate(all="ignore"):
            return self.function(s, **values), bias

    def out_of_range(self, s: Specimens, terms: Mapping[str, Values]) -> dict[str, Array]:
        """For each stated range, the text of its flag and the rows that lie outside it."""

        def values(stated: Range) -> Values:
            # A user's helper or own column may have the name of a standard symbol.
            is_standard = self.legend is not None and stated.unit is None and stated.symbol in SYMBOLS
            return symbol_values(stated.symbol, s, {} if is_standard else terms)

        return {
            say("outside the range {range}", range=stated): stated.outside(values(stated)) for stated in self.ranges
        }


def is_not_steel(s: Specimens) -> Array:
    """Steel bars measure 170 to 230 GPa or so. Some carbon bars do too, and cannot be distinguished from steel."""
    return np.abs(s["bar_modulus_mpa"] / STEEL_MODULUS_MPA - 1) > 0.16


def _in_blocks(s: Specimens) -> list[Specimens]:
    starts = range(0, s.count, _BLOCK)
    return [Specimens({name: values[i : i + _BLOCK] for name, values in s.columns.items()}, s.kind) for i in starts]


def symbol_values(symbol: str, s: Specimens, terms: Mapping[str, Values]) -> Values:
    """A symbol's values: the formula's own term where it has one by that name."""
    return terms[symbol] if symbol in terms else SYMBOLS[symbol].of(s)
