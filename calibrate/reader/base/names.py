"""The names by which a formula reads the columns of a custom table."""

import keyword
import re
import unicodedata
from collections.abc import Container, Iterable

_CASE_SUFFIX = " #2"
_UNIT = re.compile(r"(?<=\S)\s*([(\[（][^()]*[)\]）]|/%)$")


def formula_name(header: str) -> str:
    """A header without its unit, as a name that an expression can hold: `fc,new` is `fc_new`."""
    if header.endswith(_CASE_SUFFIX) and header.removesuffix(_CASE_SUFFIX).isidentifier():
        return header.removesuffix(_CASE_SUFFIX)
    text = re.sub(r"\b(?:f['’′`]c|fc['’′`])", "fc", unicodedata.normalize("NFKC", header))
    name = re.sub(r"[\W_]+", "_", re.sub("['’′]", "_prime_", text)).strip("_") if not text.isidentifier() else text
    if not name.isidentifier():
        name = f"x_{name}" if f"x_{name}".isidentifier() else "x"
    return f"{name}_" if keyword.iskeyword(name) or name in ("pi", "bias") else name


def stored_name(name: str, taken: Container[str], taken_in_any_case: Container[str]) -> str:
    """A column name that is free in any letter case, since the store cannot tell D from d.

    The second of such a pair is kept as `D #2`, which a formula still calls D. `taken_in_any_case` is in lower case.
    """
    if name.lower() not in taken_in_any_case:
        return name
    if name not in taken and f"{name}{_CASE_SUFFIX}".lower() not in taken_in_any_case:
        return name + _CASE_SUFFIX
    return next(f"{name}_{n}" for n in range(2, 1000) if f"{name}_{n}".lower() not in taken_in_any_case)


def column_named(name: str, columns: Iterable[str]) -> str:
    """The column that a name in a formula refers to. The column's header may have a unit after the name."""
    matches = [column for column in columns if name in (column, name_in_formula(column))]
    return matches[0] if len(matches) == 1 else name


def name_in_formula(column: str) -> str:
    """A stored column's name as a formula writes it: `Vf (%)` is Vf."""
    return column if column.isidentifier() else formula_name(_UNIT.sub("", column))


def unit_in_header(column: str) -> str:
    """What `name_in_formula` leaves off a column's name, without its brackets."""
    match = _UNIT.search(column)
    return match[1].strip("()[]（）/ ") if match else ""
