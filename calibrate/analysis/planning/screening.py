"""Dropping the candidates whose test would tell nothing about shear."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibrate.analysis.members.opening import OpenedMembers
from calibrate.analysis.predict import joined_flags, predictions
from calibrate.analysis.selection import as_specimens
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.models.core.model import Model
from calibrate.models.mechanics.yielding import flexural_load
from calibrate.specimens.checks.copies import without_copy_warnings
from calibrate.statements import Statement
from calibrate.stats.series_scatter import SeriesScatter


@dataclass(frozen=True)
class Screened:
    table: pd.DataFrame
    """The candidates that remain, with their capacities and `flags`."""
    account: str
    """How many were dropped, and why."""
    warnings: list[Statement]


def screened(opened: OpenedMembers, model: Model, values: Mapping[str, float], scatter: SeriesScatter) -> Screened:
    """The candidates that are possible, have a capacity, and are likelier to fail in shear than in flexure."""
    dataset = opened.dataset
    s, block = (
        as_specimens(dataset.table, dataset.kind),
        next(predictions(dataset.table, dataset, [model], {model.name: values})),
    )
    calc = block[s.kind.calc_column].to_numpy()
    _, median, high = calc * scatter.new_test(0.9)[:, None]
    flexure = flexural_load(s) / s.kind.capacity_per_unit
    has_value, yields_first = calc > 0, flexure < median
    is_kept = has_value & ~yields_first
    reasons = []
    if len(opened.faulty):
        cause = opened.faulty["cause"].mode()[0].rstrip(".。")
        reasons.append(say("{count:,} impossible, most often for “{cause}”", count=len(opened.faulty), cause=cause))
    if not has_value.all():
        cause = block.loc[~has_value, "flags"].mode()[0]
        reasons.append(
            say("{count:,} with no capacity, most often for “{cause}”", count=(~has_value).sum(), cause=cause)
        )
    if yields_first.any():
        reasons.append(say("{count:,} likely to yield in flexure first", count=yields_first.sum()))
    facts = {"total": len(block) + len(opened.faulty), "reasons": "; ".join(reasons) or say("none")}
    if not is_kept.any():
        raise InputError(say("None of the {total:,} candidates can serve. Dropped: {reasons}.", **facts))
    may_yield = np.where(flexure < high, say("it may yield in flexure first"), "")
    flags = joined_flags(block["flags"].tolist(), may_yield.tolist())
    unchecked = int((is_kept & np.isnan(flexure)).sum())
    about_table = without_copy_warnings(dataset.warnings)  # candidates are meant to be alike
    return Screened(
        dataset.table.assign(**{s.kind.calc_column: calc}, flags=flags)[is_kept],
        say("Chosen from {count:,} of {total:,} candidates. Dropped: {reasons}.", count=is_kept.sum(), **facts),
        [*([Statement("plan-flexure-unchecked", count=unchecked)] if unchecked else []), *about_table],
    )
