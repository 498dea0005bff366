"""From a user's formula to a model: what each of its names stands for in a table.

A name is a column, or a symbol such as fc or d, which the kind of member computes from its columns. `meanings` maps
each name that is a symbol to its standard spelling.
"""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from calibrate.analysis.formulas.called_models import needs_of_called, with_cautions_of
from calibrate.analysis.formulas.formula_units import with_table_units
from calibrate.arrays import Array, Values
from calibrate.errors import InputError
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import all_kinds, get_kind, known_columns, recognise
from calibrate.kinds.core.released import is_first_column, released_symbols
from calibrate.kinds.core.specimens import Specimens, user_column_key
from calibrate.kinds.core.spellings import SPELLINGS
from calibrate.messages import say, translate
from calibrate.models.core import registry
from calibrate.models.core.expression import CALLED_MODEL, FUNCTIONS
from calibrate.models.core.model import BIAS, Capacity, Constant, Evaluation, Model, Range
from calibrate.models.core.names import split_shape
from calibrate.models.core.replacement import with_replaced_section
from calibrate.models.core.typed_formula import TypedFormula
from calibrate.models.mechanics.cautions import ignored_axial_force
from calibrate.reader.base.names import column_named
from calibrate.specimens.dataset import Dataset

Compute = Callable[[Mapping[str, Values]], Values]

_NEWTONS = {"N": 1, "kN": 1000}
_OWN_WORDS = ("pi", "if", "else", "and", "or")


@dataclass(frozen=True, eq=False)
class OwnFormula:
    """A formula that is not yet bound to a table. Only the table shows which of its names are columns."""

    facts: Mapping[str, Any]
    """The keys of a formula's file."""
    compute: Compute
    names: tuple[str, ...]
    """Its inputs: columns and symbols."""
    constants: Mapping[str, Constant]
    written: str
    called: Mapping[str, Model] = field(default_factory=dict)
    """The models whose capacities it reads, by the names that stand for them. They are not among `names`."""

    @property
    def name(self) -> str:
        return self.facts.get("name") or "my-formula"

    def model(self, kind: Kind | None = None, symbols: Collection[str] | None = None) -> Model:
        """The formula as a model. `symbols` are the names that are not columns; None leaves that to a later table."""
        kind = kind or self._kind(self.names if symbols is None else symbols)
        meanings = _meanings(kind, self.names if symbols is None else symbols)
        self._check_names(kind)
        columns = [column for name in self.names for column in _columns_behind(kind, meanings, name)]
        columns += needs_of_called(self.called, kind, self.name)
        known, factor = known_columns(kind), 1 if kind.is_free_form else _NEWTONS[self.facts.get("unit", "N")]
        result = self._with_fields(self.written)
        helpers = self.compute.helpers if isinstance(self.compute, TypedFormula) else {}
        return Model(
            name=self.name,
            title=self.facts.get("title") or self.name,
            citation=self.facts.get("citation", ""),
            family="user",
            standing="user",
            function=self._function(kind, meanings, columns, factor),
            constants={**self.constants, "bias": BIAS},
            needs={kind.name: tuple(dict.fromkeys(c for c in columns if c not in known or known[c].default is None))},
            equation=(
                *(f"{name} = {self._with_fields(str(line))}" for name, line in helpers.items()),
                f"V = {result}" if factor == 1 else f"V = {factor} · ({result})",
            ),
            ranges=tuple(
                Range(name, low, high, None, "" if name in (*self.names, *helpers) else None)
                for name, (low, high) in self.facts.get("ranges", {}).items()
            ),
            for_steel=False,
            legend={name: _legend(kind, meanings, name) for name in self.names}
            | {name: say("the capacity by {model}", model=model.name) for name, model in self.called.items()},
            origin=self._origin(kind, meanings)
            | {"own": self, "is_open": symbols is None, "symbols": meanings, "units": self.facts.get("units", {})}
            | {"called": self.called, "found_on": self.facts.get("found_on")},
        )

    def _function(
        self, kind: Kind, meanings: Mapping[str, str], columns: list[str], factor: int
    ) -> Callable[..., Capacity]:
        """The model's capacity function. `factor` converts the formula's result to N."""

        def read_inputs(s: Specimens) -> dict[str, Array]:
            inputs = {
                name: kind.symbols[meanings[name]].of(s) if name in meanings else _read_column(s, name)
                for name in self.names
            }
            inputs |= {name: answer.total / factor for name, answer in s.once(evaluate_called).items()}
            _check_row_by_row(self.name, self.compute, inputs, self.constants, s.count)
            return inputs

        def evaluate_called(s: Specimens) -> dict[str, Evaluation]:
            return {name: model.evaluate(s) for name, model in self.called.items()}

        def function(s: Specimens, /, **values: Values) -> Capacity:
            inputs = s.once(read_inputs)
            given = {**inputs, **values}
            steps = self.compute.steps(given) if isinstance(self.compute, TypedFormula) else {}
            # A called model flags for itself whether it leaves the axial force out.
            flags = {} if kind.is_free_form else _assumption_flags(s, columns, has_axial_flag=bool(self.called))
            answer = Capacity({"total": factor * self.compute(given)}, terms={**inputs, **steps}, flags=flags)
            return with_cautions_of(s.once(evaluate_called).values(), answer) if self.called else answer

        return function

    def _with_fields(self, line: str) -> str:
        """A line of the equation with each input and constant in braces, where numbers are put in later."""
        name = rf"{CALLED_MODEL.pattern}|\b[^\W\d]\w*\b(?!\()"
        return re.sub(name, lambda word: word[0] if word[0] in _OWN_WORDS else f"{{{word[0]}}}", line)

    def _origin(self, kind: Kind, meanings: Mapping[str, str]) -> dict[str, object]:
        """The formula to save, with its kind and symbols fixed so that a later table cannot change their meaning."""
        if not isinstance(self.compute, TypedFormula):
            return {}
        settled = {"kind": kind.name, "symbols": list(meanings)} if meanings or kind is not self._kind(()) else {}
        return {"formula": {**self.facts, **settled}}

    def _kind(self, symbols: Collection[str]) -> Kind:
        """The kind that the formula names, or else the one whose columns or symbols it reads."""
        if self.facts.get("kind"):
            return get_kind(self.facts["kind"])
        kinds = list(all_kinds().values())
        if self.called:
            suited = [kind for kind in kinds if all(kind.is_in(model.needs) for model in self.called.values())]
            return max(suited or kinds, key=lambda kind: len(_meanings(kind, symbols)))
        if marked := next((kind for kind in reversed(kinds) if any(map(kind.marks_formula, self.names))), None):
            return marked
        usual = recognise(name for name in self.names if name in known_columns(kinds[0]))
        return max((usual, *kinds), key=lambda kind: len(_meanings(kind, symbols)))

    def _check_names(self, kind: Kind) -> None:
        """Refuse a reserved name, a unit other than N or kN, and an input that is text or the test's result."""
        unit, known = self.facts.get("unit", "N"), known_columns(kind)
        registry.check_own_name(self.name)
        registry.note_own_name(self.name)
        if unit not in _NEWTONS and not kind.is_free_form:
            raise InputError(say("A formula's unit is N or kN, not '{unit}'.", unit=unit))
        for taken in self.constants.keys() & {"bias", "pi", "V", *FUNCTIONS}:
            raise InputError(say("A constant cannot be called {name}; that name is taken.", name=taken))
        for column in self.names:
            is_text = is_first_column(column) and column in known and not known[column].numeric
            if column == kind.test_column or is_text:
                raise InputError(
                    say("A formula cannot use {column}: it is the result of the test, or text.", column=column)
                )


def bind_to_dataset(model: Model, dataset: Dataset) -> Model:
    """A user's formula as it reads this table, where a column hides a symbol. Other models are unchanged."""
    return with_table_units(_resolve_names(model, dataset), dataset)


def _resolve_names(model: Model, dataset: Dataset) -> Model:
    """A user's formula rebuilt for this table, with each name settled as a column or a symbol.

    A column of exactly that name wins. A header that only shortens to it, such as `Vf (%)`, wins unless the name is a
    symbol of an earlier release. A formula that names no kind takes the table's, if the table has its columns.
    """
    own_formula = model.origin.get("own")
    if not isinstance(own_formula, OwnFormula):
        return model
    kind, table = get_kind(dataset.kind), dataset.table
    for taken in filter(is_first_column, own_formula.constants.keys() & set(table) & set(known_columns(kind))):
        raise InputError(say("A constant cannot be called {name}; that name is taken.", name=taken))
    if kind.is_free_form:
        _check_unit(own_formula, str(table[kind.marker].iloc[0]))
    if not model.origin["is_open"]:  # its symbols were settled when it was made
        return model
    own_formula = _with_called_bound(own_formula, dataset)
    symbols = [name for name in own_formula.names if name not in table]
    symbols = [
        name for name in symbols if name in released_symbols(kind.name) or column_named(name, table) not in table
    ]
    resolved, shape = own_formula.model(symbols=symbols), split_shape(model.name)[1]
    if shape:
        return with_replaced_section(resolved, shape)
    if resolved.needs_for(kind) is None and not own_formula.facts.get("kind"):
        for_this_kind = own_formula.model(kind, symbols)
        if kind.is_free_form or all(column_named(column, table) in table for column in for_this_kind.needs[kind.name]):
            resolved = for_this_kind
    known = known_columns(kind)
    needs = {
        key: tuple(name if name in known else column_named(name, table) for name in names)
        for key, names in resolved.needs.items()
    }
    return replace(resolved, needs=needs)


def _with_called_bound(own_formula: OwnFormula, dataset: Dataset) -> OwnFormula:
    """The formula with each formula that it calls settled for this table too, also in the keys that are saved."""
    called = {name: bind_to_dataset(model, dataset) for name, model in own_formula.called.items()}
    embedded = {name[2:-1]: model.origin["formula"] for name, model in called.items() if "formula" in model.origin}
    return replace(
        own_formula, called=called, facts={**own_formula.facts, **({"models": embedded} if embedded else {})}
    )


def as_calibrated(model: Model, sample: Mapping[str, Any]) -> Model:
    """A Python function's model, with the kind and symbols that it had when saved. `sample` is the record's probe."""
    own_formula = model.origin.get("own")
    if not isinstance(own_formula, OwnFormula):
        return model
    kind, shape = get_kind(sample["kind"]), split_shape(model.name)[1]
    resolved = own_formula.model(symbols=sample.get("symbols", ()))
    if shape:
        return with_replaced_section(resolved, shape)
    return own_formula.model(kind, sample.get("symbols", ())) if resolved.needs_for(kind) is None else resolved


def formula_notes(model: Model) -> list[str]:
    """What the names of a formula were taken to mean, if any of them is one of the field's symbols."""
    kinds = map(get_kind, model.needs)
    if not model.legend or not (model.origin.get("symbols") or any(_meanings(kind, model.legend) for kind in kinds)):
        return []
    legend = "; ".join(f"{name}: {meaning}" for name, meaning in model.legend.items())
    lines = "; ".join(re.sub("[{}]", "", line) for line in reversed(model.equation))
    return [say("{model} is {equation}, where {legend}.", model=model.name, equation=lines, legend=legend)]


def _check_unit(own: OwnFormula, test_unit: str) -> None:
    """Refuse a typed formula whose unit is not the tests'. A function is not checked, since its unit defaults to N."""
    unit = own.facts.get("unit")
    if isinstance(own.compute, TypedFormula) and unit and unit != test_unit:
        raise InputError(
            say(
                "{model} says that it gives {unit}, and the tests are in {test_unit}. Nothing is converted for a "
                "custom table, so write the formula for the tests' unit and leave out its unit.",
                model=own.name,
                unit=unit,
                test_unit=test_unit,
            )
        )


def _meanings(kind: Kind, names: Collection[str]) -> dict[str, str]:
    """The standard symbol that each name spells, where it is one of this kind."""
    return {name: symbol for name in names if (symbol := SPELLINGS.get(name, name)) in kind.formula_symbols}


def _columns_behind(kind: Kind, meanings: Mapping[str, str], name: str) -> tuple[str, ...]:
    return kind.formula_symbols[meanings[name]] if name in meanings else (name,)


def _legend(kind: Kind, meanings: Mapping[str, str], name: str) -> str:
    if name in meanings:
        words, unit = kind.symbols[meanings[name]].words, kind.symbols[meanings[name]].unit
    elif column := known_columns(kind).get(name):
        words, unit = column.label, column.unit
    else:
        return say("your own column, as it is")
    return f"{translate(words)} ({unit})" if unit else translate(words)


def _assumption_flags(s: Specimens, columns: list[str], *, has_axial_flag: bool) -> dict[str, Array]:
    """The flags of a formula that leaves the axial force out, or reads a column that the table lacks."""
    flags = {} if "axial_kn" in columns or has_axial_flag else ignored_axial_force(s)
    known = known_columns(s.kind)
    for name in columns:
        absent = s.as_named_by_user(name) not in s.columns and name not in s.kind.computed_columns
        if absent and name in known and known[name].default is not None:
            flag = say("{column} is not in the data, and counts as {value:g}", column=name, value=known[name].default)
            flags[flag] = np.full(s.count, True)
    return flags


def _read_column(s: Specimens, name: str) -> Array:
    """The numbers that a name in a user's formula stands for. The user's own column wins over a standard one."""
    column = s.as_named_by_user(name if name in known_columns(s.kind) else column_named(name, s.columns))
    if column in s.columns and s.columns[column].dtype.kind != "f":
        raise InputError(say("A formula cannot use {column}: it is the result of the test, or text.", column=name))
    if column == user_column_key(name):
        return s.columns[column]
    if s.kind.is_free_form:
        return s[column]
    # fyh is also a usual symbol for the yield of hoops, so taking it as absent steel would hide a slip.
    if column in ("fyh_mpa", "rho_horizontal") and column not in s.columns:
        raise InputError(
            say(
                "The data has no {column}, which is for horizontal web steel. Stirrups are rho_web and fyw_mpa.",
                column=column,
            )
        )
    # These two can be computed from other columns where the table does not give them.
    if column == "web_stress_mpa" and column not in s.columns:
        return s.web_stress
    return s.rho_web if column == "rho_web" else s[column]


def _check_row_by_row(
    name: str, compute: Compute, inputs: Mapping[str, Array], constants: Mapping[str, Constant], count: int
) -> None:
    """Refuse a formula whose value for one row depends on the other rows.

    np.min in place of np.minimum does that, and the numbers still look plausible.
    """
    values = {key: np.float64(value) for key, value in constants.items()}
    together = compute({**inputs, **values})
    rows = np.unique(np.linspace(0, count - 1, 8).astype(int))
    alone = [compute({**{key: column[[row]] for key, column in inputs.items()}, **values}) for row in rows]
    has_right_shape = np.shape(together) in ((), (count,)) and all(np.size(value) == 1 for value in alone)
    if not (
        has_right_shape
        and np.allclose(
            np.broadcast_to(together, count)[rows], [np.ravel(value)[0] for value in alone], rtol=1e-9, equal_nan=True
        )
    ):
        raise InputError(
            say(
                "{name} must give one value for each row, from that row alone. Look for np.min or np.max where "
                "np.minimum or np.maximum is meant.",
                name=name,
            )
        )
