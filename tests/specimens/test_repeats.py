import numpy as np
import pytest

from calibrate.kinds.core.registry import recognise
from calibrate.specimens import repeats as matching
from calibrate.specimens.reading import read
from tests.conftest import FAULTS
from tests.specimens.beams import MESSY, frame

STORED = frame(specimen=["A", "B", "C"])


def repeats(new, stored):
    partner = matching.matches(new, stored, recognise(new.columns).name)
    return list(zip(new["specimen"][partner >= 0], stored["specimen"].iloc[partner[partner >= 0]], strict=True))


@pytest.mark.parametrize("name", ["us_units.csv", "kgf_cm.csv"])
def test_the_same_tests_in_other_units_are_found(name):
    assert repeats(read(MESSY / name).table, STORED) == [("007", "A"), ("1E2", "B"), ("NA", "C")]


@pytest.mark.parametrize(
    "changes",
    [
        {"v_test_kn": [315, 225.5, 2480]},
        {"rho_web": [0, 0, 0.003]},
        {"axial_kn": [200, 0, np.nan]},
        {"v_test_kn": [np.nan, 225.5, 2480]},
    ],
)
def test_a_companion_specimen_is_not_a_repeat(changes):
    assert repeats(frame(**changes), STORED) == [("1E2", "B"), ("NA", "C")]


@pytest.mark.parametrize("name", ["rounded", "circular"])
def test_values_that_were_rounded_differently_are_still_repeats(name):
    mine, stored = (read(FAULTS / f"{name}_{whose}.csv").table for whose in ("mine", "stored"))
    assert len(repeats(mine, stored)) == len(repeats(stored, mine)) == len(mine)


def test_a_column_that_one_table_lacks_does_not_hide_a_repeat():
    assert len(repeats(frame(depth_mm=None), STORED)) == 3


def test_cases_and_other_kinds_are_never_repeats():
    assert repeats(frame(v_test_kn=None), STORED) == []
    assert repeats(frame(diameter_mm=400), STORED) == []


def test_thousands_of_equal_rows_give_one_pair_each():
    many = STORED.iloc[[0] * 5000]
    assert repeats(many, many) == [("A", "A")] * 5000


def test_a_span_found_from_a_rounded_span_ratio_is_the_same_span():
    stored = STORED.assign(shear_span_mm=STORED["effective_depth_mm"] * [1.04, 2.46, 3.13])
    printed = stored.assign(shear_span_mm=stored["effective_depth_mm"] * [1.0, 2.5, 3.1])
    assert len(repeats(printed, stored)) == 3
    assert repeats(stored.assign(shear_span_mm=stored["effective_depth_mm"] * [1.2, 2.6, 3.0]), stored) == []
