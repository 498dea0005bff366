"""The OT685 and Super Hoop 785 capacities, against values worked apart from the code."""

import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from calibrate.kinds.core.specimens import Specimens
from calibrate.models.core import registry
from calibrate.models.core.equations import with_numbers
from calibrate.models.core.model import symbol_values
from calibrate.models.hoops.bars import hoop_bar, main_bar

FORMULAS = ("long-term", "damage", "safety", "arakawa", "plastic")
NAMES = [f"{product}-{formula}" for product in ("ot685", "superhoop785") for formula in FORMULAS]
NAMES.append("superhoop785-ductility")
COLUMN = {
    **{"member": "column", "width_mm": 600, "depth_mm": 600, "effective_depth_mm": 540, "fc_mpa": 36},
    **{"clear_length_mm": 2400, "shear_span_mm": 1200, "axial_kn": 1500, "rho_tension": 4 * 506.7 / (600 * 540)},
    **{"tension_bar_count": 4, "bar_diameter_mm": 25, "hoop_bar": "U13", "hoop_legs": 4, "hoop_spacing_mm": 100},
    **{"bar_distance_mm": 480, "side_cover_mm": 47.5, "bottom_cover_mm": 47.5},
    **{"core_width_mm": 518, "core_depth_mm": 518, "hinge_rotation": 0.01},
}
DUCTILE = {
    **{"width_mm": 400, "core_width_mm": 350, "core_depth_mm": 463.75, "rho_web": 0.003 * 350 / 400, "hoop_bar": ""},
    **{"hoop_legs": 3, "clear_length_mm": 3000, "fc_mpa": 24, "hinge_rotation": 0, "axial_kn": 0},
}
SIGNS = str.maketrans({"·": "*", "−": "-", "^": "**", "²": "**2", "√": "sqrt", "≤": "<=", "≥": ">="})
BJ = 600 * 472.5 / 1000
"""Turns a stress in the worked column into kN."""
PW = 4 * 126.7 / (600 * 100)


class Answer:
    def __init__(self, name, constants=None, **changes):
        answer = registry.get(name).evaluate(Specimens({**COLUMN, **changes}, "rectangular"), constants)
        self.kn = answer.total[0] / 1000
        self.terms = {symbol: float(np.ravel(value)[0]) for symbol, value in answer.terms.items()}
        self.governs, self.flags, self.no_value = (
            "; ".join(text for text, where in found.items() if where[0])
            for found in (answer.governs, answer.flags, answer.no_value)
        )


def test_the_family_has_eleven_models_and_each_needs_the_kind_of_member():
    family = {name: model for name, model in registry.all_models().items() if model.family == "hoops"}
    assert sorted(family) == sorted(NAMES)
    assert all("member" in model.needs["rectangular"] for model in family.values())


@pytest.mark.parametrize(("formula", "kn"), list(zip(FORMULAS, (299.1, 944.1, 984.2, 1096.8, 1410.9), strict=True)))
def test_the_worked_column_has_its_capacities(formula, kn):
    answer = Answer(f"ot685-{formula}", hoop_bar="OD13")
    assert (answer.kn, answer.flags) == (pytest.approx(kn, abs=0.05), "")


def test_the_worked_column_has_its_intermediate_values():
    damage, plastic = Answer("ot685-damage").terms, Answer("ot685-plastic")
    assert damage["pw"] == pytest.approx(0.008447, abs=5e-7)
    assert [damage["α"], damage["βco"]] == pytest.approx([1.2414, 0.8889], abs=5e-5)
    assert [plastic.terms[x] for x in ("bvi", "bci", "bsi", "τb")] == pytest.approx([8.314, 5.788, 5, 8.622], abs=5e-4)
    assert [plastic.terms["Qsu"], plastic.terms["QBU"]] == pytest.approx([1_700_300, 1_410_900], abs=50)
    assert plastic.governs == "bond (QBU); side splitting (bsi)"


def test_the_worked_ductile_member_has_its_three_strengths():
    answer = Answer("superhoop785-ductility", {"yield_mpa": 295}, **DUCTILE)
    assert answer.terms["λ"] == pytest.approx(0.79784, abs=5e-6)
    assert [answer.terms[x] for x in ("Vu1", "Vu2", "Vu3")] == pytest.approx([377_730, 648_760, 901_320], abs=5)
    assert answer.kn == pytest.approx(377.73, abs=0.005)
    assert answer.flags == "this is Vu alone; `design hoops` makes the guideline's bond check"


@pytest.mark.parametrize(
    ("changes", "newtons", "governs"),
    [
        ({"axial_kn": -1}, 2 * 0.885 * 350 * 463.75, "no arch in tension"),
        ({"clear_length_mm": 600}, 648_760, "truss alone"),
        ({"hinge_rotation": 0.02}, 1.6 * 0.885 * 162_312.5 + (0.348 * 24 - 4.425 / 0.79784) * 10_800, "truss and arch"),
        ({"hinge_rotation": 0.035}, 1.3 * 0.885 * 162_312.5, "arch term held at 0"),
        ({"hinge_rotation": 0.047}, 0.79784 * 0.06 * 0.58 * 24 * 162_312.5 / 2, "crushing"),
    ],
)
def test_each_branch_of_the_ductility_formula_can_govern(changes, newtons, governs):
    answer = Answer("superhoop785-ductility", {"yield_mpa": 295}, **{**DUCTILE, **changes})
    assert answer.kn == pytest.approx(newtons / 1000, rel=1e-4)
    assert governs in answer.governs


def test_a_stocky_member_takes_the_exact_slope_of_the_arch():
    assert Answer("superhoop785-ductility", clear_length_mm=800).terms["tanθ"] == pytest.approx(1 / 3)


@pytest.mark.parametrize(
    ("formula", "changes", "stress", "governs"),
    [
        ("long-term", {"member": "beam"}, 36 / 29 * 0.85 + 97.5 * 0.004, "pw held"),
        ("long-term", {"member": "beam", "long_term_span_mm": 300}, 2 * 0.85 + 97.5 * 0.004, "α held at its upper"),
        ("long-term", {"long_term_span_mm": 300}, 1.5 * 0.85, "α held at its upper"),
        ("long-term", {"shear_span_mm": 2000, "fc_mpa": 18}, 0.6, "α held at 1"),
        ("damage", {"member": "beam"}, (1.2 - 100 * PW + 2) / 3 * 36 / 29 * 1.275 + 295 * (PW - 0.001), ""),
        ("damage", {"member": "beam", "clear_length_mm": 1799}, 24 / 29 * 1.275 + 295 * (PW - 0.001), "short beam"),
        ("damage", {"clear_length_mm": 1499}, 24 / 29 * 1.275 + 295 * (PW - 0.001), "short column"),
        ("damage", {"hoop_spacing_mm": 50}, 24 / 29 * 1.275 + 295 * 0.011, "pw held"),
        ("safety", {"member": "beam", "clear_length_mm": 900}, 36 / 29 * 1.275 + 295 * (PW - 0.001), ""),
        ("safety", {"clear_length_mm": 1499}, 24 / 29 * 1.275 + 295 * (PW - 0.001), "short column"),
        ("safety", {"clear_length_mm": 1500}, 1.275 + 295 * (PW - 0.001), ""),
        ("arakawa", {"member": "beam"}, 1096.76 / BJ - 150 / 360, ""),
        ("arakawa", {"axial_kn": 6000}, 1096.76 / BJ - 150 / 360 + 1.44, "axial stress held"),
        ("arakawa", {"axial_kn": -1}, PW * 685, "column in tension"),
    ],
)
def test_each_branch_and_cap_gives_the_stress_worked_from_the_manual(formula, changes, stress, governs):
    answer = Answer(f"ot685-{formula}", **changes)
    assert answer.kn == pytest.approx(stress * BJ, rel=1e-5)
    assert governs in answer.governs if governs else not answer.governs


@pytest.mark.parametrize(
    ("product", "fc", "limit"),
    [("ot685", 22.5, 0.01), ("ot685", 36, 0.012), ("superhoop785", 27, 0.01), ("superhoop785", 36, 0.012)],
)
@pytest.mark.parametrize("formula", FORMULAS[1:])
def test_pw_is_held_at_the_products_limit(product, fc, limit, formula):
    assert Answer(f"{product}-{formula}", fc_mpa=fc, hoop_spacing_mm=40).terms["pw"] == pytest.approx(limit)


def test_a_column_in_tension_is_flagged_where_it_gains_by_it():
    answer = Answer("ot685-arakawa", axial_kn=-100)
    assert answer.kn == pytest.approx(1640, abs=0.5)
    assert "more than the same column has without axial force" in answer.flags
    assert not Answer("ot685-arakawa", axial_kn=-100, hoop_spacing_mm=400).flags


def test_plastic_theory_limits_the_yield_strength_and_the_truss_stress():
    light = Answer("superhoop785-plastic", fc_mpa=24, hoop_spacing_mm=300)
    assert light.terms["σwy"] == 600
    heavy = Answer("ot685-plastic", hoop_spacing_mm=50)
    assert heavy.kn == pytest.approx(600 * 480 * 0.364 * 36 / 2 / 1000)
    assert "pw σwy held at ν fc/2" in heavy.governs


def test_bond_that_counts_hoops_beyond_the_limit_on_pw_is_flagged():
    assert "beyond the upper limit" in Answer("ot685-plastic", hoop_spacing_mm=65).flags


@pytest.mark.parametrize(
    ("changes", "bracket", "way"),
    [
        ({"side_cover_mm": 25, "bottom_cover_mm": 100}, 0.0961 * 3 * 3**0.5 + 0.134, "V-notch"),
        ({}, 0.0961 * (4.8 * 2**0.5 - 1) + 0.134 + 7.8 * 506.8 * 2**0.5 / 5000, "corner"),
    ],
)
def test_the_weakest_way_of_splitting_sets_the_bond_strength(changes, bracket, way):
    column = Answer("ot685-plastic", tension_bar_count=2, **changes)
    beam = Answer("ot685-plastic", tension_bar_count=2, member="beam", **changes)
    assert [column.terms["τb"], beam.terms["τb"]] == pytest.approx([1.22 * bracket * 6, bracket * 6])
    assert way in column.governs


def test_legs_beyond_four_do_not_raise_kh():
    assert Answer("ot685-plastic", hoop_legs=6).terms["kh"] == pytest.approx(1.425)


@pytest.mark.parametrize(
    ("name", "area"),
    [("OD10", 71.33), ("os13", 126.7), ("K16", 198.6), ("Ｕ１３", 126.7), ("U9", 63.617), ("U19", 283.53)],
)
def test_a_hoop_has_its_nominal_area_or_that_of_a_circle(name, area):
    assert hoop_bar(name)[2] == pytest.approx(area, abs=0.005)


def test_a_main_bar_has_its_nominal_size_or_that_of_a_circle():
    areas, perimeters = main_bar(np.array([25.0, 20.0]))
    assert [*areas, *perimeters] == pytest.approx([506.7, 100 * math.pi, 80, 20 * math.pi])


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("changes", "flag"),
    [
        ({"fyw_mpa": 295}, "fyw_mpa is not used"),
        ({"hoop_spacing_mm": 430}, "below the minimum"),
        ({"fc_mpa": 70}, "21 ≤ fc ≤ 60"),
        ({"rho_web": 0.005}, "differs from that of hoop_bar"),
    ],
)
def test_a_doubtful_member_has_a_value_and_a_flag(name, changes, flag):
    answer = Answer(name, **changes)
    assert answer.kn > 0
    assert flag in answer.flags


def test_the_other_products_bar_is_flagged_and_the_products_own_yield_is_not():
    assert "other product" in Answer("superhoop785-arakawa", hoop_bar="OD13").flags
    assert not Answer("superhoop785-arakawa", hoop_bar="K13", fyw_mpa=785).flags


@pytest.mark.parametrize(
    ("name", "changes", "reason"),
    [
        ("ot685-damage", {"member": "wall"}, "neither beam nor column"),
        ("ot685-damage", {"hoop_bar": "D13"}, "not a high-strength hoop"),
        ("ot685-damage", {"hoop_legs": np.nan}, "needs rho_web"),
        ("ot685-safety", {"clear_length_mm": np.nan}, "clear_length_mm"),
        ("ot685-plastic", {"tension_bar_count": 24}, "do not fit"),
        ("ot685-plastic", {"fc_mpa": 150}, "ν is not positive"),
        ("superhoop785-ductility", {"hinge_rotation": 0.05}, "hinge rotation"),
        ("superhoop785-ductility", {"hoop_legs": 1}, "two hoop legs"),
        ("superhoop785-ductility", {"core_width_mm": 700}, "core is larger"),
    ],
)
def test_a_member_without_meaning_has_no_value_and_a_reason(name, changes, reason):
    answer = Answer(name, **changes)
    assert math.isnan(answer.kn)
    assert reason in answer.no_value


@pytest.mark.parametrize("name", NAMES)
def test_a_circular_column_gives_what_its_square_gives(name):
    side = 700 * math.sqrt(math.pi) / 2
    depth = side - 40 - 6.5 - 12.5
    own = {key: COLUMN[key] for key in COLUMN if not key.endswith(("width_mm", "depth_mm")) or "core" in key}
    own |= {"diameter_mm": 700, "cover_mm": 40, "rho_long": 0.02, "hoop_diameter_mm": 13, "hoop_bar": ""}
    del own["hoop_legs"], own["rho_tension"]
    square = {"width_mm": side, "depth_mm": side, "effective_depth_mm": depth, "rho_tension": 0.005 * side / depth}
    square |= {"rho_web": 2 * math.pi * 6.5**2 / (side * 100), "hoop_legs": 2}
    model, circle = registry.get(f"{name}@square"), Specimens(own, "circular")
    assert model.evaluate(circle).total[0] / 1000 == pytest.approx(Answer(name, **square).kn)
    assert with_numbers(model, circle)[-1].endswith(" kN")


members = st.fixed_dictionaries(
    {
        "member": st.sampled_from(["beam", "column"]),
        "fc_mpa": st.floats(18, 70),
        "clear_length_mm": st.floats(600, 6000),
        "shear_span_mm": st.floats(300, 3000),
        "axial_kn": st.sampled_from([-500, 0, 1500, 7000]),
        "hoop_spacing_mm": st.floats(40, 300),
        "hoop_legs": st.integers(2, 6),
        "tension_bar_count": st.integers(2, 8),
        "side_cover_mm": st.floats(15, 90),
        "bottom_cover_mm": st.floats(15, 90),
        "hinge_rotation": st.floats(0, 0.04),
    }
).map(lambda changes: {**COLUMN, **changes})


@pytest.mark.parametrize("name", NAMES)
@given(member=members)
def test_every_line_of_the_equation_is_the_computation(name, member):
    model, s = registry.get(name), Specimens(member, "rectangular")
    answer = model.evaluate(s)
    terms = {**answer.terms, **model.published, "V": answer.total}

    def value(symbol):
        return float(np.ravel(symbol_values(symbol, s, terms))[0])

    for line in model.equation:
        symbol, _, text = line.partition(" = ")
        text = re.sub(r"\{(.+?)\}", lambda field: f"({value(field[1])!r})", text)
        text = re.sub(r"(.+) for a column, (.+) for a beam", r"(\1) if column else (\2)", text)
        text = text.translate(SIGNS)
        written = eval(text, {"sqrt": math.sqrt, "column": member["member"] == "column"})
        assert written == pytest.approx(value(symbol), rel=1e-9, abs=1e-12), line


@pytest.mark.slow
@given(rows=st.lists(members, min_size=2, max_size=3))
def test_a_row_alone_gives_what_it_gives_in_a_batch_and_its_parts_sum_to_it(rows):
    batch = Specimens({key: [row[key] for row in rows] for key in COLUMN}, "rectangular")
    for model in map(registry.get, NAMES):
        answer = model.evaluate(batch)
        assert answer.total == pytest.approx([model.capacity(Specimens(row, "rectangular"))[0] for row in rows])
        assert sum(answer.parts.values()) == pytest.approx(answer.total)


@pytest.mark.parametrize("name", NAMES)
def test_every_constant_takes_a_column_of_trial_values(name):
    model, s = registry.get(name), Specimens({key: [value] * 3 for key, value in COLUMN.items()}, "rectangular")
    for constant, published in model.published.items():
        trials = published * np.array([[0.9], [1.1]])
        together = np.broadcast_to(model.evaluate(s, {constant: trials}).total, (2, 3))
        assert together == pytest.approx(np.array([model.capacity(s, {constant: trial[0]}) for trial in trials]))


@pytest.mark.slow
@given(member=members, scale=st.floats(0.5, 3))
def test_the_capacities_scale_with_the_square_of_the_size(member, scale):
    small = {**member, "hoop_bar": "", "rho_web": 0.006, "bar_diameter_mm": 24.123}
    large = {key: value * scale if key.endswith("_mm") else value for key, value in small.items()}
    large["axial_kn"] *= scale**2
    for name in NAMES:
        if not any(math.isclose(member["clear_length_mm"] / 600, step) for step in (1.5, 2.5, 3)):
            assert Answer(name, **large).kn == pytest.approx(scale**2 * Answer(name, **small).kn)
