import numpy as np
import pandas as pd
import pytest

from calibrate.analysis.selection import open_data
from calibrate.errors import InputError
from calibrate.papers.flexure import flexure, nm_curve
from calibrate.specimens.dataset import Dataset
from tests.models.members import COLUMN


def columns(*changes):
    rows = [{"specimen": f"C{i}", "failure_mode": "shear", **COLUMN, **change} for i, change in enumerate(changes)]
    return Dataset("columns", "circular", pd.DataFrame(rows))


def test_the_peer_columns_have_their_worked_means_and_confusion_table(public_store):
    result = flexure(public_store.load("circular-columns"), where="not mode_inferred")
    statistics, confusion = (table.set_index("failure_mode") for table in (result.statistics, result.confusion))
    assert list(statistics.loc[["flexure", "shear"], "n"]) == [96, 32]
    assert list(statistics.loc[["flexure", "shear"], "mean"]) == pytest.approx([1.245, 0.889], abs=0.0005)
    assert list(confusion.loc[["flexure", "shear"], "predicted_shear"]) == [0, 25]
    assert confusion.to_numpy().sum() == 163
    assert any("25 of the 32" in finding for finding in result.findings)
    assert any("square section" in note for note in result.notes)


def test_inferred_failure_modes_bring_a_warning(public_store):
    assert any("13 members is inferred" in text for text in flexure(public_store.load("circular-columns")).warnings)


def test_every_rectangular_column_has_a_prediction_by_arakawa(public_store):
    result = flexure(public_store.load("rectangular-columns"))
    predicted = result.confusion.set_index("failure_mode")[["predicted_shear", "predicted_flexure"]].sum(axis=1)
    assert predicted.to_dict() == {"shear": 17, "flexure-shear": 33, "flexure": 195, "unknown": 81}
    assert set(result.specimens["model"]) == {"arakawa-mean"}


@pytest.mark.parametrize(("model", "mode"), [(None, "flexure"), ("arakawa-mean@square", "shear")])
def test_the_lesser_capacity_names_the_mode(model, mode):
    # M/a is 228.9/0.7 = 327.0 kN, against 329.5 kN by the direct method and 253.7 kN by Arakawa's.
    specimen = flexure(columns({"v_test_kn": 300}), model=model).specimens.iloc[0]
    assert specimen["predicted_mode"] == mode
    assert specimen["ratio"] == pytest.approx(300 / 327.0, abs=0.0005)


def test_a_member_without_a_capacity_has_no_prediction_and_says_why():
    result = flexure(columns({}, {"axial_kn": 9000}, {"bar_count": np.nan}))
    assert list(result.specimens["predicted_mode"]) == ["flexure", "", ""]
    assert "beyond what the section can carry" in result.specimens["flags"][1]
    assert "needs bar_count" in result.specimens["flags"][2]
    assert result.confusion["no_prediction"].item() == 2
    assert result.statistics.empty


@pytest.mark.parametrize("study", [flexure, nm_curve])
def test_the_confined_core_is_called_unconfirmed_and_is_not_the_default(study):
    assert any("unconfirmed" in warning for warning in study(columns({}), confined=True).warnings)
    assert not any("unconfirmed" in warning for warning in study(columns({})).warnings)


@pytest.mark.parametrize("study", [flexure, nm_curve])
def test_a_table_without_the_section_is_refused_with_the_columns_it_needs(study):
    with pytest.raises(InputError, match="needs depth_mm, fy_mpa"):
        study(open_data("slender-beams"))


def test_the_curve_of_the_reference_column_passes_through_its_worked_moment():
    result = nm_curve(open_data("circular-cases"))
    curve = result.curve
    assert np.interp(600, curve["axial_kn"], curve["moment_knm"]) == pytest.approx(228.9, abs=0.2)
    assert "228.9 kN·m" in result.findings[0]
    assert list(curve["moment_knm"].iloc[[0, -1]]) == [0, 0]


def test_heavy_hoops_carry_the_confined_curve_beyond_the_whole_section():
    data = columns({"hoop_diameter_mm": 12, "hoop_spacing_mm": 40})
    confined, whole = nm_curve(data, confined=True).curve, nm_curve(data).curve
    assert confined["axial_kn"].max() > whole["axial_kn"].max()
    assert confined["moment_knm"].notna().all()
    assert not (confined["moment_knm"] < confined["unconfined_moment_knm"] - 1e-6).any()


def test_an_overloaded_member_still_has_its_curve_and_a_square_one_has_none():
    assert "no flexural capacity" in nm_curve(columns({"axial_kn": 9000})).findings[0]
    with pytest.raises(InputError, match="not a circle"):
        nm_curve(columns({"shape": "square"}))
