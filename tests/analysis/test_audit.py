"""The audit finds what is planted, and leaves sound tests alone."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import calibrate
from calibrate.specimens.reading import inspect_file
from calibrate.specimens.sources import noted_doubts
from calibrate.stats.outliers import median_of_others
from calibrate.store.store import Store
from tests.members import BEAM, COLUMN, beams

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.slow
@pytest.mark.parametrize(("name", "count", "trials"), [("psr-slabs", 2, 15), ("slender-beams", 20, 5)])
def test_it_names_one_row_in_ten_at_most_and_finds_nine_in_ten_doubled_or_halved_loads(name, count, trials):
    table, random, found = calibrate.load(name), np.random.default_rng(0), []
    assert calibrate.audit(table).suspects.index.nunique() <= len(table) / 10
    for _ in range(trials):
        planted, factors = random.choice(len(table), count, replace=False), np.ones(len(table))
        factors[planted] = random.choice([2, 0.5], count)
        found += list(
            np.isin(planted, calibrate.audit(table.assign(v_test_kn=table["v_test_kn"] * factors)).suspects.index)
        )
    assert np.mean(found) >= 0.9


@pytest.mark.slow
def test_it_names_the_known_doubts_and_changes_nothing(cli, public_store):
    def records(name):
        return cli("data", "audit", name, "--db", public_store.path, "--format", "json").json

    before = public_store.revision()
    (xiao,) = [row for row in records("circular-columns") if "CS-A" in row["specimen"]]
    assert xiao["check"] == "flexure"
    assert "1.46 times its flexural strength" in xiao["detail"]
    assert [records("deep-beams")[0][key] for key in ("series", "specimen")] == ["Roller", "S1"]
    assert public_store.revision() == before


@pytest.mark.parametrize("name", noted_doubts())
def test_each_noted_doubt_is_on_its_rows_and_is_one_that_the_audit_raises(public_store, monkeypatch, name):
    monkeypatch.setenv("SHEARCAL_DB", str(public_store.path))
    table, named = Store().load(name).table, calibrate.audit(name).suspects.index
    for doubt in noted_doubts()[name]:
        rows = table[table["note"].fillna("").str.contains(doubt.note, regex=False) & (table["series"] == doubt.series)]
        assert sorted(rows["specimen"]) == sorted(doubt.specimens)
        assert rows.index.isin(named).any()


@pytest.mark.slow
def test_it_finds_most_repeats_and_the_wrong_loads_of_a_real_table(shared):
    reading = inspect_file(shared / "field/frp_beams_with_errors.xls").outcome
    suspects = calibrate.audit(reading.table).suspects
    assert 165 * 0.8 <= (suspects["check"] == "repeat").sum() <= 165 * 1.1
    assert sorted(reading.rows[suspects.index[:4]]) == [81, 82, 236, 237]


@pytest.mark.parametrize(
    ("column", "factor", "words"),
    [
        ("v_test_kn", 2, "total load"),
        ("v_test_kn", 0.5, "halved"),
        ("v_test_kn", 1 / 9.80665, "in tf"),
        ("width_mm", 10, "width_mm = 3000 may be a mistake for 300"),
        ("fc_mpa", 1 / 6.895, "fc_mpa"),
    ],
)
def test_a_slip_in_one_row_comes_first_with_its_cause(column, factor, words):
    table = beams(sd=0.08).astype({column: float}).assign(width_mm=300.0)
    table.loc[17, column] *= factor
    first = calibrate.audit(table).suspects.iloc[0]
    assert first["specimen"] == "B17", first["detail"]
    assert first["check"] == "slip", first["detail"]
    assert words in first["detail"], first["detail"]


@pytest.mark.slow
def test_a_slip_in_a_series_names_the_series_and_one_in_every_row_is_warned_of():
    table = beams()
    halved = table.assign(v_test_kn=table["v_test_kn"].where(table["series"] != "S4", table["v_test_kn"] / 2))
    suspects = calibrate.audit(halved).suspects
    assert list(suspects.loc[suspects["check"] == "series-slip", "series"]) == ["S4"] * 5
    codes = [
        [w.code for w in calibrate.audit(table.assign(v_test_kn=table["v_test_kn"] * k)).warnings] for k in (1, 0.2)
    ]
    assert ["audit-whole-table" in found for found in codes] == [False, True]


def test_a_rounded_repeat_is_found_here_and_in_another_dataset():
    table = beams(20)
    again = table.loc[[4]].round({"v_test_kn": 0, "fc_mpa": 1}).assign(specimen="again", series="X")
    borrowed = calibrate.load("slender-beams").loc[[100]].assign(specimen="borrowed")
    suspects = calibrate.audit(pd.concat([table, again, borrowed], ignore_index=True)).suspects.set_index("check")
    assert "B4 (S4)" in suspects.at["repeat", "detail"]
    assert "D-101" in suspects.at["repeat-elsewhere", "detail"]


@pytest.mark.parametrize(
    ("member", "sound", "wrong"),
    [
        (COLUMN, {}, {"bar_count": 2 * COLUMN["bar_count"]}),
        (BEAM, {"clear_length_mm": 3000}, {"clear_length_mm": 300}),
        (BEAM, {"rho_long": 0.03}, {"rho_long": 0.003}),
        (BEAM, {"a/d": BEAM["shear_span_mm"] / BEAM["effective_depth_mm"]}, {"a/d": 6}),
        (
            BEAM,
            {"tension_bar_count": BEAM["rho_tension"] * BEAM["width_mm"] * BEAM["effective_depth_mm"] // 78.5},
            {"tension_bar_count": 2},
        ),
    ],
)
def test_values_that_contradict_each_other_are_named(member, sound, wrong):
    rows = [
        {"bar_diameter_mm": 10, **member, **change, "specimen": name}
        for name, change in (("sound", sound), ("wrong", wrong))
    ]
    suspects = calibrate.audit(pd.DataFrame(rows)).suspects
    assert suspects[["specimen", "check"]].to_numpy().tolist() == [["wrong", "contradiction"]]


def test_a_custom_table_is_audited_with_a_formula_or_without(cli, tmp_path):
    random = np.random.default_rng(0)
    table = pd.DataFrame({"fc": random.uniform(20, 80, 40), "area": random.uniform(1, 5, 40)})
    table["P"] = np.sqrt(table["fc"]) * table["area"] * np.exp(random.normal(0, 0.08, 40))
    table.loc[5, "P"] *= 2
    (formula := tmp_path / "own.toml").write_text('expression = "sqrt(fc) * area"')
    for count, options, named in ((40, [], ["6"]), (8, ["-m", formula], ["6"]), (8, [], [])):
        table[:count].to_csv(file := tmp_path / "joints.csv", index=False)
        run = cli("data", "audit", file, "--kind", "custom", "--test", "P", *options, "--format", "json")
        assert [row["specimen"] for row in run.json] == named
        assert ("No test was compared with the others" in run.err) == (not named)


@given(st.lists(st.tuples(st.floats(-5, 5), st.integers(0, 3)), min_size=1, max_size=12))
def test_the_median_of_the_others_is_numpys(pairs):
    values, groups = np.array([value for value, _ in pairs]), np.array([group for _, group in pairs])
    others = [(groups == group) & (np.arange(len(values)) != i) for i, group in enumerate(groups)]
    assert list(median_of_others(values, groups)) == pytest.approx([np.median([*values[rest], 0]) for rest in others])
