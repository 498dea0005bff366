import statistics

import pandas as pd
import pytest

import calibrate
from tests.members import beams

DIRECT, REPLACED = "circular-direct", "arakawa-mean@rectangle"


@pytest.fixture(scope="module")
def columns(public_store):
    return public_store.load("circular-columns")


def test_the_paired_test_tells_a_real_difference_from_none():
    assert calibrate.compare(beams(sd=0.03), ["aij-1980", "arakawa-mean"]).pairs.at[0, "better"] == "arakawa-mean"
    close = calibrate.compare("psr-slabs", ["psr-arakawa-2", "psr-aij-allowable"])
    assert pd.isna(close.pairs.at[0, "better"])
    assert "cannot tell" in close.findings[0]
    assert close.pairs.equals(calibrate.compare("psr-slabs", ["psr-arakawa-2", "psr-aij-allowable"]).pairs)


def test_the_interval_is_a_jackknife_over_whole_series(columns):
    ratios = calibrate.validate(columns, [DIRECT, REPLACED]).ratios

    def difference(rows):
        first, second = (list(rows.loc[rows["model"] == name, "ratio"]) for name in (DIRECT, REPLACED))
        return statistics.stdev(first) / statistics.mean(first) - statistics.stdev(second) / statistics.mean(second)

    without = [difference(ratios[ratios["series"] != name]) for name in ratios["series"].unique()]
    reach = 2.365 * statistics.stdev(without) * 7 / 8**0.5  # Student's t for 7 degrees of freedom, from tables
    pair = calibrate.compare(columns, [DIRECT, REPLACED]).pairs.iloc[0]
    assert pair["difference_high"] - pair["difference"] == pytest.approx(reach, rel=1e-3)
    assert round(100 * pair["difference"], 1) == 9.1
    assert round(100 * reach, 1) == 12.8
    assert pd.isna(pair["better"])


def test_the_doubtful_column_is_named(columns):
    finding = calibrate.compare(columns, [DIRECT, REPLACED]).findings[0]
    assert "CS-A" in finding
    assert "17.2 %" in finding


def test_an_in_sample_model_never_wins(columns):
    pair = calibrate.compare(columns, ["shearcal-circular", DIRECT]).pairs.iloc[0]
    assert pd.isna(pair["better"])
    assert pair["in_sample"]


@pytest.mark.parametrize("order", [1, -1])
def test_an_in_sample_model_that_scatters_more_has_lost(own_store, order):
    table = beams(sd=0.03)
    calibrate.save_calibration(calibrate.fit("aij-1980", table, "bias"), "mine")
    result = calibrate.compare(table, ["mine", "arakawa-mean"][::order])
    assert list(result.pairs.loc[0, ["better", "better_label", "in_sample"]]) == ["arakawa-mean", "arakawa-mean", True]
    assert result.findings[0].startswith("arakawa-mean scatters less.")
    assert result.findings[0].endswith("mine has the higher CoV even though it was fitted to these tests.")


def test_a_verdict_that_one_series_decides_falls_without_it(public_store):
    deep, pair = public_store.load("deep-beams"), ["ohno-arakawa", "arakawa-mean"]
    row = calibrate.compare(deep, pair).pairs.iloc[0]
    assert pd.isna(row["better"])
    assert row["decided_by"] == "the series Demir"
    assert calibrate.compare(deep, pair, where="series <> 'Demir'").pairs.at[0, "better"] == "ohno-arakawa"


def test_a_ranking_names_those_that_cannot_be_told_from_the_best():
    clear = calibrate.validate(beams(sd=0.03), ["aij-1980", "arakawa-mean"])
    assert list(clear.summary["tied_with_best"]) == [False, True]
    assert "less than each of the others" in clear.findings[0]
    slabs = calibrate.validate("psr-slabs", ["psr-arakawa-2", "psr-aij-allowable"])
    assert list(slabs.summary["tied_with_best"]) == [True, True]
    assert "lead over psr-aij-allowable (9.4 %) is not significant" in slabs.findings[0]


def test_a_handful_of_tests_is_not_ranked():
    result = calibrate.validate(beams(6), ["aij-1980", "arakawa-mean"])
    assert result.summary["tied_with_best"].isna().all()
    assert "lowest" not in " ".join(result.findings)
