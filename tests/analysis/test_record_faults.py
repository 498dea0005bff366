"""Doubts that a refit must keep, and records and names that must be refused with a message."""

import json
from functools import reduce
from operator import getitem

import pytest

import calibrate
from calibrate.analysis.calibrations.calibrations import parse_record
from calibrate.analysis.fitting.fit_result import record_of
from calibrate.analysis.formulas import formula
from calibrate.errors import InputError
from tests.members import beams

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.slow
def test_a_doubt_stays_until_its_constant_is_fitted_again(own_store):
    def refit(model, free, name, **options):
        calibrate.save_calibration(calibrate.fit(model, beams(), free=free, **options), name)
        return calibrate.describe_calibration(name).record.doubtful

    doubt = {"hoop_factor": "on a bound"}
    assert (
        refit(
            "arakawa-mean", ["hoop_factor"], "first", bounds={"hoop_factor": (0, 0.5)}, constants={"hoop_factor": 0.4}
        )
        == doubt
    )
    assert refit("first", ["bias"], "second") == doubt
    assert refit("second", ["bias"], "third") == doubt
    assert "did not determine" in calibrate.predict(beams(), "third").at[0, "flags"]
    assert refit("third", ["hoop_factor", "bias"], "fourth", bounds={"hoop_factor": (0, 2)}) == {}


def places(value, path=()):
    """The path to each value in a record, and to the first item of each list."""
    keys = value if isinstance(value, dict) else [0] if isinstance(value, list) and value else []
    for key in keys:
        yield (*path, key)
        yield from places(value[key], (*path, key))


def test_a_value_of_another_type_is_refused_wherever_it_stands():
    text = json.dumps(record_of(calibrate.fit("zsutty", beams(12), free=["bias"]), "mine").to_json())
    assert parse_record(text.encode(), "sound.json")["name"] == "mine"
    accepted = []
    for *path, key in places(json.loads(text)):
        record = json.loads(text)
        holder = reduce(getitem, path, record)
        holder[key] = [[7]] if holder[key] is None or isinstance(holder[key], str) else "seven"
        try:
            parse_record(json.dumps(record).encode(), "damaged.json")
        except InputError:
            continue
        accepted.append((*path, key))
    assert accepted == []


@pytest.mark.parametrize("place", ["constants 0 estimate", "statistics 1 mean", "options seed", "start bias", "values"])
def test_a_missing_key_is_refused(place):
    record = record_of(calibrate.fit("zsutty", beams(12), free=["bias"]), "mine").to_json()
    *path, key = (int(step) if step.isdigit() else step for step in place.split())
    del reduce(getitem, path, record)[key]
    with pytest.raises(InputError, match="is not a calibration"):
        parse_record(json.dumps(record).encode(), "damaged.json")


@pytest.mark.parametrize("name", ["r@square@square", "zsutty" + "@square" * 2000], ids=["a fit", "thousands"])
def test_a_second_section_replacement_is_refused(name, tmp_path):
    fit = '[[fit]]\nname = "r"\nmodel = "zsutty"\nfree = ["bias"]'
    (tmp_path / "study.toml").write_text(f'data = "psr-slabs"\nmodels = ["{name}"]\n{fit}')
    with pytest.raises(InputError, match="one section replacement"):
        calibrate.run(tmp_path / "study.toml", tmp_path / "out")


@pytest.mark.parametrize("line", ["+ b\n", "(b\n"])
def test_a_formula_of_very_many_continued_lines_is_refused(line):
    with pytest.raises(InputError, match="longer than"):
        formula.from_record({"expression": "V = b\n+" + line * 100_000})
