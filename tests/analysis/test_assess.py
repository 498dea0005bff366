"""One member's likely strength: the ranges, what they rest on, and when they are not to be trusted."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import calibrate
from benchmarks.range_coverage import each_series_held_out
from calibrate.store.store import Store
from calibrate.views.text.brief import brief_capacities
from tests.members import beams

BEAM = {"specimen": "B1", "width_mm": 300, "effective_depth_mm": 500, "shear_span_mm": 1500, "fc_mpa": 30}
BEAM |= {"rho_tension": 0.015}
RATIOS = ["low_ratio", "median_ratio", "high_ratio"]
# Worked apart from the project: σu, σe, the range over calc, and the share within it with each series held out.
WORKED = [
    ("slender-beams", "aci-318-19", 0.109, 0.128, (1.060, 1.402, 1.855), 0.901),
    ("slender-beams", "en-1992-2023", 0.077, 0.102, (0.885, 1.095, 1.354), 0.919),
    ("deep-beams", "russo", 0.123, 0.177, (0.732, 1.046, 1.493), 0.912),
    ("circular-columns", "circular-direct", 0.181, 0.134, (0.704, 1.072, 1.633), 0.921),
    ("psr-slabs", "psr-arakawa-2", 0.044, 0.086, (1.059, 1.253, 1.483), 0.941),
]
ROUNDED = 5.5e-4  # three of those figures were rounded twice, as 1.05948 to 1.0595 and then to 1.060


def beam(**changes):
    return pd.DataFrame([BEAM | changes])


def first(result):
    return result.capacities.iloc[0]


def codes(result):
    return {warning.code for warning in result.warnings}


@pytest.mark.parametrize(("data", "model", "between", "within", "ratios", "share"), WORKED)
def test_the_worked_ranges(public_store, data, model, between, within, ratios, share):
    member = public_store.load(data).table.head(1)
    result = calibrate.assess(member, data, model, store=public_store)
    found = result.scatter.iloc[0]
    assert found[["sd_between", "sd_within", *RATIOS]].tolist() == pytest.approx(
        [between, within, *ratios], abs=ROUNDED
    )
    calc = calibrate.predict(member, model)["v_calc_kn"].iloc[0]
    assert first(result)[["low_kn", "median_kn", "high_kn"]].tolist() == pytest.approx(
        calc * np.array(ratios), rel=1e-3
    )


@pytest.mark.slow
@pytest.mark.parametrize(("data", "model", "share"), [(row[0], row[1], row[-1]) for row in WORKED])
def test_the_worked_shares_with_each_series_held_out(public_store, data, model, share):
    assert each_series_held_out(public_store.load(data), model)["is_within"].mean() == pytest.approx(share, abs=5e-4)


@pytest.mark.slow
@pytest.mark.parametrize("data", ["slender-beams", "deep-beams", "punching-slabs", "walls"])
def test_the_range_of_the_chosen_formula_holds_about_nine_tests_in_ten(public_store, data):
    rows = each_series_held_out(public_store.load(data))
    assert 0.86 <= rows.loc[rows["has_range"], "is_within"].mean() <= 0.95


def own_tests(ratios):
    tests = pd.concat([beam(specimen=f"own {n}", fc_mpa=28 + n) for n in range(len(ratios))], ignore_index=True)
    return tests.assign(v_test_kn=calibrate.predict(tests, "aci-318-19")["v_calc_kn"] * ratios)


def test_three_own_tests_give_the_worked_range():
    result = calibrate.assess(beam(), "slender-beams", "aci-318-19", own_tests=own_tests([1.15, 1.20, 1.25]))
    assert result.scatter.loc[0, RATIOS].tolist() == pytest.approx([0.996, 1.260, 1.594], abs=ROUNDED)
    assert not any(code.startswith("own-tests") for code in codes(result))


def test_own_tests_in_a_wrong_unit_or_already_stored_get_a_warning():
    wrong = calibrate.assess(beam(), "slender-beams", "aci-318-19", own_tests=own_tests([2.8, 2.9]))
    assert "own-tests-far" in codes(wrong)
    assert "your own tests" in first(wrong)["doubts"]
    stored = calibrate.load("slender-beams").head(3)
    assert "own-tests-known" in codes(calibrate.assess(beam(), "slender-beams", "aci-318-19", own_tests=stored))


def test_the_models_are_the_three_best_of_the_leaderboard_that_apply():
    best = calibrate.leaderboard("slender-beams").scores["model"].tolist()
    assert calibrate.assess(beam()).capacities["model"].tolist() == best[:3]
    strong = calibrate.assess(beam(fc_mpa=105)).capacities
    assert len(strong) == 3
    assert "en-1992-2023" not in set(strong["model"])  # it ends at 100 MPa


def test_each_member_gets_the_dataset_that_is_like_it(public_store):
    members = [BEAM, BEAM | {"shear_span_mm": 600}, BEAM | {"effective_depth_mm": 2600, "shear_span_mm": 7800}]
    result = calibrate.assess(pd.DataFrame(members).assign(specimen=list("ABC")), store=public_store)
    chosen = result.capacities.groupby("specimen")["against"].first()
    assert chosen.tolist() == ["slender-beams", "deep-beams", "slender-beams"]
    assert result.finding("against-nearest", "against-spanning")


def test_the_nearest_tests_are_nearest_in_the_logarithms_over_their_sds():
    tests = calibrate.load("slender-beams")

    def logs(table):
        columns = table[["fc_mpa", "effective_depth_mm", "rho_tension"]]
        return np.log(columns.assign(span=table["shear_span_mm"] / table["effective_depth_mm"]))

    distances = np.sqrt((((logs(tests) - logs(beam()).iloc[0]) / logs(tests).std()) ** 2).sum(axis=1))
    similar = calibrate.assess(beam(), "slender-beams", "zsutty").similar
    assert similar["distance"].tolist() == pytest.approx(distances.nsmallest(10).tolist())
    ratios = calibrate.predict(tests, "zsutty").set_index("specimen")["ratio"]
    assert similar["ratio"].tolist() == pytest.approx(ratios[similar["test"]].tolist())


@pytest.mark.parametrize(
    ("changes", "doubt"),
    [
        ({"effective_depth_mm": 1400, "shear_span_mm": 4200}, "d is 1,400 mm; the largest test has 1,200"),
        ({"rho_web": 0.002, "fyw_mpa": 400}, "ρw·fyw is 0.8 MPa; every test has 0"),
        ({"effective_depth_mm": 1150, "shear_span_mm": 8000, "fc_mpa": 80}, "no test combines such inputs"),
    ],
)
def test_a_member_beyond_the_tests_is_flagged_in_the_answer_itself(changes, doubt):
    result = calibrate.assess(beam(**changes), "slender-beams", "en-1992-2023")
    assert doubt in first(result)["flags"]
    assert f"Do not trust this range: {doubt}" in result.headline[0]


def test_a_formula_with_no_size_effect_is_flagged_for_a_large_beam():
    large = beam(effective_depth_mm=925, shear_span_mm=2750, rho_tension=0.008)
    assert "in the nearest tests" in first(calibrate.assess(large, "slender-beams", "zsutty"))["doubts"]
    assert first(calibrate.assess(beam(), "slender-beams", "en-1992-2023"))["doubts"] == ""


@pytest.mark.parametrize(("fy", "expected"), [(None, "unknown"), (150, "flexure"), (230, "either"), (500, "shear")])
def test_whether_flexure_comes_first(fy, expected):
    row = first(calibrate.assess(beam(fy_mpa=fy), "slender-beams", "en-1992-2023"))
    assert row["fails_first"] == expected
    if fy:  # the rectangular stress block
        moment = 0.015 * 300 * 500**2 * fy * (1 - 0.015 * fy / (1.7 * 30))
        assert row["flexure_kn"] == pytest.approx(moment / 1500 / 1000, rel=0.01)


def test_a_fitted_model_uses_its_held_out_ratios(own_store):
    fitted = calibrate.fit("psr-arakawa-2", "psr-slabs", ["gamma_exponent", "bias"])
    calibrate.save_calibration(fitted, "mine")
    held = fitted.ratios.query("stage == 'held-out'").set_index("specimen")["ratio"]
    for model in (fitted, "mine"):
        result = calibrate.assess(fitted.tests.head(1), "psr-slabs", model)
        assert result.similar["ratio"].tolist() == pytest.approx(held[result.similar["test"]].tolist(), rel=1e-4)
        assert result.scatter.at[0, "held_out"]


def test_a_model_fitted_to_other_tests_too_keeps_its_bias_on_these():
    tests = beams(120, sd=0.05)
    tests["v_test_kn"] *= np.where(tests["fc_mpa"] > 40, 1.5, 1)
    fitted = calibrate.fit("arakawa-mean", tests, "bias")
    result = calibrate.assess(tests.head(1), tests, fitted, where="fc_mpa > 40")
    assert result.scatter.at[0, "median_ratio"] == pytest.approx(1.5 / fitted.values["bias"], rel=0.03)


@pytest.mark.parametrize(
    ("tests", "doubt", "has_range"),
    [
        (beams(series=3), "only 3 series", True),
        (beams().drop(columns="series"), "name no series", True),
        (beams(series=1), "of one series", False),
        (beams(6), "a range needs 10", False),
        (beams(sd=0), "hardly scatters", False),
    ],
)
def test_weak_evidence_gives_no_range_that_looks_trustworthy(tests, doubt, has_range):
    result = calibrate.assess(tests.head(1), tests, "arakawa-mean")
    assert doubt in result.headline[0]
    assert np.isfinite(first(result)["low_kn"]) == has_range


def test_a_member_that_no_formula_suits_has_no_range():
    result = calibrate.assess(beam(bar_modulus_mpa=50_000))
    assert len(result.capacities) == 1
    assert np.isnan(first(result)["median_kn"])
    assert "no ranked formula applies" in result.headline[0]


def test_faulty_members_get_their_cause_and_the_others_go_on(cli, tmp_path):
    rows = [BEAM | {"specimen": "blank", "fc_mpa": None}, BEAM, BEAM | {"specimen": "bare", "width_mm": None}]
    table = pd.DataFrame(rows, index=[7, 7, 3])
    result = calibrate.assess(table, models="zsutty")
    assert result.capacities.index.tolist() == [7, 7, 3]
    assert result.capacities["median_kn"].notna().tolist() == [False, True, False]
    assert len(result.plot().axes) == 2
    table.to_csv(tmp_path / "m.csv", index=False)
    found = cli("assess", tmp_path / "m.csv", "-m", "zsutty", "--format", "json", "-o", tmp_path / "sheet.html").json
    assert [row["median_kn"] for row in found["capacities"]] == [None, result.capacities["median_kn"].iloc[1], None]
    assert "fc_mpa: A value is required" in found["capacities"][0]["flags"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"level": 90}, "such as 0.9"),
        ({"where": "fc_mpa < 40"}, "needs one dataset"),
        ({"against": "psr-slabs"}, "holds tests of the kind"),
        ({"members": pd.DataFrame([BEAM | {"fc_mpa": -3}])}, "fc_mpa"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(calibrate.InputError, match=cause):
        calibrate.assess(**{"members": beam()} | arguments)


def test_a_kind_with_no_stored_tests_says_how_to_get_some(public_store):
    with pytest.raises(calibrate.InputError, match=r"No stored dataset .* not downloaded.*walls"):
        calibrate.assess(public_store.load("walls").table.head(1), store=Store())


@pytest.fixture
def bolts(tmp_path, monkeypatch):
    """A custom table, a formula for it, and members whose strength by that formula is 2 × area."""
    monkeypatch.chdir(tmp_path)
    random = np.random.default_rng(0)
    area = random.uniform(50, 300, 40).round()
    load = (2 * area * np.exp(random.normal(0, 0.1, 40))).round(1)
    tests = {"specimen": [f"T{n}" for n in range(40)], "series": [f"S{n % 8}" for n in range(40)]}
    pd.DataFrame(tests | {"area (mm2)": area, "load (N)": load}).to_csv("bolts.csv", index=False)
    Path("bolt.toml").write_text('name = "bolt"\nexpression = "c * area^p"\n[constants]\nc = 2\np = 1\n')
    Path("mine.csv").write_text("specimen,area (mm2)\nsmall,100\nlarge,900\n")


def test_a_custom_table_with_the_users_own_formula(bolts, own_store, cli):
    assert cli("data", "import", "bolts.csv", "--name", "bolts", "--kind", "custom", "--test", "load (N)").code == 0
    for choice in (["--against", "bolts"], ["--kind", "custom"]):
        small, large = cli("assess", "mine.csv", "-m", "bolt.toml", *choice, "--format", "json").json["capacities"]
        assert (small["v_calc"], small["unit"], small["flags"]) == (200, "N", "")
        assert small["low_strength"] < 200 < small["high_strength"]
        assert "is 900; the largest test has" in large["flags"]
    planned = cli(
        "plan", "bolt.toml", "--data", "bolts", "--free", "c,p", "--candidates", "mine.csv", "--format", "json"
    )
    assert {row["specimen"].split()[0] for row in planned.json["tests"]} <= {"small", "large"}
    Path("cm.csv").write_text("specimen,area (cm2)\nsmall,1\n")
    assert "Convert that column" in cli("assess", "cm.csv", "-m", "bolt.toml", "--against", "bolts").err


def test_a_members_name_stays_text_in_the_sheet(tmp_path):
    calibrate.save_sheet(calibrate.assess(beam(specimen="<script>x</script>")), tmp_path / "sheet.html")
    sheet = (tmp_path / "sheet.html").read_text(encoding="utf-8")
    assert "<script>" not in sheet
    assert "no design value" in sheet


def own_beams(*strengths, **changes):
    return pd.DataFrame(BEAM | changes | {"specimen": f"O{n}", "v_test_kn": v} for n, v in enumerate(strengths))


@pytest.mark.parametrize(
    ("strengths", "is_doubted"),
    [((80, 300, 95, 260), True), ((150, 160, 155, 152, 158, 50), True), ((170, 182, 165), False)],
)
def test_own_tests_that_contradict_each_other_are_doubted(public_store, strengths, is_doubted):
    result = calibrate.assess(beam(), models="en-1992-2023", own_tests=own_beams(*strengths), store=public_store)
    assert ("own-tests-scatter" in codes(result), "scatter far more" in first(result)["doubts"]) == (is_doubted,) * 2
    assert f"O0 {strengths[0] / first(result)['v_calc_kn']:.2f}" in result.finding("own-tests-ratios")


def test_own_tests_outside_the_formulas_range_do_not_move_the_range(public_store):
    with_frp = own_beams(120, 115, 118, bar_modulus_mpa=60_000)
    alone, result = (
        calibrate.assess(beam(), None, "en-1992-2023", own_tests=own, store=public_store) for own in (None, with_frp)
    )
    assert first(result)["median_kn"] == first(alone)["median_kn"]
    assert "own-tests-without-value" in codes(result)


@pytest.mark.parametrize(("span_ratio", "is_doubted"), [(1.5, False), (2, True), (2.2, True), (2.4, True), (3, False)])
def test_a_beam_between_the_deep_and_the_slender_ones_is_doubted(public_store, span_ratio, is_doubted):
    result = calibrate.assess(beam(shear_span_mm=500 * span_ratio), store=public_store)
    assert ("as near to the tests of slender-beams" in first(result)["doubts"]) == is_doubted


def test_any_input_that_the_formula_reads_is_held_against_the_tests(public_store):
    member = beam(shear_span_mm=750, rho_tension=0.025, rho_horizontal=0.039, fyh_mpa=550)
    result = calibrate.assess(member, "deep-beams", "russo", store=public_store)
    assert "0.039; the largest test has 0.0317" in first(result)["doubts"]


def test_the_answer_has_the_formulas_own_flags(public_store):
    result = calibrate.assess(beam(depth_mm=550, axial_kn=500), "rectangular-columns", "aij-1980", store=public_store)
    assert "Mind the formula's flags: axial force is not taken into account" in result.headline[0]


def test_the_table_names_the_member_that_fails_in_flexure(public_store):
    members = pd.concat([beam(fy_mpa=500), beam(specimen="light", rho_tension=0.004, fy_mpa=300)], ignore_index=True)
    table = brief_capacities(calibrate.assess(members, models="en-1992-2023", store=public_store).capacities)
    assert table["flags"].str.startswith("flexure comes first").tolist() == [False, True]


def test_a_fault_in_the_second_table_names_it_and_offers_no_circular_command(cli, tmp_path):
    beam().to_csv(member := tmp_path / "member.csv", index=False)
    own_beams(180, 170).assign(fc_mpa=[30, None]).to_csv(own := tmp_path / "own.csv", index=False)
    error = cli("assess", str(member), "--own-tests", str(own), "--skip-faulty").err
    assert "In the table of --own-tests" in error
    assert "shearcal data import" in error
    assert "shearcal assess" not in error
