"""Figures for a journal, as SVG, PDF or PNG: 90 or 180 mm wide, in embedded fonts of 8 and 9 pt."""

import io
import math
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import count, groupby
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text

from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.views.charts.chart import Chart
from calibrate.views.charts.palette import trace_styles
from calibrate.views.figures import printed_panel as panel
from calibrate.views.figures.figure_options import ONE_COLUMN, TWO_COLUMNS, USUAL, FigureOptions
from calibrate.writing import write_atomically

FORMATS = ("svg", "pdf", "png")

_JAPANESE_FONTS = ("Yu Gothic", "Meiryo", "MS Gothic", "Hiragino Sans", "Noto Sans CJK JP", "IPAexGothic")
_SETTINGS: dict[str, Any] = {
    **{"font.size": 8, "axes.labelsize": 9, "axes.titlesize": 9, "figure.titlesize": 9, "mathtext.fontset": "stix"},
    **{"axes.linewidth": 0.6, "xtick.major.width": 0.6, "ytick.major.width": 0.6, "lines.linewidth": 1.1},
    **{"xtick.direction": "in", "ytick.direction": "in", "axes.formatter.useoffset": False},
    **{"legend.frameon": False, "legend.columnspacing": 1.2, "legend.labelspacing": 0.25, "svg.hashsalt": "shearcal"},
}
_METADATA_WITHOUT_DATE: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
_SETTINGS_LOCK = threading.Lock()  # matplotlib's settings are global
_INCHES_PER_MM = 1 / 25.4
_MOST_PIXELS = 40e6


@dataclass(frozen=True)
class _Block:
    """Rows of panels: those of one chart, which share their axes and legend, or several charts of one panel each."""

    panels: list[Chart]
    across: int
    width: float
    """The width of one panel, in mm."""
    whole: Chart | None = None
    """The one chart that the panels belong to, or None if each is a chart of its own."""
    is_alone: bool = False
    """Whether its one panel is the whole figure, and so has no lettered heading."""

    @property
    def above(self) -> list[str]:
        """The statistics to set above each panel. They are empty unless some panel has no free corner for them."""
        shown = (chart for chart in self.panels if chart.label in chart.corners)
        has_room = all(panel.free_corner_of(chart, self.width, is_alone=self.is_alone) for chart in shown)
        return ["" if has_room else panel.statistics_above(c, self.width, is_alone=self.is_alone) for c in self.panels]

    @property
    def rows(self) -> list[list[Chart]]:
        return [self.panels[first : first + self.across] for first in range(0, len(self.panels), self.across)]

    def height(self, options: FigureOptions) -> float:
        """The height in mm of the plots and legends, with 6 mm for each row of titles if titles are printed."""
        plots = sum(max(panel.height(chart, self.width) for chart in row) for row in self.rows)
        plots += 3.5 * len(self.rows) * max(len(lines.splitlines()) for lines in self.above)
        if self.whole:
            return plots + panel.legend_height(self.whole, self.width * self.across) + 6 * options.titles
        legends = sum(max(panel.legend_height(chart, self.width) for chart in row) for row in self.rows)
        return plots + legends + 6 * options.titles * len(self.rows)


def figure_format(path: Path) -> str:
    suffix = path.suffix.lower().lstrip(".")
    if suffix not in FORMATS:
        raise InputError(say("A figure's file name ends in .svg, .pdf or .png, and {path} does not.", path=path))
    return suffix


def save(charts: Sequence[Chart], path: Path, options: FigureOptions = USUAL) -> None:
    if not charts:
        raise InputError(say("This result has nothing to draw."))
    write_atomically(path, render(charts, figure_format(path), options))


def render(charts: Sequence[Chart], file_format: str, options: FigureOptions = USUAL) -> bytes:
    """One figure with the panels of all these charts."""
    return render_formats(charts, [file_format], options)[file_format]


def render_formats(charts: Sequence[Chart], formats: Sequence[str], options: FigureOptions = USUAL) -> dict[str, bytes]:
    """One figure with the panels of all these charts, in each of several formats."""
    files = {}
    with _print_settings(charts):
        figure = _figure(charts, options)
        # The resolution is 600 dpi, or less if the figure would then have too many pixels.
        dpi = min(600, int(math.sqrt(_MOST_PIXELS / figure.get_size_inches().prod())))
        for file_format in formats:
            buffer = io.BytesIO()
            figure.savefig(buffer, format=file_format, dpi=dpi, metadata=_METADATA_WITHOUT_DATE[file_format])
            files[file_format] = buffer.getvalue()
    return files


def as_figure(charts: Sequence[Chart], options: FigureOptions = USUAL) -> Figure:
    """One matplotlib Figure with the panels of all these charts, for a notebook."""
    if not charts:
        raise InputError(say("This result has nothing to draw."))
    with _print_settings(charts):
        return _figure(charts, options)


class _NotebookFigure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a plain Figure only after pyplot has been used."""
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=130)
        return buffer.getvalue()


@contextmanager
def _print_settings(charts: Sequence[Chart]) -> Iterator[None]:
    """Apply matplotlib's settings for these charts. They are shared by all threads, so a lock is held."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    fonts = ["STIXGeneral", "DejaVu Sans", *(name for name in _JAPANESE_FONTS if name in installed)]
    # Journals ask for TrueType fonts (type 42), but matplotlib cannot embed the usual Japanese fonts in that form.
    settings: Any = _SETTINGS | {"font.family": fonts, "pdf.fonttype": 3 if any(map(_is_japanese, charts)) else 42}
    with _SETTINGS_LOCK, matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def _is_japanese(chart: Chart) -> bool:
    texts = chart.title, chart.label, chart.x_title, chart.y_title, *chart.legend, *chart.categories, *chart.corners
    return any(map(panel.is_japanese, texts))


def _figure(charts: Sequence[Chart], options: FigureOptions) -> Figure:
    """One figure of blocks, one below the other. Its panels are lettered (a), (b) and so on, if there are several."""
    charts = [options.axes.applied(chart) for chart in charts]
    panels = sum(len(chart.panels) for chart in charts)
    has_long_names = any(len(name) > 28 for chart in charts for name in chart.categories)
    width = options.width_mm or (TWO_COLUMNS if panels > 1 or has_long_names else ONE_COLUMN)
    blocks = [replace(block, is_alone=panels == 1) for block in _blocks(charts, width)]
    heights = [block.height(options) for block in blocks]
    figure = _NotebookFigure(figsize=(width * _INCHES_PER_MM, sum(heights) * _INCHES_PER_MM), layout="constrained")
    places = figure.subfigures(len(blocks), 1, height_ratios=heights, squeeze=False)
    letters = (_panel_letter(number) if panels > 1 else "" for number in count())
    for place, block in zip(places.flat, blocks, strict=True):
        _draw(place, block, letters, options)
    for words in figure.findobj(Text):
        words.set_linespacing(1.15)
    _lay_out(figure)
    return figure


def _lay_out(figure: Figure) -> None:
    """Lay the figure out once for all formats.

    Panels are made square only afterwards. If they were square during the layout, their names could run over the edge.
    """
    aspects = {axes: axes.get_aspect() for axes in figure.axes if axes.name != "3d"}
    for axes in aspects:
        axes.set_aspect("auto")
    ConstrainedLayoutEngine().execute(figure)
    figure.set_layout_engine("none")
    for axes, aspect in aspects.items():
        axes.set_aspect(aspect)


def _panel_letter(number: int) -> str:
    return f"({ascii_lowercase[number % 26] * (number // 26 + 1)})"


def _blocks(charts: Sequence[Chart], width: int) -> Iterator[_Block]:
    """Arrange the charts, in their order, in blocks for a figure `width` mm wide.

    A chart of several panels is a block by itself, three across, or two if it has two or four. Neighbouring single
    charts stand two across, but a list of intervals takes the whole width. One journal column has one across.
    """

    def layout_kind(chart: Chart) -> str:
        return "panels" if len(chart.panels) > 1 else "list" if chart.categories else "plain"

    for name, group in groupby(charts, layout_kind):
        alike = list(group)
        if name == "panels":
            for chart in alike:
                panels = chart.panels
                across = 1 if width == ONE_COLUMN else 2 if len(panels) in (2, 4) else 3
                yield _Block(panels, across, width / across, chart)
        else:
            across = 1 if width == ONE_COLUMN or name == "list" or len(charts) == 1 else 2
            across += len(alike) > 4 and all(chart.is_small for chart in alike) and width == TWO_COLUMNS
            yield _Block([chart.panels[0] for chart in alike], across, width / across)


def _draw(place: Any, block: _Block, letters: Iterator[str], options: FigureOptions) -> None:
    """Draw a block into the subfigure `place`, taking each panel's letter from `letters`.

    The panels of one chart share a legend, and only the outer ones keep their axis titles. Other charts have their own.
    """
    heights = [max(panel.height(chart, block.width) for chart in row) for row in block.rows]
    grid = place.add_gridspec(len(heights), block.across, height_ratios=heights)
    marks: dict[str, Any] = {}
    for number, (chart, above) in enumerate(zip(block.panels, block.above, strict=True)):
        axes = place.add_subplot(grid[number], projection="3d" if chart.z_title else None)
        letter = next(letters)
        drawn = panel.draw(axes, chart, trace_styles(block.whole or chart), block.width)
        label = chart.label if letter else ""
        words = chart.title if options.titles and not block.whole else label
        if not above:
            panel.draw_statistics(axes, chart, block.width, is_alone=block.is_alone)
        title = "\n".join(filter(None, [panel.text(f"{letter} {words}".strip(), block.width - 14), above]))
        axes.set_title(title, loc="left", pad=4, **({"fontsize": 8} if above else {}))
        if block.whole:
            marks |= drawn
            if number % block.across:
                axes.set_ylabel("")
            if number + block.across < len(block.panels):
                axes.set_xlabel("")
        elif drawn:
            panel.legend_below(axes, chart, drawn, block.width)
    if block.whole:
        width = block.width * block.across
        if marks:
            place.legend(loc="outside lower center", **panel.legend_entries(block.whole, marks, width))
        if options.titles:
            place.suptitle(panel.text(block.whole.title, width - 10))
