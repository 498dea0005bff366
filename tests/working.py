"""Checking a printed line of working as a reader with a calculator would."""

import re

import numpy as np

_NUMBER = re.compile(r"(?<![\w.])\d+(?:\.\d+)?(?:e[-+]\d+)?")
_UNIT = re.compile(r" (kN|N·mm|N/mm|N|mm²|mm|%|°)$")
_SIGNS = str.maketrans({"·": "*", "−": "-", "^": "**", "²": "**2", "√": "sqrt", "≥": ">=", "≤": "<="})
_NAMES = {name: getattr(np, name) for name in ("sqrt", "cbrt", "exp", "log", "sin", "cos", "tan", "radians")}
_NAMES |= {"π": np.pi, "inf": np.inf, "number": np.float64, "atan": lambda x: np.degrees(np.arctan(x))}


def calculated(text, column):
    """The value of a text that holds only numbers; None if it has a symbol or a word."""
    code = re.sub(r" for a column, (.*) for a beam", rf" if {column} else (\1)", text).replace("∞", "inf")
    code = re.sub(r"√([\d.]+|π)", r"√(\1)", code)
    code = re.sub(r"([\d.]+)°", r"radians(\1)", code).translate(_SIGNS)
    code = _NUMBER.sub(lambda found: f"number({found[0]})", code)
    try:
        with np.errstate(all="ignore"):
            return float(eval(code, dict(_NAMES)))
    except (NameError, SyntaxError):
        return None


def check_line(line, column=False):
    """Asserts that all parts of a line that are numbers agree, to their printed digits. Returns their count."""
    if line.startswith("since "):
        assert calculated(line.removesuffix(":").rpartition(", ")[2], column) == 1, line
        return 1
    symbol, *parts = _UNIT.sub("", line).split(" = ")
    assert "n/a" not in line and "{" not in line, line
    values = [value for part in parts if (value := calculated(part, column)) is not None]
    assert values or re.fullmatch(r"\w = \w", line), f"a line with no result: {line}"
    if symbol == "V" and line.endswith("kN"):
        values[-1] *= 1000
    largest = max((float(number) for number in _NUMBER.findall(" ".join(parts))), default=0)
    for value in values[:-1]:
        # A result of four digits is within 5e-4. A difference of near numbers carries their rounding as well.
        slack = 2e-5 * largest if "−" in line else 0
        assert np.isclose(value, values[-1], rtol=6e-4, atol=min(slack, 2e-3 * abs(value)) + 1e-5 * ("−" in line)), line
    return len(values)
