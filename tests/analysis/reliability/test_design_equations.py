"""What each partial factor divides, and where a code's own factor is another thing."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from structuralcodes.codes import ec2_2004

import calibrate
from calibrate.models.core import registry
from calibrate.store.store import Store
from calibrate.study_files.opening import open_study
from calibrate.study_files.running import run_study
from tests.analysis.reliability.oracles import SLAB, table
from tests.conftest import FAULTS

MEAN_FC = 1 / stats.lognorm(s := np.sqrt(np.log1p(0.15**2)), scale=np.exp(-(s**2) / 2)).ppf(0.05)
"""Over its nominal value, by the default variables."""
ON_THE_WHOLE = {
    *("aci-318-19", "aci-318-19-strut", "aci-440", "aci-440-22", "asce-41", "caltrans", "csa-s806"),
    *("punching-aci-318-19", "punching-en-1992-2023", "wall-aci-318-19", "wall-asce-43"),
}
NO_CODES = {"kowalsky-priestley", "punching-csct"}


def codes(result):
    return [said.code for said in result.warnings]


def at_factor(model, cases, **options):
    return calibrate.reliability(model, cases=cases, uncertainty=(1.1, 0.2), factor=1.5, load_ratios=[0.4], **options)


def test_a_code_that_does_not_divide_its_whole_resistance_is_warned_of():
    with_factor, without = (ec2_2004.VRdc(80, 150, 450, 1000, 0, 2e5, 80 / g, gamma_c=g) for g in (1.5, 1))
    assert without / with_factor < 1.2
    assert "code-factors-differ" in codes(at_factor("punching-en-1992-2004", FAULTS / "light_slab.csv"))
    assert "code-factors-differ" not in codes(at_factor("punching-aci-318-19", FAULTS / "light_slab.csv"))
    assert "code-factors-differ" in codes(calibrate.design_values("en-1992-2004", "slender-beams"))


def test_every_current_code_says_how_it_applies_its_factor():
    current = [model for model in registry.all_models().values() if model.family in ("codes", "punching", "walls")]
    assert {model.name for model in current if not model.code_factors} == ON_THE_WHOLE | NO_CODES


def test_in_situ_strength_is_mentioned_until_the_user_describes_the_concrete():
    (said,) = [w for w in at_factor("zsutty", table(**SLAB)).warnings if w.code == "no-in-situ-strength"]
    bias, cov = round(0.95 * MEAN_FC, 2), round(np.hypot(0.15, 0.12), 2)
    assert f"{bias} and a CoV of {cov}" in said
    own = at_factor("zsutty", table(**SLAB), variables={"fc": {"bias": bias, "cov": cov}})
    assert "no-in-situ-strength" not in codes(own)


@pytest.mark.slow
def test_a_study_gives_both_design_equations_and_puts_them_on_one_basis(tmp_path):
    table(**SLAB).to_csv(tmp_path / "cases.csv", index=False)
    (tmp_path / "study.toml").write_text(
        'data = "slender-beams"\nmodels = []\n[[fit]]\nname = "refit"\nmodel = "zsutty"\nfree = ["bias"]\n'
        '[[design_values]]\nmodel = "refit"\n[[design_values]]\nmodel = "regan"\n'
        '[[reliability]]\nmodel = "refit"\ncases = "cases.csv"\n'
    )
    run = run_study(open_study(tmp_path / "study.toml", Store()))
    design, factor = run.design_values[0].factors.at[0, "design"], run.reliabilities[0].calibration.at[0, "factor"]
    said = " ".join(run.findings)
    assert f"= {design:.3f} V, where V is the formula at the mean values" in said
    assert f"Rd = V/{factor:.2f}, where V is the formula at the nominal values" in said
    (both,) = [finding.values for finding in run.findings if finding.code == "factors-on-one-basis"]
    # Zsutty's formula goes with the cube root of fc, and its other inputs have their nominal values as means.
    assert (both["annex_d"], both["factor"]) == pytest.approx((1 / (design * np.cbrt(MEAN_FC)), factor))


def write_keys(folder):
    rows = "".join(f"T{i},{20 + i},{(20 + i) * (4.5 + i % 4 / 3):.1f}\n" for i in range(20))
    (folder / "keys.csv").write_text(f"specimen,key (mm),P (kN)\n{rows}")
    (cases := folder / "cases.csv").write_text("specimen,key (mm)\nA,25\nB,30\n")
    (formula := folder / "key.toml").write_text('kind = "custom"\nexpression = "5 * key"')
    (variables := folder / "random.toml").write_text('[key]\ndistribution = "lognormal"\ncov = 0.2')
    return cases, formula, variables


@pytest.mark.slow
@pytest.mark.parametrize("is_frame", [False, True])
@pytest.mark.parametrize("has_tests", [False, True])
def test_python_takes_the_custom_cases_that_the_command_takes(cli, own_store, tmp_path, is_frame, has_tests):
    cases, formula, variables = write_keys(tmp_path)
    cli("data", "import", tmp_path / "keys.csv", "--name", "keys", "--kind", "custom", "--test", "P (kN)")
    words, source = (("--data", "keys"), {"data": "keys"})
    if not has_tests:
        words, source = ("--uncertainty", "1:0.1"), {"uncertainty": (1, 0.1)}
    printed = cli("reliability", formula, *words, "--cases", cases, "--variables", variables, "--format", "json").json
    found = calibrate.reliability(
        formula, cases=pd.read_csv(cases) if is_frame else cases, variables=variables, **source
    )
    assert list(found.cases["v_calc"]) == [125, 150]
    assert found.calibration.at[0, "factor"] == pytest.approx(printed["calibration"][0]["factor"])


@pytest.mark.slow
def test_a_study_takes_custom_cases_too(tmp_path):
    write_keys(tmp_path)
    (tmp_path / "study.toml").write_text(
        'data = "keys.csv"\nmodels = []\n[read]\nkind = "custom"\ntest = "P (kN)"\n'
        '[[reliability]]\nmodel = "key.toml"\ncases = "cases.csv"\nvariables = "random.toml"\n'
    )
    (found,) = run_study(open_study(tmp_path / "study.toml", Store())).reliabilities
    assert list(found.cases["v_calc"]) == [125, 150]
