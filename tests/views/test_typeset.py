"""Typeset equations say what is computed, leave out what does nothing, and compile."""

import math
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import calibrate
from calibrate.analysis.formulas import formula
from calibrate.messages import LANGUAGE
from calibrate.models.core import registry
from calibrate.models.core.equations import constant_symbols, equation_of, in_symbols, with_numbers
from calibrate.models.core.notation import leaves, parse_line, plain_text_of
from calibrate.models.core.replacement import replacements
from calibrate.views.equations import typeset
from calibrate.views.equations.fitted_equation import fitted_equation
from calibrate.views.equations.model_facts import places_of_constants
from tests.members import BEAM
from tests.models.members import beam, column

BUILT_IN = [model for model in registry.all_models().values() if model.standing != "user"]
VALUES = {"x": 1.7, "y": 0.6, "z": 2.3}


def read_aloud(latex):
    """The value of an expression as a reader sees it: braces are invisible, unless they raise, stack or roof a part."""
    code, closers = "", []
    for token in re.findall(r"\\frac\{|\\sqrt\{|\^\{|\\left\(|\\right\)|\\cdot|\\,|.", latex):
        if token.endswith("{"):
            opener, closer = {r"\frac{": ("((", ")/("), r"\sqrt{": ("sqrt(", ")"), "^{": ("**(", ")")}.get(
                token, ("", "")
            )
            is_denominator = code.endswith(")/(") and closers[-1:] == ["below"]
            closers += [closers.pop() and "))"] if is_denominator else [closer]
            code += opener
        elif token == "}":
            code += (closer := closers.pop())
            closers += ["below"] * (closer == ")/(")
        else:
            code += {r"\left(": "(", r"\right)": ")", r"\cdot": "*", "\\,": "*"}.get(token, token)
    return eval(code, {"sqrt": np.emath.sqrt, **VALUES})


expressions = st.recursive(
    st.sampled_from([*VALUES, "2", "0.5"]),
    lambda inner: st.one_of(
        st.tuples(inner, st.sampled_from(["+", "-", "*", "/"]), inner).map(lambda parts: "({} {} {})".format(*parts)),
        st.tuples(inner, st.sampled_from(["2", "(-1)", "(6/2)", "(1+1)"])).map(lambda parts: "({}**{})".format(*parts)),
        inner.map("(-{})".format),
        inner.map("sqrt({})".format),
    ),
    max_leaves=8,
)


@settings(max_examples=300)
@given(expressions)
def test_no_bracket_that_matters_is_dropped(expression):
    try:
        expected = eval(expression, {"sqrt": math.sqrt, **VALUES})
    except (ZeroDivisionError, ValueError):
        return
    line = parse_line(f"V = {expression}")
    latex = typeset.aligned([line]).splitlines()[1].removeprefix("V &= ")
    assert read_aloud(latex) == pytest.approx(expected, abs=1e-6), latex
    text = re.sub(r"√([\w.]+)", r"√(\1)", plain_text_of(line[1]).replace("²", "^2"))
    code = text.translate(str.maketrans({"·": "*", "−": "-", "^": "**", "√": "sqrt"}))
    assert eval(code, {"sqrt": np.emath.sqrt, **VALUES}) == pytest.approx(expected, abs=1e-6), text


def test_a_factor_of_1_an_exponent_of_1_and_a_cap_that_is_off_are_left_out():
    model = registry.get("arakawa-mean")
    assert "τc = 0.068 · pt^0.23 · (fc + 18) / (r + 0.12)" in in_symbols(model)
    bare = in_symbols(model, {"concrete_factor": 1, "steel_exponent": 1, "fc_offset_mpa": 0, "bias": 2})
    assert "τc = pt · fc / (r + 0.12)" in bare
    assert bare[-1].startswith("V = 2 · (")
    assert not any("∞" in line for model in BUILT_IN for line in in_symbols(model))


def test_working_shows_the_branch_that_applies_and_why():
    model = registry.get("caltrans")
    pushed, pulled = ("\n".join(with_numbers(model, column(axial_kn=load))) for load in (1500, -100))
    assert re.search(r"since .*1500000", pushed)
    assert re.search(r"since .*-100000", pulled)
    assert " else " not in pushed + pulled


@pytest.mark.parametrize("word", ["column", " Column", "柱"])
def test_working_takes_a_column_for_a_column_however_it_is_written(word):
    member = beam(member=word, depth_mm=600, clear_length_mm=3000, rho_web=0.006)
    assert "τw = 0" in with_numbers(registry.get("ot685-long-term"), member)


@pytest.mark.parametrize("model", BUILT_IN, ids=lambda model: model.name)
def test_every_constant_can_be_found_in_the_equation(model):
    found = {leaf.constant: leaf for _, line in places_of_constants(model) for leaf in leaves(line) if leaf.constant}
    assert {name: leaf.name for name, leaf in found.items()} == constant_symbols(model)


@pytest.mark.slow
def test_the_printed_equation_of_a_fit_gives_its_capacities():
    tests = "psr-slabs"
    result = calibrate.fit("psr-arakawa-2", tests, ["anchorage_multiple", "bias"])
    printed = fitted_equation(result)
    exact, rounded = (calibrate.predict(tests, "psr-arakawa-2", constants=c) for c in (result.values, printed.values))
    assert np.allclose(rounded["v_calc_kn"], exact["v_calc_kn"], rtol=1e-3)
    for name in printed.free:
        assert f"{printed.values[name]:g}" in calibrate.equation_latex(result)


def test_constants_that_offset_each_other_are_given_more_digits():
    strengths = np.arange(20.0, 32)
    tests = pd.DataFrame([BEAM | {"specimen": f"T{fc}", "fc_mpa": fc, "v_test_kn": 100 + 7.1 * fc} for fc in strengths])
    record = {"name": "shifted", "expression": "V = c * (fc + 10000) - k", "constants": {"c": 7000, "k": 7e7}}
    printed = fitted_equation(calibrate.fit(formula.from_record(record), tests, ["c", "k"]))
    capacities = printed.values["c"] * (strengths + 10000) - printed.values["k"]
    assert capacities == pytest.approx(1000 * tests["v_test_kn"], rel=1e-3)


AWKWARD = {
    "name": "awkward",
    "expression": "V = c_1 * 幅 * f_c_cube^(-p) * max(a_b, 1e-7, 2.5e9) + abs(log(Θ)) * cbrt(x__y) - exp(-ξ2)",
    "constants": {"c_1": -1e-9, "p": 0.5},
}


def test_every_equation_compiles(pdflatex):
    models = [*BUILT_IN, *replacements(registry.get("arakawa-mean"))]
    models.append(formula.from_record(AWKWARD | {"expression": AWKWARD["expression"].replace("幅", "width")}))
    places = (typeset.displayed(typeset.aligned(places_of_constants(model))) for model in models)
    log = pdflatex("\n".join([*map(calibrate.equation_latex, models), *places]))
    assert "Output written" in log


def test_latex_says_where_it_needs_another_engine():
    assert "LuaLaTeX" in calibrate.equation_latex(formula.from_record(AWKWARD)).splitlines()[0]


def test_every_table_compiles_whatever_its_text(pdflatex):
    odd = r"a_b & 50% \input{none} #1 $x^2$ ~{} <γp> [1] * é"
    tests = calibrate.load("psr-slabs").assign(specimen=lambda table: odd + table["specimen"])
    fitted = calibrate.fit("psr-arakawa-2", tests, ["anchorage_multiple", "bias"], influence=True, series_effects=True)
    results = [
        calibrate.validate(tests, trends=True),
        calibrate.compare(tests, ["psr-jsce", "psr-arakawa-2"]),
        calibrate.design_values("psr-jsce", tests),
        calibrate.reliability("psr-jsce", tests, cases=tests[:2]),
        calibrate.study("gamma-p"),
        calibrate.check_hoops(calibrate.design_example("hoops")),
        calibrate.design_suzuki(calibrate.design_example("suzuki")),
        fitted,
        *map(calibrate.describe_model, BUILT_IN),
    ]
    tables = [calibrate.to_latex(table[:12]) for result in results for table in result.tables.values()]
    assert "Output written" in pdflatex("\n\n".join([*tables, calibrate.equation_latex(fitted)]))


@pytest.mark.parametrize("language", ["en", "ja"])
def test_every_equation_is_well_formed_mathml(language):
    token = LANGUAGE.set(language)
    try:
        pages = [typeset.equation_html(equation_of(model)) for model in (*BUILT_IN, formula.from_record(AWKWARD))]
    finally:
        LANGUAGE.reset(token)
    for page in pages:
        assert "\\" not in "".join(ElementTree.fromstring(f"<div>{page}</div>").itertext())


def test_a_formula_in_column_names_is_printed_in_the_usual_symbols_unless_it_uses_one_itself():
    record = {"expression": "d * sqrt(fc_mpa) * width_mm * effective_depth_mm", "constants": {"d": 0.2}}
    printed = fitted_equation(calibrate.fit(formula.from_record(record), "slender-beams", "d"))
    assert printed.text == [f"V = {printed.values['d']:g} · √fc · b · effective_depth_mm"]
    assert "b: Width (mm)" in printed.legend
