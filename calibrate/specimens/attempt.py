"""One attempt to read a file with one set of answers. It gives a checked table, or the reasons why there is none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say
from calibrate.quoting import short_list
from calibrate.reader.amending import LaidOut, corrected, joined
from calibrate.reader.base.cells import as_series
from calibrate.reader.base.doubts import Doubt
from calibrate.reader.base.grid import Grid
from calibrate.reader.base.options import LACKING, ReadOptions
from calibrate.reader.base.purpose import Purpose
from calibrate.reader.convert import Converted, convert
from calibrate.reader.formats.package import Package
from calibrate.reader.formats.source import OpenedFile
from calibrate.reader.free_form import convert_free_form
from calibrate.reader.headers.layout import find_layout
from calibrate.reader.headers.lexicon import is_test_over_calc
from calibrate.reader.headers.sections import split_section_column
from calibrate.reader.headers.two_units import in_si_units
from calibrate.reader.matching.fields import ColumnPlan
from calibrate.reader.matching.match import match
from calibrate.reader.values.body import Body, find_body
from calibrate.specimens.checks.absurd import absurd_strengths
from calibrate.specimens.checks.faults import FaultsError
from calibrate.specimens.checks.naming import name_rows
from calibrate.specimens.checks.schema import ValidTable, examine
from calibrate.specimens.dataset import SOURCE_FILE, SOURCE_PAGE, Dataset
from calibrate.statements import Statement

_ROWS_SHOWN = 20
_SETTLED_IN_A_PACKAGE = ("unused-quantities", "fill-unused", "units-assumed")


@dataclass(frozen=True)
class Reading:
    table: pd.DataFrame
    kind: str
    columns: pd.DataFrame
    """`header`, `column`, `unit` and `how` for each column of the file, and, with no header, for each derived one."""
    warnings: tuple[Statement, ...]
    checksum: str
    """SHA-256 of the file."""
    sheet: str | None
    rows: Array
    """Each specimen's row in the file."""
    cells: pd.DataFrame
    """The first rows as they are written."""
    package: Package | None = None
    joined: tuple[tuple[str, str], ...] = ()
    """The name and checksum of a second file that was joined to it."""

    def as_dataset(self, name: str) -> Dataset:
        """The table as a dataset, with what a package says of it."""
        dataset = Dataset(name, self.kind, self.table, warnings=self.warnings)
        if not (package := self.package):
            return dataset
        modes = package.default_modes or dataset.default_modes
        label = {"credit": package.credit, "title": package.title, "licence": package.licence}
        return replace(dataset, default_modes=modes, cites=package.cites, **label)  # type: ignore[arg-type]

    @property
    def shortfalls(self) -> list[Statement]:
        """What the table does not give, and so cannot be used for."""
        kind, table = get_kind(self.kind), self.table
        lacking = [name for name in kind.required if name not in table or table[name].isna().all()]
        statements = [Statement("columns-lacking", columns=", ".join(lacking))] if lacking else []
        if kind.test_column in table and table[kind.test_column].notna().any():
            return statements
        ratios = [header for header in self.columns["header"] if is_test_over_calc(header)]
        return [
            *statements,
            Statement("only-ratios", headers=short_list(ratios, 3)) if ratios else Statement("no-test-values"),
        ]


@dataclass(frozen=True)
class Attempt:
    plan: ColumnPlan
    converted: Converted
    cells: pd.DataFrame
    """The first rows as text, under the file's headers and row numbers."""
    doubts: tuple[Doubt, ...]
    reading: Reading | None = None
    error: InputError | None = None
    """What is wrong beside the doubts. The cells are checked only when no doubt blocks."""


def attempt(opened: OpenedFile, options: ReadOptions, purpose: Purpose, *, dares: bool = True) -> Attempt:
    """Find the headers, match and convert the columns, and check the table unless a doubt must be answered first.

    Raises `InputError` only where no table is found, or an option cannot be followed. `dares` is passed to `match`.
    """
    if options.skip_faulty and purpose.is_design:
        raise InputError(
            say("A design leaves out no member. Correct the faulty rows, and leave out {option_skip_faulty}.")
        )
    whole, join_doubts = _whole_table(opened, options)
    grid, layout = whole.grid, whole.layout
    plan = match(grid, layout, options, purpose, dares=dares)
    error = _missing_headers_error(plan)
    try:
        body = find_body(grid, layout, plan)
    except InputError as refusal:
        error, positions = error or refusal, np.arange(layout.rows.stop, grid.height)
        body = Body([column.take(positions) for column in grid.columns], positions + 1)
    if not len(body.rows):
        error = error or InputError(say("The table has no specimens. Give one specimen a row, below the headers."))
    if plan.kind.is_free_form:
        converted = convert_free_form(grid, plan, body, options, purpose)
    else:
        converted = convert(grid, plan, body, options, purpose)
    cells = _cells_shown(converted, body)
    doubts = () if error else opened.doubts or join_doubts or tuple(plan.doubts)
    if error or any(doubt.blocks for doubt in doubts):
        return Attempt(plan, converted, cells, doubts, error=error)
    try:
        checked, rows, skipped = _check_table(converted, body.rows, options, purpose)
    except FaultsError as faults:
        return Attempt(plan, converted, cells, doubts, error=_faults_as_written(faults, converted, body))
    if options.kind and checked.kind != options.kind:
        message = say("The table's columns are those of {kind} specimens. Leave out {option_kind}.", kind=checked.kind)
        return Attempt(plan, converted, cells, (), error=InputError(message))
    # A force or a steel that may be in the file counts as zero, so a blank column is added, which flags each row.
    blank = {doubt.column: np.nan for doubt in doubts if doubt.column in plan.kind.zero_inputs}
    table = checked.table.assign(**{name: value for name, value in blank.items() if name not in checked.table})
    warnings = (*grid.warnings, *_encoding_warnings(grid, plan), *_as_warnings(doubts), *plan.warnings, *skipped)
    warnings = (*absurd_strengths(table, get_kind(checked.kind)), *warnings, *checked.warnings)
    table = _with_pages(table, body, rows)
    if opened.package and opened.package.grid:
        warnings = _with_package_warnings(warnings, opened.package)
    reading = Reading(table, checked.kind, converted.columns, warnings, opened.checksum, grid.sheet, rows, cells)
    second = ((Path(options.join_name).name, opened.joined.checksum),) if options.join_name and opened.joined else ()
    return Attempt(plan, converted, cells, doubts, replace(reading, package=opened.package, joined=second))


def _with_package_warnings(warnings: Sequence[Statement], package: Package) -> tuple[Statement, ...]:
    """The warnings that a package's dataset had, and any new ones. Its own columns were accepted before."""
    stored = [Statement.from_store("stored-warning", text) for text in package.warnings]
    new = (w for w in warnings if w.code not in _SETTLED_IN_A_PACKAGE and not any(w in old for old in stored))
    return (*stored, *new)


def _whole_table(opened: OpenedFile, options: ReadOptions) -> tuple[LaidOut, tuple[Doubt, ...]]:
    """The file's table with its headers, the user's corrections and any second table, and the doubts of that join."""
    # The first table is corrected before the join, since a corrected name may be what makes it join.
    table, cells = corrected(_laid_out(opened.grid, options), options, options.cells, is_last=not opened.joined)
    if not opened.joined:
        return table, ()
    table, doubts = joined(table, _laid_out(opened.joined.grid, options), options)
    return corrected(table, options, cells, is_last=True)[0], doubts


def _laid_out(grid: Grid, options: ReadOptions) -> LaidOut:
    layout = find_layout(grid, options)
    is_free_form = options.kind is not None and get_kind(options.kind).is_free_form
    if not is_free_form and (with_sizes := split_section_column(grid, layout)):
        grid, layout = with_sizes, find_layout(with_sizes, options)
    return LaidOut(*in_si_units(grid, layout))


def _cells_shown(converted: Converted, body: Body) -> pd.DataFrame:
    """The first rows as text. Of a PDF it is every row, and `attrs["pages"]` has each header's file and pages."""
    columns = {field.label: body.columns[field.heading.index] for field in converted.fields.values()}
    pages = {
        label: (cells.file, tuple(cells.pages.tolist())) for label, cells in columns.items() if cells.pages is not None
    }
    count = len(body.rows) if pages else min(len(body.rows), _ROWS_SHOWN)
    texts = {label: as_series(cells.text[:count]) for label, cells in columns.items()}
    shown = pd.DataFrame(texts, index=range(count)).set_axis(body.rows[:count])
    shown.attrs = {"pages": pages} if pages else {}
    return shown


def _with_pages(table: pd.DataFrame, body: Body, rows: Array) -> pd.DataFrame:
    """The table with the PDF and the page of each row. They are text, so that no analysis takes them for inputs."""
    kept, by_file = np.isin(body.rows, rows), dict[str, list[Array]]()
    for cells in (cells for cells in body.columns if cells.pages is not None):
        by_file.setdefault(cells.file, []).append(np.asarray(cells.pages)[kept])
    if not by_file or {SOURCE_FILE, SOURCE_PAGE} & {name.lower() for name in table}:
        return table
    pages = ([", ".join(map(str, sorted(set(row)))) for row in zip(*own, strict=True)] for own in by_file.values())
    return table.assign(
        **{SOURCE_FILE: "; ".join(by_file), SOURCE_PAGE: list(map("; ".join, zip(*pages, strict=True)))}
    )


def _missing_headers_error(plan: ColumnPlan) -> InputError | None:
    """An error if the first row holds only numbers, or the table has no numbers, and no header is understood."""
    has_words = any(letter.isalpha() for field in plan.fields for part in field.heading.parts for letter in part)
    if any(field.target for field in plan.fields) or (has_words and any(f.sample.is_numeric for f in plan.fields)):
        return None
    return InputError(
        say(
            "No header was understood; the first row of the table seems to be {headers}. Check that the file has "
            "headers, and say what they hold with {option_map:HEADER=COLUMN}.",
            headers=short_list([field.label for field in plan.fields], 12),
        )
    )


def _check_table(
    converted: Converted, rows: Array, options: ReadOptions, purpose: Purpose
) -> tuple[ValidTable, Array, list[Statement]]:
    """The checked table, the file's numbers of its rows, and warnings if the option skip_faulty left some out."""
    lacking = [name for name, value in options.fill.items() if value == LACKING]
    try:
        return examine(converted.table, rows, purpose, lacking, converted.refusals), rows, []
    except FaultsError as error:
        only_lack_values = purpose.skips_blanks and (error.faults["value"] == "").all()
        if not (options.skip_faulty and (error.can_be_skipped or only_lack_values)):
            raise
        kept = ~np.isin(np.arange(len(rows)), error.faults["position"].to_numpy(int))
        # The rows keep the names that they have in the whole table.
        table = converted.table.assign(specimen=error.table["specimen"].to_numpy())[kept]
        facts = {"count": int((~kept).sum()), "total": len(rows), "rows": short_list(rows[~kept], 20)}
        skipped = Statement("faulty-rows-skipped", columns=short_list(error.faults["column"].unique()), **facts)
        return (
            examine(table, rows[kept], purpose, lacking, ()),
            rows[kept],
            [*name_rows(converted.table, rows)[1], skipped],
        )


def _as_warnings(doubts: Sequence[Doubt]) -> list[Statement]:
    return [
        Statement("doubt", question=doubt.question, options=doubt.answers[0].typed, meaning=doubt.answers[0].words)
        for doubt in doubts
        if not doubt.is_hint
    ]


def _faults_as_written(error: FaultsError, converted: Converted, body: Body) -> FaultsError:
    """The same faults with the file's own headers and cells, and the unused headers where a column is missing."""
    faults = error.faults.copy()
    for name, group in faults.dropna(subset="position").groupby("column"):
        if name in converted.fields:
            cells = body.columns[converted.fields[name].heading.index].text.take(group["position"].to_numpy(dtype=int))
            faults.loc[group.index, "value"] = as_series(cells.fill_null("")).to_numpy()
    if any(cells.pages is not None for cells in body.columns):
        faults = _with_places(faults, error.table, converted, body)
    unused = [field.label for field in converted.fields.values() if not field.target]
    if unused and len(missing := faults.index[faults["position"].isna()]):
        faults.loc[missing[-1], "cause"] += " " + say(
            "The unused headers are {headers}.", headers=short_list(unused, 12)
        )
    return FaultsError(faults, error.table, {name: field.label for name, field in converted.fields.items()})


def _with_places(faults: pd.DataFrame, table: pd.DataFrame, converted: Converted, body: Body) -> pd.DataFrame:
    """The faults with their page and specimen, since the rows of a printed table have no numbers."""
    pages = {name: body.columns[field.heading.index].pages for name, field in converted.fields.items()}
    any_column = next(cells.pages for cells in body.columns if cells.pages is not None)
    places = [
        (None, None)
        if pd.isna(position)
        else ((any_column if (own := pages.get(name)) is None else own)[position], table["specimen"].iloc[position])
        for position, name in zip(faults["position"], faults["column"], strict=True)
    ]
    return faults.assign(page=pd.array([page for page, _ in places], "Int64"), specimen=[name for _, name in places])


def _encoding_warnings(grid: Grid, plan: ColumnPlan) -> list[Statement]:
    """Warn of a guessed encoding, unless a non-ASCII header that is understood confirms the guess."""
    if not grid.guessed_encoding or any(field.target and not field.label.isascii() for field in plan.fields):
        return []
    return [Statement("encoding-guessed", encoding=grid.guessed_encoding)]
