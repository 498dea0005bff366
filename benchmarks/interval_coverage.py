"""How often the 95 % intervals cover a known truth, on simulated tests.

python -m benchmarks.interval_coverage [TRIALS]
"""

import sys

import numpy as np
import pandas as pd

import calibrate
from calibrate.specimens.dataset import Dataset

TRUTH = {"hoop_factor": 1.0, "bias": 1.2}
SD = 0.12
"""Of ln(test/calc), in all."""
# Series, tests in each, and the share of the variance that lies between series.
DESIGNS = ((20, 6, 0.0), (20, 6, 0.5), (7, 5, 0.0), (7, 5, 0.5))


def simulated(random: np.random.Generator, series: int, each: int, between: float) -> Dataset:
    """Made-up beams whose strength is arakawa-mean with `TRUTH`, times a lognormal error."""
    count, group = series * each, np.repeat(np.arange(series), each)
    beams = pd.DataFrame(
        {
            "specimen": [f"simulated {i}" for i in range(count)],
            "series": [f"series {i}" for i in group],
            "failure_mode": "shear",
            "width_mm": 300.0,
            "effective_depth_mm": 500.0,
            "shear_span_mm": random.uniform(500, 1500, count),
            "fc_mpa": random.uniform(20, 60, series)[group],
            "rho_tension": random.uniform(0.01, 0.03, count),
            "rho_web": random.uniform(0.0001, 0.012, count),
            "fyw_mpa": 400.0,
        }
    )
    exact = calibrate.predict(Dataset("simulated", "rectangular", beams), "arakawa-mean", constants=TRUTH)["v_calc_kn"]
    errors = random.normal(0, SD * between**0.5, series)[group] + random.normal(0, SD * (1 - between) ** 0.5, count)
    return Dataset("simulated", "rectangular", beams.assign(v_test_kn=exact * np.exp(errors)))


def coverage(trials: int, series: int, each: int, between: float, bootstrap: int = 400) -> pd.Series:
    """The share of trials in which each interval covers the truth. An open end covers all beyond it."""
    random, rows = np.random.default_rng(0), []
    moments = {"mean": np.exp(SD**2 / 2), "cov": np.sqrt(np.expm1(SD**2))}
    for trial in range(trials):
        tests = simulated(random, series, each, between)
        fitted = calibrate.fit("arakawa-mean", tests, list(TRUTH), bootstrap=bootstrap, seed=trial).constants
        summary = calibrate.validate(tests, "arakawa-mean", constants=TRUTH).summary.iloc[0]
        row = {name: summary[f"{name}_low"] <= value <= summary[f"{name}_high"] for name, value in moments.items()}
        for constant in fitted.to_dict("records"):
            for kind in ("", "series_", "bootstrap_")[: 3 if bootstrap else 2]:
                truth = TRUTH[constant["name"]]
                missed = truth < constant[f"{kind}low"] or truth > constant[f"{kind}high"]
                row[f"{constant['name']}, {kind.rstrip('_') or 'profile'}"] = not missed
        rows.append(row)
    return pd.DataFrame(rows).mean()


def main() -> None:
    trials = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    shares = {f"{design[0]}x{design[1]}, {design[2]:.0%} between": coverage(trials, *design) for design in DESIGNS}
    print((100 * pd.DataFrame(shares)).round(1).to_string())


if __name__ == "__main__":
    main()
