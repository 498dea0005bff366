"""Every earlier table can be had again, and a public dataset keeps its changes."""

import itertools
from contextlib import suppress
from dataclasses import replace

import duckdb
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import calibrate
from calibrate.store import bundled
from calibrate.store.store import Store
from tests.members import BEAM, beams

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
NAMES = (f"trial-{number}" for number in itertools.count())

ROWS = st.sampled_from(["specimen = 'B1'", "series = 'S0'", "fc_mpa > 40", "true", "series IS NULL"])
VALUES = st.fixed_dictionaries(
    {},
    optional={
        "fc_mpa": st.floats(15, 90),
        "aggregate_mm": st.none() | st.floats(5, 30),
        "note": st.text(st.characters(codec="utf-8", min_codepoint=1), max_size=5),
        "series": st.sampled_from(["S0", "other", None]),
        "count": st.sampled_from([None, 7, 2.5]),
        "cyclic": st.sampled_from([None, True]),
    },
)
STEPS = st.one_of(
    st.tuples(st.just("edit"), ROWS, VALUES),
    st.tuples(st.sampled_from(["exclude", "include"]), ROWS),
    st.tuples(st.sampled_from(["add", "replace", "append", "remove", "new", "undo"])),
)


def take(step, name, folder, number):
    beams(3, seed=number).assign(series=f"added {number}").to_csv(file := folder / "other.csv", index=False)
    match step:
        case ("edit", where, values):
            calibrate.edit(name, where, values, "why")
        case ("exclude" | "include" as verb, where):
            getattr(calibrate, verb)(name, where, "why")
        case ("add",):
            calibrate.add_test(name, {**BEAM, "specimen": f"added {number}"}, "why")
        case ("remove",):
            calibrate.remove_dataset(name)
        case (mode,):
            calibrate.import_dataset(file, name, replace=mode == "replace", append=mode == "append")


def state(name):
    with suppress(calibrate.InputError):
        return Store().load(name)


def assert_same(found, expected):
    assert (found is None) == (expected is None)
    if expected:
        pd.testing.assert_frame_equal(found.table, expected.table, check_exact=True)
        assert (found.revision, found.warnings, found.credit) == (expected.revision, expected.warnings, expected.credit)


@pytest.mark.slow
@settings(max_examples=15)
@given(steps=st.lists(STEPS, min_size=4, max_size=9))
def test_random_changes_are_undone_one_by_one_and_every_revision_can_be_loaded(own_store, tmp_path, steps):
    name = next(NAMES)
    beams(6, series=2).assign(count=range(6), cyclic=False).to_csv(tmp_path / "first.csv", index=False)
    calibrate.import_dataset(tmp_path / "first.csv", name, credit="Us")
    stack, seen = [state(name)], []
    for number, step in enumerate(steps):
        try:
            if step == ("undo",):
                calibrate.undo(name)
                stack.pop()
            else:
                take(step, name, tmp_path, number)
                stack.append(state(name))
        except calibrate.InputError:
            pass
        assert_same(state(name), stack[-1])
        seen.append(stack[-1])
    for earlier in reversed(stack[:-1]):
        calibrate.undo(name)
        assert_same(state(name), earlier)
    with pytest.raises(calibrate.InputError, match="no change to undo"):
        calibrate.undo(name)
    for earlier in filter(None, seen):
        pd.testing.assert_frame_equal(
            Store().load_revision(name, earlier.revision).table, earlier.table, check_exact=True
        )


def past_tables(path):
    with duckdb.connect(path, read_only=True) as connection:
        return connection.execute("SELECT count(*) FROM duckdb_tables() WHERE schema_name = 'past'").fetchone()[0]


@pytest.mark.slow
def test_an_edit_keeps_no_copy_and_a_purge_leaves_only_the_changes_in_force(cli, own_store, tmp_path):
    beams().to_csv(file := tmp_path / "mine.csv", index=False)
    calibrate.import_dataset(file, "mine")
    calibrate.edit("mine", "specimen = 'B1'", {"fc_mpa": 30}, "first")
    assert past_tables(own_store) == 0
    calibrate.import_dataset(file, "mine", replace=True)
    calibrate.edit("mine", "specimen = 'B2'", {"fc_mpa": 30}, "second")
    assert (past_tables(own_store), cli("data", "purge", "mine").code, past_tables(own_store)) == (1, 0, 0)
    assert list(calibrate.history("mine").changes["reason"]) == ["second"]
    calibrate.remove_dataset("mine")
    assert "undo` brings it back" in cli("validate", "mine").err
    calibrate.purge("mine")
    assert (past_tables(own_store), cli("data", "undo", "mine").code) == (0, 2)
    assert calibrate.query("SELECT count(*) AS n FROM meta.cells").at[0, "n"] == 0


@pytest.mark.slow
def test_a_removal_is_not_undone_over_another_dataset(own_store, tmp_path):
    beams(3).to_csv(file := tmp_path / "mine.csv", index=False)
    calibrate.import_dataset(file, "mine")
    calibrate.remove_dataset("mine")
    calibrate.import_dataset(file, "MINE")
    with pytest.raises(calibrate.InputError, match="taken by MINE"):
        calibrate.undo("mine")


@pytest.mark.slow
def test_changes_outlast_a_refresh_and_those_that_cannot_are_reported(own_store):
    name = "psr-slabs"
    depth = calibrate.load(name).at[4, "depth_mm"]
    calibrate.exclude(name, "specimen IN ('No.3', 'No.4')", "doubtful")
    calibrate.edit(name, "specimen IN ('No.5', 'No.6')", {"fc_mpa": 33}, "Table 2")
    calibrate.edit(name, "specimen = 'No.7'", {"effective_depth_mm": depth - 5}, "Table 2")
    calibrate.add_test(name, {**calibrate.load(name).iloc[5].dropna(), "specimen": "new"}, "our own")
    entry = bundled.entry(name)
    table = entry.dataset.table.set_index("specimen").drop("No.3").assign(series="regrouped")
    table.loc["No.6", "fc_mpa"] = 25
    table.loc["No.7", "depth_mm"] = depth - 10
    Store().put(replace(entry, dataset=replace(entry.dataset, table=table.iloc[::-1].reset_index())))

    dataset = Store().load(name)
    now = dataset.table.set_index("specimen")
    assert now["exclusion_reason"].dropna().to_dict() == {"No.4": "doubtful"}
    assert (now.at["No.5", "fc_mpa"], now.at["No.6", "fc_mpa"], now.index[-1]) == (33, 25, "new")
    assert now.at["No.7", "effective_depth_mm"] < depth - 10
    (lost,) = [warning for warning in dataset.warnings if warning.code == "changes-lost"]
    assert [f"No.{number} " in lost for number in range(3, 8)] == [True, False, False, True, True]
    assert list(calibrate.history(name).changes["status"]).count("not applied") == 3
    for _ in range(4):
        calibrate.undo(name)
    assert list(Store().load(name).table["fc_mpa"]) == list(table["fc_mpa"][::-1])
    with pytest.raises(calibrate.InputError, match="no change to undo"):
        calibrate.undo(name)


@pytest.mark.slow
@pytest.mark.parametrize("is_removed", [False, True])
def test_changes_outlast_a_new_download(shared, own_store, is_removed):
    calibrate.fetch("deep-beams", folder=shared / "sources")
    calibrate.exclude("deep-beams", "series = 'Roller' AND specimen = 'S1'", "a slip")
    before = Store().load("deep-beams")
    if is_removed:
        calibrate.remove_dataset("deep-beams")
    calibrate.fetch("deep-beams", folder=shared / "sources")
    assert_same(Store().load("deep-beams"), before)
    calibrate.undo("deep-beams")
    assert "exclusion_reason" not in calibrate.load("deep-beams")
