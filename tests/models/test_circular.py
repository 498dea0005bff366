"""The direct method, Arakawa and section replacement. The worked values were computed apart from this code."""

import math

import pytest

import calibrate
from tests.members import BEAM, COLUMN, one

WORKED = [
    ("circular-direct", 329.5, (1.079, 21.9), (1.077, 15.6)),
    ("circular-direct-derived", 390.9, (0.968, 20.7), (0.984, 14.7)),
    ("arakawa-mean@square", 253.7, (1.384, 13.0), (1.396, 11.2)),
    ("arakawa-mean@rectangle", 278.4, (1.244, 12.8), (1.254, 11.5)),
]


@pytest.mark.parametrize(("model", "capacity"), [row[:2] for row in WORKED])
def test_the_worked_column(model, capacity):
    assert one(COLUMN, model)["v_calc_kn"] == pytest.approx(capacity, abs=0.05)


@pytest.mark.parametrize(("model", "all_38", "peer_32"), [(row[0], *row[2:]) for row in WORKED])
def test_the_shear_failures(public_store, model, all_38, peer_32):
    columns = public_store.load("circular-columns")
    for where, n, expected in ((None, 38, all_38), ("not mode_inferred", 32, peer_32)):
        row = calibrate.validate(columns, model, where=where).summary.iloc[0]
        assert (row["n"], round(row["mean"], 3), round(100 * row["cov"], 1)) == (n, *expected)


def test_a_large_column_takes_600_in_nu_alone_and_is_flagged():
    row = one(COLUMN, "circular-direct", diameter_mm=1000, axial_kn=0)
    nu = (1.4 - 600 / 740) * math.exp(-30 / 41)
    assert row["part_concrete_kn"] == pytest.approx(0.316 / 2.423 * nu * 30 * math.pi * 250)
    assert "D ≤ 600" in row["flags"]


def test_the_hoop_term_follows_the_angle():
    steep = one(COLUMN, "circular-direct", {"angle_deg": 60})["part_steel_kn"]
    assert steep == pytest.approx(math.pi / 4 * 18 * math.pi * 350 * 400 / 75 * 3**0.5 / 1000)


@pytest.mark.parametrize("model", ["circular-direct", "arakawa-mean@square"])
def test_a_square_section_with_a_spiral_has_no_value_and_a_reason(model):
    row = one(COLUMN, model, shape="square")
    assert math.isnan(row["v_calc_kn"])
    assert "not a circle" in row["flags"]


def test_arakawa_on_the_base_beam():
    mean, least = (one(BEAM, model) for model in ("arakawa-mean", "arakawa-min"))
    assert mean["v_calc_kn"] == pytest.approx(276.1, abs=0.05)
    assert least["part_concrete_kn"] / mean["part_concrete_kn"] == pytest.approx(53 / 68)


def test_arakawa_holds_its_span_and_axial_stress_and_says_so():
    held = one(BEAM, "arakawa-mean", shear_span_mm=3000, axial_kn=3000)
    assert held["v_calc_kn"] == pytest.approx(276.1 + 0.1 * 12 * 300 * 472.5 / 1000, abs=0.05)
    assert held["governs"] == "a/d held at 3; axial stress held at 0.4 fc"
    pulled = one(BEAM, "arakawa-mean", axial_kn=-100)
    assert pulled["part_axial_kn"] == 0
    assert "tension" in pulled["flags"]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("arakawa-maen", "Did you mean arakawa-mean"),
        ("arakawa-mean@round", "square, rectangle"),
        ("circular-direct@square", "for rectangular models"),
        ("arakawa-mean", "arakawa-mean@square or arakawa-mean@rectangle"),
    ],
)
def test_a_model_that_cannot_be_used_says_what_can(name, message):
    with pytest.raises(calibrate.InputError, match=message):
        one(COLUMN, name)
