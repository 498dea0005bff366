"""Which of many models scatter more than the best, with an allowance for their number."""

from collections.abc import Sequence

from calibrate.stats.jackknife import LEVEL


def pair_level(models: int) -> float:
    """The level at which each pair is tested, so that the whole ranking has `LEVEL` by Bonferroni's rule.

    The best is picked after the fact, so every pair counts, and not only those that it is in.
    """
    return LEVEL / (models * (models - 1) / 2)


def count_tied(p_values: Sequence[float]) -> int:
    """How many cannot be told from the best, given each one's p against it. They are those with the greatest p.

    The clearest loser leaves first, and those that have left no longer count among the models.
    """
    remaining = sorted(p_values, reverse=True)
    while remaining and remaining[-1] < pair_level(len(remaining) + 1):
        remaining.pop()
    return len(remaining)
