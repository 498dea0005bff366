"""The inputs that a search may use in a table, and the members on which its forms must obey mechanics."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from calibrate.analysis.formulas.formula import from_record
from calibrate.analysis.members.varying import size_powers
from calibrate.analysis.quantities import with_quantity
from calibrate.analysis.resolve import models_for
from calibrate.analysis.selection import as_specimens
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import get_kind, known_columns
from calibrate.kinds.core.specimens import Specimens
from calibrate.messages import say
from calibrate.models.core.model import Model
from calibrate.reader.base.names import name_in_formula
from calibrate.specimens.dataset import Dataset
from calibrate.stats.form_search import Mechanics
from calibrate.stats.forms import Inputs

MOST_BLANK = 0.1
"""One of the kind's inputs is used if no more than this share of the tests lack it. Those tests are left out."""
_CHECKED_MEMBERS = 250
_STEP = 1.05
_NEGATIVE = "the formula gives a negative capacity"


@dataclass(frozen=True)
class Part:
    """An input as a formula writes it, and the model that computes it."""

    text: str
    model: Model
    source: str
    """The input that it is made from, as a/d is for 1 + a/d."""

    def of(self, s: Specimens) -> Array:
        answer = self.model.evaluate(s)
        return np.where(answer.no_value[_NEGATIVE], self.model.capacity(s), answer.total)


@dataclass(frozen=True)
class Space:
    """`lead` is what the form multiplies: the area, or the base model."""

    lead: Part
    factors: list[Part]
    terms: list[Part]
    too_blank: list[str]
    """The kind's inputs that many tests lack."""

    @property
    def sources(self) -> list[str]:
        return list(dict.fromkeys(part.source for part in (*self.factors, *self.terms)))

    def inputs(self, s: Specimens) -> tuple[Array, Inputs]:
        """The logarithm of the lead, which is NaN for a member that lacks any input, and the other inputs."""
        with np.errstate(all="ignore"):
            factors = np.log(np.reshape([part.of(s) for part in self.factors], (-1, s.count)).T)
            terms, lead = np.reshape([part.of(s) for part in self.terms], (-1, s.count)).T, np.log(self.lead.of(s))
        is_whole = np.isfinite(np.column_stack([lead, factors, terms])).all(axis=1)
        return np.where(is_whole, lead, np.nan), Inputs(factors, terms)


def space_of(dataset: Dataset, tests: pd.DataFrame, lead: dict[str, object], named: Sequence[str]) -> Space:
    """The kind's inputs with those that are `named`. If any of the kind's is named, its others are left out.

    `lead` holds the keys of the formula that the search starts from.
    """
    kind = get_kind(dataset.kind)
    s, offered = as_specimens(tests, kind), kind.search_space
    eased = [(f"1 + {x}", x) for x in offered.easing] + [(f"1 + {bracketed(x)}^2", x) for x in offered.easing]
    factors, blank_factors = _usable([*((x, x) for x in offered.factors), *eased], dataset, s)
    terms, blank_terms = _usable([(x, x) for x in offered.terms], dataset, s)
    (model,) = models_for(dataset, from_record({"name": "the search", "kind": kind.name, **lead}))
    space = Space(Part(str(lead["expression"]), model, ""), factors, terms, [*blank_factors, *blank_terms])
    if not (named or factors or terms):
        raise InputError(say("Name the inputs to search among with {option_input}."))
    chosen, own = set(), []
    for name in dict.fromkeys(named):
        table, column = with_quantity(tests, kind.name, name, numeric=True)
        values = table[column].to_numpy(float, na_value=np.nan)
        _check_named(name, values, s)
        same = {x for x in space.sources if _are_proportional(_part(x, x, dataset).of(s), values)}
        chosen |= same
        own += [] if same else [(_part(name_in_formula(column) if column in tests else name, name, dataset), values)]
    if chosen:
        factors, terms = ([part for part in parts if part.source in chosen] for parts in (factors, terms))
    factors = [*factors, *(part for part, values in own if np.nanmin(values) > 0)]
    terms = [*terms, *(part for part, values in own if np.nanmin(values) <= 0)]
    return replace(space, factors=factors, terms=terms, too_blank=[] if chosen else space.too_blank)


def bracketed(text: str) -> str:
    return text if text.isidentifier() else f"({text})"


def _part(text: str, source: str, dataset: Dataset) -> Part:
    (model,) = models_for(dataset, from_record({"name": source, "expression": text, "kind": dataset.kind}))
    return Part(text, model, source)


def _usable(texts: list[tuple[str, str]], dataset: Dataset, s: Specimens) -> tuple[list[Part], list[str]]:
    """The parts that these tests give and that vary, each once; and the inputs that too many tests lack."""
    parts, columns, too_blank = [], list[Array](), []
    for text, source in texts:
        try:
            values = (part := _part(text, source, dataset)).of(s)
        except InputError:  # the table lacks one of its columns
            continue
        if not _varies(values) or any(_are_proportional(values, other) for other in columns):
            continue
        if np.isnan(values).mean() > MOST_BLANK:
            too_blank.append(source)
        else:
            parts.append(part)
            columns.append(values)
    return parts, list(dict.fromkeys(too_blank))


def _varies(values: Array) -> bool:
    known = values[np.isfinite(values)]
    return bool(len(known) and np.ptp(known) > 0.01 * np.abs(known).max())


def _are_proportional(first: Array, second: Array) -> bool:
    both = np.isfinite(first) & np.isfinite(second)
    with np.errstate(all="ignore"):
        scale = np.abs(first[both]).sum() / np.abs(second[both]).sum()
    return bool(both.any() and np.allclose(first[both], scale * second[both], rtol=1e-3, atol=0))


def _check_named(name: str, values: Array, s: Specimens) -> None:
    """Refuse an input that does not vary, or that is the test's result alone or over its sizes and its concrete."""
    if not _varies(values):
        raise InputError(say("{name} does not vary among these tests. Choose another input.", name=name))
    sizes = [s[column] for column in s.kind.essential if known_columns(s.kind)[column].numeric]
    with np.errstate(all="ignore"):
        logs = np.log(np.column_stack([values, s[s.kind.test_column], *sizes]))
    logs = logs[np.isfinite(logs).all(axis=1)]
    if len(logs) < 2 * logs.shape[1]:
        return
    logs = logs - logs.mean(axis=0)
    with_result, without = (
        np.std(logs[:, 0] - others @ np.linalg.lstsq(others, logs[:, 0], rcond=None)[0])
        for others in (logs[:, 1:], logs[:, 2:])
    )
    is_all_of_it = sizes or np.ptp(logs[:, 0] - logs[:, 1]) < 0.05
    if is_all_of_it and with_result < 0.02 and without > max(5 * with_result, 0.02) and name not in s.kind.symbols:
        raise InputError(say("{name} follows from the test's own result, so no formula may use it.", name=name))


def mechanics_of(space: Space, tests: pd.DataFrame, kind: Kind, seed: int) -> Mechanics:
    """The limits on a form's change as each input moves. Where a base model breaks one, the form adds no more."""
    s = _checked_members(space, as_specimens(tests, kind), seed)
    lead, before = space.inputs(s)
    befores, afters, limits = [before.of(np.arange(0))], [before.of(np.arange(0))], [np.empty((2, 0))]
    for powers, least, greatest in _moves(kind):
        moved = {name: s.columns[name] * _STEP**power for name, power in powers.items() if name in s.columns}
        moved_lead, after = space.inputs(s.changed(**moved))
        own = moved_lead - lead
        rows = np.flatnonzero(np.isfinite(own) & bool(moved))
        befores.append(before.of(rows))
        afters.append(after.of(rows))
        limits.append(np.array([np.minimum(least - own[rows], 0), np.maximum(greatest - own[rows], 0)]))
    return Mechanics(_stacked(befores), _stacked(afters), *np.concatenate(limits, axis=1))


def _moves(kind: Kind) -> Iterator[tuple[dict[str, float], float, float]]:
    """Each change of the inputs, with the least and greatest change of ln V that mechanics allows."""
    yield from (({name: 1.0}, 0.0, np.inf) for name in kind.search_space.rising)
    yield from (({name: 1.0}, -np.inf, 0.0) for name in kind.search_space.falling)
    if kind.search_space.area:  # a larger member of the same shape is stronger, but its nominal stress is no higher
        yield size_powers(kind), 0, 2 * np.log(_STEP)


def _checked_members(space: Space, s: Specimens, seed: int) -> Specimens:
    """Some tests, among them the extremes of each input, and the shapes of those with the materials of others."""
    random, inputs = np.random.default_rng(seed), space.inputs(s)[1]
    columns = np.column_stack([inputs.log_factors, inputs.term_inputs])
    extremes = [*columns.argmin(axis=0), *columns.argmax(axis=0)]
    rows = np.unique([*extremes, *random.permutation(s.count)[:_CHECKED_MEMBERS]])
    known, members = known_columns(s.kind), {}
    web = random.choice(rows, len(rows))  # a ratio of web steel and its yield strength belong together
    for name, values in s.columns.items():
        is_material = name in known and known[name].quantity in ("stress", "ratio")
        is_web = name in ("rho_web", "fyw_mpa", "web_stress_mpa", "rho_horizontal", "fyh_mpa")
        mixed = web if is_web and is_material else random.choice(rows, len(rows)) if is_material else rows
        members[name] = np.concatenate([values[rows], values[mixed]])
    return Specimens(members, s.kind)


def _stacked(parts: list[Inputs]) -> Inputs:
    return Inputs(*(np.concatenate([getattr(part, name) for part in parts]) for name in ("log_factors", "term_inputs")))
