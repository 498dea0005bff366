"""Real tables as their makers published them, against a plain reading with pandas."""

import tomllib

import numpy as np
import pandas as pd
import pytest

import calibrate
from calibrate.specimens.reading import inspect_file
from tests.reader.test_as_it_comes import printed_command

INCH, PSI, KIP = 25.4, 0.006894757, 4.448222


def excel(path):
    return pd.read_excel(path, engine="calamine")


def aci(path):
    return pd.read_csv(path, skiprows=[1, 2], encoding="latin-1")


def of_aci(t):
    return {
        "v_test_kn": t["Maximum lateral load (primary) (Vmax1) [kips]"] * KIP,
        "fc_mpa": t["f'c [psi]"] * PSI,
        "shear_span_mm": t["a [in.]"] * INCH,
        "axial_kn": t["Axial load(P) [kips]"] * KIP,
        "rho_long": t["pL (longi. reinf.)"],
        "fyw_mpa": t["fy (trans. reinf.) [psi]"] * PSI,
    }


TABLES = {
    "field/corr_beam.xlsx": (
        excel,
        lambda t: {
            "effective_depth_mm": t.h0,
            "shear_span_mm": t.lambda_s * t.h0,
            "rho_tension": t.rho_l / 100,
            "rho_web": t.rho_v / 100,
            "fyw_mpa": t.fyv,
            "v_test_kn": t.y,
        },
    ),
    "field/frp_beams.csv": (
        pd.read_csv,
        lambda t: {"shear_span_mm": t["a/d"] * t.d, "rho_tension": t.p / 100, "bar_modulus_mpa": t.Ef * 1000},
    ),
    "field/M1cylinderical.xlsx": (
        excel,
        lambda t: {
            "v_test_kn": t.Ultimate_Shear_Strength * t.Width_beam * t.Effective_depth_beam / 1000,
            "rho_tension": t.Percentage_tension_reinforcement / 100,
            "aggregate_mm": t.Maximum_size_aggregate,
        },
    ),
    "field/frp_beams_with_errors.xls": (
        lambda path: excel(path).dropna(subset="b(mm)"),
        lambda t: {
            "width_mm": t["b(mm)"],
            "fc_mpa": t["f`c(Mpa)"],
            "rho_tension": t["ρf/配筋率"] / 100,
            "bar_modulus_mpa": t["Ef(Gpa)"] * 1000,
            "v_test_kn": t["Vexp(KN)"],
        },
    ),
    "sources/deep_beam2222.xlsx": (
        excel,
        lambda t: {"rho_web": t.rho_v, "rho_horizontal": t.rho_h, "load_plate_mm": t.w_tp, "v_test_kn": t.V},
    ),
    "sources/NEES_Database__ACI_369_Circular_Columns.csv": (
        aci,
        lambda t: {
            **of_aci(t),
            "diameter_mm": t["Section diameter D [in.]"] * INCH,
            "cover_mm": (t["Clear Cover cc [in.]"] + t["Trans. bar dia. [in.]"] / 2) * INCH,
        },
    ),
    "sources/NEES_Database__ACI_369_Rectangular_Columns.csv": (
        aci,
        lambda t: {**of_aci(t), "effective_depth_mm": t["d1 [in.]"] * INCH, "rho_web": t["pv (trans. reinf. ratio)"]},
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", TABLES)
def test_the_likeliest_answers_give_the_values_of_a_plain_reading(shared, name):
    opener, expected = TABLES[name]
    table = inspect_file(shared / name).outcome.table
    for column, values in expected(opener(shared / name)).items():
        assert table[column].tolist() == pytest.approx(values.tolist(), rel=1e-6), column


@pytest.mark.slow
@pytest.mark.parametrize("name", TABLES)
def test_the_command_that_a_check_prints_is_a_validation(shared, cli, name):
    words = printed_command(cli("data", "check", shared / name))
    assert words[0] == "validate"
    assert max(row["n"] for row in cli(*words, "--format", "json").json) > 150


@pytest.mark.slow
def test_a_table_without_the_tension_steel_says_so_at_once(shared, cli):
    run = cli("data", "check", shared / "sources/NEES_Database__ACI_369_Rectangular_Columns.csv")
    assert "The table gives no rho_tension" in run.err


@pytest.mark.slow
def test_push_off_tests_are_fitted_with_the_command_that_the_first_one_prints(shared, cli, tmp_path):
    (formula := tmp_path / "own.toml").write_text('expression = "c * fc_old^p"\n[constants]\nc = 1\np = 1')
    first = cli("fit", formula, "--data", shared / "field/interfaces.csv", "--free", "c,p", "--format", "json")
    table = pd.read_csv(shared / "field/interfaces.csv", encoding="gbk")
    slope, intercept = np.polyfit(np.log(table["fc,old"]), np.log(table["τ"]), 1)
    estimates = [row["estimate"] for row in cli(*printed_command(first)).json["constants"]]
    assert estimates == pytest.approx([np.exp(intercept), slope], rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("number", range(14))
def test_accept_gives_the_kind_the_strength_and_the_main_columns_of_a_labelled_table(shared, number):
    answer = tomllib.loads((shared / "field/answers.toml").read_text("utf-8"))["table"][number]
    found = calibrate.check_file(shared / f"field/{answer['file']}", accept=True)
    headers = found.columns.groupby("column")["header"].first()
    assert (found.kind, headers.get("v_test_kn", headers.get("v_test"))) == (answer["kind"], answer["test"])
    assert len(found.specimens) >= 0.98 * answer["rows"]
    for column, (_, _, median) in answer.get("columns", {}).items():
        # The labelled medians count as 0 the steel ratios that are not known, and those are blank here.
        if column != "span_ratio":
            medians = found.specimens[column].median(), found.specimens[column].fillna(0).median()
            assert any(value == pytest.approx(median, rel=0.02) for value in medians), column
