"""Text that was copied from a paper, in which blanks part the cells and also the words of a header."""

import re
import unicodedata
from collections import Counter
from functools import cache

from calibrate.reader.base import limits
from calibrate.reader.base.cells import plain
from calibrate.reader.base.grid import Grid
from calibrate.reader.base.targets import TARGETS
from calibrate.reader.base.units import PURE, find_unit
from calibrate.reader.headers.header import count_known, parse_cell
from calibrate.reader.headers.layout import is_unit_row
from calibrate.reader.headers.turning import runs_across
from calibrate.reader.pdf.cells import Cell, Part, part_of
from calibrate.reader.pdf.regions import CAPTION, find_regions
from calibrate.reader.pdf.tables import Table, as_grid, in_rows
from calibrate.reader.pdf.text import frames_of
from calibrate.statements import Statement

_MOST_LINES = 2000
_LONGEST_HEADER = 8  # words
_WORD = re.compile(r"(?:Nos?\. )?[^\s(\[（]\S*|[(\[（][^()\[\]（）]*[)\]）]\S*|\S+")
_NUMBER = re.compile(r"[-+−]?[\d.,]*\d\**")


def read_pasted(text: str) -> Grid | None:
    """The table in such a text, or None unless at least three of its headers are known."""
    lines = text.expandtabs().splitlines() if len(text) < 200 * _MOST_LINES else []
    if len(lines) > _MOST_LINES or max(map(len, lines), default=0) > 10 * limits.COLUMNS:
        return None
    rows = [line for line in lines if _count_numbers(_WORD.findall(line)) >= 2]
    is_aligned = sum("  " in line.strip() for line in rows) > len(rows) / 2
    for read in (_by_position, _by_words) if is_aligned else (_by_words,) if rows else ():
        if (part := read(lines)) and (part := in_rows(part)) and (table := Table((part,))).known_headers >= 3:
            grid = as_grid(table, None)
            grid.warnings.append(Statement("pasted-headers", headers=" | ".join(map(" ".join, part.headers))))
            return grid
    return None


def _count_numbers(words: list[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(plain(word))) for word in words)


def _by_position(lines: list[str]) -> Part | None:
    """Read text whose columns line up, as a page of a PDF is read. Each letter is 6 wide and each line 12 high."""
    letters = []
    for number, line in enumerate(line for line in lines if not re.fullmatch(r"[-=_─ ]+", line)):
        x = 0
        for letter in line:
            width = 12 if unicodedata.east_asian_width(letter) in "WF" else 6
            letters.append((letter, "", 0, x, -12 * number, width, 10))
            x += width
    regions = find_regions(frames_of({"letters": letters, "rules": []})[0])
    if len(regions) != 1:  # a second region would be rows that are left out in silence
        return None
    part = part_of(regions[0], 0, 0, ())
    # Columns may only seem to line up. Then cells are cut otherwise than at wide gaps, or a short row ends early.
    written = {tuple(re.split(r"\s{2,}", line.strip())) for line in lines}
    is_aligned = all(row[-1].text and tuple(cell.text for cell in row if cell.text) in written for row in part.rows)
    return part if is_aligned else None


def _by_words(lines: list[str]) -> Part | None:
    """Read rows that have the same number of words, under headers that may have any number."""
    caption = next((line for line in lines if CAPTION.match(line.strip())), "")
    words = [_WORD.findall(line) for line in lines if line.strip() and line is not caption]
    numeric = [number for number, row in enumerate(words) if _count_numbers(row) >= 2]
    if not numeric:
        return None
    labels = [" ".join(word for word in row if not _NUMBER.fullmatch(word)) for row in words[numeric[0] :]]
    if runs_across([[label] for label in labels], {}):
        width = Counter(_count_numbers(words[number]) for number in numeric).most_common(1)[0][0]
        body = [[" ".join(row[:-width]), *row[-width:]] for row in words[: numeric[-1] + 1]]
        is_whole = all(len(row) == width + 1 and not _count_numbers(row[0].split()[-1:]) for row in body)
        # Where a row is short of a value, a word of its label has taken that value's place.
        is_whole &= all(
            _count_numbers(row[1:2]) or row[1] in "-–—" or not _count_numbers(row[1:]) for row in body if len(row) > 1
        )
        return Part(0, 0, caption, [[]] * (width + 1), _cells(body), is_across=True) if is_whole else None
    body = words[numeric[0] : numeric[-1] + 1]
    if len({len(row) for row in body}) > 1 or not (headers := _headers(words[: numeric[0]], body)):
        return None
    return Part(0, 0, caption, [[header] for header in headers], _cells(body))


def _cells(rows: list[list[str]]) -> list[list[Cell]]:
    return [list(map(Cell, row)) for row in rows]


def _headers(lines: list[list[str]], body: list[list[str]]) -> list[str] | None:
    """The words above the rows as a header for each column. A last line of units may leave out those with none."""
    count, are_numbers = len(body[0]), [bool(_count_numbers(list(cells))) for cells in zip(*body, strict=True)]
    units = lines[-1] if len(lines) > 1 and len(lines[-1]) > 1 and is_unit_row(lines[-1]) else []
    words = [word for line in (lines[:-1] if units else lines) for word in line]
    headers = _split(words, are_numbers) if count <= len(words) <= min(4 * count, 300) else None
    if not (headers and units):
        return headers
    found = [unit for unit in map(find_unit, units) if unit]
    takers = [n for n, header in enumerate(headers) if len(units) == count or _takes_a_unit(header, len(units) < count)]
    if len(takers) != len(units):
        takers = [n for n, header in enumerate(headers) if _takes_a_unit(header, False)]
    if len(takers) != len(units) or len(found) != len(units):
        return None
    by_place = {n: unit.strip("()[]（）") for n, unit in zip(takers, units, strict=True) if find_unit(unit) != PURE}
    return [f"{header} ({by_place[n]})" if n in by_place else header for n, header in enumerate(headers)]


def _takes_a_unit(header: str, needs_one: bool) -> bool:
    """Whether a header is of a quantity. With `needs_one`, a ratio such as a/d does not count, but per cent does."""
    targets = [TARGETS.get(sense.target) for sense in parse_cell(header).senses]
    if any(target and not target.numeric for target in targets):
        return False
    return not (needs_one and "/" in header)


def _split(words: list[str], are_numbers: list[bool]) -> list[str] | None:
    """The one best way to cut words into the headers of columns, which hold numbers or not. None if two are as good.

    Each known header scores 1, or half if it means the same as the one before, as a symbol after its words does.
    That of a quantity scores nothing over a column of text. Several words make a header only if it is known, or is
    one word with its unit.
    """

    @cache
    def best(start: int, left: int, before: frozenset[str]) -> tuple[float, int, tuple[str, ...]]:
        """The top score for the words from `start` in `left` headers, how many ways reach it, and one of them."""
        if not left or start == len(words):
            return (0, 1, ()) if not left and start == len(words) else (-1e9, 0, ())
        ways = []
        for stop in range(start + 1, min(start + _LONGEST_HEADER, len(words)) + 1):
            own, header = words[start:stop], " ".join(words[start:stop])
            is_known = count_known([header], {})
            if own[0][0] not in "([（" and (is_known or len(own) == 1 or (len(own) == 2 and own[1][0] in "([（")):
                targets = frozenset(sense.target for sense in parse_cell(header).senses)
                score, number, rest = best(stop, left - 1, targets)
                fits = are_numbers[-left] or not _takes_a_unit(header, False)
                ways.append((score + (is_known and fits) - bool(targets & before) / 2, number, (header, *rest)))
        top = max(ways, default=(-1e9, 0, ()))
        return top[0], sum(number for score, number, _ in ways if score == top[0]), top[2]

    score, ways, headers = best(0, len(are_numbers), frozenset())
    return list(headers) if ways == 1 and score >= 0 else None
