"""The kind, the columns and the units are chosen together, by the headers and by the values."""

import json
import tomllib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import calibrate
from calibrate.reader.headers.lexicon import evidence
from calibrate.reader.matching.usual_tests import by_kind
from calibrate.specimens.reading import inspect_file
from scripts import usual_tests
from tests.conftest import FAULTS, ROOT
from tests.reader.test_as_it_comes import printed_command
from tests.specimens.beams import reading, refusal, said, sheet, upload

TABLES = FAULTS / "tables"
SLABS = {"column_mm": [200, 250, 160, 300], "effective_depth_mm": [105, 130, 92, 180]}
SLAB_HEADERS = "Shape,c (mm),d (mm),rho (%),fc (MPa),Pu (kN)"


def accepted(name, **options):
    return calibrate.check_file(TABLES / f"{name}.csv", accept=True, **options)


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.parametrize(
    ("name", "kind", "expected"),
    [
        ("slabs_as_beams", "punching", {**SLABS, "v_test_kn": [345, 442, 298, 905]}),
        ("slabs_halved", "punching", {**SLABS, "v_test_kn": [245, 342, 198, 705]}),
        ("swapped", "punching", SLABS),
        ("punching_d", "punching", {**SLABS, "depth_mm": [130, 160, 115, 220], "D (mm)": [np.nan, 2400, np.nan, 3000]}),
        ("unit_flip", "punching", {**SLABS, "depth_mm": [130, 160, 115, 220]}),
        ("upper_case", "punching", {"column_mm": [200, 250, 160], "effective_depth_mm": [105, 130, 92]}),
        ("drops_steel", "rectangular", {"rho_tension": [0.0135, 0.018, 0.011, 0.0205]}),
        (
            "h0",
            "rectangular",
            {"effective_depth_mm": [400, 405, 540, 535], "clear_length_mm": [1500, 1800, 2100, 2500]},
        ),
        ("area_as_span", "rectangular", {"shear_span_mm": [780, 980, 1050]}),
        ("german", "rectangular", {"effective_depth_mm": [305, 305, 400, 400], "v_test_kn": [81.4, 75.2, 112.9, 139]}),
        (
            "two_units",
            "rectangular",
            {"width_mm": [305] * 4, "fc_mpa": [30, 40, 40, 40], "v_test_kn": [156, 173, 246, 150]},
        ),
        ("named_under_test", "rectangular", {"specimen": ["3-1", "10"]}),
        ("wall_ro", "wall", {"rho_vertical": [0.0045, 0.007, 0.003, 0.0055]}),
        ("flanges", "wall", {"gross_area_mm2": [244_400, 244_400, 388_000], "boundary_area_mm2": [54e3, 54e3, 90e3]}),
        ("mode_codes", "punching", {"failure_mode": ["shear", "flexure", "shear", "flexure-shear"]}),
        ("anchors", "custom", {"v_test": [61.2, 88, 107.5, 170.1, 280.4]}),
    ],
)
def test_the_likeliest_reading_is_the_right_one(name, kind, expected):
    found = accepted(name)
    assert found.kind == kind
    for column, values in expected.items():
        assert found.specimens[column].astype(object).fillna(np.nan).tolist() == pytest.approx(values, nan_ok=True)


@pytest.mark.parametrize("name", ["slabs_as_beams", "slabs_halved", "swapped", "german", "drops_steel", "mode_codes"])
def test_values_alone_settle_nothing_and_the_first_answer_fits_a_screen(cli, name):
    run = cli("data", "check", TABLES / f"{name}.csv")
    assert (run.code, "The likeliest reading" in run.err) == (2, True)
    assert len((run.out + run.err).splitlines()) <= 24


def test_the_printed_command_gives_what_accept_gives(cli):
    line = "validate", TABLES / "swapped.csv", "--format", "json"
    run = cli(*line, "--accept")
    assert run.json == cli(*printed_command(cli(*line))).json
    assert '--kind punching --map "b1=column_mm" --map "davg=effective_depth_mm"' in run.err


def test_accepted_answers_are_recorded_in_a_profile_and_a_calibration(cli, tmp_path, own_store):
    file, profile = TABLES / "mode_codes.csv", tmp_path / "lab.toml"
    assert cli("data", "check", file, "--accept", "--save-profile", profile).code == 0
    assert tomllib.loads(profile.read_text("utf-8"))["recode"]["Failure mode:P"] == "shear"
    assert calibrate.load(file, profile=profile)["failure_mode"][0] == "shear"
    assert calibrate.load(TABLES / "upper_case.csv", profile=profile)["column_mm"][0] == 200

    line = "fit", "punching-aci-318-19", "--data", TABLES / "swapped.csv", "--free", "bias", "--save", "kept"
    assert cli(*line, "--accept").code == cli("calibration", "export", "kept", tmp_path / "kept.json").code == 0
    options = json.loads((tmp_path / "kept.json").read_text("utf-8"))["read_options"]
    assert (options["mapping"]["b1"], "accept" in options) == ("column_mm", False)


def test_a_file_of_members_to_design_is_not_said_to_lack_a_strength(cli, tmp_path):
    (file := tmp_path / "members.csv").write_text(cli("design", "example", "hoops").out.replace("axial_kn", "P (kN)"))
    run = cli("design", "hoops", file)
    assert (run.code, '--map "P (kN)=axial_kn"' in run.err, "no strength" in run.err) == (2, True, False)


def test_accept_invents_no_value_and_names_what_is_lacking():
    found = accepted("slabs_as_beams")
    assert found.specimens["column_shape"].isna().all()
    assert "The table gives no column_shape" in said(found)


def test_a_table_without_a_strength_is_told_so(cli):
    run = cli("data", "check", TABLES / "no_strength.csv", "--accept")
    assert (run.code, "has no strength" in run.err) == (2, True)


def test_an_option_need_not_repeat_a_headers_blanks():
    found = calibrate.load(TABLES / "header_blanks.csv", mapping={"Failure mode": "failure_detail"})
    assert found["failure_detail"].tolist() == ["P", "F", "P"]


def test_faults_that_an_answer_cures_are_not_listed(cli):
    run = cli("data", "check", TABLES / "unit_flip.csv")
    assert (run.err.count("Row "), run.err.count("In which unit")) == (1, 1)


def test_a_code_that_is_not_known_is_never_shear():
    rows = sheet({"Failure mode": ["S", "X", "F"]})
    assert '--recode "Failure mode:X=unknown"' in refusal(rows)
    assert reading(rows, accept=True).table["failure_mode"].tolist() == ["shear", "unknown", "flexure"]
    recoded = reading(rows, recode={"Failure mode:X": "flexure", "Failure mode:F": "flexure-shear"})
    assert recoded.table["failure_mode"].tolist() == ["shear", "flexure", "flexure-shear"]


@pytest.mark.parametrize(
    ("recode", "words"),
    [
        ({"Failure mode:Y": "shear"}, "has no cell Y"),
        ({"X": "shear"}, "Name the header and the code"),
        ({"Mood:X": "shear"}, "not a header of the file"),
        ({"Failure mode:X": "VALUE"}, "your own word"),
        ({"Failure mode:X": "snapped"}, "Each must be one of shear"),
        ({"b (mm):250": "300"}, "holds no failure modes or shapes"),
    ],
)
def test_a_bad_recode_is_refused(recode, words):
    assert words in refusal(sheet({"Failure mode": ["S", "X", "F"]}), recode=recode)


@pytest.mark.parametrize(
    ("header", "cells", "modes", "is_asked"),
    [
        ("Failure mode (FS = flexural failure, S = shear)", "FS S S", "flexure shear shear", True),
        ("Mode (F = flexure, S = sliding)", "F S F", "flexure unknown flexure", True),
        ("Failure mode (1=flexure, 2=shear, 3=flexure-shear)", "1 2 3", "flexure shear flexure-shear", True),
        ("Mode (F: flexure; S: diagonal tension)", "F S F", "flexure shear flexure", False),
        ("Versagensart", "Biegung Schub Schub", "flexure shear shear", True),
        ("Behaviour", "flexure shear shear", "flexure shear shear", True),
    ],
)
def test_failure_modes_follow_the_headers_legend_and_are_found_by_their_words(header, cells, modes, is_asked):
    text = pd.DataFrame(sheet({header: cells.split()})).to_csv(index=False, header=False)
    assert reading(text, accept=True).table["failure_mode"].tolist() == modes.split()
    assert bool(inspect_file(upload(text)).doubts) == is_asked


@pytest.mark.parametrize(
    ("changes", "strengths"),
    [
        ({"Ultimate shear load 2V (kN)": [620, 451, 4960]}, [310, 225.5, 2480]),
        ({"Peak load (kN)": [310, 225.5, 2480], "N (kN)": [300, 400, 900]}, [310, 225.5, 2480]),
        ({"Flexural capacity (kN)": [310, 225.5, 2480]}, []),
        ({"Residual shear strength (kN)": [310, 225.5, 2480]}, []),
    ],
)
def test_a_force_is_the_strength_only_as_its_header_says(changes, strengths):
    assert list(reading(sheet(changes, without=["V"]), accept=True).table.get("v_test_kn", [])) == strengths


def test_slabs_without_their_columns_size_are_not_circular_columns():
    text = (
        "Slab,Shape,b0 (mm),d (mm),rho (%),fc (MPa),Vu (kN)\nA,square,1220,105,1.1,30,345\nB,circle,1130,110,0.8,32,320"
    )
    assert "as punching, it lacks the required column_mm" in refusal(text)


def test_a_word_that_rules_a_column_out_points_to_none():
    assert [dict(evidence(header)) for header in ("Year", "Drift", "Slip")] == [{}, {}, {}]


def test_two_units_over_single_numbers_are_a_doubt():
    text = pd.DataFrame(sheet({"Vtest, kip (kN)": [70, 50, 560]}, without=["V"])).to_csv(index=False, header=False)
    assert '--unit "Vtest, kip (kN)=kips"' in refusal(text)
    assert reading(sheet({"b in (mm)": [250, 300, 1200]}, without=["b"])).table["width_mm"][0] == 250


def test_coded_shapes_follow_a_legend_and_are_otherwise_left_to_the_user():
    rows = "\n1,200,105,1.1,31,345\n3,250,130,0.85,27.5,442"
    with_legend = SLAB_HEADERS.replace("Shape", "Shape (s=1 r=2 c=3)") + rows
    assert reading(with_legend, accept=True).table["column_shape"].tolist() == ["square", "circle"]
    assert '--recode "Shape:1=VALUE"' in refusal(SLAB_HEADERS + rows)
    assert reading(SLAB_HEADERS + rows, accept=True).table["column_shape"].isna().all()
    recoded = reading(SLAB_HEADERS + rows, recode={"Shape:1": "circle", "Shape:3": "S"})
    assert recoded.table["column_shape"].tolist() == ["circle", "square"]


@pytest.mark.parametrize(
    ("header", "cells", "widths", "differ"),
    [
        ("b, in. (mm)", ["9.8 (250)", "11.8 (300)", "47.2 (1,200.0)"], [250, 300, 1200], False),
        ("b mm [in]", ["250 [9.8]", "300", "1200 [47.2]"], [250, 300, 1200], False),
        ("b, in. (mm)", ["10 (250)", "12", "47.2 (1200)"], [250, 304.8, 1200], False),
        ("b, in. (mm)", ["9.8 (250)", "11.8 (330)", "47.2 (1200)"], [250, 330, 1200], True),
    ],
)
def test_cells_in_two_units_give_the_si_value(header, cells, widths, differ):
    found = reading(pd.DataFrame(sheet({header: cells}, without=["b"])).to_csv(index=False, header=False))
    assert found.table["width_mm"].tolist() == pytest.approx(widths)
    assert ("give different values, and mm was used (rows: 3)" in said(found)) == differ


@pytest.mark.parametrize(
    ("header", "values"), [("Column area (mm2)", (40_000, 49_087.39)), ("u0 (mm)", (800, 785.398))]
)
def test_a_columns_size_follows_from_its_area_or_its_perimeter(header, values):
    text = SLAB_HEADERS.replace("c (mm)", header) + "\nS,{},105,1.1,31,345\nC,{},130,0.85,27.5,442".format(*values)
    assert reading(text).table["column_mm"].tolist() == pytest.approx([200, 250], rel=1e-5)
    assert "column_mm" in refusal(text.replace("\nC,", "\nR,"))


def test_a_wall_without_flanges_has_the_area_of_its_web():
    text = (TABLES / "flanges.csv").read_text("utf-8").replace("110,180,300,29.5", "110,0,0,29.5")
    table = reading(text.replace("110,180,300,33.0", "110,,,33.0")).table
    assert table["gross_area_mm2"].tolist() == [176_000, 176_000, 388_000]
    assert table["boundary_area_mm2"].tolist() == [0, 0, 90_000]


def test_a_perimeter_beside_the_columns_size_stays_the_users_own():
    rows = [f"S,200,105,1.1,31,345,{cell}" for cell in (800, 800, 800, "see note")]
    assert reading("\n".join([f"{SLAB_HEADERS},u0", *rows])).table["u0"][3] == "see note"


def test_an_absurd_reading_warns_once_however_it_was_chosen():
    as_beams = calibrate.check_file(TABLES / "slabs_as_beams.csv", kind="rectangular", test="Punching capacity")
    assert codes(as_beams).count("strengths-absurd") == 1
    assert "strengths-absurd" in codes(reading(sheet({"V (kN)": [31, 22.5, 248]})))
    assert "strengths-absurd" not in codes(reading(sheet()))


@pytest.mark.parametrize(
    ("text", "column", "value"),
    [
        ("b,h,d,a/d,fc,ρ (%),V\n25,50,42,3,30,1.5,1.9", "effective_depth_mm", 42),
        ("Beam Width,Effective Depth of Beam,a/d,fc,ρ (%),V\n40,45,3,30,1.5,3", "effective_depth_mm", 45),
        ("b,h,d,a/d,fc,ρ (%),V\n250,4000,3840,3.1,44,0.66,390", "effective_depth_mm", 3840),
        (f"{SLAB_HEADERS}\nS,1500,3000,0.5,180,95000", "effective_depth_mm", 3000),
        ("b,d,a/d,fc,ρ (%),V\n150,220,2.5,180,6,420", "fc_mpa", 180),
    ],
)
def test_tests_far_from_the_usual_are_read_as_their_headers_say(text, column, value):
    assert reading(text).table[column].tolist() == [value]


@pytest.mark.slow
@settings(max_examples=12)
@given(order=st.permutations(range(6)), start=st.integers(0, 5))
def test_beams_under_headers_that_say_nothing_are_found_in_any_order(order, start):
    names = ["width_mm", "effective_depth_mm", "shear_span_mm", "fc_mpa", "rho_tension", "v_test_kn"]
    true = calibrate.load("slender-beams")[names].iloc[start::6].reset_index(drop=True)
    found = inspect_file(upload(true.iloc[:, order].set_axis([f"X{i}" for i in range(6)], axis=1).to_csv(index=False)))
    assert found.reading is None
    pd.testing.assert_frame_equal(found.outcome.table[names], true, check_dtype=False)


@given(st.lists(st.floats(-2, 2), min_size=5, max_size=5))
def test_the_columns_densities_multiply_to_scipys_multivariate_t(offsets):
    usual = by_kind()["wall"]
    point, logs, total = usual.mean + offsets, {}, 0
    for name, value in zip(usual.columns, point, strict=True):
        total += usual.expected(name, logs, 1).log_density(np.array([value]))[0]
        logs[name] = np.array([value])
    assert total == pytest.approx(stats.multivariate_t(usual.mean, usual.widened, df=4).logpdf(point))


def test_the_shipped_statistics_are_those_of_the_datasets(public_store):
    tables = usual_tests.stored_tables(public_store)
    assert usual_tests.as_text(usual_tests.statistics(tables)) == (ROOT / "data/usual_tests.toml").read_text("utf-8")
    walls, usual = tables["wall"][0], by_kind()["wall"]
    weights = 1 / walls["series"].map(walls["series"].value_counts())
    covariance = np.cov(np.log(walls[list(usual.columns)]).T, aweights=weights, ddof=0)
    assert usual.covariance == pytest.approx(covariance, abs=1e-4)


@pytest.mark.slow
def test_none_of_our_datasets_is_absurd_and_few_rewritten_ones_are_misread(public_store):
    from benchmarks.rewritten_tables import results

    for name in (*usual_tests.DATASETS, "psr-slabs"):
        assert "strengths-absurd" not in codes(calibrate.check_file(public_store.load(name).table))
    outcomes = results(public_store, 36, seed=0)["outcome"]
    assert "misread unasked" not in set(outcomes)
    assert outcomes.str.startswith("right").mean() > 0.7
