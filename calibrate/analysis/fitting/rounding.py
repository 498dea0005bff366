"""`fit --round`: plain values for the constants, as papers print them."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pandas as pd

from calibrate.analysis.fitting.fit_result import Fit
from calibrate.analysis.fitting.intervals import constants_table
from calibrate.analysis.fitting.setup import set_up
from calibrate.analysis.in_sample import Fitted
from calibrate.analysis.selection import as_specimens
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.models.core.model import Model
from calibrate.models.core.notation import Apply, Node, SymbolNode, map_nodes, parse_line
from calibrate.specimens.dataset import Dataset
from calibrate.statements import Statement
from calibrate.stats.fitting.estimate import estimate

_OPEN_REACH = 0.1
"""Where an interval has no end, a value moves by at most this share of itself."""


def with_rounding(result: Fit, dataset: Dataset) -> Fit:
    """The fit with plain `values`. One constant is rounded at a time, and the others are then refitted.

    Exponents come first, and then the least sure of the rest, so that the surest takes up what the others lose.
    """
    exponents, values, steps = _exponents(result.model), dict(result.values), []
    first = left = _with_intervals(result.constants, result)
    while len(left):
        widths = ((left["high"] - left["low"]) / left["estimate"].abs()).fillna(0)
        name = max(left.index, key=lambda name: (name in exponents, widths[name]))
        # Refits move the estimate, but the plain value must still lie in the interval that was reported.
        low, high = max(left.at[name, "low"], first.at[name, "low"]), min(left.at[name, "high"], first.at[name, "high"])
        values[name] = _plain_value(values[name], low, high, is_exponent=name in exponents)
        left = _refitted(result, dataset, values, [other for other in left.index if other != name])
        values |= left["estimate"].to_dict()
        ratios = _ratios(result, values)
        steps.append((name, first.at[name, "estimate"], values[name], ratios.mean(), ratios.std() / ratios.mean()))
    table = pd.DataFrame(steps, columns=["name", "estimate", "rounded", "mean", "cov"])
    if table.empty:
        return result
    in_order = table.set_index("name").loc[first.index].rename_axis("name").reset_index()
    texts = (f"{row.name} = {_written(row.rounded, row.name in exponents)}" for row in in_order.itertuples())
    before, after = result.statistics.set_index("stage").loc["fitted"], table.iloc[-1]
    finding = Statement(
        "rounded", constants=", ".join(texts), before=100 * before["cov"], after=100 * after["cov"], mean=after["mean"]
    )
    plain = {name: Fitted.to(result.values[name].seen, values[name]) for name in table["name"]}  # type: ignore[attr-defined]
    note = say("The intervals, the statistics and the figures are those before rounding.")
    findings, notes = (*result.findings, finding), (*result.notes, note)
    return replace(result, values={**result.values, **plain}, rounding=table, findings=findings, notes=notes)


def _exponents(model: Model) -> set[str]:
    """The constants that stand alone as a power in the equation."""
    found = set()

    def note(node: Node) -> Node:
        match node:
            case Apply("^", (_, SymbolNode(name) | Apply("neg", (SymbolNode(name),)))):
                found.add(name)
        return node

    for line in model.equation:
        map_nodes(parse_line(line)[1], note)
    return found


def _with_intervals(constants: pd.DataFrame, result: Fit) -> pd.DataFrame:
    """The constants that have an estimate, by name, with the interval to quote as `low` and `high`, within bounds."""
    table = constants.dropna(subset="estimate").set_index("name")
    bounds = {name: (c.low, c.high) for name, c in result.model.constants.items()} | dict(result.options.bounds)
    for side, (end, sign) in enumerate((("low", -1), ("high", 1))):
        quoted = table[f"series_{end}"].where(table["series_inflation"].notna(), table[end])
        quoted = quoted.fillna(table["estimate"] + sign * _OPEN_REACH * table["estimate"].abs())
        table[end] = (np.minimum if side else np.maximum)(quoted, [bounds[name][side] for name in table.index])
    return table[["estimate", "low", "high"]]


def _refitted(result: Fit, dataset: Dataset, values: dict[str, float], free: list[str]) -> pd.DataFrame:
    """The `free` constants with their intervals, once the others have these values."""
    if not free:
        return pd.DataFrame(columns=["estimate"])
    model = result.model
    # The values lie within the bounds of the fit, which may be wider than the model's own.
    limits = {
        name: type(c)(c, *result.options.bounds.get(name, (c.low, c.high))) for name, c in model.constants.items()
    }
    options = replace(result.options, free=free, constants=values, bounds={})
    setup = set_up(replace(model, constants=limits), dataset, options)
    best = estimate(setup.problem, setup.start_vector, setup.exact, setup.series)
    if not best.converged:
        raise InputError(say("A refit during the rounding did not converge. Fit fewer constants."))
    return _with_intervals(constants_table(setup, best), result)


def _ratios(result: Fit, values: dict[str, float]) -> pd.Series:
    """Test/calc of the tests that the fit's statistics count."""
    s = as_specimens(result.tests.loc[result.ratios.index.unique()], result.kind)
    return pd.Series(s[s.kind.test_column] * s.kind.capacity_per_unit / result.model.capacity(s, values))


def _plain_value(value: float, low: float, high: float, *, is_exponent: bool) -> float:
    """The plainest value within half the way to each end of the interval, or else the plainest within it."""
    candidates = list(_candidates(value, is_exponent))
    plain = candidates[:-4]  # without those of three figures and more
    near = (x for x in plain if (value + low) / 2 <= x <= (value + high) / 2)
    inside = sorted((x for x in plain if low <= x <= high), key=lambda x: abs(x - value))
    fractions = [x for x in inside if x in candidates[:-6]]
    closest = next((x for x in candidates if low <= x <= high), candidates[-1])
    return next(iter([*(x for x in near if not fractions or x in fractions), *fractions, *inside, closest]))


def _candidates(value: float, is_exponent: bool) -> Iterator[float]:
    """Near values, the plainest first: whole numbers and halves to fifths for an exponent, then 1 to 6 figures."""
    for parts in range(1, 6 if abs(value) < 1.5 else 3) if is_exponent else ():
        if count := math.floor(value * parts + 0.5):  # an exponent of 0 would drop its input from the formula
            yield count / parts
    for figures in range(1, 7):
        yield float(f"{value:.{figures}g}")


def _written(value: float, is_exponent: bool) -> str:
    fraction = Fraction(value).limit_denominator(5)
    return str(fraction) if is_exponent and float(fraction) == value else f"{value:g}"
