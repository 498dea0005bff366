import signal
import subprocess
import sys
import time

import pandas as pd
import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

from calibrate.errors import InputError
from calibrate.store.queries import sql
from calibrate.store.queries.filter_parts import joined
from calibrate.store.store import Store
from tests.conftest import FAULTS, ROOT


@pytest.mark.slow
def test_a_query_finds_a_dataset_under_either_spelling(cli):
    statement = 'SELECT count(*) AS n, max(a.fc_mpa) AS fc FROM psr_slabs a JOIN "psr-slabs" USING (specimen)'
    assert cli("data", "query", statement, "--format", "json").json == [{"n": 34, "fc": 63.1}]


@pytest.mark.slow
def test_a_list_in_a_result_is_strict_json_too(cli):
    assert cli("data", "query", "SELECT [1, 'nan'::DOUBLE] AS x", "--format", "json").json == [{"x": [1, None]}]


@pytest.mark.slow
@pytest.mark.parametrize(
    "statement",
    [
        "DROP TABLE psr_slabs",
        "DELETE FROM psr_slabs",
        "SELECT 1; DROP TABLE psr_slabs",
        "COPY psr_slabs TO '{new}'",
        "ATTACH '{new}' AS other",
        "SELECT * FROM read_csv('{secret}')",
        "SELECT * FROM '{secret}'",
        "SELECT * FROM read_blob('{store}')",
        "SELECT * FROM glob('{folder}/*')",
        "SET enable_external_access = true",
        "",
    ],
)
def test_a_query_neither_changes_the_store_nor_reaches_files(cli, tmp_path, statement):
    store = Store()
    before = store.revision(), store.path.read_bytes()
    (tmp_path / "secret.csv").write_text("word\nhidden\n")
    places = {"new": tmp_path / "new.csv", "secret": tmp_path / "secret.csv", "store": store.path, "folder": tmp_path}
    run = cli("data", "query", statement.format(**places))
    assert (run.code, run.out) == (2, "")
    assert (store.revision(), store.path.read_bytes()) == before
    assert not places["new"].exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("where", "cause"),
    [
        ("fc_mp > 30", "Did you mean fc_mpa"),
        ("fc_mpa >", "cannot be run"),
        ("fc_mpa", "not a condition"),
        ("fc_mpa > 500", "No row"),
        ("fc_mpa < 40 effective_depth_mm", "cannot be run"),
        ("fc_mpa < 40 AS low", "cannot be run"),
        ("fc_mpa < 40 FROM specimens WHERE depth_mm > 600", "cannot be run"),
        ("fc_mpa < 40, depth_mm > 600", "cannot be run"),
        ("fc_mpa < 40) OR (true", "cannot be run"),
        ("true; DROP TABLE x", "cannot be run"),
        ("true) FROM specimens --", "cannot be run"),
        ("EXISTS (FROM read_text('pyproject.toml'))", "cannot read or write files"),
    ],
)
def test_a_bad_filter_names_its_cause(cli, where, cause):
    run = cli("validate", "psr-slabs", "--where", where)
    assert run.code == 2, run.err
    assert run.out == "", run.err
    assert cause in run.err, run.err


@pytest.mark.slow
def test_a_filter_that_never_ends_is_stopped(monkeypatch):
    monkeypatch.setattr(sql, "_FILTER_SECONDS", 2)
    with pytest.raises(InputError, match="too long"):
        sql.matching(pd.DataFrame({"x": [1.0]}), "x > (SELECT sum(hash(range)) FROM range(10000000000000))")


@given(st.text(st.characters(codec="utf-8", exclude_characters="\0"), min_size=1), st.floats(-1e6, 1e6))
def test_built_conditions_keep_any_name_as_text_and_any_number_whole(name, number):
    table = pd.DataFrame({'the "name"': [name, name + "x", None], "x": [number, number, number]})
    where = joined([sql.one_of('the "name"', [name]), sql.between("x", number, number)])
    assert list(sql.matching(table, where)) == [True, False, False]


@pytest.mark.slow
@pytest.mark.parametrize("where", ["fc_mpa < 40 -- a remark", "fc_mpa < 40;", "sqrt(fc_mpa) < sqrt(40)"])
def test_a_filter_may_have_functions_and_remarks(where):
    slabs = Store().load("psr-slabs").table
    assert list(sql.matching(slabs, where)) == list(slabs["fc_mpa"] < 40)


def test_a_filter_does_not_take_one_column_for_its_twin_in_another_case(cli):
    def filtered(where):
        return cli("predict", FAULTS / "case_twins.csv", "-m", "arakawa-mean", "--where", where, "--format", "json")

    refused = filtered('"Vcr" < 100')
    assert refused.code == 2
    assert '"Vcr #2"' in refused.err
    assert [row["specimen"] for row in filtered('"Vcr #2" < 100').json] == ["S1"]
    assert [row["specimen"] for row in filtered("vcr < 1.15").json] == ["S2"]


def started(*arguments):
    Store().revision()
    line = [sys.executable, "-m", "calibrate", *arguments]
    # Tests that run in the background inherit a SIGINT that is ignored.
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return psutil.Popen(line, cwd=ROOT, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    finally:
        signal.signal(signal.SIGINT, earlier)


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [
        ("validate", "slender-beams", "--where", "length(repeat(specimen, 5000000)) > 0"),
        ("data", "query", "SELECT * FROM slender_beams a, slender_beams b, slender_beams c"),
    ],
)
def test_sql_that_would_take_all_the_memory_is_refused_early(arguments):
    process, peak = started(*arguments), 0
    while process.poll() is None:
        try:
            peak = max(peak, sum(member.memory_info().rss for member in [process, *process.children()]))
        except psutil.NoSuchProcess:
            continue
        time.sleep(0.01)
    assert process.returncode == 2
    assert "too much memory" in process.stderr.read()
    assert peak < 1.5e9


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_query_that_never_ends_stops_with_its_command(stop):
    process = started("data", "query", "SELECT sum(hash(range)) FROM range(10000000000000)", "--seconds", "600")
    while not (process.children() and process.children()[0].cpu_times().user > 2):
        assert process.poll() is None
        time.sleep(0.05)
    process.send_signal(stop)
    # The worker shares the pipe, so it closes only when both have ended.
    assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode != 0
