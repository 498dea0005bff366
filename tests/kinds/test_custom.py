"""Any table with a test column, and the user's own formula. The joints here are made up."""

import numpy as np
import pandas as pd
import pytest

import calibrate
from calibrate.models.core import registry
from tests.conftest import FAULTS

CUSTOM = "--kind", "custom", "--test", "τu"


@pytest.fixture
def joints(tmp_path, own_store):
    """A file in which τu = 0.8 √fc (d/D)^0.5, give or take 3 %, and a formula for it."""
    random = np.random.default_rng(0)
    fc, small, large = random.uniform(3000, 9000, 40), random.uniform(1, 2, 40), random.uniform(2, 4, 40)
    table = {"Specimen": range(40), "Series": np.arange(40) // 5, "f'c (psi)": fc, "d [in]": small, "D [in]": large}
    table["rho_web"] = 55.0
    table["τu (psi)"] = 0.8 * np.sqrt(fc * small / large) * np.exp(np.resize([0.03, -0.03, -0.03, 0.03], 40))
    pd.DataFrame(table).to_csv(tmp_path / "joints.csv", index=False)
    (tmp_path / "own.toml").write_text('expression = "c * √fc * (d/D)^0.5"\n[constants]\nc = 1', encoding="utf-8")
    return tmp_path / "joints.csv", tmp_path / "own.toml"


def test_a_table_of_no_kind_is_offered_this_one(cli):
    run = cli("data", "check", FAULTS / "other_member.csv")
    assert run.code == 2, run.err
    assert "--kind custom --test v_test_kn" in run.err


def test_a_check_lists_the_names_and_nothing_is_converted(cli, joints):
    assert all(
        f"A formula calls it {name}." in cli("data", "check", joints[0], *CUSTOM).out for name in ("fc", "d", "D")
    )
    row = cli("predict", joints[0], *CUSTOM, "-m", joints[1], "--format", "json").json[0]
    assert (row["unit"], row["ratio"]) == ("psi", pytest.approx(0.8 * np.exp(0.03)))
    assert not any(key.endswith("_kn") for key in row)


@pytest.mark.slow
def test_it_is_stored_fitted_saved_and_known_again(cli, joints, tmp_path):
    assert cli("data", "import", joints[0], "--name", "joints", *CUSTOM).code == 0
    run = cli("fit", joints[1], "--data", "joints", "--free", "c", "--save", "mine", "--format", "json")
    assert run.json["constants"][0]["estimate"] == pytest.approx(0.8)
    assert run.json["statistics"][2]["method"] == "each of 8 series held out"
    assert "in: psi" in run.err
    assert "same constants" in cli("calibration", "repeat", "mine").out
    copy = tmp_path / "copy.csv"
    assert cli("data", "export", "joints", copy).code == 0
    pd.testing.assert_frame_equal(calibrate.load(copy), calibrate.load("joints"), check_dtype=False, check_like=True)
    assert cli("validate", copy, "-m", "mine", "--format", "json").json[0]["in_sample"]
    other = calibrate.load("joints").assign(fc=lambda table: 4 * table["fc"])
    assert not calibrate.validate(other, "mine").summary.at[0, "in_sample"]
    assert calibrate.predict(other, "mine")["flags"].str.fullmatch(r"outside the range \d+ ≤ fc ≤ \d+").all()
    assert "mine has a mean" in cli("report", "--data", "joints", "-o", tmp_path / "report.html").out


@pytest.mark.parametrize(
    "line",
    [
        "validate {file} -m {own} --trends --by series",
        "compare {file} -m {own} -m {other}",
        "design-values {own} --data {file} --cov fc=0.1",
        "fit {own} --data {file} --free c --bootstrap 100 --influence --series-effects --error additive",
        "predict {file} -m {own} --working",
    ],
)
def test_every_statistic_takes_it(cli, joints, line):
    (other := joints[1].with_name("other.toml")).write_text('expression = "0.6 * sqrt(fc)"')
    run = cli(*line.format(file=joints[0], own=joints[1], other=other).split(), *CUSTOM)
    assert run.code == 0, run.err
    assert "kN" not in run.out, run.err


def test_its_chart_names_its_unit(cli, joints, tmp_path):
    cli("validate", joints[0], *CUSTOM, "-m", joints[1], "--figure", tmp_path / "figure.svg")
    assert r"Tested, $V_{\mathrm{test}}$ (psi)" in (tmp_path / "figure.svg").read_text(encoding="utf-8")


def test_a_dataframe_and_a_function_need_no_file(joints, monkeypatch):
    monkeypatch.setattr(registry, "_FUNCTIONS", {})

    @calibrate.formula
    def joint(fc, d, D, *, c=1.0):
        return c * np.sqrt(fc * d / D)

    given = pd.read_csv(joints[0]).iloc[::-1]
    table = calibrate.load(given, kind="custom", test="τu")
    result = calibrate.fit(joint, table, "c")
    assert (result.values["c"], list(table.index)) == (pytest.approx(0.8), list(given.index))
    assert result.predict(table)["ratio"].between(0.96, 1.04).all()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--kind", "custom"], '--test "τu (psi)"'),
        ([*CUSTOM, "-m", "arakawa-mean"], "is for rectangular specimens"),
        (CUSTOM, "Name a formula of your own"),
        (["--kind", "custom", "--test", "tau"], "not a header"),
    ],
)
def test_what_cannot_work_is_refused_with_its_cause(cli, joints, options, words):
    run = cli("validate", joints[0], *options)
    assert run.code == 2, run.err
    assert words in run.err, run.err


def made_joints(count=120):
    rng = np.random.default_rng(3)
    table = pd.DataFrame({name: rng.uniform(300, 600, count).round() for name in ("bj", "h")})
    table = table.assign(fc=rng.uniform(20, 70, count).round(1), series=[f"S{i // 10}" for i in range(count)])
    load = table.bj * table.h * np.sqrt(table.fc) / 1000 * rng.lognormal(0, 0.08, count)
    return table.assign(Vj=load.round(1), specimen=[f"J{i}" for i in range(count)])


def import_joints(cli, folder, name, table, *more):
    table.to_csv(folder / f"{name}.csv", index=False)
    return cli("data", "import", folder / f"{name}.csv", "--name", name, "--kind", "custom", "--test", "Vj", *more)


@pytest.mark.slow
def test_tables_with_one_column_in_two_units_are_not_joined(cli, own_store, tmp_path):
    first, second = made_joints()[:20].rename(columns={"fc": "fc (MPa)"}), made_joints()[20:40]
    in_psi = second.assign(fc=145 * second.fc).rename(columns={"fc": "fc (psi)"})
    assert import_joints(cli, tmp_path, "si", first).code == import_joints(cli, tmp_path, "us", in_psi).code == 0
    for run in (
        cli("data", "merge", "si", "us", "--name", "all"),
        import_joints(cli, tmp_path, "si", in_psi, "--append"),
    ):
        assert run.code == 2
        assert "fc is in psi here and in MPa in other rows" in run.err
    assert import_joints(cli, tmp_path, "si", second.rename(columns={"fc": "fc (MPa)"}), "--append").code == 0


@pytest.mark.slow
def test_tests_whose_sizes_differ_by_two_per_cent_are_not_repeats(cli, own_store, tmp_path):
    first = made_joints()[:20]
    import_joints(cli, tmp_path, "one", first)
    import_joints(cli, tmp_path, "two", first.assign(bj=first.bj + 11, specimen="x" + first.specimen))
    assert calibrate.merge(["one", "two"], "both").repeats.empty


@pytest.mark.parametrize(("column", "factor"), [("bj", 1 / 25.4), ("h", 0.1), ("fc", 145)])
def test_a_series_in_other_units_is_named_and_hides_no_other_slip(cli, tmp_path, column, factor):
    table = made_joints()
    table.loc[table.series == "S8", column] *= factor
    table.loc[3, "Vj"] *= 2
    table.to_csv(tmp_path / "j.csv", index=False)
    named = cli("data", "audit", tmp_path / "j.csv", "--kind", "custom", "--test", "Vj", "--format", "json").json
    assert {row["specimen"] for row in named} == {"J3", *table.specimen[table.series == "S8"]}
