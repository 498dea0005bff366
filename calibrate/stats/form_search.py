"""Growing forms one constant at a time, and choosing among them by their scores with each series held out."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from calibrate.arrays import Array
from calibrate.stats.forms import CONCRETE, Constant, Design, Form, Inputs, fit_form, held_out_residuals, huber_losses

BEAM = 6
"""How many forms of each size are grown further."""
EXCHANGES = 3
"""How often, at each size, the exponents of the best form are tried elsewhere."""
PARSIMONY = 0.25
"""A smaller form is chosen if it is within this many standard errors of the best.

These three were set on simulated tests, by `benchmarks/search_settings.py`.
"""
_LARGEST_EXPONENT = 3
_POWERS = (0.2, 2)
_FIRST_SHARE = 0.15
"""A new term starts at about this share of the strength."""


@dataclass(frozen=True)
class Mechanics:
    """Members as they are and with an input moved, and the limits on the change of ln V between the two."""

    before: Inputs
    after: Inputs
    least: Array
    greatest: Array

    def allows(self, form: Form, values: Array) -> bool:
        change = Design(form, self.after).log_capacity(values) - Design(form, self.before).log_capacity(values)
        return bool(((self.least - 1e-9 <= change) & (change <= self.greatest + 1e-9)).all())


@dataclass(frozen=True, eq=False)
class Found:
    form: Form
    values: Array
    residuals: Array
    """ln(test/calc) of each test with its series held out."""

    @property
    def score(self) -> float:
        return float(huber_losses(self.residuals).mean())

    def log_capacity(self, inputs: Inputs) -> Array:
        return Design(self.form, inputs).log_capacity(self.values)


def search(
    inputs: Inputs,
    observed: Array,
    groups: Array,
    mechanics: Mechanics,
    most: int,
    *,
    beam: int = BEAM,
    exchanges: int = EXCHANGES,
    parsimony: float = PARSIMONY,
) -> tuple[list[Found], Found]:
    """The best form of each size up to `most` constants, and the one that is chosen.

    `observed` is the logarithm of each test over its area. The residuals come in the order of the sorted `groups`.
    """
    order = np.argsort(groups, kind="stable")
    inputs, observed, starts = inputs.of(order), observed[order], np.unique(groups[order], return_index=True)[1]

    def tried(form: Form, start: Array) -> Found | None:
        design = Design(form, inputs)
        with np.errstate(all="ignore"):
            try:
                values = fit_form(design, observed, start)
                if values is None or not _is_plain(form, values):
                    return None
                residuals = held_out_residuals(design, observed, values, starts)
            except np.linalg.LinAlgError:
                return None
        return None if residuals is None or not np.isfinite(residuals).all() else Found(form, values, residuals)

    def leaders(trials: Iterable[tuple[Form, Array]], earlier: list[Found]) -> list[Found]:
        """The best sound forms among these. Two ways of writing one formula have one score, and count once."""
        new = {key: trial for trial in trials if (key := frozenset(trial[0])) not in seen}
        seen.update(new)
        found = [*earlier, *filter(None, (tried(*trial) for trial in new.values()))]
        ranked = {f"{each.score:.5g}": each for each in sorted(found, key=lambda each: -each.score)}
        sound = (
            each for each in reversed(ranked.values()) if each in earlier or mechanics.allows(each.form, each.values)
        )
        return list(islice(sound, beam))

    plainest, middle = (Constant("coefficient", CONCRETE),), np.median(observed, keepdims=True)
    kept, seen = [tried(plainest, middle) or Found(plainest, middle, observed - middle)], set[frozenset[Constant]]()
    best = [kept[0]]
    while kept and len(best) < most:
        kept = leaders((trial for parent in kept[::-1] for trial in _grown(parent, inputs)), [])
        # An early choice may stop being the best once others have joined it, so each exponent is tried elsewhere.
        for _ in range(exchanges if kept else 0):
            kept = leaders(_exchanged(kept[0], inputs), kept)
        best += kept[:1]
    return best, _chosen(best, starts, parsimony)


def _is_plain(form: Form, values: Array) -> bool:
    limits = {"exponent": (-_LARGEST_EXPONENT, _LARGEST_EXPONENT), "power": _POWERS, "coefficient": (-60, 60)}
    return all(limits[c.role][0] <= value <= limits[c.role][1] for c, value in zip(form, values, strict=True))


def _grown(parent: Found, inputs: Inputs) -> Iterator[tuple[Form, Array]]:
    """Each form with one more constant, and the values from which its fit starts."""
    form, terms = parent.form, [c.term for c in parent.form if c.role == "coefficient"]
    for factor in range(inputs.log_factors.shape[1]):
        places = [c.term for c in form if c.role == "exponent" and c.factor == factor]
        # With one exponent for each term, a further one could change nothing.
        for term in [None, *(terms if len(terms) > 1 else ())] if len(places) < len(terms) else ():
            if term not in places:
                yield (*form, Constant("exponent", term, factor)), np.append(parent.values, 0)
    for term, values in enumerate(inputs.term_inputs.T):
        if term not in terms and values.any():
            new = (*form, Constant("coefficient", term))
            present = Design(new, inputs).terms(np.append(parent.values, 0))[:, values != 0]
            share = np.median(np.abs(present[-1] / present[:-1].sum(axis=0)))
            yield new, np.append(parent.values, np.log(_FIRST_SHARE / share))
        elif term in terms and Constant("power", term) not in form:
            yield (*form, Constant("power", term)), np.append(parent.values, 1)


def _exchanged(parent: Found, inputs: Inputs) -> Iterator[tuple[Form, Array]]:
    """Each form with one exponent moved to another term or to another factor."""
    form, terms = parent.form, [c.term for c in parent.form if c.role == "coefficient"]
    for place, old in enumerate(form):
        if old.role == "exponent":
            moves = [(old._replace(term=term), parent.values[place]) for term in [None, *terms] if len(terms) > 1]
            moves += [(old._replace(factor=factor), 0) for factor in range(inputs.log_factors.shape[1])]
            for new, value in moves:
                if new not in form:
                    changed = (*form[:place], new, *form[place + 1 :])
                    yield changed, _start_like(parent, changed, place, value, inputs)


def _start_like(parent: Found, form: Form, place: int, value: float, inputs: Inputs) -> Array:
    """The parent's values with one exponent changed, and each coefficient set so that its term keeps its size."""
    values, old, new = parent.values.copy(), parent.form[place], form[place]
    means = inputs.log_factors.mean(axis=0)
    for index, constant in enumerate(form):
        if constant.role == "coefficient":
            values[index] += parent.values[place] * means[old.factor] * (old.term in (None, constant.term))
            values[index] -= value * means[new.factor] * (new.term in (None, constant.term))
    values[place] = value
    return values


def _chosen(best: list[Found], starts: Array, parsimony: float) -> Found:
    """The smallest form whose score is near the best, as judged by how their difference varies between series."""
    leader = min(best, key=lambda found: found.score)
    sizes = np.diff(starts, append=len(leader.residuals))
    for found in best:
        excess = np.add.reduceat(huber_losses(found.residuals) - huber_losses(leader.residuals), starts)
        spread = excess - sizes * excess.sum() / sizes.sum()
        if excess.sum() <= parsimony * np.sqrt(spread @ spread * len(sizes) / (len(sizes) - 1)) + 1e-12:
            return found
    return leader
