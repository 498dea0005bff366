"""A model whose constants were changed is named as such, and its score is not passed off as held out."""

import pickle

import pytest

import calibrate
from calibrate.views.charts.fit_charts import fit_charts
from calibrate.views.charts.ratio_charts import against_calc, ranking, ratio_against
from tests.members import beams

LABEL = "arakawa-mean (hoop_factor = 1.2)"


@pytest.mark.parametrize("form", ["table", "markdown"])
@pytest.mark.parametrize(
    "line",
    [
        "predict psr-slabs -m arakawa-mean",
        "predict psr-slabs -m arakawa-mean --working",
        "validate psr-slabs -m arakawa-mean -m psr-jsce --trends",
        "validate psr-slabs -m arakawa-mean --by series",
        "compare psr-slabs -m arakawa-mean -m zsutty",
        "design-values arakawa-mean --data psr-slabs",
    ],
)
def test_no_output_has_the_bare_name(cli, line, form):
    out = " ".join(cli(*line.split(), "--set", "hoop_factor=1.2", "--format", form).out.split())
    assert out.count("arakawa-mean") == out.count("arakawa-mean (hoop_factor") > 0


def test_json_keeps_the_name_and_adds_the_label(cli):
    row = cli("validate", "psr-slabs", "-m", "arakawa-mean", "--set", "hoop_factor=1.2", "--format", "json").json[0]
    assert (row["model"], row["model_label"]) == ("arakawa-mean", LABEL)


def test_charts_have_the_label():
    title = LABEL.replace("arakawa-mean", "Arakawa, mean")
    changed = {"hoop_factor": 1.2}
    checked = calibrate.validate(beams(), "arakawa-mean", constants=changed)
    for chart in (against_calc(checked.ratios), ratio_against(checked, "fc_mpa"), ranking(checked.summary)):
        assert {trace.panel or trace.name for trace in chart.traces if trace.kind != "guide"} == {title}
    stages = fit_charts(calibrate.fit("arakawa-mean", beams(), "bias", constants=changed))[0]
    assert title in stages.title
    assert "Published" not in stages.corners


def test_the_baseline_of_a_fit_is_at_the_set_values_and_nothing_is_offered_for_quoting():
    table, changed = beams(hoop_factor=1.6), {"hoop_factor": 1.6}
    result = calibrate.fit("arakawa-mean", table, "bias", constants=changed)
    ratio = table["v_test_kn"] / calibrate.predict(table, "arakawa-mean", constants=changed)["v_calc_kn"]
    assert result.statistics.at[0, "cov"] == pytest.approx(ratio.std() / ratio.mean())
    assert "Quote this figure" not in " ".join(result.findings)
    assert any("may come from the same tests: hoop_factor" in warning for warning in result.warnings)


@pytest.mark.slow
def test_a_fits_values_are_in_sample_on_its_own_tests_only(own_store):
    values = calibrate.fit("arakawa-mean", beams(), ["hoop_factor", "steel_exponent"]).values
    for given in (values, dict(values), pickle.loads(pickle.dumps(values))):
        own, other = (calibrate.validate(beams(seed=seed), "arakawa-mean", constants=given) for seed in (1, 2))
        assert (own.summary.at[0, "in_sample"], other.summary.at[0, "in_sample"], other.warnings) == (True, False, ())
    leaked = calibrate.fit("arakawa-mean", beams(), "bias", constants=values)
    assert leaked.statistics.at[2, "n"] == 0
    calibrate.save_calibration(leaked, "leaked")
    assert calibrate.repeat_calibration("leaked", beams()).statistics.at[2, "n"] == 0


def test_censoring_conflicts_with_counting_every_mode():
    table = beams().assign(failure_mode=["shear", "flexure"] * 30)
    with pytest.raises(calibrate.InputError, match="conflict: 30 members yielded first"):
        calibrate.fit("arakawa-mean", table, "bias", censored=True, modes=["all"])
