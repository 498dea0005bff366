"""g = θR V − θE (G + Q) for members whose design resistance equals their design load.

Forces are divided by the design load, so that the margin is ln θR + ln γR + ln(V / nominal V) − ln θE − ln(G + Q). Here
V is the capacity, G and Q the permanent and variable loads, θR and θE the model uncertainties of the resistance and the
load effect, and γR the partial factor. A "case" is one member, and `u` a point in standard normal space.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from calibrate.analysis.formulas.tested_range import columns_read
from calibrate.analysis.reliability.variables import LOADS, Assumptions
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.kinds.core.practice import RandomInput
from calibrate.kinds.core.specimens import Specimens
from calibrate.messages import say
from calibrate.models.core.model import Model
from calibrate.stats.lognormal import Lognormal
from calibrate.stats.reliability import sampling
from calibrate.stats.reliability.distributions import Distribution

_LEAST_POSITIVE = 1e-12


@dataclass(frozen=True)
class Variable:
    """A random input, with its nominal value in each case. A case in which that is NaN has no such bar."""

    source: RandomInput
    distribution: Distribution
    nominal: Array

    @property
    def is_plain_column(self) -> bool:
        """Whether it is a column that the user named. That may be zero or negative, and scales no other column."""
        return not self.source.powers

    def check(self) -> None:
        """Refuses a shift that takes the mean to zero or past it, where the variable cannot go."""
        if self.is_plain_column and self.distribution.family != "lognormal":
            return
        if (self.distribution.moments(self.nominal[self.nominal != 0])[0] <= 0).any():
            raise InputError(say("The mean of {name} is not positive. Check its shift.", name=self.source.name))


class Resistance:
    """The capacity of each case as a function of standard normal variables, one for each of `variables`."""

    def __init__(self, model: Model, constants: Mapping[str, float], cases: Specimens, assumed: Assumptions) -> None:
        self.model, self.constants = model, constants
        self.read = columns_read(model, cases)
        # Text is converted once here, and not again for every sample.
        columns = {name: v.astype(str) if v.dtype.kind == "O" else v for name, v in cases.columns.items()}
        self.cases = Specimens(columns, cases.kind)
        self.nominal = model.capacity(self.cases, constants)
        self.variables = list(self._variables(assumed))
        for variable in self.variables:
            variable.check()

    def _variables(self, assumed: Assumptions) -> Iterator[Variable]:
        """The columns that the user made random, then the kind's random inputs, where the model reads them."""
        s = self.cases
        for name, distribution in assumed.columns.items():
            if name in self.read:
                yield Variable(RandomInput(name, name, name, {}, name), distribution, s[name])
        for source in s.kind.random_inputs:
            scatter = assumed.distributions.get(source.name, assumed.distributions[source.rule])
            given = s[source.column] if source.column else np.zeros(s.count)
            nominal = np.where(given > 0, given, source.otherwise or np.nan)
            acts = [s[column] > 0 for column in source.powers if column in self.read and column in s.columns]
            if scatter and np.any(acts) and np.isfinite(nominal).any():
                powers = {column: power for column, power in source.powers.items() if column in s.columns}
                yield Variable(replace(source, powers=powers), scatter, nominal)

    def members(self, cases: Array, u: Array) -> Specimens:
        """The cases at the positions `cases`, each with its variables at its row of `u`."""
        pairs = zip(self.variables, u.T, strict=True)
        return self._at(
            cases, (variable.distribution.value(variable.nominal[cases], along) for variable, along in pairs)
        )

    def mean_over_nominal(self) -> Array:
        """Each case's capacity at the means of its variables, over that at their nominal values."""
        means = (np.where(v.nominal < 0, -1, 1) * v.distribution.moments(v.nominal)[0] for v in self.variables)
        return self.model.capacity(self._at(np.arange(self.cases.count), means), self.constants) / self.nominal

    def _at(self, cases: Array, drawn: Iterable[Array]) -> Specimens:
        """The cases at the positions `cases`, with the values that `drawn` gives for each variable in turn."""
        columns = {name: values[cases] for name, values in self.cases.columns.items()}
        for variable, value in zip(self.variables, drawn, strict=True):
            nominal = variable.nominal[cases]
            if variable.is_plain_column:
                columns[variable.source.column] = np.where(nominal == 0, np.nan_to_num(value), value)
                continue
            scale = np.where(np.isnan(nominal), 1, np.maximum(value / nominal, _LEAST_POSITIVE))
            for column, power in variable.source.powers.items():
                columns[column] = columns[column] * scale**power
        return Specimens(columns, self.cases.kind)

    def logs(self, cases: Array, u: Array) -> Array:
        """ln(V / nominal V). It is NaN where the formula has no value."""
        with np.errstate(all="ignore"):
            share = self.model.capacity(self.members(cases, u), self.constants) / self.nominal[cases]
            return np.log(np.maximum(np.where(np.isinf(share), np.nan, share), _LEAST_POSITIVE))

    def changes_branch(self, cases: Array, u: Array) -> Array:
        """Whether another branch or cap governs within 1 SD of each point, where FORM's linearisation may fail."""
        size = u.shape[1]
        steps = np.vstack([np.zeros((1, size)), np.eye(size), -np.eye(size)])
        near = self.members(np.repeat(cases, len(steps)), (u[:, None] + steps).reshape(len(u) * len(steps), size))
        changes = np.zeros(len(cases), bool)
        for where in self.model.evaluate(near, self.constants).governs.values():
            governs = np.broadcast_to(where, near.count).reshape(len(cases), -1)
            changes |= governs.any(axis=1) & ~governs.all(axis=1)
        return changes


class LoadEffect:
    """θE (G + Q) over the design load, for each load ratio χ = Qk/(Gk + Qk)."""

    def __init__(self, assumed: Assumptions, load_ratios: Array) -> None:
        self.distributions = [assumed.distributions[name] for name in LOADS]
        design_load = assumed.permanent_factor * (1 - load_ratios) + assumed.variable_factor * load_ratios
        self.permanent, self.variable = (1 - load_ratios) / design_load, load_ratios / design_load
        self.weights = [self._on_grid(ratio) for ratio in range(len(load_ratios))]

    def _value(self, which: int, u: Array) -> Array:
        """`which` is a position in `LOADS`: 0 for G, 1 for Q and 2 for θE."""
        distribution = self.distributions[which]
        return distribution.value(1.0, u) if distribution else np.ones(u.shape)

    def _log_load(self, ratios: Array | int, permanent: Array, variable: Array) -> Array:
        load = self.permanent[ratios] * self._value(0, permanent) + self.variable[ratios] * self._value(1, variable)
        return np.log(np.maximum(load, _LEAST_POSITIVE))

    def _log_effect(self, u: Array) -> Array:
        return np.log(np.maximum(self._value(2, u), _LEAST_POSITIVE))

    def logs(self, ratios: Array, u: Array) -> Array:
        """ln(θE (G + Q)) for the load ratios at the positions `ratios`. The columns of `u` are G, Q and θE."""
        with np.errstate(all="ignore"):
            return self._log_load(ratios, u[:, 0], u[:, 1]) + self._log_effect(u[:, 2])

    def _on_grid(self, ratio: int) -> Array:
        """The probability of each ln(θE (G + Q)) on `sampling.GRID` at one load ratio, by numerical integration."""
        (coarse, coarse_weights), (fine, weights) = sampling.quadrature(4), sampling.quadrature()
        loads = self._log_load(ratio, coarse[:, None], fine).reshape(1, -1)
        load = sampling.on_grid(loads, np.outer(coarse_weights, weights).reshape(1, -1))[0]
        return sampling.product_weights(load, sampling.on_grid(self._log_effect(fine)[None], weights[None])[0])

    def failure_curves(self, theta: Lognormal, factor: float) -> Array:
        """The probability of failure at each resistance on the grid, with a column for each load ratio."""
        log_median = theta.log_mean + np.log(factor)
        return np.column_stack([sampling.failure_curve(weights, log_median, theta.log_sd) for weights in self.weights])
