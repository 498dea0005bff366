"""A user's dataset that has the name of a public one, and the stores in which release 0.2.0 overwrote one."""

import shlex

import duckdb
import pytest

import calibrate
from calibrate.store.store import Store
from calibrate.views.text.bibliography import works_behind
from tests.store.formats import format_1


def store_with(path, name):
    """A store of release 0.1, in which the user's one beam has this name."""
    format_1(path)
    with duckdb.connect(path) as connection:
        connection.execute(f'ALTER TABLE "my-beams" RENAME TO "{name}"')
        connection.execute("UPDATE meta.datasets SET name = ? WHERE name = 'my-beams'", [name])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["Walls", "walls"])
def test_a_fetch_leaves_the_users_dataset_and_says_how_to_get_the_public_one(cli, new_store, shared, name):
    store_with(new_store, name)
    fetched = cli("data", "fetch", "walls", "--from", shared / "sources")
    assert fetched.code == 2
    assert "import it under another name" in " ".join(fetched.err.split())
    dataset = Store().load(name)
    assert list(dataset.table["specimen"]) == ["007"]
    assert [warning.code for warning in dataset.warnings] == ["name-of-public-dataset"]
    assert [work.note for work in works_behind(dataset, []) if work.key != "shearcal"] == ["Ours"]


@pytest.mark.slow
def test_a_query_gives_the_users_dataset_for_the_spelling_that_two_share(new_store, shared):
    store_with(new_store, "punching_slabs")
    calibrate.fetch("punching-slabs", folder=shared / "sources")
    counts = 'SELECT (SELECT count(*) FROM punching_slabs), (SELECT count(*) FROM "punching-slabs")'
    assert Store().query(counts, 60).to_numpy().tolist() == [[1, len(calibrate.load("punching-slabs"))]]


@pytest.fixture
def overwritten(new_store):
    """As release 0.2.0 left it: `Walls` is still listed, and its table is that of `walls`."""
    store_with(new_store, "Walls")
    Store().revision()
    with duckdb.connect(new_store) as connection:
        connection.execute(
            """
            DROP TABLE Walls;
            CREATE TABLE walls AS SELECT 'public' AS specimen;
            INSERT INTO meta.datasets SELECT * REPLACE ('walls' AS name, 'downloaded' AS origin, 'wall' AS kind)
            FROM meta.datasets WHERE name = 'Walls';
            """
        )


@pytest.mark.slow
def test_the_commands_in_the_warning_bring_an_overwritten_dataset_back(cli, overwritten, new_store, monkeypatch):
    monkeypatch.chdir(new_store.parent)
    assert "overwrote your dataset Walls" in cli("data", "list").err
    assert cli("data", "export", "Walls", "wrong.csv").code == 2
    (warning,) = Store().losses()
    for command in warning.split("`")[1::2]:
        assert cli(*shlex.split(command)[1:]).code == 0, command
        monkeypatch.setenv("SHEARCAL_DB", str(new_store))
    assert calibrate.load("my-Walls")[["specimen", "v_test_kn"]].to_numpy().tolist() == [["007", 310]]
    assert list(Store().load("walls").table["specimen"]) == ["public"]
    assert Store().losses() == []


@pytest.mark.slow
def test_without_a_backup_the_warning_names_the_file_that_was_imported(overwritten, new_store):
    new_store.with_name("own-format-1.duckdb").unlink()
    Store().remove("walls")
    assert [(said.code, said.values["files"]) for said in Store().losses()] == [("overwritten", "a.csv")]
