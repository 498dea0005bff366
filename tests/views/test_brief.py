import numpy as np
import pytest

import calibrate
from calibrate.models.core.registry import all_models
from calibrate.specimens.sources import sources
from calibrate.views.text.bibliography import works


def test_validate_gives_the_answer_and_then_one_sorted_block_of_80_columns(cli):
    lines = cli("validate", "slender-beams").out.splitlines()
    assert "has the lowest CoV" in lines[0]
    heading, _, *rows = lines[2:]
    assert heading.split() == "Model n Mean CoV 95 % interval Below 1".split()  # noqa: SIM905
    assert max(map(len, lines[2:])) <= 80
    covs = [float(row.split()[3]) for row in rows if row.split()[1] == "393"]
    assert covs == sorted(covs) and len(covs) > 15
    assert "(outside its range)" in rows[-1]


def test_wide_has_the_rest_and_csv_keeps_its_order(cli):
    line = "validate", "psr-slabs", "-m", "psr-jsce", "-m", "psr-arakawa-2"
    assert "fractile" in cli(*line, "--wide").out and "fractile" not in cli(*line).out
    assert [row.split(",")[0] for row in cli(*line, "--format", "csv").out.split()[1:]] == ["psr-jsce", "psr-arakawa-2"]


@pytest.mark.slow
def test_a_model_that_was_fitted_to_the_tests_is_marked_and_stands_last(cli, own_store):
    calibrate.save_calibration(calibrate.fit("psr-arakawa-2", "psr-slabs", ["bias", "anchorage_multiple"]), "mine")
    assert (
        cli("validate", "psr-slabs", "-m", "mine", "-m", "psr-jsce").out.splitlines()[-1].startswith("mine (in-sample)")
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "result",
    [
        lambda: calibrate.fit("psr-jsce", "psr-slabs", ["bias"]),
        lambda: calibrate.validate("slender-beams"),
        lambda: calibrate.study("gamma-p"),
    ],
)
def test_a_notebook_shows_a_short_summary_with_the_warnings(result):
    result = result()
    assert len(repr(result)) < 2000
    assert all(word in repr(result) for word in (*result.findings[0].split(), *result.warnings[0].split()))
    assert "Warning" in result._repr_html_()


def test_a_name_stays_text_in_a_notebook():
    slabs = calibrate.load("psr-slabs")
    slabs["series"] = np.where(slabs["series"] == "Takaine 9-18", "<img src=x>", slabs["series"])
    shown = calibrate.validate(slabs, "psr-arakawa-2", by="series")._repr_html_()
    assert "&lt;img src=x&gt;" in shown and "<img" not in shown


def test_every_model_and_dataset_is_in_the_bibliography():
    built_in = [name for name, model in all_models().items() if model.standing != "user"]
    assert [name for name in built_in if not any(work.covers(name) for work in works())] == []
    assert {name for work in works() for name in work.datasets} == set(sources())


def test_the_stage_before_a_fit_is_not_called_published_once_a_constant_is_set(cli):
    line = "fit", "psr-jsce", "--data", "psr-slabs", "--free", "bias"
    tables = (cli(*line, *more).out.partition("Stage")[2] for more in ([], ["--set", "gamma_exponent=2"]))
    assert [("published" in table, "start" in table) for table in tables] == [(True, False), (False, True)]
