"""Made-up members that several test files use."""

import numpy as np
import pandas as pd

import calibrate

COLUMN = {
    "specimen": "worked",
    "diameter_mm": 400,
    "shear_span_mm": 700,
    "fc_mpa": 30,
    "axial_kn": 600,
    "cover_mm": 20,
    "bar_count": 16,
    "bar_diameter_mm": 16,
    "rho_long": 0.0256,
    "fy_mpa": 400,
    "hoop_diameter_mm": 6,
    "hoop_spacing_mm": 75,
    "fyw_mpa": 350,
}
BEAM = {
    "specimen": "base",
    "width_mm": 300,
    "depth_mm": 600,
    "effective_depth_mm": 540,
    "shear_span_mm": 1620,
    "fc_mpa": 30,
    "fy_mpa": 345,
    "rho_tension": 0.015,
    "rho_web": 0.003,
    "fyw_mpa": 295,
}


def one(member, model, constants=None, **changes):
    """The prediction for one member."""
    return calibrate.predict(pd.DataFrame([{**member, **changes}]), model, constants=constants).iloc[0]


def beams(count=60, series=12, sd=0.1, seed=1, **planted):
    """Beams whose strength is arakawa-mean with the planted constants, times a lognormal error."""
    random = np.random.default_rng(seed)
    table = pd.DataFrame(
        {
            **BEAM,
            "specimen": [f"B{i}" for i in range(count)],
            "series": [f"S{i % series}" for i in range(count)],
            "shear_span_mm": random.uniform(600, 1600, count),
            "fc_mpa": random.uniform(20, 60, count),
            "rho_tension": random.uniform(0.008, 0.03, count),
            "rho_web": random.uniform(0.0001, 0.01, count),
        }
    )
    exact = calibrate.predict(table, "arakawa-mean", constants=planted)["v_calc_kn"]
    return table.assign(v_test_kn=exact * np.exp(random.normal(0, sd, count)))
