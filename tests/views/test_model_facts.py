"""What `models NAME` and the Formulas page say of a saved calibration."""

import json

import pytest

import calibrate


@pytest.fixture
def bias(own_store, cli):
    run = cli("fit", "psr-arakawa-2", "--data", "psr-slabs", "--free", "bias", "--save", "mine", "--format", "json")
    return json.loads(run.out)["constants"][0]["estimate"]


def test_a_calibration_shows_its_published_and_its_calibrated_constants_apart(bias, cli):
    (record,) = json.loads(cli("models", "mine", "--format", "json").out)
    (constant,) = (constant for constant in record["constants"] if constant["name"] == "bias")
    assert bias != pytest.approx(1, abs=0.005)
    assert (constant["published"], constant["calibrated"]) == (1, bias)
    assert "Calibrated" in cli("models", "mine").out
    assert "Calibrated" not in cli("models", "psr-arakawa-2").out


def test_the_range_of_its_tests_is_told_from_the_one_that_the_formula_states(bias):
    stated, saved = (
        {said.code: said for said in calibrate.describe_model(name).findings} for name in ("psr-arakawa-2", "mine")
    )
    assert saved["model-range"] == stated["model-range"]
    assert saved["model-tested-range"].count("≤ fc ≤") == 1
    assert "model-tested-range" not in stated
