"""Changing a grid before its columns are read: correcting cells, and joining a second table to it by specimen."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from calibrate.errors import InputError, suggestion
from calibrate.messages import say
from calibrate.quoting import short_list, short_text
from calibrate.reader.base.cells import mask, single_spaced
from calibrate.reader.base.doubts import Answer, Doubt
from calibrate.reader.base.escapes import DITTOS
from calibrate.reader.base.grid import Cells, Grid, Stored, letters
from calibrate.reader.base.options import ReadOptions
from calibrate.reader.headers.header import parse_cell
from calibrate.reader.headers.layout import Heading, Layout
from calibrate.reader.values.body import SUMMARY, check_lengths, repeated_headers, with_merges_filled
from calibrate.statements import Statement

_ROW = re.compile(r"row (\d{1,7})")


@dataclass(frozen=True)
class LaidOut:
    """A grid with its headers."""

    grid: Grid
    layout: Layout

    def texts(self, heading: Heading) -> list[str]:
        return self.grid.columns[heading.index].text.fill_null("").to_pylist()

    def holding(self, target: str, options: ReadOptions) -> list[Heading]:
        """The columns that the option map, or else their headers, show to hold this."""
        mapped = {single_spaced(header) for header, column in options.headers.items() if column == target}
        headings = self.layout.headings
        return [h for h in headings if {single_spaced(h.label), h.header.name} & mapped] or [
            heading for heading in headings if any(sense.target == target for sense in heading.header.senses)
        ]


def corrected(
    table: LaidOut, options: ReadOptions, cells: Mapping[str, str], *, is_last: bool
) -> tuple[LaidOut, dict[str, str]]:
    """The table with these cells set, and those that name no column of it, unless it `is_last` and must have them."""
    if not cells:
        return table, {}
    grid, left, changes = with_merges_filled(table.grid, table.layout), {}, []
    columns = list(grid.columns)
    for place, value in cells.items():
        row_name, colon, header = (part.strip() for part in place.partition(":"))
        if not (row_name and colon and header):
            raise InputError(say("Name the specimen and the header, as in {option_cell:S1:fc=27.5}."))
        if not (heading := _heading_named(table.layout, header, must_exist=is_last)):
            left[place] = value
            continue
        row, old = _row_named(table, row_name, options), columns[heading.index]
        is_row = np.arange(grid.height) == row
        text = pc.if_else(pa.array(is_row), pa.scalar(value.strip() or None, old.text.type), old.text)
        units = {unit: where & ~is_row for unit, where in old.shown_units.items()}
        stored = np.where(is_row, np.int8(Stored.UNTYPED), old.stored)
        columns[heading.index] = replace(old, text=text, stored=stored, shown_units=units)
        before, after = (short_text(cell or say("a blank")) for cell in (old.text[row].as_py(), value.strip()))
        name = table.texts(_name_columns(table, options)[0])[row] or row_name
        facts = {"column": short_text(heading.label), "row": short_text(name), "before": before, "after": after}
        changes.append(say("{column} of {row} from {before} to {after}", **facts))
    warnings = [*grid.warnings, *([Statement("cells-corrected", changes="; ".join(changes))] if changes else [])]
    return LaidOut(replace(grid, columns=columns, warnings=warnings), table.layout), left


def _heading_named(layout: Layout, header: str, *, must_exist: bool) -> Heading | None:
    found = [
        heading for heading in layout.headings if header in (heading.label, f"column {letters(heading.index)}")
    ] or [
        heading
        for heading in layout.headings
        if single_spaced(header) in map(single_spaced, (heading.label, *heading.parts, heading.header.name))
    ]
    found = found or [heading for heading in layout.headings if heading.header.name.endswith(f" {header}")]
    meant = {sense.target for sense in parse_cell(header).senses}  # fc may stand for fc′, which is hard to type
    found = found or [heading for heading in layout.headings if meant & {s.target for s in heading.header.senses}]
    if len(found) > 1 or (must_exist and not found):
        hint = suggestion(header, [heading.label for heading in found or layout.headings])
        raise InputError(
            say("{option_cell} must name one header of the table, not {header}. {hint}", header=header, hint=hint)
        )
    return found[0] if found else None


def _row_named(table: LaidOut, name: str, options: ReadOptions) -> int:
    """The place in the grid of a specimen, or of a row that is named as in "row 12"."""
    first, names = table.layout.rows.stop, table.texts(_name_columns(table, options)[0])
    rows = [row for row in range(first, len(names)) if single_spaced(names[row]) == single_spaced(name)]
    if match := _ROW.fullmatch(name):
        rows = [row] if first <= (row := int(match[1]) - (not table.grid.records)) < len(names) else []
    if len(rows) != 1:
        raise InputError(
            say(
                "{option_cell} must name one row, and {name} names {count}. Give a specimen's name, or a row's "
                "number as in {option_cell:row 12:fc=27.5}.",
                name=short_text(name),
                count=len(rows),
            )
        )
    return rows[0]


def _name_columns(table: LaidOut, options: ReadOptions) -> list[Heading]:
    """The columns that may hold the specimens' names, the likeliest first."""
    return table.holding("specimen", options) or table.layout.headings[:3]


def joined(main: LaidOut, other: LaidOut, options: ReadOptions) -> tuple[LaidOut, tuple[Doubt, ...]]:
    """The first table with the other's columns added, row by name. Names that only one has are a doubt."""
    main, other = _ready_to_join(main, options), _ready_to_join(other, options)
    pairs = [(a, b) for a in _name_columns(main, options) for b in _name_columns(other, options)]
    key, other_key = max(
        pairs, key=lambda pair: _count_shared(main.texts(pair[0])[main.layout.rows.stop :], other.texts(pair[1]))
    )
    series = [table.holding("series", options)[:1] for table in (main, other)]
    rows, other_rows = _specimen_rows(main, key), _specimen_rows(other, other_key)
    names, other_names = main.texts(key), other.texts(other_key)
    if all(series) and len({names[row] for row in rows}) < len(rows):
        names, other_names = (
            [f"{name} ({group})" for name, group in zip(own, table.texts(column), strict=True)]
            for own, table, (column,) in zip((names, other_names), (main, other), series, strict=True)
        )
    partners = _partners({row: names[row] for row in rows}, {row: other_names[row] for row in other_rows})
    alone = [row for row in rows if row not in partners]
    only_first = [names[row] or f"row {row + 1}" for row in alone]
    only_second = [other_names[row] or f"row {row + 1}" for row in sorted(set(other_rows) - set(partners.values()))]
    lists = {"first": short_list(only_first, 40) or say("none"), "second": short_list(only_second, 40) or say("none")}
    mismatch = Statement("names-do-not-join", **lists)
    if not partners:
        raise InputError(say("No name is in both tables, so they cannot be joined. {names}", names=mismatch))
    doubts, warnings = list[Doubt](), [*main.grid.warnings, *other.grid.warnings]
    if (only_first or only_second) and options.skip_faulty:
        warnings.append(Statement("unjoined-left-out", **lists))
    elif only_first or only_second:
        question = say(
            "The tables differ in their names. {names} Correct a name with {option_cell}, or leave these out.",
            names=mismatch,
        )
        doubts.append(
            Doubt(
                question,
                (Answer(ReadOptions(skip_faulty=True), say("Use the other {count} rows", count=len(partners))),),
            )
        )
    places = np.array([partners.get(row, -1) for row in range(main.grid.height)])
    is_alone = np.isin(np.arange(main.grid.height), alone)
    columns, headings = [_blanked(cells, is_alone) for cells in main.grid.columns], list(main.layout.headings)
    for heading in other.layout.headings:
        cells = _blanked(other.grid.columns[heading.index].take(places.clip(0)), places < 0)
        if heading is not other_key and not _repeats(heading, cells, headings, columns, places >= 0):
            headings.append(replace(heading, index=len(columns), label=_free_label(heading.label, headings)))
            columns.append(cells)
    separator = ";" if other.grid.separator == ";" else main.grid.separator
    grid = replace(main.grid, columns=columns, separator=separator, warnings=list(dict.fromkeys(warnings)))
    units = main.layout.title_units | other.layout.title_units
    return LaidOut(grid, replace(main.layout, headings=headings, title_units=units)), tuple(doubts)


def _ready_to_join(table: LaidOut, options: ReadOptions) -> LaidOut:
    """The table with each row complete in itself, since the rows will change their neighbours."""
    grid, first = with_merges_filled(table.grid, table.layout), table.layout.rows.stop
    is_body = (np.arange(grid.height) >= first) & ~repeated_headers(grid, table.layout)
    warnings = [*grid.warnings, *check_lengths(grid, table.layout, is_body & _has_numbers(grid, 2))]
    columns, series = [], {heading.index for heading in table.holding("series", options)}
    for index, cells in enumerate(grid.columns):
        from_above = mask(pc.is_in(cells.text, pa.array(DITTOS, cells.text.type)))
        if index in series and (blank := mask(pc.is_null(cells.text)) & is_body & _has_numbers(grid, 1)).any():
            warnings.append(Statement("blank-series-filled", rows=short_list(np.flatnonzero(blank) + 1)))
            from_above |= blank
        from_above[: first + 1] = False
        columns.append(cells.take(np.maximum.accumulate(np.where(from_above, 0, np.arange(grid.height)))))
    return LaidOut(replace(grid, columns=columns, lengths=None, warnings=warnings), table.layout)


def _has_numbers(grid: Grid, count: int, but: int = -1) -> np.ndarray:
    """The rows in which at least `count` cells begin with a digit, not counting one column."""
    starts = (
        mask(pc.match_substring_regex(cells.text, r"^[-+−.,]?\p{Nd}"))
        for i, cells in enumerate(grid.columns)
        if i != but
    )
    return sum(starts, np.zeros(grid.height, int)) >= count


def _specimen_rows(table: LaidOut, key: Heading) -> list[int]:
    """The rows that hold a specimen, and not a footnote, a subheading or a mean."""
    grid = table.grid
    is_specimen = _has_numbers(grid, 1, but=key.index) & ~repeated_headers(grid, table.layout)
    for index in {0, key.index}:
        is_specimen &= ~mask(pc.match_substring_regex(grid.columns[index].text, SUMMARY))
    return [int(row) for row in np.flatnonzero(is_specimen) if row >= table.layout.rows.stop]


def _loosely(name: str) -> str:
    """A name without what differs from one table to the next: blanks, the kind of dash, and footnote marks."""
    return re.sub("[‐‑‒–—―−ー]", "-", re.sub(r"\s|[*†‡※]+\d?\)?$", "", single_spaced(name))).casefold()


def _count_shared(first: list[str], second: list[str]) -> int:
    return len(set(map(_loosely, first)) & set(map(_loosely, second)) - {""})


def _partners(first: dict[int, str], second: dict[int, str]) -> dict[int, int]:
    """For each row of the first table, that of the same name in the second. Exact names are paired first."""
    partners: dict[int, int] = {}
    for names in (first, second):
        if twice := [name for name, count in Counter(filter(None, names.values())).items() if count > 1]:
            message = say(
                "A join needs each name once, and a table has these twice: {names}.", names=short_list(twice, 20)
            )
            raise InputError(message)
    for spelling in (str, _loosely):
        paired = set(partners.values())
        left = [
            {row: spelling(name) for row, name in names.items() if name and row not in done}
            for names, done in ((first, partners), (second, paired))
        ]
        counts, rows = Counter([*left[0].values(), *left[1].values()]), {name: row for row, name in left[1].items()}
        partners |= {row: rows[name] for row, name in left[0].items() if name in rows and counts[name] == 2}
    return partners


def _blanked(cells: Cells, rows: np.ndarray) -> Cells:
    text = pc.if_else(pa.array(rows), pa.scalar(None, cells.text.type), cells.text)
    return replace(cells, text=text, stored=np.where(rows, np.int8(Stored.UNTYPED), cells.stored))


def _repeats(heading: Heading, cells: Cells, headings: list[Heading], columns: list[Cells], rows: np.ndarray) -> bool:
    """Whether the first table has a column with the same header and the same cells already."""
    texts = cells.text.filter(rows)
    return any(
        other.label == heading.label and columns[other.index].text.filter(rows).equals(texts) for other in headings
    )


def _free_label(label: str, headings: list[Heading]) -> str:
    taken = {heading.label for heading in headings}
    return next(name for n in range(1, len(taken) + 2) if (name := f"{label} #{n}" if n > 1 else label) not in taken)
