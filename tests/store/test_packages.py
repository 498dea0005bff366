"""A dataset goes out as a Frictionless Data Package, and comes back whole."""

import hashlib
import json
import shutil
from zipfile import ZipFile

import frictionless
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import calibrate
from calibrate.store.store import Store
from tests.members import beams

LABEL = {"credit": "A. Author (2020), “Beams”, 100 % & {more}", "licence": "CC-BY-4.0", "title": "梁 <b>1</b>"}


@pytest.fixture
def other(own_store, tmp_path):
    return Store(shutil.copyfile(own_store, tmp_path / "other.duckdb"))


@pytest.fixture
def package(other, tmp_path):
    """A dataset with every kind of change in its history, and its package."""
    table = beams(8).assign(jotting=["=1+1", "007", "-", "'x", None, "a\nb", "同上", "Mean"], lot=list("12345678"))
    calibrate.import_dataset(table[:6], "mine", **LABEL)
    first, second = table["specimen"][:2]
    calibrate.edit("mine", f"specimen = '{first}'", {"fc_mpa": 33.3}, "Table 2 has 33.3")
    calibrate.import_dataset(table[6:], "mine", append=True, reason="Two more")
    calibrate.exclude("mine", f"specimen = '{second}'", "-5 mm of slip")
    calibrate.edit("mine", "true", {"note": "wrong"}, "A mistake")
    calibrate.undo("mine")
    calibrate.add_test(
        "mine", table.iloc[2].dropna().to_dict() | {"specimen": "Mean", "v_test_kn": 123}, "From a letter"
    )
    calibrate.export_dataset("mine", tmp_path / "mine.zip")
    return tmp_path / "mine.zip"


def label_of(name, store=None):
    return calibrate.list_datasets(store=store).set_index("name").loc[name, list(LABEL)].to_dict()


def files_of(path):
    with ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def repacked(path, change, *, mends_checksums=False, folder=""):
    files = files_of(path)
    descriptor = json.loads(files["datapackage.json"])
    change(descriptor, files)
    for resource in descriptor["resources"] if mends_checksums else ():
        content = files[resource["path"]]
        resource |= {"bytes": len(content), "hash": hashlib.md5(content).hexdigest()}
    with ZipFile(target := path.with_name("changed.zip"), "w") as archive:
        for name, content in (files | {"datapackage.json": json.dumps(descriptor)}).items():
            archive.writestr(folder + name, content)
    return target


def assert_frictionless_accepts(path):
    with frictionless.system.use_context(trusted=True):
        report = frictionless.Package(str(path)).validate()
    assert report.valid, report.flatten(["type", "note"])


def test_a_second_store_has_the_same_values_exclusions_history_and_credit(package, other):
    assert_frictionless_accepts(package)
    calibrate.import_dataset(package, "theirs", store=other)
    pd.testing.assert_frame_equal(other.load("theirs").table, Store().load("mine").table, check_exact=True)
    pd.testing.assert_frame_equal(other.load_source("theirs").table, Store().load_source("mine").table)
    history = calibrate.history("theirs", store=other).changes
    pd.testing.assert_frame_equal(history[:-1], calibrate.history("mine").changes)
    assert history.iloc[-1][["action", "subject"]].tolist() == ["restore", "mine.zip"]
    assert label_of("theirs", other) == LABEL
    assert other.load("theirs").warnings == Store().load("mine").warnings


def test_it_can_go_round_again_and_be_changed_but_undo_stops_at_the_package(package, other, tmp_path):
    calibrate.import_dataset(package, "theirs", store=other)
    calibrate.include("theirs", "true", store=other)
    calibrate.undo("theirs", store=other)
    calibrate.purge("theirs", store=other)
    with pytest.raises(calibrate.InputError, match="no change to undo"):
        calibrate.undo("theirs", store=other)
    calibrate.export_dataset("theirs", tmp_path / "again.zip", store=other)
    calibrate.import_dataset(tmp_path / "again.zip", "back")
    assert files_of(tmp_path / "again.zip")["specimens.csv"] == files_of(package)["specimens.csv"]
    assert {"Table 2 has 33.3", "-5 mm of slip", "From a letter"} <= set(calibrate.history("back").changes["reason"])


@pytest.mark.parametrize("way", ["replace", "append", "removed"])
def test_in_a_name_that_has_a_history_it_brings_the_reasons_that_hold(package, other, way):
    calibrate.import_dataset(beams(3).assign(specimen=list("XYZ")), "theirs", store=other)
    if way == "removed":
        calibrate.remove_dataset("theirs", store=other)
    calibrate.import_dataset(package, "theirs", store=other, **({} if way == "removed" else {way: True}))
    dataset, changes = other.load_with_changes("theirs")
    (edit,) = [change for change in changes if change.reason == "Table 2 has 33.3"]
    assert dataset.table.at[edit.position, "fc_mpa"] == 33.3
    assert dataset.licence == ("" if way == "append" else "CC-BY-4.0")


def test_a_filter_keeps_the_other_rows_out_of_the_history_too(package, other, tmp_path):
    calibrate.export_dataset("mine", tmp_path / "part.zip", where="fc_mpa <> 33.3")
    assert b"Table 2 has" not in b"".join(files_of(tmp_path / "part.zip").values())
    calibrate.import_dataset(tmp_path / "part.zip", "part", store=other)
    assert [change.position for change in other.load_with_changes("part")[1] if change.action == "exclude"] == [0]


def test_any_command_reads_it_as_a_file_also_from_a_folder_in_the_zip(package, cli):
    expected = cli("validate", "mine", "--format", "json").json
    assert cli("validate", package, "--format", "json").json == expected
    assert cli("validate", repacked(package, lambda *_: None, folder="mine/"), "--format", "json").json == expected


def test_its_descriptor_readme_and_references_say_what_it_holds(package):
    files = files_of(package)
    descriptor = json.loads(files["datapackage.json"])
    fields = {field["name"]: field for field in descriptor["resources"][0]["schema"]["fields"]}
    assert (fields["fc_mpa"]["unit"], fields["rho_tension"]["unit"], fields["lot"]["type"]) == (
        "MPa",
        "fraction",
        "string",
    )
    assert descriptor["licenses"] == [{"name": "CC-BY-4.0"}]
    assert b",'=1+1," in files["specimens.csv"]
    assert rb"\<b\>" in files["README.md"]
    assert rb"100 \% \&" in files["references.bib"]


@pytest.mark.parametrize("name", ["psr-slabs", "slender-beams", "circular-cases"])
def test_a_bundled_dataset_comes_back_with_its_cautions_and_references(other, tmp_path, cli, name):
    exported = cli("data", "export", name, tmp_path / "out.zip")
    assert ("states no licence" in exported.err) == (name != "circular-cases")
    assert_frictionless_accepts(tmp_path / "out.zip")
    calibrate.import_dataset(tmp_path / "out.zip", "copy", store=other)
    original, copy = Store().load(name), other.load("copy")
    pd.testing.assert_frame_equal(copy.table, original.table, check_exact=True)
    assert original.series_caution in " ".join(copy.warnings)
    calibrate.label_dataset("copy", licence="Ask me first", store=other)
    again = cli("data", "export", "copy", tmp_path / "again.zip", "--db", other.path)
    assert ("states no licence" in again.err) == (name != "circular-cases")
    assert_frictionless_accepts(tmp_path / "again.zip")
    assert files_of(tmp_path / "again.zip")["references.bib"] == files_of(tmp_path / "out.zip")["references.bib"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["circular-columns", "rectangular-columns", "deep-beams", "punching-slabs", "walls"])
def test_a_public_database_comes_back_and_scores_the_same(public_store, other, tmp_path, name):
    calibrate.export_dataset(name, tmp_path / "out.zip", store=public_store)
    assert_frictionless_accepts(tmp_path / "out.zip")
    calibrate.import_dataset(tmp_path / "out.zip", "copy", store=other)
    original, copy = public_store.load(name), other.load("copy")
    pd.testing.assert_frame_equal(copy.table, original.table, check_exact=True)
    assert copy.default_modes == original.default_modes


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (pd.DataFrame({"Area (in2)": [1, 2, 3], "Load (kips)": [3.5, 5, 8]}), {"kind": "custom", "test": "Load"}),
        (beams(4).drop(columns="rho_tension"), {"fill": {"rho_tension": None}}),
        (beams(4).drop(columns="fc_mpa").assign(N=[1, 2, 3, 4]), {"fill": {"fc_mpa": 30}, "mapping": {"N": "keep"}}),
    ],
)
def test_a_table_that_needed_answers_needs_none_again(other, tmp_path, table, options):
    calibrate.import_dataset(table, "mine", **options)
    calibrate.export_dataset("mine", tmp_path / "mine.zip")
    assert_frictionless_accepts(tmp_path / "mine.zip")
    calibrate.import_dataset(tmp_path / "mine.zip", "theirs", store=other)
    pd.testing.assert_frame_equal(other.load("theirs").table, Store().load("mine").table, check_exact=True)


@pytest.mark.slow
@settings(max_examples=12)
@given(st.lists(st.text(st.characters(exclude_categories=["C"]), max_size=8), min_size=3, max_size=3))
def test_any_text_comes_back(tmp_path_factory, built_store, texts):
    folder = tmp_path_factory.mktemp("text")
    store = Store(shutil.copyfile(built_store, folder / "store.duckdb"))
    calibrate.import_dataset(beams(3).assign(jotting=texts, note=texts), "mine", credit=texts[0], store=store)
    calibrate.export_dataset("mine", folder / "mine.zip", store=store)
    calibrate.import_dataset(folder / "mine.zip", "copy", store=store)
    assert (store.load("copy").revision, store.load("copy").credit) == (store.load("mine").revision, texts[0].strip())


def with_path(path):
    return lambda descriptor, files: descriptor["resources"][0].update(path=path)


def with_text(name, old, new):
    return lambda descriptor, files: files.update({name: files[name].replace(old, new)})


@pytest.mark.parametrize(
    ("change", "mends_checksums", "cause"),
    [
        (with_text("specimens.csv", b"33.3", b"35.3"), False, "checksum of specimens.csv"),
        (with_text("history.csv", b"Table 2", b"Table 3"), False, "checksum of history.csv"),
        (with_text("specimens.csv", b"33.3", b"35.3"), True, "history does not match its table"),
        (with_text("history.csv", b"33.3", b"[1]"), True, "history is damaged"),
        (with_path("../specimens.csv"), False, "outside it"),
        (with_path("/tmp/specimens.csv"), False, "outside it"),
        (with_path("http://127.0.0.1:9/specimens.csv"), False, "outside it"),
        (lambda descriptor, files: descriptor["resources"][0].update(schema="..\\schema.json"), False, "outside it"),
        (lambda descriptor, files: files.pop("history.csv"), False, "lacks its file history.csv"),
        (lambda descriptor, files: descriptor.update(resources=7), False, "datapackage.json is damaged"),
        (lambda descriptor, files: descriptor["shearcal"].update(format=2), False, "newer shearcal"),
    ],
)
def test_a_spoilt_package_says_why_and_stores_nothing(package, other, change, mends_checksums, cause):
    with pytest.raises(calibrate.InputError, match=cause):
        calibrate.import_dataset(repacked(package, change, mends_checksums=mends_checksums), "theirs", store=other)
    assert "theirs" not in {*other.datasets()["name"], *other.removed()}


def test_another_programs_package_is_read_with_its_units_and_credit(own_store, tmp_path):
    fields = [
        {"name": name, "unit": unit}
        for name, unit in zip(["b", "d", "a", "fc", "pt", "Vtest"], ["cm"] * 3 + ["MPa", "%", "kN"], strict=True)
    ]
    resource = {"name": "beams", "path": "data/beams.csv", "schema": {"fields": fields}}
    descriptor = {
        "resources": [resource],
        "contributors": [{"title": "A laboratory"}],
        "licenses": [{"name": "ODbL-1.0"}],
    }
    with ZipFile(tmp_path / "theirs.zip", "w") as archive:
        archive.writestr("datapackage.json", json.dumps(descriptor))
        archive.writestr("data/beams.csv", "b,d,a,fc,pt,Vtest\n20,30,90,30,1.5,88\n")
    calibrate.import_dataset(tmp_path / "theirs.zip", "theirs")
    assert calibrate.load("theirs").at[0, "width_mm"] == 200
    assert label_of("theirs") == {"credit": "A laboratory", "licence": "ODbL-1.0", "title": "theirs.zip"}


def test_a_label_outlasts_edits_and_says_what_it_replaced(package, cli):
    assert "Licence: CC0-1.0 (It was: CC-BY-4.0)" in cli("data", "label", "mine", "--licence", "CC0-1.0").out
    calibrate.undo("mine")
    assert label_of("mine") == LABEL | {"licence": "CC0-1.0"}
    assert "not your own dataset" in cli("data", "label", "psr-slabs", "--licence", "MIT").err


def test_a_merge_has_a_licence_only_if_every_part_has_one(package, cli, tmp_path):
    calibrate.merge(["mine", "slender-beams"], "both")
    assert label_of("both")["licence"] == ""
    assert "The source of slender-beams states no licence" in cli("data", "export", "both", tmp_path / "both.zip").err
