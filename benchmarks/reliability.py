"""FORM for 10,000 scenarios at once, against a loop over pystra."""

import tracemalloc
from collections.abc import Iterator

import numpy as np

import calibrate
from benchmarks.measure import Line, faster, timed
from calibrate.analysis.reliability.limit_state import LoadEffect, Resistance
from calibrate.analysis.reliability.solving import ReliabilityProblem
from calibrate.analysis.reliability.variables import assumptions
from calibrate.analysis.selection import as_specimens
from calibrate.models.core import registry
from calibrate.stats.lognormal import Lognormal
from tests.analysis.reliability.oracles import THETA, random_slabs, slab_by_pystra

_CASES, _RATIOS, _FACTOR, _SAMPLE = 2000, np.array([0.2, 0.3, 0.4, 0.5, 0.7]), 1.5, 200


def reliability() -> Iterator[Line]:
    cases, model = random_slabs(0, _CASES), registry.get("en-1992-2004")
    chosen = np.random.default_rng(0).choice(_CASES * len(_RATIOS), _SAMPLE, replace=False)

    def form() -> np.ndarray:
        s = as_specimens(cases, "rectangular")
        assumed, weights = assumptions(None, s.kind, cases), np.ones((_CASES, len(_RATIOS)))
        parts = Resistance(model, {}, s, assumed), LoadEffect(assumed, _RATIOS), Lognormal.of(*THETA)
        return ReliabilityProblem(*parts, weights, assumed.target, 0).form(_FACTOR).beta

    def whole() -> np.ndarray:
        result = calibrate.reliability(model, cases=cases, uncertainty=THETA, factor=_FACTOR, load_ratios=list(_RATIOS))
        return result.scenarios["beta_form"].to_numpy()

    def loop() -> np.ndarray:
        pairs = zip(*np.divmod(chosen, len(_RATIOS)), strict=True)
        return np.array([slab_by_pystra(cases.iloc[case], _RATIOS[ratio], _FACTOR)[0] for case, ratio in pairs])

    (alone, found), (checked, given), (peer, expected) = timed(form, whole, loop, repeats=3)
    peer *= len(found) / _SAMPLE
    gap = max(np.abs(values[chosen] - expected).max() for values in (found, given))
    assert gap < 0.005, f"β differs from that of pystra by {gap}"
    yield faster("FORM for 10,000 scenarios", alone, peer, 100)
    yield faster("The same as `reliability`, with each checked by sampling", checked, peer, None)
    tracemalloc.start()
    whole()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    yield Line("Peak allocation of 10,000 scenarios", f"{peak / 1e6:.0f} MB", "1 GB", peak / 1e9, at_most=1)
