"""The manual's example plugin, installed outside the checkout, and plugins that fail."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from tests.browser import dashboard, settled
from tests.conftest import ROOT

pytestmark = pytest.mark.slow
# Made-up tests, whose strength is 1.5 times that by shear friction, give or take 10 %.
PUSH_OFFS = "Specimen,Area of the interface (mm2),Clamping stress of the bars (MPa),fc (MPa),Vtest (kN)\n" + "".join(
    f"P{n},20000,{1 + n / 5},40,{1.5 * 1.4 * (1 + n / 5) * 20 * (0.9, 1.1)[n % 2]}\n" for n in range(12)
)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugin")
    source = shutil.copytree(ROOT / "docs/example/plugin", folder / "source")
    options = ["--quiet", "--no-index", "--no-deps", "--no-build-isolation", "--target", folder / "site"]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, source], check=True, capture_output=True)
    return folder / "site"


def path_with(*sites):
    return os.pathsep.join(map(str, (*sites, ROOT)))


@pytest.fixture
def shearcal(own_store, tmp_path):
    def run(line, *sites):
        command = [sys.executable, "-m", "calibrate", *line.split()]
        environment = os.environ | {"PYTHONPATH": path_with(*sites)}
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8")

    (tmp_path / "push.csv").write_text(PUSH_OFFS)
    return run


def plugin(folder, name, code):
    """A plugin as pip leaves it."""
    (folder / f"{name}-1.dist-info").mkdir(parents=True)
    (folder / f"{name}-1.dist-info/METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n")
    (folder / f"{name}-1.dist-info/entry_points.txt").write_text(f"[shearcal.plugins]\n{name} = {name}\n")
    (folder / f"{name}.py").write_text("from calibrate.plugins import *\n" + code)
    return folder


def test_its_kind_model_and_dataset_work_on_the_command_line(shearcal, installed):
    cases = json.loads(shearcal("predict interface-cases --format json", installed).stdout)
    assert [case["v_calc_kn"] for case in cases] == pytest.approx([1.4 * 2 * 30, 0.2 * 30 * 30])
    (score,) = json.loads(shearcal("validate push.csv --format json", installed).stdout)
    assert (score["model"], score["mean"]) == ("shear-friction", pytest.approx(1.5))
    assert "V = min(1.4 · σs, 0.2 · fc) · Ac" in shearcal("models shear-friction", installed).stdout
    assert shearcal("report -o report.html", installed).returncode == 0


def test_a_dataset_whose_plugin_is_gone_names_it_and_stays_whole(shearcal, installed):
    assert shearcal("data import push.csv --name push", installed).returncode == 0
    assert shearcal("data export push push.zip", installed).returncode == 0
    before = shearcal("predict push --format json", installed).stdout
    for line in (
        "validate push",
        "predict interface-cases",
        "validate push.zip",
        "data exclude push --where true --reason x",
    ):
        refused = shearcal(line)
        assert refused.returncode == 2
        assert "needs the plugin shearcal-interfaces" in refused.stderr
    assert "needs the plugin shearcal-interfaces" in shearcal("data list").stderr
    assert len(json.loads(shearcal("data query FROM/**/push --format json").stdout)) == 12
    assert [shearcal(line).returncode for line in ("report -o report.html", "leaderboard", "data backup")] == [0, 0, 0]
    assert shearcal("predict push --format json", installed).stdout == before


MODEL = """@register_model('{}', title='T', needs={{'rectangular': ['fc_mpa']}}, equation=['V = {{fc}}'])
def formula(s):
    {}
"""


def test_a_plugin_that_fails_is_named_and_passed_over_whole(shearcal, installed, tmp_path):
    site = plugin(tmp_path / "site", "halfway", MODEL.format("half", "pass") + "raise SystemExit('no licence server')")
    plugin(site, "usurper", MODEL.format("zsutty", "pass"))
    plugin(site, "faulty", "register_dataset('bad', 'push.csv', kind='rectangular', title='T', credit='C')")
    listed = shearcal("data list", site, installed)
    assert listed.returncode == 0
    for words in (
        "halfway failed",
        "no licence server",
        "usurper failed",
        "'zsutty' is shearcal's own",
        "faulty failed",
    ):
        assert words in listed.stderr
    names = {model["name"] for model in json.loads(shearcal("models --format json", site, installed).stdout)}
    assert {"half", "shear-friction", "zsutty"} & names == {"shear-friction", "zsutty"}


def test_a_formula_that_fails_gives_no_value_and_the_others_go_on(shearcal, tmp_path):
    site = plugin(tmp_path / "site", "divider", MODEL.format("by-zero", "return 1 / 0"))
    rows = json.loads(shearcal("predict slender-beams -m by-zero -m zsutty --format json", site).stdout)
    assert (rows[0]["v_calc_kn"], rows[1]["v_calc_kn"] > 0) == (None, True)
    assert "the plugin divider failed (ZeroDivisionError" in rows[0]["flags"]


def test_they_work_in_the_dashboard(chromium, shearcal, installed, own_store, tmp_path):
    shearcal("data import push.csv --name push", installed)
    with dashboard(own_store, folder=tmp_path, PYTHONPATH=path_with(installed)) as address:
        page = chromium.new_page()
        page.goto(f"{address}/compare?data=push")
        expect(page.get_by_text("Shear friction has a mean test/calc of 1.50")).to_be_visible()
        for path in ("explore?data=interface-cases", "specimen?data=interface-cases", "my-data", ""):
            page.goto(f"{address}/{path}")
            settled(page)
