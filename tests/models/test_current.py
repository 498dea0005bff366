"""The formulas that papers compare with today, against values that were computed without this package."""

import numpy as np
import pytest
from scipy.optimize import brentq
from structuralcodes.codes import mc2010

import calibrate
from calibrate.models.codes.eurocode_8 import ColumnSection, cyclic_terms
from calibrate.models.core import registry
from tests.models.members import beam, column, holding, kn, random_slabs, row, slab, wall

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SLENDER = {"depth_mm": 550, "effective_depth_mm": 500, "shear_span_mm": 1500, "fy_mpa": 500, "rho_web": 0}
DEEP = SLENDER | {"shear_span_mm": 500, "load_plate_mm": 200, "support_plate_mm": 150}
STIRRUPS = {"rho_web": 0.0025, "fyw_mpa": 400}
BEAMS = [SLENDER, SLENDER | STIRRUPS, DEEP, DEEP | STIRRUPS | {"rho_horizontal": 0.0025, "fyh_mpa": 400}]
FRP = SLENDER | {"rho_tension": 0.01, "bar_modulus_mpa": 50_000}
NONE = np.nan


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("en-1992-2023", [142.3, 337.5, 159.7, 337.5]),
        ("csa-a23", [142.4, 294.0, 164.6, 337.5]),
        ("csct", [159.4, NONE, 227.3, NONE]),
        ("jsce-2017", [126.9, 257.3, 126.9, 257.3]),
        ("niwa", [154.4, 284.8, 272.8, 403.3]),
        ("gb-50010", [190.3, 340.3, 304.4, 454.4]),
        ("russo", [284.3, 404.0, 665.8, 727.4]),
        ("niwa-deep", [NONE, NONE, 901.6, 901.6]),
        ("aci-318-19-strut", [NONE, NONE, 344.4, 645.7]),
    ],
)
def test_the_four_worked_beams(name, expected):
    np.testing.assert_allclose([kn(name, beam(**changes)) for changes in BEAMS], expected, atol=0.051)


@pytest.mark.parametrize(
    ("name", "member", "expected"),
    [
        ("aci-440", beam(**SLENDER, bar_modulus_mpa=50_000), 70.3),
        ("jsce-frp", beam(**SLENDER, bar_modulus_mpa=50_000), 79.9),
        ("aci-440-22", beam(**FRP), 50.3),
        ("aci-440-22", beam(**FRP | {"shear_span_mm": 750}), 50.3),
        ("aci-440-22", beam(**FRP | {"rho_tension": 0.002, "fc_mpa": 80}), 0.066 * (2 / 3) ** 0.5 * 8.3 * 150),
        ("csa-s806", beam(**FRP), 85.4),
        ("csa-s806", beam(**FRP | {"shear_span_mm": 750}), 201.4),
        ("csa-s806", beam(**FRP | {"rho_tension": 0.002, "fc_mpa": 80}), 0.11 * 60**0.5 * 750 / 950 * 135),
        ("csa-s806", beam(**FRP | {"shear_span_mm": 400, "depth_mm": 700}), 0.22 * 30**0.5 * 2.5 * 750 / 950 * 151.2),
        ("punching-en-1992-2004", slab(), 830.7),
        ("punching-en-1992-2023", slab(), 781.1),
        ("punching-aci-318-19", slab(), 723.0),
        ("punching-mc-2010", slab(), 660.8),
        ("punching-csct", slab(), 758.4),
        ("punching-jsce", slab(), 838.6),
        ("wall-aci-318-19", wall(), 860.8),
        ("wall-asce-43", wall(), 992.2),
    ],
)
def test_the_other_worked_members(name, member, expected):
    assert kn(name, member) == pytest.approx(expected, abs=0.051)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (
            "slender-beams",
            {"en-1992-2023": (1.111, 12.7), "csa-a23": (1.256, 14.1), "csct": (1.076, 13.0)}
            | {"jsce-2017": (1.307, 15.6), "niwa": (1.075, 13.0), "gb-50010": (0.981, 24.4)},
        ),
        ("deep-beams", {"russo": (1.065, 20.8), "niwa-deep": (1.159, 29.9), "aci-318-19-strut": (1.892, 29.1)}),
        (
            "punching-slabs",
            {"punching-en-1992-2004": (1.166, 18.0), "punching-en-1992-2023": (1.106, 17.5)}
            | {"punching-aci-318-19": (1.468, 25.4), "punching-mc-2010": (1.215, 14.1)}
            | {"punching-csct": (1.053, 14.2), "punching-jsce": (1.210, 19.0)},
        ),
        ("walls", {"wall-aci-318-19": (1.303, 37.0), "wall-asce-43": (1.210, 29.4)}),
    ],
)
def test_the_statistics_on_the_public_tests(public_store, data, expected):
    summary = calibrate.validate(public_store.load(data), list(expected)).summary
    assert {r.model: (round(r.mean, 3), round(100 * r.cov, 1)) for r in summary.itertuples()} == expected


def test_the_terms_of_the_new_eurocode_are_those_of_blueprints():
    long = beam(**SLENDER | {"shear_span_mm": 2500})
    terms = registry.get("en-1992-2023").evaluate
    assert terms(long).terms["τc"] == pytest.approx(0.93902, abs=1e-5)
    assert terms(long, {"concrete_factor": 0.001}).terms["τc"] == pytest.approx(0.68165, abs=1e-5)
    punched = registry.get("punching-en-1992-2023").evaluate(slab())
    assert punched.terms["kpb"] == pytest.approx(2.1104, abs=1e-4)
    assert punched.total / (punched.terms["u"] * 200) == pytest.approx(2.136, abs=1e-3)


def test_the_new_eurocode_says_when_it_leaves_out_its_least_stress():
    flags = registry.get("en-1992-2023").evaluate(beam(**SLENDER | {"fy_mpa": np.nan})).flags
    assert holding(flags) == {"the minimum concrete stress is left out, because fy_mpa is missing"}


def test_eurocode_8_gives_a_public_example():
    s = beam(shear_span_mm=1750, axial_kn=300, fc_mpa=16.667)
    section = ColumnSection(500, 150_000, 2000 / 150_000, 100 / 100 * 362.32 * 420, 100)
    axial, concrete = cyclic_terms(s, section, 0.16, 0.16, 0.55)
    assert (axial + (1 - 0.05 * 2) * (concrete + section.hoop_force)) / 1000 == pytest.approx(222.975, abs=0.002)
    parts = [registry.get("en-1998-3").evaluate(column(), {"ductility": mu}).parts for mu in (0, 2)]
    assert [parts[1][name] / parts[0][name] for name in parts[0]] == pytest.approx([0.9, 0.9, 1])


@pytest.mark.parametrize(("span", "is_flagged"), [(1200, True), (1230, False)])
def test_eurocode_8_flags_the_columns_that_its_crushing_limit_covers(span, is_flagged):
    assert bool(holding(registry.get("en-1998-3").evaluate(beam(shear_span_mm=span)).flags)) == is_flagged


def test_the_earlier_forms_of_nu_are_the_papers():
    def nu(name, fc):
        return registry.get(name).evaluate(column(fc_mpa=fc)).terms["νc"]

    assert nu("circular-direct-linear", 27) == pytest.approx(0.48)
    assert nu("circular-direct-exponential", 41) == pytest.approx(0.9 / np.e)
    assert np.isnan(kn("circular-direct-linear", column(fc_mpa=92)))


@pytest.mark.parametrize("seed", range(3))
def test_punching_by_the_model_code_agrees_with_structuralcodes(seed):
    slabs = random_slabs(seed, 20)
    for i, ours in enumerate(kn("punching-mc-2010", slabs, side_cap=np.inf)):
        s = {name: values.item() for name, values in row(slabs, i).columns.items()}
        d, fc, fy, rho, side = (s[n] for n in ("effective_depth_mm", "fc_mpa", "fy_mpa", "rho_tension", "column_mm"))
        around = {"circle": np.pi * side, "square": 4 * side, "rectangle": 2 * (side + s["column2_mm"])}
        perimeter, moment = around[s["column_shape"]] + np.pi * d, rho * fy * d**2 * (1 - rho * fy / (2 * fc))

        def reserve(load, s=s, d=d, fc=fc, fy=fy, perimeter=perimeter, moment=moment):
            psi = mc2010.psi_punching_level_two(s["support_span_mm"] / 2, fy, d, 200_000, load / 8, moment)
            k_psi = mc2010.k_psi(mc2010.k_dg(s["aggregate_mm"]), d, psi)
            return mc2010.v_rdc_punching(k_psi, perimeter, d, fc, gamma_c=1) - load

        assert 1000 * ours == pytest.approx(brentq(reserve, 1, 1e9), rel=1e-9)
