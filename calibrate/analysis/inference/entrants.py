"""The one rule for which models are ranked, and on which tests."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibrate.analysis.formulas.called_models import called_by
from calibrate.arrays import Array
from calibrate.kinds.core.specimens import Specimens
from calibrate.models.core.model import Model
from calibrate.models.mechanics.cautions import OTHER_MEMBER

MOST_OUTSIDE = 0.25
"""The share of the tests that may lie outside a ranked model's range."""
_MOST_UNCOVERED = 0.05
"""The share of the tests for which a ranked model may have no value. Those tests are dropped for all models."""

OUTSIDE = "outside its range"


@dataclass(frozen=True)
class Entrant:
    """A model as a candidate for a ranking: its test/calc `ratios`, and what may keep it from being ranked."""

    label: str
    standing: str  # how well the model is verified; see `STANDINGS`
    ratios: Array
    flagged: Array  # the tests whose value comes with a caution
    outside: Array
    """The tests that it was not meant for, or has no value for."""
    is_in_sample: bool
    main_flag: str = ""
    """The flag that most of the flagged tests carry, if there is one."""

    @classmethod
    def of(
        cls,
        model: Model,
        constants: Mapping[str, float],
        specimens: Specimens,
        predictions: pd.DataFrame,
        *,
        label: str,
        is_in_sample: bool,
    ) -> "Entrant":
        """The entrant for a model, from its table of `predictions` for these specimens."""
        ratios, flags = predictions["ratio"].to_numpy(), predictions["flags"]
        flagged = np.asarray(flags.array != "") & np.isfinite(ratios)
        outside = np.isnan(ratios)
        if flagged.any():  # a test out of range is always flagged, so this saves an evaluation
            outside |= outside_its_range(model, constants, specimens)
        main_flag = _main_flag(flags[flagged]) if flagged.any() else ""
        return cls(label, model.standing, ratios, flagged, outside, is_in_sample, main_flag)

    def on(self, rows: Array | slice) -> "Entrant":
        """The same model on some of the tests."""
        arrays = self.ratios[rows], self.flagged[rows], self.outside[rows]
        return Entrant(self.label, self.standing, *arrays, self.is_in_sample, self.main_flag)

    @property
    def apart(self) -> str | None:
        """The reason why the model is listed apart from the ranking, or None if it is ranked."""
        if self.is_in_sample:
            return "fitted to these tests"
        if not len(self.ratios):  # a range of an input that has no test
            return None
        if np.isnan(self.ratios).mean() > _MOST_UNCOVERED:
            return "no value for many tests"
        return OUTSIDE if self.outside.mean() > MOST_OUTSIDE else None

    @property
    def applies(self) -> bool:
        """Whether it was meant for most of the tests that it has a value for."""
        return bool(self.outside[np.isfinite(self.ratios)].mean() <= MOST_OUTSIDE)

    @property
    def cov(self) -> float:
        return float(self.ratios.std(ddof=1) / self.ratios.mean())


def outside_its_range(model: Model, constants: Mapping[str, float], specimens: Specimens) -> Array:
    """The specimens that lie outside a model's stated range, or are members of a type that it was not meant for."""
    capacity, outside = model.evaluate(specimens, constants), np.zeros(specimens.count, bool)
    with np.errstate(all="ignore"):
        ranges = model.out_of_range(specimens, capacity.terms)
    for where in (*ranges.values(), *(capacity.flags.get(flag, False) for flag in OTHER_MEMBER)):
        outside |= where
    for called in called_by(model).values() if model.preamble is None else ():
        outside |= outside_its_range(called, {}, specimens)
    return outside


def _main_flag(flags: pd.Series) -> str:
    """The flag that more than half of these cells hold, or "". A cell may hold several, joined by "; "."""
    counts = Counter[str]()
    for cell, count in flags.value_counts().items():
        counts.update(dict.fromkeys(cell.split("; "), count))
    return next((flag for flag, count in counts.most_common(1) if count > len(flags) / 2), "")


def shared_tests(entrants: Sequence[Entrant]) -> Array:
    """The tests for which every ranked model has a value."""
    return np.all([np.isfinite(entrant.ratios) | bool(entrant.apart) for entrant in entrants], axis=0)
