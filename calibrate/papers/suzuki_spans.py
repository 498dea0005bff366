"""Suzuki's Fig. 11: the steel of his design beside the conventional one's, as the span grows.

The sizes and loads of his T-beam are not given. The beam here is this project's own, so compare only the trends.
"""

import numpy as np
import pandas as pd

from calibrate.design.suzuki.solution import solve
from calibrate.kinds.core.specimens import Specimens
from calibrate.messages import say

SPANS_M = np.arange(6.0, 21, 2)
_WIDTH, _EDGE, _SPAN_OVER_DEPTH = 500.0, 100.0, 10
_LOAD, _POINT_LOAD, _UNIT_WEIGHT = 60.0, 300.0, 25.0  # kN/m, kN and kN/m³


def beam_note() -> str:
    return say(
        "The table spans is for another member, a simple beam {width:g} mm wide and L/{ratio} deep, with fc = 24, "
        "fy = 345 and fyw = 295 MPa. It carries its own weight, {load:g} kN/m and {point:g} kN at midspan, and is "
        "designed at the quarter point.",
        width=_WIDTH,
        ratio=_SPAN_OVER_DEPTH,
        load=_LOAD,
        point=_POINT_LOAD,
    )


def span_sweep() -> pd.DataFrame:
    """For each span: the forces, both designs' steel, and the shares ks of main bars added and kv of stirrups saved."""
    depth = 1000 * SPANS_M / _SPAN_OVER_DEPTH
    load = _LOAD + _UNIT_WEIGHT * _WIDTH * depth / 1e6
    # At the quarter point of a simple beam, M = 3wL²/32 + PL/8 and V = wL/4 + P/2.
    forces = {
        "moment_knm": 3 * load * SPANS_M**2 / 32 + _POINT_LOAD * SPANS_M / 8,
        "design_shear_kn": load * SPANS_M / 4 + _POINT_LOAD / 2,
    }
    s = Specimens({"depth_mm": depth, **forces}, "rectangular").changed(
        width_mm=_WIDTH,
        effective_depth_mm=depth - _EDGE,
        stirrup_width_mm=_WIDTH - _EDGE,
        stirrup_height_mm=depth - _EDGE,
        hoop_spacing_mm=200.0,
        fc_mpa=24.0,
        fy_mpa=345.0,
        fyw_mpa=295.0,
    )
    design = solve(s, np.zeros(s.count, bool))
    return pd.DataFrame(
        {
            "span_mm": 1000 * SPANS_M,
            "depth_mm": depth,
            **forces,
            "tension_steel_mm2": design.steel.tension_area,
            "stirrup_area_mm2": design.steel.stirrup_area,
            "ks": design.bars_added,
            "kv": design.stirrups_saved,
        }
    )
