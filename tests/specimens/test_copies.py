"""One test under two names, in one table or in two."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import calibrate
from calibrate.analysis.audit.repeated import repeated_here
from calibrate.analysis.selection import including_excluded, open_data, select_tests
from calibrate.specimens.changes.merging import merged
from calibrate.statements import Statement
from calibrate.store.layout import StoredDataset
from calibrate.store.log import Deed
from calibrate.store.store import Store
from tests.specimens.beams import frame


def with_a_copy(**columns):
    return frame().iloc[[0, 1, 2, 2]].assign(specimen=["111", "112", "113", "114"], **columns)


def named(warnings):
    return [warning.values["rows"] for warning in warnings if warning.code == "repeated-numbers"]


@pytest.mark.parametrize(
    ("columns", "are_copies"),
    [
        ({}, True),
        ({"No": [1, 2, 3, 4], "Year": [1990, 1990, 1990, 2004]}, True),
        ({"bar_modulus_mpa": [40_000, 40_000, 40_000, 80_000]}, False),
        ({"bar_modulus_mpa": [np.nan, np.nan, np.nan, 80_000]}, False),
        ({"fy_mpa": [400, 400, 400, 800]}, False),
        ({"Vf (%)": [0, 0, 0, 1]}, False),
    ],
)
def test_copies_are_named_and_agree_in_every_input(columns, are_copies):
    dataset = open_data(with_a_copy(**columns))
    assert named(dataset.warnings) == (["113 = 114"] if are_copies else [])
    details = [suspect.detail for suspect in repeated_here(dataset.table, dataset.kind)]
    assert ("It has the same numbers as 113." in details) == are_copies


@pytest.mark.slow
def test_a_warning_goes_with_its_cause_and_comes_back_with_it(own_store, tmp_path):
    with_a_copy(fc_mpa=[190, 30, 30, 30]).to_csv(tmp_path / "beams.csv", index=False)
    with pytest.warns(UserWarning, match="113 = 114|fc_mpa"):
        calibrate.import_dataset(tmp_path / "beams.csv", "beams")
    before = Store().load("beams").warnings
    assert named(before) == ["113 = 114"]
    assert any("fc_mpa" in warning for warning in before)
    assert not named(select_tests(Store().load("beams"), "specimen <> '113'").warnings)
    calibrate.exclude("beams", "specimen = '114'", "A copy")
    calibrate.edit("beams", "specimen = '111'", {"fc_mpa": 19}, "A slip")
    assert Store().load("beams").warnings == ()
    assert named(select_tests(including_excluded(Store().load("beams"))).warnings) == ["113 = 114"]
    calibrate.undo("beams")
    calibrate.undo("beams")
    assert Store().load("beams").warnings == before


def test_the_warning_that_an_earlier_release_stored_gives_way(own_store):
    text = "beams.csv: Some rows repeat another's numbers under another name, and would count twice (rows: 4, 5)."
    dataset = replace(open_data(with_a_copy()), name="beams", warnings=(Statement("stored-warning", text=text),))
    Store().revise("beams", lambda _: StoredDataset(dataset, "imported", (), ()), Deed("import"))
    assert [warning.values for warning in Store().load("beams").warnings] == [{"rows": "113 = 114"}]


@pytest.mark.parametrize("scatter", [0, 1e-5])
def test_forty_equal_tests_merged_with_their_copy_are_forty(scatter):
    loads = 310 * (1 + scatter * np.arange(40))
    tests = frame().iloc[[0] * 40].assign(specimen=[f"B{number}" for number in range(40)], v_test_kn=loads)
    first, second = (open_data(pd.DataFrame(table)) for table in (tests, tests.assign(v_test_kn=310.1)[::-1]))
    whole = merged([first, replace(second, name="copy")], "both", [[], []])
    assert (len(whole.dataset.table), len(whole.repeats)) == (40, 40)
    assert scatter or whole.repeats["specimen"].equals(whole.repeats["kept_as"])
