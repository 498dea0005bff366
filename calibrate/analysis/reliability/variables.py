"""The assumptions of a reliability analysis: the default variables file, with the user's own over it.

A "rule" is a table of the default file, such as [fc], which gives the distribution of one or more random inputs.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any, NoReturn, TypeAlias

import pandas as pd

from calibrate import toml_files
from calibrate.errors import InputError, suggestion
from calibrate.files import shipped_path
from calibrate.kinds.core.kind import Kind
from calibrate.messages import say
from calibrate.reader.base.names import column_named
from calibrate.stats.reliability.distributions import FAMILIES, Distribution

Variables: TypeAlias = Mapping[str, Mapping[str, Any]] | str | Path
LOADS = ("G", "Q", "theta_E")

_SCATTER, _CENTRE = ("cov", "sd"), ("fractile", "bias", "shift")
_DESIGN = ("permanent_factor", "variable_factor", "target", "load_ratios", "weights")
_NUMBERS = {"cov": (0, 1), "sd": (0, math.inf), "fractile": (0, 1), "bias": (0, 10)}
"""The open interval in which each number must lie. The upper limits refuse a percentage."""
_LOAD_NUMBERS = _NUMBERS | {"sd": (0, 1), "shift": (-1, 1)}


@dataclass(frozen=True)
class Assumptions:
    distributions: Mapping[str, Distribution | None]
    """By the name of a rule, or of one of the kind's variables. None where it is fixed."""
    columns: Mapping[str, Distribution]
    """The distributions of the other columns that the user made random."""
    permanent_factor: float
    variable_factor: float
    target: float
    load_ratios: tuple[float, ...]
    weights: tuple[float, ...]
    """The weights of the load ratios. Empty where they are equal."""

    @property
    def has_default_concrete(self) -> bool:
        """Whether the concrete strength is as in the default variables, which is that of test cylinders."""
        return self.distributions.get("fc") == _distribution("fc", parse_variables(default_text())["fc"], {})


def default_text() -> str:
    return shipped_path("data", "variables.toml").read_text(encoding="utf-8")


def parse_variables(text: str) -> dict[str, Any]:
    try:
        return toml_files.from_toml(text)
    except (ValueError, RecursionError) as error:
        raise InputError(say("The variables are not valid TOML: {cause}.", cause=error)) from error


def read_variables(variables: Variables | None) -> Mapping[str, Any]:
    if variables is None or isinstance(variables, Mapping):
        return variables or {}
    if not isinstance(variables, str | Path):
        raise InputError(say("Give the variables as a TOML file, or as a dictionary of its tables."))
    try:
        return parse_variables(Path(variables).read_bytes().decode("utf-8-sig"))
    except OSError as error:
        raise InputError(say("Cannot read {path}: {cause}.", path=variables, cause=error.strerror)) from error
    except UnicodeDecodeError as error:
        raise InputError(say("{path} is not a TOML file in UTF-8: {cause}.", path=variables, cause=error)) from error


def assumptions(variables: Variables | None, kind: Kind, cases: pd.DataFrame) -> Assumptions:
    """The defaults, overridden key by key. A variable of the kind may go by its own name or by its column's."""
    rules, random_inputs = parse_variables(default_text()), {variable.name: variable for variable in kind.random_inputs}
    if kind.is_free_form:  # a column that happens to be called fc or d has no known unit
        rules = {name: rules[name] for name in ("design", *LOADS)}
    aliases = {variable.column: variable.name for variable in random_inputs.values() if variable.column}
    numeric = cases.select_dtypes("number").columns.drop(kind.test_column, errors="ignore")
    given, columns = {}, {}
    for name, keys in read_variables(variables).items():
        if not isinstance(keys, Mapping):
            _refuse(name, say("Write it as a table: [{name}] on a line, and its keys below.", name=name))
        if (known := aliases.get(name, name)) in given:
            _refuse(name, say("It is given twice, under two names."))
        if known in rules or known in random_inputs:
            given[known] = keys
        elif (column := column_named(name, numeric)) in numeric:
            columns[column] = _distribution(name, {}, keys)
        elif name == "theta_R":
            _refuse(
                name,
                say(
                    "The model uncertainty comes from {option_data} or from {option_uncertainty}. Give one of the two."
                ),
            )
        else:
            hint = suggestion(name, [*rules, *random_inputs, *numeric])
            _refuse(name, say("It is neither a variable nor a numeric column of the cases. {hint}", hint=hint))
    design = _design_settings(rules.pop("design"), given.pop("design", {}))
    distributions = {name: _distribution(name, rule, given.get(name, {})) for name, rule in rules.items()}
    for name in given.keys() - rules.keys():
        rule = random_inputs[name].rule
        distributions[name] = _distribution(name, _override_rule(rules[rule], given.get(rule, {})), given[name])
    if kind.is_free_form and not columns:
        raise InputError(
            say(
                "Nothing is known of the columns of a custom table. Name the random ones in {option_variables}, as "
                'in [{column}] with distribution = "lognormal" and cov = 0.15.',
                column=next(iter(numeric), "x"),
            )
        )
    random_columns = {name: distribution for name, distribution in columns.items() if distribution}
    return Assumptions(distributions, random_columns, **design)


def _refuse(name: str, cause: str) -> NoReturn:
    raise InputError(say("Check [{name}] in the variables. {cause}", name=name, cause=cause))


def _check_keys(name: str, keys: Collection[str], known: Collection[str]) -> None:
    for key in keys:
        if key not in known:
            _refuse(name, say("It has no key '{key}'. {hint}", key=key, hint=suggestion(key, known)))


def _override_rule(rule: Mapping[str, Any], keys: Mapping[str, Any]) -> dict[str, Any]:
    """A rule with the user's keys over it. A key also replaces its alternatives, as `sd` replaces `cov`."""
    replaced = {key for group in (_SCATTER, _CENTRE) if set(group) & set(keys) for key in group}
    return {key: value for key, value in rule.items() if key not in replaced} | dict(keys)


def _checked_number(name: str, key: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """The value of `key` in the table `name`, refused unless it is a number strictly between `low` and `high`."""
    if math.isinf(low) and (isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value)):
        _refuse(name, say("{key} must be a number.", key=key))
    if isinstance(value, bool) or not isinstance(value, Real) or not low < float(value) < high:
        _refuse(name, say("{key} must be a number between {low:g} and {high:g}.", key=key, low=low, high=high))
    return float(value)


def _distribution(name: str, rule: Mapping[str, Any], given: Mapping[str, Any]) -> Distribution | None:
    """The checked distribution of a variable from its default `rule` and the user's keys, or None if it is fixed."""
    _check_keys(name, given, ("distribution", *_SCATTER, *_CENTRE))
    keys = _override_rule(rule, given)
    family = str(keys.pop("distribution", "")).lower()
    if not family:
        _refuse(name, say('Name its distribution, as in distribution = "normal".'))
    if family not in (*FAMILIES, "fixed"):
        hint = suggestion(family, (*FAMILIES, "fixed"))
        _refuse(name, say("There is no distribution '{name}'. {hint}", name=family, hint=hint))
    if family == "fixed":
        if len(given) > 1:
            _refuse(name, say("A fixed variable stays at its nominal value, and takes no other key."))
        return None
    if 0 in (keys.get("cov"), keys.get("sd")):
        _refuse(name, say('For a variable that does not scatter, write distribution = "fixed".'))
    if len(keys.keys() & _SCATTER) != 1 or len(keys.keys() & _CENTRE) > 1:
        _refuse(name, say("Give either cov or sd, and at most one of fractile, bias and shift."))
    if family == "lognormal" and {"sd", "fractile"} <= keys.keys():
        _refuse(name, say("A lognormal variable with a fractile needs cov, not sd."))
    limits = _LOAD_NUMBERS if name in LOADS else _NUMBERS
    distribution = Distribution(
        family, **{key: _checked_number(name, key, keys[key], *limits.get(key, ())) for key in keys}
    )
    if distribution.cov and distribution.fractile and not distribution.moments(1.0)[0] > 0:
        _refuse(name, say("With this cov, that fractile would be negative."))
    return distribution


def _design_settings(rule: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """The checked [design] table, with the user's keys over the defaults: load factors, target and load ratios."""
    _check_keys("design", given, _DESIGN)
    keys = {"weights": [], **rule, **given}
    settings: dict[str, Any] = {key: _checked_number("design", key, keys[key], 0, 10) for key in _DESIGN[:2]}
    for key in _DESIGN[3:]:
        if not isinstance(keys[key], list | tuple):
            _refuse("design", say("{key} is a list of numbers in square brackets.", key=key))
        settings[key] = tuple(_checked_number("design", key, value) for value in keys[key])
    weights = settings["weights"]
    if weights and (len(weights) != len(settings["load_ratios"]) or min(weights) <= 0):
        _refuse("design", say("Give one positive weight for each load ratio."))
    return settings | {"target": _checked_number("design", "target", keys["target"])}
