"""Real processes: killed part-way, out of room, and side by side."""

import subprocess
import sys
import time
from pathlib import Path

import duckdb
import pytest

import calibrate
from calibrate.store.connection import store_error_for
from calibrate.store.store import Store
from tests.conftest import ROOT
from tests.members import beams

# Dies, with no chance to tidy up, once the old table is dropped and the new one written but not committed.
DIES_IN_THE_TRANSACTION = """
import os, sys
from calibrate.cli.main import main
from calibrate.store import layout
put = layout.put
layout.put = lambda *arguments: (put(*arguments), os._exit(9))
main(sys.argv[1:])
"""
# A limit on file size makes writes fail as they do on a full disk.
NO_ROOM = """
import resource, sys
from calibrate.cli.main import main
resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))
main(sys.argv[1:])
"""


def start(*arguments, script=None):
    program = ["-c", script] if script else ["-m", "calibrate"]
    return subprocess.Popen(
        [sys.executable, *program, *map(str, arguments)],
        cwd=ROOT,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    )


def finish(process):
    _, errors = process.communicate(timeout=240)
    return process.returncode, errors


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    for name, count in (("small", 20), ("large", 60_000)):
        beams(count, seed=count).to_csv(folder / f"{name}.csv", index=False)
    return folder


@pytest.fixture
def replace(cli, new_store, files):
    """The arguments that replace a stored dataset of 20 rows by one of 60,000."""
    assert cli("data", "import", files / "small.csv", "--name", "mine").code == 0
    return "data", "import", files / "large.csv", "--name", "mine", "--replace"


def stored_rows():
    listed = calibrate.list_datasets().set_index("name")["rows"]
    assert (listed["mine"], listed["psr-slabs"]) == (len(Store().load("mine").table), 34)
    return listed["mine"]


@pytest.mark.slow
def test_an_import_that_dies_before_its_commit_changes_nothing(replace):
    assert finish(start(*replace, script=DIES_IN_THE_TRANSACTION))[0] == 9
    assert stored_rows() == 20


@pytest.mark.slow
@pytest.mark.parametrize("delay", [0, 0.03])
def test_an_import_killed_while_it_writes_leaves_all_or_nothing(cli, replace, new_store, delay):
    log, process = new_store.with_name(new_store.name + ".wal"), start(*replace)
    while process.poll() is None and not log.exists():
        time.sleep(0.0005)
    time.sleep(delay)
    process.kill()
    finish(process)
    assert stored_rows() in (20, 60_000)
    assert (cli(*replace).code, stored_rows()) == (0, 60_000)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
def test_an_import_with_no_room_says_so_and_changes_nothing(replace):
    code, errors = finish(start(*replace, script=NO_ROOM))
    assert code == 2, errors
    assert "no room" in errors, errors
    assert "Traceback" not in errors, errors
    assert stored_rows() == 20


@pytest.mark.slow
def test_commands_side_by_side_on_a_new_store_all_succeed(new_store, files):
    running = [start("data", "import", files / "small.csv", "--name", f"mine-{i}") for i in range(3)]
    running.append(start("validate", "psr-slabs"))
    assert [finish(process)[0] for process in running] == [0] * 4
    assert [len(Store().load(f"mine-{i}").table) for i in range(3)] == [20] * 3


@pytest.mark.slow
def test_appends_side_by_side_lose_no_rows(replace, tmp_path):
    for i in range(3):
        beams(10, seed=i).assign(series=f"added {i}").to_csv(tmp_path / f"{i}.csv", index=False)
    running = [start("data", "import", tmp_path / f"{i}.csv", "--name", "mine", "--append") for i in range(3)]
    assert [finish(process)[0] for process in running] == [0] * 3
    assert stored_rows() == 50


@pytest.mark.slow
def test_a_command_says_when_another_program_keeps_the_store(new_store, monkeypatch):
    Store().datasets()
    monkeypatch.setenv("SHEARCAL_WAIT", "0.2")
    with duckdb.connect(new_store):
        code, errors = finish(start("data", "list"))
    assert code == 2
    assert "Another program is holding" in errors


LOCKED_ON_JAPANESE_WINDOWS = (
    'IO Error: Cannot open file "store.duckdb": プロセスはファイルにアクセスできません。\r\n\n'
    "File is already open in \npython.exe (PID 4242)"
)


@pytest.mark.parametrize(
    ("error", "advice"),
    [
        (duckdb.IOException(LOCKED_ON_JAPANESE_WINDOWS), "Another program is holding"),
        (UnicodeDecodeError("utf-8", LOCKED_ON_JAPANESE_WINDOWS.encode("cp932"), 43, 44, ""), "Another program"),
        (duckdb.NotImplementedException("Not implemented Error: Data type 'str' not recognized"), "Nothing shows"),
        (duckdb.IOException('IO Error: Cannot open file "corrupt-bars.duckdb": 不明なエラー'), "Nothing shows"),
        (duckdb.IOException("IO Error: Corrupt database file: computed checksum 1 does not match"), "move it away"),
    ],
)
def test_only_a_checksum_or_a_format_error_is_called_damage(error, advice):
    message = str(store_error_for(error, Path("corrupt-bars.duckdb")))
    assert advice in message
    assert ("move it away" in message) == (advice == "move it away")


@pytest.mark.slow
@pytest.mark.parametrize("setting", ["PANDERA_VALIDATION_ENABLED=False", "PANDERA_VALIDATION_DEPTH=SCHEMA_ONLY"])
def test_no_setting_of_pandera_lets_an_impossible_value_in(new_store, tmp_path, monkeypatch, setting):
    beams(3).assign(fc_mpa=-30).to_csv(tmp_path / "bad.csv", index=False)
    monkeypatch.setenv(*setting.split("="))
    code, errors = finish(start("data", "import", tmp_path / "bad.csv", "--name", "bad"))
    assert code == 2
    assert "fc_mpa" in errors
    assert "bad" not in set(calibrate.list_datasets()["name"])
