"""How the time to find a PDF's tables grows with its pages, and that pages which are not asked for cost little."""

import io
from collections.abc import Iterator
from functools import partial

import matplotlib as mpl
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from benchmarks.measure import Line, seconds, timed
from calibrate.reader.pdf.tables import find_tables
from calibrate.store.store import Store

_HEADERS = {
    **{"specimen": "Beam", "width_mm": "b (mm)", "effective_depth_mm": "d (mm)", "shear_span_mm": "a (mm)"},
    **{"fc_mpa": "fc (MPa)", "v_test_kn": "Vtest (kN)"},
}


def _thesis(pages: int) -> bytes:
    """A PDF with a table of 40 beams on every page, each under its own caption."""
    rows = Store().load("slender-beams").table[list(_HEADERS)].head(40).round(1).to_numpy().tolist()
    figure = Figure((8.3, 11.7))
    caption = figure.text(0.1, 0.93, "", weight="medium")
    for down, row in enumerate([_HEADERS.values(), *rows]):
        for across, cell in enumerate(row):
            figure.text(0.1 + 0.13 * across, 0.9 - 0.018 * down, str(cell), weight="medium")
    with (
        mpl.rc_context({"pdf.use14corefonts": True}),
        PdfPages(buffer := io.BytesIO()) as file,
    ):
        for number in range(1, pages + 1):
            caption.set_text(f"Table {number} Beams")
            file.savefig(figure)
    return buffer.getvalue()


def pdf_pages() -> Iterator[Line]:
    short, long = _thesis(50), _thesis(500)
    unseen = long + b"\n"  # the pages of a file that has been read are cached
    jobs = partial(find_tables, short, None), partial(find_tables, long, None), partial(find_tables, unseen, [1, 2, 3])
    (few, _), (many, (tables, _)), (chosen, _) = timed(*jobs)
    assert len(tables) == 500
    yield Line("The tables of a PDF of 500 pages, over one of 50", seconds(many), seconds(few), many / few, at_most=11)
    yield Line("Three pages of those 500, over all", seconds(chosen), seconds(many), chosen / many, at_most=0.05)
