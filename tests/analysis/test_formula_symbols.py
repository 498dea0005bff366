"""Formulas in the field's symbols, with lines of helpers."""

import math

import pytest

import calibrate
from calibrate.analysis.formulas.formula import from_record
from calibrate.views.equations.typeset import equation_latex
from tests.members import BEAM, COLUMN, beams, one

b, d, fc, rho = (BEAM[name] for name in ("width_mm", "effective_depth_mm", "fc_mpa", "rho_tension"))


def formula(expression, **constants):
    return from_record({"expression": expression, "constants": constants})


@pytest.mark.parametrize(
    ("expression", "newtons"),
    [
        ("V = 0.2*(pt*fc)^(1/3)*b*d", 0.2 * (100 * rho * fc) ** (1 / 3) * b * d),
        ("0.17√f'c·b·d + ρw·fyw·b·d", (0.17 * fc**0.5 + BEAM["rho_web"] * BEAM["fyw_mpa"]) * b * d),
        (
            "k = min(1 + sqrt(200/d), 2)\nV = k * ∛(100*rho*fc) * b * d",
            (1 + (200 / d) ** 0.5) * (100 * rho * fc) ** (1 / 3) * b * d,
        ),
        ("V = lambda * b *\n  d\nwhere lambda = a/d", BEAM["shear_span_mm"] * b),
        ("h = 2*d; h * b", 2 * d * b),
        ("N + b²", 100_000 + b**2),
    ],
)
def test_a_formula_gives_what_a_calculator_gives(expression, newtons):
    assert one(BEAM, formula(expression), axial_kn=100)["v_calc_kn"] == pytest.approx(newtons / 1000)


def test_the_symbols_of_a_circle_and_of_its_replacement():
    assert one(COLUMN, formula("√fc * D²"))["v_calc_kn"] == pytest.approx(math.sqrt(30) * 160)
    with pytest.raises(calibrate.InputError, match="@square"):
        one(COLUMN, formula("√fc * b * d"))


def test_a_constant_or_a_column_of_the_users_own_wins():
    assert one(BEAM, formula("a * b * d", a=2))["v_calc_kn"] == pytest.approx(2 * b * d / 1000)
    assert one(BEAM, formula("N * b * d"), N=3)["v_calc_kn"] == pytest.approx(3 * b * d / 1000)


@pytest.mark.slow
def test_a_calibration_keeps_the_meanings_that_it_was_fitted_with(own_store):
    calibrate.save_calibration(calibrate.fit(formula("k * pt * b * d", k=1), beams(), "k"), "by-symbol")
    assert one(BEAM, "by-symbol", pt=99)["v_calc_kn"] == one(BEAM, "by-symbol")["v_calc_kn"]
    calibrate.save_calibration(calibrate.fit(formula("k * pt * b * d", k=1), beams().assign(pt=2.0), "k"), "by-column")
    with pytest.raises(calibrate.InputError, match="uses 'pt'"):
        one(BEAM, "by-column")


def test_the_meaning_and_unit_of_each_symbol_are_said_back():
    notes = " ".join(calibrate.validate(beams(), formula("V = k*(pt*fc)^(1/3)*b*d", k=0.5)).notes)
    assert "pt: Tension steel ratio (%); fc: Concrete strength (MPa); b: Width (mm)" in notes


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        ("k = 2*k\nV = k*b*d", "k is defined by itself"),
        ("k = 2\nV = b*d", "helper k has no effect"),
        ("V = b\nV = d", "name of its own"),
        ("V = b*d\nW = 2*V", "no other line may use V"),
        ("V = b*d/2√fc", "not clear what divides"),
        ("V = __import__('os')", "no function"),
    ],
)
def test_a_formula_that_is_unclear_is_refused(expression, words):
    with pytest.raises(calibrate.InputError, match=words):
        formula(expression)


def test_it_is_typeset_with_the_brackets_that_it_needs():
    latex = equation_latex(formula("V = k*(pt*fc)^(1/3)*(b - (d - 1))/rho_w; k = √d"))
    assert r"{\left(p_{\text{t}}\,f_{\text{c}}\right)}^{1/3}" in latex
    assert r"\left(b - \left(d - 1\right)\right)}{\rho_{\text{w}}}" in latex
    assert r"k &= \sqrt{d}" in latex
