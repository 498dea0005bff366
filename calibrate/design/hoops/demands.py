"""The checks that each design route of the SABTEC manual asks for, and their design shears.

A route is one of the procedures of Japanese seismic design. QD is the design shear. QL, QE and QM are the shears from
long-term load, from the earthquake and at the collapse mechanism. Q0 is the long-term shear of a simple beam.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from calibrate.design.calculation import worked_line
from calibrate.design.members import CannotCheckError, Member
from calibrate.messages import say
from calibrate.models.hoops.bars import SUPERHOOP785, Product

ROUTES = {
    **{
        f"{prefix}{route}": route
        for route in ("1", "2", "2-1", "2-2", "2-3", "3")
        for prefix in ("", "route", "ルート")
    },
    **dict.fromkeys(("limit-strength", "limit", "限界耐力", "限界耐力計算"), "limit-strength"),
}
MECHANISM_FACTORS = {
    "arakawa": {"both": 1.10, "beam": 1.20, "column": 1.25},
    "plastic": {"both": 1.00, "beam": 1.10, "column": 1.14},
    "ductility": {"both": 1.00, "beam": 1.20, "column": 1.20},
}
"""The default factor on QM: with hinges at both ends, and otherwise by the kind of member."""
LEAST_SAFETY_FACTOR = 1.5

_METHODS = {method: method for method in SUPERHOOP785.methods}
_METHODS |= {"荒川式": "arakawa", "塑性理論式": "plastic", "靱性指針式": "ductility"}
HINGES = {"both": "both", "one": "one", "none": "none", "2": "both", "1": "one", "0": "none"}
BASES = {basis: basis for basis in ("yield", "seismic", "lesser")}


@dataclass(frozen=True)
class Demand:
    """A design shear in kN, with its working."""

    shear: float
    lines: tuple[str, ...]
    assumed: tuple[str, ...] = ()
    flags: tuple[str, ...] = ()


def checks_of(member: Member, product: Product, route: str) -> tuple[str, ...]:
    """The names of the checks that a route asks for. The limit strength calculation counts as route 3 (§2.4, §3.4).

    The method `ductility` needs a separate bond check, whereas the capacity by `plastic` includes bond.
    """
    if route not in ("3", "limit-strength"):
        return "long-term", "safety"
    with suppress(CannotCheckError):  # the ultimate check reports a method that cannot be used
        if formula_of("ultimate", member, product, route) == "ductility":
            return "long-term", "damage", "ultimate", "bond"
    return "long-term", "damage", "ultimate"


def formula_of(check: str, member: Member, product: Product, route: str) -> str:
    """The formula that a check uses, as the last part of its model's name."""
    if check == "ultimate":
        method = member.choice("method", _METHODS, "arakawa")
        if method not in product.methods:
            methods = ", ".join(product.methods)
            raise CannotCheckError(
                say(
                    "{product} has no method {method}. Use {methods}.",
                    product=product.name,
                    method=method,
                    methods=methods,
                )
            )
        return method
    if check == "safety" and route == "2-3" and "method" in member:
        if member.choice("method", _METHODS) != "arakawa":
            raise CannotCheckError(say("On route 2-3, the method is arakawa, or empty for the allowable shear."))
        return "arakawa"
    return check


def demand_of(check: str, member: Member, kind: str, route: str, formula: str) -> Demand:
    """The design shear of one check. `kind` is "beam" or "column"."""
    demands: dict[str, Callable[[], Demand]] = {
        "long-term": lambda: _long_term_demand(member),
        "damage": lambda: _seismic_demand(member, 1.0),
        "safety": lambda: _route_2_3_demand(member) if route == "2-3" else _safety_demand(member, kind),
        "ultimate": lambda: _ultimate_demand(member, kind, formula),
        "bond": lambda: _ultimate_demand(member, kind, "ductility"),
    }
    return demands[check]()


def hinge_rotation(member: Member) -> tuple[float, list[str], list[str]]:
    """The plastic hinge rotation Rp, in radians, of the end that rotates more; then remarks on it, and flags."""
    if member.choice("hinges", HINGES, "") == "none":
        unused = [name for name in ("hinge_rotation", "end_rotation") if member.cells.get(name)]
        flags = [say("no end forms a hinge, so {column} is not used", column=name) for name in unused]
        return 0.0, [say("No hinge forms, so Rp is 0.")], flags
    (given,) = member.numbers("hinge_rotation")
    if "end_rotation" not in member:
        return given, [], [say("end_rotation is empty, so Rp is hinge_rotation; a larger one lowers the capacity")]
    larger = max(member.numbers("hinge_rotation", "end_rotation"))
    return larger, [say("Rp is the larger of hinge_rotation and end_rotation.")], []


def _long_term_demand(member: Member) -> Demand:
    (shear,) = member.numbers("long_term_shear_kn")
    return Demand(shear, (worked_line("QD = {QL}", {"QD": shear, "QL": shear}, "kN"),))


def _seismic_demand(member: Member, least: float, symbol: str = "QD") -> Demand:
    """QD = QL + n QE (eqs 5 and 10). `least` is both the default of n and the least that is allowed."""
    long_term, seismic = member.numbers("long_term_shear_kn", "seismic_shear_kn")
    factor = member.cells.get("seismic_factor", least)
    if factor < least:
        raise CannotCheckError(
            say("This check needs a seismic_factor of at least {least:g}, not {factor:g}.", least=least, factor=factor)
        )
    shear = long_term + factor * seismic
    line = worked_line(
        symbol + " = {QL} + {n} · {QE}", {symbol: shear, "QL": long_term, "n": factor, "QE": seismic}, "kN"
    )
    return Demand(
        shear,
        (line,),
        ()
        if "seismic_factor" in member
        else (say("The factor n on the seismic shear is the default, {n:g}.", n=least),),
    )


def _yield_demand(member: Member, kind: str, symbol: str = "QD") -> Demand:
    """The shear when both ends yield in flexure: QL + ΣMy/L for a beam (eq. 8), and ΣMy/L for a column (eq. 9)."""
    moments, length = member.numbers("yield_moment_sum_knm", "clear_length_mm")
    long_term = member.numbers("long_term_shear_kn")[0] if kind == "beam" else 0.0
    shear = long_term + 1000 * moments / length
    expression = " = {QL} + 1000 · {ΣMy} / {L}" if kind == "beam" else " = 1000 · {ΣMy} / {L}"
    values = {symbol: shear, "QL": long_term, "ΣMy": moments, "L": length}
    return Demand(shear, (worked_line(symbol + expression, values, "kN"),))


def _safety_demand(member: Member, kind: str) -> Demand:
    """The shear at flexural yield, the factored seismic shear, or the lesser, which is the default given both."""
    has_yield_moments, has_seismic_shear = "yield_moment_sum_knm" in member, "seismic_shear_kn" in member
    if not (has_yield_moments or has_seismic_shear):
        raise CannotCheckError(say("It needs a value for yield_moment_sum_knm or seismic_shear_kn."))
    basis = member.choice(
        "safety_demand",
        BASES,
        "lesser" if has_yield_moments and has_seismic_shear else "yield" if has_yield_moments else "seismic",
    )
    if basis == "yield":
        return _yield_demand(member, kind)
    if basis == "seismic":
        return _seismic_demand(member, LEAST_SAFETY_FACTOR)
    at_yield, from_seismic = _yield_demand(member, kind, "QD1"), _seismic_demand(member, LEAST_SAFETY_FACTOR, "QD2")
    shear = min(at_yield.shear, from_seismic.shear)
    line = worked_line("QD = min({QD1}, {QD2})", {"QD": shear, "QD1": at_yield.shear, "QD2": from_seismic.shear}, "kN")
    flags = () if "safety_demand" in member else (say("safety_demand is empty, so the lesser demand is taken"),)
    return Demand(shear, (*at_yield.lines, *from_seismic.lines, line), from_seismic.assumed, flags)


def _route_2_3_demand(member: Member) -> Demand:
    """QD = Q0 + factor · QM. On this route the factor has no default, so the user must give it."""
    simple, mechanism, factor = member.numbers("simple_beam_shear_kn", "mechanism_shear_kn", "mechanism_factor")
    shear = simple + factor * mechanism
    values = {"QD": shear, "Q0": simple, "factor": factor, "QM": mechanism}
    return Demand(shear, (worked_line("QD = {Q0} + {factor} · {QM}", values, "kN"),))


def _ultimate_demand(member: Member, kind: str, method: str) -> Demand:
    """QD = QL + factor · QM. A factor below the manual's default is used, but flagged."""
    long_term, mechanism = member.numbers("long_term_shear_kn", "mechanism_shear_kn")
    has_two_hinges = member.choice("hinges", HINGES, "") == "both"
    default = MECHANISM_FACTORS[method]["both" if has_two_hinges else kind]
    factor = member.cells.get("mechanism_factor", default)
    assumed = [] if "method" in member else [say("The method is the default, arakawa.")]
    if "mechanism_factor" not in member:
        assumed.append(
            say("The mechanism factor is the default for hinges at both ends, {factor:.2f}.", factor=default)
            if has_two_hinges
            else say(
                "The mechanism factor is the default for a member without hinges at both ends, {factor:.2f}.",
                factor=default,
            )
        )
    flags = (say("mechanism_factor is below the manual's default of {factor:.2f}", factor=default),)
    shear = long_term + factor * mechanism
    line = worked_line(
        "QD = {QL} + {factor} · {QM}", {"QD": shear, "QL": long_term, "factor": factor, "QM": mechanism}, "kN"
    )
    return Demand(shear, (line,), tuple(assumed), flags if factor < default else ())
