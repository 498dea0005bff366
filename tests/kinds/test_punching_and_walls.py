"""Tables of slabs and walls as researchers write them, and the public ones."""

import shlex

import pandas as pd
import pytest

import calibrate
from calibrate import InputError
from calibrate.reader.base.doubts import PLACEHOLDER
from tests.models.members import SLAB, WALL

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def capacity(tmp_path, text, model):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    return calibrate.predict(tmp_path / "t.csv", model)["v_calc_kn"][0]


@pytest.mark.parametrize(
    "text",
    [
        "Slab,Column shape,c (mm),d (mm),fc (MPa),ρ (%),fy (MPa),Span (m),Pu (kN)\nA,S,300,200,30,1,500,3,800",
        "ID,shape,Column size (cm),d (cm),f'c (MPa),ρl (%),fy (MPa),2rs (mm)\nA,square,30,20,30,1,500,3000",
    ],
)
def test_the_worked_slab_in_other_symbols(tmp_path, text):
    assert capacity(tmp_path, text, "punching-csct") == pytest.approx(758.4, abs=0.05)


@pytest.mark.parametrize(
    "text",
    [
        "Specimen,tw (mm),lw (mm),hw (mm),fc (MPa),ρl.fyl (MPa),ρt.fyt (MPa),P/Agfc\nA,150,2000,2000,30,2,1.5,0.1",
        "ID,t (cm),Lw (m),Hw (m),fc (MPa),ρv (%),fyv (MPa),ρh (%),fyh (MPa),N (kN)\nA,15,2,2,30,0.5,400,0.5,300,900",
        "試験体,壁厚 (mm),壁長さ (mm),壁高さ (mm),σB (MPa),wv (MPa),wh (MPa),軸力 (kN)\nA,150,2000,2000,30,2,1.5,900",
    ],
)
def test_the_worked_wall_in_other_symbols(tmp_path, text):
    assert capacity(tmp_path, text, "wall-asce-43") == pytest.approx(992.2, abs=0.05)


def test_a_table_of_beams_keeps_the_meaning_of_its_headers(tmp_path):
    text = "ID,b (mm),d (mm),thickness_mm,c,lw,a/d,fc (MPa),pt (%),V (kN)\nA,300,500,550,40,3000,3,30,1.5,150"
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    assert calibrate.load(tmp_path / "t.csv")["depth_mm"][0] == 550


@pytest.mark.parametrize(
    ("member", "change", "words"),
    [
        (SLAB, {"column_shape": "rectangle"}, "needs its other side"),
        (SLAB, {"column2_mm": 600}, "must be rectangle"),
        (SLAB, {"column_shape": None}, "column_shape"),
        (SLAB, {"support_span_mm": 250}, "within the column"),
        (SLAB, {"v_test_kn": 0.8}, "in MN"),
        (WALL, {"thickness_mm": 2000, "wall_length_mm": 150}, "thicker than it is long"),
        (WALL, {"gross_area_mm2": 3000}, "Check its unit"),
        (WALL, {"axial_kn": 900_000}, "in N rather than kN"),
        (WALL, {"web_horizontal_mpa": None}, "web_horizontal_mpa"),
    ],
)
def test_an_impossible_member_is_refused(member, change, words):
    with pytest.raises(InputError, match=words):
        calibrate.predict(pd.DataFrame([{"specimen": "A"} | member | change]))


def test_a_ratio_in_place_of_a_stress_is_doubted():
    with pytest.warns(UserWarning, match="not the ratio alone"):
        calibrate.predict(pd.DataFrame([{"specimen": "A"} | WALL | {"web_horizontal_mpa": 0.004}]))


def test_the_public_slabs_are_as_their_source_has_them(public_store):
    table = public_store.load("punching-slabs").table
    assert (len(table), table["series"].nunique()) == (336, 52)
    assert table.query("series == 'Chana'")["specimen"].str.startswith("1 (d").sum() == 2
    assert table["aggregate_mm"].isna().sum() == 132


def test_the_public_walls_are_as_their_source_has_them(public_store):
    table = public_store.load("walls").table
    in_shear = table.query("failure_mode == 'shear'")
    assert (len(table), table["series"].nunique(), len(in_shear), in_shear["series"].nunique()) == (473, 86, 197, 32)
    noted = [table["note"].str.contains(words).sum() for words in ("both ends", "less than the thick", "M/Vlw")]
    assert (*noted, table["shear_span_mm"].isna().sum()) == (30, 7, 3, 3)


@pytest.mark.parametrize(
    ("text", "model", "expected"),
    [
        ("ID,Shape,c (mm),d (mm),fc (MPa),ρ (%),fy (MPa),rs (mm)\nA,S,300,200,30,1,500,1500", "punching-csct", 758.4),
        ("ID,Shape,c (mm),d (mm),fcu (MPa),ρ (%)\nA,S,300,200,37.5,1", "punching-aci-318-19", 723.0),
        ("ID,Form,c (mm),d (mm),fc (MPa),ρ (%)\nA,quadratisch,300,200,30,1", "punching-aci-318-19", 723.0),
        ("ID,c (mm),d (mm),fc (MPa),ρ (%)\nA,300,200,30,1", "punching-aci-318-19", 723.0),
        ("ID,lw (m),hw/lw,tw (mm),fc (MPa),ρh (%),fyh (MPa)\nA,2,1,150,30,0.5,300", "wall-aci-318-19", 860.8),
    ],
)
def test_the_likeliest_answers_give_the_right_capacity(cli, tmp_path, text, model, expected):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    run = cli("predict", tmp_path / "t.csv", "-m", model, "--format", "json")
    if run.code:
        run = cli(*shlex.split(run.err.strip().splitlines()[-1].replace(PLACEHOLDER, "square"))[1:])
    assert run.json[0]["v_calc_kn"] == pytest.approx(expected, abs=0.05)
    assert "stirrups" not in run.err


@pytest.mark.parametrize("extra", [{"Position": "edge"}, {"Shear reinforcement": "yes"}, {"Asw": 400.0}])
def test_a_joint_that_the_models_are_not_for_is_doubted(extra):
    with pytest.warns(UserWarning, match="for an interior column"):
        calibrate.predict(pd.DataFrame([{"specimen": "A"} | SLAB | extra]))


def test_a_formula_for_slabs_is_not_flagged_for_axial_force(tmp_path):
    (tmp_path / "own.toml").write_text('expression = "V = 0.5 * sqrt(fc) * (u0 + 3.14 * d) * d"')
    row = calibrate.predict(pd.DataFrame([{"specimen": "A"} | SLAB]), tmp_path / "own.toml").iloc[0]
    assert (row["v_calc_kn"], row["flags"]) == (pytest.approx(0.5 * 30**0.5 * 1828 * 0.2), "")


@pytest.mark.parametrize(("c", "is_offered"), [(300, True), (40, False)])
def test_a_table_that_may_be_of_beams_or_of_slabs_says_so(cli, tmp_path, c, is_offered):
    (tmp_path / "t.csv").write_text(f"ID,d (mm),c (mm),B (mm),a/d,fc (MPa),pt (%),Vu (kN)\nA,130,{c},2000,5,40,1.4,700")
    assert ("--kind punching" in cli("data", "check", tmp_path / "t.csv").err) == is_offered
