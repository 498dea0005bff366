"""One study file gives the tables and figures of a paper that proposes an equation."""

import shutil

import pandas as pd
import pytest

import calibrate

STUDY = """
data = "frp_beams.csv"
describe = true
models = ["final", "csa-s806"]
by = ["d:200,500", "a/d:1.5"]
demerits = true
read = { map = { p = "rho_tension" }, unit = { p = "%" } }
discover = [{ name = "found", most = 5 }]
fit = [{ name = "final", model = "found", free = ["all"], round = true }]
curves = [{ vary = "d", y = "V/(b*d*sqrt(fc))", log = true }]
figures = { against = ["pt"], axes = [{ figure = "against-pt", y_limits = [0, 3] }] }

[output]
tables = ["csv"]
figures = ["svg"]
only = ["tests", "summary", "demerits", "curves", "scores", "against"]
columns = { comparison-summary = ["model", "cov"] }
"""


@pytest.mark.slow
def test_a_paper_on_frp_beams(shared, tmp_path):
    shutil.copy(shared / "field/frp_beams.csv", tmp_path)
    (tmp_path / "study.toml").write_text(STUDY, encoding="utf-8")
    calibrate.run(tmp_path / "study.toml", out := tmp_path / "out")
    written = {path.relative_to(out).as_posix() for path in out.rglob("*.*")}
    figures = {"tests", "comparison-test-against-calc", "comparison-ratio-against-pt", "curves-1-effective_depth_mm"}
    assert {name for name in written if name.startswith("figures/")} == {f"figures/{name}.svg" for name in figures}
    assert {"formulas/found.toml", "equations/final.tex", "tables/groups-2-summary.csv"} <= written
    assert list(pd.read_csv(out / "tables/comparison-summary.csv")) == ["model", "cov"]
    depths = pd.read_csv(tmp_path / "frp_beams.csv")["d"]
    counts = [(depths < 200).sum(), depths.between(200, 500, "left").sum(), (depths >= 500).sum()]
    assert list(pd.read_csv(out / "tables/groups-summary.csv", encoding="utf-8-sig")["n"][:3]) == counts
    assert calibrate.run(tmp_path / "study.toml", out, check=True).passed
    (tmp_path / "study.toml").write_text(STUDY.replace("log = true", "at = { fc = 50 }"), encoding="utf-8")
    assert not calibrate.run(tmp_path / "study.toml", out, check=True).passed


@pytest.mark.parametrize(
    "line", ['output.tables = ["docx"]', 'by = ["d:400,200"]', 'figures.axes = [{ x_scale = "ln" }]']
)
def test_a_wrong_choice_is_refused_before_any_work(tmp_path, line):
    (tmp_path / "study.toml").write_text(f'data = "psr-slabs"\n{line}')
    with pytest.raises(calibrate.InputError, match="In the study, check"):
        calibrate.run(tmp_path / "study.toml", tmp_path / "out")
