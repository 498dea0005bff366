"""The columns of a table on a page: between its vertical rules, or where gaps run down through its rows."""

import statistics
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise

from calibrate.reader.pdf.regions import Region
from calibrate.reader.pdf.text import Line, Text, as_phrase


@dataclass(eq=False)
class Column:
    left: float
    right: float
    entries: dict[int, Text] = field(default_factory=dict)
    """The last text that it holds on each line, by the line's number."""

    @property
    def x(self) -> float:
        return (self.left + self.right) / 2

    def take(self, other: "Column") -> None:
        self.left, self.right = min(self.left, other.left), max(self.right, other.right)
        self.entries |= other.entries


def pieces_of(line: Line) -> Line:
    """A line's phrases, cut on both sides of each number. In a tight table, two cells are only a blank apart."""
    if len(line) == 1 and 3 * sum(word.is_number for word in line[0].words) <= len(line[0].words):
        return line  # a subheading, such as "Series of 1967"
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
        found = _joined(_from_gaps(below), above, below, is_ruled=len(edges) > 3)
        if len(edges) == 2 or len(found) > 1:
            columns += _with_headed(found, above, region)
        elif found or any(above) or right - left > 8:
            columns.append(Column(left + 1, right - 1))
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
    for is_one in (partial(_is_mostly_crossed, body=body), partial(_go_together, has_header=any(header))):
        result = columns[:1]
        for column in columns[1:]:
            if not _have_own_headings(result[-1], column, header) and (is_ruled or is_one(result[-1], column)):
                result[-1].take(column)
            else:
                result.append(column)
        for column in (columns := result):  # a text that lay over two columns may now be inside one
            inside = (
                (n, p) for n, line in enumerate(body) for p in line if column.left <= p.left and p.right <= column.right
            )
            column.entries = dict(inside)
    return columns


def _is_mostly_crossed(first: Column, second: Column, body: list[Line]) -> bool:
    """Whether more rows have a text across the gap between two columns than have one on each side of it.

    Between words, one such text is enough, since the gaps of justified lines may happen to line up.
    """
    gap = (first.right + second.left) / 2
    crossing = sum(len(line) > 2 and any(piece.left < gap < piece.right for piece in line) for line in body)
    are_words = not any(piece.is_number for column in (first, second) for piece in column.entries.values())
    return (crossing > 0 and are_words) or crossing > len(first.entries.keys() & second.entries.keys())


def _go_together(first: Column, second: Column, *, has_header: bool) -> bool:
    """Whether two columns are only a blank apart wherever a row has both, or are near and no row has both."""
    pairs = [(first.entries[line], second.entries[line]) for line in first.entries.keys() & second.entries.keys()]
    if not pairs:
        return second.left - first.right < 1.5 * statistics.mean(piece.size for piece in second.entries.values())
    if has_header and len(pairs) == len(second.entries) and not any(p.is_number for pair in pairs for p in pair):
        return True  # the words of a justified line may be far apart
    # Two numbers under one heading are a broken cell. Where there are no headings, they are two columns.
    are_numbers = sum(left.is_number and right.is_number for left, right in pairs) > len(pairs) / 2
    return all(is_tight(*pair) for pair in pairs) and (has_header or not are_numbers)


def _have_own_headings(first: Column, second: Column, header: list[Line]) -> bool:
    """Whether each of two neighbouring columns has a heading that does not reach over the other."""
    phrases = [phrase for line in header for phrase in line]

    def has_own(column: Column, other: Column) -> bool:
        return any(p.overlaps(column.left, column.right) and not p.overlaps(other.left, other.right) for p in phrases)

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
    stacks, headed = _stacks(header), set[Column]()
    strays = [stack for stack in stacks if not _touched(stack, columns)]
    for stack, (column,) in [(stack, own) for stack in stacks if len(own := _touched(stack, columns)) == 1]:
        if column not in headed:
            column.take(Column(stack.left, stack.right))
            headed.add(column)
    for stack in strays:
        before = [column for column in columns if column.x < stack.x][-1:]
        after = [column for column in columns if column.x >= stack.x][:1]
        # A heading may be set to the left, and its numbers to the right. The first column often has no heading.
        if unheaded := [c for c in (*before, *after) if c not in headed and (c in after or c is not columns[0])]:
            nearest = min(unheaded, key=lambda column: abs(column.x - stack.x))
            nearest.take(Column(stack.left, stack.right))
            headed.add(nearest)
        elif not (before and after and _heads_both(stack, (*before, *after), stacks, region)):
            headed.add(empty := Column(stack.left, stack.right))
            columns = sorted([*columns, empty], key=lambda column: column.left)
    return columns


def _stacks(header: list[Line]) -> list[Column]:
    """The headings that stand one above another, from the lowest up. One that is over several stacks joins none."""
    stacks: list[Column] = []
    for number, line in reversed(list(enumerate(header))):
        for phrase in line:
            own = Column(phrase.left, phrase.right, {number: phrase})
            if not (touched := _touched(own, stacks)):
                stacks.append(own)
            elif len(touched) == 1:
                touched[0].take(own)
    return stacks


def _touched(stack: Column, columns: Iterable[Column]) -> list[Column]:
    return [column for column in columns if stack.left < column.right and column.left < stack.right]


def _heads_both(stack: Column, pair: tuple[Column, ...], stacks: list[Column], region: Region) -> bool:
    """Whether a heading between two columns is that of both, and not that of an empty column between them."""
    lowest = stack.entries[max(stack.entries)]
    is_underlined = any(
        0 < rule.position - lowest.y < 1.5 * lowest.size
        and all(rule.covers(column.x) for column in pair)
        and rule.length < 0.9 * (region.right - region.left)
        for rule in region.horizontal
    )
    beside = [other for column in pair for other in _touched(column, stacks)]
    return is_underlined or (len(beside) > 1 and all(min(other.entries) > max(stack.entries) for other in beside))
