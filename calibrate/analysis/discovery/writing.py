"""A form that the search found, as the keys of an ordinary formula."""

import math
from collections.abc import Mapping
from typing import Any

from calibrate.analysis.discovery.space import Space, bracketed
from calibrate.stats.form_search import Found
from calibrate.stats.forms import CONCRETE, Constant


def formula_of(found: Found, space: Space) -> dict[str, Any]:
    """The expression with named constants, and their values to four figures: k for a factor, and p for a power."""
    used = {name for part in (space.lead, *space.factors, *space.terms) for name in part.model.legend or ()}
    names: dict[Constant, str] = {}
    for constant in _in_order_of_writing(found):
        letter = "k" if constant.role == "coefficient" else "p"
        name = f"{letter}{1 + sum(other.startswith(letter) for other in names.values())}"
        names[constant] = f"{name}_" if name in used else name
    values = _values(found)
    constants = {
        name: {"value": values[c], "low": 0} if c.role != "exponent" else values[c] for c, name in names.items()
    }
    return {"expression": _expression(found, space, names), "constants": constants}


def with_numbers(found: Found, space: Space) -> str:
    """The expression with its values in place of their names."""
    return _expression(found, space, {constant: f"{value:g}" for constant, value in _values(found).items()})


def _values(found: Found) -> dict[Constant, float]:
    pairs = zip(found.form, found.values.tolist(), strict=True)
    return {c: float(f"{math.exp(value) if c.role == 'coefficient' else value:.4g}") for c, value in pairs}


def _in_order_of_writing(found: Found) -> list[Constant]:
    roles = ["coefficient", "power", "exponent"]
    return sorted(found.form, key=lambda c: (-2 if c.term is None else c.term, roles.index(c.role), c.factor))


def _expression(found: Found, space: Space, written: Mapping[Constant, str]) -> str:
    def powers(term: int | None) -> list[str]:
        own = (c for c in _in_order_of_writing(found) if c.role == "exponent" and c.term == term)
        return [f"{bracketed(space.factors[c.factor].text)}^{written[c]}" for c in own]

    def own_input(term: int) -> list[str]:
        if term == CONCRETE:
            return []
        text, power = space.terms[term].text, written.get(Constant("power", term))
        return [f"{bracketed(text)}^{power}" if power else text]

    coefficients = [c for c in _in_order_of_writing(found) if c.role == "coefficient" and c.term is not None]
    terms = [" * ".join([written[c], *own_input(c.term), *powers(c.term)]) for c in coefficients]  # type: ignore[arg-type]
    lead = [] if space.lead.text == "1" else [space.lead.text]
    if len(terms) == 1:
        return " * ".join([*terms, *powers(None), *lead])
    return " * ".join([*powers(None), f"({' + '.join(terms)})", *lead])
