"""The sketch beside the design form shows what was entered."""

import numpy as np
import pytest

from calibrate.design.sketch import member_view


def shapes(view, material):
    return [shape for shape in view.shapes if shape.material == material]


def test_a_beam_has_its_size_its_bars_at_their_depth_and_its_hoops_at_their_spacing():
    beam = {"width_mm": 400, "depth_mm": 800, "effective_depth_mm": 730, "tension_bar_count": 5, "hoop_spacing_mm": 150}
    view = member_view(beam)
    section, bars = shapes(view, "concrete")[0], shapes(view, "main bars")
    assert (np.ptp(section.x), np.ptp(section.y)) == (400, 800)
    assert [(min(bar.y) + max(bar.y)) / 2 for bar in bars] == pytest.approx([70] * 5)
    along = [hoop.x[0] for hoop in shapes(view, "web steel") if hoop.x[0] > 400]
    assert np.diff(along) == pytest.approx([150] * 7)


def test_a_circular_columns_bars_lie_within_its_hoop():
    bars = shapes(member_view({"diameter_mm": 600, "cover_mm": 40, "bar_count": 12}), "main bars")
    assert len(bars) == 12
    assert max(np.hypot(bar.x - 300, bar.y - 300).max() for bar in bars) < 260


def test_a_member_without_a_size_has_no_sketch():
    assert member_view({"width_mm": 400}) is None
