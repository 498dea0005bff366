"""Which tests to run next: the worked plan, what is dropped, and whether the promise is kept."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest

import calibrate
from benchmarks.plan_simulation import CASES, simulate
from calibrate.analysis.planning.plan import _distinct
from tests.members import BEAM, beams

FREE = ["anchorage_multiple", "bias"]
VARY = {"psr_length_mm": [350, 400, 450], "psr_diameter_mm": "13,22", "psr_rho": "0.0025,0.0048"}
WORKED = [(350, 22, 0.0048)] * 3 + [(450, 13, 0.0025)]


def slab_plan(**arguments):
    given = {"for_": FREE[0], "like": "No.3", "vary": VARY} | arguments
    return calibrate.plan("psr-arakawa-2", "psr-slabs", given.pop("free", FREE), **given)


def chosen(result):
    return sorted(result.tests[list(VARY)].itertuples(index=False, name=None))


def test_the_worked_plan_from_a_grid_and_from_a_table():
    slab = calibrate.load("psr-slabs").query("specimen == 'No.3'").iloc[0].to_dict()
    rows = product((350, 400, 450), (13, 22), (0.0025, 0.0048))
    table = pd.DataFrame(slab | dict(zip(VARY, row, strict=True)) | {"specimen": f"c{n}"} for n, row in enumerate(rows))
    for result in (slab_plan(), slab_plan(like=None, vary=None, candidates=table)):
        assert chosen(result) == WORKED
        assert result.constants.loc[0, ["se_now", "se_after"]].tolist() == pytest.approx([5.81, 4.63], abs=0.005)
        assert result.finding("plan-helps-little")
        assert "plan-flexure-unchecked" in {warning.code for warning in result.warnings}
        assert result.tests["specimen"].is_unique
        assert "v_test_kn" not in result.tests


def test_predict_reads_the_tests_without_a_warning(cli, tmp_path):
    words = ["--like", "No.3", "--vary", "psr_length_mm=350:450", "--table", "tests", "--format", "csv"]
    file = tmp_path / "tests.csv"
    file.write_text(cli("plan", "psr-arakawa-2", "--data", "psr-slabs", "--free", "bias", *words).out, "utf-8")
    bias = calibrate.fit("psr-arakawa-2", "psr-slabs", "bias").values["bias"]
    run = cli("predict", file, "-m", "psr-arakawa-2", "--format", "json")
    assert [bias * row["v_calc_kn"] for row in run.json] == pytest.approx(pd.read_csv(file)["v_calc_kn"].tolist())
    assert "Warning" not in run.err


def test_more_tests_never_raise_the_error():
    errors = slab_plan().errors.query("name == 'anchorage_multiple'")
    assert errors["se"].is_monotonic_decreasing


def test_impossible_candidates_are_dropped_and_counted():
    result = slab_plan(vary={"psr_length_mm": (300, 700)})
    assert result.tests["psr_length_mm"].max() <= 500
    assert any("3 of 5 candidates" in note and "longer than the slab is deep" in note for note in result.notes)
    assert "outside the range" in result.tests["flags"].iloc[0]


def test_a_column_changes_alone_and_a_symbol_keeps_the_ratios():
    def tests(vary):
        return calibrate.plan("en-1992-2004", "slender-beams", "exponent", like="D-38", vary=vary).tests

    like = calibrate.load("slender-beams").set_index("specimen").loc["D-38"]
    assert set(tests({"effective_depth_mm": (200, 400)})["shear_span_mm"]) == {like["shear_span_mm"]}
    scaled = tests({"d": (200, 1200)})
    ratio = like["shear_span_mm"] / like["effective_depth_mm"]
    assert (scaled["shear_span_mm"] / scaled["effective_depth_mm"]).tolist() == pytest.approx([ratio] * 4)


def test_candidates_that_would_yield_first_are_dropped():
    candidates = pd.DataFrame(
        [BEAM | {"specimen": "weak", "fy_mpa": 120}, BEAM | {"specimen": "strong", "fy_mpa": 1500}]
    )
    result = calibrate.plan("arakawa-mean", beams(), "bias", candidates=candidates, count=2)
    assert result.tests["specimen"].tolist() == ["strong", "strong (2)"]
    with pytest.raises(calibrate.InputError, match="1 likely to yield in flexure first"):
        calibrate.plan("arakawa-mean", beams(), "bias", candidates=candidates.head(1))


def test_a_constant_that_the_tests_so_far_miss_can_be_planned_for():
    tests = beams().assign(rho_web=0.0, fy_mpa=np.nan)
    options = {"for_": "hoop_factor", "like": "B1"}
    result = calibrate.plan("arakawa-mean", tests, ["hoop_factor", "bias"], vary={"rho_web": (0, 0.008)}, **options)
    assert result.finding("plan-determines")
    assert result.tests["rho_web"].max() == 0.008
    with pytest.raises(calibrate.InputError, match="No candidate's strength depends on hoop_factor"):
        calibrate.plan("arakawa-mean", tests, ["hoop_factor", "bias"], vary={"fc_mpa": (20, 60)}, **options)


def test_a_cap_near_the_estimate_is_said_to_spoil_the_plan():
    """The size factor of this code stops at 1.5, which d = 200 mm reaches once the exponent passes 0.252."""
    case = CASES["A size exponent near its cap"]
    options = {"for_": case.free[0], "like": case.like, "vary": case.vary, "where": case.where}
    assert calibrate.plan(case.model, case.data, case.free, **options).finding("plan-bent")
    assert not slab_plan().finding("plan-bent")


def test_a_plan_on_few_series_says_in_its_answer_not_to_trust_it():
    tests = beams(series=2).assign(fy_mpa=np.nan)
    result = calibrate.plan("arakawa-mean", tests, "bias", like="B1", vary={"fc_mpa": (20, 60)})
    assert "Do not trust" in result.headline[0]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"like": "No.333"}, "has no specimen 'No.333'"),
        ({"vary": None}, "Say which inputs"),
        ({"like": None}, "Give either"),
        ({"vary": {"psr_length_mm": "450:350"}}, "LOW:HIGH"),
        ({"vary": {"psr_lenght_mm": "350:450"}}, "psr_length_mm"),
        ({"vary": {"v_test_kn": "350:450"}}, "not a numeric input"),
        ({"vary": {"psr_length_mm": "600:700"}}, "longer than the slab is deep"),
        ({"for_": "gamma_exponent"}, "not among the fitted constants"),
        ({"count": 0}, "from 1 to 50"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(calibrate.InputError, match=cause):
        slab_plan(**arguments)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["The exponent on γp", "The anchorage length"])
def test_the_promised_error_is_that_of_real_refits_and_beats_random_tests(name):
    found = simulate(CASES[name], 400)
    assert found["promised"] == pytest.approx(found["refits"], rel=0.15)
    assert found["promised by fit"] == pytest.approx(found["refits by fit"], rel=0.15)
    assert found["refits"] < found["random"]


@pytest.mark.slow
def test_a_study_file_assesses_and_plans(tmp_path):
    calibrate.load("psr-slabs").head(2).drop(columns="v_test_kn").to_csv(tmp_path / "mine.csv", index=False)
    study = f"""data = "psr-slabs"
models = []
[[fit]]
name = "refit"
model = "psr-arakawa-2"
free = {json.dumps(FREE)}
[[assess]]
members = "mine.csv"
models = ["psr-arakawa-2", "refit"]
[[plan]]
model = "psr-arakawa-2"
free = {json.dumps(FREE)}
for = "anchorage_multiple"
like = "No.3"
vary = {{ psr_length_mm = [350, 450], psr_diameter_mm = "13,22", psr_rho = [0.0025, 0.0048] }}
"""
    (tmp_path / "study.toml").write_text(study, "utf-8")
    calibrate.run(tmp_path / "study.toml", tmp_path / "out")
    assert pd.read_csv(tmp_path / "out/tables/plan-1-constants.csv").at[0, "se_after"] == pytest.approx(4.63, abs=0.005)
    capacities = pd.read_csv(tmp_path / "out/tables/assess-1-capacities.csv")
    assert capacities.at[0, "median_kn"] / capacities.at[0, "v_calc_kn"] == pytest.approx(1.253, abs=5e-4)
    assert calibrate.run(tmp_path / "study.toml", tmp_path / "out", check=True).passed


def test_a_plan_says_when_the_series_differ_in_more_than_an_offset_and_when_it_passes_the_tests(public_store):
    given = {"for_": "n", "like": "D-101", "vary": {"d": (150, 2000)}, "count": 2.0, "store": public_store}
    result = calibrate.plan("docs/example/cube-root.toml", "slender-beams", ["c", "n"], **given)
    assert "The best 2 new tests" in result.headline[0]
    assert "a standard error of 0.047" in result.headline[0]  # (0.3808 − 0.1919) / (2 × 2.015), with 45 series
    assert result.tests["flags"].str.contains("the largest test has 1,200").tolist() == [False, True]


def test_repeated_candidates_get_names_of_their_own():
    assert _distinct(pd.Series(["B1", "B1", "B1 (2)", "B1 (2)"])) == ["B1", "B1 (3)", "B1 (2)", "B1 (2) (2)"]


def test_an_impossible_grid_is_refused_without_a_word_of_rows():
    with pytest.raises(calibrate.InputError, match="impossible, as where rho_tension is 1"):
        slab_plan(vary={"rho_tension": (1, 3)})
