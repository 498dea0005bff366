"""A stored warning of an import goes when its cause has been corrected, and no sooner."""

import pytest

import calibrate
from calibrate.messages import in_language
from calibrate.reader.base.options import Upload
from calibrate.store.store import Store
from calibrate.study_files.folder import STUDY, zipped
from calibrate.study_files.opening import open_study
from tests.conftest import FAULTS

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
K2 = "specimen = 'K2'"


def said(name="slip"):
    return " ".join(Store().load(name).warnings)


@pytest.mark.slow
@pytest.mark.parametrize("language", ["en", "ja"])
def test_a_corrected_slip_is_no_longer_warned_of_until_that_is_undone(own_store, language):
    with in_language(language):
        calibrate.import_dataset(FAULTS / "slip.csv", "slip")
    calibrate.edit("slip", K2, {"rho_tension": "2 %"}, "A slip")
    assert said() == ""
    calibrate.undo("slip")
    assert "rho_tension" in said()


def test_a_study_does_not_warn_of_a_slip_that_it_corrects():
    plan = f'data = "slip.csv"\n[[edit]]\nwhere = "{K2}"\nset = {{ rho_tension = 0.02 }}\nreason = "A slip"'
    files = {STUDY: plan.encode(), "slip.csv": (FAULTS / "slip.csv").read_bytes()}
    study = open_study(Upload("study.zip", zipped(files)), Store())
    assert [warning.code for warning in study.dataset.warnings] == ["study-edits"]


@pytest.mark.slow
def test_each_cause_goes_by_itself_also_after_an_append_and_a_purge(own_store, tmp_path):
    (more := tmp_path / "more.csv").write_text(
        "Specimen,b (mm),h (mm),d (mm),a (mm),a/d,fc (MPa),ρl (%),Vu (kN),axial_kn\n"
        "K4,200,350,300,900,4,31,0.02,80,0\n",
        "utf-8",
    )
    calibrate.import_dataset(FAULTS / "slip.csv", "slip", fill={"aggregate_mm": 20})
    calibrate.edit("slip", K2, {"rho_tension": 0.02}, "A slip")
    calibrate.import_dataset(more, "slip", append=True, units={"ρl": "%"})
    calibrate.purge("slip")
    assert said().count("usual range") == 1
    assert "check its unit (rows: K4)" in said()
    left = {
        "usual range": ("specimen = 'K4'", {"rho_tension": 0.02}),
        "more than 5 %": ("specimen = 'K4'", {"a/d": 3}),
        "is assumed": ("true", {"aggregate_mm": 25}),
        "Only one of": ("true", {"axial_kn": 0}),
    }
    for words, (where, values) in left.items():
        assert words in said()
        calibrate.edit("slip", where, values, "From the paper")
        assert words not in said()
    assert "was read as the tension bars alone" in said()
