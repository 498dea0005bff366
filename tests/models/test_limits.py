"""The limits of the codes that only unusual members reach, against values computed without this package."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from calibrate.analysis.formulas.tested_range import columns_read
from calibrate.models.core import registry
from calibrate.models.mechanics.cautions import NEAR_SUPPORTS
from tests.conftest import FAULTS
from tests.models.members import beam, holding, kn, slab

PUNCHING = [name for name, model in registry.all_models().items() if model.family == "punching"]


@pytest.mark.parametrize(
    ("file", "row", "model", "expected", "governs"),
    [
        ("heavy_stirrups.csv", 0, "jsce-2017", 442.7, "web steel term capped"),
        ("heavy_stirrups.csv", 1, "gb-50010", 319.2, "web crushing"),
        ("tension.csv", 0, "en-1992-2023", 176.1, "axial tension steepens the strut"),
        ("long_column.csv", 0, "punching-en-1992-2023", 900, "side of the column capped"),
        ("long_column.csv", 0, "punching-mc-2010", 564, "side of the column capped"),
    ],
)
def test_each_limit_acts_and_is_recorded_as_a_correction(cli, file, row, model, expected, governs):
    found = cli("predict", FAULTS / file, "-m", model, "--format", "json").json[row]
    assert round(found["v_calc_kn"], 1 if isinstance(expected, float) else 0) == expected
    assert governs in found["governs"]
    assert len(registry.get(model).corrections) == 1


@pytest.mark.parametrize(("model", "expected"), [("punching-en-1992-2023", 1188), ("punching-mc-2010", 736)])
def test_the_cap_on_a_columns_side_can_be_switched_off_and_spares_a_circle(model, expected):
    blade = slab(column_shape="rectangle", column2_mm=1500, support_span_mm=8000)
    assert round(kn(model, blade, side_cap=np.inf)) == expected
    circle = slab(column_shape="circle", column_mm=1500, support_span_mm=8000)
    assert kn(model, circle) == kn(model, circle, side_cap=np.inf)


@pytest.mark.parametrize(
    ("width", "cube", "share"), [(135, 50, 0.25), (108, 50, 0.225), (135, 65, 0.25 * 0.9), (60, 90, 0.2 * 0.8)]
)
def test_the_chinese_code_crushes_a_thin_or_strong_web_sooner(width, cube, share):
    member = beam(width_mm=width, fc_mpa=0.8 * cube, rho_web=0.05)
    assert kn("gb-50010", member) == pytest.approx(share * 0.76 * cube * width * 0.54)


@pytest.mark.slow
@given(web=st.floats(0.2, 9), tension=st.floats(0, 30), rho=st.floats(0.002, 0.04))
def test_a_tie_fails_at_the_first_load_that_the_new_eurocode_does_not_allow(web, tension, rho):
    """The load is raised in small steps. `tension` is over the force of the stirrups at 45°."""
    area = 300 * 0.9 * 540
    pull, loads = tension * web * area, np.geomspace(2e4, 2e6, 20_000)
    kvp = 1 + pull * 540 / (3 * 1080 * loads)
    concrete = 0.66 * np.cbrt(100 * rho * 30 * 32 / (kvp * np.sqrt(1080 * 540 / 4)))
    cot = np.linspace(1, np.maximum(2.5 - 0.1 * pull / loads, 1), 150)
    truss = np.minimum(web * cot, 0.5 * 30 / (cot + 1 / cot)).max(axis=0)
    allowed = np.maximum(np.maximum(concrete, 11 * np.sqrt(30 * 32 / (345 * 540))), truss) * area
    member = beam(rho_tension=rho, rho_web=web / 295, axial_kn=-pull / 1000)
    assert 1000 * kn("en-1992-2023", member) == pytest.approx(loads[np.argmax(loads > allowed)], rel=5e-3)


@pytest.mark.parametrize("model", PUNCHING)
def test_supports_within_2d_of_the_column_are_flagged(cli, model):
    rows = cli("predict", FAULTS / "short_span.csv", "-m", model, "--format", "json").json
    assert [NEAR_SUPPORTS in row["flags"] for row in rows] == [True, True, False]
    for span, is_flagged in ((1690, True), (1700, False)):
        blade = slab(column_shape="rectangle", column2_mm=900, support_span_mm=span)
        assert (NEAR_SUPPORTS in holding(registry.get(model).evaluate(blade).flags)) == is_flagged


def test_a_span_that_only_decides_a_flag_is_no_input_of_the_formula():
    assert "support_span_mm" not in columns_read(registry.get("punching-jsce"), slab())
