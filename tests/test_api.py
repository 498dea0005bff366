"""The Python API is a promise. Names and arguments may be added; none may go or move."""

import inspect
import socket
import time

import pandas as pd
import pytest

import calibrate
from calibrate.design.members import FOR_DESIGN
from calibrate.specimens.reading import read
from tests.conftest import ROOT
from tests.members import BEAM, COLUMN, beams

# Positional arguments, then keyword-only ones after the star.
PROMISED = {
    "Constant": "published low high meaning unit * start",
    "InputError": None,
    "add_test": "name values reason *",
    "assess": "members against models * level own_tests where modes with_excluded",
    "plan": "model data free * for_ candidates like vary count constants where modes with_excluded",
    "audit": "data models * where modes with_excluded",
    "backup": "path *",
    "run": "study output * check",
    "curves": "data models * vary y log at raw constants where modes with_excluded",
    "describe": "data * where modes with_excluded",
    "discover": "data * base inputs most name where modes seed progress with_excluded",
    "diff": "name data *",
    "edit": "name where values reason *",
    "equation_latex": "model *",
    "exclude": "name where reason *",
    "label_dataset": "name * title credit licence",
    "leaderboard": "data models * where modes with_excluded",
    "cross_validate": "estimator data features * where modes seed with_excluded",
    "history": "name *",
    "include": "name where reason *",
    "merge": "names name *",
    "purge": "name *",
    "undo": "name * number",
    "check_file": "path * sheet mapping units encoding decimal",
    "coverage": "data model * where",
    "dashboard": "* port host read_only allow_hosts browser",
    "describe_calibration": "name *",
    "describe_model": "model *",
    "design_example": "method *",
    "export_dataset": "name path * where replace",
    "import_dataset": "path name * append replace credit sheet mapping units encoding decimal",
    "query": "sql * seconds",
    "remove_dataset": "name *",
    "report": "path * data fetch",
    "save_sheet": "result path *",
    "template": "kind *",
    "check_hoops": "members options *",
    "compare": "data models * constants where modes bootstrap seed",
    "design_suzuki": "members options *",
    "design_values": "model data * input_covs constants where modes",
    "export_calibration": "name path *",
    "fetch": "names * folder",
    "fit": "model data free * constants bounds where modes error censored bootstrap seed series_effects influence "
    "progress",
    "formula": "function * name kind unit title",
    "import_calibration": "path name * replace",
    "list_calibrations": "*",
    "list_datasets": "*",
    "list_models": "*",
    "load": "data * where sheet mapping units encoding decimal",
    "predict": "data models * constants where working",
    "reliability": "model data * cases factor target load_ratios uncertainty variables constants where modes seed",
    "remove_calibration": "name *",
    "repeat_calibration": "name data *",
    "reproduce": "paper *",
    "save_calibration": "result name * replace",
    "save_figure": "result path *",
    "study": "name data * where modes models model specimen confined moment_knm shear_kn axial_kn",
    "to_latex": "table *",
    "to_markdown": "table *",
    "validate": "data models * constants where modes by common trends",
}


def test_the_public_names_are_those_promised():
    assert set(calibrate.__all__) == set(PROMISED)


@pytest.mark.parametrize("name", [name for name, arguments in PROMISED.items() if arguments])
def test_each_function_keeps_its_arguments_and_describes_each(name):
    function = getattr(calibrate, name)
    positional, keywords = (part.split() for part in PROMISED[name].split("*"))
    arguments = list(inspect.signature(function).parameters)
    assert arguments[: len(positional)] == positional
    assert set(keywords) <= set(arguments)
    assert [argument for argument in arguments if f"\n    {argument}: " not in inspect.getdoc(function)] == []


def test_load_takes_a_file_with_its_options():
    file = ROOT / "tests/specimens/messy/percent_without_unit.csv"
    with pytest.raises(calibrate.InputError, match="rho_tension"):
        calibrate.load(file)
    table = calibrate.load(file, units={"rho_tension": "%", "rho_web": "%"}, where="fc_mpa < 40")
    assert list(table["rho_tension"]) == pytest.approx([0.0155, 0.02])


def test_a_users_dataframe_is_checked():
    with pytest.raises(calibrate.InputError, match="fc_mpa"):
        calibrate.predict(calibrate.load("psr-slabs").assign(fc_mpa=4000))


def test_tables_for_a_paper_are_rounded_and_say_where_an_interval_is_open():
    table = pd.DataFrame(
        {"mean": [1.2502], "cov": [0.0938], "v_calc_kn": [374.6], "low": [float("nan")], "high": [16.749]}
    )
    assert calibrate.to_markdown(table).splitlines()[2] == "| 1.25 | 9.4 % | 375 | up to 16.75 |"
    assert r"1.25 & 9.4 \% & 375 & up to 16.75 \\" in calibrate.to_latex(table)


@pytest.mark.slow
def test_a_fit_can_be_drawn(tmp_path):
    calibrate.save_figure(calibrate.fit("psr-jsce", "psr-slabs", "bias"), tmp_path / "fit.pdf")
    assert (tmp_path / "fit.pdf").read_bytes().startswith(b"%PDF")


def test_a_prediction_can_be_assigned_to_a_sorted_table():
    table = calibrate.load("slender-beams").sort_values("fc_mpa")
    table["v"] = calibrate.predict(table, "arakawa-mean")["v_calc_kn"]
    ratio = table["v_test_kn"] / table["v"]
    assert round(100 * ratio.std() / ratio.mean(), 1) == 23.0


@pytest.mark.filterwarnings("ignore:A post-installed bar")
@pytest.mark.parametrize(
    "rows",
    [
        lambda slabs: calibrate.predict(slabs, ["psr-jsce", "psr-arakawa-2"], where="fc_mpa > 28"),
        lambda slabs: calibrate.validate(slabs, where="fc_mpa > 28", common=True, trends=True).ratios,
        lambda slabs: calibrate.load(slabs, where="fc_mpa > 28"),
        lambda slabs: calibrate.fit("psr-jsce", slabs, "bias").predict(slabs, where="fc_mpa > 28"),
        lambda slabs: calibrate.validate(data=slabs, where="fc_mpa > 28").tests,
        lambda slabs: calibrate.fit("psr-jsce", slabs, "bias", where="fc_mpa > 28").ratios,
        lambda slabs: calibrate.study("gamma-p", slabs, where="fc_mpa > 28").specimens,
    ],
)
def test_rows_for_each_specimen_carry_the_callers_labels(rows):
    slabs = calibrate.load("psr-slabs").sort_values("v_test_kn")
    found = rows(slabs.set_axis("row " + slabs["specimen"]).rename_axis(None))
    assert list(found.index) == list("row " + found["specimen"])


@pytest.mark.parametrize(("design", "name"), [(calibrate.check_hoops, "hoops"), (calibrate.design_suzuki, "suzuki")])
def test_designed_members_carry_the_callers_labels(design, name):
    members = read(ROOT / f"data/examples/{name}.csv", purpose=FOR_DESIGN).table.iloc[::-1]
    assert design(members).members["specimen"].to_dict() == members["specimen"].to_dict()


@pytest.mark.parametrize("axial", [{"axial_force": 600}, {"axial_kn": float("nan")}, {"axial_tf": 60}])
def test_an_axial_force_that_is_misnamed_or_blank_is_flagged_and_warned_of(axial):
    column = {key: value for key, value in COLUMN.items() if key != "axial_kn"}
    with pytest.warns(UserWarning, match="(?i)axial"):
        row = calibrate.predict(pd.DataFrame([column | axial]), "circular-direct").iloc[0]
    assert "axial_kn is not given" in row["flags"]


def test_the_types_that_the_functions_give_are_public():
    functions = [getattr(calibrate, name) for name in calibrate.__all__]
    given = {inspect.signature(f).return_annotation for f in functions if inspect.isfunction(f)}
    own = {kind.__name__ for kind in given if getattr(kind, "__module__", "").startswith("calibrate")}
    assert "Fit" in own
    assert own <= set(calibrate.types.__all__)


def test_the_options_of_a_design_are_still_where_release_0_1_had_them():
    from calibrate.specimens.reader.options import ReadOptions

    assert calibrate.check_hoops(ROOT / "data/examples/hoops.csv", ReadOptions(decimal=".")).passed


def test_a_study_refuses_an_option_of_another_study():
    with pytest.raises(calibrate.InputError, match="gamma-p does not take specimen"):
        calibrate.study("gamma-p", specimen="No.1")


def test_a_fit_predicts_other_members_and_flags_those_beyond_its_tests():
    result = calibrate.fit("arakawa-mean", beams(sd=0, bias=1.25), "bias")
    others = pd.DataFrame([BEAM, {**BEAM, "specimen": "strong", "fc_mpa": 90}])
    found = result.predict(others)
    assert list(found["v_calc_kn"]) == pytest.approx(
        list(1.25 * calibrate.predict(others, "arakawa-mean")["v_calc_kn"])
    )
    assert ["fc" in flags for flags in found["flags"]] == [False, True]
    assert set(found["model_label"]) == {"arakawa-mean-fitted"}


@pytest.mark.slow
def test_a_dataset_goes_in_and_out_through_python(own_store, tmp_path):
    beams().to_csv(file := tmp_path / "beams.csv", index=False)
    assert calibrate.check_file(file).findings[0].values["count"] == 60
    assert calibrate.import_dataset(file, "mine", credit="Us").kind == "rectangular"
    assert calibrate.query("SELECT count(*) AS n FROM mine").at[0, "n"] == 60
    calibrate.export_dataset("mine", out := tmp_path / "out.xlsx", where="series = 'S1'")
    assert len(calibrate.load(out)) == 5
    copy = calibrate.backup()
    calibrate.remove_dataset("mine")
    assert "mine" not in set(calibrate.list_datasets()["name"])
    assert len(calibrate.types.Store(copy).load("mine").table) == 60
    assert "diameter_mm" in calibrate.template("circular")


@pytest.mark.slow
def test_a_saved_calibration_is_a_typed_record(own_store):
    result = calibrate.fit("psr-jsce", "psr-slabs", "bias", bounds={"bias": (1, None)})
    calibrate.save_calibration(result, "mine")
    record = calibrate.describe_calibration("mine").record
    assert (record.model, record.fitted, record.options.bounds) == ("psr-jsce", ("bias",), {"bias": (1, float("inf"))})
    assert record.values == result.values
    assert calibrate.types.Calibration.from_json(record.to_json()).to_json() == record.to_json()


def test_a_sheet_is_written_from_an_example(tmp_path):
    calibrate.save_sheet(calibrate.design_suzuki(calibrate.design_example("suzuki")), tmp_path / "sheet.html")
    assert "Conventional design" in (tmp_path / "sheet.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_dashboard_starts_and_stops():
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with calibrate.dashboard(port=port, browser=False) as server:
        try:
            for _ in range(600):
                with socket.socket() as probe:
                    if answered := probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.1)
        finally:
            server.terminate()
    assert answered
