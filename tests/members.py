"""Made-up members that several test files use."""

import numpy as np
import pandas as pd

from calibrate.analysis.predict import predict_with_notes
from tests.models import members

BEAM = {"specimen": "base", **members.BEAM}
COLUMN = {"specimen": "worked", **members.COLUMN}


def one(member, model, constants=None, **changes):
    """The prediction for one member."""
    return predict_with_notes(pd.DataFrame([{**member, **changes}]), model, constants=constants).predictions.iloc[0]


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
    exact = predict_with_notes(table, "arakawa-mean", constants=planted).predictions["v_calc_kn"]
    return table.assign(v_test_kn=exact * np.exp(random.normal(0, sd, count)))
