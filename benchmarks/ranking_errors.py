"""How often a ranking calls one of 19 equally good models worse, and how often it finds one that is.

python -m benchmarks.ranking_errors [TRIALS]
"""

import sys

import numpy as np

import calibrate
from benchmarks.interval_coverage import DESIGNS, SD, Design
from calibrate.arrays import Array
from calibrate.stats.jackknife import LEVEL, cov_difference
from calibrate.stats.ties import count_tied

MODELS = 19
_COMMON = 0.5
"""The share of the variance that all the models have in common, as the error of the test itself."""


def p_values(random: np.random.Generator, design: Design, scales: Array) -> tuple[Array, Array]:
    """One simulated board: each model but the best, and its p against the best. Its SD is `SD` times its scale."""
    common, series = design.errors(random, SD * _COMMON**0.5), design.series
    ratios = np.exp([scale * (common + design.errors(random, SD * (1 - _COMMON) ** 0.5)) for scale in scales])
    best, *others = np.argsort(ratios.std(axis=1) / ratios.mean(axis=1))
    return np.array(others), np.array([cov_difference(ratios[best], ratios[i], series).p_value for i in others])


def share_called_worse(design: Design, scales: Array, watched: Array, trials: int) -> tuple[float, float]:
    """The share of boards that call any of the `watched` models worse: as ranked, and by single pairs."""
    random, called = np.random.default_rng(0), []
    for _ in range(trials):
        others, p = p_values(random, design, scales)
        worse = others[np.argsort(-p)[count_tied(list(p)) :]]
        called.append((np.isin(worse, watched).any(), np.isin(others[p < LEVEL], watched).any()))
    ranked, singly = np.mean(called, axis=0)
    return float(ranked), float(singly)


def main(trials: int) -> None:
    sizes = tuple(calibrate.load("slender-beams")["series"].value_counts())
    designs = {"as slender-beams, 50 %": Design(sizes, 0.5), "1 x 60": Design((60,), 0)} | DESIGNS
    every, first = np.arange(MODELS), np.arange(1)
    cases = {
        "all equal": (np.ones(MODELS), every),
        "10 equal, 9 twice as wide": (np.where(every < 10, 1, 2), every[:10]),
        "one 1.25 times as wide": (np.where(every < 1, 1.25, 1), first),
        "one 1.5 times as wide": (np.where(every < 1, 1.5, 1), first),
        "one twice as wide": (np.where(every < 1, 2, 1), first),
    }
    print("Per cent of boards, and in brackets with no allowance.", "Series", *cases, sep=" | ")
    for name, design in designs.items():
        shares = (share_called_worse(design, *case, trials) for case in cases.values())
        print(name, *(f"{100 * ranked:.1f} ({100 * singly:.0f})" for ranked, singly in shares), sep=" | ", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
