"""The calculation sheets show the numbers that were used."""

import html
import math
import re

import pandas as pd
import pytest

from calibrate.design.hoops.verdicts import check_hoops
from calibrate.design.suzuki.verdicts import design_suzuki
from calibrate.files import shipped_path
from calibrate.views.reports.sheets import hoop_sheet, suzuki_sheet

SHEETS = {
    "hoops": lambda table: hoop_sheet(check_hoops(table)),
    "suzuki": lambda table: suzuki_sheet(design_suzuki(table)),
}


def example(name):
    return pd.read_csv(shipped_path("data", "examples", f"{name}.csv"))


@pytest.fixture(scope="module")
def pages():
    return {name: html.unescape(sheet(example(name))) for name, sheet in SHEETS.items()}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("hoops", "QD = QL + factor · QM = 50 + 1.1 · 850 = 985 kN"),
        ("hoops", "ρw = legs · a1 / (b · s) = 4 · 126.7 / (600 · 100) = 0.0084467"),
        ("hoops", "985.0 kN / 1096.8 kN = 0.898"),
        ("hoops", "<dt>Shear at the mechanism, QM</dt><dd>850 kN</dd>"),
        ("hoops", "Governed by: bond (QBU); side splitting (bsi)."),
        ("hoops", "Tx = τbu · Σφ · (1 − 10 · Rp) = 9 · 320 · (1 − 10 · 0.015) = 2448"),
        ("hoops", "superhoop785-ductility: restored"),
        ("suzuki", "As = AsM + AsV + AsN = 1799.8 + 721.5"),
        ("suzuki", "Kupfer's 35° to 40°"),
        ("suzuki", "Verification of suzuki: restored"),
    ],
)
def test_the_sheet_shows_inputs_working_flags_and_standings(pages, name, text):
    assert text in pages[name]


@pytest.mark.parametrize("name", SHEETS)
def test_the_printed_numbers_give_the_printed_result(pages, name):
    functions = {"sqrt": math.sqrt, "pi": math.pi, "degree": math.pi / 180, "tan": math.tan}
    functions["atan"] = lambda tangent: math.degrees(math.atan(tangent))
    signs = {"·": "*", "−": "-", "^": "**", "²": "**2", "√": "sqrt", "≤": "<=", "≥": ">=", "°": "*degree"}
    lines = [
        line.split(" = ") for line in re.findall(r'<p class="formula" role="math" aria-label="([^"]*)">', pages[name])
    ]
    worked = [line for line in lines if len(line) == 4]
    assert len(worked) > 80
    for symbol, _, numbers, result in worked:
        value = eval(
            re.sub(r"√([\w.]+)", r"√(\1)", numbers).replace("π", "pi").translate(str.maketrans(signs)), functions
        )
        scale = 1000 if symbol == "V" else 1
        assert value == pytest.approx(scale * float(result.split()[0]), rel=2e-3, abs=1e-4), symbol


def test_a_column_is_not_shown_the_formulas_of_a_beam():
    page = hoop_sheet(check_hoops(example("hoops")[:1]))
    assert "βco = " in page
    assert "βc = " not in page


@pytest.mark.parametrize("name", SHEETS)
def test_users_text_stays_text_and_the_page_needs_no_other_file(name):
    page = SHEETS[name](example(name)[:1].assign(specimen="<b>{{ 7 * 7 }}</b>", note="<i>梁</i>"))
    assert "&lt;b&gt;{{ 7 * 7 }}&lt;/b&gt;" in page
    assert "&lt;i&gt;梁&lt;/i&gt;" in page
    assert not re.search(r"<b>|<i>|<script|src=|https?:", page)


@pytest.mark.parametrize(("name", "force"), [("hoops", "mechanism_shear_kn"), ("suzuki", "moment_knm")])
def test_members_that_fail_or_were_not_checked_say_so(name, force):
    page = SHEETS[name](example(name)[:2].assign(**{force: [5000, None]}))
    assert "Members that pass: 0 of 2. Failing: 1. Not checked: 1." in page
    assert f"It needs a value for {force}." in page
    assert not re.search(r"\bnan\b", page)
