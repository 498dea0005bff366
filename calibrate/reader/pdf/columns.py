"""The columns of a table on a page: between its vertical rules, or where gaps run down through its rows."""

import statistics
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from calibrate.reader.pdf.regions import Region
from calibrate.reader.pdf.text import Line, Text, as_phrase


@dataclass(eq=False)
class Column:
    left: float
    right: float
    entries: dict[int, Text] = field(default_factory=dict)
    """The last text that it holds on each line of the body, by the line's number."""

    @property
    def x(self) -> float:
        return (self.left + self.right) / 2

    def take(self, other: "Column") -> None:
        self.left, self.right = min(self.left, other.left), max(self.right, other.right)
        self.entries |= other.entries


def pieces_of(line: Line) -> Line:
    """A line's phrases, cut on both sides of each number. In a tight table, two cells are only a blank apart."""
    pieces: Line = []
    for phrase in line:
        groups = [[phrase.words[0]]]
        for before, word in pairwise(phrase.words):
            if before.is_number or word.is_number:
                groups.append([])
            groups[-1].append(word)
        pieces += map(as_phrase, groups)
    return pieces


def is_tight(first: Text, second: Text) -> bool:
    """Whether two texts on one line are no further apart than two words are."""
    return second.left - first.right < 0.62 * max(first.size, second.size)


def find_columns(region: Region, header: list[Line], body: list[Line]) -> list[Column]:
    """The columns from left to right. `body` has been cut by `pieces_of`."""
    edges, columns = [region.left - 5, *rule_positions(region), region.right + 5], []
    for left, right in pairwise(edges):
        above, below = (
            [[p for p in line if left - 1 < p.left and p.right < right + 1] for line in lines]
            for lines in (header, body)
        )
        found = _with_headed(_joined(_from_gaps(below), above, below, is_ruled=len(edges) > 3), above, region)
        if len(edges) > 2 and len(found) <= 1 and (found or right - left > 8):
            found = [Column(left + 1, right - 1)]
        columns += found
    return columns


def rule_positions(region: Region) -> list[float]:
    """The x of each vertical rule. A double rule counts once."""
    positions: list[float] = []
    for rule in region.vertical:
        if not positions or rule.position - positions[-1] > 3.5:
            positions.append(rule.position)
    return positions


def _from_gaps(body: list[Line]) -> list[Column]:
    """Columns from the body alone. The fullest lines come first, so that a text over several columns is known."""
    columns: list[Column] = []
    for number in sorted(range(len(body)), key=lambda number: -len(body[number])):
        for piece in body[number]:
            touched = [column for column in columns if piece.overlaps(column.left, column.right)]
            if not touched:
                columns.append(Column(piece.left, piece.right, {number: piece}))
            elif len(touched) == 1 and (len(body[number]) > 1 or piece.is_number):  # a subheading widens nothing
                touched[0].take(Column(piece.left, piece.right, {number: piece}))
    return sorted(columns, key=lambda column: column.left)


def _joined(columns: list[Column], header: list[Line], body: list[Line], *, is_ruled: bool) -> list[Column]:
    """Join the neighbours that are parts of one column, such as "No." and "3", or dashes beside numbers."""
    result = columns[:1]
    for column in columns[1:]:
        before = result[-1]
        pairs = [(before.entries[line], column.entries[line]) for line in before.entries.keys() & column.entries.keys()]
        gap = (before.right + column.left) / 2
        crossing = sum(len(line) > 2 and any(piece.left < gap < piece.right for piece in line) for line in body)
        if _have_own_headings(before, column, header):
            is_one = False
        elif is_ruled or crossing > len(pairs):
            is_one = True
        elif pairs:
            are_numbers = all(first.is_number and second.is_number for first, second in pairs)
            is_one = all(is_tight(*pair) for pair in pairs) and (any(header) or not are_numbers)
        else:
            is_one = column.left - before.right < 1.5 * statistics.mean(p.size for p in column.entries.values())
        if is_one:
            before.take(column)
        else:
            result.append(column)
    return result


def _have_own_headings(first: Column, second: Column, header: list[Line]) -> bool:
    """Whether each of two neighbouring columns has a heading that does not reach over the other."""
    phrases = [phrase for line in header for phrase in line]

    def has_own(column: Column, other: Column) -> bool:
        # A heading may be set to the left or the middle, and its numbers to the right.
        near = (p for p in phrases if p.overlaps(column.left - p.size, column.right + p.size))
        return any(not p.overlaps(other.left, other.right) and abs(p.x - column.x) < abs(p.x - other.x) for p in near)

    is_parted = any(
        left.x < second.left
        and right.x > first.right
        and left.right > first.left
        and right.left < second.right
        and first.left < (left.right + right.left) / 2 < second.right
        for line in header
        for left, right in pairwise(line)
    )
    return is_parted or (has_own(first, second) and has_own(second, first))


def _with_headed(columns: list[Column], header: list[Line], region: Region) -> list[Column]:
    """The columns, widened to their own headings, and with those that have a heading and nothing below it."""
    headed: set[Column] = set()
    for line in reversed(header):
        strays = []
        for phrase in line:
            touched = [column for column in columns if phrase.overlaps(column.left, column.right)]
            if len(touched) == 1 and touched[0] not in headed:
                touched[0].take(Column(phrase.left, phrase.right))
            headed.update(touched)
            strays += [] if touched else [phrase]
        for phrase in strays:
            if neighbour := next(_unheaded_neighbours(phrase, columns, headed), None):
                neighbour.take(Column(phrase.left, phrase.right))
                headed.add(neighbour)
            elif not _heads_a_group(phrase, line, columns, region):
                headed.add(empty := Column(phrase.left, phrase.right))
                columns = sorted([*columns, empty], key=lambda column: column.left)
    return columns


def _unheaded_neighbours(phrase: Text, columns: list[Column], headed: set[Column]) -> Iterator[Column]:
    """The columns next to a heading that have none, the nearer first. The first column often needs none."""
    before = [column for column in columns[1:] if column.right <= phrase.left][-1:]
    after = [column for column in columns if column.left >= phrase.right][:1]
    return iter(sorted({*before, *after} - headed, key=lambda column: abs(column.x - phrase.x)))


def _heads_a_group(phrase: Text, line: Line, columns: list[Column], region: Region) -> bool:
    """Whether a heading between two columns is that of both, and not that of an empty column."""
    before = [column for column in columns if column.right <= phrase.left]
    after = [column for column in columns if column.left >= phrase.right]
    if not (before and after):
        return False
    is_underlined = any(
        0 < rule.position - phrase.y < 1.5 * phrase.size
        and rule.covers(phrase.x)
        and rule.length < 0.9 * (region.right - region.left)
        for rule in region.horizontal
    )
    has_room = min(phrase.left - before[-1].right, after[0].left - phrase.right) > 0.45 * phrase.size
    return is_underlined or not has_room or (len(line) < len(columns) / 4 and phrase.y < region.lines[0][0].y + 1)
