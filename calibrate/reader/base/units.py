"""The units that files use, and their size in the stored units."""

import re
from dataclasses import dataclass

from calibrate.reader.base.cells import plain

_INCH = 25.4
_KGF = 9.80665e-3
_LBF = 4.4482216152605e-3


@dataclass(frozen=True)
class Unit:
    name: str
    quantity: str
    factor: float
    """A value in this unit, times the factor, is the value in the stored unit."""

    def fits(self, quantity: str) -> bool:
        """Whether a quantity can be in this unit. `PURE`, which stands for no unit, also fits counts and text."""
        return self.quantity == quantity or (self == PURE and quantity in ("count", "number", "text"))


# For each quantity: name, factor, other spellings. The stored unit comes first.
_TABLE: dict[str, tuple[tuple[str, float, str], ...]] = {
    "length": (
        ("mm", 1, "millimetre millimetres millimeter millimeters ミリ 毫米 mm2/mm"),
        ("cm", 10, "センチ 厘米 cm2/cm"),
        ("m", 1000, "metre metres meter meters"),
        ("in", _INCH, 'inch inches " ′′ ” in2/in'),
        ("ft", 12 * _INCH, "foot feet"),
        ("cm²/m", 0.1, ""),
        ("mm²/m", 0.001, ""),
    ),
    "area": (("mm²", 1, "sqmm"), ("cm²", 100, "sqcm"), ("m²", 1e6, ""), ("in²", _INCH**2, "sqin inch2")),
    "stress": (
        ("MPa", 1, "兆帕 N/mm2 Nmm-2 Nmm2 MN/m2"),
        ("kgf/cm²", 10 * _KGF, "kg/cm2 kgfcm2 kgcm2 ksc kp/cm2"),
        ("psi", 1000 * _LBF / _INCH**2, "lb/in2 lbf/in2"),
        ("ksi", 1e6 * _LBF / _INCH**2, "kip/in2 kips/in2"),
        ("kPa", 1e-3, "kN/m2"),
        ("Pa", 1e-6, "N/m2"),
        ("GPa", 1000, "kN/mm2"),
        ("kN/cm²", 10, ""),
        ("kgf/mm²", 1000 * _KGF, "kg/mm2"),
        ("tf/cm²", 1e4 * _KGF, "t/cm2 tonf/cm2"),
    ),
    "force": (
        ("kN", 1, "千牛"),
        ("N", 1e-3, "newton newtons"),
        ("MN", 1000, ""),
        ("tf", 1000 * _KGF, "t tonf tonne tonnes トン"),
        ("kgf", _KGF, "kg kp"),
        ("kips", 1000 * _LBF, "kip"),
        ("lbf", _LBF, "lb lbs"),
    ),
    "moment": (
        ("kN·m", 1, ""),
        ("N·m", 1e-3, ""),
        ("N·mm", 1e-6, ""),
        ("kN·mm", 1e-3, ""),
        ("kN·cm", 1e-2, ""),
        ("tf·m", 1000 * _KGF, "tm tonfm"),
        ("tf·cm", 10 * _KGF, "tcm"),
        ("kip·ft", 12 * _INCH * _LBF, "kipsft ftkip ftkips kft"),
        ("kip·in", _INCH * _LBF, "kipsin inkip inkips"),
    ),
    "angle": (("°", 1, "deg degree degrees 度"), ("rad", 57.29577951308232, "radian radians")),
    "ratio": (
        ("fraction", 1, "- ‐ – — ― ー 1 / ratio 無次元 本"),
        ("%", 0.01, "percent pct パーセント"),
        ("‰", 0.001, "permille"),
    ),
}


def _spelling_key(text: str) -> str:
    """A unit's text without case, blanks and joining marks, so that kN·m, kN-m and KNm are the same."""
    return re.sub(r"[\s.·・⋅*^_{}$]|(?<=[a-z])-(?=[a-z])", "", plain(text).lower().replace("∕", "/"))


_UNITS = {
    _spelling_key(spelling): Unit(name, quantity, factor)
    for quantity, units in _TABLE.items()
    for name, factor, others in units
    for spelling in (name, *others.split())
}
US_UNITS = frozenset({"in", "ft", "in²", "psi", "ksi", "kips", "lbf", "kip·ft", "kip·in"})
_POWER_OF_TEN = re.compile(r"(?:[×x] ?10\^?|10\^)(-?[1-9]) ?(\D.*|)")
PURE = _UNITS["fraction"]
PERCENT = _UNITS["%"]


def find_unit(text: str) -> Unit | None:
    """A unit in any letter case and width, with or without brackets, or with a power of ten, as in ×10^4 N."""
    if len(text) >= 30:
        return None
    if not (scaled := _POWER_OF_TEN.fullmatch(plain(text).replace("−", "-").strip("()[] "))):
        return _UNITS.get(_spelling_key(text).strip("()[]【】〔〕<>"))
    power, unit = int(scaled[1]), _UNITS.get(_spelling_key(scaled[2]))
    if not scaled[2] and power < 0:  # a positive power with no unit may be a multiplier on a ratio, or on anything
        return Unit(f"10^{power}", "ratio", 10.0**power)
    return unit and Unit(f"10^{power} {unit.name}", unit.quantity, unit.factor * 10.0**power)


def units_of(quantity: str) -> tuple[Unit, ...]:
    """The units of a quantity, the stored one first."""
    return tuple(Unit(name, quantity, factor) for name, factor, _ in _TABLE.get(quantity, ()))
