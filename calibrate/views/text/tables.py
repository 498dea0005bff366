"""Result tables rounded for reading, and written as Markdown or LaTeX."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from html import escape

import numpy as np
import pandas as pd

from calibrate.messages import say, translate_table_value
from calibrate.models.core.equations import number_text
from calibrate.views.text.headings import explanation, heading
from calibrate.views.text.key import key_lines, replacement_lines, word_meanings
from calibrate.views.text.latex_text import escaped, with_engine_note
from calibrate.views.text.symbols import name_html, name_latex
from calibrate.views.text.titles import model_title

_PER_CENT = re.compile(
    r"alpha_squared\w*|(\w+_)?cov(_with_excluded)?|share_\w+|difference|tolerance|change|v_delta|v_rt"
)
_RATIOS = re.compile(
    r"mean(_with_excluded)?|held_out_mean|sd|least|greatest|fractile_5|ratio|partial_factor"
    r"|(low|median|high)_ratio|beta(_\w+)?|phi|factor(_as_measured|_with_excluded)?"
)
# Columns that hold the program's own words, which are translated. All other text may be a user's.
_TRANSLATED_COLUMNS = {
    "standing",
    "status",
    "stage",
    "verdict",
    "origin",
    "kind",
    "errors",
    "regression",
    "term",
    "unit",
    "failure_mode",
    "predicted_mode",
    "member",
    "check",
    "governing_check",
    "spacing_limit",
    "action",
    "apart",
    "change",
    "distribution",
    "source",
    "method",
    "fails_first",
}
_HIDDEN_IF_EMPTY = {
    "in_sample",
    "tied_with_best",
    "apart",
    "decided_by",
    "governs",
    "flags",
    "doubts",
    "held_out",
    "own_tests",
    "left_out",
    "data_changed",
    "assumptions",
    "mid_depth_tension_steel_mm2",
    "mid_depth_stirrup_area_mm2",
}
"""Columns that are not shown where they are empty or false throughout."""
_NAMED_INTERVALS = ("series_", "bootstrap_")
_NO_VALUE = "–"

STYLE = """
.table { overflow-x: auto; }
.table table { border-collapse: collapse; font-size: 0.86rem; font-variant-numeric: tabular-nums; }
.table th, .table td { padding: 0.25em 0.55em; text-align: left; border-bottom: 1px solid rgba(128, 128, 128, 0.3); }
.table th { vertical-align: bottom; font-weight: 600; word-break: keep-all; }
.table th[title], .table abbr { cursor: help; text-decoration: underline dotted #888; text-underline-offset: 3px; }
.table td { white-space: nowrap; vertical-align: top; }
.table td.prose { white-space: normal; min-width: 15em; }
.table a { color: inherit; text-decoration: underline #2B8CC8; text-underline-offset: 3px; }
.table .number { text-align: right; }
"""
"""The CSS that goes with `html`."""


@dataclass(frozen=True)
class FormattedTable:
    """A table as text. Headings may repeat, so they are kept apart from the columns."""

    headings: list[str]
    columns: list[list[str]]
    numeric: list[bool]
    follows_its_value: list[bool]
    """The intervals that make no sense apart from the column before them."""
    explanations: list[str] = field(default_factory=list)
    symbols: list[bool] = field(default_factory=list)
    """The columns whose cells are typeset as symbols, where the format allows."""
    numbers: list[list[list[tuple[float, str]]]] = field(default_factory=list)
    """For each column, the numbers behind it with their texts: none, one list of them, or two for an interval."""
    word_meanings: list[dict[str, str]] = field(default_factory=list)
    """For each column, what the program's own words in its cells mean."""
    key: list[str] = field(default_factory=list)
    """The unfamiliar headings and words with their meanings, for where nothing can be shown on hover."""

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*self.columns, strict=True))


def labelled(table: pd.DataFrame) -> pd.DataFrame:
    """The table with each model under its label, which names the constants that were changed."""
    labels = {
        name: f"{name}_label" for name in ("model", "other", "better", "stage") if {name, f"{name}_label"} <= set(table)
    }
    shown = table.assign(**{name: table[label] for name, label in labels.items()})
    return shown.drop(columns=list(labels.values()))


def titled(table: pd.DataFrame) -> pd.DataFrame:
    """The table with each model under its title. A table of correlations is left alone: its `other` is a constant."""
    table = labelled(table)
    naming = ("model", "other", "better", "better_with_excluded")
    columns = [name for name in naming if name in table and "correlation" not in table]
    return table.assign(**{name: table[name].map(model_title, na_action="ignore") for name in columns})


def translated(table: pd.DataFrame) -> pd.DataFrame:
    """The table with the program's own words in the reader's language."""
    columns = [name for name in table if name in _TRANSLATED_COLUMNS and table[name].dtype.kind == "O"]
    return table.assign(
        **{name: table[name].map(lambda word: _cell_text(word, True), na_action="ignore") for name in columns}
    )


def is_per_cent(name: str, columns: Collection[str]) -> bool:
    """Whether a column holds fractions that are shown in per cent."""
    return bool(_PER_CENT.fullmatch(_quantity(name.removesuffix("_low").removesuffix("_high"), columns)))


def _quantity(stem: str, columns: Collection[str]) -> str:
    """The column that decides how `stem` is formatted: itself, or `difference` for the bootstrap interval of one."""
    return "difference" if stem == "bootstrap" and "difference" in columns else stem


def format_table(table: pd.DataFrame, *, raw: bool = False) -> FormattedTable:
    """A table as text for reading: rounded by its columns' names, and with headings in words.

    Two columns such as `cov_low` and `cov_high` become one interval, and optional columns that say nothing are left
    out. A `raw` table keeps every column under its own name, with seven digits.
    """
    headings, columns, numeric, follows, explanations = [], [], [], [], []
    table, symbols, numbers, meanings = table if raw else labelled(table), [], [], []
    key: list[str] = []
    for position, name in enumerate(map(str, table.columns)):
        values, stem = table.iloc[:, position], name.removesuffix("low").removesuffix("high")
        is_interval_end = not raw and stem[-1:] in ("", "_") and f"{stem}low" in table and f"{stem}high" in table
        is_hidden = name == "series_inflation" or (name in _HIDDEN_IF_EMPTY and not values.any())
        if (is_interval_end and name.endswith("high")) or (is_hidden and not raw):
            continue
        if is_interval_end:
            cells, ends = _intervals(table, stem)
            if stem in _NAMED_INTERVALS and set(cells) == {_NO_VALUE}:
                continue
        elif values.dtype.kind == "f":
            # In a description, each row is another quantity, so its numbers keep four figures.
            digits = 7 if raw else 4 if {"input", "median"} <= set(table) else 0
            cells = _number_texts(values, partial(number_text, digits=digits) if digits else _formatter(name))
        else:
            is_translated = name in _TRANSLATED_COLUMNS and not raw
            texts = (_cell_text(value, is_translated) for value in values.astype(object).where(values.notna(), None))
            cells = list(texts)
        shown_name = f"{stem}interval" if is_interval_end else name
        headings.append(name if raw else heading(shown_name))
        explanations.append("" if raw else explanation(shown_name, table.columns))
        meanings.append({} if raw else word_meanings(name, values))
        if any(cells):
            key += key_lines(shown_name, headings[-1], explanations[-1], meanings[-1])
        key += replacement_lines(set(cells)) if name == "model" and not raw else []
        if is_interval_end:
            numbers.append(
                [_values_with_texts(table[stem + side], end) for side, end in zip(("low", "high"), ends, strict=True)]
            )
        else:
            numbers.append([_values_with_texts(values, cells)] if values.dtype.kind in "fiu" else [])
        symbols.append(not raw and name == "symbol" and "meaning" in table)
        columns.append(cells)
        numeric.append(values.dtype.kind in "fiu")
        follows.append(is_interval_end and stem not in _NAMED_INTERVALS)
    return FormattedTable(headings, columns, numeric, follows, explanations, symbols, numbers, meanings, key)


def markdown(table: pd.DataFrame, *, raw: bool = False) -> str:
    """A result table in Markdown, rounded for a paper.

    Args:
        table: A table of a result.
        raw: Keep the column names, and seven digits.

    Returns:
        The Markdown.

    Examples:
        >>> text = calibrate.to_markdown(calibrate.validate("psr-slabs").summary)
    """
    text = format_table(table, raw=raw)
    rule = ["--:" if number else ":--" for number in text.numeric]
    rows = [map(escape_markdown, text.headings), rule, *(map(escape_markdown, row) for row in text.rows)]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def html(table: pd.DataFrame, *, raw: bool = False, links: Mapping[str, Sequence[str | None]] | None = None) -> str:
    """A <table> in which every cell is escaped. Cells of numbers have the class `number`, and long text `prose`.

    `links` has, for some columns, the address that each cell opens in a new tab.
    """
    text = format_table(table, raw=raw)
    longest = [max(map(len, column), default=0) for column in text.columns]
    kinds = ["number" if n else "prose" if size > 32 else "" for n, size in zip(text.numeric, longest, strict=True)]

    linked = {text.headings.index(heading(name)): addresses for name, addresses in (links or {}).items()}

    def row(number: int, cells: tuple[str, ...]) -> str:
        written = [
            (name_html if is_symbol else escape)(cell) for cell, is_symbol in zip(cells, text.symbols, strict=True)
        ]
        for place, meanings in enumerate(text.word_meanings):
            if meaning := meanings.get(cells[place]):
                written[place] = f'<abbr title="{escape(meaning)}">{written[place]}</abbr>'
        for place, addresses in linked.items():
            if address := addresses[number]:
                written[place] = f'<a href="{escape(address)}" target="_blank">{written[place]}</a>'
        inner = (f'<td class="{kind}">{cell}</td>' for cell, kind in zip(written, kinds, strict=True))
        return f"<tr>{''.join(inner)}</tr>"

    hovers = [f' title="{escape(words)}"' if words else "" for words in text.explanations]
    head = "".join(
        f'<th class="{kind}"{hover}>{escape(words)}</th>'
        for words, kind, hover in zip(text.headings, kinds, hovers, strict=True)
    )
    body = "".join(row(number, cells) for number, cells in enumerate(text.rows))
    return f'<div class="table"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'


def escape_markdown(text: str) -> str:
    """Text that Markdown shows as it is. An underscore inside a word is safe, and stays readable."""
    return re.sub(r"[\\`*\[\]<>|$~&]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(text.splitlines()))


def latex(table: pd.DataFrame, *, raw: bool = False) -> str:
    """A result table as a `tabular` for the booktabs package, rounded for a paper.

    Args:
        table: A table of a result.
        raw: Keep the column names, and seven digits.

    Returns:
        The LaTeX.

    Examples:
        >>> latex = calibrate.to_latex(calibrate.validate("psr-slabs").summary)
    """
    return latex_environment(format_table(table, raw=raw))


def latex_environment(text: FormattedTable, *, is_long: bool = False) -> str:
    """A `tabular`, or a `longtable` that goes on over pages."""

    def plain(cell: str) -> str:
        return re.sub(r"(^|(?<= ))-(?=\d)", "$-$", escaped(cell))

    def line(cells: tuple[str, ...]) -> str:
        pairs = zip(cells, text.symbols, strict=True)
        return " & ".join(f"${name_latex(cell)}$" if is_symbol else plain(cell) for cell, is_symbol in pairs) + r" \\"

    alignment = "".join("r" if number else "l" for number in text.numeric)
    name = "longtable" if is_long else "tabular"
    head = [
        rf"\begin{{{name}}}{{{alignment}}}",
        r"\toprule",
        " & ".join(map(plain, text.headings)) + r" \\",
        r"\midrule",
    ]
    head = ["% This table needs the longtable package.", *head, r"\endhead"] if is_long else head
    return with_engine_note("\n".join([*head, *map(line, text.rows), r"\bottomrule", rf"\end{{{name}}}", ""]))


def _formatter(name: str) -> Callable[[float], str]:
    """The function that rounds the numbers of column `name`. A small ratio keeps a digit, so as not to read as 0."""
    if _PER_CENT.fullmatch(name):
        return lambda value: f"{100 * value:z.1f} %"
    if _RATIOS.fullmatch(name):
        return lambda value: f"{value:.2f}" if not 0 < abs(value) < 0.01 else f"{value:.1g}"
    if name.endswith(("_kn", "_knm")):
        return lambda value: f"{value:.{0 if abs(value) >= 100 else 1}f}"
    if re.fullmatch(r"(low|median|high)_strength|se(_now|_after)?(_by_fit|_with_bends)?", name):
        return lambda value: say("no limit") if np.isinf(value) else f"{value:.0f}" if value >= 100 else f"{value:.3g}"
    if name == "distance":
        return lambda value: f"{value:.2f}"
    if name == "demand_ratio":
        return lambda value: f"{value:.4f}"
    if name == "p_value":
        return lambda value: "< 0.001" if value < 0.001 else f"{value:.3f}"
    return lambda value: f"{value:.4g}" if 0 < abs(value) < 1e-5 else number_text(value)


def _number_texts(values: pd.Series, formatter: Callable[[float], str], missing: str = _NO_VALUE) -> list[str]:
    return [missing if np.isnan(value) else formatter(value) for value in values.to_numpy(float, na_value=np.nan)]


def _values_with_texts(values: pd.Series, texts: list[str]) -> list[tuple[float, str]]:
    return list(zip(values.astype(float).tolist(), texts, strict=True))


def _intervals(table: pd.DataFrame, stem: str) -> tuple[list[str], list[list[str]]]:
    """The text of each interval in the columns `stem` + "low" and "high", and the texts of its two ends.

    A missing end means that there is no limit on that side. Two missing ends mean that no interval was computed, unless
    the row's `status` or `series_inflation` shows that one was, and that it is open on both sides.
    """
    low, high = (table[stem + side].astype(float) for side in ("low", "high"))
    absent = low.isna() & high.isna()
    if not stem and "status" in table:
        absent &= table["status"] != "not pinned down"
    if stem == "series_" and "series_inflation" in table:
        absent &= table["series_inflation"].isna()
    formatter = _formatter(_quantity(stem.rstrip("_"), table.columns))
    ends = [np.where(absent, _NO_VALUE, _number_texts(end, formatter, say("no limit"))).tolist() for end in (low, high)]
    cells = [
        _NO_VALUE if is_absent else _interval(first, last, is_open)
        for is_absent, first, last, *is_open in zip(absent, *ends, low.isna(), high.isna(), strict=True)
    ]
    return cells, ends


def _interval(low: str, high: str, is_open: Sequence[bool]) -> str:
    """An interval in words. `is_open` says, for the low end and the high end, whether it has no limit."""
    match is_open:
        case (True, True):
            return say("no limit")
        case (True, False):
            return say("up to {high}", high=high)
        case (False, True):
            return say("at least {low}", low=low)
    return say("{low} to {high}", low=low.removesuffix(" %"), high=high)


def _cell_text(value: object, is_translated: bool) -> str:
    """A cell of a column that is not all floats. Only the program's own words are translated, never a user's text."""
    if isinstance(value, bool | np.bool_):
        return say("yes") if value else say("no")
    if isinstance(value, float):
        return number_text(value, 7)
    return "" if value is None else translate_table_value(str(value)) if is_translated else str(value)
