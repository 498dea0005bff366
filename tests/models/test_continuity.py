"""A tiny change of an input gives a tiny change of capacity, except at the steps that a model's page lists."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from calibrate.kinds.core.specimens import Specimens
from calibrate.models.codes.strut import crosses_strut
from calibrate.models.hoops.bars import DEFORMED_BARS
from tests.models.test_every_model import MODELS, PAIRS, members

COUNTS = ("bar_count", "hoop_legs", "tension_bar_count")
MAY_BE_ZERO = ("axial_kn", "rho_web", "rho_compression", "hoop_diameter_mm", "psr_rho", "psr2_rho", "hinge_rotation")
JUMP = 1e-3
"""A root of the stirrups changes this much over 1e-6 of their range, and the search below goes to 1e-13 of it."""


def in_tension(s):
    return s.axial < 0


def slenderness_from(limit):
    return lambda s: s.clear_length / s.depth >= limit


def way_of_splitting(s):
    side, bottom, bar = s.number("side_cover_mm"), s.number("bottom_cover_mm"), s.bar_diameter
    notch, corner = np.sqrt(3) * (2 * np.minimum(side, bottom) / bar + 1), np.sqrt(2) * ((side + bottom) / bar + 1) - 1
    return np.argmin([notch, corner, s.width / (s.number("tension_bar_count") * bar) - 1], axis=0)


def has_least_web_steel(s):
    node = np.minimum(s.rho_tension * s.effective_depth * s.fy / (0.85 * s.fc), s.effective_depth / 2)
    return crosses_strut(s, np.degrees(np.arctan((s.effective_depth - node / 2) / s.shear_span)))


def gains_nothing_from_a_flat_strut(s):
    model = MODELS["en-1992-2023"]
    return np.isclose(model.capacity(s), model.capacity(s, {"cot_cap": 1}))


def has_web_steel(s):
    return s.rho_web + s.number("psr_rho", 0) + s.number("psr2_rho", 0) > 0


# For each model, by the end of its name: which side of each step of its source a member is on.
SIDES = {
    "punching-aci-318-19": [],
    "wall-aci-318-19": [],
    "punching-mc-2010": [],
    "punching-csct": [],
    "punching-en-1992-2023": [],
    "en-1992-2023": [gains_nothing_from_a_flat_strut],
    "csct": [lambda s: s.fc > 60],
    "csa-a23": [lambda s: s.web_stress >= 0.06 * np.sqrt(s.fc)],
    "-strut": [has_least_web_steel],
    "aci-318-19": [lambda s: s.rho_web * np.minimum(s.fyw, 420) >= np.maximum(0.062 * np.sqrt(s.fc), 0.35)],
    "mc-2010": [lambda s: s.web_stress >= 0.08 * np.sqrt(s.fc), lambda s: s.fc > 70],
    "caltrans": [in_tension],
    "psr-arakawa-2": [has_web_steel],
    "psr-aij-allowable": [has_web_steel],
    "-damage": [slenderness_from(3), slenderness_from(2.5)],
    "-safety": [slenderness_from(2.5)],
    "685-arakawa": [in_tension],
    "785-arakawa": [in_tension],
    "-plastic": [way_of_splitting, lambda s: np.isin(s.bar_diameter, list(DEFORMED_BARS))],
    "-ductility": [in_tension, slenderness_from(1.5)],
}


def sides_of(model):
    return next((sides for ending, sides in SIDES.items() if model.name.endswith(ending)), [])


def jumps(model, s):
    """The members on either side of each jump that is met when one input at a time moves over a wide range.

    Each member's range is cut in eight, and each piece is halved 40 times towards its larger change.
    """
    inputs = [name for name, values in s.columns.items() if values.dtype.kind in "fi" and name not in COUNTS]
    ends, pieces = [], 8
    for name in inputs:
        values = np.nan_to_num(s.number(name))
        if name in MAY_BE_ZERO:
            edges = np.linspace(-1 if name == "axial_kn" else 0, 1, pieces + 1)[:, None] * np.roll(values, 1)
        else:
            edges = np.geomspace(1 / 3, 3, pieces + 1)[:, None] * values
        moved = [{**s.columns, name: edge} for edge in edges]
        ends += pairwise(moved)
    low, high = ({name: np.concatenate([pair[side][name] for pair in ends]) for name in s.columns} for side in (0, 1))

    def capacity(columns):
        return model.capacity(Specimens(columns, s.kind))

    at_low, at_high = capacity(low), capacity(high)
    size = np.fmax(np.abs(at_low), np.abs(at_high))
    for _ in range(40):
        # What changes by less than a jump over the whole piece holds none.
        open_ = np.abs(at_high - at_low) > JUMP * size
        if not open_.any():
            return None
        low, high = ({name: values[open_] for name, values in side.items()} for side in (low, high))
        at_low, at_high, size = at_low[open_], at_high[open_], size[open_]
        middle = low | {name: (low[name] + high[name]) / 2 for name in inputs}
        at_middle = capacity(middle)
        below = np.abs(at_middle - at_low) > np.abs(at_high - at_middle)
        low = low | {name: np.where(below, low[name], middle[name]) for name in inputs}
        high = high | {name: np.where(below, middle[name], high[name]) for name in inputs}
        at_low, at_high = np.where(below, at_low, at_middle), np.where(below, at_middle, at_high)
    found = np.abs(at_high - at_low) > JUMP * size
    pair = [Specimens({name: values[found] for name, values in side.items()}, s.kind) for side in (low, high)]
    return pair if found.any() else None


@pytest.mark.parametrize(
    ("model", "kind"), [pair for pair in PAIRS if "@" not in pair[0].name], ids=lambda x: getattr(x, "name", x)
)
@settings(max_examples=3)
@given(seed=st.integers(0, 1000))
def test_the_capacity_jumps_only_at_the_steps_of_its_source(model, kind, seed):
    if not (pair := jumps(model, members(kind, 0 if kind == "psr" else seed))):
        return
    before, after = pair
    explained = sum((side(before) != side(after) for side in sides_of(model)), np.zeros(before.count))
    stray = np.flatnonzero(explained == 0)
    assert not len(stray), {
        name: (values[stray[0]], after.columns[name][stray[0]]) for name, values in before.columns.items()
    }


@pytest.mark.parametrize("name", MODELS)
def test_the_page_lists_each_step(name):
    assert len(MODELS[name].steps) == len(sides_of(MODELS[name]))


@pytest.mark.parametrize("name", [name for name, model in MODELS.items() if model.steps])
def test_the_search_finds_the_steps_that_there_are(name):
    kind = next(iter(MODELS[name].needs))
    before, after = jumps(MODELS[name], members(kind))
    assert (sides_of(MODELS[name])[0](before) != sides_of(MODELS[name])[0](after)).any()
