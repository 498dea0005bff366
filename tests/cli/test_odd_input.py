"""Odd files, places and arguments get advice that works."""

import duckdb
import pytest

import calibrate
from calibrate.errors import InputError
from calibrate.store.store import Store

HUGE = "9" * 400
FORMULA = 'kind = "rectangular"\nexpression = "k * sqrt(fc) * b * d"\n[constants]\n'


@pytest.mark.parametrize(
    ("name", "text", "line"),
    [
        ("f.toml", f"{FORMULA}k = {HUGE}", "validate psr-slabs -m FILE"),
        ("f.toml", f"{FORMULA}k = 0x{'f' * 5000}", "validate psr-slabs -m FILE"),
        ("s.toml", f'data = "psr-slabs"\n[[fit]]\nbounds = {{ bias = [0, {HUGE}] }}', "run FILE"),
        ("v.toml", f"[fc_mpa]\ncov = {HUGE}", "reliability psr-jsce --data psr-slabs --variables FILE"),
        ("c.json", f'{{"format": 1, "values": {{"bias": -{HUGE}}}}}', "calibration import FILE"),
    ],
    ids=["formula", "hexadecimal", "study", "variables", "calibration"],
)
def test_a_whole_number_that_no_float_holds_is_refused(cli, tmp_path, name, text, line):
    (tmp_path / name).write_text(text)
    run = cli(*(tmp_path / name if word == "FILE" else word for word in line.split()))
    assert run.code == 2
    assert "is too large" in run.err


def test_such_a_number_in_a_table_is_a_fault_of_its_cell(tmp_path):
    beam = '"width_mm": 200, "effective_depth_mm": 300, "shear_span_mm": 900, "rho_tension": 0.01'
    (tmp_path / "t.json").write_text(f'[{{{beam}, "fc_mpa": {HUGE}}}]')
    with pytest.raises(InputError, match="not a finite number"):
        calibrate.load(tmp_path / "t.json")


def test_windows_does_not_expand_an_argument(cli, monkeypatch):
    given = {}

    def app(arguments, **options):
        given.update(options)
        raise SystemExit

    monkeypatch.setattr("calibrate.cli.main._app_for", lambda arguments: app)
    cli("data", "list")
    assert given["windows_expand_args"] is False


def test_a_store_in_a_folder_with_a_question_mark_names_that_folder(tmp_path):
    with pytest.raises(InputError, match=r"cannot write in .*why\?, since its name"):
        Store(tmp_path / "why?" / "store.duckdb").revision()


def test_a_store_that_this_program_holds_says_so(own_store):
    calibrate.backup(own_store.with_name("held.duckdb"))
    held = Store(own_store.with_name("held.duckdb"))
    with duckdb.connect(held.path), pytest.raises(InputError, match="its own DuckDB connection"):
        held.revision()
