"""What a study file asks for. Each field of these classes is a key of the file, and its annotation is checked."""

import json
import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import MISSING, dataclass, field, fields, is_dataclass, replace
from fractions import Fraction
from types import GenericAlias, NoneType, UnionType
from typing import Any, get_args, get_origin

import tomli_w

from calibrate import toml_files
from calibrate.errors import InputError, suggestion
from calibrate.front_end import FRONT_END, Setting, using_front_end, with_pairs
from calibrate.messages import in_language, say

MOST_BYTES = 5_000_000
TABLE_FORMATS, FIGURE_FORMATS = ("csv", "xlsx", "tex"), ("svg", "pdf", "png", "csv")
_READ_KEYS: tuple[str, ...] = (
    "sheet",
    "encoding",
    "decimal",
    "kind",
    "test",
    "map",
    "unit",
    "fill",
    "recode",
    "skip_faulty",
)
_READ_KEYS += ("pages", "join", "join_pages", "cell")
_KEYS = ("where", "modes", "with_excluded", "common", "by", "set", "censored", "cov", "cases", "variables", "data")
_MEMBER_KEYS = ("level", "candidates", "like", "vary")
_KEY_OF = {
    **{name: f"read.{name}" for name in _READ_KEYS},
    **{name: name for name in (*_KEYS, *_MEMBER_KEYS)},
    **{"model": "models", "set_cell": "set", "load_ratio": "load_ratios", "input": "inputs"},
}
"""The key that does the job of each option."""


@dataclass(frozen=True)
class Exclusion:
    where: str
    reason: str


@dataclass(frozen=True)
class Edit:
    where: str
    set: dict[str, Any]
    reason: str


@dataclass(frozen=True)
class Addition:
    set: dict[str, Any]
    reason: str


@dataclass(frozen=True)
class AxesPlan:
    figure: str = ""
    """Part of the file names of the figures that it is for. By default it is for all."""
    x_scale: str | None = None
    y_scale: str | None = None
    x_limits: list[float] | None = None
    y_limits: list[float] | None = None
    separate_axes: bool = False


@dataclass(frozen=True)
class OutputPlan:
    tables: list[str] = field(default_factory=lambda: list(TABLE_FORMATS))
    figures: list[str] = field(default_factory=lambda: list(FIGURE_FORMATS))
    only: list[str] = field(default_factory=list)
    """Parts of the file names of the tables and figures to write. By default, all are written."""
    columns: dict[str, list[str]] = field(default_factory=dict)
    """The columns of a table, by its file name."""


@dataclass(frozen=True)
class FigurePlan:
    width_mm: int | None = None
    titles: bool = False
    mark_by: str | None = None
    against: list[str] = field(default_factory=list)
    axes: list[AxesPlan] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Plan:
    title: str = ""
    data: str
    credit: str = ""
    stored_changes: bool = True
    """Whether a stored dataset is taken with the exclusions and edits that the store holds."""
    where: str = ""
    modes: list[str] = field(default_factory=list)
    with_excluded: bool = False
    models: list[str] | None = None
    """None means the usual models, and an empty list means no comparison."""
    common: bool = False
    by: str | list[str] | None = None
    trends: bool = False
    demerits: bool = False
    describe: bool = False
    seed: int = 0
    language: str = "en"
    read: dict[str, Any] = field(default_factory=dict)
    figures: FigurePlan = FigurePlan()
    output: OutputPlan = OutputPlan()
    add: list[Addition] = field(default_factory=list)
    edit: list[Edit] = field(default_factory=list)
    exclude: list[Exclusion] = field(default_factory=list)
    steps: dict[str, list[Any]] = field(default_factory=dict)
    """The entries of each step, such as [[fit]], by its key. This is the only field that is not a key of the file."""

    def entries(self, key: str) -> list[Any]:
        return self.steps.get(key, [])

    @property
    def fit(self) -> list[Any]:
        return self.entries("fit")

    @property
    def made(self) -> list[str]:
        """The names of the models that the study itself makes, by a search or a fit."""
        return [entry.name for entry in (*self.entries("discover"), *self.fit)]

    @property
    def design_values(self) -> list[Any]:
        return self.entries("design_values")

    @property
    def reliability(self) -> list[Any]:
        return self.entries("reliability")

    @property
    def tests(self) -> dict[str, Any]:
        """The arguments that choose the tests of every analysis."""
        return {"where": self.where, "modes": self.modes, "with_excluded": self.with_excluded}


class StudyError(InputError):
    """Bad input that has been traced to a key of the study."""


@contextmanager
def at_key(key: str) -> Iterator[None]:
    """Report bad input within this block as an error in this key of the study."""
    try:
        yield
    except StudyError:
        raise
    except InputError as error:
        raise StudyError(say("In the study, check {key}: {cause}", key=key, cause=error)) from error


@contextmanager
def study_wording(plan: Plan) -> Iterator[None]:
    """Messages within this block are in the study's language, and name an option by its key in the study file."""
    outer = FRONT_END.get()

    def as_key(name: str, value: Setting) -> str:
        if name not in _KEY_OF:
            return outer(name, value)
        key, given = _KEY_OF[name], with_pairs(name, value)
        if isinstance(given, Mapping):
            pairs = ", ".join(f"{_quoted(header)} = {_quoted(text)}" for header, text in given.items())
            return f"`{key} = {{ {pairs} }}`"
        return f"`{key}`" if given is None else f"`{key} = {_quoted(given)}`"

    with in_language(plan.language), using_front_end(as_key):
        yield


def _quoted(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def numbered(key: str, entries: list[Any]) -> Iterator[tuple[str, Any]]:
    """Each entry under the name that messages give it, such as fit[1] for the first."""
    return ((f"{key}[{number}]", entry) for number, entry in enumerate(entries, 1))


def parse_toml(content: bytes, name: str) -> dict[str, Any]:
    if len(content) > MOST_BYTES:
        raise InputError(say("{path} is too large to be a study or a formula.", path=name))
    return toml_files.decode_toml(content, name)


def parse_plan(content: bytes, name: str, entry_types: Mapping[str, type]) -> Plan:
    """The plan in a study file's content. `entry_types` has the dataclass of each step's entries, by its key."""
    given = parse_toml(content, name)
    asked = {key: given.pop(key) for key in entry_types if key in given}
    _check_keys(given, [*_keys_of(Plan), *entry_types], "")
    steps = {key: _parse_value(GenericAlias(list, entry_types[key]), entries, key) for key, entries in asked.items()}
    return replace(_parse_entry(Plan, given, ""), steps={key: entries for key, entries in steps.items() if entries})


def plan_text(plan: Plan) -> str:
    """The file of a plan, without the keys that have their defaults."""
    given = _as_toml_value(replace(plan, steps={}))
    given |= {key: _as_toml_value(steps) for key, steps in plan.steps.items() if steps}
    entries = {key: given.pop(key) for key, value in list(given.items()) if _is_list_of_tables(value)}
    blocks = [f"[[{key}]]\n{_entry_text(key, entry)}" for key, several in entries.items() for entry in several]
    return "\n".join([tomli_w.dumps(given), *blocks])


def _is_list_of_tables(value: object) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _entry_text(key: str, entry: dict[str, Any]) -> str:
    """tomli-w would write a short entry inline, which is harder to edit than a [[block]]."""
    return tomli_w.dumps({key: entry}).removeprefix(f"[{key}]\n")


def _as_toml_value(value: Any) -> Any:
    """A value with its dataclasses turned into dictionaries, without the fields that have their defaults."""
    if isinstance(value, list):
        return [_as_toml_value(entry) for entry in value]
    if not is_dataclass(value):
        return value
    defaults = {f.name: f.default if f.default_factory is MISSING else f.default_factory() for f in fields(value)}
    return {_key(name): _as_toml_value(given) for name, given in vars(value).items() if given != defaults[name]}


def _key(field_name: str) -> str:
    """A field's key in the file. A key that is a word of Python, such as `for`, has a field that ends in _."""
    return field_name.removesuffix("_")


def _keys_of(entry_type: Any) -> dict[str, Any]:
    return {
        _key(key_field.name): key_field
        for key_field in fields(entry_type)
        if not (entry_type is Plan and key_field.name == "steps")
    }


def _check_keys(given: Iterable[str], known: Collection[str], prefix: str) -> None:
    """Refuse an unknown key. TOML puts a key under the heading above it, so a top-level key there gets a hint."""
    for name in given:
        if name not in known:
            hint = suggestion(name, known) or say("The keys are {names}.", names=", ".join(known))
            if prefix and name in _keys_of(Plan):
                hint = say("If it is meant for the whole study, move it above the first heading in brackets.")
            raise StudyError(say("A study has no key '{key}'. {hint}", key=prefix + name, hint=hint))


def _parse_entry(entry_type: Any, given: Mapping[str, Any], prefix: str) -> Any:
    """An instance of a dataclass from a TOML table. `prefix` locates the table in messages, as in "fit[1]."."""
    known = _keys_of(entry_type)
    _check_keys(given, known, prefix)
    for name, key_field in known.items():
        if name not in given and key_field.default is MISSING and key_field.default_factory is MISSING:
            raise StudyError(say("The study lacks the key '{key}'. Add it.", key=prefix + name))
    return entry_type(
        **{known[key].name: _parse_value(known[key].type, value, prefix + key) for key, value in given.items()}
    )


def _parse_value(annotation: Any, given: Any, key: str) -> Any:
    """A TOML value, checked against a field's type annotation and converted to it. `key` names it in messages."""
    if isinstance(annotation, UnionType):
        choices = [choice for choice in get_args(annotation) if choice is not NoneType]
        annotation = choices[-1 if isinstance(given, list) else 0]  # a list comes last
    if annotation is Any:
        return given
    if get_origin(annotation) is list:
        # A single entry may be written without brackets.
        entries = numbered(key, given if isinstance(given, list) else [given])
        return [_parse_value(get_args(annotation)[0], entry, name) for name, entry in entries]
    if isinstance(given, dict) and is_dataclass(annotation):
        return _parse_entry(annotation, given, f"{key}.")
    if isinstance(given, dict) and get_origin(annotation) is dict:
        return {name: _parse_value(get_args(annotation)[1], entry, f"{key}.{name}") for name, entry in given.items()}
    if annotation is float and type(given) in (int, float) and _is_number(given):
        return float(given)
    if annotation is float and isinstance(given, str) and re.fullmatch(r"-?\d{1,9}/[1-9]\d{0,8}", given):
        return float(Fraction(given))
    if annotation in (str, int, bool) and type(given) is annotation:
        return given
    wanted = {str: say("text in quotes"), int: say("a whole number"), float: say("a number"), bool: "true / false"}
    words = wanted.get(annotation) or say("a table of keys and values")
    raise StudyError(say("In the study, {key} takes {wanted}.", key=key, wanted=words))


def _is_number(given: float) -> bool:
    """False for NaN, and for an integer too large for a float. Infinity passes, since a bound may be infinite."""
    try:
        return not math.isnan(given)
    except OverflowError:
        return False
