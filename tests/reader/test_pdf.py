"""psr-slabs, typeset as papers do it, reads back to the same values."""

import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from PIL import Image

import calibrate
from calibrate.reader.base import limits
from tests.reader.typesetting import (
    COLUMNS,
    NARROW,
    PROPERTIES,
    PROSE,
    RESULTS,
    RULED,
    THREE_RULES,
    by_chromium,
    by_latex,
    html_table,
    html_turned,
    mapping,
    printed,
    tex_table,
    tex_turned,
)

SMALL = r"\tiny\setlength{\tabcolsep}{2.5pt}"
CAPTION = r"\noindent Table 2: Specimens\par\noindent "
PARAGRAPH = f"<p>{PROSE}</p>"
SHARED = [name for name in COLUMNS if name not in ("specimen", "fc_mpa", "v_test_kn", "psr-arakawa-2")]


def assert_is_psr_slabs(path, names=tuple(COLUMNS), anchor="Anchor", **options):
    table = calibrate.load(path, mapping=mapping(names, anchor), **options)
    stored, columns = calibrate.load("psr-slabs"), [name for name in names if name != "psr-arakawa-2"]
    # A dash reads as no steel, which the dataset writes as 0 or as a blank.
    pd.testing.assert_frame_equal(table[columns].fillna(0), stored[columns].fillna(0), check_dtype=False, rtol=1e-12)
    return table


def among_prose(table, before=1):
    return (PROSE + "\n\n") * before + CAPTION + "{" + SMALL + table + "}\n\n" + PROSE


IN_LATEX = {
    "ruled": (among_prose(tex_table(printed(), ruled=True)), "1"),
    "three rules": (among_prose(tex_table(printed())), "1"),
    "blank cells": (among_prose(tex_table(printed(blank=""), align="r")), "1"),
    "two pages": (among_prose(tex_table(printed(), environment="longtable"), 6), "1-2"),
    "one header": (among_prose(tex_table(printed(blank=""), environment="longtable", repeats_header=False), 6), "1-2"),
    "sideways": (r"\rotatebox{90}{\scriptsize\setlength{\tabcolsep}{4pt}" + tex_table(printed()) + "}", "1"),
    "turned": (CAPTION + r"\scriptsize " + tex_turned(printed(blank=""), 9), "1-2"),
}
SIDEWAYS = '<div style="transform: translateY(260mm) rotate(-90deg); transform-origin: 0 0; width: 260mm">'
JAPANESE = "<p>" + "検討対象試験体は，いずれも増設せん断補強筋を有する 34 体である。" * 12 + "</p>"
LANDSCAPE = {"size": "8pt", "landscape": True}
IN_CHROMIUM = {
    "ruled": (PARAGRAPH + html_table(printed()) + PARAGRAPH, RULED, {}, "1"),
    "merged cells": (html_table(printed(), merged=SHARED), RULED, {}, "1"),
    "three rules": (PARAGRAPH + html_table(printed()) + PARAGRAPH, THREE_RULES, {}, "1"),
    "no rules": (PARAGRAPH + html_table(printed()) + PARAGRAPH, "", {}, "1"),
    "two pages": (PARAGRAPH * 4 + html_table(printed()) + PARAGRAPH, RULED, LANDSCAPE, "1-2"),
    "two pages, three rules": (PARAGRAPH * 4 + html_table(printed()), THREE_RULES, LANDSCAPE, "1-2"),
    "sideways": (SIDEWAYS + html_table(printed()), RULED, {"size": "7pt"}, "1"),
    "turned": (PARAGRAPH + html_turned(printed()), RULED, {"size": "6.5pt"}, "1-2"),
    "Japanese": (JAPANESE + html_table(printed(), "表-2 試験体一覧", japanese=True, merged=SHARED), RULED, {}, "1"),
}


@pytest.fixture
def paper(tmp_path):
    return tmp_path / "paper.pdf"


@pytest.mark.parametrize("layout", IN_LATEX)
def test_a_table_by_latex_reads_back(pdflatex, paper, layout):
    body, pages = IN_LATEX[layout]
    table = assert_is_psr_slabs(by_latex(paper, body), pages=pages)
    assert set(table["source_file"]) == {"paper.pdf"}
    assert sorted(set(table["source_page"])) == pages.split("-")


@pytest.mark.parametrize("layout", IN_CHROMIUM)
def test_a_table_by_chromium_reads_back(chromium, paper, layout):
    body, style, printing, pages = IN_CHROMIUM[layout]
    anchor = "定着" if layout == "Japanese" else "Anchor"
    assert_is_psr_slabs(by_chromium(chromium, paper, body, style, **printing), anchor=anchor, pages=pages)


def test_a_table_in_a_two_column_page_reads_back(pdflatex, chromium, paper):
    body = PROSE + "\n\n" + CAPTION + r"{\scriptsize\setlength{\tabcolsep}{3pt}" + tex_table(printed(NARROW)) + "}\n\n"
    assert_is_psr_slabs(by_latex(paper, body + (PROSE + "\n\n") * 4, "twocolumn"), NARROW, pages=1)
    body = '<div style="columns: 2; text-align: justify">' + PARAGRAPH * 4 + html_table(printed(NARROW)) + PARAGRAPH * 4
    assert_is_psr_slabs(by_chromium(chromium, paper, body, THREE_RULES, size="8pt"), NARROW, pages=1)


def test_two_tables_join_whatever_their_order(pdflatex, chromium, paper):
    results = printed(RESULTS)[::-1]
    body = among_prose(tex_table(printed(PROPERTIES))) + r"\newpage\noindent Table 3: Results\par" + tex_table(results)
    table = assert_is_psr_slabs(by_latex(paper, body), pages=1, join_pages=2)
    assert set(table["source_page"]) == {"1, 2"}
    body = html_table(printed(PROPERTIES)) + html_table(results, "Table 3 Results")
    by_chromium(chromium, paper, body)
    assert_is_psr_slabs(paper, pages="1:1", join_pages="1-2:2")
    checked = calibrate.check_file(paper, pages=1, join_pages="1-2", mapping=mapping())
    assert "pdf-other-tables" not in [warning.code for warning in checked.warnings]


def test_a_value_in_the_middle_of_its_rows_serves_them_all_with_a_warning(chromium, paper):
    by_chromium(chromium, paper, html_table(printed(NARROW), merged=["width_mm", "effective_depth_mm"]), THREE_RULES)
    assert_is_psr_slabs(paper, NARROW, pages=1)
    assert "Width b (mm)" in calibrate.check_file(paper, pages=1).warnings[0]


def test_a_footnote_mark_is_no_digit(chromium, paper):
    by_chromium(chromium, paper, html_table(printed(NARROW), marks={(3, "v_test_kn"), (4, "specimen")}))
    assert_is_psr_slabs(paper, NARROW, pages=1)
    assert [warning.code for warning in calibrate.check_file(paper, pages=1).warnings] == ["footnote-marks"]


def test_subheadings_wrapped_text_and_thousands(pdflatex, paper):
    body = r"""\noindent Table 1. Beams (units: mm)\par\noindent\begin{tabular}{lp{2.2cm}rrrrrr}\toprule
    Beam & Reference & $b_w$ & $d$ & $a/d$ & $\rho$ & $f'_c$ & $V_{test}$ \\ & & & & & \% & MPa & kN \\ \midrule
    \multicolumn{8}{l}{\textit{Series I, tested in 1967 without stirrups}}\\
    B\_1$^a$ & A name that takes three lines & 152 & 1\,090 & 3.0 & 2.7 & 27.0$^b$ & 165.1\\
    B2 & Short & 152 & 543 & 3.1 & 2.8 & 26.4 & 101.9\\ \bottomrule
    \multicolumn{8}{l}{$^a$ Tested twice, in 1966 and 1967. $^b$ Cube strength times 0.8.}\end{tabular}"""
    table = calibrate.load(by_latex(paper, body), pages=1)
    assert table[["specimen", "reference", "effective_depth_mm", "fc_mpa"]].to_numpy().tolist() == [
        ["B_1", "A name that takes three lines", 1090, 27],
        ["B2", "Short", 543, 26.4],
    ]


def test_a_table_in_two_halves_side_by_side_and_bars_with_their_ratio(chromium, paper):
    header = "<th>Beam<th>b (mm)<th>d (mm)<th>a (mm)<th>fc (MPa)<th>Main bars<th>Vtest (kN)"
    rows = [f"<td>B{n}<td>200<td>300<td>900<td>3{n}<td>3-D19<br>[p<sub>t</sub>=1.4{n}%]<td>8{n}" for n in range(5)]
    body = f"<table><tr>{header * 2}<tr>{rows[0]}{rows[3]}<tr>{rows[1]}{rows[4]}<tr>{rows[2]}{'<td>' * 7}</table>"
    table = calibrate.load(by_chromium(chromium, paper, body), pages=1)
    assert table["v_test_kn"].tolist() == [80, 81, 82, 83, 84]
    assert table["rho_tension"].tolist() == pytest.approx([0.014, 0.0141, 0.0142, 0.0143, 0.0144])


@pytest.mark.parametrize("style", [RULED, THREE_RULES])
@pytest.mark.parametrize(
    "cells",
    [
        "<td>1000<td>2<br>8<td>",
        "<td>1000<td>2 8<td>",
        "<td><span style='position: relative; left: 21pt'>100028</span><td><td>",
    ],
    ids=["split over two lines", "split by a blank", "run together"],
)
def test_a_broken_cell_is_a_fault_with_its_page_and_row(chromium, paper, cli, cells, style):
    table = html_table(printed(NARROW)).replace("<td rowspan=1>1000</td><td rowspan=1>28</td><td rowspan=1>", cells, 1)
    by_chromium(chromium, paper, f'<p style="break-after: page">{PROSE}</p>{table}', style, size="8pt")
    refused = cli("data", "check", paper, "--pages", "2")
    assert refused.code == 2
    assert set(re.findall(r"Page (\d), row \d+ \((.*?)\)", refused.err)) == {("2", "No.6")}
    # With no rule to cross, numbers that have run together show as one that is impossible and one that is missing.
    assert "A number was split here, or ran into another" in refused.err or (style != RULED and "100028" in cells)
    assert_is_psr_slabs(paper, NARROW, pages=2, cells={"No.6:σB": 28, "No.6:a": 1000})


def test_without_pages_the_tables_are_listed_with_progress(pdflatex, paper, cli):
    table = CAPTION + tex_table(printed(NARROW)) + r"\newpage "
    by_latex(
        paper,
        r"\scriptsize "
        + (PROSE + r"\newpage ") * 20
        + table
        + PROSE
        + r"\newpage "
        + table.replace("Table 2", "Table 5"),
    )
    listed = cli("data", "check", paper, "--format", "json")
    assert re.findall(r"--pages (\d+)  (Table \d)", listed.err) == [("21", "Table 2"), ("23", "Table 5")]
    assert '"rows": 34' in listed.out
    assert "Read 23 of 23 pages" in listed.err
    assert "No table of numbers was found on these pages: 2." in cli("data", "check", paper, "--pages", "2").err
    assert "has no page 30; its last is 23" in cli("data", "check", paper, "--pages", "30").err
    assert "Choose one of the tables" in cli("data", "check", paper, "--pages", "21-23").err


def test_with_one_digit_changed_the_printed_strengths_name_that_slab(pdflatex, paper, cli):
    options = [
        "--pages",
        "1",
        "--printed",
        "Qsu=psr-arakawa-2",
        *(f"--map={pair[0]}={pair[1]}" for pair in mapping().items()),
    ]
    by_latex(paper, among_prose(tex_table(printed())))
    assert "All 34 values under Calculated Qsu (kN) agree" in cli("data", "check", paper, *options).err
    changed = printed()
    changed.loc[changed["specimen"] == "No.11", "psr_length_mm"] = "361"
    by_latex(paper, among_prose(tex_table(changed)))
    (named,) = cli("data", "check", paper, *options, "--format", "json").json["printed"]
    assert (named["specimen"], named["page"], named["printed"]) == ("No.11", "1", 346)


def drawn_table(path):
    """A small PDF with no need of LaTeX or a browser."""
    figure = Figure()
    axes = figure.subplots()
    axes.axis("off")
    axes.table(
        [["B1", 200, 300, 900, 30, 1.5, 88]] * 3,
        colLabels=["Beam", "b", "d", "a", "fc", "pt (%)", "Vtest"],
        loc="center",
    )
    figure.savefig(path)
    return path


def scanned(path):
    Image.fromarray(np.random.default_rng(0).integers(0, 255, (60, 40), np.uint8)).save(path)


def cut_short(path):
    path.write_bytes(drawn_table(path).read_bytes()[:900])


def encrypted(path):
    entry = (
        b"/Encrypt << /Filter /Standard /V 1 /R 2 /P -4 /O <"
        + b"1" * 64
        + b"> /U <"
        + b"2" * 64
        + b"> >> /ID [<11> <11>] /Root"
    )
    path.write_bytes(drawn_table(path).read_bytes().replace(b"/Root", entry))


@pytest.mark.parametrize(
    ("spoil", "cause"), [(scanned, "as in a scan"), (cut_short, "damaged"), (encrypted, "encrypted")]
)
def test_a_pdf_that_cannot_be_read_says_why_and_stores_nothing(own_store, paper, cli, spoil, cause):
    spoil(paper)
    refused = cli("data", "import", paper, "--pages", "1", "--name", "mine")
    assert refused.code == 2
    assert cause in refused.err
    assert "mine" not in set(calibrate.list_datasets()["name"])


def test_too_many_pages_are_refused_before_any_is_read(paper):
    pages = [Image.new("1", (8, 8))] * (limits.PDF_PAGES + 1)
    pages[0].save(paper, save_all=True, append_images=pages[1:])
    with pytest.raises(calibrate.InputError, match="limit of 2,000 pages"):
        calibrate.load(paper)


def test_a_page_that_takes_too_long_is_stopped(paper, monkeypatch):
    monkeypatch.setattr(limits, "PDF_PAGE_SECONDS", 0.001)
    with pytest.raises(calibrate.InputError, match="does not open within"):
        calibrate.load(drawn_table(paper), pages=1)
    monkeypatch.undo()
    assert calibrate.load(paper, pages=1)["v_test_kn"].tolist() == [88] * 3


@pytest.mark.parametrize("pages", ["0", "3-1", "a", "1:0", "1:2"])
def test_pages_that_name_no_table_are_refused(paper, pages):
    with pytest.raises(calibrate.InputError, match=r"Write pages as|Choose one of the tables"):
        calibrate.load(drawn_table(paper), pages=pages)


def test_the_typography_of_older_journals(pdflatex, paper):
    rows = [
        r"B-1 & 6 & 12 & 3 & 41$\cdot$3 & 17.7",
        r"B-2 & $6\frac{1}{2}$ & '' & 3 & 46$\cdot$0 & 22.8",
        r"\shortstack{B-3\\(retest)} & 6 & 10$^3\!/\!_4$ & 3 & 42$\cdot$7 & 23.2",
        r"B-4 & 6 & 12 & 3 & 28$\cdot$6 & 15.0",
    ]
    header = r"Beam & $b$ (in.) & $d$ (in.) & $a/d$ & $f_c'$ (MPa) & $\rho$ ($\times 10^{-3}$)"
    results = [r"B-1 & 6.23", r"B-2 & 7.09", r"B-3 (retest) & 6.93", r"B-4 & 5.83"]
    body = "".join(
        rf"\noindent Table {number}: Beams\par\noindent\begin{{tabular}}{{lccccc}}\hline {first}\\\hline "
        + r"\\".join(lines)
        + r"\\\hline\end{tabular}\newpage"
        for number, first, lines in ((1, header, rows), (2, r"Beam & $V_{test}$ ($\times 10^4$ N)", results))
    )
    table = calibrate.load(by_latex(paper, body), pages=1, join_pages=2, cells={"B-4:fc": 30})
    assert list(table["specimen"]) == ["B-1", "B-2", "B-3 (retest)", "B-4"]
    assert list(table["width_mm"] / 25.4) == pytest.approx([6, 6.5, 6, 6])
    assert list(table["effective_depth_mm"] / 25.4) == pytest.approx([12, 12, 10.75, 12])
    assert list(table["fc_mpa"]) == [41.3, 46, 42.7, 30]
    assert list(table["rho_tension"]) == pytest.approx([0.0177, 0.0228, 0.0232, 0.015])
    assert list(table["v_test_kn"]) == pytest.approx([62.3, 70.9, 69.3, 58.3])
