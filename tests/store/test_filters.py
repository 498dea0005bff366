"""A filter keeps the rows that an engineer means, and that pandas keeps."""

import operator
import re
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import calibrate
from calibrate.errors import InputError
from calibrate.specimens.sources import sources
from calibrate.store.connection import identifier
from calibrate.store.queries import sql
from calibrate.store.store import Store
from tests.conftest import FAULTS

COMPARISONS = {"<": operator.lt, "<=": operator.le, "=": operator.eq, "<>": operator.ne, ">": operator.gt}
COMPARISONS |= {">=": operator.ge}
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
TABLE = pd.DataFrame(
    {
        "specimen": ["nought", "infinite", "negative", "blank", "small", "large"],
        "a": [0, 1, -1, np.nan, 1, 4],
        "b": [0, 0, 0, 1, 2, 2],
        "Vf": ["0", "0.25", "0.40", "-", "1.00", "10"],
    }
)


@st.composite
def quantities(draw, table):
    """A column, or a sum or ratio of two: its SQL, and its values by pandas."""
    first, second = (draw(st.sampled_from(list(table.select_dtypes("number")))) for _ in range(2))
    values = table[first].astype(float)
    if sign := draw(st.sampled_from(["", "", "/", *ARITHMETIC])):
        return f"{identifier(first)} {sign} {identifier(second)}", ARITHMETIC[sign](values, table[second].astype(float))
    return identifier(first), values


@st.composite
def conditions(draw, table, depth=2):
    """A condition, and what pandas says of each row in its type that has true, false and not known."""
    form = draw(st.sampled_from(["compare", "between", "in", "blank", "text", *["AND", "OR", "NOT"] * depth]))
    if form in ("AND", "OR", "NOT"):
        (first, ours), (second, theirs) = (draw(conditions(table, depth - 1)) for _ in range(2))
        if form == "NOT":
            return f"NOT ({first})", ~ours
        return f"({first}) {form} ({second})", ours & theirs if form == "AND" else ours | theirs
    if form == "text":
        column = draw(st.sampled_from([name for name in ("specimen", "series", "failure_mode") if name in table]))
        word = draw(st.sampled_from(sorted(table[column].dropna().unique())))
        return f"{column} = {sql.literal(word)}", (table[column].astype("string") == word).astype("boolean")
    text, values = draw(quantities(table))
    if form == "blank":
        return f"({text}) IS NULL", values.isna().astype("boolean")
    if " " in re.sub('"[^"]*"', "", text):  # a calculation is compared to 12 figures
        values = values.map(lambda value: float(f"{value:.12g}") if abs(value) < 1e12 else value)
    # Values from the table, whole and as a person would type them, try the edge of each comparison.
    held = st.sampled_from([0.0, 1.0, *values[np.isfinite(values)].unique().tolist()])
    low, high = sorted(draw(held | held.map(lambda value: float(f"{value:.4g}"))) for _ in range(2))
    if form == "between":
        where, truth = f"{text} BETWEEN {sql.literal(low)} AND {sql.literal(high)}", values.between(low, high)
    elif form == "in":
        where, truth = f"{text} IN ({sql.literal(low)}, {sql.literal(high)})", values.isin([low, high])
    else:
        sign = draw(st.sampled_from(list(COMPARISONS)))
        where, truth = f"{text} {sign} {sql.literal(high)}", COMPARISONS[sign](values, high)
    return where, truth.astype("boolean").mask(values.isna())


@cache
def stored(path, name):
    return Store(path).load(name).table


@pytest.fixture(scope="module", params=list(sources()))
def table(request):
    store = Store() if sources()[request.param].bundled else request.getfixturevalue("public_store")
    return stored(store.path, request.param)


@settings(max_examples=25)
@given(st.data())
def test_a_filter_keeps_the_same_rows_as_pandas(table, data):
    where, truth = data.draw(conditions(table))
    verdicts = sql.verdicts(table, where)
    assert verdicts.kept.tolist() == truth.fillna(False).tolist(), where
    assert verdicts.undecided.tolist() == truth.isna().tolist(), where


@pytest.mark.parametrize(
    ("where", "kept", "undecided", "infinite"),
    [
        ("a / b > 1", "infinite large", "nought blank", "infinite"),
        ("NOT a / b > 1", "negative small", "nought blank", "negative"),
        ("a / b <> 2 AND b = 0", "infinite negative", "nought", "infinite negative"),
        ("a / b > 1 OR b = 0", "nought infinite negative large", "blank", ""),
        ("a / b = a / b AND a = 0", "", "nought blank", ""),
        ("a / b - a / b >= 0", "small large", "nought infinite negative blank", ""),
        ("a / b NOT IN (2)", "infinite negative small", "nought blank", "infinite negative"),
        ("a / b IS NULL", "nought blank", "", ""),
        ("coalesce(a / b, 0) = 0 OR greatest(a / b, 2) = 3", "nought blank", "", ""),
        ("isnan(a / b)", "nought", "blank", ""),
        ("Vf = 0", "nought", "blank", ""),
        ("Vf IN (0, 1)", "nought small", "blank", ""),
        ("Vf BETWEEN 0.3 AND 2", "negative small", "blank", ""),
        ("100 * Vf > 30 AND Vf > a", "negative large", "blank", ""),
        ("trim(Vf) = 0", "nought", "blank", ""),
        ("Vf = '0.40' OR Vf = '-'", "negative blank", "", ""),
        ("Vf > '2'", "large", "blank", ""),
        ("Vf >= Vf AND specimen > 'm'", "nought negative small", "", ""),
        ("b > '0.5'", "blank small large", "", ""),
        ("b = '0.4'", "", "", ""),
        ("least(a / b, 1) >= 1 AND b > 0", "large", "blank", ""),
        ("greatest(a, b) = 1", "infinite blank", "", ""),
    ],
)
def test_a_value_that_is_no_number_is_blank_and_text_is_read_as_its_number(where, kept, undecided, infinite):
    verdicts = sql.verdicts(TABLE, where)
    said = [" ".join(TABLE["specimen"][rows]) for rows in (verdicts.kept, verdicts.undecided, verdicts.infinite)]
    assert said == [kept, undecided, infinite]


@pytest.mark.parametrize(
    "where",
    [
        "rho * 100 >= 2.14",
        "100 * rho = 2.14",
        "span / d <= 3",
        "span / d IN (3)",
        "span - d = 406.4",
        "floor(rho * 1e4) = 214",
    ],
)
def test_a_calculation_keeps_the_test_at_its_limit(where):
    """In binary, 0.0214 × 100 is just under 2.14, and 609.6 / 203.2 just over 3."""
    table = pd.DataFrame({"specimen": ["at the limit", "beyond"], "rho": [0.0214, 0.02139], "span": [609.6, 609.7]})
    assert sql.matching(table.assign(d=203.2), where).tolist() == [True, False]


def test_a_steel_ratio_in_per_cent_chooses_the_same_deep_beams_as_the_fraction(public_store):
    table = public_store.load("deep-beams").table
    assert sql.matching(table, "rho_tension * 100 >= 2.14").tolist() == (table["rho_tension"] >= 0.0214).tolist()


def test_whole_numbers_are_not_rounded_to_meet_a_quoted_one():
    table = pd.DataFrame({"specimen": list("abc"), "count": [0, 1, 2]})
    assert sql.matching(table, "count > '0.5'").tolist() == [False, True, True]


def test_a_query_chooses_rows_as_a_filter_does():
    statement = """
        SELECT specimen, a / b FROM (SELECT *, a / b AS ratio FROM t)
        WHERE (ratio > 1 OR Vf = 0 AND a / b > 5) AND DATE '2020-01-01' + 1 > DATE '2020-01-01'"""
    answer = sql.query({("main", "t"): TABLE}, statement, 60)
    assert answer.to_numpy().tolist() == [["infinite", np.inf], ["large", 2]]


def test_a_count_of_rows_does_so_too_and_keeps_its_heading():
    answer = sql.query({("main", "t"): TABLE}, "SELECT count(*) FILTER (WHERE a / b > 1) FROM t", 60)
    assert answer.to_dict("list") == {"count_star() FILTER (WHERE ((a / b) > 1))": [2]}


def test_a_pivot_is_told_to_list_its_values():
    with pytest.raises(InputError, match="PIVOT must list the values"):
        sql.query({("main", "t"): TABLE}, "PIVOT t ON b USING count(*)", 60)


def test_deep_beams_with_no_web_steel_have_no_ratio_of_it(public_store):
    result = calibrate.validate(public_store.load("deep-beams"), "russo", where="rho_horizontal/rho_web > 1")
    assert result.summary.loc[0, "n"] == 148
    assert result.summary.loc[0, "cov"] == pytest.approx(0.172, abs=5e-4)
    counts = {warning.code: warning.values.get("count") for warning in result.warnings}
    assert (counts["filter-undecided"], counts["filter-infinite"]) == (449 - 148, 24)


def test_numbers_that_a_workbook_holds_as_text_are_filtered_as_numbers(cli):
    line = ["predict", FAULTS / "numbers_as_text.xlsx", "-m", "punching-en-1992-2004", "--format", "json"]
    assert [row["specimen"] for row in cli(*line, "--where", '"Vf (%)" = 0').json] == ["P0", "P4"]
