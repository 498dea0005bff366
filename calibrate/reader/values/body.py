"""The rows that hold specimens: without blanks, footnotes and summaries, and with merged cells filled in."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from calibrate.errors import InputError
from calibrate.kinds.core.columns import EXCLUSION
from calibrate.messages import say
from calibrate.quoting import short_list, short_text
from calibrate.reader.base.cells import mask
from calibrate.reader.base.escapes import DITTOS, unmarked_dittos
from calibrate.reader.base.grid import Cells, Grid
from calibrate.reader.base.targets import TARGETS
from calibrate.reader.formats.delimited import SPACES
from calibrate.reader.headers.layout import Layout, unbalanced
from calibrate.reader.matching.fields import ColumnPlan, Field
from calibrate.statements import Statement

_FOOTNOTE = re.compile(r"[*＊†‡※#(（]|注|備考|出典|(notes?|sources?|remarks?)\b", re.IGNORECASE)
SUMMARY = (
    r"(?i)^(mean|average|avg\.?|median|total|sum|max\.?|min\.?|maximum|minimum|s\.?d\.?|std\.?( ?dev\.?)?|stdev|"
    r"standard deviation|c\.?o\.?v\.?|平均値?|合計|最大値?|最小値?|標準偏差|変動係数|"
    r"均值|平均值|合计|标准差|变异系数|最大值|最小值|평균|합계|표준편차|변동계수):?$"
)
_TOTAL = r"(?i)^(total|sum|合計|合计|합계):?$"
_MAX_DESCRIPTION_ROWS = 3
_DITTO = pa.array(DITTOS, pa.large_string())


@dataclass(frozen=True)
class Body:
    columns: list[Cells]
    rows: NDArray[np.intp]
    """The file's own row numbers."""


def find_body(grid: Grid, layout: Layout, plan: ColumnPlan) -> Body:
    """The specimens' rows, with merged cells and ditto marks filled in. In Parquet and JSON only blank rows go."""
    filled = [mask(pc.is_valid(column.text)) for column in grid.columns]
    keep = np.logical_or.reduce(filled)
    keep[: layout.rows.stop] = False
    if not grid.records:
        keep &= ~repeated_headers(grid, layout)
        keep &= ~_remark_rows(grid, plan, keep, filled)
        keep &= ~_summary_rows(grid, plan, keep)
        plan.warnings += check_lengths(grid, layout, keep)
    positions = np.flatnonzero(keep)
    rows = positions + (0 if grid.records else 1)
    columns = [column.take(positions) for column in with_merges_filled(grid, layout).columns]
    for field in plan.fields:
        if field.target and not grid.records:
            cells = _fill_down(columns[field.heading.index], field, plan, rows)
            columns[field.heading.index] = replace(cells, text=unmarked_dittos(cells.text))
    return Body(columns, rows)


def with_merges_filled(grid: Grid, layout: Layout) -> Grid:
    """The grid with a cell that is merged down over several specimens repeated in each of their rows."""
    sources: dict[int, NDArray[np.intp]] = {}
    for merge in grid.merges:
        if merge.top >= layout.rows.stop and merge.bottom > merge.top:
            sources.setdefault(merge.left, np.arange(grid.height))[merge.top : merge.bottom + 1] = merge.top
    columns = [column.take(sources[index]) if index in sources else column for index, column in enumerate(grid.columns)]
    return replace(grid, columns=columns, merges=[merge for merge in grid.merges if merge.top < layout.rows.stop])


def repeated_headers(grid: Grid, layout: Layout) -> NDArray[np.bool_]:
    """Rows that repeat a header row exactly, as after a page break."""
    repeated = np.zeros(grid.height, dtype=bool)
    for number in layout.rows:
        same = np.ones(grid.height, dtype=bool)
        for column, text in zip(grid.columns, grid.head[number], strict=True):
            same &= mask(pc.equal(column.text, text) if text else pc.is_null(column.text))
        repeated |= same
    return repeated


def _holds_numbers(field: Field, plan: ColumnPlan) -> bool:
    if plan.kind.is_free_form:
        return field.sample.is_numeric and field.target not in ("specimen", "series")
    return field.target is not None and TARGETS[field.target].numeric


def _remark_rows(
    grid: Grid, plan: ColumnPlan, keep: NDArray[np.bool_], filled: list[NDArray[np.bool_]]
) -> NDArray[np.bool_]:
    """Footnotes and subheadings: rows with few cells, and no number where the quantities are."""
    numeric = [field.heading.index for field in plan.fields if _holds_numbers(field, plan)]
    count = np.zeros(grid.height, dtype=int)
    for index in numeric:
        count += filled[index]
    remarks = np.zeros(grid.height, dtype=bool)
    # A row of descriptions fills every cell, but only ever comes first.
    leading = np.isin(np.arange(grid.height), np.flatnonzero(keep)[: _MAX_DESCRIPTION_ROWS if len(numeric) > 1 else 0])
    if not len(sparse := np.flatnonzero(keep & (2 * count < len(numeric)) | leading)):
        return remarks
    remarks[sparse] = True
    for index in numeric:
        remarks[sparse] &= ~mask(
            pc.match_substring_regex(grid.columns[index].text.take(sparse), r"^[-+.,]?\p{Nd}\S*( \S+)?$")
        )
    specimens = np.flatnonzero(keep & ~remarks)
    remarks &= (2 * count < len(numeric)) | (np.arange(grid.height) < (specimens[0] if len(specimens) else 0))
    last = np.flatnonzero(keep & ~remarks).max(initial=-1)
    rows = np.flatnonzero(remarks)
    starts = pc.coalesce(*(column.text.take(rows) for column in grid.columns)).to_pylist()
    reported = [
        (row + 1, text) for row, text in zip(rows, starts, strict=True) if row < last or not _FOOTNOTE.match(text)
    ]
    if reported:
        plan.warnings.append(
            Statement(
                "remark-rows",
                texts=short_list([text for _, text in reported], 3),
                rows=short_list([row for row, _ in reported]),
            )
        )
    return remarks


def _summary_rows(grid: Grid, plan: ColumnPlan, keep: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The summary rows at the foot of the table, such as a row of means, which would pass every check.

    Elsewhere such a row is kept, since its name may be a specimen's.
    """
    named, totals = np.zeros((2, grid.height), dtype=bool)
    for index in {0, *(field.heading.index for field in plan.holding("specimen"))}:
        named |= keep & mask(pc.match_substring_regex(grid.columns[index].text, SUMMARY))
        totals |= mask(pc.match_substring_regex(grid.columns[index].text, _TOTAL))
    last = np.flatnonzero(keep & ~named).max(initial=-1)
    # In the project's own columns, "mean" may well name a case to predict.
    foot = named & (np.arange(grid.height) > last) & (totals | (not plan.own or bool(plan.holding("v_test_kn"))))
    if foot.any():
        rows = short_list(np.flatnonzero(foot) + 1)
        plan.warnings.append(Statement("summary-rows-left-out", rows=rows))
    if (kept := named & ~foot).any():
        rows = short_list(np.flatnonzero(kept) + 1)
        plan.warnings.append(Statement("summary-rows-kept", rows=rows))
    return foot


def check_lengths(grid: Grid, layout: Layout, keep: NDArray[np.bool_]) -> list[Statement]:
    """Refuse or warn of rows with too many or too few cells, since later values would be in the wrong columns."""
    if grid.lengths is None or not keep.any():
        return []
    width = grid.lengths[layout.rows.start : layout.rows.stop].max()
    shifted = keep & (grid.lengths > max(width, grid.lengths[keep].min()))
    for beyond in grid.columns[width:]:
        shifted |= keep & mask(pc.is_valid(beyond.text))
    if shifted.any():
        raise InputError(
            say(
                "Some rows have more cells than there are headers (rows: {rows}). Put quotes round a name or number "
                "that holds the separator, or add the missing header.",
                rows=short_list(np.flatnonzero(shifted) + 1),
            )
        )
    headed = max((heading.index + 1 for heading in layout.headings if heading.parts), default=0)
    if (short := keep & (grid.lengths < headed)).any():
        rows = short_list(np.flatnonzero(short) + 1)
        if cut := [heading.label for heading in layout.headings if unbalanced(heading.label)]:
            raise InputError(
                say(
                    "The header {header} is cut by a separator. Put quotes round the whole of it.",
                    header=short_text(cut[0]),
                )
            )
        if grid.separator == SPACES:
            raise InputError(
                say(
                    "Some rows have fewer cells than there are headers (rows: {rows}). Write - in empty cells.",
                    rows=rows,
                )
            )
        return [Statement("short-rows", rows=rows)]
    return []


def _fill_down(cells: Cells, field: Field, plan: ColumnPlan, rows: NDArray[np.intp]) -> Cells:
    """Copy the cell above into ditto marks, and into the blanks that a merged series name leaves in a text file."""
    if field.target == EXCLUSION and plan.own:
        return cells
    from_above = mask(pc.is_in(cells.text, _DITTO))
    if field.target == "series" and cells.text.null_count:
        names = cells.text.filter(~from_above).drop_null()
        blank = mask(pc.is_null(cells.text))
        # A source that comes twice repeats its name, but still gives it only on its first row.
        names_first_rows = pc.count_distinct(names).as_py() == len(names) or (not plan.own and blank.mean() > 0.7)
        if not blank[0] and names_first_rows:
            where = short_list(rows[blank])
            if plan.own:
                plan.warnings.append(Statement("blank-series-kept", rows=where))
            else:
                plan.warnings.append(Statement("blank-series-filled", rows=where))
                from_above = from_above | blank
    return (
        cells.take(np.maximum.accumulate(np.where(from_above, 0, np.arange(len(from_above)))))
        if from_above.any()
        else cells
    )
