"""The leading apostrophe that keeps text as text in a CSV file, for a spreadsheet and for the reader."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from calibrate.reader.base.cells import NONE, NOT_KNOWN

MARK = "'"
_VALUE = r"(?i:[-+−]?[\p{Nd}.,．， \x{a0}\x{202f}]*\p{Nd}[.,]?(?:e[-+]?[0-9]+)?|true|false|[-+]?inf)$"
_FORMULA = r"[=+\-@'\t\r]"
DITTOS = ("〃", "同上", "″", '"', "ditto", "Ditto", "do.")
_DITTO = "|".join(map(re.escape, DITTOS))


def marked_dittos(text: pa.Array) -> pa.Array:
    """Put an apostrophe before a name that looks like a ditto mark, so that it is not read as the cell above."""
    return pc.replace_substring_regex(text, f"^({MARK}*(?:{_DITTO}))$", MARK + r"\1")


def unmarked_dittos(text: pa.Array) -> pa.Array:
    if not pc.any(pc.starts_with(text, MARK)).as_py():
        return text
    return pc.replace_substring_regex(text, f"^{MARK}({MARK}*(?:{_DITTO}))$", r"\1")


def value_like(text: pa.Array) -> pa.Array:
    """Which cells could be taken for a number or a truth value."""
    return pc.match_substring_regex(text, f"^{_VALUE}")


def all_values(text: pa.Array) -> bool:
    """Whether a column has cells that look like numbers or truth values, and otherwise only dashes and the like."""
    values = value_like(text)
    others = pc.utf8_lower(pc.unique(text.filter(pc.invert(values))))
    words = pc.is_in(others, pa.array(sorted(NOT_KNOWN), others.type))
    blanks = pc.or_(words, pc.match_substring_regex(others, f"^(?:{NONE.pattern})$"))
    return bool(pc.any(values).as_py()) and pc.all(blanks, min_count=0).as_py()


def escaped(text: pa.Array, *, values_too: bool) -> pa.Array:
    """Put an apostrophe before text that a spreadsheet would run as a formula and, with `values_too`, a number."""
    needs_mark = pc.match_substring_regex(text, f"^(?:{_FORMULA}|{_VALUE})" if values_too else f"^{_FORMULA}")
    return pc.if_else(needs_mark, pc.utf8_replace_slice(text, 0, 0, MARK), text)


def unescaped(text: pa.Array) -> pa.Array:
    if not pc.any(pc.starts_with(text, MARK)).as_py():
        return text
    marked = pc.match_substring_regex(text, f"^{MARK}(?:{_FORMULA}|{_VALUE})")
    return pc.if_else(marked, pc.utf8_slice_codeunits(text, 1), text)
