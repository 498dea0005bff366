"""The terminal gives the answer and what needs action. The rest comes on request."""

import textwrap

import pandas as pd
import pytest

import calibrate
from calibrate.cli import output
from tests.members import BEAM, beams

FIT = ("fit", "psr-arakawa-2", "--data", "psr-slabs", "--free", "anchorage_multiple", "--free", "bias")


def lines_at_100_columns(run):
    return sum(len(textwrap.wrap(line, 100)) or 1 for line in (run.out + run.err).splitlines())


def test_a_fit_of_two_constants_takes_25_lines_at_most(cli):
    run = cli(*FIT)
    assert lines_at_100_columns(run) <= 25
    for words in ("held-out CoV is 10.3 %", "poorly determined", "1.155 to 1.521", "V = 1.262", "ly = 7.712"):
        assert words in run.out
    assert "only 2 laboratories" in run.err
    assert "Lpe = " not in run.out
    assert "Lpe = " in cli(*FIT, "--wide").out


@pytest.mark.slow
def test_influence_lists_the_five_that_matter(cli):
    table = cli(*FIT, "--influence").out.partition("Most influential")[2].splitlines()
    rows = [line for line in table if line.startswith(("series", "test"))]
    assert len(rows) == 5
    assert "Takaine 9-18" in rows[0]
    assert len(cli(*FIT, "--table", "influence", "--format", "json").json) == 34 + 7


@pytest.mark.slow
def test_predict_shows_the_current_formulas_that_apply_and_counts_the_rest(cli, tmp_path):
    (file := tmp_path / "beam.csv").write_text(f"{','.join(BEAM)}\n{','.join(map(str, BEAM.values()))}\n")
    run, every = cli("predict", file), {row["model"] for row in cli("predict", file, "--format", "json").json}
    shown = every & set(run.out.split())
    assert {"aci-318-19", "en-1992-2023", "suzuki"} <= shown
    assert {"jsce-1974", "csct"} <= every - shown
    assert f"{len(every - shown)} more" in run.err
    assert every <= set(cli("predict", file, "--wide").out.split())
    assert "jsce-1974" in cli("predict", file, "-m", "jsce-1974").out


@pytest.fixture
def imported(own_store):
    table = beams(30).drop(columns="fy_mpa")
    table.loc[1, "specimen"] = table.loc[0, "specimen"]
    table.loc[1, "series"] = table.loc[0, "series"]
    with pytest.warns(UserWarning, match="assumed|Names"):
        calibrate.import_dataset(table, "mine", fill={"aggregate_mm": 20})


@pytest.mark.slow
def test_a_warning_of_the_import_comes_back_only_where_it_bears_on_the_result(cli, imported):
    without_aggregate, with_aggregate = (cli("validate", "mine", "-m", model) for model in ("zsutty", "csa-a23"))
    assert "aggregate_mm" not in without_aggregate.err
    assert "2 other warnings from the import" in without_aggregate.err
    assert "aggregate_mm = 20 is assumed" in with_aggregate.err
    assert "1 other warning from the import" in with_aggregate.err
    assert "aggregate_mm" in cli("validate", "mine", "-m", "zsutty", "--where", "aggregate_mm > 10").err
    assert "Names that come again" in cli("validate", "mine", "-m", "zsutty", "--wide").err
    noted = cli("validate", "mine", "-m", "zsutty", "--format", "json", "--notes").json
    assert sum(warning["code"] == "stored-warning" for warning in noted["warnings"]) == 2
    assert "Using 30 of the 30 rows of mine. Left out: none." in noted["notes"]


@pytest.mark.parametrize(
    ("data", "model", "column", "value"),
    [("psr-slabs", "psr-arakawa-2", "psr2_diameter_mm", 13), ("slender-beams", "en-1992-2004", "shear_span_mm", 900)],
)
def test_an_assumed_value_that_only_some_rows_or_a_flag_read_is_still_shown(cli, own_store, data, model, column, value):
    table = calibrate.load(data, where="psr2_rho > 0" if data == "psr-slabs" else "effective_depth_mm < 600").drop(
        columns=column
    )
    calibrate.import_dataset(table, "mine", fill={column: value})
    assert f"{column} = {value} is assumed" in cli("validate", "mine", "-m", model).err


def test_a_fit_outside_the_formulas_range_says_so():
    def codes(table):
        return {warning.code for warning in calibrate.fit("zsutty", table, "bias").warnings}

    table = beams(20)
    assert "compared-outside-range" in codes(table.assign(shear_span_mm=table["effective_depth_mm"]))
    assert "compared-outside-range" not in codes(table.assign(shear_span_mm=3 * table["effective_depth_mm"]))


def test_the_warning_on_exclusions_starts_with_the_model_that_leads(own_store):
    calibrate.exclude("psr-slabs", "series = 'Takaine 9-18'", "a trial")
    result = calibrate.validate("psr-slabs")
    (warning,) = [warning for warning in result.warnings if warning.code == "with-excluded"]
    assert warning.values["figures"].startswith(f"{result.best}, ")


def test_a_long_table_of_notes_stays_out_of_the_data(capsys):
    output.tell_table(pd.DataFrame({"row": range(1001)}))
    printed = capsys.readouterr()
    assert printed.out == ""
    assert printed.err.split()[-1] == "1000"


def test_the_words_in_a_table_are_explained_below_it_and_only_those(cli):
    run = cli("predict", "psr-slabs", "--model", "psr-jsce", "--model", "arakawa-mean")
    assert "reproduced: Matches its source's printed results" in run.err
    assert "printed: The equation is legible" in run.err
    assert "unconfirmed" not in run.err
    assert "reproduced:" not in cli("predict", "psr-slabs", "--model", "psr-jsce", "--format", "csv").err


def test_a_fit_that_raises_the_cov_says_why():
    alone = calibrate.fit("jsce-2017", "slender-beams", "size_exponent")
    before, after, _ = alone.statistics["cov"]
    assert after > before
    assert alone.finding("cov-rises-for-mean")
    assert not calibrate.fit("jsce-2017", "slender-beams", ["size_exponent", "bias"]).finding("cov-rises-for-mean")
