"""Calibrations and studies that a release really wrote repeat, or name the correction that moved them."""

import json
import shutil

import pytest

import calibrate
from calibrate.analysis.calibrations.calibrations import parse_record
from calibrate.analysis.saved.corrections import METHODS
from calibrate.store.store import Store
from calibrate.views.figures import printed
from tests.members import beams
from tests.store.releases import RELEASES, run_in_release

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FITS = {
    "bias": ("zsutty", "no-series", ["bias"], {}),
    "two": ("arakawa-mean", "no-series", ["bias", "hoop_factor"], {}),
    "bundled": ("psr-jsce", "psr-slabs", ["bias"], {}),
    "series": ("zsutty", "beams", ["bias"], {}),
    "all": ("leading.toml", "no-series", ["all"], {}),
    "cap": ("en-1992-2004", "slender-beams", ["bias", "rho_cap"], {"where": "fc_mpa > 50"}),
    "additive": ("zsutty", "no-series", ["bias"], {"error": "additive"}),
    "no-number": ("zsutty", "no-series", ["bias"], {"where": "own / own > 0.5"}),
    "formula": ("mc-2010", "no-series", ["bias"], {}),
    "later-formula": ("jsce-2017", "no-series", ["bias"], {}),
}
STUDIES = {
    "same": 'data = "no-series.csv"\nmodels = ["zsutty"]',
    "formula": 'data = "no-series.csv"\nmodels = ["zsutty", "jsce-2017", "mc-2010"]',
    "fit": 'data = "beams"\nmodels = []\n[[fit]]\nname = "csa-s806"\nmodel = "leading.toml"\nfree = ["all"]',
}
SAVES_RESULTS = """
import json, sys
from pathlib import Path
import calibrate
from calibrate.cli.main import app

for name in ("beams", "no-series"):
    app(["data", "import", f"{name}.csv", "--name", name], standalone_mode=False)
for name, (model, data, free, options) in json.loads(sys.argv[1]).items():
    if model.endswith(".toml") or model in set(calibrate.list_models()["name"]):
        calibrate.save_calibration(calibrate.fit(model, data, free=free, **options), name)
if hasattr(calibrate, "run"):
    from calibrate.views import printed
    printed.rendered = lambda charts, formats, options: dict.fromkeys(formats, b"figure")
    for study in Path().glob("study-*.toml"):
        calibrate.run(study, study.stem)
"""


@pytest.fixture(scope="module", params=RELEASES)
def written(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    table = beams(30, 10).assign(own=[0, 1, 2] * 10)
    table.to_csv(folder / "beams.csv", index=False)
    table.drop(columns="series").to_csv(folder / "no-series.csv", index=False)
    (folder / "leading.toml").write_text('expression = "c * fc_mpa^p * width_mm"\n[constants]\nc = 300\np = 0.5')
    for name, text in STUDIES.items():
        (folder / f"study-{name}.toml").write_text(text)
    run_in_release(request.param, folder, SAVES_RESULTS, json.dumps(FITS))
    return folder


@pytest.fixture
def old_store(written, own_store):
    shutil.copyfile(written / "old.duckdb", own_store)
    return Store()


def corrections_in(result):
    return {said.code for said in result.warnings if "corrected" in said.code or said.code == "check-other-ranking"}


@pytest.mark.slow
def test_each_calibration_repeats_or_names_its_correction(old_store):
    saved = old_store.calibrations()
    for record in saved.values():
        assert parse_record(json.dumps(record).encode(), "exported.json") == record
    repeats = {name: calibrate.repeat_calibration(name) for name in saved}
    named = {name: corrections_in(repeat) for name, repeat in repeats.items()}
    for name, repeat in repeats.items():
        has_moved = any(said.code.startswith("repeat-other") for said in repeat.warnings)
        assert named[name] if has_moved else repeat.findings[0].code == "repeat-same", name
    assert named["bias"] == named["two"] == set()
    assert named["series"] == {"corrected-series-interval"}
    assert "corrected-free-all" in named["all"]
    assert "corrected-search" in named["cap"]
    assert named["no-number"] == {"repeat-filter-corrected"}
    if saved["bias"]["version"] == "0.1.0":
        assert named["additive"] == {"corrected-additive"}
        assert named["formula"] == {"corrected-since-saved"}
    else:
        assert named["additive"] == named["formula"] == set()
        assert named["later-formula"] == {"corrected-since-saved"}


@pytest.mark.slow
def test_a_calibration_of_the_wrong_tests_says_so_at_each_use(old_store):
    def is_warned(result):
        return "saved-with-other-tests" in {warning.code for warning in result.warnings}

    warned = {name for name in old_store.calibrations() if is_warned(calibrate.describe_calibration(name))}
    assert warned == {"no-number"}
    assert is_warned(calibrate.validate(old_store.calibrations()["no-number"]["data"], "no-number"))


@pytest.mark.slow
def test_a_record_that_knew_the_corrections_gets_no_such_excuse(old_store):
    for name in ("series", "all", "cap"):
        old_store.put_calibration(
            name, old_store.calibrations()[name] | {"method_revision": len(METHODS)}, replace=True
        )
        repeat = calibrate.repeat_calibration(name)
        assert any(said.code.startswith("repeat-other") for said in repeat.warnings), name
        assert corrections_in(repeat) == set()


@pytest.mark.slow
def test_each_study_is_the_same_or_names_its_correction(written, old_store, monkeypatch):
    monkeypatch.setattr(printed, "render_formats", lambda charts, formats, options: dict.fromkeys(formats, b"figure"))
    studies = [name for name in STUDIES if (written / f"study-{name}").exists()]
    checks = {
        name: calibrate.run(written / f"study-{name}.toml", written / f"study-{name}", check=True) for name in studies
    }
    if old_store.calibrations()["bias"]["version"] == "0.1.0":
        assert not checks, "that release had no studies"
        return
    assert checks["same"].passed
    assert corrections_in(checks["same"]) == set()
    assert [said.values["model"] for said in checks["formula"].warnings if said.code == "check-corrected"] == [
        "jsce-2017"
    ]
    assert {"corrected-free-all", "corrected-series-interval"} & corrections_in(checks["fit"])
