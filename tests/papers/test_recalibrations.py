"""νc, γp, the proposals and `reproduce`. Expected regressions were computed apart from this code."""

import tomllib

import pandas as pd
import pytest

import calibrate
from benchmarks.formula_search import candidates
from calibrate.models.core import registry
from calibrate.papers.proposals import FORMS_TRIED, proposals, set_aside
from calibrate.papers.reproduce import reproduce
from tests.conftest import ROOT
from tests.members import BEAM, COLUMN, one


@pytest.fixture(scope="module")
def columns(public_store):
    return public_store.load("circular-columns")


def test_the_nu_c_regressions_on_the_38(columns):
    result = calibrate.study("nu-c", columns)
    terms = result.regressions.set_index(["regression", "term"])
    assert list(terms["estimate"][:6]) == pytest.approx(
        [0.678477, -0.007056, -0.208153, -0.019544, 1.278943, -0.000817], abs=1e-5
    )
    assert list(terms["published"][:6]) == pytest.approx([0.68, -1 / 135, -0.10536, -1 / 41, 1.4, -1 / 740], abs=1e-5)
    assert list(terms.loc[("linear", "slope"), ["low", "high"]]) == pytest.approx([-0.0154, 0.0013], abs=5e-5)
    assert terms.at[("axial", "slope"), "estimate"] == pytest.approx(0.586, abs=5e-4)
    assert all(any(words in warning for warning in result.warnings) for words in ("19 to 45 MPa", "19 of the 38"))
    assert "agree both with the published -0.00135 and with no trend" in " ".join(result.headline)


def test_the_study_and_the_fit_each_say_why_the_other_differs(columns):
    fitted = calibrate.fit("circular-direct", columns, ["nu_intercept", "nu_diameter_mm"])
    assert list(fitted.constants["estimate"]) == pytest.approx([1.349, 937], rel=1e-3)
    assert any("`study nu-c` gives other values" in note for note in fitted.notes)
    assert any("`fit` gives other constants" in note for note in calibrate.study("nu-c", columns).notes)


def test_columns_that_obey_eq_12_give_it_back():
    cases = calibrate.load("circular-cases")
    planted = {"nu_intercept": 1.2, "nu_diameter_mm": 900}
    cases["v_test_kn"] = calibrate.predict(cases, "circular-direct", constants=planted)["v_calc_kn"]
    result = calibrate.study("nu-c", cases)
    assert list(result.regressions.query("regression == 'size'")["estimate"]) == pytest.approx([1.2, -1 / 900])
    assert result.statistics.at[1, "mean"] == pytest.approx(1)


def test_a_column_weaker_than_its_hoops_is_reported_and_left_out_of_the_logarithm():
    table = pd.DataFrame(
        {**COLUMN, "specimen": list("ABCDEF"), "fc_mpa": range(24, 36, 2), "v_test_kn": [50, 300, 310, 330, 320, 340]}
    )
    result = calibrate.study("nu-c", table)
    assert result.regressions.groupby("regression")["n"].first().to_dict() == {
        "linear": 6,
        "exponential": 5,
        "axial": 6,
    }
    assert any("test strength of A" in warning for warning in result.warnings)


@pytest.mark.slow
def test_gamma_p_gives_both_findings():
    result = calibrate.study("gamma-p")
    intercept, slope = result.regressions.itertuples()
    assert [intercept.estimate, slope.estimate, slope.low, slope.high] == pytest.approx([-1.1, 2.4, 1.3, 3.5], abs=0.1)
    assert (result.specimens["gamma_back"] > 1).sum() == 11
    text = " ".join(result.findings)
    assert all(
        words in text
        for words in ("poorly determined", "do not contradict the published 5", "faster than the formula says")
    )
    assert "conflict" not in text
    assert any("only 2 laboratories" in warning for warning in result.warnings)
    assert list(result.exponents["name"]) == ["gamma_exponent", "section_exponent"]
    assert result.lengths.query("model == 'test'").groupby("group").size().to_dict() == {
        "Nos 3–5": 3,
        "Nos 17–18": 2,
        "Nos 3-3 to 3-6": 4,
    }


@pytest.mark.slow
def test_slabs_that_obey_the_formula_give_back_their_gamma():
    slabs = calibrate.load("psr-slabs")
    slabs["v_test_kn"] = 1.2 * calibrate.predict(slabs, "psr-arakawa-2")["v_calc_kn"]
    found = calibrate.study("gamma-p", slabs).specimens
    assert list(found["gamma_back"]) == pytest.approx(list(found["gamma_published"]), abs=1e-6)


@pytest.mark.slow
def test_reproduce_shows_the_papers_own_inconsistencies(public_store):
    result = reproduce(store=public_store)
    rows = result.values.set_index("quantity")
    assert "136 of the 136" in result.findings[0]
    assert rows.loc["psr-arakawa-2: mean test/calc", ["printed", "verdict"]].tolist() == [1.26, "differs"]
    assert rows.at["psr-aij-allowable: mean test/calc", "verdict"] == "agrees"
    assert "0.996" in rows.at["psr-jsce: slabs below 1", "note"]
    assert rows.loc["Number of specimens", ["printed", "computed"]].tolist() == [109, 117]
    assert rows.at["Shear failures: mean test/calc", "verdict"] == "other tests"


def test_the_proposals_follow_their_equations():
    deep = (1.235 * (300 / 540) ** 0.11 * (1 + 0.98 * 0.25) / 1.78 + 0.052 * 0.885**0.5) * 30**0.5 * 1.5**0.33 * 162
    assert one(BEAM, "shearcal-deep", shear_span_mm=540, load_plate_mm=135)["v_calc_kn"] == pytest.approx(deep)
    circular = (0.237 * 1.25 * 30**0.5 + 1.05 * (0.001885 * 350) ** 0.5) * 125.664 + 0.149 * 600 / 1.75
    assert one(COLUMN, "shearcal-circular")["v_calc_kn"] == pytest.approx(circular, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "most"), [("shearcal-deep", 8), ("shearcal-circular", 4)])
def test_a_proposals_constants_are_its_fit_and_its_own_tests_are_labelled(public_store, name, most):
    model = registry.get(name)
    tests = public_store.load(model.origin["fitted_to"])
    fitted = calibrate.fit(model, tests, "all", constants={"bias": 1}).constants
    assert len(fitted) <= most
    assert list(fitted["estimate"]) == pytest.approx(list(fitted["published"]), rel=0.01)
    assert calibrate.validate(tests, model).summary.at[0, "in_sample"]


@pytest.mark.slow
def test_a_quarter_of_the_deep_series_is_set_aside_and_no_test_is_dropped(public_store):
    beams = public_store.load("deep-beams").table
    aside = set_aside(beams)
    assert beams.loc[aside, "series"].nunique() == 55 // 4
    assert list(proposals(public_store).scores["n"]) == [*[819] * 3, *[aside.sum()] * 2, *[197] * 3, 54, 54, *[38] * 3]


@pytest.mark.slow
def test_a_proposal_is_set_against_the_best_rival_on_the_same_tests(public_store):
    result = proposals(public_store, ("shearcal-deep",))
    apart = result.scores[result.scores["n"] == 144].set_index("model")["cov"]
    assert (100 * apart[["shearcal-deep", "russo"]]).round(1).tolist() == [17.9, 23.1]
    assert "cannot tell which scatters less. On 144 tests" in result.findings[1]


@pytest.mark.slow
def test_the_series_that_a_slope_turns_on_really_overturns_it():
    assert "depends on the series Takaine 19-25" in " ".join(calibrate.study("gamma-p").headline)
    rest = calibrate.study("gamma-p", where="series <> 'Takaine 19-25'")
    assert "do not contradict the published slope of 1" in " ".join(rest.headline)


def test_the_count_of_forms_is_that_of_the_listed_search():
    searches = tomllib.loads((ROOT / "benchmarks/formula_search.toml").read_text(encoding="utf-8"))
    assert [len(candidates(search)) for search in searches.values()] == [
        FORMS_TRIED[f"shearcal-{name}"] for name in ("deep", "circular", "wall")
    ]
