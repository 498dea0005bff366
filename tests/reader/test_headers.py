import csv

import pytest

from calibrate.files import shipped_path
from calibrate.kinds.core.registry import COLUMNS
from calibrate.reader.base.purpose import Purpose
from calibrate.reader.base.targets import BY_WORDS_ALONE, kind_specific_columns, map_targets, stem, unit_choices
from calibrate.reader.headers.header import parse_cell, parse_header
from calibrate.reader.headers.vocabulary import LETTER_D, SPAN_RATIO
from calibrate.specimens.reading import inspect_file
from tests.specimens.beams import HEADERS, ROWS, assert_beams, reading, refusal, said, sheet, upload


def meaning(header):
    return header.senses[0].target if header.senses else None, header.unit.name if header.unit else None


def test_every_entry_of_the_table_names_a_target_and_is_found_in_any_case():
    with shipped_path("data", "headers.csv").open(encoding="utf-8", newline="") as file:
        entries = [row for row in csv.DictReader(file) if not row["column"].startswith("group:")]
    for row in entries:
        assert row["column"] in (*map_targets(), LETTER_D, SPAN_RATIO)
        assert row["trust"] in ("", "unit", "weak", "last", "doubt")
        for text in (row["header"], row["header"].upper(), row["header"].lower()):
            assert row["column"] in [sense.target for sense in parse_cell(text).senses], text


def test_every_column_is_read_as_itself_and_in_each_of_its_units():
    for name in COLUMNS:
        assert meaning(parse_cell(name))[0] == name
        for unit in unit_choices(name) if name not in kind_specific_columns() else ():
            assert meaning(parse_cell(f"{stem(name)}_{unit}")) == (name, unit)
            assert meaning(parse_cell(f"{stem(name)} ({unit})")) == (name, unit) or name in BY_WORDS_ALONE


@pytest.mark.parametrize(
    ("text", "target", "unit"),
    [
        ("Effective depth, d (in.)", "effective_depth_mm", "in"),
        ("Width (b) [cm]", "width_mm", "cm"),
        ("b in mm", "width_mm", "mm"),
        ("b/mm", "width_mm", "mm"),
        ("幅mm", "width_mm", "mm"),
        ("ｆ’ｃ（ｋｇｆ／ｃｍ²）", "fc_mpa", "kgf/cm²"),
        ("fc N/mm2", "fc_mpa", "MPa"),
        ("fc_kgf_cm2", "fc_mpa", "kgf/cm²"),
        ("$\\rho_w$ (%)", "rho_web", "%"),
        ("pw%", "rho_web", "%"),
        ("rho_web_pct", "rho_web", "%"),
        ("ρ′ (%)", "rho_compression", "%"),
        ("Vtest\n(kN)*", "v_test_kn", "kN"),
        ("軸力 N (tf)", "axial_kn", "tf"),
        ("Axial force N", "axial_kn", None),
        ("N/(bDFc)", "axial_ratio", None),
        ("帯筋 σy (N/mm2)", "fyw_mpa", "MPa"),
        ("帯筋降伏強度 σy (N/mm2)", "fyw_mpa", "MPa"),
        ("Stirrup yield strength fy (ksi)", "fyw_mpa", "ksi"),
        ("ΣMy (kN·m)", "yield_moment_sum_knm", "kN·m"),
        ("Calculated Vu (kN)", None, "kN"),
        ("Flange width (mm)", None, "mm"),
        ("fcu (MPa)", None, "MPa"),
    ],
)
def test_a_header_gives_its_quantity_and_unit(text, target, unit):
    assert meaning(parse_cell(text)) == (target, unit)


@pytest.mark.parametrize(
    ("parts", "target"),
    [
        (["Stirrups", "fy"], "fyw_mpa"),
        (["主筋", "σy"], "fy_mpa"),
        (["Stirrups", "d"], "hoop_diameter_mm"),
        (["Effective", "depth"], "effective_depth_mm"),
        (["計算値", "Qmax"], None),
    ],
)
def test_a_heading_changes_the_symbols_below_it(parts, target):
    assert meaning(parse_header(parts))[0] == target


@pytest.mark.parametrize("case", [str.upper, str.lower, str.title])
def test_letter_case_does_not_matter(case):
    assert_beams(reading([[case(header) for header in HEADERS], *ROWS]))


def test_capital_d_beside_a_width_and_d_is_the_depth_and_the_divisor_of_its_ratio():
    assert_beams(reading(sheet({"D (mm)": [500, 600, 1000], "M/(QD)": [2.2, 2.7, 2.25]}, without=["h", "a"])))


def test_capital_d_without_a_width_is_a_diameter():
    result = reading("ID,D (mm),a/D,fc (MPa),ρl (%),η,Hoop diameter (mm),s (mm),fyw (MPa)\nC1,400,2,30,2,0.2,6,60,300")
    assert result.kind == "circular"
    row = result.table.iloc[0]
    assert (row["shear_span_mm"], row["rho_long"], row["axial_kn"]) == pytest.approx((800, 0.02, 753.98), rel=1e-5)


@pytest.mark.parametrize(
    ("changes", "without", "header", "target"),
    [
        ({"D (mm)": [440, 540, 900]}, ["h", "d"], "D (mm)", "effective_depth_mm"),
        ({"D (mm)": [480, 580, 950]}, [], "D (mm)", "depth_mm"),
        ({"H (mm)": [1000, 1200, 2000], "D (mm)": [440, 540, 900]}, ["h", "d"], "D (mm)", "effective_depth_mm"),
        ({"Diameter (mm)": [22, 25, 29]}, [], "Diameter (mm)", "bar_diameter_mm"),
        ({"P (kN)": [100, 0, 0]}, [], "P (kN)", "axial_kn"),
        ({"N": [100, 0, 0]}, [], "N", "axial_kn"),
        ({"bw (cm)": [20, 25, 100]}, [], "bw (cm)", "width_mm"),
        ({"せん断スパン比": [2.5, 3, 2.5]}, ["a"], "せん断スパン比", "a_over_d"),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(changes, without, header, target):
    rows = sheet(changes, without)
    assert f'--map "{header}={target}"' in refusal(rows)
    assert inspect_file(upload(rows)).doubts
    assert reading(rows, mapping={header: target}).columns.set_index("header").loc[header, "column"] == target


@pytest.mark.parametrize(
    ("header", "cells"), [("Längskraft (kN)", [100, 0, 0]), ("Bügel", ["D10@100", "-", "D13@150"]), ("x", [1, 2, 3])]
)
def test_a_quantity_that_is_not_understood_is_kept_with_a_warning(header, cells):
    rows = sheet({header: cells})
    assert f"only a formula of your own can use them: {header}." in said(reading(rows))
    kept = reading(rows, mapping={header: "keep"})
    assert (kept.warnings, kept.table[header].tolist()) == ((), cells)


def test_a_name_outranks_a_running_number():
    result = reading(sheet({"No.": [1, 2, 3]}))
    assert_beams(result)
    assert result.table["No."].tolist() == [1, 2, 3]


def test_options_name_a_header_with_or_without_its_unit():
    rows = sheet({"Leveys (cm)": [25, 30, 120], "Last": [310e3, 225.5e3, 2480e3]}, without=["b", "V"])
    assert_beams(reading(rows, mapping={"leveys": "width_mm", "Last": "v_test_kn"}, units={"Last": "N"}))
    assert '--map "Last=v_test_kn" --unit "Last=N"' in refusal(rows)
    assert "Did you mean Leveys (cm)" in refusal(rows, mapping={"Levyes (cm)": "width_mm"})
    assert "width_mm" in refusal(rows, mapping={"Leveys": "widht_mm"})
    assert "kips" in refusal(rows, units={"Last": "stone"})


def test_v_is_the_design_shear_where_a_command_needs_that():
    result = reading(
        sheet(),
        purpose=Purpose(
            design_columns=(
                "specimen",
                "design_shear_kn",
            )
        ),
    )
    assert result.table["design_shear_kn"].tolist() == [310, 225.5, 2480]


def test_failure_modes_are_read_from_their_usual_words():
    table = reading(sheet({"破壊形式": ["せん断", "FS", None]})).table
    assert table["failure_mode"].tolist() == ["shear", "flexure-shear", "unknown"]


def test_a_preview_shows_a_file_that_would_be_refused():
    shown = inspect_file(upload([["Title"], *sheet({"P (kN)": ["x", 0, 0]})]))
    assert shown.cells.loc[3, ["Specimen", "P (kN)"]].tolist() == ["007", "x"]
    assert shown.columns["header"].tolist() == [*HEADERS, "P (kN)"]
    assert "more than one usual meaning" in shown.columns["how"].iloc[-1]
    assert inspect_file(upload("foo,bar\n1,2\n")).columns["header"].tolist() == ["foo", "bar"]
