"""A store that release 0.1 really wrote: upgraded, killed part-way, and on a read-only disk."""

import io
import json
import os
import shutil
import subprocess
import sys
import tarfile

import duckdb
import pandas as pd
import pytest

import calibrate
from calibrate.store.store import Store
from tests.conftest import ROOT
from tests.members import beams
from tests.store.formats import format_1
from tests.store.releases import run_in_release
from tests.store.test_durability import DIES_IN_THE_TRANSACTION, finish, start

RELEASE = "42e7fc2"
FILLS_A_STORE = """
import sys
import calibrate
from calibrate.cli.main import app
assert calibrate.__version__ == "0.1.0"

def run(line):
    app(line.split(), standalone_mode=False)

calibrate.fetch(folder=sys.argv[1])
calibrate.load("psr-slabs")[:12].to_csv("slabs.csv", index=False)
calibrate.load("circular-columns")[:60].to_csv("columns.csv", index=False)
for name in ("beams", "slabs", "columns"):
    run(f"data import {name}.csv --name my-{name} --credit Us")
run("fit zsutty --data slender-beams --free bias --save on-slender")
run("fit okamura-higai --data slender-beams --free bias --where fc_mpa<40 --save on-some")
run("fit arakawa-mean --data my-beams --free bias,hoop_factor --save on-mine")
run("fit circular-direct --data circular-columns --free bias --save on-columns")
run("fit psr-jsce --data psr-slabs --free bias --save on-slabs")
run("fit mc-2010 --data deep-beams --free bias --save on-corrected")
"""


@pytest.fixture(scope="module")
def released(shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    archive = shutil.which("git") and subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True).stdout
    if not archive:
        pytest.skip(f"needs a git clone whose history has {RELEASE}")
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    beams().assign(**{"Prüfer": "試験所", "cyclic": [True, None] * 30}).to_csv(folder / "beams.csv", index=False)
    environment = os.environ | {"SHEARCAL_DB": str(folder / "old.duckdb")}
    line = [sys.executable, "-c", FILLS_A_STORE, str(shared / "sources")]
    subprocess.run(line, cwd=folder, env=environment, check=True, stdout=subprocess.DEVNULL)
    return folder / "old.duckdb"


def contents(path):
    with duckdb.connect(path, read_only=True) as connection:
        kept = "name, kind, origin, rows, credit, files, checksums, corrections, default_modes, warnings"
        facts = connection.execute(f"SELECT {kept} FROM meta.datasets WHERE origin <> 'bundled' ORDER BY 1").fetchall()
        tables = {name: connection.execute(f'FROM "{name}"').fetchall() for name, *_ in facts}
        records = connection.execute("FROM meta.calibrations ORDER BY 1").fetchall()
        return connection.execute("FROM meta.format").fetchone()[0], facts, tables, records


@pytest.mark.slow
def test_it_opens_whole_after_one_backup(released, new_store):
    shutil.copyfile(released, new_store)
    version, *before = contents(released)
    assert (version, len(before[1])) == (1, 6)
    assert calibrate.load("slender-beams")["series"].nunique() == 45
    assert contents(new_store) == (3, *before)
    calibrate.exclude("my-slabs", "specimen = 'No.3'", "a trial")
    (backup,) = set(new_store.parent.glob("*.duckdb")) - {new_store}
    assert (backup.name, contents(backup)) == ("own-format-1.duckdb", (1, *before))


CURATES = """
import calibrate
slabs = calibrate.load("psr-slabs")
for count, options in ((10, {"credit": "Us"}), (12, {"replace": True})):
    slabs[:count].to_csv("slabs.csv", index=False)
    calibrate.import_dataset("slabs.csv", "mine", **options)
calibrate.edit("mine", "specimen = 'No.3'", {"fc_mpa": 30}, "A slip")
calibrate.exclude("psr-slabs", "specimen = 'No.4'", "Doubtful")
calibrate.save_calibration(calibrate.fit("psr-jsce", "mine", "bias"), "my-fit")
"""


@pytest.mark.slow
def test_a_store_of_format_2_opens_whole_and_its_history_can_be_shared_and_undone(new_store, tmp_path):
    run_in_release("c949e6c", tmp_path, CURATES)
    version, *before = contents(shutil.move(tmp_path / "old.duckdb", new_store))
    assert list(calibrate.history("psr-slabs").changes["reason"].dropna())[-1] == "Doubtful"
    assert (version, contents(new_store)) == (2, (3, *before))
    assert contents(new_store.with_name("own-format-2.duckdb")) == (2, *before)
    calibrate.label_dataset("mine", licence="CC0-1.0")
    calibrate.export_dataset("mine", tmp_path / "mine.zip")
    calibrate.import_dataset(tmp_path / "mine.zip", "copy")
    assert list(calibrate.history("copy").changes["action"]) == ["import", "replace", "edit", "restore"]
    calibrate.undo("mine")
    calibrate.undo("mine")
    assert (len(calibrate.load("mine")), calibrate.load("mine").attrs["credit"]) == (10, "Us")


@pytest.mark.slow
def test_its_calibrations_repeat_or_name_the_correction(cli, released, new_store):
    shutil.copyfile(released, new_store)
    calibrate.edit("my-beams", "true", {"fc_mpa": 30}, "a later change")
    for name in ("on-slender", "on-some", "on-mine", "on-columns", "on-slabs"):
        repeated, saved = calibrate.repeat_calibration(name), calibrate.describe_calibration(name)
        assert repeated.findings[0].code == "repeat-same", name
        pd.testing.assert_series_equal(repeated.statistics["cov"], saved.statistics["cov"], rtol=1e-5)
    assert "mc-2010 was corrected" in cli("calibration", "repeat", "on-corrected").err
    marked = calibrate.list_calibrations().query("data_changed")["name"]
    assert list(marked) == ["on-mine", "on-slender", "on-some"]


@pytest.mark.slow
def test_its_exported_calibration_of_the_slender_beams_repeats_in_a_new_store(released, new_store, tmp_path):
    (tmp_path / "old.json").write_text(dict(contents(released)[3])["on-slender"], encoding="utf-8")
    calibrate.import_calibration(tmp_path / "old.json")
    assert calibrate.repeat_calibration("on-slender").findings[0].code == "repeat-same"


@pytest.mark.slow
def test_an_upgrade_that_dies_before_its_commit_changes_nothing(new_store):
    format_1(new_store)
    before = contents(new_store)
    assert finish(start("data", "list", script=DIES_IN_THE_TRANSACTION))[0] == 9
    assert contents(new_store) == before
    assert [finish(process)[0] for process in [start("data", "list") for _ in range(3)]] == [0, 0, 0]
    assert contents(new_store) == (3, *before[1:])


@pytest.mark.slow
def test_an_edit_that_dies_before_its_commit_changes_nothing(new_store):
    before = Store().revision()
    line = "data", "edit", "psr-slabs", "--where", "true", "--set", "fc_mpa=30", "--reason", "a trial"
    assert finish(start(*line, script=DIES_IN_THE_TRANSACTION))[0] == 9
    assert (Store().revision(), len(calibrate.history("psr-slabs").changes)) == (before, 0)


@pytest.mark.slow
def test_edits_side_by_side_are_all_kept(new_store):
    Store().revision()
    lines = [("data", "exclude", "psr-slabs", "--where", f"specimen = 'No.{n}'", "--reason", n) for n in (3, 4, 5)]
    assert [finish(process)[0] for process in [start(*line) for line in lines]] == [0, 0, 0]
    assert list(Store().load("psr-slabs").table["exclusion_reason"].dropna()) == ["3", "4", "5"]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs a folder that cannot be written")
@pytest.mark.parametrize("is_file_writable", [False, True])
def test_an_old_store_on_a_read_only_disk_opens_for_reading(new_store, is_file_writable):
    # Root may write anywhere, until it gives up that right.
    as_user = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    if as_user and not (shutil.which("setpriv") and subprocess.run([*as_user, "true"]).returncode == 0):
        pytest.skip("needs a user other than root, or setpriv")

    def run(*words):
        line = [*as_user, sys.executable, "-m", "calibrate", *words]
        return subprocess.run(line, cwd=ROOT, capture_output=True, encoding="utf-8")

    format_1(new_store)
    before = new_store.read_bytes()
    new_store.chmod(0o644 if is_file_writable else 0o444)
    new_store.parent.chmod(0o555)
    try:
        rows = json.loads(run("predict", "my-beams", "-m", "mine", "--format", "json").stdout)
        refused = run("data", "exclude", "my-beams", "--where", "true", "--reason", "a trial")
    finally:
        new_store.parent.chmod(0o755)
    assert rows[0]["v_calc_kn"] == pytest.approx(1.5 * 201.7, abs=0.1)
    assert refused.returncode == 2
    assert "Cannot open" in refused.stderr
    assert new_store.read_bytes() == before
