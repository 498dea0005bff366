"""Whatever a user does to two datasets, a change of theirs is either still there or was named when it went.

The model is a dictionary of the changes, each under its test's name, and a stack of those for undoing.
"""

import shutil

import pandas as pd
import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

import calibrate
from calibrate.store.store import Store
from tests.members import BEAM

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
LOAD, EXCLUDED, ADDED = "v_test_kn", "exclusion_reason", "specimen"
OURS, THEIRS = ["T1", "T2", "T3", "T4"], ["T3", "T4", "T5"]
PICK = st.integers(0, 11)


def as_filed(name):
    """The concrete tells the tests apart, so that only those of one name are repeats."""
    return {**BEAM, "specimen": name, "fc_mpa": 20 * 1.07 ** int(name[1:]), LOAD: 200.0}


def write(folder, names, loads=()):
    rows = [as_filed(name) | ({LOAD: loads[name]} if name in loads else {}) for name in names]
    pd.DataFrame(rows).to_csv(folder / "file.csv", index=False)
    return folder / "file.csv"


def said(result):
    return " ".join(warning for warning in result.warnings if warning.code.startswith(("changes-", "merged-")))


class Curating(RuleBasedStateMachine):
    def __init__(self, start, store):
        super().__init__()
        shutil.copyfile(start, store)
        self.folder, self.name, self.count = store.parent, "ours", 5
        self.changes, self.earlier = {}, []
        """The old value, the user's value and the reason, by test and column."""

    @property
    def table(self):
        return Store().load(self.name).table.set_index("specimen", drop=False)

    def fresh(self):
        self.count += 1
        return self.count

    def become(self, changes):
        self.earlier.append(self.changes)
        self.changes = changes

    @initialize(pick=PICK, other=PICK)
    def start_with_something_to_lose(self, pick, other):
        self.edit(pick)
        self.exclude_or_include(other)

    @rule(pick=PICK)
    def edit(self, pick):
        row, number = (table := self.table).iloc[pick % len(table)], self.fresh()
        calibrate.edit(self.name, f"specimen = '{row.name}'", {LOAD: 200 + number / 100}, f"why{number}.")
        before = self.changes.get((row.name, LOAD), [row[LOAD]])[0]
        self.become(self.changes | {(row.name, LOAD): (before, 200 + number / 100, f"why{number}.")})

    @rule(pick=PICK)
    def exclude_or_include(self, pick):
        test, reason = (table := self.table).index[pick % len(table)], f"why{self.fresh()}."
        if (test, EXCLUDED) in self.changes:
            calibrate.include(self.name, f"specimen = '{test}'")
            self.become({key: change for key, change in self.changes.items() if key != (test, EXCLUDED)})
        else:
            calibrate.exclude(self.name, f"specimen = '{test}'", reason)
            self.become(self.changes | {(test, EXCLUDED): (None, reason, reason)})

    @rule()
    def add(self):
        test = f"T{(number := self.fresh())}"
        calibrate.add_test(self.name, as_filed(test), reason := f"why{number}.")
        self.become(self.changes | {(test, ADDED): (None, test, reason), (test, LOAD): (None, 200, reason)})

    @rule()
    def append(self):
        calibrate.import_dataset(write(self.folder, [f"T{self.fresh()}"]), self.name, append=True)
        self.become(self.changes)

    @rule(keep=st.booleans(), gone=PICK, altered=PICK)
    def replace(self, keep, gone, altered):
        tests = [test for test in self.table.index[::-1] if (test, ADDED) not in self.changes]
        if len(tests) > max(gone, 2):
            tests.pop(gone)
        # The file may change a load itself, or take over the user's.
        loads = {
            test: self.changes.get((test, LOAD), [0, 150])[1] if altered % 2 else 150 for test in tests[altered:][:1]
        }
        file, expected = write(self.folder, tests, loads), {}
        for (test, column), change in self.changes.items():
            filed = loads.get(test, 200) if column == LOAD else None
            can_keep = (test, ADDED) in self.changes or (test in tests and filed == change[0])
            if (keep and can_keep) or (test in tests and filed == change[1]):
                expected[test, column] = change
        ahead = calibrate.diff(self.name, file)
        result = calibrate.import_dataset(file, self.name, replace=True, keep_changes=keep)
        for test, column in self.changes.keys() - expected.keys():
            assert test in set(ahead.at_stake["specimen"])
            self.assert_named(test, column, said(ahead))
            self.assert_named(test, column, said(result))
        self.become(expected)

    @rule(ours_first=st.booleans())
    def merge(self, ours_first):
        if self.table[LOAD].reindex(THEIRS).eq(150).any():
            return  # namesakes would get new names, which the model does not follow
        parts = [self.name, "theirs"][:: 1 if ours_first else -1]
        result = calibrate.merge(parts, name := f"merged{self.fresh()}")
        assert set(result.repeats["kept_as"]) == set(self.table.index) & set(THEIRS)
        left = [] if ours_first else [(test, LOAD) for test in THEIRS if (test, LOAD) in self.changes]
        for test, column in left:
            self.assert_named(test, column, said(result))
        for test in THEIRS:
            assert (test, EXCLUDED) not in self.changes or f"{test} (“" in said(result)
        self.changes = {key: change for key, change in self.changes.items() if key not in left}
        self.name, self.earlier = name, []

    @rule()
    def purge(self):
        calibrate.purge(self.name)
        # What a purge leaves is the last few changes, and an undo goes back through just those.
        changes = calibrate.history(self.name).changes
        count = changes.loc[changes["status"] == "", "number"].nunique()
        self.earlier = self.earlier[len(self.earlier) - count :]

    @precondition(lambda self: self.earlier)
    @rule()
    def undo(self):
        calibrate.undo(self.name)
        self.changes = self.earlier.pop()

    def assert_named(self, test, column, words):
        what = {LOAD: f"{LOAD} of {test} from", EXCLUDED: f"{test} excluded", ADDED: f"{test} added"}
        assert what[ADDED if column == LOAD and (test, ADDED) in self.changes else column] in words

    @invariant()
    def the_table_and_the_history_hold_each_change_and_no_other(self):
        dataset, own = Store().load_with_changes(self.name)
        table = dataset.table
        found = {(table.at[c.position, "specimen"], c.column): c for c in own if c.column in (LOAD, EXCLUDED, ADDED)}
        assert found.keys() == self.changes.keys()
        for key, (before, after, reason) in self.changes.items():
            assert (found[key].before, table.at[found[key].position, key[1]]) == (before, after)
            assert reason in found[key].reason


@pytest.mark.slow
def test_no_change_is_ever_dropped_without_being_named(own_store, tmp_path):
    calibrate.import_dataset(write(tmp_path, OURS), "ours")
    calibrate.import_dataset(write(tmp_path, THEIRS), "theirs")
    shutil.copyfile(own_store, start := tmp_path / "start.duckdb")
    run_state_machine_as_test(
        lambda: Curating(start, own_store),
        settings=settings(max_examples=4, phases=[Phase.generate], stateful_step_count=12),
    )
