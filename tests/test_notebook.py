"""Results and arguments in a notebook."""

import doctest
import inspect
import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import calibrate
from calibrate.analysis.resolve import resolve
from calibrate.store.store import in_store
from calibrate.types import ResultWarning, Store
from tests.members import beams

FUNCTIONS = [name for name in calibrate.__all__ if name.islower()]
NEED_NO_STORE = {"design_example", "formula", "list_models", "save_figure", "save_sheet", "template"}
NEED_NO_STORE |= {"to_latex", "to_markdown"}
SLOW_EXAMPLES = ("dashboard", "report", "fetch")


@pytest.fixture(scope="module")
def fitted():
    return calibrate.fit("psr-arakawa-2", "psr-slabs", ["anchorage_multiple", "bias"])


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] if name in SLOW_EXAMPLES else []) for name in FUNCTIONS]
)
def test_each_function_says_what_it_returns_and_has_an_example_that_runs(
    name, own_store, tmp_path, monkeypatch, request
):
    monkeypatch.chdir(tmp_path)
    if name == "fetch":
        (tmp_path / "downloads").symlink_to(request.getfixturevalue("shared") / "sources")
    text = inspect.getdoc(getattr(calibrate, name))
    assert "\nReturns:\n" in text
    example = doctest.DocTestParser().get_doctest(text, {"calibrate": calibrate}, name, None, 0)
    assert any(f"calibrate.{name}" in line.source for line in example.examples)
    assert doctest.DocTestRunner().run(example).failed == 0


def test_every_function_that_uses_a_store_takes_one():
    without = {name for name in FUNCTIONS if "store" not in inspect.signature(getattr(calibrate, name)).parameters}
    assert without == NEED_NO_STORE


@pytest.mark.slow
def test_the_store_that_is_given_serves_the_whole_call(tmp_path):
    other = Store(tmp_path / "other.duckdb")
    calibrate.import_dataset(beams(), "mine", store=other)
    calibrate.save_calibration(calibrate.fit("zsutty", "mine", "bias", store=other), "my-fit", store=other)
    assert calibrate.validate("mine", "my-fit", store=other.path).summary.at[0, "in_sample"]
    assert list(calibrate.list_calibrations(store=str(other.path))["name"]) == ["my-fit"]
    assert "mine" not in set(calibrate.list_datasets()["name"])


def test_a_store_that_is_given_by_its_position_serves_the_whole_call(tmp_path):
    @in_store
    def opened(name, store=None):
        return Store().path

    assert opened("x", tmp_path / "other.duckdb") == tmp_path / "other.duckdb"


@pytest.mark.slow
def test_a_fit_stands_for_a_model_and_is_marked_in_sample(fitted):
    by_bias = calibrate.fit("psr-arakawa-2", "psr-slabs", "bias")
    with pytest.warns(ResultWarning, match="in-sample"):
        summary = calibrate.validate("psr-slabs", [fitted, by_bias, "psr-jsce"]).summary
    assert list(summary["model"]) == ["psr-arakawa-2-fitted", "psr-arakawa-2-fitted-2", "psr-jsce"]
    assert list(summary["in_sample"]) == [True, True, False]
    assert summary.at[0, "cov"] == pytest.approx(fitted.statistics.set_index("stage").at["fitted", "cov"])
    assert calibrate.compare("psr-slabs", [fitted, "psr-jsce"]).pairs.at[0, "in_sample"]
    assert "in-sample" in {warning.code for warning in calibrate.design_values(fitted, "psr-slabs").warnings}
    assert len(calibrate.coverage("psr-slabs", fitted).ranges)
    assert "psr-arakawa-2-fitted" in set(calibrate.leaderboard("psr-slabs", fitted).scores["model"])


def test_a_series_or_an_array_serves_for_a_mapping_or_a_list():
    plain = calibrate.fit("psr-arakawa-2", "psr-slabs", ["bias"], constants={"anchorage_multiple": 6}, modes=["all"])
    given = {"constants": pd.Series({"anchorage_multiple": 6}), "modes": pd.Index(["all"])}
    assert calibrate.fit("psr-arakawa-2", "psr-slabs", np.array(["bias"]), **given).values == plain.values
    assert len(calibrate.validate("psr-slabs", pd.Series(["psr-jsce", "psr-arakawa-2"])).summary) == 2


@pytest.mark.parametrize(
    "call",
    [
        lambda slabs: calibrate.validate("psr-jsce", slabs),
        lambda slabs: calibrate.validate("psr-jsce", "psr-slabs"),
        lambda slabs: calibrate.compare(["psr-jsce", "psr-arakawa-2"], slabs),
        lambda slabs: calibrate.fit(slabs, "psr-jsce", "bias"),
        lambda slabs: calibrate.design_values("psr-slabs", "psr-jsce"),
    ],
)
def test_swapped_data_and_model_are_said_to_be_so(call):
    with pytest.raises(calibrate.InputError, match="swapped"):
        call(calibrate.load("psr-slabs"))


@pytest.mark.parametrize(
    ("argument", "call"),
    [
        ("where", lambda: calibrate.validate("psr-slabs", where=3)),
        ("constants", lambda: calibrate.validate("psr-slabs", "psr-jsce", constants=[1.2])),
        ("constants", lambda: calibrate.predict("psr-slabs", "psr-jsce", constants={"bias": "high"})),
        ("free", lambda: calibrate.fit("psr-jsce", "psr-slabs", 5)),
        ("bounds", lambda: calibrate.fit("psr-jsce", "psr-slabs", "bias", bounds={"bias": 1})),
        ("table", lambda: calibrate.to_markdown([1, 2])),
        ("result", lambda: calibrate.save_calibration("psr-jsce", "mine")),
        ("with_excluded", lambda: calibrate.validate("psr-slabs", with_excluded="False")),
        ("path", lambda: calibrate.check_file(7)),
    ],
)
def test_an_argument_of_the_wrong_type_is_named(argument, call):
    with pytest.raises(calibrate.InputError, match=f"`{argument}` cannot (be this|hold)"):
        call()


@pytest.mark.slow
def test_a_result_shows_its_main_table_and_a_model_its_equation(fitted):
    assert "up to 23.87" in repr(fitted)
    assert "<table>" in fitted._repr_html_()
    assert "9.4 %" in calibrate.validate("psr-slabs", "psr-arakawa-2")._repr_html_().partition("<table>")[2]
    assert "V = " in repr(resolve("zsutty"))
    assert "<math" in fitted.model._repr_html_()


@pytest.mark.slow
def test_a_result_shows_every_warning_that_needs_action_and_the_columns_that_answer(fitted):
    shown = repr(calibrate.design_values(fitted, "psr-slabs"))
    for words in ("in-sample", "are taken as exact", "Partial factor"):
        assert words in " ".join(shown.split())


def test_a_frame_keeps_the_word_on_its_assumed_values():
    with pytest.warns(UserWarning, match="assumed"):
        frame = calibrate.load(beams(20).drop(columns="fc_mpa"), fill={"fc_mpa": 30})
    result = calibrate.fit("zsutty", frame.iloc[5:], "bias")
    assert "fc_mpa = 30 is assumed in 15 rows, and is not from the table." in result.warnings


def test_a_result_plots_as_a_matplotlib_figure(fitted):
    figure = fitted.plot()
    assert isinstance(figure, Figure)
    assert figure.axes
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_a_warning_that_needs_action_points_to_the_users_line():
    with pytest.warns(ResultWarning) as caught:
        calibrate.validate("psr-slabs", "psr-jsce", constants={"bias": 1.2})
    raised = [each for each in caught if each.category is ResultWarning]
    assert "set-constants" in {each.message.args[0].code for each in raised}
    assert {each.filename for each in raised} == {__file__}


def test_a_function_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(calibrate.predict)) is calibrate.predict
