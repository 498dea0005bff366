"""Web steel that a formula counts is drawn, or named in a note."""

import pandas as pd
import pytest

import calibrate
from calibrate.views.charts.drawing import drawing
from tests.conftest import ROOT

BEAM = {"width_mm": 200, "depth_mm": 350, "effective_depth_mm": 300, "rho_tension": 0.02}
COLUMN = {"diameter_mm": 400, "hoop_spacing_mm": 100}


def said(member, kind):
    drawn = drawing(pd.Series({"fc_mpa": 30, "shear_span_mm": 900, **member}), kind)
    return " ".join([*(name for chart in drawn.charts for name in chart.legend), *drawn.notes])


@pytest.mark.filterwarnings("ignore:Only ρw fyw")
def test_stirrups_that_are_given_as_a_stress_are_drawn():
    first, second, third = (
        said(row, "rectangular")
        for row in calibrate.load(ROOT / "tests/faults/stirrups_as_product.csv").to_dict("records")
    )
    assert "Stirrups, ρw fyw = 1.2 MPa" in first
    assert "Stirrups" not in second
    assert "Stirrups, ρw fyw = 2.4 MPa" in third


@pytest.mark.parametrize(
    ("member", "kind", "words"),
    [
        (BEAM | {"hoop_bar": "OD13"}, "rectangular", "Hoops, OD13"),
        (BEAM | {"rho_horizontal": 0.003}, "rectangular", "horizontal web steel, 0.30 %"),
        (BEAM | {"rho_long": 0.04}, "rectangular", "Not all of the main bars, 4.00 %"),
        (COLUMN | {"hoop_diameter_mm": 6}, "circular", "Hoops, 6 mm at 100 mm"),
        (COLUMN | {"hoop_diameter_mm": 6}, "circular", "The cover is not given"),
        (COLUMN | {"hoop_bar": "K13", "cover_mm": 30}, "circular", "Hoops, K13"),
    ],
)
def test_so_is_steel_that_is_given_in_any_other_way(member, kind, words):
    assert words in said(member, kind)


def test_a_slab_says_where_its_existing_stirrups_are_drawn():
    slab = calibrate.load("psr-slabs").iloc[0].to_dict() | {"rho_web": 0, "web_stress_mpa": 0.5}
    assert "ρw fyw = 0.5 MPa" in said(slab, "psr")
    assert "in the cross-section only" in said(slab, "psr")
