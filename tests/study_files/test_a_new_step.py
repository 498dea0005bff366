"""A new analysis reaches study files through one class and one row of the table."""

from dataclasses import dataclass

import pandas as pd
import pytest

import calibrate
from calibrate.analysis.result import Result
from calibrate.study_files.steps.step import StudyStep
from calibrate.study_files.steps.table import STEPS


@dataclass(frozen=True)
class StrongestPlan:
    model: str
    count: int = 3


@dataclass(frozen=True, kw_only=True, eq=False)
class Strongest(Result):
    tests: pd.DataFrame


class StrongestStep(StudyStep):
    key = "strongest"
    plan = StrongestPlan

    def run(self, key, entry, work):
        capacities = calibrate.predict(work.study.dataset, work.model(entry.model))
        return Strongest(tests=capacities.nlargest(entry.count, "v_calc_kn")[["specimen", "v_calc_kn"]])

    def title(self, entry):
        return "The strongest slabs"


@pytest.fixture
def study(tmp_path):
    STEPS.append(StrongestStep())
    yield tmp_path / "study.toml"
    STEPS.pop()


def test_its_table_is_written_reported_and_checked_whatever_its_name(study, tmp_path):
    study.write_text('data = "psr-slabs"\nmodels = []\n[[strongest]]\nmodel = "psr-jsce"\ncount = 2')
    calibrate.run(study, tmp_path / "out")
    expected = calibrate.predict("psr-slabs", "psr-jsce")["v_calc_kn"].nlargest(2)
    assert list(pd.read_csv(tmp_path / "out/tables/strongest-1-tests.csv")["v_calc_kn"]) == pytest.approx(
        list(expected)
    )
    assert "The strongest slabs" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert calibrate.run(study, tmp_path / "out", check=True).passed


def test_its_keys_and_its_model_are_checked(study):
    for entry, key in (('model = "nothing"', r"strongest\[1\].model"), ('model = "psr-jsce"\ncuont = 2', "mean count")):
        study.write_text(f'data = "psr-slabs"\n[[strongest]]\n{entry}')
        with pytest.raises(calibrate.InputError, match=key):
            calibrate.run(study, None)
