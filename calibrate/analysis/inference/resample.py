"""What a bootstrap of a table resamples, and when its interval may be too narrow."""

import numpy as np
import pandas as pd

from calibrate.analysis.inference.series import series_of
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.statements import Statement
from calibrate.stats.bootstrap import Units
from calibrate.stats.groups import JACKKNIFE_SERIES

FEWEST_DRAWS, MOST_DRAWS = 100, 100_000


def check_draws(draws: int | None, seed: int) -> None:
    """Refuse a negative seed, and too few or too many bootstrap draws. `draws` is None if there is no bootstrap."""
    if draws is not None and not FEWEST_DRAWS <= draws <= MOST_DRAWS:
        raise InputError(
            say("A bootstrap takes {low} to {high} draws; 2000 is usual.", low=FEWEST_DRAWS, high=MOST_DRAWS)
        )
    if seed < 0:
        raise InputError(say("A seed is a whole number from 0."))


def units_of(table: pd.DataFrame) -> Units:
    """What a bootstrap draws: whole series, whose tests are not independent, or single tests if series are few."""
    codes, names = series_of(table)
    if len(names) >= JACKKNIFE_SERIES:
        return Units(codes, len(names), are_series=True)
    return Units(np.arange(len(table)), len(table), are_series=False)


def bootstrap_warnings(units: Units) -> list[Statement]:
    if not units.are_series:
        return [Statement("bootstrap-single-tests", count=JACKKNIFE_SERIES)]
    return [] if units.is_sound else [Statement("bootstrap-few-series", count=units.count)]
