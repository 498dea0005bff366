"""psr-slabs typeset as papers print their tables, by LaTeX and by Chromium."""

import subprocess
from html import escape
from itertools import groupby

import pandas as pd

from tests.conftest import ROOT

SLABS = pd.read_csv(ROOT / "data/psr_slabs.csv", dtype=str, keep_default_na=False).merge(
    pd.read_csv(ROOT / "data/psr_printed.csv", dtype=str)[["specimen", "psr-arakawa-2"]]
)
# For each column: its group, its words, its symbol with any subscript after _, its unit, and its words in Japanese.
COLUMNS = {
    "specimen": ("", "Specimen", "", "", "試験体"),
    "width_mm": ("Section", "Width", "b", "mm", "幅"),
    "depth_mm": ("Section", "Depth", "D", "mm", "全せい"),
    "effective_depth_mm": ("Section", "Effective depth", "d", "mm", "有効せい"),
    "shear_span_mm": ("", "Shear span", "a", "mm", "せん断スパン"),
    "fc_mpa": ("", "Concrete strength", "σ_B", "N/mm^2", "コンクリート強度"),
    "rho_tension": ("", "Tension steel", "p_t", "%", "引張鉄筋比"),
    "near_cover_mm": ("Cover", "Near", "c_1", "mm", "手前側"),
    "far_cover_mm": ("Cover", "Far", "c_2", "mm", "奥側"),
    "rho_web": ("Stirrups", "Ratio", "p_w", "%", "せん断補強筋比"),
    "fyw_mpa": ("Stirrups", "Yield stress", "σ_wy", "N/mm^2", "降伏強度"),
    "psr_anchor": ("PSR", "Anchor", "", "", "定着"),
    "psr_diameter_mm": ("PSR", "Bar", "d_p", "mm", "径"),
    "psr_rho": ("PSR", "Ratio", "p_p", "%", "補強筋比"),
    "psr_fy_mpa": ("PSR", "Yield stress", "σ_p", "N/mm^2", "降伏点"),
    "psr_length_mm": ("PSR", "Insertion length", "L_p", "mm", "挿入長さ"),
    "psr2_diameter_mm": ("Second PSR", "Bar", "d_q", "mm", "径"),
    "psr2_rho": ("Second PSR", "Ratio", "p_q", "%", "補強筋比"),
    "psr2_fy_mpa": ("Second PSR", "Yield stress", "σ_q", "N/mm^2", "降伏点"),
    "psr2_length_mm": ("Second PSR", "Length", "L_q", "mm", "長さ"),
    "v_test_kn": ("", "Maximum shear", "Q_max", "kN", "最大せん断力"),
    "psr-arakawa-2": ("", "Calculated", "Q_su", "kN", "計算値"),
}
PROPERTIES, RESULTS = list(COLUMNS)[:-2], ["specimen", *list(COLUMNS)[-2:]]
NARROW = ["specimen", "width_mm", "effective_depth_mm", "shear_span_mm", "fc_mpa", "rho_tension", "v_test_kn"]
_JAPANESE_GROUPS = {
    "Section": "断面",
    "Cover": "かぶり",
    "Stirrups": "せん断補強筋",
    "PSR": "後施工筋",
    "Second PSR": "第2の後施工筋",
}
PROSE = (
    "The 34 slabs were loaded until they failed in shear, and 2 of them had bars of 16 mm at 169 mm in both faces. " * 9
)


def printed(names=tuple(COLUMNS), blank="–"):
    """The cells as a paper prints them: ratios in per cent, and a dash for none."""
    table = SLABS[list(names)].copy()
    for name in (name for name in names if COLUMNS[name][3] == "%"):
        table[name] = [f"{100 * float(cell):.4g}" if float(cell or 0) else "" for cell in table[name]]
    return table.replace(r"\.0$", "", regex=True).replace("", blank)


def mapping(names=tuple(COLUMNS), anchor="Anchor"):
    """The option map for the columns of covers and post-installed bars, whose symbols are made up."""
    own = (name for name in names if name.startswith(("psr", "near", "far")) and COLUMNS[name][3] not in ("", "kN"))
    return {COLUMNS[name][2].replace("_", ""): name for name in own} | (
        {anchor: "psr_anchor"} if "psr_anchor" in names else {}
    )


def _runs(cells, longest):
    """The first row and the length of each run of equal cells."""
    start = 0
    for _, run in groupby(cells):
        count = len(list(run))
        yield from ((start + first, min(longest, count - first)) for first in range(0, count, longest))
        start += count


def _tex_symbol(name):
    _, _, symbol, unit, _ = COLUMNS[name]
    letter, _, subscript = symbol.replace("σ", r"\sigma").partition("_")
    unit = unit.replace("%", r"\%").replace("^2", "$^2$")
    return symbol and f"${letter}_{{{subscript}}}$", unit and f"({unit})"


def tex_table(table, *, ruled=False, environment="tabular", repeats_header=True, align="c"):
    """A tabular or longtable with stacked headers. With three rules, short rules show the groups."""
    names, rule = list(table), r"\hline" if ruled else ""
    groups, short_rules, first = [], "", 1
    for group, members in groupby(COLUMNS[name][0] for name in names):
        count = len(list(members))
        bars = f"{'|' * (first == 1)}c|" if ruled else "c"
        groups += [rf"\multicolumn{{{count}}}{{{bars}}}{{{group}}}"] if group else [""] * count
        short_rules += (r"\cline" if ruled else r"\cmidrule(lr)") + f"{{{first}-{first + count - 1}}}" if group else ""
        first += count
    words = [[*COLUMNS[name][1].split(), ""][:2] for name in names]
    lines = [*zip(*words, strict=True), *zip(*map(_tex_symbol, names), strict=True)]
    header = " & ".join(groups) + r" \\" + short_rules + "\n" + "".join(" & ".join(line) + " \\\\\n" for line in lines)
    header = (rule or r"\toprule") + "\n" + header + (rule or r"\midrule") + "\n"
    header += r"\endhead " if environment == "longtable" and repeats_header else ""
    body = "".join(" & ".join(row).replace("–", "--") + rf" \\ {rule}" + "\n" for row in table.to_numpy())
    layout = "|" + "|".join(align * len(names)) + "|" if ruled else "l" + align * (len(names) - 1)
    return (
        rf"\begin{{{environment}}}{{{layout}}}"
        + f"\n{header}{body}"
        + ("" if ruled else r"\bottomrule")
        + rf"\end{{{environment}}}"
    )


def tex_turned(table, specimens=12):
    """The table with a specimen in each column, in blocks of so many."""
    blocks = []
    for start in range(0, len(table), specimens):
        block = table[start : start + specimens]
        labels = [" ".join([*COLUMNS[name][:2], *_tex_symbol(name)]) for name in block]
        first, *others = (
            " & ".join([label, *block[name]]).replace("–", "--") + r" \\"
            for label, name in zip(labels, block, strict=True)
        )
        blocks.append(
            rf"\begin{{tabular}}{{l{'r' * len(block)}}}\toprule {first}\midrule "
            + "\n".join(others)
            + r"\bottomrule\end{tabular}"
        )
    return "\n\n\\bigskip\\noindent ".join(blocks)


def by_latex(path, body, options=""):
    preamble = rf"\documentclass[a4paper,{options}]{{article}}\usepackage{{booktabs,longtable,graphicx}}"
    preamble += r"\usepackage[margin=15mm]{geometry}"
    path.with_suffix(".tex").write_text(f"{preamble}\n\\begin{{document}}\n{body}\n\\end{{document}}\n", "utf-8")
    for _ in range(2 if "longtable" in body else 1):  # a longtable finds its widths in the first run
        line = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", path.stem]
        run = subprocess.run(line, cwd=path.parent, capture_output=True, text=True, errors="replace")
        assert run.returncode == 0, run.stdout[-1500:]
    return path


def _html_heading(name, japanese, between="<br>"):
    _, words, symbol, unit, in_japanese = COLUMNS[name]
    letter, _, subscript = symbol.partition("_")
    parts = [
        in_japanese if japanese else words,
        symbol and f"<i>{letter}</i><sub>{subscript}</sub>",
        unit and f"({unit.replace('^2', '<sup>2</sup>')})",
    ]
    return between.join(filter(None, parts))


def html_table(table, caption="Table 2 Specimens", *, japanese=False, merged=(), longest=6, marks=()):
    """`merged` columns print a run of equal cells once, and the cells in `marks` carry a footnote mark."""
    top, second = "", ""
    for group, members in groupby(table, lambda name: COLUMNS[name][0]):
        headings = [_html_heading(name, japanese) for name in members]
        if group:
            top += f"<th colspan={len(headings)}>{_JAPANESE_GROUPS[group] if japanese else group}</th>"
            second += "".join(f"<th>{heading}</th>" for heading in headings)
        else:
            top += "".join(f"<th rowspan=2>{heading}</th>" for heading in headings)
    rows = [""] * len(table)
    for name in table:
        for row, count in _runs(table[name], longest if name in merged else 1):
            rows[row] += (
                f"<td rowspan={count}>{escape(table[name].iloc[row])}{'<sup>1</sup>' * ((row, name) in marks)}</td>"
            )
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f"<table><caption>{caption}</caption><thead><tr>{top}<tr>{second}<tbody>{body}</table>"


def html_turned(table, specimens=12):
    blocks = (table[start : start + specimens] for start in range(0, len(table), specimens))
    return "".join(
        "<table>"
        + "".join(
            f"<tr><td>{COLUMNS[name][0]} {_html_heading(name, False, ' ')}<td>{'<td>'.join(block[name])}"
            for name in block
        )
        + "</table><br>"
        for block in blocks
    )


RULED = "td, th { border: 0.5pt solid black; }"
THREE_RULES = "table { border-top: 1pt solid; border-bottom: 1pt solid; }"
THREE_RULES += "thead, th[colspan] { border-bottom: 0.5pt solid; }"


def by_chromium(browser, path, body, style=RULED, *, size="5.5pt", **printing):
    common = f"body {{ font: {size} serif; }} table {{ border-collapse: collapse; font-size: {size}; margin: auto; }}"
    common += "td, th { padding: 1.5pt 2.5pt; text-align: center; font-weight: normal; } td { white-space: nowrap; }"
    page = browser.new_page()
    page.set_content(f"<!doctype html><html lang=ja><meta charset=utf-8><style>{common}{style}</style>{body}")
    page.pdf(
        path=path, **{"format": "A4", "margin": dict.fromkeys(("top", "bottom", "left", "right"), "12mm"), **printing}
    )
    page.close()
    return path
