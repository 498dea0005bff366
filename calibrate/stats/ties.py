"""Which of many models scatter more than the best, with an allowance for their number."""

from collections.abc import Sequence

from calibrate.stats.jackknife import LEVEL


def pair_level(models: int) -> float:
    """The level at which each pair is tested, so that the whole ranking has `LEVEL` by Bonferroni's rule.

    The best model is chosen from the same results, so every pair counts, and not only the pairs that include it.
    """
    return LEVEL / (models * (models - 1) / 2)


def count_tied(p_values: Sequence[float]) -> int:
    """How many models are not significantly worse than the best, given the p-value of each against it.

    They are those with the greatest p. The model with the least p is removed first, and a removed model no longer
    counts in Bonferroni's rule.
    """
    remaining = sorted(p_values, reverse=True)
    while remaining and remaining[-1] < pair_level(len(remaining) + 1):
        remaining.pop()
    return len(remaining)
