"""Stored columns that follow without doubt from others."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from calibrate.messages import say
from calibrate.specimens.faults import listed
from calibrate.specimens.findings import Numbers, Refusal
from calibrate.specimens.reader.fields import Plan
from calibrate.specimens.reader.quantities import Quantities
from calibrate.specimens.reader.targets import INDIRECT

_TOLERANCE = 0.05
_ROUNDING = {"axial_ratio": 0.006, "a_over_d": 0.06, "a_over_h": 0.06}
"""Half of the last figure to which these are usually printed, and a little more."""
_INDIRECT = {column.name for column in INDIRECT}


@dataclass(frozen=True)
class Rule:
    """target = source × scale(*needs)."""

    target: str
    source: str
    needs: tuple[str, ...]
    scale: Callable[..., Numbers]
    formula: str


def _circle(diameter: Numbers) -> Numbers:
    return np.pi * diameter**2 / 4


def _over(first: Numbers, second: Numbers) -> Numbers:
    return 1 / (first * second)


_B, _H, _D, _S = "width_mm", "depth_mm", "effective_depth_mm", "hoop_spacing_mm"
_RECTANGULAR = (
    Rule("shear_span_mm", "a_over_d", (_D,), lambda d: d, "(a/d) · d"),
    Rule("shear_span_mm", "a_over_h", (_H,), lambda h: h, "(a/h) · h"),
    Rule("axial_kn", "axial_stress_mpa", (_B, _H), lambda b, h: b * h / 1000, "σ0 · b · h"),
    Rule("axial_kn", "axial_ratio", (_B, _H, "fc_mpa"), lambda b, h, fc: b * h * fc / 1000, "η · b · h · fc"),
    Rule("rho_tension", "tension_area_mm2", (_B, _D), _over, "As / (b · d)"),
    Rule("rho_compression", "compression_area_mm2", (_B, _D), _over, "As′ / (b · d)"),
    Rule("rho_long", "long_area_mm2", (_B, _H), _over, "Ast / (b · h)"),
    Rule("rho_web", "web_area_mm2", (_B, _S), _over, "Av / (b · s)"),
    Rule("rho_web", "web_stress_mpa", ("fyw_mpa",), lambda fyw: 1 / fyw, "(ρw · fyw) / fyw"),
    Rule(
        "rho_web",
        "hoop_legs",
        ("hoop_diameter_mm", _B, _S),
        lambda bar, b, s: _circle(bar) / (b * s),
        "n · π · dw² / (4 · b · s)",
    ),
)
_CIRCULAR = (
    Rule("shear_span_mm", "a_over_h", ("diameter_mm",), lambda size: size, "(a/D) · D"),
    Rule("axial_kn", "axial_stress_mpa", ("diameter_mm",), lambda size: _circle(size) / 1000, "σ0 · Ag"),
    Rule(
        "axial_kn", "axial_ratio", ("diameter_mm", "fc_mpa"), lambda size, fc: _circle(size) * fc / 1000, "η · Ag · fc"
    ),
    Rule("rho_long", "long_area_mm2", ("diameter_mm",), lambda size: 1 / _circle(size), "Ast / Ag"),
    Rule(
        "rho_long", "bar_count", ("bar_diameter_mm", "diameter_mm"), lambda bar, size: (bar / size) ** 2, "n · db² / D²"
    ),
)


def derive(plan: Plan, found: Quantities, rows: np.ndarray) -> dict[str, str]:
    """Adds what follows to `found`, and gives the formula of each column that gained values.

    A value that the file gives is never replaced, only compared.
    """
    rules = _CIRCULAR if "diameter_mm" in found.values else _RECTANGULAR
    formulas = {rule.target: rule.formula for rule in _usable(rules, plan, found) if _apply(rule, plan, found, rows)}
    for one in plan.holding(*(_INDIRECT - {rule.source for rule in rules})):
        one.target, one.quiet = None, False
    return formulas


def _usable(rules: tuple[Rule, ...], plan: Plan, found: Quantities) -> Iterator[Rule]:
    for rule in rules:
        if rule.source not in found.values:
            continue
        lacking = [name for name in rule.needs if name not in found.values]
        if rule.source not in _INDIRECT:
            if not (lacking or plan.own or rule.target in found.values):
                yield rule
        elif not lacking or not (np.abs(found.values[rule.source]) > 0).any():
            yield rule
        elif rule.target not in found.values and not any(one.doubt for one in plan.fields):
            one = plan.holding(rule.source)[0]
            one.doubt = say(
                "{column} follows from {header} only with {needs}, which the file lacks. Add that, or leave the column "
                "unused with {option}.",
                column=rule.target,
                header=one.short,
                needs=", ".join(lacking),
                option=one.option("map", "keep"),
            )


def _apply(rule: Rule, plan: Plan, found: Quantities, rows: np.ndarray) -> bool:
    nothing = np.full(len(rows), np.nan)
    source, given = found.values[rule.source], found.values.get(rule.target, nothing)
    needs = [found.values.get(name, nothing) for name in rule.needs]
    scale = rule.scale(*needs)
    derived = np.where(source == 0, 0.0, source * scale)
    derived[np.isinf(derived)] = np.nan
    header = plan.holding(rule.source)[0].short
    cause = say("It is needed to find {column} from {header}.", column=rule.target, header=header)
    for name, values in zip(rule.needs, needs, strict=True):
        lacking = np.isnan(given) & (np.abs(source) > 0) & (np.isnan(values) | (values == 0))
        found.refusals.append(Refusal(name, lacking, cause))
    slack = _TOLERANCE * np.abs(given) + _ROUNDING.get(rule.source, 0) * np.abs(scale)
    if (apart := np.abs(derived - given) > slack).any():
        plan.warnings.append(
            say(
                "{column} differs by more than 5 % from what {header} gives, and was kept (rows: {rows}).",
                column=rule.target,
                header=header,
                rows=listed(rows[apart]),
            )
        )
    gained = rule.target not in found.values or bool((np.isnan(given) & ~np.isnan(derived)).any())
    found.values[rule.target] = np.where(np.isnan(given), derived, given)
    return gained
