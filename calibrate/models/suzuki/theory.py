"""Suzuki, Kang and Ozaka's capacity under flexure, shear and axial force, and the section analysis behind it."""

from dataclasses import dataclass

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.kinds.core.specimens import Specimens
from calibrate.kinds.rectangular import BEAM
from calibrate.models.core.model import Capacity, Constant
from calibrate.models.core.registry import register
from calibrate.models.mechanics import plane_sections
from calibrate.models.mechanics.cautions import light_stirrups
from calibrate.models.mechanics.plane_sections import BEYOND_SECTION, bar_stress

PAPER = (
    "Suzuki, Kang and Ozaka (1991), Study on the design method for RC members subjected to flexure-shear and axial load"
)
BLOCK_STRESS = Constant(0.85, 0.1, 2, "Stress in the compression block over fc")
BLOCK_DEPTH = Constant(0.8, 0.1, 1, "Depth of the compression block over that of the neutral axis")
CONCRETE_STRAIN = Constant(0.0035, 0.001, 0.02, "Strain at the compression face")
STEEL_MODULUS = Constant(plane_sections.STEEL_MODULUS, 20_000, 400_000, "Young's modulus of the main bars", "MPa")

STIRRUPS_MISS_CRACK = "the stirrups are farther apart than the crack is long"

_ROUNDING = 1.05
"""All bars may exceed those at the faces by this much through the rounding of a table's ratios alone."""


@dataclass(frozen=True)
class BeamSection:
    """A rectangle with one layer of bars near each face, and its stress block. mm, mm², MPa."""

    width: Values
    depth: Values
    effective_depth: Values
    fc: Values
    fy: Values
    tension_area: Values
    compression_area: Values = 0.0
    compression_depth: Values = 0.0
    block_stress: Values = BLOCK_STRESS
    block_depth: Values = BLOCK_DEPTH
    concrete_strain: Values = CONCRETE_STRAIN
    steel_modulus: Values = STEEL_MODULUS


@dataclass(frozen=True)
class SectionState:
    """A section at the crushing strain. NaN where it cannot carry the axial force. N, mm, MPa."""

    neutral_axis: Array
    """x."""
    block_depth: Array
    """dp."""
    tension_stress: Array
    """fs, positive in tension."""
    compression_stress: Array
    """fs′, positive in compression."""
    plastic_centroid: Array
    """yp."""
    moment: Array
    """M0: the moment about the plastic centroid that the section carries without shear."""


def section_of(s: Specimens, **block: Values) -> BeamSection:
    """The sections of rectangular specimens; `block` overrides the last four fields of `BeamSection`."""
    area = s.width * s.effective_depth
    bars = s.rho_tension * area, s.rho_compression * area
    return BeamSection(s.width, s.depth, s.effective_depth, s.fc, s.fy, *bars, s.compression_depth, **block)


def plastic_centroid(c: BeamSection) -> Array:
    """yp in mm from the compression face: where the resultant acts when the whole section is crushed."""
    concrete = c.block_stress * c.fc * c.width * c.depth
    bars = c.tension_area * c.effective_depth + c.compression_area * c.compression_depth
    return np.asarray(
        (concrete * c.depth / 2 + c.fy * bars) / (concrete + c.fy * (c.tension_area + c.compression_area))
    )


def section_state(c: BeamSection, axial: Values) -> SectionState:
    """The state in equilibrium with `axial`, in N and positive in compression."""
    x = plane_sections.balancing_depth(lambda x: _resultant(c, x), axial, c.depth)
    block, tension, compression = _stresses(c, x)
    centroid = plastic_centroid(c)
    moment = (
        c.tension_area * tension * (c.effective_depth - block / 2)
        + c.compression_area * compression * (block / 2 - c.compression_depth)
        + axial * (centroid - block / 2)
    )
    return SectionState(x, block, tension, compression, centroid, moment)


def axial_limits(c: BeamSection) -> tuple[Array, Array]:
    """The greatest tension (negative) and compression that the section carries, in N."""
    return plane_sections.axial_limits(lambda x: _resultant(c, x), c.depth)


def balanced_axial(c: BeamSection) -> Array:
    """The axial force in N at which the tension steel yields as the concrete crushes: where eq. 6 meets eq. 7."""
    return _resultant(c, _balanced_depth(c))


def balanced_ratio(c: BeamSection) -> Array:
    """ρb: the tension steel ratio that just yields, without axial force or compression steel."""
    return np.asarray(c.block_stress * c.fc * c.block_depth * _balanced_depth(c) / (c.fy * c.effective_depth))


def shear_at_span(moment: Values, stirrups: Values, span: Values) -> Array:
    """Eq. 4, V = q (√(a² + 2 M0/q) − a) in N, rearranged to avoid rounding error at large q.

    M0 is the flexural capacity in N·mm, q the stirrups' yield force per length in N/mm, and a the shear span in mm.
    """
    return np.asarray(2 * moment / (np.sqrt(span**2 + 2 * moment / stirrups) + span))


def least_steel_tangent(c: BeamSection, block: Values, stirrup_length: Values, fyw: Values) -> Array:
    """Eq. 19: tan α0, the crack angle that needs least steel, from dp and a stirrup's bv + 2 dv. mm, MPa."""
    lever_arm = c.effective_depth - block / 2
    return np.asarray((c.depth - block) * np.sqrt(fyw / (2 * lever_arm * stirrup_length * c.fy)))


def _balanced_depth(c: BeamSection) -> Array:
    """The neutral axis in mm at which the tension steel yields as the concrete crushes."""
    return np.asarray(c.effective_depth * c.concrete_strain / (c.concrete_strain + c.fy / c.steel_modulus))


def _stresses(c: BeamSection, x: Array) -> tuple[Array, Array, Array]:
    """The block's depth dp and the stresses fs and fs′ of the tension and compression bars, for a neutral axis at x."""
    steel = c.fy, c.concrete_strain, c.steel_modulus
    block = np.minimum(c.block_depth * x, c.depth)
    return block, -bar_stress(c.effective_depth, x, *steel), bar_stress(c.compression_depth, x, *steel)


def _resultant(c: BeamSection, x: Array) -> Array:
    """The axial force in N, positive in compression, for a neutral axis at x."""
    block, tension, compression = _stresses(c, x)
    return c.block_stress * c.fc * c.width * block + c.compression_area * compression - c.tension_area * tension


@register(
    "suzuki",
    title="Suzuki, Kang and Ozaka",
    citation=f"{PAPER}, eqs 3–5",
    standing="restored",
    needs={"rectangular": (*BEAM, "depth_mm", "fy_mpa")},
    equation=(
        "As = {ρ} · {b} · {d}",
        "x = the depth at which {block_stress} {fc} {b} {dp} + {As′} {fs′} − {As} {fs} equals {N}",
        "dp = min({block_depth} · {x}, {h})",
        "fs = min(max({steel_modulus_mpa} · {concrete_strain} · ({d} / {x} − 1), −{fy}), {fy})",
        "fs′ = min(max({steel_modulus_mpa} · {concrete_strain} · (1 − {d′} / {x}), −{fy}), {fy})",
        "C = {block_stress} · {fc} · {b} · {h}",
        "yp = ({C} · {h} / 2 + {fy} · ({As} · {d} + {As′} · {d′})) / ({C} + {fy} · ({As} + {As′}))",
        "M0 = {As} · {fs} · ({d} − {dp} / 2) + {As′} · {fs′} · ({dp} / 2 − {d′}) + {N} · ({yp} − {dp} / 2)",
        "q = {hoop_factor} · {ρw} · {fyw} · {b}",
        "V = {q} · (√({a}² + 2 · {M0} / {q}) − {a})",
    ),
    notes=(
        "The paper leaves the depth dp of the compression block to its earlier papers. Supplied here: 0.85 fc over "
        "0.8 of the neutral-axis depth, a concrete strain of 0.0035, Es = 200 GPa, bar stresses from plane sections "
        "up to fy, and no deduction of the bars' area.",
        "As′ and d′ are the area and depth of the compression steel; bars between the two faces are not counted. "
        "The axial force acts at the plastic centroid, yp. The paper's N is positive in tension; here it is positive "
        "in compression.",
        "The paper presumes at least the minimum stirrups, and does not check web crushing. The crack angle follows "
        "from cot α = V/(q (h − dp)), so the crack's projection on the axis is V/q.",
    ),
    factors=("concrete strength", "tension steel", "a/d", "stirrups", "axial force"),
)
def suzuki(
    s: Specimens,
    *,
    block_stress: Values = BLOCK_STRESS,
    block_depth: Values = BLOCK_DEPTH,
    concrete_strain: Values = CONCRETE_STRAIN,
    steel_modulus_mpa: Values = STEEL_MODULUS,
    hoop_factor: Values = Constant(1, 0.01, 20, "Share of their yield force that the stirrups develop"),
) -> Capacity:
    """Eqs 3–5: the shear at which the weakest diagonal crack becomes a mechanism. N, mm, MPa."""
    section = section_of(
        s,
        block_stress=block_stress,
        block_depth=block_depth,
        concrete_strain=concrete_strain,
        steel_modulus=steel_modulus_mpa,
    )
    state = section_state(section, s.axial)
    stirrups = hoop_factor * s.web_stress * s.width
    shear = shear_at_span(state.moment, stirrups, s.shear_span)
    tension, compression = axial_limits(section)
    at_faces = section.tension_area + section.compression_area
    return Capacity(
        parts={"steel": shear},
        terms={
            "As": section.tension_area,
            "As′": section.compression_area,
            "d′": section.compression_depth,
            "x": state.neutral_axis,
            "dp": state.block_depth,
            "fs": state.tension_stress,
            "fs′": state.compression_stress,
            "C": block_stress * s.fc * s.gross_area,
            "yp": state.plastic_centroid,
            "M0": state.moment,
            "q": stirrups,
            "cot α": shear / (stirrups * (s.depth - state.block_depth)),
        },
        governs={
            "tension steel at yield": state.tension_stress >= s.fy,
            "tension steel below yield": state.tension_stress < s.fy,
        },
        flags={
            "the crack is longer than the shear span": shear > stirrups * s.shear_span,
            STIRRUPS_MISS_CRACK: s.hoop_spacing * stirrups > shear,
            **light_stirrups(s),
            "the bars between the two faces are not counted": s.rho_long * s.gross_area > _ROUNDING * at_faces,
            "the whole section is in compression": state.neutral_axis >= s.depth,
        },
        no_value={
            "the formula has no meaning without stirrups": s.web_stress == 0,
            BEYOND_SECTION: (s.axial < tension) | (s.axial > compression) | (state.moment <= 0),
        },
    )
