"""Flexural capacity of circular and rectangular sections, by plane sections with the ACI stress block.

This replaces the closed-form N–M curve of the circular paper (eqs 1–3), which is illegible in the copy used.
Moments are about mid-depth, where the axial force acts. N, mm, MPa; compression is positive.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.errors import InputError
from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.specimens import Specimens
from calibrate.messages import say
from calibrate.models.mechanics.plane_sections import (
    BEYOND_SECTION,
    STEEL_MODULUS,
    axial_limits,
    balancing_depth,
    bar_stress,
)

BLOCK_STRESS = 0.85
CONCRETE_STRAIN = 0.003
CONFINEMENT_FACTOR = 2.05

NEEDS = {
    "circular": ("diameter_mm", "fc_mpa", "cover_mm", "bar_count", "bar_diameter_mm", "rho_long", "fy_mpa"),
    "rectangular": ("width_mm", "depth_mm", "effective_depth_mm", "fc_mpa", "rho_tension", "fy_mpa"),
}
"""The columns that the analysis needs, for each kind that has one."""


@dataclass(frozen=True)
class Flexure:
    """The flexural capacity of each specimen. It is NaN exactly where `no_value` gives a reason."""

    moment: Array
    """N·mm."""
    neutral_axis: Array
    """mm from the compression face of the whole section."""
    core_governs: Array
    """Where the confined core is stronger than the whole section."""
    no_value: Mapping[str, Array]


@dataclass(frozen=True)
class _Section:
    """Each array has one row for each section. The `bar_` arrays also have one column for each layer of bars."""

    depth: Array
    width: Array | None
    """None for a circle."""
    stress: Array
    block_ratio: Array
    fy: Array
    bar_depth: Array
    bar_area: Array
    bar_radius: Array

    def forces(self, x: Array) -> tuple[Array, Array]:
        """The axial force and the moment for a neutral axis at x."""
        block = np.minimum(self.block_ratio * x, self.depth)
        if self.width is None:
            share, offset = _segment(1 - 2 * block / self.depth)
            area, first_moment = np.pi * self.depth**2 / 4 * share, np.pi * self.depth**3 / 8 * offset
        else:
            area, first_moment = self.width * block, self.width * block * (self.depth - block) / 2
        # A bar displaces only its part inside the block, which keeps the force continuous in x.
        inside, offset = _segment((self.bar_depth - block[..., None]) / self.bar_radius)
        stress = self.stress[:, None]
        steel = bar_stress(self.bar_depth, x[..., None], self.fy[:, None], CONCRETE_STRAIN, STEEL_MODULUS)
        bars = self.bar_area * (steel - stress * inside)
        lever = self.depth[:, None] / 2 - self.bar_depth
        bar_moments = bars * lever - stress * self.bar_area * self.bar_radius * offset
        return self.stress * area + bars.sum(-1), self.stress * first_moment + bar_moments.sum(-1)

    def at(self, axial: Values) -> tuple[Array, Array]:
        """The moment and the neutral axis under an axial force."""
        x = balancing_depth(lambda x: self.forces(x)[0], axial, self.depth)
        return self.forces(x)[1], x

    def limits(self) -> tuple[Array, Array]:
        return axial_limits(lambda x: self.forces(x)[0], self.depth)


def block_depth_ratio(fc: Values) -> Array:
    """β1 of ACI 318, from fc in MPa."""
    return np.clip(0.85 - 0.05 * (fc - 28) / 7, 0.65, 0.85)


def hoop_circle(s: Specimens) -> Array:
    """The diameter in mm of a circular column's hoop, to the centre of its bar."""
    return s.diameter - 2 * s.cover


def volumetric_ratio(s: Specimens) -> Array:
    """The volume of a circular column's hoops over that of its core."""
    return 2 * s.hoop_area_per_length / hoop_circle(s)


def confinement(s: Specimens) -> Array:
    """K, the strength of a circular core over that of plain concrete. It could not be checked against its source.

    The gain is in proportion to the hoops' ρ fyw, reduced for the concrete that arches between one hoop and the next.
    """
    arching = np.maximum(1 - s.hoop_spacing / (2 * hoop_circle(s)), 0) ** 2
    gain = CONFINEMENT_FACTOR * arching * volumetric_ratio(s) * s.fyw / (BLOCK_STRESS * s.fc)
    return 1 + np.where(s.hoop_diameter > 0, gain, 0)


def flexural_capacity(s: Specimens, *, confined: bool = False) -> Flexure:
    """The moment that each section carries under its axial force.

    With `confined`, a circle has the larger of its whole section and its confined core.
    """
    with np.errstate(all="ignore"):
        moment, neutral_axis, core_governs = _governing_moment(s, s.axial, confined)
    reasons = {**section_faults(s), BEYOND_SECTION: ~(moment > 0)}
    refused, no_value = np.zeros(s.count, bool), {}
    for reason, where in reasons.items():
        no_value[reason] = where & ~refused
        refused = refused | where
    moment, neutral_axis = np.where(refused, np.nan, moment), np.where(refused, np.nan, neutral_axis)
    return Flexure(moment, neutral_axis, core_governs & ~refused, no_value)


def nm_curves(s: Specimens, *, points: int = 81, confined: bool = False) -> tuple[Array, Array, Array]:
    """Axial force (N), moment (N·mm) and neutral axis (mm) from pure tension to crushing, each (points, specimens)."""
    with np.errstate(all="ignore"):
        whole = _section(s)
        tension, compression = whole.limits()
        if confined:
            compression = np.maximum(compression, _core(s, whole).limits()[1])
        axial = np.linspace(tension, compression, points)
        moment, neutral_axis, _ = _governing_moment(s, axial, confined)
    faulty = np.any(list(section_faults(s).values()), axis=0)
    return np.where(faulty, np.nan, axial), np.where(faulty, np.nan, moment), np.where(faulty, np.nan, neutral_axis)


def section_faults(s: Specimens) -> dict[str, Array]:
    """Where a section cannot be analysed under any axial force, by the reason."""
    lacking = {say("needs {column}", column=column): s.lacks(column) for column in s.kind.choose(NEEDS)}
    return lacking | s.kind.no_value(s) | s.kind.choose(_SHAPES).faults(s)


def has_core(kind: Kind) -> bool:
    """Whether the confined core can be tried."""
    return kind.is_in(_SHAPES) and kind.choose(_SHAPES).core is not None


def _governing_moment(s: Specimens, axial: Array, confined: bool) -> tuple[Array, Array, Array]:
    """The moment, the neutral axis from the outer face, and whether the confined core gave them and not the whole."""
    whole = _section(s)
    moment, x = whole.at(axial)
    if not confined:
        return moment, x, np.zeros(moment.shape, bool)
    core_moment, core_x = _core(s, whole).at(axial)
    # In pure tension both carry no moment, and rounding must not choose between them.
    margin = 1e-9 * whole.stress * whole.depth**3
    core = (core_moment > moment + margin) | (np.isnan(moment) & ~np.isnan(core_moment))
    return np.where(core, core_moment, moment), np.where(core, core_x + s.cover, x), core


def _section(s: Specimens) -> _Section:
    return s.kind.choose(_SHAPES).section(s)


def _core(s: Specimens, whole: _Section) -> _Section:
    core = s.kind.choose(_SHAPES).core
    if core is None:
        raise InputError(say("The confined core is defined for circular columns only; leave the option out."))
    return core(s, whole)


def _rectangle(s: Specimens) -> _Section:
    return _Section(s.depth, s.width, BLOCK_STRESS * s.fc, block_depth_ratio(s.fc), s.fy, *_bar_layers(s))


def _circle(s: Specimens) -> _Section:
    return _Section(s.diameter, None, BLOCK_STRESS * s.fc, block_depth_ratio(s.fc), s.fy, *_ring_of_bars(s))


def _circle_faults(s: Specimens) -> dict[str, Array]:
    return {
        "the cover leaves no room for the main bars": _bar_circle(s) <= 0,
        "the section has no main bars": s.rho_long == 0,
    }


def _circle_core(s: Specimens, whole: _Section) -> _Section:
    """The section after its cover has spalled: the same bars, in confined concrete within the hoop."""
    bar_depth = whole.bar_depth - s.cover[:, None]
    return replace(whole, depth=hoop_circle(s), stress=confinement(s) * whole.stress, bar_depth=bar_depth)


@dataclass(frozen=True)
class _Shape:
    """How one kind builds its section, finds the rows that cannot be analysed, and builds its confined core."""

    section: Callable[[Specimens], _Section]
    faults: Callable[[Specimens], dict[str, Array]] = lambda s: {}
    core: Callable[[Specimens, _Section], _Section] | None = None


_SHAPES = {"rectangular": _Shape(_rectangle), "circular": _Shape(_circle, _circle_faults, _circle_core)}


def _bar_circle(s: Specimens) -> Array:
    """The diameter in mm of the circle through the centres of the main bars."""
    return hoop_circle(s) - s.hoop_diameter - s.bar_diameter


def _ring_of_bars(s: Specimens) -> tuple[Array, Array, Array]:
    """The depth, area and bar radius of each layer, for equal bars on a circle with one at the extreme tension fibre.

    The two bars at one depth make one layer. Sections with fewer bars than the rest are padded with empty layers.
    """
    count = s.bar_count[:, None]
    layer = np.arange(int(np.nanmax(count, initial=1)) // 2 + 1)
    bars_in_layer = np.where(2 * layer > count, 0, np.where((layer == 0) | (2 * layer == count), 1, 2))
    depth = s.diameter[:, None] / 2 + _bar_circle(s)[:, None] / 2 * np.cos(2 * np.pi * layer / count)
    one_bar = (s.rho_long * s.gross_area)[:, None] / count
    return depth, bars_in_layer * one_bar, np.sqrt(one_bar / np.pi)


def _bar_layers(s: Specimens) -> tuple[Array, Array, Array]:
    """The depth, area and bar radius of a rectangle's four layers of bars.

    There is one at each face, and what is left of `rho_long` is halved between the third points.
    """
    top, bottom = s.compression_depth, s.effective_depth
    tension, compression = s.rho_tension * s.width * bottom, s.rho_compression * s.width * bottom
    side = np.fmax(s.rho_long * s.gross_area - tension - compression, 0) / 2
    depth = np.stack([top, (2 * top + bottom) / 3, (top + 2 * bottom) / 3, bottom], axis=-1)
    area = np.stack([compression, side, side, tension], axis=-1)
    # Bars of unknown size are the smallest that fit side by side.
    smallest = 2 * area / (np.pi * s.width[:, None])
    return depth, area, np.where(area > 0, np.fmax(s.bar_diameter[:, None] / 2, smallest), 1)


def _segment(chord: Array) -> tuple[Array, Array]:
    """The part of a unit circle beyond a chord at this distance from the centre: its area and first moment, over π."""
    cosine = np.clip(chord, -1, 1)
    sine = np.sqrt(1 - cosine**2)
    return (np.arccos(cosine) - sine * cosine) / np.pi, 2 * sine**3 / (3 * np.pi)
