"""Tests that two compilers give with slightly other values are named, and sisters are not."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import calibrate
from calibrate.specimens.probable_repeats import probable_partners, twin_series
from calibrate.specimens.repeats import one_to_one
from scripts.usual_tests import DATASETS
from tests.conftest import FAULTS

TABLES = FAULTS / "tables"


def stored(prefix):
    return [calibrate.import_dataset(TABLES / f"{prefix}_{name}.csv", name) for name in "ab"]


@pytest.mark.parametrize(("prefix", "count"), [("repeats", 4), ("wall_repeats", 3)])
def test_a_merge_names_probable_repeats_and_drops_them_only_when_told(own_store, prefix, count):
    first, second = stored(prefix)
    assert [w.values["count"] for w in second.warnings if w.code == "probable-repeats"] == [count]
    kept = calibrate.merge(["a", "b"], "both")
    assert (len(kept.repeats), kept.probable["other_specimen"].tolist()) == (0, first.specimens["specimen"].tolist())
    assert calibrate.load("both")["probable_repeat_of"].notna().tolist() == [False] * count + [True] * count
    dropped = calibrate.merge(["a", "b"], "once", drop_probable=True)
    assert dropped.repeats["match"].tolist() == ["probable"] * count
    assert calibrate.load("once")["source_dataset"].tolist() == ["a; b"] * count


def test_the_json_of_a_merge_still_lists_only_the_rows_left_out(cli, own_store):
    stored("repeats")
    run = cli("data", "merge", "a", "b", "--name", "both", "--format", "json")
    assert (run.json, "NA-4" in run.err, "--drop-probable" in run.err) == ([], True, True)
    assert "NA-4" in cli("data", "merge", "a", "b", "--name", "shown").out
    assert cli("data", "merge", "a", "b", "--name", "no", "--keep-repeats", "--drop-probable").code == 2


def test_a_namesake_comes_before_a_sister_whose_values_are_nearer(own_store):
    beams = calibrate.load("slender-beams").iloc[[0, 0]].assign(specimen=["V-10", "VI-12"], fc_mpa=[27, 26])
    calibrate.import_dataset(beams, "a")
    calibrate.import_dataset(beams.assign(series="Another name", fc_mpa=[25.7, 24.7]), "b")
    repeats = calibrate.merge(["a", "b"], "both", drop_probable=True).repeats
    assert repeats["specimen"].tolist() == repeats["kept_as"].tolist() == ["V-10", "VI-12"]


def test_a_row_that_stands_for_two_repeats_takes_the_exclusion_and_the_mode_of_either(own_store):
    slab = calibrate.load(TABLES / "repeats_a.csv").iloc[:1]
    calibrate.import_dataset(slab, "a")
    twice = slab.iloc[[0, 0]].assign(specimen=["1", "2"], series="Another name", fc_mpa=29.45)
    calibrate.import_dataset(twice.assign(failure_mode=["unknown", "flexure"], exclusion_reason=[None, "Slipped"]), "b")
    assert len(calibrate.merge(["a", "b"], "both", drop_probable=True).repeats) == 2
    kept = calibrate.load("both")[["failure_mode", "exclusion_reason", "source_dataset"]]
    assert kept.to_numpy().tolist() == [["flexure", "Slipped", "a; b"]]


def test_each_of_three_copies_of_a_series_is_named():
    slabs = calibrate.load(TABLES / "repeats_a.csv")
    table = pd.concat([slabs.assign(series=name) for name in "XYZ"], ignore_index=True)
    assert {name for pair in twin_series(table, "punching") for name in pair[:2]} == set("XYZ")


def test_a_held_out_score_warns_where_two_series_are_one(own_store):
    stored("repeats")
    calibrate.merge(["a", "b"], "both")
    warnings = calibrate.fit("punching-aci-318-19", "both", free=["bias"]).warnings
    assert [w.values["series"] for w in warnings if w.code == "held-out-twin-series"] == [
        "Novak = Novak et al. 1998 (4)"
    ]


@pytest.mark.parametrize("change", [{"rho_tension": 0.02}, {"effective_depth_mm": 125}, {"fc_mpa": 45}, {}])
def test_sisters_of_one_series_are_no_repeats(change):
    slab = calibrate.load(TABLES / "repeats_a.csv").iloc[:1]
    assert probable_partners(slab.assign(specimen="NA-9", **change), slab, "punching").tolist() == [-1]


def test_a_sister_with_other_stirrups_is_no_repeat_even_without_names():
    beam = calibrate.load("slender-beams").iloc[:1].drop(columns="series").assign(specimen="1", rho_web=0.0)
    assert probable_partners(beam.assign(rho_web=0.002), beam, "rectangular").tolist() == [-1]
    assert probable_partners(beam.assign(fc_mpa=0.95 * beam["fc_mpa"]), beam, "rectangular").tolist() == [0]


@settings(max_examples=10)
@given(st.integers(0, 1000))
def test_another_compilers_copy_is_found_in_any_order(seed):
    beams = calibrate.load("slender-beams")
    copy = beams.sample(60, random_state=seed).drop(columns="series")
    copy = copy.assign(specimen="1", fc_mpa=(0.95 * copy["fc_mpa"]).round(1)).round({"effective_depth_mm": 0})
    partners = probable_partners(copy, beams, "rectangular")
    assert (partners >= 0).all()
    assert beams["v_test_kn"].to_numpy()[partners] == pytest.approx(copy["v_test_kn"].to_numpy(), rel=0.025)


@pytest.mark.parametrize("name", ["psr-slabs", *DATASETS])
def test_few_of_a_datasets_own_tests_are_called_repeats(public_store, name):
    dataset = public_store.load(name)
    table, half = dataset.table, np.arange(len(dataset.table)) % 2 == 0
    assert (probable_partners(table[half], table[~half], dataset.kind) >= 0).sum() < 0.02 * half.sum()
    assert (probable_partners(table, table, dataset.kind) >= 0).mean() < 0.02
    assert twin_series(table, dataset.kind) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "name", "counted"),
    [
        ("aci445_original.xlsx", "punching-slabs", 260),
        ("slabs_522.csv", "punching-slabs", 261),
        ("walls_639.csv", "walls", 100),
        ("em_data.xlsx", "deep-beams", 202),
    ],
)
def test_most_of_the_repeats_that_were_counted_apart_are_found(shared, public_store, file, name, counted):
    theirs, ours = calibrate.load(shared / f"field/{file}", accept=True), public_store.load(name)
    partners = pd.DataFrame([find(theirs, ours.table, ours.kind) for find in (one_to_one, probable_partners)])
    assert 0.85 * counted <= (partners.max() >= 0).sum() <= 1.1 * counted
