"""The command line as a promise: its JSON keys, its streams and its exit codes."""

import io
import os
import socket
import subprocess
import sys

import pandas as pd
import pytest

import calibrate
from calibrate.cli.serving import is_read_only
from tests.conftest import ROOT
from tests.members import beams

MESSY = ROOT / "tests/specimens/messy"
SCATTER = "n mean mean_low mean_high sd cov cov_low cov_high least greatest share_below_1 fractile_5 demerit_points"
CONSTANTS = "name published estimate low high series_low series_high status"
REGRESSIONS = "regression term estimate low high p_value published n series_low series_high"
KEYS = {
    "models": "name standing kinds family title citation",
    "models arakawa-mean": "name standing kinds family title citation equation needs ranges factors notes constants "
    "steps",
    "data list": "name kind rows origin title credit corrections",
    "predict psr-slabs -m psr-jsce": "specimen series model standing v_calc_kn v_test_kn ratio governs flags "
    "part_concrete_kn part_steel_kn part_psr_kn model_label",
    "validate psr-slabs": f"model standing {SCATTER} flagged left_out in_sample model_label tied_with_best",
    "validate psr-slabs --table trends": "model input n slope slope_low slope_high p_value change errors model_label",
    "compare psr-slabs": "model other n cov other_cov difference difference_low difference_high better "
    "in_sample decided_by bootstrap_low bootstrap_high model_label other_label better_label",
    "coverage psr-slabs -m psr-jsce": "symbol stated_from stated_to specimens_from specimens_to inside outside "
    "gap_from gap_to",
    "design-values psr-jsce --data psr-slabs": "model n b v_delta v_rt k_n characteristic below_characteristic k_dn "
    "design below_design partial_factor standing model_label",
    "fit psr-jsce --data psr-slabs --free bias --free gamma_exponent --bootstrap 100 --series-effects --influence": {
        "constants": f"{CONSTANTS} bootstrap_low bootstrap_high",
        "statistics": f"stage {SCATTER} method stage_label",
        "correlations": "name other correlation",
        "variance": "sd_between sd_within share_between",
        "series": "series n factor",
        "influence": "unit name series constant estimate_without shift",
    },
    "reliability psr-jsce --data psr-slabs": {
        "calibration": "model factor factor_low factor_high phi target beta_least beta_mean beta_greatest "
        "factor_as_measured is_calibrated model_label",
        "load_ratios": "load_ratio n beta_least beta_mean beta_greatest",
        "importance": "variable alpha_squared alpha_squared_least alpha_squared_greatest",
        "uncertainty": "source n series_count mean cov effective_tests degrees_of_freedom widened_cov",
        "variables": "variable meaning distribution cov standard_deviation unit mean_is",
        "scenarios": "specimen load_ratio beta method beta_form beta_sampled reason flags",
        "cases": "specimen loading width_mm depth_mm effective_depth_mm shear_span_mm fc_mpa rho_tension near_cover_mm "
        "far_cover_mm rho_web psr_cap psr_anchor psr_diameter_mm psr_spacing_mm psr_rho psr_fy_mpa psr_length_mm "
        "v_calc_kn",
    },
    "study gamma-p": {
        "constants": CONSTANTS,
        "statistics": f"stage {SCATTER} method stage_label",
        "regressions": REGRESSIONS,
        "exponents": "name published estimate low high status cov held_out_cov series_low series_high",
        "specimens": "specimen series length_ratio section_ratio gamma_published gamma_back",
        "ratios": "specimen series model v_test_kn v_calc_kn ratio length_ratio",
        "lengths": "group model specimen psr_length_mm v_kn",
        "profiles": "name value height",
    },
    "study nu-c": {
        "regressions": REGRESSIONS,
        "statistics": f"stage {SCATTER}",
        "specimens": "specimen series fc_mpa diameter_mm axial_ratio nu nu_published nu_scaled",
    },
    "leaderboard psr-slabs": "dataset model standing n mean mean_low mean_high cov cov_low cov_high held_out_mean "
    "held_out_cov held_out_cov_low held_out_cov_high tied_with_best flagged outside in_sample apart",
    "study headroom --data psr-slabs": {
        "scores": "method n mean mean_low mean_high cov cov_low cov_high share_below_1",
        "variance": "sd_between sd_within share_between",
    },
    "study proposals": "model standing method n mean cov cov_low cov_high model_label",
    "reproduce": {
        "values": "paper quantity printed computed verdict note",
        "capacities": "specimen model printed_kn v_calc_kn difference",
        "claims": "claim found verdict",
    },
    "study factors": {
        "summary": "model standing reference_kn rho_tension_spread span_ratio_spread fc_kgf_cm2_spread "
        "rho_web_spread axial_kn_spread",
        "sweeps": "factor factor_value specimen model standing v_calc_kn relative flags",
        "spans": "span_mm depth_mm moment_knm design_shear_kn tension_steel_mm2 stirrup_area_mm2 ks kv",
        "stirrup_terms": "model factor_value v_stirrups_kn",
        "surfaces": "figure rho_tension rho_web span_ratio fc_mpa axial_kn phi psi phi_over_psi axial_ratio "
        "v_calc_kn omega flags",
        "crack_angles": "width_mm depth_mm rho_over_balanced rho_tension least_steel_angle_deg",
    },
    "study interaction --moment 100": {
        "capacity": "specimen axial_kn m0_knm v0_kn shear_span_mm v_calc_kn tension_limit_kn balanced_axial_kn "
        "compression_limit_kn standing flags",
        "check": "moment_knm shear_kn axial_kn demand_knm m0_knm utilisation flags",
        "sections": "plane axial_kn shear_kn moment_knm equation shear_span_mm",
        "surface": "axial_kn shear_kn moment_knm equation",
    },
    "study flexure": {
        "statistics": "failure_mode n mean mean_low mean_high sd cov least greatest",
        "confusion": "failure_mode predicted_shear predicted_flexure no_prediction",
        "specimens": "specimen series failure_mode predicted_mode m_calc_knm neutral_axis_mm v_flexure_kn model "
        "v_calc_kn v_test_kn ratio flags",
    },
    "study nm-curve": {
        "member": "specimen axial_kn m_calc_knm neutral_axis_mm m_test_knm flags",
        "curve": "axial_kn moment_knm neutral_axis_mm",
    },
    "design hoops {data}/examples/hoops.csv": {
        "members": "specimen product member route verdict governing_check demand_ratio rho_web hoop_spacing_mm "
        "widest_spacing_mm spacing_limit flags assumptions reason",
        "checks": "specimen check model standing demand_kn capacity_kn demand_ratio verdict widest_spacing_mm "
        "governs flags assumptions reason",
    },
    "design suzuki {data}/examples/suzuki.csv": {
        "members": "specimen tension_steel_mm2 stirrup_area_mm2 hoop_spacing_mm crack_angle_deg "
        "least_steel_angle_deg standing verdict flags reason mid_depth_tension_steel_mm2 "
        "mid_depth_stirrup_area_mm2",
        "details": "specimen block_depth_mm plastic_centroid_mm steel_for_moment_mm2 steel_for_shear_mm2 "
        "steel_for_axial_mm2 rho_tension rho_web shear_span_mm capacity_kn",
        "conventional": "specimen tension_steel_mm2 stirrup_area_mm2 ks kv model standing",
    },
    "data check {data}/psr_slabs.csv": "header column unit how",
}


@pytest.mark.parametrize("line", KEYS)
def test_the_json_keys_are_those_promised(cli, request, line):
    public = any(name in line for name in ("nu-c", "proposals", "flexure"))
    store = ["--db", request.getfixturevalue("public_store").path] if public else []
    found, promised = (
        cli(*store, *(word.format(data=ROOT / "data") for word in line.split()), "--format", "json").json,
        KEYS[line],
    )
    if isinstance(promised, str):
        found, promised = {"": found}, {"": promised}
    assert {name: set(rows[0]) for name, rows in found.items()} == {
        name: set(keys.split()) for name, keys in promised.items()
    }


def test_json_is_unrounded_and_notes_stay_off_stdout(cli):
    run = cli("validate", "psr-slabs", "--model", "psr-jsce", "--set", "bias=2", "--format", "json")
    assert run.json[0]["mean"] == calibrate.validate("psr-slabs", "psr-jsce").summary.at[0, "mean"] / 2
    assert "Using 34 of the 34 rows" in run.err


def test_a_file_works_where_a_name_does_and_is_not_stored(cli):
    rows = cli("predict", MESSY / "japanese_cp932.csv", "--model", "arakawa-mean", "--format", "json").json
    assert {row["specimen"]: round(row["v_calc_kn"], 1) for row in rows} == {"007": 201.7, "1E2": 195.7, "NA": 2403.5}
    assert "imported" not in set(calibrate.list_datasets()["origin"])


@pytest.mark.parametrize(
    "name", ["clean.csv", "kgf_cm.csv", "us_units.csv", "semicolons_cp1252.csv", "merged_header.xlsx"]
)
def test_every_way_of_saving_the_three_beams_gives_their_capacities(cli, name):
    rows = cli("predict", MESSY / name, "--model", "arakawa-mean", "--format", "json").json
    assert [row["v_calc_kn"] for row in rows] == pytest.approx([201.7, 195.7, 2403.5], rel=1e-3)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("validate psr-slab", "Did you mean psr-slabs"),
        ("validate missing.csv", "missing.csv"),
        ("validate psr-slabs --model psr-jcse", "Did you mean psr-jsce"),
        ("validate slender-beams --model suzuki", "needs depth_mm"),
        ("validate psr-slabs --where fc_mpa<30 --where=depth_mm>600", "--where once"),
        ("validate psr-slabs --against series --figure a.svg", "does not hold numbers"),
        ("fit psr-jsce --data psr-slabs --free bias --bound bias=1e300:", "usual size"),
        ("validate psr-slabs --by seires", "Did you mean series"),
        ("validate psr-slabs --modes sheer", "Did you mean shear"),
        ("validate psr-slabs --set anchorage=5", "Did you mean anchorage_multiple"),
        ("validate psr-slabs --set bias=much", "takes a number"),
        ("validate psr-slabs --set bias", "NAME=VALUE"),
        ("validate psr-slabs --set bias=-1", "outside its bounds"),
        ("validate psr-slabs --table all", "no table 'all'"),
        ("validate psr-slabs --figure a.gif", ".svg, .pdf or .png"),
        ("fit psr-jsce --data psr-slabs --free bias --bound bias=1", "LOW:HIGH"),
        ("study nu-c --data psr-slabs", "is for circular specimens"),
        ("reproduce hoops", "psr, circular, suzuki"),
        ("data template round", "rectangular, circular, psr"),
        ("data fetch --from nowhere", "Cannot read"),
        ("data export psr-slabs nowhere/a.csv", "no folder nowhere"),
        ("--plugin nowhere.py models", "plugin"),
    ],
)
def test_bad_input_exits_2_with_its_cause_and_no_result(cli, line, cause):
    run = cli(*line.split())
    assert (run.code, run.out, cause in run.err) == (2, "", True), run.err


def test_users_text_stays_text_in_every_format(cli, tmp_path):
    names = ["=1+1", "[red]x[/red] <b>|*", "a_b & 50% \\input"]
    beams(3).assign(specimen=names).to_csv(tmp_path / "odd.csv", index=False)
    out = {
        form: cli("predict", tmp_path / "odd.csv", "-m", "arakawa-mean", "--format", form).out
        for form in ("table", "csv", "markdown", "latex")
    }
    assert all(name in out["table"] for name in names)
    assert pd.read_csv(io.StringIO(out["csv"])).at[0, "specimen"] == "'=1+1"
    assert r"\[red\]x\[/red\] \<b\>\|\*" in out["markdown"]
    assert r"a\_b \& 50\% \textbackslash{}input" in out["latex"]


@pytest.mark.parametrize(("suffix", "start"), [("svg", b"<?xml"), ("pdf", b"%PDF"), ("png", b"\x89PNG")])
def test_a_figure_is_written_in_the_format_of_its_name(cli, tmp_path, suffix, start):
    assert cli("validate", "psr-slabs", "--figure", tmp_path / f"f.{suffix}").code == 0
    assert (tmp_path / f"f.{suffix}").read_bytes().startswith(start)


def separately(*arguments, **environment):
    return subprocess.run(
        [sys.executable, *arguments], cwd=ROOT, capture_output=True, env={**os.environ, **environment}, check=True
    )


@pytest.mark.parametrize(("encoding", "gamma"), [("cp932", "γp"), ("ascii", "gammap")])
def test_a_console_that_is_not_utf8_gets_readable_text(encoding, gamma):
    assert gamma in separately("-m", "calibrate", "models", "psr-jsce", PYTHONIOENCODING=encoding).stdout.decode(
        encoding
    )


@pytest.mark.parametrize(
    ("line", "unwanted"),
    [
        ("--help", ["numpy", "duckdb"]),
        ("validate psr-slabs", ["pandera", "statsmodels", "scipy.optimize", "matplotlib"]),
    ],
)
def test_a_command_imports_only_what_it_needs(line, unwanted):
    calibrate.list_datasets()
    log = separately("-X", "importtime", "-m", "calibrate", *line.split()).stderr.decode(errors="replace")
    imported = {row.rpartition("|")[2].strip() for row in log.splitlines()}
    assert ("typer" in imported, imported & set(unwanted)) == (True, set())


def test_the_version(cli):
    assert cli("--version").out == f"shearcal {calibrate.__version__}\n"


@pytest.mark.parametrize(
    ("host", "asked", "expected"),
    [
        ("127.0.0.1", None, False),
        ("::1", None, False),
        ("localhost", True, True),
        ("0.0.0.0", None, True),
        ("0.0.0.0", False, False),
    ],
)
def test_any_address_but_loopback_is_read_only_unless_the_user_says_otherwise(host, asked, expected):
    assert is_read_only(host, asked) is expected


def test_a_port_in_use_is_named(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        run = cli("dashboard", "--port", taken.getsockname()[1])
    assert (run.code, "Choose another --port" in run.err) == (2, True)
