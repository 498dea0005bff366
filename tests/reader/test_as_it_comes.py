"""Tables in other people's habits get in unedited, and where one cannot, the first answer says all that is open."""

import shlex

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import calibrate
from calibrate.reader.base.options import ReadOptions
from calibrate.reader.base.profile import parse_profile, profile_text
from calibrate.specimens.reading import inspect_file
from tests.conftest import FAULTS
from tests.members import beams
from tests.specimens.beams import reading, said, sheet, upload


def printed_command(run):
    (line,) = [line for line in run.err.splitlines() if line.startswith("shearcal ")]
    return shlex.split(line)[1:]


def arakawa(cli, name, *options):
    return cli("predict", FAULTS / name, "-m", "arakawa-mean", *options, "--format", "json").json


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("name", "column", "values"),
    [
        ("no_names.csv", "specimen", ["1", "2"]),
        ("repeated_names.csv", "specimen", ["A1", "A2", "A1 (2)"]),
        ("shear_as_stress.csv", "v_test_kn", [48.6, 69.3]),
        ("chinese_h0.csv", "effective_depth_mm", [455, 455]),
        ("chinese_h0.csv", "specimen", ["L1", "L2"]),
        ("two_steel_ratios.csv", "rho_tension", [0.024, 0.024]),
        ("description_row.csv", "v_test_kn", [52, 70]),
        ("long_headers.csv", "v_test_kn", [52, 70]),
        ("unit_in_number_format.xlsx", "v_test_kn", [15.3 * 9.80665, 19.4 * 9.80665, 26.5 * 9.80665]),
    ],
)
def test_a_table_is_read_without_a_question(name, column, values):
    assert calibrate.load(FAULTS / name)[column].tolist() == pytest.approx(values)


def test_stirrups_as_a_product_serve_the_models_that_need_no_more(cli):
    assert round(np.mean([row["ratio"] for row in arakawa(cli, "stirrups_as_stress.csv")]), 2) == 1.49
    run = cli("validate", FAULTS / "stirrups_as_stress.csv", "-m", "aci-318-19")
    assert run.code == 2, run.err
    assert "needs rho_web and fyw_mpa apart" in run.err
    dropped = cli("data", "check", FAULTS / "stirrups_as_stress.csv", "--map", "rho_w fyw=keep")
    assert "count as having none" in dropped.err


@pytest.mark.filterwarnings("ignore")
def test_every_model_gives_for_the_product_what_it_gives_for_its_factors_or_nothing():
    apart = beams(12).assign(hoop_spacing_mm=100)
    product = apart.assign(web_stress_mpa=apart["rho_web"] * apart["fyw_mpa"]).drop(columns=["rho_web", "fyw_mpa"])
    expected, found = calibrate.predict(apart), calibrate.predict(product)
    has_value = found["v_calc_kn"].notna()
    assert list(found["v_calc_kn"][has_value]) == pytest.approx(list(expected["v_calc_kn"][has_value]))
    assert has_value.mean() > 0.7
    assert found["flags"][~has_value & expected["v_calc_kn"].notna()].str.contains("apart").all()


@pytest.mark.slow
def test_an_assumed_value_is_recorded_and_flags_the_models_that_use_it(cli, own_store):
    assert cli("data", "import", FAULTS / "stirrups_as_stress.csv", "--name", "w", "--fill", "fyw_mpa=400").code == 0
    run = cli("predict", "w", "-m", "aci-318-19", "--format", "json")
    assert all("fyw_mpa was assumed" in row["flags"] for row in run.json)
    assert "fyw_mpa = 400 is assumed in 2 rows" in run.err
    stored = cli("data", "query", "SELECT rho_web, assumed FROM w", "--format", "json").json
    assert stored[0] == {"rho_web": pytest.approx(0.6 / 400), "assumed": "fyw_mpa"}


@pytest.mark.parametrize(
    ("option", "words"),
    [("fyw=400", "Did you mean fyw_mpa"), ("fyw_mpa=high", "takes a number"), ("v_test_kn=1", "each test has its own")],
)
def test_a_bad_fill_is_refused(cli, option, words):
    run = cli("data", "check", FAULTS / "stirrups_as_stress.csv", "--fill", option)
    assert run.code == 2, run.err
    assert words in run.err


def test_a_fill_may_have_a_unit_and_leaves_given_values_alone():
    result = reading(sheet({"dg (mm)": [20, None, 10]}), fill={"aggregate_mm": "1 in"})
    assert result.table["aggregate_mm"].tolist() == [20, 25.4, 10]
    assert result.table["assumed"].fillna("").tolist() == ["", "aggregate_mm", ""]


def test_hoops_headed_as_horizontal_steel_are_warned_of_and_flagged(cli):
    run = cli("predict", FAULTS / "hoops_as_horizontal.csv", "-m", "arakawa-mean", "--format", "json")
    assert '--map "ρh (%)=rho_web" --map "fyh (MPa)=fyw_mpa"' in run.err
    assert all("rho_web is not given" in row["flags"] for row in run.json)
    as_hoops = arakawa(cli, "hoops_as_horizontal.csv", "--map", "ρh=rho_web", "--map", "fyh=fyw_mpa")
    assert [round(row["v_calc_kn"]) for row in as_hoops] == [212, 236]


@pytest.mark.parametrize(
    ("name", "offered", "capacities"),
    [
        ("two_spans.csv", ["a [mm]=", "A [cm]="], [128]),
        ("lower_case_p.csv", ["p=rho_tension", "p=axial_kn"], []),
    ],
)
def test_each_candidate_is_offered_and_the_printed_command_has_the_right_one(cli, name, offered, capacities):
    run = cli("predict", FAULTS / name, "-m", "arakawa-mean", "--format", "json")
    assert run.code == 2
    assert 0 < run.err.index(offered[0]) < run.err.index(offered[1])
    found = cli(*printed_command(run)).json
    assert [round(row["v_calc_kn"]) for row in found][: len(capacities)] == capacities


def test_a_check_that_refuses_still_shows_every_column(cli):
    run = cli("data", "check", FAULTS / "two_spans.csv")
    assert run.code == 2
    assert all(header in run.out for header in ("b [mm]", "A [cm]", "Vtest [kN]"))
    assert printed_command(run)[0] == "validate"


def test_a_design_leaves_out_a_total_and_reads_headers_in_words(cli):
    total = calibrate.check_hoops(FAULTS / "design_total_row.csv").members
    assert total["specimen"].tolist() == ["G1", "G2"]
    words = calibrate.check_hoops(FAULTS / "design_header_words.csv").calculations
    assert (words[0].inputs["width_mm"], words[1].inputs["diameter_mm"]) == (450, 650)
    assert cli("design", "hoops", FAULTS / "design_total_row.csv", "--skip-faulty").code == 2


@pytest.mark.slow
def test_only_the_columns_of_the_chosen_model_are_asked_for(cli, tmp_path, own_store):
    beams().drop(columns="shear_span_mm").to_csv(file := tmp_path / "no-span.csv", index=False)
    expected = calibrate.validate(beams(), "en-1992-2004").summary.at[0, "mean"]
    assert cli("validate", file, "-m", "en-1992-2004", "--format", "json").json[0]["mean"] == pytest.approx(expected)
    refused = cli("data", "import", file, "--name", "mine")
    assert "The table gives no shear_span_mm" in refused.err
    assert cli(*printed_command(refused)).code == 0
    assert "these models cannot be used: arakawa-mean" in cli("validate", "mine").err
    assert cli("fit", "en-1992-2004", "--data", "mine", "--free", "bias", "--save", "kept").code == 0
    assert calibrate.validate(calibrate.load("mine"), "kept").summary.at[0, "in_sample"]


def test_steel_without_its_strength_never_counts_as_no_steel(cli, tmp_path):
    beams().drop(columns="fyw_mpa").to_csv(file := tmp_path / "no-fyw.csv", index=False)
    rows = cli("predict", file, "--fill", "fyw_mpa=none", "--format", "json").json
    assert {row["flags"] for row in rows if row["model"] == "arakawa-mean"} == {
        "needs fyw_mpa where there is web steel"
    }


def test_a_table_of_ratios_is_told_so_at_once(cli, tmp_path):
    (file := tmp_path / "ratios.csv").write_text("Beam,b,d,a/d,fc,rho,Vtest/VACI\nA,200,300,3,30,0.02,1.3\n")
    for command in (["validate"], ["data", "check"]):
        assert "no strengths, only ratios such as Vtest/VACI" in cli(*command, file).err
    assert cli("validate", file).code == 2


@pytest.mark.parametrize(
    ("header", "value"), [("试验剪力/kN", 120), ("Measured shear stress (N/mm2)", 2), ("Vtest/bd (MPa)", 2)]
)
def test_a_strength_over_a_unit_or_a_section_is_no_ratio(header, value):
    rows = [["b", "d", "a", "fc", "ρ (%)", header], [200, 300, 900, 30, 1.5, value]]
    assert reading(rows).table["v_test_kn"].tolist() == [120]


def test_faulty_rows_are_skipped_only_when_asked_and_are_named(cli, tmp_path):
    table = beams(12).astype({"fc_mpa": object})
    table.loc[4, "fc_mpa"] = "about 30"
    table.to_csv(file := tmp_path / "beams.csv", index=False)
    refused = cli("validate", file, "-m", "arakawa-mean", "--format", "json")
    run = cli(*printed_command(refused))
    assert (refused.code, run.json[0]["n"]) == (2, 11)
    assert "1 of the 12 rows has a fault in fc_mpa, and is left out (rows: 6)" in run.err


def test_a_column_understood_only_by_its_words_never_costs_a_table_or_its_name():
    plain = reading(sheet({"Ef (GPa)": [45, 45, 140]}))
    assert (plain.table["bar_modulus_mpa"].tolist(), plain.table["Ef (GPa)"][0]) == ([45e3, 45e3, 140e3], 45)
    rows = sheet({"Ef (GPa)": [45, 45, 140], "Percentage of compression steel": [0.5, 0.5, "see note"]})
    assert "Percentage of compression steel" in said(reading(rows))


@pytest.mark.filterwarnings("ignore")
def test_formulas_for_steel_flag_other_bars():
    table = beams(12).assign(bar_modulus_mpa=[45_000, 200_000] * 6)
    assert calibrate.predict(table, "arakawa-mean")["flags"].str.contains("for steel").tolist() == [True, False] * 6
    assert "bars-not-steel" in [warning.code for warning in calibrate.validate(table).warnings]


HABITS = {
    "words": "Beam Width|Effective Depth of Beam|Shear Span to Depth Ratio|Concrete Strength|Longitudinal Steel (%)|"
    "Stirrup Percentage|Yield Strength of Stirrups|Experimental Shear Capacity",
    "code": "bw_mm|d_eff|a_d_ratio|fc_prime|rho_l|rho_v|fyv|V_exp",
    "gbk": "截面宽度/mm|有效高度/mm|剪跨比λ|混凝土轴心抗压强度/MPa|纵筋配筋率/%|"
    "配箍率/%|箍筋屈服强度/MPa|受剪承载力试验值/kN",
    "cp950": "梁寬 (mm)|有效深度 (mm)|剪跨比|混凝土抗壓強度 (MPa)|縱向鋼筋比 (%)|"
    "箍筋比 (%)|箍筋降伏強度 (MPa)|試驗剪力強度 (kN)",
    "cp949": "보 폭(mm)|유효깊이(mm)|전단경간비|콘크리트 압축강도(MPa)|인장철근비(%)|"
    "전단철근비(%)|전단철근 항복강도(MPa)|최대 전단력(kN)",
}
STORED = ["width_mm", "effective_depth_mm", "shear_span_mm", "fc_mpa", "rho_tension", "rho_web", "fyw_mpa", "v_test_kn"]


@pytest.mark.slow
@pytest.mark.parametrize("habit", HABITS)
@settings(max_examples=4)
@given(order=st.permutations(range(8)))
def test_the_likeliest_answers_give_the_right_values_in_any_order_of_columns(habit, order):
    true = beams(15)[STORED]
    written = true.assign(shear_span_mm=true["shear_span_mm"] / true["effective_depth_mm"])
    written[["rho_tension", "rho_web"]] *= 100
    text = written.set_axis(HABITS[habit].split("|"), axis="columns").iloc[:, order].to_csv(index=False)
    found = inspect_file(upload(text.encode(habit if habit[-1].isdigit() or habit == "gbk" else "utf-8")))
    pd.testing.assert_frame_equal(found.outcome.table[STORED], true, check_dtype=False)


def test_a_symbol_above_its_description_is_read():
    rows = [
        ["b", "d", "a", "fc", "ρ", "V"],
        [
            "Width of web",
            "Effective depth",
            "Shear span",
            "Cylinder strength",
            "Tension steel ratio",
            "Shear at failure",
        ],
        ["mm", "mm", "mm", "MPa", "%", "kN"],
        [200, 300, 900, 30, 1.5, 82],
    ]
    assert reading(rows).table[STORED[:5]].iloc[0].tolist() == [200, 300, 900, 30, 0.015]


@pytest.mark.slow
def test_asking_walks_through_the_doubts_and_the_answers_are_kept(cli, monkeypatch, own_store, tmp_path):
    answers = iter(["9", "2"])
    monkeypatch.setattr("typer.prompt", lambda *_, **__: int(next(answers)))
    line = "data", "import", FAULTS / "two_spans.csv", "--name", "mine"
    assert cli(*line, "--ask", "--save-profile", profile := tmp_path / "lab.toml").code == 0
    assert cli(*line, "--replace", "--profile", profile).code == 0
    assert calibrate.load("mine")["shear_span_mm"].tolist() == [1200, 1200]
    assert cli(*line, "--save-profile", profile).code == 2


def test_a_profile_may_name_headers_that_a_file_lacks(tmp_path):
    (profile := tmp_path / "lab.toml").write_text(
        '[map]\nLeveys = "width_mm"\nKorkeus = "depth_mm"\n[unit]\nLeveys = "cm"'
    )
    beams().assign(width_mm=30).rename(columns={"width_mm": "Leveys"}).to_csv(tmp_path / "t.csv", index=False)
    assert set(calibrate.load(tmp_path / "t.csv", profile=profile)["width_mm"]) == {300}
    profile.write_text("[maps]")
    with pytest.raises(calibrate.InputError, match="Did you mean map"):
        calibrate.load(tmp_path / "t.csv", profile=profile)


@given(st.dictionaries(st.text(), st.text(), max_size=4))
def test_any_header_survives_a_profile(mapping):
    assert parse_profile(profile_text(ReadOptions(mapping=mapping)).encode(), "p").usual_mapping == mapping
