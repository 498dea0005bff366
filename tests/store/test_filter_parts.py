"""A filter taken apart into its conditions, and put together again."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import calibrate
from calibrate.analysis.selection import filtered, open_data
from calibrate.store.queries import sql
from calibrate.store.queries.filter_parts import OneOf, RangeCondition, joined, parts_of, with_part

TABLE = pd.DataFrame({"x": [1.0, 2.0, 3.0, 4.0], "Lab é": ["a AND b", "it's", "c", "or"], "ok": [True, False] * 2})
CONDITIONS = {
    "x BETWEEN 2 AND 3": {1, 2},
    "x > 3 OR x < 2": {0, 3},
    "(x = 1 OR x = 2)": {0, 1},
    """"Lab é" IN ('a AND b', 'it''s', 'or')""": {0, 1, 3},
    "NOT x BETWEEN 1 AND 1.5": {1, 2, 3},
    "CASE WHEN x > 1 AND x < 4 THEN true ELSE false END": {1, 2},
    "x < 4 -- and not the last": {0, 1, 2},
    "x /* and */ >= 2;": {1, 2, 3},
}


def test_each_condition_is_read_for_what_it_asks():
    where = """X between -1.5e3 and 20.25 AND "lab é" = 'a AND b' and (x > 1 OR ok) AND x < 3 AND ok IN (true)"""
    assert parts_of(where, TABLE) == [
        RangeCondition("x", -1500, 20.25),
        OneOf("Lab é", ("a AND b",)),
        "(x > 1 OR ok)",
        RangeCondition("x", None, 3, is_strict=True),
        OneOf("ok", (True,)),
    ]


@pytest.mark.parametrize(
    "where",
    [
        "x > 1 OR x < 3 AND ok",
        "x >",
        "x > 1) AND (ok",
        "x NOT BETWEEN 1 AND 2",
        "x <> 2",
        "y > 2",
        "x > 1 + 1",
        "x < 'a'",
        "x = NULL",
        "(" * 40 + "ok AND ok" + ")" * 40,
    ],
)
def test_what_no_control_could_show_stays_as_it_was_written(where):
    assert parts_of(where, TABLE) == [where]
    assert joined([where]) == where


@pytest.mark.parametrize(("before", "high"), [(2000, 200), (200, 2000)])
def test_a_range_is_narrowed_or_widened_and_the_other_conditions_keep_their_text(before, high):
    parts = parts_of(f"x BETWEEN 0 AND {before} AND ok=true and x>=1", TABLE)
    assert joined(with_part(parts, RangeCondition("x", 0, high))) == f'"x" BETWEEN 0 AND {high} AND ok=true'


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from(list(CONDITIONS)), min_size=2, max_size=4))
def test_joined_conditions_keep_the_rows_that_meet_all_and_come_apart_again(texts):
    where = joined(texts)
    assert len(parts_of(where, TABLE)) == len(texts)
    assert joined(parts_of(where, TABLE)) == where
    rows = sql.Filter(TABLE, where, only_compares=True).run().kept
    assert set(TABLE.index[rows]) == set.intersection(*(CONDITIONS[text] for text in texts))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.floats(-1e18, 1e18), st.none() | st.floats(-1e18, 1e18))
def test_a_range_is_read_back_exactly(low, high):
    assert parts_of(joined([RangeCondition("x", low, high)]), TABLE) == [RangeCondition("x", low, high)]


def test_a_filter_can_name_a_derived_ratio_and_adds_no_column():
    slabs = calibrate.load("psr-slabs")
    short = calibrate.load("psr-slabs", where="span_ratio <= 2.5")
    assert 0 < len(short) < len(slabs)
    pd.testing.assert_frame_equal(short, slabs[slabs["shear_span_mm"] <= 2.5 * slabs["effective_depth_mm"]])


def test_a_users_column_comes_before_the_derived_ratio_of_its_name():
    slabs = calibrate.load("psr-slabs").assign(Span_Ratio=range(34))
    assert list(filtered(open_data(slabs), "span_ratio < 2").index) == [0, 1]
