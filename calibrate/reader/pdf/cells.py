"""One page's part of a table as cells: its stacked headers, its rows, and the values that serve several rows."""

import re
import statistics
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import NamedTuple

from calibrate.reader.base.units import find_unit
from calibrate.reader.headers.layout import is_unit_row
from calibrate.reader.headers.turning import runs_across
from calibrate.reader.pdf.columns import Column, find_columns, is_tight, pieces_of, rule_positions
from calibrate.reader.pdf.regions import Region, is_data
from calibrate.reader.pdf.text import Line, Rule, Text, join_texts, lines_of

_THOUSANDS = re.compile(r"[-−]?[1-9]\d?( \d{3})+([.,]\d+)?")


class Cell(NamedTuple):
    text: str = ""
    is_broken: bool = False
    """Whether a number was split or ran into another, so that its value is not known."""
    is_spread: bool = False
    """Whether it was printed once in the middle of several rows, with no rule to show that it serves them all."""


@dataclass(frozen=True)
class Part:
    """The part of a table that stands in one place."""

    page: int
    direction: int
    caption: str
    headers: list[list[str]]
    """The headings above each column, top first. They are empty where a table goes on without its header."""
    rows: list[list[Cell]]
    spans: list[tuple[float, float]] = field(default_factory=list)
    """The left and right of each column, from the table's left edge."""
    is_across: bool = False
    """Whether each specimen has a column. The headers are then in the first cells of `rows`."""
    ends_on: int = 0
    """The next page, if a part whose specimens run across goes on there."""

    @property
    def last_page(self) -> int:
        return self.ends_on or self.page


@dataclass(frozen=True)
class _Entry:
    """A text in the body, with the first and last column that it stands in."""

    piece: Text
    first: int
    last: int
    is_broken: bool = False


def part_of(region: Region, page: int, direction: int, upended: Sequence[Text]) -> Part:
    """`upended` are the phrases that stand at right angles to the table, as narrow columns' headings do."""
    is_across = runs_across([[phrase.text for phrase in line] for line in region.lines], {})
    count = 0 if is_across else _count_header_lines(region)
    body = [pieces_of(line) for line in region.lines[count:]]
    top = _header_top(region)
    inside = [p for p in upended if region.left < p.x < region.right and top < p.y < body[0][0].y - body[0][0].size]
    phrases, bars = _with_fractions([*(phrase for line in region.lines[:count] for phrase in line), *inside], region)
    header = lines_of(phrases)
    columns = find_columns(region, header, body)
    rules = [rule for rule in region.horizontal if rule not in bars]
    usual_rules = _usual_rules(region)
    entries = [list(_entries(line, columns, region, usual_rules)) for line in body]
    rows = _rows(entries, columns, rules, is_across=is_across)
    spans = [(column.left - region.left, column.right - region.left) for column in columns]
    return Part(page, direction, region.caption, _headers(header, columns, region, rules), rows, spans, is_across)


def _count_header_lines(region: Region) -> int:
    """The header ends at the last long rule above the first row of numbers, or else just above that row."""
    lines, width = region.lines, region.right - region.left
    first_row = next(number for number, line in enumerate(lines) if is_data(line))
    rules = [rule.position for rule in region.horizontal if rule.length > 0.9 * width]
    ends = [n for n in range(1, first_row + 1) if any(lines[n - 1][0].y < y < lines[n][0].y for y in rules)]
    # A subheading between two rules, such as the name of a series, belongs to the body.
    while len(ends) > 1 and ends[-1] - ends[-2] == 1 and len(lines[ends[-2]]) == 1:
        ends.pop()
    count = ends[-1] if ends else first_row
    while count < first_row and is_unit_row([phrase.text for phrase in lines[count]]):
        count += 1
    # Where a table goes on without its header, the page may begin with a subheading or the end of a wrapped cell.
    return count if sum(len(p.words) for line in lines[:count] for p in line) > len(lines[first_row]) / 3 else 0


def _header_top(region: Region) -> float:
    """The y of the top rule, which may be far above the first upright line."""
    starts = (rule.start for rule in region.vertical)
    return min([region.top - 3 * region.lines[0][0].size, *starts])


def _with_fractions(phrases: list[Text], region: Region) -> tuple[list[Text], list[Rule]]:
    """The header's phrases, with a fraction such as Vtest over Vcalc as one phrase, and the bars of those fractions."""
    bars = []
    for rule in region.horizontal:
        near = [
            p
            for p in phrases
            if rule.start - 1.5 < p.left and p.right < rule.end + 1.5 and abs(p.y - rule.position) < p.size
        ]
        above, below = ([p for p in near if (p.y < rule.position) == is_above] for is_above in (True, False))
        if len(above) == len(below) == 1 and rule.length < max(p.right - p.left for p in near) + 0.6 * near[0].size:
            size = above[0].size
            fraction = Text(f"{above[0].text}/{below[0].text}", rule.start, rule.end, rule.position + 0.3 * size, size)
            phrases = [*(phrase for phrase in phrases if phrase not in near), fraction]
            bars.append(rule)
    return phrases, bars


def _usual_rules(region: Region) -> list[float]:
    """The x of the vertical rules that pass through much of the body. Where one stops, the cells are merged."""
    heights = [line[0].y for line in region.lines if is_data(line)]
    return [
        x
        for x in rule_positions(region)
        if sum(any(abs(rule.position - x) < 4 and rule.covers(y) for rule in region.vertical) for y in heights)
        >= 0.15 * len(heights)
    ]


def _ruled_cell(text: Text, columns: list[Column], region: Region) -> tuple[list[int], float, float]:
    """The columns between the vertical rules on either side of a text, and the x of those rules."""
    here = [rule.position for rule in region.vertical if rule.covers(text.y)]
    left = max((x for x in here if x < text.x), default=region.left - 9)
    right = min((x for x in here if x >= text.x), default=region.right + 9)
    return [number for number, column in enumerate(columns) if left < column.x < right], left, right


def _are_parted_elsewhere(numbers: list[int], columns: list[Column], rules: list[float]) -> bool:
    return all(any(columns[a].x < x < columns[b].x for x in rules) for a, b in pairwise(numbers))


def _under(text: Text, columns: list[Column]) -> list[int]:
    """The columns that a text stands over, or else the nearest."""
    touched = [number for number, column in enumerate(columns) if text.overlaps(column.left, column.right)]
    return touched or [min(range(len(columns)), key=lambda number: abs(columns[number].x - text.x))]


def _entries(line: Line, columns: list[Column], region: Region, usual_rules: list[float]) -> Iterator[_Entry]:
    """Give each text of a line its columns. A number that crosses into the next column is broken in both."""
    for piece in line:
        cell, left, right = _ruled_cell(piece, columns, region)
        others = [other for other in line if left < other.x < right]
        is_alone = all(is_tight(*pair) for pair in pairwise(others))
        crosses_rule = piece.left < left - 1 or piece.right > right + 1
        if len(cell) > 1 and is_alone and not crosses_rule and _are_parted_elsewhere(cell, columns, usual_rules):
            yield _Entry(piece, cell[0], cell[-1])
        elif len(touched := _under(piece, columns)) > 1 and re.fullmatch(r"[-−\d.,]+", piece.text):
            yield _Entry(piece, touched[0], touched[-1], is_broken=True)
        else:
            yield _Entry(piece, touched[0], touched[0])


def _headers(header: list[Line], columns: list[Column], region: Region, rules: list[Rule]) -> list[list[str]]:
    """The headings of each column. Lines make one heading, until a rule or a heading of other columns parts them."""
    stacks: list[list[tuple[tuple[int, ...], int, str]]] = [[] for _ in columns]
    for line in header:
        has_units = is_unit_row([phrase.text for phrase in line])
        for phrase in line:
            is_bare_unit = has_units and find_unit(phrase.text) and phrase.text[0] not in "([（"
            span = tuple(_headed_columns(phrase, line, columns, region, rules))
            for number in span:
                tier = sum(rule.position < phrase.y and rule.covers(columns[number].x) for rule in rules)
                stacks[number].append((span, tier, f"({phrase.text})" if is_bare_unit else phrase.text))
    return [
        [_join_lines([text for *_, text in group]) for _, group in groupby(stack, lambda entry: entry[:2])]
        for stack in stacks
    ]


def _headed_columns(phrase: Text, line: Line, columns: list[Column], region: Region, rules: list[Rule]) -> list[int]:
    """The columns that a heading serves: those of its ruled cell, those of a short rule below it, or those under it."""
    cell, left, right = _ruled_cell(phrase, columns, region)
    if region.vertical and sum(left < other.x < right for other in line) == 1 and cell:
        is_centred = abs(phrase.x - (max(left, region.left) + min(right, region.right)) / 2) < phrase.size
        if is_centred or _are_parted_elsewhere(cell, columns, _usual_rules(region)):
            return cell
    below = [rule for rule in rules if 0 < rule.position - phrase.y < 2.6 * phrase.size and rule.covers(phrase.x)]
    if below and below[0].length < 0.95 * (region.right - region.left) and not region.vertical:
        stretch = _stretch_under(phrase, [other for other in line if below[0].covers(other.x)], below[0])
        if stretch and (group := [number for number, column in enumerate(columns) if stretch.covers(column.x)]):
            return group
    touched = [number for number, column in enumerate(columns) if phrase.overlaps(column.left, column.right)]
    after = bisect([column.x for column in columns], phrase.x)
    return touched or [number for number in (after - 1, after) if 0 <= number < len(columns)]


def _stretch_under(phrase: Text, phrases: Line, rule: Rule) -> Rule | None:
    """The part of a short rule that one heading has. Where the rules of several meet, each is centred on its own."""
    if len(phrases) == 1:
        return rule
    edges = [rule.start]
    for other in phrases:
        edges.append(2 * other.x - edges[-1])
    place = phrases.index(phrase)
    return Rule(rule.position, *edges[place : place + 2]) if abs(edges[-1] - rule.end) < phrase.size else None


def _join_lines(texts: list[str]) -> str:
    """Lines as one text. A word that a hyphen broke at the end of a line is mended."""
    whole = texts[0]
    for text in texts[1:]:
        if re.search(r"[a-z]{2}[-‐]$", whole) and text[:1].islower():
            # The hyphen stays in a name such as both-tip, whose first half is a word of its own.
            whole = (whole if re.search(r"(?i)\b(both|shear|flexure|post|pre|non)[-‐]$", whole) else whole[:-1]) + text
        else:
            whole = whole + text if whole[-1] in "-/" and whole[-2:-1].isalnum() else join_texts([whole, text])
    return whole


def _rows(
    entries: list[list[_Entry]], columns: list[Column], rules: list[Rule], *, is_across: bool
) -> list[list[Cell]]:
    """The cells of the body, from the entries of each of its lines."""
    cuts = [_cuts(column, rules) for column in columns]
    key = _key_column(entries, len(columns))
    heights, subheadings = _row_heights(entries, key, cuts[key])
    by_column: list[list[_Entry]] = [[] for _ in columns]
    for entry in (entry for line in entries if line not in subheadings for entry in line):
        for number in range(entry.first, entry.last + 1):
            by_column[number].append(entry)
    filled = (
        _column_cells(own, heights, cuts[key], own_cuts, is_across=is_across)
        for own, own_cuts in zip(by_column, cuts, strict=True)
    )
    rows = {y: list(cells) for y, cells in zip(heights, zip(*filled, strict=True), strict=True)}
    for y, row in rows.items() if is_across else ():
        _spread_across(row, [entry.piece for line in entries for entry in line if abs(entry.piece.y - y) < 2], columns)
    for line in subheadings:
        rows[line[0].piece.y] = [Cell(join_texts(entry.piece.text for entry in line)), *[Cell()] * (len(columns) - 1)]
    return [rows[y] for y in sorted(rows)]


def _cuts(column: Column, rules: list[Rule]) -> list[float]:
    """The y of the rules that cross a column. An underline is no wider than its text, and does not count."""
    widest = max(
        (piece.right - piece.left for piece in column.entries.values()), default=0.8 * (column.right - column.left) - 6
    )
    return [rule.position for rule in rules if rule.covers(column.x) and rule.length > widest + 2]


def _key_column(entries: list[list[_Entry]], count: int) -> int:
    """Of the first three columns, the one with the most different texts beside numbers. It usually has the names."""
    texts: list[set[str]] = [set() for _ in range(min(3, count))]
    for line in entries:
        for number, found in enumerate(texts):
            own = [entry.piece.text for entry in line if entry.first == entry.last == number]
            if own and any(entry.piece.is_number and entry.first > number for entry in line):
                found.add(" ".join(own))
    return max(range(len(texts)), key=lambda number: len(texts[number]))


def _row_heights(entries: list[list[_Entry]], key: int, cuts: list[float]) -> tuple[list[float], list[list[_Entry]]]:
    """The y of each row, and the lines that are subheadings. Other lines go on with the cells of a row."""
    named = [line for line in entries if any(entry.first == entry.last == key for entry in line)]
    counts = [len({entry.first for entry in line}) for line in entries]
    full = [line for line, count in zip(entries, counts, strict=True) if count > 0.6 * max(counts)]
    anchors = [line for line in named if line in full or any(e.piece.is_number and e.first != key for e in line)]
    bands = defaultdict(list)
    for line in entries:
        bands[bisect(cuts, line[0].piece.y)].append(line)
    anchor_counts = [sum(line in anchors for line in lines) for lines in bands.values()]
    has_rule_for_each = len(bands) > 2 and sum(count <= 1 for count in anchor_counts) >= 0.7 * len(bands)
    heights, subheadings = [], []
    for (band, lines), anchor_count in zip(bands.items(), anchor_counts, strict=True):
        if has_rule_for_each and anchor_count <= 1 and not _is_subheading(lines[0], lines, key):
            is_enclosed = 0 < band < len(cuts)
            heights.append(
                (cuts[band - 1] + cuts[band]) / 2 if is_enclosed else statistics.mean(line[0].piece.y for line in lines)
            )
            continue
        found = [line[0].piece.y for line in lines if line in anchors]
        for line in lines:
            y, size = line[0].piece.y, line[0].piece.size
            is_clear = all(abs(y - other) > 0.95 * size for other in found)
            if is_clear and line in full and sum(entry.piece.is_number for entry in line) >= 2:
                found.append(y)
            elif is_clear and _is_subheading(line, lines, key):
                subheadings.append(line)
        heights += found or [line[0].piece.y for line in lines if line not in subheadings][:1]
    return sorted(heights) or [entries[0][0].piece.y], subheadings


def _is_subheading(line: list[_Entry], band: list[list[_Entry]], key: int) -> bool:
    """Whether a line is a text of its own across the table, such as the name of a series, and no part of a cell."""
    pieces = [entry.piece for entry in line]
    if not all(is_tight(*pair) for pair in pairwise(pieces)) or (len(pieces) == 1 and pieces[0].is_number):
        return False
    if len(band) == 1:
        return line[0].last > key or line[0].first <= key
    gaps = [below[0].piece.y - above[0].piece.y for above, below in pairwise(band)]
    place = band.index(line)
    # The second line of a name stands closer to the first than two rows do.
    is_apart = min(gaps[max(place - 1, 0) : place + 1]) > 0.93 * statistics.median_high(gaps)
    return is_apart and (line[0].first == 0 or not place) and len(band) > 2 and place < len(band) - 1


def _column_cells(
    entries: list[_Entry], heights: list[float], key_cuts: list[float], cuts: list[float], *, is_across: bool
) -> list[Cell]:
    """One column's cell in each row. The column's own rules part it into boxes, each of which has one row or more."""
    boxes: dict[int, list[int]] = defaultdict(list)
    for row, y in enumerate(heights):
        boxes[bisect(cuts, y)].append(row)
    lines: dict[int, list[list[_Entry]]] = defaultdict(list)
    for _, group in groupby(entries, lambda entry: round(entry.piece.y / 2)):
        line = list(group)
        y = line[0].piece.y
        box = bisect(cuts, y) if bisect(cuts, y) in boxes else bisect(cuts, min(heights, key=lambda row: abs(row - y)))
        if lines[box] and abs(lines[box][-1][0].piece.y - y) < 0.3 * line[0].piece.size:
            lines[box][-1] += line
        else:
            lines[box].append(line)
    cells = [Cell()] * len(heights)
    tilings = {
        box: _tiling([line[0].piece.y for line in lines[box]], [heights[row] for row in rows])
        for box, rows in boxes.items()
    }
    is_spread = not is_across and _are_meant_to_span(list(tilings.values()))
    for box, rows in boxes.items():
        ys, own = [heights[row] for row in rows], lines[box]
        is_merged = len({bisect(key_cuts, y) for y in ys}) == len(rows)  # other columns have a rule between these rows
        # Where the rule is only missing, each row has its own number. Lines of words are one cell.
        has_line_for_each = tilings[box] == [1] * len(rows) and all(
            len(line) == 1 and not re.search(r"[^\W\d]|\(", line[0].piece.text) for line in own
        )
        if len(rows) == 1 or (is_merged and not has_line_for_each):
            found = [_cell(own)] * len(rows)
        elif is_spread:
            counts = zip(own, tilings[box] or (), strict=True)
            found = [_cell([line])._replace(is_spread=count > 1) for line, count in counts for _ in range(count)]
        else:
            found = _cells_by_nearness(own, ys)
        for row, cell in zip(rows, found, strict=True):
            cells[row] = cell
    return cells


def _tiling(middles: list[float], slots: list[float]) -> list[int] | None:
    """How many rows each text serves, if each stands in the middle of its rows and together they fill them all."""
    tolerance = 0.22 * min((b - a for a, b in pairwise(slots)), default=float("inf"))
    counts, first = [], 0
    for middle in middles:
        ends = (last for last in range(first, len(slots)) if abs((slots[first] + slots[last]) / 2 - middle) < tolerance)
        if (last := next(ends, None)) is None:
            return None
        counts.append(last - first + 1)
        first = last + 1
    return counts if first == len(slots) else None


def _are_meant_to_span(tilings: list[list[int] | None]) -> bool:
    """Whether a tiling is no accident. One value in the middle row of an odd number may be that row's alone."""
    counts = [count for tiling in tilings for count in tiling or ()]
    return all(tilings) and (sum(count > 1 for count in counts) > 1 or any(count % 2 == 0 for count in counts))


def _cells_by_nearness(lines: list[list[_Entry]], heights: list[float]) -> list[Cell]:
    """Give each line to a row. The lines between two rows are parted at their widest gap, or else go to the upper."""
    ys, by_row = [line[0].piece.y for line in lines], defaultdict(list)
    for line, y in zip(lines, ys, strict=True):
        row = max(bisect(heights, y + 0.3 * line[0].piece.size) - 1, 0)
        if row + 1 < len(heights) and y > heights[row]:
            steps = [
                heights[row],
                *(other for other in ys if heights[row] < other < heights[row + 1] - 1),
                heights[row + 1],
            ]
            parting = max(pairwise(steps), key=lambda pair: (round(2 * (pair[1] - pair[0])), pair[0]))[0]
            # No cell begins with a remark in brackets, so a line above such a remark belongs to the remark's row.
            following = lines[ys.index(y) + 1 :][:1]
            row += y > parting or any(
                below[0].piece.text[0] == "(" != line[0].piece.text[0] and abs(below[0].piece.y - heights[row + 1]) < 1
                for below in following
                if y > heights[row] + 1
            )
        by_row[row].append(line)
    cells = [_cell(by_row[row]) for row in range(len(heights))]
    for row, own in by_row.items():
        piece = own[0][0].piece if len(own) == 1 else None
        # A number that stands between two rows may belong to either, or to both.
        if (
            piece
            and piece.is_number
            and abs(piece.y - heights[row]) > 0.4 * piece.size
            and _is_midway(piece.y, heights)
        ):
            cells[row] = cells[row]._replace(is_broken=True)
    return cells


def _is_midway(y: float, heights: list[float]) -> bool:
    return any(abs((above + below) / 2 - y) < 0.15 * (below - above) for above, below in pairwise(heights))


def _cell(lines: list[list[_Entry]]) -> Cell:
    """The lines of one cell as its text. Two numbers side by side or one above the other make it broken."""
    if not lines:
        return Cell()
    text = _join_lines([join_texts(entry.piece.text for entry in line) for line in lines])
    text = "〃" if text in ("”", "’’", "„") else text  # ditto marks, as TeX and word processors print them
    pieces = [entry.piece for line in lines for entry in line]
    is_grouped = len(lines) == 1 and _THOUSANDS.fullmatch(text) and all(is_tight(*pair) for pair in pairwise(pieces))
    are_numbers = len(pieces) > 1 and re.fullmatch(r"[-−+\d.,* ]+", text) and sum(p.is_number for p in pieces) > 0
    return Cell(text, any(entry.is_broken for line in lines for entry in line) or bool(are_numbers and not is_grouped))


def _spread_across(row: list[Cell], pieces: list[Text], columns: list[Column]) -> None:
    """In a table with a specimen in each column, give a value that is centred over several specimens to each."""
    numbers = [piece for piece in pieces if piece.is_number and piece.x > columns[0].right]
    for first in (1, 2, 3):  # the labels take up to three columns
        tiling = _tiling([piece.x for piece in numbers], [column.x for column in columns[first:]]) if numbers else None
        if tiling and _are_meant_to_span([tiling]) and not any(re.match(r"\D", cell.text) for cell in row[first:]):
            row[first:] = [
                Cell(p.text, is_spread=count > 1)
                for p, count in zip(numbers, tiling, strict=True)
                for _ in range(count)
            ]
            return
