"""`discover` beside pyoperon on the same folds, and how its time grows. Needs `pip install pyoperon`."""

import time
import tracemalloc
import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

import calibrate
from benchmarks.measure import Line, seconds, timed
from benchmarks.search_settings import LAWS, simulated_beams
from calibrate.analysis.discovery.space import space_of
from calibrate.analysis.selection import as_specimens, open_data
from calibrate.kinds.core.registry import get_kind

_GOALS = {"slender-beams": 13.7, "deep-beams": 17.5, "punching-slabs": 17.5, "walls": 29}
_SEEDS = (0, 1)
_WILD = 5
"""A prediction of Operon's that is this many times off is left out of its score, and counted. Ours all count."""


def _operon(inputs: np.ndarray, target: np.ndarray, others: np.ndarray, seed: int) -> np.ndarray:
    """Operon's predictions for the `others`, with its own defaults and formulas of length 20."""
    from pyoperon.sklearn import SymbolicRegressor

    operators = "add,sub,mul,div,exp,log,sqrt,constant,variable"
    learner = SymbolicRegressor(allowed_symbols=operators, max_length=20, optimizer_iterations=5, random_state=seed)
    return learner.fit(np.asfortranarray(inputs), target).predict(np.asfortranarray(others))


def _operon_problem(name: str, rows: pd.Index) -> tuple[np.ndarray, np.ndarray]:
    """The inputs of our search, with its factors as logarithms, and the logarithm of each nominal stress."""
    dataset = open_data(name)
    tests, kind = dataset.table.loc[rows], get_kind(dataset.kind)
    space, s = space_of(dataset, tests, {"expression": kind.search_space.area}, []), as_specimens(tests, kind)
    lead, inputs = space.inputs(s)
    plain = [part.text == part.source for part in space.factors]
    return np.column_stack([inputs.log_factors[:, plain], inputs.term_inputs]), np.log(1000 * s["v_test_kn"]) - lead


def _per_cent(ratios: np.ndarray) -> float:
    return float(100 * np.nanstd(ratios, ddof=1) / np.nanmean(ratios))


def search_scores() -> Iterator[Line]:
    """Held-out CoVs, each the mean of two shuffles of the series."""
    warnings.simplefilter("ignore")
    for name, goal in _GOALS.items():
        ours, theirs, wild = [], [], 0
        for seed in _SEEDS:
            result = calibrate.discover(name, seed=seed)
            (inputs, target), folds = _operon_problem(name, result.ratios.index), result.ratios["fold"].to_numpy()
            predicted = np.empty(len(folds))
            for held in (folds == fold for fold in np.unique(folds)):
                predicted[held] = _operon(inputs[~held], target[~held], inputs[held], seed)
            ours.append(_per_cent(result.ratios["ratio"].to_numpy()))
            is_tame = np.abs(target - predicted) < np.log(_WILD)
            theirs.append(_per_cent(np.exp((target - predicted)[is_tame])))
            wild += int((~is_tame).sum())
        what = f"{name}: CoV beside Operon's, over the goal of {goal} %"
        peer = f"{np.mean(theirs):.1f} % without {wild} wild"
        yield Line(what, f"{np.mean(ours):.1f} %", peer, np.mean(ours) / goal, at_most=1)
    based = [calibrate.discover("punching-slabs", base="punching-mc-2010", seed=seed).scores for seed in _SEEDS]
    ours, base = (100 * np.mean([scores.at[row, "cov"] for scores in based]) for row in (0, 1))
    what = "punching-slabs from punching-mc-2010: CoV beside the base's, over the goal of 14.5 %"
    yield Line(what, f"{ours:.2f} %", f"{base:.1f} %", ours / 14.5, at_most=1)


def search_time() -> Iterator[Line]:
    warnings.simplefilter("ignore")
    start = time.perf_counter()
    rows = calibrate.discover("deep-beams").ratios.index
    ours, (inputs, target) = time.perf_counter() - start, _operon_problem("deep-beams", rows)
    ((peer, _),) = timed(partial(_operon, inputs, target, inputs, 0))
    yield Line("`discover deep-beams`, over one search by Operon", seconds(ours), seconds(peer), ours / peer, at_most=3)
    tracemalloc.start()
    calibrate.discover("deep-beams")
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    yield Line("Its peak allocation", f"{peak:.0f} MB", "1 GB", peak / 1000, at_most=1)
    tables = [simulated_beams(LAWS["an arch"], series, 0) for series in (110, 1100)]
    (few, _), (many, _) = timed(*(partial(calibrate.discover, table) for table in tables))
    yield Line("A search of 8,000 tests, over a tenth of them", seconds(many), seconds(few), many / few, at_most=15)
