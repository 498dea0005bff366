import io
import unicodedata
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import calibrate
from calibrate.reader.base import limits
from calibrate.reader.base.options import Upload
from calibrate.store.store import Store
from calibrate.study_files import running
from calibrate.study_files.adopting import adopt
from calibrate.study_files.folder import zipped
from calibrate.study_files.opening import open_study
from calibrate.study_files.packing import pack_study
from calibrate.study_files.plan import Edit, Exclusion, Plan, plan_text
from calibrate.study_files.steps.fit import FitPlan
from calibrate.study_files.steps.table import read_plan

SLABS = 'data = "psr-slabs"\n'
FIT = '[[fit]]\nname = "refit"\nmodel = "psr-jsce"\n'


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "named"),
    [
        (SLABS + 'modles = ["psr-jsce"]', ["'modles'", "models"]),
        (SLABS + FIT + 'fre = ["bias"]', ["fit[1].fre", "free"]),
        (SLABS + FIT, ["lacks the key 'fit[1].free'"]),
        (SLABS + FIT + 'free = ["bais"]', ["fit[1].free", "bias"]),
        (SLABS + FIT + 'free = ["bias"]\nwhere = "fc_mpa < 30"', ["fit[1].where", "move it above"]),
        (SLABS + FIT + 'free = ["bias"]\nbounds = { bias = [1] }', ["fit[1].bounds"]),
        (SLABS + (FIT + 'free = ["bias"]\n') * 2, ["fit[2].name"]),
        (SLABS + FIT.replace("refit", "../up") + 'free = ["bias"]', ["fit[1].name"]),
        (SLABS + 'models = ["psr-jsec"]', ["models[1]", "psr-jsce"]),
        (SLABS + 'models = ["wall-asce-43"]', ["models[1]"]),
        (SLABS + 'models = ["formula.py"]', ["runs no code"]),
        (SLABS + 'models = ["bad.toml"]', ["models[1]", "__import__"]),
        (SLABS + 'where = "fc_mp < 30"', ["where", "fc_mpa"]),
        (SLABS + "where = \"specimen in (from read_csv('../secret.csv'))\"", ["check where"]),
        (SLABS + 'seed = "1"', ["seed", "whole number"]),
        (SLABS + "[figures]\nwidth_mm = 100", ["figures.width_mm", "90, 180"]),
        (SLABS + '[figures]\nmark_by = "serie"', ["figures.mark_by", "series"]),
        (SLABS + '[[exclude]]\nwhere = "specimen = \'none\'"\nreason = "Doubt"', ["exclude[1].where"]),
        (SLABS + '[[exclude]]\nwhere = "true"\nreason = " "', ["exclude[1].reason"]),
        (SLABS + '[[edit]]\nwhere = "true"\nset = { fc_mpa = -1 }\nreason = "Doubt"', ["edit[1].set"]),
        (SLABS + '[[reliability]]\nmodel = "psr-jsce"\nvariables = "no.toml"', ["reliability[1].variables"]),
        ('data = "slab.csv"', ["data", "slabs.csv"]),
        ('data = "../secret.csv"', ["in or below its own folder"]),
        ('data = "link.csv"', ["in or below its own folder"]),
        ('data = "{outside}"', ["in or below its own folder"]),
        ('data = "slabs.csv"\n[read]\nkinds = "psr"', ["read", "kind"]),
        ('data = "slabs.csv"\n[read.unit]\nwidht_mm = "cm"', ["widht_mm", "`read.unit` names"]),
        ("data = ", ["not a TOML file"]),
        ("", ["lacks the key 'data'"]),
    ],
)
def test_a_bad_study_is_refused_before_any_work_with_its_key(tmp_path, cli, monkeypatch, text, named):
    monkeypatch.setattr(running, "StudyInProgress", lambda *_: pytest.fail("the work began"))
    folder = tmp_path / "study"
    folder.mkdir()
    for path in (folder / "slabs.csv", tmp_path / "secret.csv"):
        calibrate.export_dataset("psr-slabs", path)
    (folder / "link.csv").symlink_to(tmp_path / "secret.csv")
    (folder / "bad.toml").write_text("expression = \"__import__('os')\"")
    (folder / "study.toml").write_text(text.replace("{outside}", (tmp_path / "secret.csv").as_posix()))
    done = cli("run", folder / "study.toml", "-o", tmp_path / "out")
    assert (done.code, [words for words in named if words not in done.err]) == (2, [])
    assert not (tmp_path / "out").exists()


def test_a_zip_reads_only_itself(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    calibrate.export_dataset("psr-slabs", "slabs.csv")
    files = {"paper/study.toml": b'data = "slabs.csv"'}
    with pytest.raises(calibrate.InputError, match="has no file"):
        open_study(Upload("study.zip", zipped(files)), Store())
    files["paper/slabs.csv"] = (tmp_path / "slabs.csv").read_bytes()
    assert len(open_study(Upload("study.zip", zipped(files)), Store()).dataset.table) == 34


def test_a_zip_that_unpacks_beyond_the_limit_is_refused_unread(monkeypatch):
    asked = []

    def refuse(size):
        asked.append(size)
        raise calibrate.InputError("too large")

    monkeypatch.setattr(limits, "check_unpacked", refuse)
    monkeypatch.setattr(zipfile.ZipFile, "read", lambda *_: pytest.fail("it was unpacked"))
    with pytest.raises(calibrate.InputError, match="too large"):
        open_study(Upload("study.zip", zipped({"study.toml": b"", "zeros": bytes(10**7)})), Store())
    assert asked == [10**7]


@pytest.mark.parametrize("content", [b"", b"PK\x03\x04 cut short", zipped({"notes.txt": b""})])
def test_what_is_no_study_is_refused(content):
    with pytest.raises(calibrate.InputError, match=r"study\.zip"):
        open_study(Upload("study.zip", content), Store())


def test_a_zip_packed_by_an_unbounded_method_is_refused():
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("study.toml", SLABS)
    with pytest.raises(calibrate.InputError, match="unusual way"):
        open_study(Upload("study.zip", buffer.getvalue()), Store())


words, numbers = st.text(max_size=12), st.floats(allow_nan=False)


@pytest.mark.slow
@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.builds(
        Plan,
        data=words,
        title=words,
        models=st.none() | st.lists(words, max_size=2),
        exclude=st.lists(st.builds(Exclusion, words, words), max_size=2),
        edit=st.lists(st.builds(Edit, words, st.dictionaries(words, numbers | words, max_size=2), words), max_size=2),
        steps=st.dictionaries(
            st.just("fit"),
            st.lists(
                st.builds(FitPlan, words, words, st.lists(words), st.dictionaries(words, numbers)),
                min_size=1,
                max_size=2,
            ),
        ),
    )
)
def test_a_plan_that_is_written_reads_back_the_same(plan):
    assert read_plan(plan_text(plan).encode(), "study.toml") == plan


@pytest.mark.slow
@pytest.mark.parametrize("is_own", [False, True])
def test_a_packed_study_gives_the_same_numbers_with_another_store(own_store, tmp_path, monkeypatch, is_own):
    name = "mine" if is_own else "psr-slabs"
    if is_own:
        calibrate.load("psr-slabs").head(30).to_csv(tmp_path / "slabs.csv", index=False)
        calibrate.import_dataset(tmp_path / "slabs.csv", name)
    calibrate.exclude(name, "specimen = 'No.17'", "Doubt")
    calibrate.edit(name, "specimen = 'No.4'", {"fc_mpa": 31.5}, "Misprint")
    calibrate.save_calibration(calibrate.fit("psr-jsce", name, ["bias"]), "saved")
    expected = calibrate.validate(name, ["psr-arakawa-2", "saved"]).summary
    files = pack_study(Plan(data=name, models=["psr-arakawa-2", "saved"]), {}, Store())
    assert set(files) == {"study.toml", "saved.json", *["mine.csv"] * is_own}
    (tmp_path / "study.zip").write_bytes(zipped(files))
    monkeypatch.setenv("SHEARCAL_DB", str(tmp_path / "another.duckdb"))
    again = calibrate.run(tmp_path / "study.zip", None)
    columns = ["model", "n", "mean", "cov", "in_sample"]
    assert again.validation.summary[columns].equals(expected[columns])
    assert (list(again.exclusions["reason"]), list(again.changes["reason"])) == (["Doubt"], ["Misprint"])

    assert adopt(again, "taken", Store())[0] == "taken"
    assert calibrate.validate("taken", ["psr-arakawa-2", "saved"]).summary[columns].equals(expected[columns])
    saved_again = read_plan(pack_study(Plan(data="taken"), {}, Store())["study.toml"], "study.toml")
    assert (saved_again.edit, saved_again.exclude) == (again.study.plan.edit, again.study.plan.exclude)


@pytest.mark.parametrize(("slash", "encoding", "form"), [("\\", "cp932", "NFC"), ("/", "utf-8", "NFD")])
def test_a_zip_from_windows_or_macos_has_its_japanese_names(tmp_path, slash, encoding, form):
    name = unicodedata.normalize(form, "スラブ").encode(encoding)
    calibrate.load("psr-slabs").to_csv(tmp_path / "slabs.csv", index=False)
    files = {
        "study.toml": 'data = "スラブ.csv"'.encode(),
        "Q" * len(name) + ".csv": (tmp_path / "slabs.csv").read_bytes(),
    }
    content = zipped({f"paper{slash}{file}": data for file, data in files.items()}).replace(b"Q" * len(name), name)
    assert len(open_study(Upload("study.zip", content), Store()).dataset.table) == 34
