"""A formula that is a product of powers times a sum of such products, fitted to logarithms of tests.

Each term is ±exp(X θ + offset), with a matrix X of its own, so the slopes of ln V follow from the terms themselves.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from calibrate.arrays import Array

HUBER_LIMIT = 0.4
"""A residual of ln(test/calc) beyond this counts linearly, so that a few wrong loads cannot steer a fit."""
CONCRETE = -1
"""The input of the first term, which has none."""
_MOST_STEPS = 25
_LEAST_SHARE_LEFT = 1e-4
"""Without any one group, the determinant of the information must keep this share, or that group sets a constant."""


class Constant(NamedTuple):
    """A constant by its place. `term` is the input of its term, or None for the product that all terms share."""

    role: str
    """"coefficient" of a term, "power" on a term's own input, or "exponent" on the `factor`."""
    term: int | None
    factor: int = -1


Form = tuple[Constant, ...]


@dataclass(frozen=True)
class Inputs:
    """For each member, the logarithm of each factor, and the input of each further term."""

    log_factors: Array
    term_inputs: Array

    def of(self, rows: Array) -> "Inputs":
        return Inputs(self.log_factors[rows], self.term_inputs[rows])

    @cached_property
    def log_terms(self) -> Array:
        return np.log(np.where(self.term_inputs == 0, 1, np.abs(self.term_inputs)))


class Design:
    """A form on some members."""

    def __init__(self, form: Form, inputs: Inputs) -> None:
        terms, count = [c.term for c in form if c.role == "coefficient"], len(inputs.log_factors)
        self.matrices, self.multipliers = np.zeros((len(terms), count, len(form))), np.ones((len(terms), count))
        for matrix, multiplier, term in zip(self.matrices, self.multipliers, terms, strict=True):
            if term != CONCRETE:
                values = inputs.term_inputs[:, term]
                # A fractional power of a negative input, such as axial tension, has no value.
                has_power = Constant("power", term) in form
                multiplier[:] = np.where(values < 0, np.nan, values > 0) if has_power else values
            for place, constant in enumerate(form):
                if constant.role == "exponent" and constant.term in (None, term):
                    matrix[:, place] = inputs.log_factors[:, constant.factor]
                elif constant.term == term:
                    matrix[:, place] = inputs.log_terms[:, term] if constant.role == "power" else 1

    def terms(self, values: Array) -> Array:
        """Each term for each member. A coefficient's value is its logarithm, which keeps the coefficient positive."""
        return self.multipliers * np.exp(self.matrices @ values)

    def log_capacity(self, values: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.log(self.terms(values).sum(axis=0))

    def slopes(self, values: Array) -> Array:
        terms = self.terms(values)
        return np.einsum("tn,tnp->np", terms / terms.sum(axis=0), self.matrices)


def huber_losses(residuals: Array) -> Array:
    """The square of each residual, continued as a straight line beyond `HUBER_LIMIT`."""
    capped = np.minimum(np.abs(residuals), HUBER_LIMIT)
    return capped * (2 * np.abs(residuals) - capped)


def _weights(residuals: Array) -> Array:
    return HUBER_LIMIT / np.maximum(np.abs(residuals), HUBER_LIMIT)


def fit_form(design: Design, observed: Array, start: Array) -> Array | None:
    """The constants with the least Huber loss near `start`, by Gauss–Newton steps, or None if they are not found."""
    values, residuals = start, observed - design.log_capacity(start)
    cost = huber_losses(residuals).sum()
    for _ in range(_MOST_STEPS if np.isfinite(cost) else 0):
        slopes = design.slopes(values)
        weighted = slopes.T * _weights(residuals)
        information, gradient = weighted @ slopes, weighted @ residuals
        step = np.linalg.solve(information + np.diag(1e-10 * np.diag(information) + 1e-30), gradient)
        if step @ gradient < 1e-6 * cost + 1e-18:
            return values
        for share in (1, 0.4, 0.15, 0.05, 0.01):
            trial = observed - design.log_capacity(values + share * step)
            if (trial_cost := huber_losses(trial).sum()) < cost:
                values, residuals, cost = values + share * step, trial, trial_cost
                break
        else:
            return None
    return None


def held_out_residuals(design: Design, observed: Array, values: Array, starts: Array) -> Array | None:
    """Each residual after one Gauss–Newton step without its group. The groups are runs of rows that begin at `starts`.

    None if a single group sets a constant, since nothing then shows whether that constant holds elsewhere.
    """
    slopes, residuals = design.slopes(values), observed - design.log_capacity(values)
    weighted = slopes * _weights(residuals)[:, None]
    own = np.add.reduceat(weighted[:, :, None] * slopes[:, None, :], starts)
    whole = own.sum(axis=0)
    signs, sizes = np.linalg.slogdet(np.concatenate([[whole], whole - own]))
    if (signs <= 0).any() or sizes[1:].min() - sizes[0] < np.log(_LEAST_SHARE_LEFT):
        return None
    shifts = np.linalg.solve(whole - own, np.add.reduceat(weighted * residuals[:, None], starts)[..., None])[..., 0]
    return residuals + (slopes * np.repeat(shifts, np.diff(starts, append=len(residuals)), axis=0)).sum(axis=1)
