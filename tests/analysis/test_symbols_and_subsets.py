"""Symbols wherever a column is named, descriptions, subsets by range, and curves. Expected values are by pandas."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import spearmanr

import calibrate
from tests.conftest import ROOT

BEAMS = pd.read_csv(ROOT / "data/slender_beams.csv")
D, FC = BEAMS["effective_depth_mm"], BEAMS["fc_mpa"]
SPAN = (BEAMS["shear_span_mm"] / D).round(9)


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("a/d >= 3", SPAN >= 3),
        ('"a/d" >= 3', SPAN >= 3),
        ("pt < 1 AND fc > 40", (BEAMS["rho_tension"] < 0.01) & (FC > 40)),
    ],
)
def test_a_filter_takes_symbols(where, expected):
    assert list(calibrate.load("slender-beams", where=where)["specimen"]) == list(BEAMS["specimen"][expected])


def test_a_users_column_wins_over_a_symbol_and_a_capital_is_no_symbol():
    own = BEAMS.head(6).assign(s=[1, 2, 3, 4, 5, 6])
    assert len(calibrate.load(own, where="s > 4")) == 2
    assert list(calibrate.validate(own, "zsutty", by="s").summary["s"]) == [1, 2, 3, 4, 5, 6]
    for where in ("D > 300", "D > 300 AND d > 200"):
        with pytest.raises(calibrate.InputError):
            calibrate.load("slender-beams", where=where)


@settings(max_examples=10, deadline=None)
@given(st.lists(st.sampled_from(sorted(set(D))), min_size=1, max_size=4, unique=True).map(sorted))
def test_each_range_is_closed_at_its_lower_end(limits):
    summary = calibrate.validate("slender-beams", "zsutty", by="d:" + ",".join(map(str, limits))).summary
    assert list(summary["n"]) == list(pd.cut(D, [0, *limits, np.inf], right=False).value_counts(sort=False))


@pytest.mark.parametrize("by", ["d:400,200", "d:200,200", "d:", "d:x", "d:nan"])
def test_limits_out_of_order_are_refused(by):
    with pytest.raises(calibrate.InputError, match="rising order"):
        calibrate.validate("slender-beams", "zsutty", by=by)


def test_the_classes_of_demerit_points():
    result = calibrate.validate("slender-beams", "zsutty", demerits=True)
    counts = pd.cut(result.ratios["ratio"], [0, 0.5, 0.85, 1.15, 2, 99], right=False).value_counts(sort=False)
    assert result.demerits.iloc[0, 2:7].tolist() == counts.tolist()
    assert result.demerits.at[0, "demerit_points"] == counts @ np.array([10, 5, 0, 1, 2])


def test_trends_leave_out_codes_and_second_copies():
    own = BEAMS.assign(**{"Bar type": np.arange(len(BEAMS)) % 3, "fc (psi) again": FC * 145, "age": D % 7 + 0.5})
    inputs = set(calibrate.validate(own, "zsutty", trends=True).trends["input"])
    assert inputs & {"Bar type", "fc (psi) again", "age", "fc_mpa"} == {"age", "fc_mpa"}


def test_a_description():
    result = calibrate.describe("slender-beams")
    row = result.inputs.set_index("input").loc["effective_depth_mm"]
    assert row.tolist() == ["mm", 393, D.min(), D.median(), D.max(), pytest.approx(D.mean()), pytest.approx(D.std())]
    pairs = result.correlations.set_index(["input", "other"])["correlation"]
    assert pairs["effective_depth_mm", "span_ratio"] == pytest.approx(spearmanr(D, SPAN)[0], abs=1e-4)
    by_series = result.series.set_index("series")
    assert by_series["fc_mpa_greatest"].to_dict() == BEAMS.groupby("series")["fc_mpa"].max().to_dict()


def test_a_description_names_gaps_and_inputs_that_vary_together():
    tests = BEAMS[(D < 300) | (D > 900)]
    result = calibrate.describe(tests.assign(fc_mpa=20 + np.sqrt(tests["effective_depth_mm"])))
    gap = next(f for f in result.findings if f.code == "input-gap" and "depth" in f.values["input"])
    assert (gap.values["below"], gap.values["above"]) == ((D < 300).sum(), (D > 900).sum())
    assert result.finding("inputs-vary-together").values["correlation"] == pytest.approx(1)


@pytest.fixture
def sized(tmp_path):
    path = tmp_path / "sized.toml"
    path.write_text('title = "My law"\nexpression = "0.3 * sqrt(fc) * pt^0.4 * (300/d)^0.25 * (3*d/a)^0.5 * b * d"')
    return path


def test_a_size_effect_plot_by_hand(sized):
    result = calibrate.curves("slender-beams", sized, vary="d", y="V/(b*d*sqrt(fc))", log=True, at={"pt": 2})
    level = 0.3 * 2**0.4 * (3 / SPAN.median()) ** 0.5
    np.testing.assert_allclose(result.curves["y"], level * (300 / result.curves["x"]) ** 0.25, rtol=1e-6)
    ratios = calibrate.validate("slender-beams", sized).ratios["ratio"]
    np.testing.assert_allclose(result.points["y"], level * (300 / D) ** 0.25 * ratios, rtol=1e-6)
    within = result.curves["x"][result.curves["within_tests"]]
    assert (within.min(), within.max()) == (D.min(), D.max())
    assert result.curves["x"].max() > D.max()
    assert "moved to that member" in result.caption
    raw = calibrate.curves("slender-beams", sized, vary="d", y="V/(b*d)", raw=True).points
    np.testing.assert_allclose(raw["y"], 1000 * BEAMS["v_test_kn"] / BEAMS["width_mm"] / D)


def test_what_is_set_is_held_along_the_curve_and_stated(sized):
    result = calibrate.curves("slender-beams", sized, vary="d", at={"b": 300, "pt": 0.1})
    assert np.polyfit(np.log(result.curves["x"]), np.log(result.curves["y"]), 1)[0] == pytest.approx(0.75)
    assert "pt = 0.1 %; b = 300 mm" in result.caption
    assert [w.values["inputs"] for w in result.warnings if w.code == "curves-member-unusual"] == ["pt"]
    assert "b/d = " in calibrate.curves("slender-beams", sized, vary="d").caption


def test_a_filter_says_the_units_of_its_symbols():
    assert "The filter reads d (mm), pt (%)." in calibrate.describe("slender-beams", where="d > 12 AND pt > 1").notes[0]


def test_varying_a_users_copy_of_a_ratio_moves_the_member(sized):
    curve = calibrate.curves(BEAMS.assign(**{"a/d": SPAN}), sized, vary="a/d").curves
    assert np.polyfit(np.log(curve["x"]), np.log(curve["y"]), 1)[0] == pytest.approx(-0.5)


def test_web_steel_can_be_varied_from_a_member_that_has_none():
    tests = BEAMS.assign(rho_web=np.where(D > 400, D / 2e5, 0), fyw_mpa=np.where(D > 400, 400, 0))
    curve = calibrate.curves(tests, "aci-318-83", vary="pw").curves
    assert curve["y"].iloc[-1] > 1.5 * curve["y"].iloc[0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"vary": "Ebar"}, "does not vary"),
        ({"vary": "v_test_kn"}, "own result"),
        ({"vary": "d", "y": "b*d"}, "must hold the strength V"),
        ({"vary": "d", "at": {"d": 300}}, "cannot be set too"),
        ({"vary": "d", "at": {"fc": -3}}, "not possible"),
    ],
)
def test_curves_that_cannot_be_drawn(options, cause):
    with pytest.raises(calibrate.InputError, match=cause):
        calibrate.curves("slender-beams", "zsutty", **options)


def test_a_formulas_title_names_its_panel_and_the_statistics_cover_no_point(sized):
    result = calibrate.validate("slender-beams", [sized, "zsutty", "aci-318-19"])
    for options in ({}, {"against": "a/d"}, {"against": "d", "y_limits": (0.7, 1.3)}, {"separate_axes": True}):
        figure = result.plot(**options)
        assert "My law" in figure.axes[0].get_title("left")
        for axes in figure.axes:
            dots = next(line for line in axes.lines if line.get_linestyle() == "None")
            places = axes.transData.transform(dots.get_xydata())
            assert "CoV" in axes.get_title("left") + "".join(text.get_text() for text in axes.texts)
            assert [text.get_window_extent().count_contains(places) for text in axes.texts] in ([], [0])


def test_the_axes_are_the_users():
    result = calibrate.validate("slender-beams", ["zsutty", "jsce-1974"])
    axes = result.plot(x_scale="linear", x_limits=(0, 200)).axes[0]
    assert (axes.get_yscale(), axes.get_ylim()) == ("linear", (0, 200))
    hidden = (result.ratios.query("model == 'zsutty'")[["v_test_kn", "v_calc_kn"]] > 200).any(axis=1).sum()
    assert f"{hidden} beyond the axes" in axes.get_title("left") + "".join(text.get_text() for text in axes.texts)
    first, second = result.plot(against="d", separate_axes=True).axes
    assert first.get_ylim() != second.get_ylim()
    with pytest.raises(calibrate.InputError, match="cannot show 0"):
        result.plot(x_scale="log", x_limits=(0, 200))
