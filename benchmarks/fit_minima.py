"""Whether fits reach their minimum: each constant of each built-in model, freed beside `bias`, against brute force.

python -m benchmarks.fit_minima [MODEL]...

The brute force shares nothing with the solver. It tries some thousands of values across the constant's bounds, takes
`bias` as the geometric mean of test/calc, and looks more closely around the best of them.
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

import calibrate
from calibrate.analysis.fit_options import FitOptions
from calibrate.analysis.fitting.refits import with_held_out
from calibrate.analysis.fitting.setup import set_up
from calibrate.analysis.selection import as_specimens
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.kinds.core.specimens import Specimens
from calibrate.models.core import registry
from calibrate.models.core.model import Model
from calibrate.specimens.dataset import Dataset
from calibrate.store.store import Store

ALLOWED = 0.1
"""Residual variances above the brute force's cost."""
DATASETS = ("slender-beams", "deep-beams", "psr-slabs", "circular-columns", "punching-slabs", "walls")
_GRID = 1000


@dataclass(frozen=True)
class Outcome:
    model: str
    data: str
    constant: str
    refits: int
    excess: float
    """The most by which the fit or a held-out refit is above the brute force, in residual variances."""
    is_warned: bool
    """Whether the result says that it may not be at its minimum."""

    @property
    def is_wrong(self) -> bool:
        return self.excess > ALLOWED and not self.is_warned


def checked(model: Model, dataset: Dataset, name: str) -> Outcome:
    setup = set_up(model, dataset, FitOptions(["bias", name]))
    best, held = with_held_out(setup, 0)
    # The first set of weights is that of the fit to all the tests.
    weights = (held.folds != np.arange(-1, len(held.values))[:, None]).astype(float)
    specimens, values = as_specimens(setup.tests, setup.kind), np.vstack([best.values, held.values])
    is_solved = np.isfinite(values).all(axis=1)
    found = {key: values[is_solved, i, None] for i, key in enumerate(setup.names)}
    costs = np.sum(weights[is_solved] * _log_ratios(model, specimens, found) ** 2, axis=1)
    least = brute_force(model, specimens, name, weights[is_solved])
    excess = (costs - least) / (least / (weights[is_solved].sum(axis=1) - 2))
    is_warned = not best.converged or best.minimum.lowest.is_in_doubt or held.is_in_doubt
    return Outcome(model.name, dataset.name, name, len(costs) - 1, float(excess.max()), is_warned)


def brute_force(model: Model, specimens: Specimens, name: str, weights: Array) -> Array:
    """The least cost for each set of weights."""
    constant, bias = model.constants[name], model.constants["bias"]
    size = abs(constant.start) or constant.high
    high = min(constant.high, 1e5 * size)
    grids = [np.linspace(constant.low, min(high, 20 * size), _GRID), size * np.geomspace(0.2, 5, _GRID)]
    grids.append(np.geomspace(max(constant.low, 1e-5 * size), high, _GRID))
    tried = np.unique(np.clip(np.concatenate(grids), constant.low, high))

    def costs_at(points: Array) -> Array:
        blocks = np.array_split(points, len(points) // 50 + 1)
        logs = np.vstack([_log_ratios(model, specimens, {name: block[:, None]}) for block in blocks])
        is_lost, logs = ~np.isfinite(logs), np.nan_to_num(logs, posinf=0, neginf=0)
        sums, counts = logs @ weights.T, weights.sum(axis=1)
        level = np.clip(sums / counts, np.log(bias.low), np.log(bias.high))
        return np.where(is_lost @ weights.T > 0, np.inf, logs**2 @ weights.T - 2 * level * sums + counts * level**2)

    costs = costs_at(tried)
    for _ in range(3):
        best = np.unique(np.argsort(costs, axis=0)[:3])
        closer = np.linspace(tried[np.maximum(best - 1, 0)], tried[np.minimum(best + 1, len(tried) - 1)], 12).ravel()
        tried, first = np.unique(np.append(tried, closer), return_index=True)
        costs = np.vstack([costs, costs_at(closer)])[first]
    return costs.min(axis=0)


def _log_ratios(model: Model, specimens: Specimens, constants: dict[str, Array]) -> Array:
    shape = len(next(iter(constants.values()))), specimens.count
    with np.errstate(all="ignore"):
        capacity = model.capacity(specimens, {**model.published, **constants}) / specimens.kind.capacity_per_unit
        return np.broadcast_to(np.log(specimens[specimens.kind.test_column] / capacity), shape)


def made_up_members(model: Model) -> Dataset:
    """For the models whose inputs no dataset has. The strengths follow the model only roughly, as real ones would."""
    random, count = np.random.default_rng(0), 120
    series = np.arange(count) // 8
    depth, span_ratio = random.uniform(250, 900, count // 8)[series], random.uniform(1, 4, count)
    width, cover = depth * random.uniform(0.5, 1, count), 0.08 * depth
    is_column, has_hoops = series % 2 == 1, model.family == "hoops"
    table = pd.DataFrame(
        {
            "specimen": [f"simulated {i}" for i in range(count)],
            "series": [f"series {i}" for i in series],
            "failure_mode": "shear",
            "member": np.where(is_column, "column", "beam"),
            "width_mm": width,
            "depth_mm": depth,
            "effective_depth_mm": depth - cover,
            "shear_span_mm": span_ratio * depth,
            "clear_length_mm": 2 * span_ratio * depth,
            "fc_mpa": random.uniform(21, 60, count),
            "axial_kn": has_hoops * is_column * random.uniform(-1, 8, count) * width * depth / 1000,
            "rho_tension": random.uniform(0.005, 0.025, count),
            "rho_web": has_hoops * random.uniform(0.002, 0.016, count),
            "fyw_mpa": 785.0,
            "bar_modulus_mpa": 200_000 if has_hoops else random.uniform(40_000, 150_000, count),
            "bar_distance_mm": depth - 2 * cover,
            "tension_bar_count": 4.0,
            "bar_diameter_mm": depth / 25,
            "side_cover_mm": 0.7 * cover,
            "bottom_cover_mm": 0.7 * cover,
            "hoop_spacing_mm": depth / 6,
            "hoop_legs": 4.0,
            "core_width_mm": width - cover,
            "core_depth_mm": depth - cover,
            "hinge_rotation": random.uniform(0, 0.02, count),
        }
    )
    calc = calibrate.predict(Dataset("simulated", "rectangular", table), model)["v_calc_kn"]
    errors = random.normal(0, 0.1, count) + random.normal(0, 0.1, count // 8)[series] - 0.2 * np.log(span_ratio / 2)
    return Dataset("simulated", "rectangular", table.assign(v_test_kn=1.2 * calc * np.exp(errors)))


def suited(model: Model, store: Store) -> list[Dataset]:
    """Every dataset on which the model can be fitted, or else made-up members."""
    found = []
    for dataset in map(store.load, DATASETS):
        try:
            if dataset.kind in model.needs and not set_up(model, dataset, FitOptions(["bias"])).too_few:
                found.append(dataset)
        except InputError:
            continue
    return found or [made_up_members(model)]


def outcomes(model: Model) -> Iterator[Outcome]:
    for dataset in suited(model, Store()):
        yield from (checked(model, dataset, name) for name in model.constants if name != "bias")


def main() -> None:
    found = []
    for model in map(registry.get, sys.argv[1:] or registry.all_models()):
        for outcome in outcomes(model):
            found.append(outcome)
            if outcome.excess > ALLOWED or outcome.is_warned:
                print(outcome, flush=True)
    refits, wrong = sum(outcome.refits for outcome in found), sum(outcome.is_wrong for outcome in found)
    print(f"{len(found)} fits of {len({outcome.model for outcome in found})} models, with {refits} held-out refits.")
    print(f"The greatest excess is {max(outcome.excess for outcome in found):.3f} residual variances.")
    print(f"{sum(outcome.is_warned for outcome in found)} fits warn, and {wrong} miss their minimum with no warning.")
    sys.exit(wrong > 0)


if __name__ == "__main__":
    main()
