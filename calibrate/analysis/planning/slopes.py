"""How ln(calc) of some members changes with a formula's constants."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from calibrate.arrays import Array
from calibrate.kinds.core.specimens import Specimens
from calibrate.models.core.model import Model
from calibrate.stats.fitting.least_squares import LeastSquares

_NO_SLOPE = 1e-8  # the change of ln(calc) that rounding can give, as a constant changes by its own size


@dataclass(frozen=True)
class Response:
    """A model on some members, with every constant at `values`. Those in `names` are free."""

    model: Model
    members: Specimens
    values: Mapping[str, float]
    names: list[str]

    def slopes(self) -> Array:
        """The derivative of each member's ln(calc) by each free constant."""
        at = np.array([self.values[name] for name in self.names], float)
        sizes = np.array([abs(self.values[name]) or abs(self.model.constants[name].start) or 1 for name in self.names])
        low, high = self._bounds()
        problem = LeastSquares(self._capacities, np.ones(self.members.count), low, high, sizes)
        slopes = -problem.jacobian(at)  # its residual is −ln(calc)
        return np.where(np.abs(slopes) * sizes > _NO_SLOPE, slopes, 0)

    def chord_slopes(self, place: int, step: float) -> Array:
        """As `slopes`, but that of one constant is the mean over a step, or over as much of it as its bounds allow."""
        at, slopes = np.array([self.values[name] for name in self.names], float), self.slopes()
        moved = np.clip(at + step * (np.arange(len(at)) == place), *self._bounds())
        with np.errstate(all="ignore"):
            before, after = np.log(self._capacities(np.array([at, moved])))
            chords = (after - before) / (moved - at)[place]
        slopes[:, place] = np.where(np.isfinite(chords), chords, slopes[:, place])
        return slopes

    def _capacities(self, trials: Array) -> Array:
        tried = {name: trials[:, place, None] for place, name in enumerate(self.names)}
        capacities = self.model.capacity(self.members, {**self.values, **tried})
        return np.broadcast_to(capacities, (len(trials), self.members.count))

    def _bounds(self) -> Array:
        """The least and the greatest values, widened to hold a value that was fitted within other bounds."""
        limits = ((self.model.constants[name], self.values[name]) for name in self.names)
        return np.array([(min(constant.low, value), max(constant.high, value)) for constant, value in limits]).T
