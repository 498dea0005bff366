from concurrent.futures import ThreadPoolExecutor
from random import Random

import duckdb
import pandas as pd
import pytest

import calibrate
from calibrate.store import access
from calibrate.store.layout import FORMAT_VERSION
from calibrate.store.store import Store
from tests.conftest import ROOT
from tests.store.formats import BUILDERS

CLEAN = ROOT / "tests/specimens/messy/clean.csv"


def test_the_store_builds_itself_and_lists_what_is_still_to_download(cli, new_store):
    rows = {row["name"]: row["rows"] for row in cli("data", "list", "--format", "json").json}
    assert (rows["psr-slabs"], rows["slender-beams"], rows["deep-beams"]) == (34, 393, None)
    assert [path.name for path in new_store.parent.iterdir()] == [new_store.name]


def test_any_duckdb_client_finds_typed_columns_and_the_credit(new_store):
    Store().datasets()
    with duckdb.connect(new_store, read_only=True) as connection:
        types = dict(connection.execute('SELECT column_name, column_type FROM (DESCRIBE "psr-slabs")').fetchall())
        (credit,) = connection.execute("SELECT credit FROM meta.datasets WHERE name = 'psr-slabs'").fetchone()
    assert (types["specimen"], types["fc_mpa"]) == ("VARCHAR", "DOUBLE")
    assert "Takaine and Okayasu" in credit


@pytest.mark.slow
@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_every_format_opens_whole_and_only_bundled_data_is_refreshed(new_store, version):
    BUILDERS[version](new_store)
    mine = calibrate.load("my-beams")
    assert mine.loc[0, ["specimen", "Prüfer"]].tolist() == ["007", "試験所"]
    with pytest.warns(UserWarning, match="mine was saved with"):
        assert calibrate.predict(mine, "mine").at[0, "v_calc_kn"] == pytest.approx(1.5 * 201.7, abs=0.1)
    assert list(calibrate.list_calibrations()["name"]) == ["mine"]
    assert len(calibrate.load("psr-slabs")) == 34


@pytest.mark.slow
def test_a_history_of_format_2_can_be_undone(new_store):
    BUILDERS[2](new_store)
    for expected in (["007", 72.5], ["earlier", 27.5]):
        calibrate.undo("my-beams")
        assert calibrate.load("my-beams").loc[0, ["specimen", "fc_mpa"]].tolist() == expected


def newer(path):
    Store(path).datasets()
    with duckdb.connect(path) as connection:
        connection.execute("UPDATE meta.format SET version = 99")


def foreign(path):
    with duckdb.connect(path) as connection:
        connection.execute("CREATE TABLE notes AS SELECT 1")


def spoilt(change):
    def spoil(path):
        Store(path).datasets()
        path.write_bytes(change(path.read_bytes()))

    return spoil


@pytest.mark.parametrize(
    ("make", "advice"),
    [
        (newer, "Upgrade shearcal"),
        (foreign, "not a shearcal store"),
        (spoilt(lambda content: b""), "backup"),
        (spoilt(lambda content: b"a,b\n1,2\n" * 2000), "backup"),
        (spoilt(lambda content: content[: len(content) // 2]), "backup"),
        (spoilt(lambda content: content[:-200_000] + Random(0).randbytes(200_000)), "backup"),
    ],
)
def test_a_newer_or_damaged_store_is_refused_untouched(cli, new_store, make, advice):
    make(new_store)
    before = new_store.read_bytes()
    run = cli("data", "import", CLEAN, "--name", "mine")
    assert run.code == 2, run.err
    assert advice in run.err, run.err
    assert new_store.read_bytes() == before


@pytest.mark.slow
def test_import_is_new_unless_it_appends_or_replaces(cli, new_store, tmp_path):
    assert cli("data", "import", CLEAN, "--name", "mine").code == 0
    more = tmp_path / "more.csv"
    pd.read_csv(CLEAN, dtype=str).assign(specimen=["a", "b", "c"], lab="X").to_csv(more, index=False)
    for arguments, cause in (
        ((CLEAN, "--name", "mine"), "exists already"),
        ((CLEAN, "--name", "mine", "--append"), "007"),
        ((CLEAN, "--name", "other", "--append"), "no dataset 'other'"),
        ((CLEAN, "--name", "psr_slabs", "--replace"), "taken by psr-slabs"),
        ((CLEAN, "--name", "deep-beams"), "taken"),
        ((CLEAN, "--name", "MINE"), "taken by mine"),
        ((CLEAN, "--name", 'x"; DROP'), "cannot be a name"),
    ):
        run = cli("data", "import", *arguments)
        assert run.code == 2, run.err
        assert cause in run.err, run.err
    appended = cli("data", "import", more, "--name", "mine", "--append")
    assert "seem to be in mine already" in appended.err
    assert list(calibrate.load("mine")["specimen"]) == ["007", "1E2", "NA", "a", "b", "c"]
    cli("data", "import", more, "--name", "mine", "--replace")
    assert list(calibrate.load("mine")["lab"]) == ["X"] * 3


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".parquet"])
@pytest.mark.parametrize("name", ["psr-slabs", "circular-columns", "deep-beams"])
def test_export_then_import_gives_the_same_table(cli, public_store, new_store, tmp_path, name, suffix):
    file = tmp_path / f"out{suffix}"
    assert cli("data", "export", name, file, "--db", public_store.path).code == 0
    assert cli("data", "import", file, "--name", "again").code == 0
    pd.testing.assert_frame_equal(Store().load("again").table, public_store.load(name).table, rtol=1e-14)


@pytest.mark.slow
def test_only_a_users_own_or_a_downloaded_dataset_can_be_removed(cli, new_store):
    cli("data", "import", CLEAN, "--name", "mine")
    assert (cli("data", "remove", "mine").code, cli("data", "remove", "psr-slabs").code) == (0, 2)
    assert "mine" not in set(calibrate.list_datasets()["name"])


@pytest.mark.slow
def test_a_backup_is_a_whole_store_and_overwrites_nothing(cli, new_store, tmp_path):
    cli("data", "import", CLEAN, "--name", "mine")
    cli("fit", "psr-jsce", "--data", "psr-slabs", "--free", "bias", "--save", "kept")
    copy = tmp_path / "copy's.duckdb"
    assert (cli("data", "backup", copy).code, cli("data", "backup", copy).code) == (0, 2)
    assert Store(copy).revision() == Store().revision()
    assert len(Store(copy).load("mine").table) == 3
    assert cli("report", "-o", new_store).code == 2


@pytest.mark.slow
def test_threads_each_get_their_own_result(new_store):
    names = ["psr-slabs", "slender-beams"] * 8
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(lambda name: len(Store().load(name).table), names)) == [34, 393] * 8


@pytest.mark.slow
def test_a_files_warnings_and_credit_stay_with_the_dataset(cli, new_store, tmp_path):
    table = (
        pd.read_csv(CLEAN, dtype=str, na_filter=False).drop(columns=["rho_web", "fyw_mpa"]).assign(Stirrups="D6@150")
    )
    table.to_csv(tmp_path / "odd.csv", index=False)
    for flags in (["--credit", "Our laboratory"], ["--replace"]):
        assert cli("data", "import", tmp_path / "odd.csv", "--name", "mine", *flags).code == 0
    assert all("Stirrups" in cli(verb, "mine", "--model", "arakawa-mean").err for verb in ("predict", "validate"))
    assert Store().load("mine").credit == "Our laboratory"


def test_export_overwrites_no_file_unasked_and_says_which_modes_count(cli, public_store, tmp_path):
    (tmp_path / "mine.csv").write_text("my only copy")
    line = "data", "export", "rectangular-columns", tmp_path / "mine.csv", "--db", public_store.path
    assert (cli(*line).code, (tmp_path / "mine.csv").read_text()) == (2, "my only copy")
    assert "--modes shear" in cli(*line, "--replace").err


def test_the_state_of_the_file_is_trusted_only_once_no_write_can_share_its_time(new_store, monkeypatch):
    Store().revision()
    new_store.touch()
    assert access.file_state(new_store) is None
    monkeypatch.setattr(access, "_COARSEST_CLOCK", -1)
    before = access.file_state(new_store)
    Store().load("psr-slabs")
    assert access.file_state(new_store) == before is not None
    calibrate.exclude("psr-slabs", "specimen = 'No.4'", "a trial")
    assert access.file_state(new_store) != before
