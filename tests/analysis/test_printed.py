"""A transcription against the strengths that its paper prints."""

import pandas as pd
import pytest

import calibrate
from tests.conftest import ROOT

MODELS = ["psr-jsce", "psr-arakawa-1", "psr-arakawa-2", "psr-aij-allowable"]
PRINTED = pd.read_csv(ROOT / "data/psr_printed.csv")


@pytest.fixture(scope="module")
def slabs():
    return pd.read_csv(ROOT / "data/psr_slabs.csv").assign(
        **{f"Q{n} (kN)": PRINTED[name] for n, name in enumerate(MODELS)}
    )


def named(table, printed):
    return calibrate.check_file(table, printed=printed).printed["specimen"].tolist()


def test_the_papers_own_table_agrees_with_all_four_of_its_formulas(slabs):
    assert named(slabs, {f"Q{n}": name for n, name in enumerate(MODELS)}) == []


@pytest.mark.parametrize(
    ("column", "slip"),
    [
        ("fc_mpa", 28.9),
        ("width_mm", 660),
        ("effective_depth_mm", 480),
        ("psr_length_mm", 357),
        ("rho_tension", 0.016),
        ("psr_fy_mpa", 392),
    ],
)
def test_one_wrong_digit_names_its_slab_alone(slabs, column, slip):
    table = slabs.assign(**{column: slabs[column].mask(slabs["specimen"] == "No.11", slip)})
    assert named(table, {"Q2": "psr-arakawa-2"}) == ["No.11"]


def test_a_column_in_tonnes_or_of_test_over_calc_is_compared_in_its_own_terms(slabs):
    table = slabs.assign(
        **{
            "Qsu (tf)": (slabs["Q2 (kN)"] / 9.80665).round(1),
            "Vtest/Vcalc": (slabs["v_test_kn"] / slabs["Q2 (kN)"]).round(2),
        }
    )
    printed = {"Qsu": "psr-arakawa-2", "Vtest/Vcalc": "psr-arakawa-2"}
    assert named(table, printed) == []
    table.loc[table["specimen"] == "No.4", "v_test_kn"] = 460  # only the ratio depends on it
    assert named(table, printed) == ["No.4"]


def test_coarsely_printed_inputs_widen_the_tolerance():
    beams = calibrate.load("slender-beams").iloc[::8, :].reset_index(drop=True)
    table = beams.assign(Qcal=calibrate.predict(beams, "zsutty")["v_calc_kn"].round(2), fc_mpa=beams["fc_mpa"].round())
    assert named(table, {"Qcal": "zsutty"}) == []
    assert len(named(table.assign(fc_mpa=table["fc_mpa"] + 0.001), {"Qcal": "zsutty"})) > 0


def test_the_wrong_formula_is_not_taken_for_34_slips(slabs):
    codes = [warning.code for warning in calibrate.check_file(slabs, printed={"Q3": "psr-jsce"}).warnings]
    assert "printed-mostly-differ" in codes
    assert "printed-differ" not in codes


def test_rows_with_no_printed_value_are_named_as_unchecked(slabs):
    table = slabs.assign(**{"Q2 (kN)": slabs["Q2 (kN)"].mask(slabs["specimen"] == "No.5")})
    result = calibrate.check_file(table, printed={"Q2": "psr-arakawa-2"})
    assert result.finding("printed-agree").values["total"] == 33
    assert "were not checked: No.5." in result.warnings[-1]
