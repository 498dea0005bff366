from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import calibrate
from calibrate.analysis.selection import open_data
from calibrate.errors import InputError
from calibrate.papers.factors import factors
from calibrate.papers.suzuki_claims import claims
from tests.models.members import beam, kn

LEGIBLE = ["jsce-1986", "aci-318-83", "ceb-1978", "okamura-higai", "ohno-arakawa", "zsutty", "regan"]


@pytest.fixture(scope="module")
def study():
    return factors(open_data("suzuki-cases"))


def relative(study, factor):
    rows = study.sweeps[study.sweeps["factor"] == factor]
    return rows.pivot(index="factor_value", columns="model", values="relative")


def test_every_formula_is_1_at_the_reference_of_every_sweep(study):
    for factor, value in {
        "rho_tension": 0.01,
        "span_ratio": 3,
        "fc_kgf_cm2": 300,
        "rho_web": 0.003,
        "axial_kn": 0,
    }.items():
        assert relative(study, factor).loc[value].to_numpy() == pytest.approx(np.ones(17))


def test_the_sweeps_have_their_worked_ends(study):
    steel, strength = relative(study, "rho_tension").loc[0.03], relative(study, "fc_kgf_cm2")["suzuki"]
    span, stirrups = relative(study, "span_ratio").at[6, "suzuki"], relative(study, "rho_web").at[0.012, "suzuki"]
    found = [steel["suzuki"], steel[LEGIBLE].max(), span, strength.min(), strength.max(), stirrups]
    assert found == pytest.approx([2.18, 1.33, 0.56, 0.93, 1.03, 1.12], abs=0.005)
    spread = study.summary.set_index("model")["fc_kgf_cm2_spread"]
    assert list(spread[["ohno-arakawa", "aij-1980", "cp110"]]) == pytest.approx([1.64, 2.00, 1.10], abs=0.005)


def test_muguruma_watanabe_is_among_the_stirrup_terms_and_nowhere_else(study):
    term = study.stirrup_terms.query("model == 'muguruma-watanabe'").set_index("factor_value")["v_stirrups_kn"]
    assert term[0.012] / term[0.003] == pytest.approx(4 ** (5 / 8))
    assert "muguruma-watanabe" not in {*study.sweeps["model"], *study.summary["model"]}


def test_each_point_of_a_surface_is_the_capacity_of_the_member_that_it_describes(study):
    points = study.surfaces
    inputs = {name: points[name].to_numpy() for name in ("rho_tension", "rho_web", "fc_mpa", "axial_kn")}
    capacity = kn("suzuki", beam(**inputs, shear_span_mm=540 * points["span_ratio"].to_numpy()))
    assert set(points["figure"]) == {3, 4, 5}
    assert points["v_calc_kn"].to_numpy() == pytest.approx(capacity)
    assert (points["omega"] * 162 * points["fc_mpa"]).to_numpy() == pytest.approx(capacity)


def test_the_crack_angle_of_least_steel_has_its_worked_ends(study):
    angles = study.crack_angles.query("depth_mm == 600")["least_steel_angle_deg"]
    assert [angles.iloc[0], angles.iloc[-1]] == pytest.approx([24.5, 15.9], abs=0.05)


def test_unconfirmed_formulas_are_named_in_a_warning(study):
    assert any("cp110, jsce-1974, ussr" in warning for warning in study.warnings)


def test_a_filter_that_drops_the_reference_does_not_move_it():
    result = factors(open_data("suzuki-cases"), where="factor = 'span_ratio' and factor_value > 5.7", models=["suzuki"])
    assert list(result.sweeps["relative"]) == pytest.approx([0.56], abs=0.005)


def test_the_surfaces_come_only_with_suzuki():
    result = factors(open_data("suzuki-cases"), models=["en-1992-2004"])
    assert list(result.summary["model"]) == ["en-1992-2004"]
    assert result.surfaces.empty
    assert result.crack_angles.empty
    assert all(len(table.columns) for table in result.tables.values())


def test_the_circular_grid_is_swept_about_the_worked_column():
    reference = factors(open_data("circular-cases")).summary.set_index("model")["reference_kn"]
    assert list(reference[["circular-direct", "aij-method-a@rectangle"]]) == pytest.approx([329.5, 278.6], abs=0.05)


def test_a_reference_without_a_value_gives_no_ratios_and_a_warning():
    cases = open_data("suzuki-cases")
    result = factors(replace(cases, table=cases.table.assign(rho_web=0.0)), models=["suzuki", "regan"])
    assert result.sweeps.query("model == 'suzuki'")["relative"].isna().all()
    assert any("no value" in warning and "suzuki" in warning for warning in result.warnings)


def test_a_table_of_tests_is_refused_as_no_grid():
    with pytest.raises(InputError, match="slender-beams is not a grid"):
        factors(open_data("slender-beams"))


@pytest.mark.parametrize(
    ("change", "message"),
    [({"is_reference": False}, "exactly one row"), ({"factor_value": "high"}, "a number in factor_value")],
)
def test_a_faulty_grid_is_refused_with_the_cause(change, message):
    cases = open_data("suzuki-cases")
    with pytest.raises(InputError, match=message):
        factors(replace(cases, table=cases.table.assign(**change)))


def test_each_claim_of_the_paper_has_its_worked_verdict_and_figure():
    expected = [
        ("holds", "×2.18"),
        ("holds", "×0.56"),
        ("holds", "×0.93 to ×1.03"),
        ("holds", "×1.12"),
        ("holds", "N = 161"),
        ("partly", "a/d = 1"),
        ("does not hold", "At the reference"),
        ("does not hold", "1.64"),
        ("partly", "1.10"),
        ("holds", "24.5°"),
        ("partly", "fixed cover"),
        ("holds", "at most 0.00°"),
        ("does not hold", "3.00 in that of span_ratio"),
        ("holds", "39 % at a span of 6 m"),
        ("does not hold", "own beam"),
    ]
    table = claims()
    assert list(table["verdict"]) == [verdict for verdict, _ in expected]
    assert all(figure in found for (_, figure), found in zip(expected, table["found"], strict=True))


def test_the_span_sweep_is_the_design_of_a_simple_beam_at_its_quarter_point():
    row = factors().spans.set_index("span_mm").loc[10_000]
    # 72.5 kN/m and 300 kN on 10 m: the reaction is 512.5 kN.
    shear, moment = 512.5 - 72.5 * 2.5, 512.5 * 2.5 - 72.5 * 2.5**2 / 2
    section = {"width_mm": 500, "depth_mm": 1000, "effective_depth_mm": 900, "fc_mpa": 24, "fy_mpa": 345}
    stirrups = {"fyw_mpa": 295, "hoop_spacing_mm": 200, "stirrup_width_mm": 400, "stirrup_height_mm": 900}
    member = pd.DataFrame([{"specimen": "A", "moment_knm": moment, "design_shear_kn": shear, **section, **stirrups}])
    designed = calibrate.design_suzuki(member).conventional.iloc[0]
    assert (row["ks"], row["kv"]) == pytest.approx((designed["ks"], designed["kv"]))
