"""Whether one model scatters less than another: a paired bootstrap of the difference in CoV."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from calibrate.analysis.resample import units_of
from calibrate.analysis.resolve import ModelLike
from calibrate.analysis.result import Result
from calibrate.analysis.scatter import group_moments, mean_and_cov
from calibrate.analysis.selection import Data
from calibrate.analysis.validate import validate
from calibrate.errors import InputError
from calibrate.messages import say

_FEWEST_TESTS = 10


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison(Result):
    pairs: pd.DataFrame
    """`difference` is the first model's CoV less the second's; `better` is missing where the tests cannot tell."""


def compare(
    data: Data,
    models: Sequence[ModelLike],
    *,
    constants: Mapping[str, float] | None = None,
    where: str | None = None,
    modes: Sequence[str] | None = None,
    bootstrap: int = 2000,
    seed: int = 0,
) -> Comparison:
    """Test each pair of models on the tests that all of them cover."""
    checked = validate(data, models, constants=constants, where=where, modes=modes, common=True)
    names = list(checked.summary["model"])
    if len(names) < 2:
        raise InputError(say("A comparison needs two different models."))
    if len(checked.tests) < _FEWEST_TESTS:
        raise InputError(
            say(
                "Too few tests to compare: {count}, and {least} are needed.",
                count=len(checked.tests),
                least=_FEWEST_TESTS,
            )
        )
    units = units_of(checked.tests)
    ratios = checked.ratios["ratio"].to_numpy().reshape(len(names), -1)
    moments = np.stack([group_moments(row, units.of_row) for row in ratios])
    covs = np.concatenate([mean_and_cov(counts @ moments)[1] for counts in units.draws(bootstrap, seed)], axis=1)

    records, observed = [], checked.summary["cov"].to_numpy()
    for a, b in combinations(range(len(names)), 2):
        low, high = units.interval(covs[a] - covs[b])
        # Models that differ by a constant factor have the same CoV but for rounding.
        better = names[a] if high < -1e-9 else names[b] if low > 1e-9 else None
        pair = {
            "model": names[a],
            "other": names[b],
            "n": len(checked.tests),
            "cov": observed[a],
            "other_cov": observed[b],
        }
        records.append(
            {
                **pair,
                "difference": observed[a] - observed[b],
                "difference_low": low,
                "difference_high": high,
                "better": better,
            }
        )
    several = (
        [say("Each pair is tested at 95 %; among many pairs, some will differ by chance.")] if len(records) > 1 else []
    )
    return Comparison(
        pairs=pd.DataFrame(records),
        findings=tuple(_verdict(record) for record in records),
        notes=checked.notes,
        warnings=(*checked.warnings, *units.warnings, *several),
    )


def _verdict(pair: dict) -> str:
    figures = say(
        "On {n} tests the CoV is {cov:.1f} % for {model} and {other_cov:.1f} % for {other}; the difference lies "
        "between {difference_low:+.1f} and {difference_high:+.1f} points (95 %).",
        **{key: 100 * value if isinstance(value, float) else value for key, value in pair.items()},
    )
    if pair["better"]:
        return say("{better} scatters less. {figures}", better=pair["better"], figures=figures)
    return say("These tests cannot tell which scatters less. {figures}", figures=figures)
