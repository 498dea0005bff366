"""`predict` says once that a member reaches its flexural strength first."""

import pandas as pd
import pytest

from calibrate.analysis.predict import predict_with_notes
from tests.conftest import FAULTS
from tests.models.members import COLUMN, SLAB, WALL

DECK = pd.read_csv(FAULTS / "yields_first.csv")
TIE = 0.004 * 1000 * 1400 * 400
DECK_KN = TIE * (1400 - TIE / (2 * 0.85 * 45 * 1000)) / 5600 / 1000


def warned(table, models=None):
    return [said for said in predict_with_notes(table, models).warnings if said.code.startswith("flexure-governs")]


def test_it_is_said_once_for_the_member_whatever_the_number_of_formulas(cli):
    run = cli("predict", FAULTS / "yields_first.csv")
    assert run.err.count("Flexure governs deck") == 1
    assert "548 kN" in run.err
    (said,) = warned(DECK, ["en-1992-2023", "aci-318-19", "nielsen"])  # 745 kN, 542 kN and no value
    assert said.values == {"specimen": "deck", "load": pytest.approx(DECK_KN), "count": 1, "total": 2}


@pytest.mark.parametrize(
    ("table", "model", "load"),
    [
        (DECK.drop(columns="depth_mm"), "en-1992-2023", DECK_KN),
        (pd.DataFrame([SLAB | {"rho_tension": 0.003}]), "punching-aci-318-19", 8 * 1.5 * 200**2 * (1 - 1.5 / 60) / 1e3),
        (pd.DataFrame([COLUMN | {"shear_span_mm": 1000}]), "circular-direct", 228.9),
    ],
)
def test_beams_slabs_and_columns_each_have_their_flexural_load(table, model, load):
    (said,) = warned(table, model)
    assert said.values["load"] == pytest.approx(load, abs=0.05)


@pytest.mark.parametrize(
    ("table", "model"),
    [
        (DECK, "aci-318-19"),
        (DECK.drop(columns="fy_mpa"), "en-1992-2004"),
        (DECK.assign(bar_modulus_mpa=50_000), "en-1992-2004"),
        (DECK.assign(v_test_kn=530, failure_mode="shear"), "en-1992-2004"),
        (pd.DataFrame([WALL | {"fy_mpa": 400}]), "wall-aci-318-19"),
    ],
)
def test_nothing_is_said_where_shear_governs_or_it_cannot_be_told(table, model):
    assert warned(table, model) == []


def test_many_members_share_one_warning():
    table = pd.concat([DECK] * 3).assign(specimen=["A", "B", "C"], shear_span_mm=[5600, 2800, 7000])
    (said,) = warned(table, "en-1992-2023")
    assert said.values == {"count": 2, "specimens": "A, C"}
