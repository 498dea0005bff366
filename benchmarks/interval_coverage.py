"""How often the 95 % intervals that findings quote cover a known truth, on simulated tests.

python -m benchmarks.interval_coverage [TRIALS]
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

import calibrate
from calibrate.analysis.fit_options import FitOptions
from calibrate.analysis.fitting.intervals import add_bootstrap, constants_table
from calibrate.analysis.fitting.setup import set_up
from calibrate.analysis.formulas.formula import from_record
from calibrate.analysis.inference.series import series_of, series_warnings
from calibrate.analysis.selection import open_data
from calibrate.arrays import Array
from calibrate.models.core import registry
from calibrate.models.core.model import Model
from calibrate.specimens.dataset import Dataset
from calibrate.stats.fitting.estimate import estimate
from calibrate.stats.line import straight_line

TRUTH = {"hoop_factor": 1.0, "bias": 1.2}
SD = 0.12
"""Of ln(test/calc), in all."""
_FIRST, _SECOND = (from_record({"name": name, "expression": f"1000 * {name}_kn"}) for name in ("first", "second"))
_AWKWARD = {"divisor": ("(1.4 - d / c)", 1800.0), "cap": ("min(100 * rho_tension, c)^0.5", 2.3)}

Covered = dict[str, bool]


@dataclass(frozen=True)
class Design:
    sizes: tuple[int, ...]
    """The number of tests in each series."""
    between: float
    """The share of the variance that lies between series."""

    @property
    def series(self) -> Array:
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    def errors(self, random: np.random.Generator, sd: float) -> Array:
        """Normal errors, part of which each series shares."""
        shared = random.normal(0, sd * self.between**0.5, len(self.sizes))[self.series]
        return shared + random.normal(0, sd * (1 - self.between) ** 0.5, len(shared))


DESIGNS = {
    "20 x 6, 0 %": Design((6,) * 20, 0),
    "20 x 6, 50 %": Design((6,) * 20, 0.5),
    "7 x 5, 0 %": Design((5,) * 7, 0),
    "7 x 5, 50 %": Design((5,) * 7, 0.5),
    "unequal, 50 %": Design((15, 14, 3, 2, 1, 1, 1, 1), 0.5),
    "3 x 12, 50 %": Design((12,) * 3, 0.5),
}


def simulated(random: np.random.Generator, design: Design) -> Dataset:
    """Made-up beams whose strength is arakawa-mean with `TRUTH`, times a lognormal error with a median of 1."""
    group, series = design.series, len(design.sizes)
    count = len(group)
    depth = np.exp(random.uniform(np.log(250), np.log(800), count))
    beams = pd.DataFrame(
        {
            "specimen": [f"simulated {i}" for i in range(count)],
            "series": [f"series {i}" for i in group],
            "failure_mode": "shear",
            "width_mm": 0.6 * depth,
            "effective_depth_mm": depth,
            "shear_span_mm": depth * random.uniform(1, 3, count),
            "fc_mpa": random.uniform(20, 60, series)[group],
            "rho_tension": random.uniform(0.01, 0.03, count),
            "rho_web": random.uniform(0.0001, 0.012, count),
            "fyw_mpa": 400.0,
        }
    )
    exact = calibrate.predict(Dataset("simulated", "rectangular", beams), "arakawa-mean", constants=TRUTH)["v_calc_kn"]
    return Dataset("simulated", "rectangular", beams.assign(v_test_kn=exact * np.exp(design.errors(random, SD))))


def _cov(sd: float) -> float:
    return float(np.sqrt(np.expm1(sd**2)))


def _covers(row: pd.Series, prefix: str, truth: float) -> bool:
    """An open end covers all beyond it."""
    return not (truth < row[f"{prefix}low"] or truth > row[f"{prefix}high"])


def _quoted(row: pd.Series, truth: float) -> bool:
    """Findings quote the series interval where there is one."""
    return _covers(row, "series_" if pd.notna(row["series_inflation"]) else "", truth)


def _fitted(model: Model, tests: Dataset, options: FitOptions) -> pd.DataFrame:
    """The table of constants that `fit` gives, without its held-out refits and findings, which are slow."""
    setup = set_up(model, tests, options)
    best = estimate(setup.problem, setup.start_vector, setup.exact, setup.series)
    table = constants_table(setup, best)
    if options.bootstrap:
        add_bootstrap(table, setup, best, options, None)
    return table


def statistics(tests: Dataset, design: Design, random: np.random.Generator) -> Covered:
    """The mean and CoV of test/calc, and its trend with an input that is the same throughout each series."""
    checked = calibrate.validate(tests, "arakawa-mean", constants=TRUTH)
    row = checked.summary.iloc[0]
    line = straight_line(tests.table["fc_mpa"], np.log(checked.ratios["ratio"]), series_of(tests.table)[0])
    assert line
    return {
        "mean": _covers(row, "mean_", np.exp(SD**2 / 2)),
        "cov": _covers(row, "cov_", _cov(SD)),
        "slope": line.slope.covers(0),
    }


def log_fit(tests: Dataset, design: Design, random: np.random.Generator, bootstrap: int = 0) -> Covered:
    seed = int(random.integers(2**31))
    constants = _fitted(registry.get("arakawa-mean"), tests, FitOptions(list(TRUTH), bootstrap=bootstrap, seed=seed))
    covered = {}
    for name, row in constants.set_index("name").iterrows():
        covered[name] = _quoted(row, TRUTH[name])
        covered[f"{name}, profile (not quoted)"] = _covers(row, "", TRUTH[name])
        if bootstrap:
            covered[f"{name}, bootstrap (not quoted)"] = _covers(row, "bootstrap_", TRUTH[name])
    return covered


def additive_fit(tests: Dataset, design: Design, random: np.random.Generator) -> Covered:
    """Plain residuals estimate the mean strength, which is a little above the median."""
    truth = TRUTH | {"bias": TRUTH["bias"] * np.exp(SD**2 / 2)}
    constants = _fitted(registry.get("arakawa-mean"), tests, FitOptions(list(TRUTH), error="additive"))
    return {f"{name}, additive": _quoted(row, truth[name]) for name, row in constants.set_index("name").iterrows()}


def divisor_and_cap(tests: Dataset, design: Design, random: np.random.Generator) -> Covered:
    """Two constants that are far from linear, each freed beside `bias`. The cap acts on about a third of the tests."""
    covered = {}
    for name, (expression, truth) in _AWKWARD.items():
        constants = {"c": {"value": truth * 1.2, "low": truth / 2.5, "high": 1e3 * truth}}
        model = from_record({"name": "awkward", "expression": f"{expression} * b * d", "constants": constants})
        exact = calibrate.predict(tests, model, constants={"c": truth})["v_calc_kn"]
        table = tests.table.assign(v_test_kn=exact * np.exp(design.errors(random, SD)))
        fitted = _fitted(model, replace(tests, table=table), FitOptions(["c", "bias"]))
        covered[name] = _quoted(fitted.iloc[0], truth)
    return covered


def comparison(tests: Dataset, design: Design, random: np.random.Generator) -> Covered:
    """Two models that share part of their error. The second's own error is as large as the first's, or twice that."""
    covered, measured, common = {}, tests.table["v_test_kn"], design.errors(random, 0.08)
    for name, (first, second) in {"difference, none": (0.08, 0.08), "difference, 6.7 points": (0.08, 0.16)}.items():
        calc = {
            column: measured / np.exp(common + design.errors(random, sd))
            for column, sd in (("first_kn", first), ("second_kn", second))
        }
        pair = calibrate.compare(replace(tests, table=tests.table.assign(**calc)), [_FIRST, _SECOND], bootstrap=100)
        truth = _cov(np.hypot(0.08, first)) - _cov(np.hypot(0.08, second))
        covered[name] = _covers(pair.pairs.iloc[0], "difference_", truth)
    return covered


def coverage(trials: int, design: Design, *checks: Callable[..., Covered]) -> pd.Series:
    """The share of trials in which each interval covers the truth."""
    random, rows = np.random.default_rng(0), []
    for _ in range(trials):
        tests = simulated(random, design)
        rows.append({name: held for check in checks for name, held in check(tests, design, random).items()})
    return pd.DataFrame(rows).mean()


def additive_on_slender_beams(trials: int) -> float:
    """The real beams' very different sizes, with no series, and strengths that scatter by 13 % about okamura-higai."""
    random, beams, held = np.random.default_rng(0), open_data("slender-beams"), []
    exact = calibrate.predict(beams, "okamura-higai")["v_calc_kn"]
    for _ in range(trials):
        table = beams.table.drop(columns="series").assign(v_test_kn=exact * (1 + random.normal(0, 0.13, len(exact))))
        fitted = _fitted(
            registry.get("okamura-higai"), replace(beams, table=table), FitOptions(["bias"], error="additive")
        )
        held.append(_quoted(fitted.iloc[0], 1))
    return float(np.mean(held))


def main() -> None:
    trials = int(sys.argv[1]) if len(sys.argv) > 1 else 500
    checks = statistics, lambda *given: log_fit(*given, bootstrap=400), additive_fit, comparison, divisor_and_cap
    shares = pd.DataFrame()
    for name, design in DESIGNS.items():
        shares[name] = 100 * coverage(trials, design, *checks)
        print(f"Done: {name}", file=sys.stderr, flush=True)
    table = shares.round(1).astype(object)
    table.loc["shearcal warns"] = [
        bool(series_warnings(simulated(np.random.default_rng(0), design).table, "")) for design in DESIGNS.values()
    ]
    print(table.to_string())
    print(f"bias, additive, on the sizes of slender-beams: {100 * additive_on_slender_beams(trials):.1f}")


if __name__ == "__main__":
    main()
