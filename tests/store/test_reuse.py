"""What is kept between two readings of the store never hides a change to it, and holds no lock on it."""

import multiprocessing
import shutil
import subprocess
import sys

import pytest

from calibrate.analysis.in_sample import TrainingTests, fitted_constants
from calibrate.analysis.selection import select_tests
from calibrate.errors import InputError
from calibrate.models.core import registry
from calibrate.store import access
from calibrate.store.store import Store

_DOUBLE = """
import duckdb, sys
duckdb.connect(sys.argv[1]).execute('UPDATE "psr-slabs" SET fc_mpa = 2 * fc_mpa').close()
"""


def test_another_process_can_write_between_two_readings_and_its_change_is_read(own_store):
    before = Store().load("psr-slabs").table["fc_mpa"]
    subprocess.run([sys.executable, "-c", _DOUBLE, own_store], check=True)
    assert Store().load("psr-slabs").table["fc_mpa"].tolist() == pytest.approx((2 * before).tolist())


def test_a_reading_that_fails_lets_go_of_the_file(own_store):
    with pytest.raises(InputError):
        Store().load("no-such-tests")
    subprocess.run([sys.executable, "-c", _DOUBLE, own_store], check=True)
    assert len(Store().load("psr-slabs").table) == 34


def _read_slabs():
    assert len(Store().load("psr-slabs").table) == 34


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_process_can_read(own_store):
    _read_slabs()
    child = multiprocessing.get_context("fork").Process(target=_read_slabs, daemon=True)
    child.start()
    child.join(60)
    assert child.exitcode == 0


def test_the_tests_of_a_proposal_follow_the_store(own_store, public_store, monkeypatch):
    monkeypatch.setattr(access, "_COARSEST_CLOCK", -1)  # so that a file that was just written is cached too

    def remembered():
        return fitted_constants(registry.get("shearcal-deep"), {})["strut_factor"].fingerprints

    assert not remembered()
    shutil.copyfile(public_store.path, own_store)
    expected = TrainingTests.of(select_tests(Store().load("deep-beams")).table, "rectangular").fingerprints
    assert remembered() == remembered() == expected
