"""Where on a page the tables stand. Rules of equal length show a table's width, and captions and prose its ends."""

import re
import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from calibrate.reader.pdf.text import Frame, Line, Rule, Text, count_cjk, count_numbers, lines_of

CAPTION = re.compile(
    r"(?:(?:Table|TABLE|Tab\.|Tabelle|Tableau|Tabla|Tabela|Tabella|付?表|표)|(?P<figure>Fig\.|FIG\.|Figure|図|图))"
    r"\s*[-‐–−－]?\s*(?P<number>[A-Z]?[-.]?\d+(?:[-.．]\d+)*[a-z]?|[IVXL]+\b)"
)
_CONTINUED = re.compile(
    r"(?i)\W*(continue[ds]|cont\.|cont'd|to be continued|つづ[きく]|続[きく]|次ページ)[\w ]{0,30}\W*"
)
_NARROWEST = 50  # points
_SAME_END = 4
"""Two rules are of one table if their ends agree within this many points."""


@dataclass(frozen=True)
class Region:
    """The lines of one table on one page."""

    lines: list[Line]
    left: float
    right: float
    top: float
    bottom: float
    horizontal: list[Rule]
    vertical: list[Rule]
    """The rules inside it, without those of its left and right edges."""
    caption: str


def is_data(line: Line) -> bool:
    """Whether a line looks like a row of a table, and not like a header. The shortest is a name and a number."""
    if len(line) == 2 and line[1].is_number and len(line[0].words) <= 2 and re.search(r"\d", line[0].text):
        return True
    return count_numbers(line) >= 2 and sum(len(phrase.words) for phrase in line) >= 3


def find_regions(frame: Frame) -> list[Region]:
    """The tables of a frame, in reading order. Those between rules are taken first, and each phrase only once."""
    free, regions = {phrase for phrase in frame.phrases if not _CONTINUED.fullmatch(phrase.text)}, []
    if not free:
        return []
    start, end = min(phrase.left for phrase in free), max(phrase.right for phrase in free)
    middle = (start + end) / 2
    ruled = [(extent, fewest_rules) for fewest_rules in (2, 1) for extent in _extents(frame.horizontal)]
    # A table with no rules may fill the page's width, or one of its two columns.
    for (left, right), fewest_rules in (
        *ruled,
        *((ends, 0) for ends in ((start, end), (start, middle), (middle, end))),
    ):
        rules = [rule for rule in frame.horizontal if fewest_rules and _has_ends(rule, left, right)]
        if len(rules) < fewest_rules:
            continue
        lines = lines_of(phrase for phrase in free if phrase.overlaps(left + 1, right - 1))
        for stretch, ends in _stretches(lines, frame, left, right):
            own_rules = [rule.position for rule in rules if ends.covers(rule.position)]
            if len(own_rules) >= fewest_rules and (table := _table_lines(stretch, own_rules, frame, left, right)):
                regions.append(_region(table, frame, *((left, right) if own_rules else _width(table))))
                free -= {phrase for line in table for phrase in line}
    is_in_columns = not any(region.left < middle - 20 and region.right > middle + 20 for region in regions)
    return sorted(regions, key=lambda region: (is_in_columns and region.left > middle - 20, region.top))


def _has_ends(rule: Rule, left: float, right: float) -> bool:
    return abs(rule.start - left) <= _SAME_END and abs(rule.end - right) <= _SAME_END


def _extents(rules: list[Rule]) -> list[tuple[float, float]]:
    """The different left and right ends that the long rules have, widest first. A drawing may have any number."""
    extents: list[tuple[float, float]] = []
    for rule in sorted(rules, key=lambda rule: -rule.length):
        if rule.length >= _NARROWEST and len(extents) < 40 and not any(_has_ends(rule, *ends) for ends in extents):
            extents.append((rule.start, rule.end))
    return extents


def _width(lines: list[Line]) -> tuple[float, float]:
    return min(line[0].left for line in lines), max(line[-1].right for line in lines)


def _is_prose(line: Line, width: float) -> bool:
    """Whether a line holds part of a sentence: a long phrase with many words."""
    return count_numbers(line) < 5 and any(
        phrase.right - phrase.left > 0.35 * width
        and (sum(not word.is_number for word in phrase.words) >= 7 or count_cjk(phrase.text) >= 16)
        for phrase in line
    )


def _is_bridged(frame: Frame, left: float, right: float, top: float, bottom: float) -> bool:
    """Whether a vertical rule of the table runs from one height to the other."""
    inner = (rule for rule in frame.vertical if left + 5 < rule.position < right - 5)
    return any(rule.start <= top + 2 and rule.end >= bottom - 2 for rule in inner)


def _stretches(lines: list[Line], frame: Frame, left: float, right: float) -> Iterator[tuple[list[Line], Rule]]:
    """The runs of lines that no table reaches beyond, each with the range of y that it may take.

    A run ends at a caption, at prose, at text that crosses the table's edge, and at a wide gap.
    """
    is_prose = [
        _is_prose(line, right - left) and not _is_bridged(frame, left, right, line[0].y, line[0].y) for line in lines
    ]
    rules = [r.position for r in frame.horizontal if min(r.end, right) - max(r.start, left) > 0.4 * (right - left)]
    stretch: list[Line] = []
    top = -float("inf")
    for number, line in enumerate(lines):
        y = line[0].y
        crosses = line[0].left < left - _SAME_END or line[-1].right > right + _SAME_END
        is_paragraph = is_prose[number] and sum(is_prose[max(number - 1, 0) : number + 2]) > 1
        if stretch and (gap := _gap_between(stretch[-1], line, rules)) and not _is_bridged(frame, left, right, *gap):
            yield stretch, Rule(0, top, sum(gap) / 2)
            stretch, top = [], sum(gap) / 2
        if (crosses and not is_data(line)) or is_paragraph or CAPTION.match(line[0].text):
            yield stretch, Rule(0, top, y)
            stretch, top = [], y
        else:
            stretch.append(line)
    yield stretch, Rule(0, top, float("inf"))


def _gap_between(above: Line, below: Line, rules: list[float]) -> tuple[float, float] | None:
    """The top and bottom of an empty space that parts two tables: a wide one, or one between two of their rules."""
    between = [y for y in rules if above[0].y < y < below[0].y]
    gaps = [(top, bottom) for top, bottom in pairwise(between) if bottom - top > 5]
    heights = [above[0].y, *between, below[0].y]
    gaps += [(top, bottom) for top, bottom in pairwise(heights) if bottom - top > 4.5 * below[0].size]
    return gaps[0] if gaps else None


def _table_lines(lines: list[Line], rules: list[float], frame: Frame, left: float, right: float) -> list[Line]:
    """Those lines of a stretch that make a table, or none. Beyond its outer rules, a line must look like the others."""
    data = [line for line in lines if is_data(line)]
    if len(data) < (1 if len(rules) > 1 else 2 if rules else 3):
        return []
    usual = statistics.median(map(_count_words, data))
    if not rules and (
        statistics.median(map(count_numbers, data)) < 3 or any(_is_prose(line, right - left) for line in data)
    ):
        return []

    def is_enclosed(line: Line) -> bool:
        y = line[0].y
        return bool(rules) and (rules[0] < y < rules[-1] or _is_bridged(frame, left, right, *sorted((y, rules[0]))))

    places = [
        n for n, line in enumerate(lines) if is_data(line) and (is_enclosed(line) or _count_words(line) >= usual / 2)
    ]
    if not places:
        return []
    first, last = places[0], places[-1]
    while first and (is_enclosed(lines[first - 1]) or _may_be_header(lines, first - 1, places[0], rules)):
        first -= 1
    is_closed = any(y > lines[last][0].y for y in rules)
    while last + 1 < len(lines) and (
        is_enclosed(lines[last + 1]) or (not is_closed and len(lines[last + 1]) >= usual / 2)
    ):
        last += 1
    return lines[first : last + 1] if last > first else []


def _count_words(line: Line) -> int:
    return sum(len(phrase.words) for phrase in line)


def _may_be_header(lines: list[Line], number: int, first_row: int, rules: list[float]) -> bool:
    """Whether a line above the rules is a header. It is not if a header already stands under the top rule."""
    y = lines[number][0].y
    if any(y < rule < lines[first_row - 1][0].y for rule in rules):
        return False
    line, width = lines[number], lines[first_row][-1].right - lines[first_row][0].left
    is_near = lines[number + 1][0].y - y < 3.2 * lines[first_row][0].size and first_row - number <= 12
    # A phrase alone may be the end of a paragraph.
    is_heading = line[0].right - line[0].left < width / 3 and not line[0].text.endswith((".", "。"))
    return is_near and (is_heading if len(line) == 1 else not _is_prose(line, width))


def _region(lines: list[Line], frame: Frame, left: float, right: float) -> Region:
    size = lines[0][0].size
    top, bottom = lines[0][0].y - size, lines[-1][0].y + size
    horizontal = [
        r
        for r in frame.horizontal
        if top - 3 * size < r.position < bottom + 3 * size and r.start < right and r.end > left
    ]
    vertical = [r for r in frame.vertical if left + 3 < r.position < right - 3 and r.start < bottom and r.end > top]
    return Region(
        lines,
        left,
        right,
        top,
        bottom,
        horizontal,
        vertical,
        _caption(frame, left, right, top + size / 2, bottom - size / 2),
    )


def _caption(frame: Frame, left: float, right: float, top: float, bottom: float) -> str:
    """The caption just above a table, or else just below it, with the lines between the two, which may give units."""
    near = [
        phrase for phrase in frame.phrases if phrase.overlaps(left - 120, right) and top - 70 < phrase.y < bottom + 35
    ]
    captions = [p for p in near if (match := CAPTION.match(p.text)) and not match["figure"] and not top < p.y < bottom]
    # A caption may start to the left of a narrow table, but one that is over the table comes first.
    ranked = sorted(captions, key=lambda p: (p.y > top, not p.overlaps(left, right), abs(p.y - top)))
    if not ranked or any(is_data(line) for line in lines_of(_between(near, ranked[0], left, right, top))[1:]):
        return ""
    return " ".join(phrase.text for line in lines_of(_between(near, ranked[0], left, right, top)) for phrase in line)


def _between(phrases: list[Text], caption: Text, left: float, right: float, top: float) -> list[Text]:
    """The phrases from a caption down to the table's top, or those on the caption's line if it is below the table."""
    lowest = max(top, caption.y + 0.4 * caption.size)
    return [
        p
        for p in phrases
        if caption.y - 0.4 * caption.size < p.y < lowest and p.overlaps(min(left, caption.left), right)
    ]
