"""The command line as a promise: its JSON keys, its streams and its exit codes."""

import io
import os
import socket
import subprocess
import sys

import pandas as pd
import pytest

import calibrate
from calibrate.cli.serving import is_read_only
from scripts.command_reference import promised_keys
from tests.conftest import ROOT
from tests.members import beams

MESSY = ROOT / "tests/specimens/messy"


KEYS = promised_keys()
PUBLIC = ("nu-c", "proposals", "flexure", "deep-beams")
"""A line with one of these words needs a public database."""
CHANGED = ("data edit", "data history", "calibration")
"""A line that begins so needs a store with changes in it."""


@pytest.mark.parametrize("line", KEYS)
def test_the_json_keys_are_those_promised(cli, request, monkeypatch, line):
    monkeypatch.chdir(ROOT)
    if line.startswith(CHANGED):
        request.getfixturevalue("own_store")
        assert cli("fit", "psr-jsce", "--data", "psr-slabs", "--free", "bias", "--save", "mine").code == 0
        calibrate.exclude("psr-slabs", "specimen = 'No.1-3'", "A trial")
    public = any(name in line for name in PUBLIC)
    store = ["--db", request.getfixturevalue("public_store").path] if public else []
    found = cli(*store, *line.split(), "--format", "json").json
    tables = {"": found} if "" in KEYS[line] else found
    assert {name: set(rows[0]) for name, rows in tables.items()} == {
        name: set(keys) for name, keys in KEYS[line].items()
    }


def test_the_manual_has_the_keys_of_every_analysis():
    commands = "models data predict validate compare coverage design-values fit reliability study leaderboard reproduce"
    assert {line.split()[0] for line in KEYS} >= {*commands.split(), "design", "calibration"}


def test_json_is_unrounded_and_notes_stay_off_stdout(cli):
    run = cli("validate", "psr-slabs", "--model", "psr-jsce", "--set", "bias=2", "--format", "json")
    assert run.json[0]["mean"] == calibrate.validate("psr-slabs", "psr-jsce").summary.at[0, "mean"] / 2
    assert "Using 34 of the 34 rows" in run.err


def test_a_file_works_where_a_name_does_and_is_not_stored(cli):
    rows = cli("predict", MESSY / "japanese_cp932.csv", "--model", "arakawa-mean", "--format", "json").json
    assert {row["specimen"]: round(row["v_calc_kn"], 1) for row in rows} == {"007": 201.7, "1E2": 195.7, "NA": 2403.5}
    assert "imported" not in set(calibrate.list_datasets()["origin"])


@pytest.mark.parametrize(
    "name", ["clean.csv", "kgf_cm.csv", "us_units.csv", "semicolons_cp1252.csv", "merged_header.xlsx"]
)
def test_every_way_of_saving_the_three_beams_gives_their_capacities(cli, name):
    rows = cli("predict", MESSY / name, "--model", "arakawa-mean", "--format", "json").json
    assert [row["v_calc_kn"] for row in rows] == pytest.approx([201.7, 195.7, 2403.5], rel=1e-3)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("validate psr-slab", "Did you mean psr-slabs"),
        ("validate missing.csv", "missing.csv"),
        ("validate psr-slabs --model psr-jcse", "Did you mean psr-jsce"),
        ("validate slender-beams --model suzuki", "needs depth_mm"),
        ("validate psr-slabs --where fc_mpa<30 --where=depth_mm>600", "--where once"),
        ("validate psr-slabs --against series --figure a.svg", "does not hold numbers"),
        ("fit psr-jsce --data psr-slabs --free bias --bound bias=1e300:", "usual size"),
        ("validate psr-slabs --by seires", "Did you mean series"),
        ("validate psr-slabs --modes sheer", "Did you mean shear"),
        ("validate psr-slabs --set anchorage=5", "Did you mean anchorage_multiple"),
        ("validate psr-slabs --set bias=much", "takes a number"),
        ("validate psr-slabs --set bias", "NAME=VALUE"),
        ("validate psr-slabs --set bias=-1", "outside its bounds"),
        ("validate psr-slabs --table all", "no table 'all'"),
        ("validate psr-slabs --figure a.gif", ".svg, .pdf or .png"),
        ("fit psr-jsce --data psr-slabs --free bias --bound bias=1", "LOW:HIGH"),
        ("study nu-c --data psr-slabs", "is for circular specimens"),
        ("reproduce hoops", "psr, circular, suzuki"),
        ("data template round", "rectangular, circular, psr"),
        ("data fetch --from nowhere", "Cannot read"),
        ("data export psr-slabs nowhere/a.csv", "no folder nowhere"),
        ("--plugin nowhere.py models", "plugin"),
    ],
)
def test_bad_input_exits_2_with_its_cause_and_no_result(cli, line, cause):
    run = cli(*line.split())
    assert run.code == 2, run.err
    assert run.out == "", run.err
    assert cause in run.err, run.err


def test_users_text_stays_text_in_every_format(cli, tmp_path):
    names = ["=1+1", "[red]x[/red] <b>|*", "a_b & 50% \\input"]
    beams(3).assign(specimen=names).to_csv(tmp_path / "odd.csv", index=False)
    out = {
        form: cli("predict", tmp_path / "odd.csv", "-m", "arakawa-mean", "--format", form).out
        for form in ("table", "csv", "markdown", "latex")
    }
    assert all(name in out["table"] for name in names)
    assert pd.read_csv(io.StringIO(out["csv"])).at[0, "specimen"] == "'=1+1"
    assert r"\[red\]x\[/red\] \<b\>\|\*" in out["markdown"]
    assert r"a\_b \& 50\% \textbackslash{}input" in out["latex"]


@pytest.mark.slow
@pytest.mark.parametrize(("suffix", "start"), [("svg", b"<?xml"), ("pdf", b"%PDF"), ("png", b"\x89PNG")])
def test_a_figure_is_written_in_the_format_of_its_name(cli, tmp_path, suffix, start):
    assert cli("validate", "psr-slabs", "--figure", tmp_path / f"f.{suffix}").code == 0
    assert (tmp_path / f"f.{suffix}").read_bytes().startswith(start)


def separately(*arguments, **environment):
    return subprocess.run(
        [sys.executable, *arguments], cwd=ROOT, capture_output=True, env={**os.environ, **environment}, check=True
    )


@pytest.mark.slow
@pytest.mark.parametrize(("encoding", "gamma"), [("cp932", "γp"), ("ascii", "gammap")])
def test_a_console_that_is_not_utf8_gets_readable_text(encoding, gamma):
    assert gamma in separately("-m", "calibrate", "models", "psr-jsce", PYTHONIOENCODING=encoding).stdout.decode(
        encoding
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "unwanted"),
    [
        ("--help", ["numpy", "duckdb"]),
        ("validate psr-slabs", ["pandera", "statsmodels", "scipy.optimize", "matplotlib"]),
    ],
)
def test_a_command_imports_only_what_it_needs(line, unwanted):
    calibrate.list_datasets()
    log = separately("-X", "importtime", "-m", "calibrate", *line.split()).stderr.decode(errors="replace")
    imported = {row.rpartition("|")[2].strip() for row in log.splitlines()}
    assert "typer" in imported
    assert imported & set(unwanted) == set()


def test_the_version(cli):
    assert cli("--version").out == f"shearcal {calibrate.__version__}\n"


@pytest.mark.parametrize(
    ("host", "asked", "expected"),
    [
        ("127.0.0.1", None, False),
        ("::1", None, False),
        ("localhost", True, True),
        ("0.0.0.0", None, True),
        ("0.0.0.0", False, False),
    ],
)
def test_any_address_but_loopback_is_read_only_unless_the_user_says_otherwise(host, asked, expected):
    assert is_read_only(host, asked) is expected


def test_a_port_in_use_is_named(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        run = cli("dashboard", "--port", taken.getsockname()[1])
    assert run.code == 2, run.err
    assert "Choose another --port" in run.err


@pytest.mark.parametrize(
    ("model", "free", "heading"), [("docs/example/cube-root.toml", "c", "Start"), ("zsutty", "bias", "Published")]
)
def test_a_users_own_guess_is_not_headed_published(cli, own_store, monkeypatch, model, free, heading):
    monkeypatch.chdir(ROOT)
    fit = ["fit", model, "--data", "docs/example/beams.csv", "--free", free, "--save", "mine", "--replace"]
    for line in (fit, ["calibration", "show", "mine"], ["calibration", "repeat", "mine"]):
        assert heading in cli(*line, "--table", "constants", "--format", "markdown").out.splitlines()[0]
        assert "published" in cli(*line, "--table", "constants", "--format", "json").json[0]
