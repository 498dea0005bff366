"""A kind and a model that exist only in this file get every command. The pins and their tests are made up."""

import re

import numpy as np
import pandas as pd
import pytest

import calibrate
from calibrate.kinds.core.column import Column, size
from calibrate.kinds.core.kind import Kind, Symbol
from calibrate.kinds.core.registry import all_kinds, register_kind, remove_kind
from calibrate.models.core import registry
from calibrate.models.core.model import Capacity, Constant
from tests.conftest import ROOT


class Pin(Kind):
    name = "pin"
    marker = "pin_diameter_mm"
    columns = (
        size("pin_diameter_mm", "Pin diameter", 2, 100),
        Column("pin_strength_mpa", "Pin strength", "stress", 100, 2000),
        Column("shear_planes", "Shear planes", "count", 1, 4, default=1),
    )
    required = ("pin_diameter_mm", "pin_strength_mpa")
    headers = {"pin_strength_mpa": ("fu,pin",)}
    symbols = {
        "dp": Symbol("Pin diameter", "mm", lambda s: s["pin_diameter_mm"]),
        "fu": Symbol("Pin strength", "MPa", lambda s: s["pin_strength_mpa"]),
    }
    trend_inputs = ("pin_diameter_mm",)

    def refuse(self, table):
        table.refuse(table["shear_planes"] == 3, "shear_planes", "A pin has one, two or four planes.")


def pin_shear(s, *, share=Constant(0.6, 0.1, 1, "Shear strength over tensile strength")):
    area = s["shear_planes"] * np.pi * s["pin_diameter_mm"] ** 2 / 4
    return Capacity({"steel": share * s["pin_strength_mpa"] * area}, terms={"A": area})


@pytest.fixture
def pins(own_store, tmp_path, monkeypatch):
    """The path of a file of pins whose strength is 0.7 fu A, give or take 2 %."""
    monkeypatch.setattr(registry, "_MODELS", registry.all_models())
    register_kind(Pin)
    facts = {"title": "Pin in shear", "citation": "", "standing": "printed", "needs": {"pin": Pin.required}}
    registry.register("pin-shear", equation=("V = {share} · {fu} · {A}",), **facts)(pin_shear)
    diameter, strength = np.linspace(10, 40, 30), np.tile([400, 550, 800], 10)
    table = {
        "Specimen": [f"P{i}" for i in range(30)],
        "Series": [f"S{i % 5}" for i in range(30)],
        "Pin diameter (cm)": diameter / 10,
        "fu,pin (MPa)": strength,
        "Vtest (kN)": 0.7 * strength * np.pi * diameter**2 / 4000 * np.exp(np.tile([0.02, -0.02], 15)),
    }
    pd.DataFrame(table).to_csv(tmp_path / "pins.csv", index=False)
    yield tmp_path / "pins.csv"
    remove_kind("pin")


@pytest.mark.slow
def test_it_is_checked_imported_validated_fitted_saved_and_reported(pins, cli, tmp_path):
    assert "holds 30 pin specimens" in cli("data", "check", pins).err
    assert cli("data", "import", pins, "--name", "pins").code == 0

    (score,) = cli("validate", "pins", "--format", "json").json
    assert (score["model"], score["n"]) == ("pin-shear", 30)
    assert score["mean"] == pytest.approx(0.7 / 0.6 * np.cosh(0.02))

    fitted = cli("fit", "pin-shear", "--data", "pins", "--free", "share", "--save", "my-pins", "--format", "json").json
    assert fitted["constants"][0]["estimate"] == pytest.approx(0.7)
    assert cli("validate", pins, "-m", "my-pins", "--format", "json").json[0]["in_sample"]
    assert "The same rows give the same constants" in cli("calibration", "repeat", "my-pins").out

    assert "Pin in shear has a mean test/calc of 1.17" in cli("report", "--data", "pins", "-o", tmp_path / "r.html").out
    assert "Pin diameter (mm)" in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "line",
    [
        "predict {file} --working",
        "validate {file} --trends --figure {folder}/figure.svg",
        "coverage {file} -m pin-shear",
        "design-values pin-shear --data {file} --cov pin_strength_mpa=0.05",
        "data template pin",
        "models pin-shear",
    ],
)
def test_the_other_general_commands_take_it(pins, cli, line):
    run = cli(*line.format(file=pins, folder=pins.parent).split())
    assert run.code == 0, run.err
    assert bool(run.out), run.err


@pytest.mark.parametrize("study", ["nu-c", "gamma-p", "factors", "interaction", "flexure", "nm-curve"])
def test_a_study_of_another_kind_refuses_it(pins, cli, study):
    run = cli("study", study, "--data", pins)
    assert run.code == 2
    assert re.search("pin (ones|specimens)|not a grid of cases", run.err), run.err


def test_its_own_check_refuses_a_row(pins):
    with pytest.raises(calibrate.InputError, match="one, two or four planes"):
        calibrate.load(calibrate.load(pins).assign(shear_planes=3))


def test_a_users_formula_of_its_columns_is_of_its_kind(pins):
    @calibrate.formula
    def my_pin(pin_diameter_mm, pin_strength_mpa, shear_planes, *, c=1.0):
        return c * shear_planes * pin_strength_mpa * pin_diameter_mm**2

    assert calibrate.fit(my_pin, pins, "c").values["c"] == pytest.approx(0.7 * np.pi / 4)


def test_only_code_for_one_kind_names_a_kind():
    """Models, studies and designs are written for particular kinds. The machinery is for all of them."""
    general = ["analysis", "api", "cli", "curation", "reader", "specimens", "stats", "store", "study_files", "views"]
    folders = [*(ROOT / "calibrate" / name for name in general), ROOT / "dashboard"]
    assert all(folder.is_dir() for folder in folders)
    paths = [path for folder in folders for path in folder.rglob("*.py")]
    compared = re.compile(rf"""kind (?:[=!]=|(?:not )?in) \(?["']({"|".join(all_kinds())})["']""")
    assert [path.name for path in paths if compared.search(path.read_text(encoding="utf-8"))] == []
