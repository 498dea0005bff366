import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from calibrate.errors import InputError
from calibrate.store import sql
from calibrate.store.store import Store


def test_a_query_finds_a_dataset_under_either_spelling(cli):
    statement = 'SELECT count(*) AS n, max(a.fc_mpa) AS fc FROM psr_slabs a JOIN "psr-slabs" USING (specimen)'
    assert cli("data", "query", statement, "--format", "json").json == [{"n": 34, "fc": 63.1}]


def test_a_list_in_a_result_is_strict_json_too(cli):
    assert cli("data", "query", "SELECT [1, 'nan'::DOUBLE] AS x", "--format", "json").json == [{"x": [1, None]}]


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


@pytest.mark.parametrize(
    ("where", "cause"),
    [
        ("fc > 30", "Did you mean fc_mpa"),
        ("fc_mpa >", "cannot be run"),
        ("fc_mpa", "not a condition"),
        ("fc_mpa > 500", "No row"),
        ("true; DROP TABLE x", "cannot be run"),
        ("true) FROM specimens --", "cannot be run"),
        ("EXISTS (FROM read_text('pyproject.toml'))", "cannot read or write files"),
    ],
)
def test_a_bad_filter_names_its_cause(cli, where, cause):
    run = cli("validate", "psr-slabs", "--where", where)
    assert (run.code, run.out, cause in run.err) == (2, "", True), run.err


def test_a_filter_that_never_ends_is_stopped(monkeypatch):
    monkeypatch.setattr(sql, "_FILTER_SECONDS", 0.2)
    with pytest.raises(InputError, match="too long"):
        sql.matching(pd.DataFrame({"x": [1.0]}), "x > (SELECT sum(hash(range)) FROM range(10000000000000))")


@given(st.text(st.characters(codec="utf-8", exclude_characters="\0"), min_size=1), st.floats(-1e6, 1e6))
def test_built_conditions_keep_any_name_as_text_and_any_number_whole(name, number):
    table = pd.DataFrame({'the "name"': [name, name + "x", None], "x": [number, number, number]})
    where = sql.both(sql.one_of('the "name"', [name]), sql.between("x", number, number))
    assert list(sql.matching(table, where)) == [True, False, False]
