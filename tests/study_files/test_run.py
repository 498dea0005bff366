import hashlib
import json
import re
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import calibrate
from calibrate.views.figures import printed

ODD = "<script>alert(1)</script> 50% & {x \\input{y} $_#"
STUDY = f"""
title = '{ODD}'
data = "tests/beams.csv"
credit = '{ODD}'
where = "fc_mpa < 80"
models = ["okamura-higai", "own.toml", "refit"]

[[fit]]
name = "refit"
model = "own.toml"
free = ["k"]

[[exclude]]
where = "specimen = 'D-19'"
reason = '={ODD}'

[[edit]]
where = "specimen = 'D-20'"
set = {{ v_test_kn = 70 }}
reason = "Misprint"

[[design_values]]
model = "refit"
"""
FORMULA = 'name = "own"\nkind = "rectangular"\nexpression = "k * sqrt(fc) * b * d"\n[constants]\nk = 0.17\n'


def write_study(folder):
    (folder / "tests").mkdir()
    calibrate.load("slender-beams").head(60).to_csv(folder / "tests/beams.csv", index=False)
    (folder / "own.toml").write_text(FORMULA)
    (folder / "study.toml").write_text(STUDY)
    return folder / "study.toml"


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    return calibrate.run(write_study(folder), folder / "out"), folder / "out"


@pytest.fixture
def study(tmp_path, monkeypatch):
    """A study whose figures are not drawn, which takes most of a run's time."""
    monkeypatch.setattr(printed, "render_formats", lambda charts, formats, options: dict.fromkeys(formats, b"figure"))
    monkeypatch.chdir(tmp_path)
    return write_study(tmp_path)


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()
    }


@pytest.mark.slow
def test_its_numbers_are_those_worked_out_from_the_table(written):
    _, out = written
    beams = pd.read_csv(out.parent / "tests/beams.csv").query("fc_mpa < 80 and specimen != 'D-19'")
    beams.loc[beams["specimen"] == "D-20", "v_test_kn"] = 70
    k = 1000 * beams["v_test_kn"] / (np.sqrt(beams["fc_mpa"]) * beams["width_mm"] * beams["effective_depth_mm"])
    own = pd.read_csv(out / "tables/comparison-summary.csv").set_index("model").loc["own"]
    assert (own["n"], own["mean"], own["cov"]) == pytest.approx((len(k), k.mean() / 0.17, k.std() / k.mean()))
    fitted = json.loads((out / "calibrations/refit.json").read_text())["values"]["k"]
    assert fitted == pytest.approx(np.exp(np.log(k).mean()))
    assert f"{fitted:.3g}"[:4] in (out / "equations/refit.tex").read_text()
    plotted = pd.read_csv(out / "figures/comparison-test-against-calc.csv").query("panel == 'own'")
    assert list(plotted.iloc[:, -1]) == pytest.approx(list(beams["v_test_kn"]))


@pytest.mark.slow
def test_it_writes_every_file_in_every_format_and_lists_them(written):
    _, out = written
    files, manifest = contents(out), json.loads((out / "manifest.json").read_text(encoding="utf-8"))
    assert set(manifest["files"]) == set(files) - {"manifest.json"}
    for folder, suffixes in {"figures": {"pdf", "svg", "png", "csv"}, "tables": {"csv", "xlsx", "tex"}}.items():
        names = [name.rpartition(".") for name in files if name.startswith(folder)]
        assert len(names) > 12
        assert all({last for first, _, last in names if first == stem} == suffixes for stem, _, _ in names)
    assert manifest["inputs"]["own.toml"] == hashlib.sha256(FORMULA.encode()).hexdigest()
    assert (manifest["versions"]["shearcal"], manifest["seeds"]) == (calibrate.__version__, {"seed": 0})
    assert [row["specimen"] for row in manifest["exclusions"] + manifest["changes"]] == ["D-19", "D-20"]
    assert str(out.parent) not in json.dumps(manifest)


def test_the_report_has_the_method_the_changes_and_the_warnings(written):
    page = (written[1] / "report.html").read_text(encoding="utf-8")
    said = ["least squares on ln(test/calc)", "1 test was excluded", "1 test was corrected", "Misprint", "<math"]
    assert [
        words for words in [*said, "can make a formula look better", "refit (in-sample)"] if words not in page
    ] == []


def test_titles_and_reasons_stay_text(written, pdflatex, tmp_path):
    _, out = written
    assert "<script>alert" not in (out / "report.html").read_text(encoding="utf-8")
    sheet = CalamineWorkbook.from_path(out / "tables/exclusions.xlsx").get_sheet_by_index(0).to_python()
    assert sheet[1][-1] == f"={ODD}"
    assert b"<f>" not in zipfile.ZipFile(out / "tables/exclusions.xlsx").read("xl/worksheets/sheet1.xml")
    (tmp_path / "references.bib").write_bytes((out / "references.bib").read_bytes())
    pieces = [path.read_text(encoding="utf-8") for path in out.rglob("*.tex")]
    body = "\n\n".join([*pieces, r"\nocite{*}\bibliographystyle{plain}\bibliography{references}"])
    pdflatex(body)
    assert subprocess.run(["bibtex", "paper"], cwd=tmp_path, capture_output=True).returncode == 0
    pdflatex(body)
    keys = re.findall(r"\\bibitem\{(.*)\}", (tmp_path / "paper.bbl").read_text(encoding="utf-8"))
    assert sorted(keys) == ["en-1990", "own-1", "shearcal", "suzuki-kang-ozaka"]


@pytest.mark.slow
def test_a_check_passes_on_the_same_study_and_writes_nothing(written, cli):
    _, out = written
    before, done = contents(out), cli("run", out.parent / "study.toml", "-o", out, "--check")
    assert (done.code, contents(out)) == (0, before)
    assert "numbers are the same" in done.out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "old", "new", "named"),
    [
        (
            "study.toml",
            "v_test_kn = 70",
            "v_test_kn = 70.01",
            ["D-20", "comparison-summary.csv", "data are not the same"],
        ),
        ("own.toml", "k = 0.17", "k = 0.171", ["own, mean: ", "own.toml"]),
        ("study.toml", "fc_mpa < 80", "fc_mpa < 30", ["rows: "]),
        ("study.toml", '[[design_values]]\nmodel = "refit"', "", ["design-values-1-factors.csv"]),
        ("out/tables/comparison-summary.csv", ",True,", ",False,", ["in_sample: False -> True"]),
    ],
)
def test_a_check_exits_1_and_names_what_moved(study, cli, file, old, new, named):
    assert cli("run", study).code == 0
    text = Path(file).read_text()
    assert old in text
    Path(file).write_text(text.replace(old, new))
    done = cli("run", study, "--check")
    assert done.code == 1
    assert [words for words in named if words not in done.out + done.err] == []
    assert not calibrate.run(study, check=True).passed


def test_a_check_needs_earlier_output(study, cli):
    done = cli("run", study, "--check")
    assert done.code == 2, done.err
    assert "holds no output" in done.err


@pytest.mark.slow
def test_a_study_changes_no_stored_data_and_says_when_the_store_has_changed(study, own_store):
    study.write_text('data = "psr-slabs"\n[[exclude]]\nwhere = "specimen = \'No.17\'"\nreason = "Doubt"')
    assert set(calibrate.run(study, None).validation.summary["n"]) == {33}
    assert set(calibrate.validate("psr-slabs").summary["n"]) == {34}
    calibrate.exclude("psr-slabs", "specimen = 'No.3'", "Stored doubt")
    with_stored = calibrate.run(study, None)
    assert set(with_stored.validation.summary["n"]) == {32}
    assert "study-stored-changes" in [warning.code for warning in with_stored.warnings]
    study.write_text("stored_changes = false\n" + study.read_text())
    assert set(calibrate.run(study, None).validation.summary["n"]) == {33}


@pytest.mark.slow
def test_a_second_run_removes_its_own_stale_files_and_no_others(study):
    calibrate.run(study)
    Path("out/tables/mine.csv").write_text("kept")
    study.write_text('data = "psr-slabs"')
    calibrate.run(study)
    files = contents("out")
    assert files["tables/mine.csv"] == b"kept"
    assert not [name for name in files if "refit" in name]


@pytest.mark.slow
def test_a_file_that_it_did_not_write_is_not_overwritten(study):
    Path("out").mkdir()
    Path("out/report.html").write_text("mine")
    with pytest.raises(calibrate.InputError, match="is not earlier output"):
        calibrate.run(study)
    assert contents("out") == {"report.html": b"mine"}


@pytest.mark.slow
def test_a_manifest_cannot_have_files_outside_the_folder_removed(study):
    calibrate.run(study)
    Path("precious.txt").write_text("kept")
    manifest = json.loads(Path("out/manifest.json").read_text(encoding="utf-8"))
    manifest["files"] += ["../precious.txt", str(Path("precious.txt").resolve())]
    Path("out/manifest.json").write_text(json.dumps(manifest))
    calibrate.run(study)
    assert Path("precious.txt").read_text() == "kept"


@pytest.mark.slow
@pytest.mark.parametrize("failing_move", [1, 20, 70])
def test_a_failed_run_leaves_earlier_output_as_it_was(study, monkeypatch, failing_move):
    calibrate.run(study)
    before, moves, replace = contents("out"), [], Path.replace

    def fails_once(source, target):
        moves.append(source)
        if len(moves) == failing_move:
            raise PermissionError(13, "Permission denied")
        return replace(source, target)

    study.write_text(STUDY.replace("< 80", "< 40"))
    monkeypatch.setattr(Path, "replace", fails_once)
    with pytest.raises(calibrate.InputError, match="cannot be written"):
        calibrate.run(study)
    assert contents("out") == before


@pytest.mark.slow
def test_reliability_and_japanese_go_in_the_same_file(study):
    lines = ['data = "slender-beams"', "models = []", 'language = "ja"', "[[reliability]]", 'model = "en-1992-2004"']
    study.write_text("\n".join([*lines, "load_ratios = [0.4]"]))
    (ours,) = calibrate.run(study).reliabilities
    direct = calibrate.reliability("en-1992-2004", "slender-beams", load_ratios=[0.4])
    pd.testing.assert_frame_equal(ours.calibration, direct.calibration)
    assert "信頼性指標" in Path("out/report.html").read_text(encoding="utf-8")
    assert "partial factor" in direct.findings[0]
    assert calibrate.run(study, check=True).passed


@pytest.mark.slow
def test_a_file_that_the_user_changed_is_kept_and_named(study):
    calibrate.run(study)
    references, table = Path("out/references.bib"), Path("out/tables/exclusions.csv")
    for number in (1, 2):
        references.write_text(f"completed {number}")
        table.write_bytes(table.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
        assert calibrate.run(study).warnings[-1].values == {"files": f"references.edited-{number}.bib"}
    calibrate.run(study)
    assert sorted(path.read_text() for path in Path("out").rglob("*edited*")) == ["completed 1", "completed 2"]
    assert "@misc" in references.read_text(encoding="utf-8")


@pytest.mark.slow
def test_groups_come_beside_the_figures_for_all_tests(study):
    study.write_text('by = "series"' + STUDY)
    calibrate.run(study)
    whole, groups = (pd.read_csv(f"out/tables/{name}-summary.csv") for name in ("comparison", "groups"))
    assert len(groups) > len(whole) == 3
    assert groups.groupby("model")["n"].sum().to_dict() == whole.set_index("model")["n"].to_dict()


def test_an_equation_comes_with_its_units_and_an_own_constant_is_not_called_published(written):
    _, out = written
    assert "% Forces are in N" in (out / "equations/refit.tex").read_text(encoding="utf-8")
    assert "Published" not in (out / "tables/fit-refit-constants.tex").read_text(encoding="utf-8")
    assert "Published" not in set(pd.read_csv(out / "figures/fit-refit-fit.csv")["panel"])
