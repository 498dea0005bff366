import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from calibrate.errors import InputError
from calibrate.models.core.expression import Expression
from tests.conftest import FAULTS


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2 * x^2 + 1", 19),
        ("-x ** 2", -9),
        ("x^(1/3) - cbrt(x)", 0),
        ("min(x, 2, 5) * max(1, x) / clip(x, 0, 2)", 3),
        ("sqrt(x) * sin(radians(30)) * pi", math.sqrt(3) * math.pi / 2),
        ("２ × x² − 1\n + 1", 18),
    ],
)
def test_arithmetic_has_its_usual_meaning(text, value):
    assert Expression(text)({"x": np.float64(3)}) == pytest.approx(value, abs=1e-12)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("__import__('os')", "no function '__import__'"),
        ("x.real", "not allowed"),
        ("x[0]", "not allowed"),
        ("(lambda: 1)()", "cannot be read"),
        ("[y for y in x]", "not allowed"),
        ("'text'", "not allowed"),
        ("x if x else 1", "compares two values"),
        ("sqrt(x, out=x)", "not allowed"),
        ("sqrt(x, x)", "cannot take 2"),
        ("sqr(x)", "Did you mean sqrt"),
        ("9^9^9", "exponent"),
        ("x^(10 * 10)", "exponent"),
        ("1" + "+1" * 600, "longer than"),
        ("-" * 100 + "1", "nested"),
        ("2 x", "every product"),
        ("x # note\n + 1", "cannot be read"),
    ],
)
def test_anything_else_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        Expression(text)


@pytest.mark.slow
@given(st.text() | st.text("x1.e()+-*/^, sqrtmin"))
def test_any_text_gives_a_number_or_a_message(text):
    try:
        expression = Expression(text)
    except InputError as error:
        assert str(error)
    else:
        with np.errstate(all="ignore"):
            assert isinstance(expression(dict.fromkeys(expression.names, np.float64(2))), float)


@pytest.mark.parametrize(
    ("text", "value"),
    [("10⁴", 1e4), ("3 × 10⁻⁴", 3e-4), ("2¹⁰", 1024), ("2²³⁻²⁰", 8), ("x² + x³", 12), ("3ⁿ", 81), ("１０^２", 100)],
)
def test_raised_characters_are_a_power(text, value):
    assert Expression(text)({"x": 2.0, "n": 4.0}) == pytest.approx(value)


@pytest.mark.parametrize("text", ["10₄", "2①", "1½", "x⁰·⁵", "x¹/³", "min(x, 1,000)", "max(x, 0,5)"])
def test_a_number_that_could_be_misread_is_refused(text):
    with pytest.raises(InputError):
        Expression(text)


def test_a_formula_file_with_a_raised_exponent(cli):
    (row,) = cli("validate", "slender-beams", "-m", FAULTS / "superscript.toml", "--format", "json").json
    assert round(row["mean"], 2) == 0.96
