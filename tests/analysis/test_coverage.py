"""Which specimens `coverage` counts."""

import numpy as np
import pytest

import calibrate
from tests.members import beams


def test_it_counts_the_tests_that_the_statistics_use(public_store):
    columns = public_store.load("circular-columns")
    result = calibrate.coverage(columns, "circular-direct")
    assert (result.findings[0].values["inside"], result.findings[0].values["total"]) == (24, 38)
    assert result.ranges.set_index("symbol").at["pw", "specimens_to"] == pytest.approx(0.59, abs=0.005)
    assert "100 with failure mode flexure" in result.notes[0]
    assert len(calibrate.coverage(columns, "circular-direct", modes="all").values) == 176


@pytest.mark.parametrize(("options", "count"), [([], 2), (["--modes", "all"], 3)])
def test_the_command_takes_the_modes_of_a_file(cli, tmp_path, options, count):
    table = beams(4).assign(failure_mode=["shear", "shear", "flexure", "shear"], v_test_kn=[300, 310, 320, np.nan])
    table.to_csv(tmp_path / "beams.csv", index=False)
    run = cli("coverage", tmp_path / "beams.csv", "-m", "arakawa-mean", "--format", "json", *options)
    assert run.json[0]["inside"] + run.json[0]["outside"] == count


def test_members_with_no_test_value_all_count():
    assert len(calibrate.coverage(beams(4).drop(columns="v_test_kn"), "arakawa-mean").values) == 4
