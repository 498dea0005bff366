"""The first-order reliability method (FORM) for many limit states at once.

It is the iteration of Hasofer, Lind, Rackwitz and Fiessler, with steps halved until they lower a merit function.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from calibrate.arrays import Array

Margin = Callable[[Array, Array], Array]
"""A function that takes indices of limit states, and a point in standard normal space for each, and gives the margins.

A margin below zero means failure. An index may appear several times.
"""

_STEP = 1e-6
_MOST_STEPS = 60
_MOST_HALVINGS = 6
_LONGEST_MOVE = 6.0
_TOLERANCE = 2e-3
"""The search has converged when the next move is shorter than this. The error in β is about its square."""


@dataclass(frozen=True)
class DesignPoints:
    points: Array
    """The likeliest point of failure in standard normal space, or else where the search stopped."""
    beta: Array
    converged: Array

    @property
    def importance(self) -> Array:
        """Each variable's α², which sum to 1."""
        with np.errstate(all="ignore"):
            return self.points**2 / np.sum(self.points**2, axis=1, keepdims=True)


def design_points(margin: Margin, start: Array) -> DesignPoints:
    """The design point and the reliability index β of each limit state, searched from its row of `start`.

    Each step linearises the margin, and heads for the point of that plane nearest to the origin, whose distance is β. A
    limit state leaves the search when it converges, or unconverged when no part of its step lowers the merit.
    """
    points, rows = start.copy(), np.arange(len(start))
    beta, converged = np.full(len(rows), np.nan), np.zeros(len(rows), bool)
    margins = margin(rows, points)
    for _ in range(_MOST_STEPS):
        if not len(rows):
            break
        here = points[rows]
        with np.errstate(all="ignore"):
            gradient = (_margins_along_axes(margin, rows, here) - margins[:, None]) / _STEP
            steepness = np.linalg.norm(gradient, axis=1)
            beta[rows] = (margins - np.sum(gradient * here, axis=1)) / steepness
            move = -beta[rows, None] * gradient / steepness[:, None] - here
        length = np.linalg.norm(move, axis=1)
        converged[rows] = length < _TOLERANCE
        points[rows[converged[rows]]] += move[converged[rows]]
        continues = length >= _TOLERANCE
        rows, move = rows[continues], move[continues] * np.minimum(1, _LONGEST_MOVE / length[continues, None])
        penalty = 2 * np.maximum(np.abs(beta[rows]), np.linalg.norm(points[rows], axis=1)) / steepness[continues]
        points[rows], margins, moved = _line_search(margin, rows, points[rows], margins[continues], move, penalty)
        rows, margins = rows[moved], margins[moved]
    return DesignPoints(points, beta, converged)


def _margins_along_axes(margin: Margin, rows: Array, points: Array) -> Array:
    """The margin after a small step along each axis."""
    size = points.shape[1]
    nudged = points[:, None, :] + _STEP * np.eye(size)
    return margin(np.repeat(rows, size), nudged.reshape(-1, size)).reshape(-1, size)


def _line_search(
    margin: Margin, rows: Array, points: Array, values: Array, move: Array, penalty: Array
) -> tuple[Array, Array, Array]:
    """The new points and margins, and whether any part of each move lowered |u|²/2 + penalty × |margin|."""
    merit = np.sum(points**2, axis=1) / 2 + penalty * np.abs(values)
    points, values, waiting = points.copy(), values.copy(), np.arange(len(rows))
    for halvings in range(_MOST_HALVINGS):
        if not len(waiting):
            break
        trial = points[waiting] + move[waiting] / 2**halvings
        trial_values = margin(rows[waiting], trial)
        better = np.sum(trial**2, axis=1) / 2 + penalty[waiting] * np.abs(trial_values) < merit[waiting]
        points[waiting[better]], values[waiting[better]] = trial[better], trial_values[better]
        waiting = waiting[~better]
    return points, values, ~np.isin(np.arange(len(rows)), waiting)
