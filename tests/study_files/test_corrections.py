"""A check names the corrections that were made to a study's formulas since its output was written."""

import json

import pandas as pd
import pytest

import calibrate
from calibrate.views.figures import printed

STUDY = """
data = "slender-beams"
where = "fc_mpa > 90"
models = ["mc-2010", "gb-50010"]

[[fit]]
name = "refit"
model = "jsce-2017"
free = ["bias"]
"""


@pytest.mark.slow
def test_only_the_corrections_made_since_are_named(tmp_path, monkeypatch):
    monkeypatch.setattr(printed, "render_formats", lambda charts, formats, options: dict.fromkeys(formats, b"figure"))
    (study := tmp_path / "study.toml").write_text(STUDY)
    calibrate.run(study, tmp_path / "out")
    path = tmp_path / "out/manifest.json"
    manifest = json.loads(path.read_text(encoding="utf-8"))
    assert manifest["corrections"] == {"mc-2010": 1, "gb-50010": 1, "jsce-2017": 1}

    def named(manifest):
        path.write_text(json.dumps(manifest))
        warnings = calibrate.run(study, tmp_path / "out", check=True).warnings
        return {said.values["model"] for said in warnings if said.code == "check-corrected"}

    older = {key: value for key, value in manifest.items() if key != "corrections"}  # as release 0.2 wrote it
    assert named(older) == set()
    summary = tmp_path / "out/tables/comparison-summary.csv"
    pd.read_csv(summary).assign(mean=2.0).to_csv(summary, index=False)
    assert named(older) == {"gb-50010"}
    assert named(manifest) == set()
