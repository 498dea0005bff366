"""Suzuki's formula around one member: the surfaces of his Figs 3 to 5, and the crack angles of his Fig. 10."""

from dataclasses import replace

import numpy as np
import pandas as pd

from calibrate.analysis.predict import labels
from calibrate.arrays import Array
from calibrate.kinds.core.specimens import KGF_CM2, Specimens
from calibrate.models.core import registry
from calibrate.models.suzuki import theory as suzuki

TENSION_STEEL = np.linspace(0.005, 0.03, 11)
WEB_STEEL = np.linspace(0.001, 0.012, 12)
SPAN_RATIOS = np.linspace(1, 6, 11)
STRENGTHS = np.linspace(150, 600, 10) * KGF_CM2
GREATEST_AXIAL_RATIO = 0.6
SECTION_SCALES = (1, 1.5, 2, 3)
SHARES_OF_BALANCED = np.linspace(0.1, 1, 10)


def varied(member: Specimens, **columns: Array) -> Specimens:
    """One member with every combination of these values, the last varying fastest."""
    grids = [grid.ravel() for grid in np.meshgrid(*columns.values(), indexing="ij")]
    copies = {name: np.repeat(values, len(grids[0])) for name, values in member.columns.items()}
    return Specimens(copies | dict(zip(columns, grids, strict=True)), member.kind)


def surfaces(member: Specimens) -> pd.DataFrame:
    """The three surfaces, one below another, with the dimensionless quantities of the paper's eq. 8."""
    # The section with the least steel sets the range of tension, so that every section of the grid can carry it.
    lightest = suzuki.section_of(member.changed(rho_tension=TENSION_STEEL[0]))
    tension, compression = suzuki.axial_limits(lightest)[0], GREATEST_AXIAL_RATIO * member.gross_area * member.fc
    axial_kn = np.concatenate([np.array([0.9, 0.45]) * tension, np.linspace(0, compression.item(), 13)]) / 1000
    grids = {
        3: varied(member, rho_tension=TENSION_STEEL, rho_web=WEB_STEEL),
        4: varied(member, shear_span_mm=SPAN_RATIOS * member.effective_depth, fc_mpa=STRENGTHS),
        5: varied(member, axial_kn=axial_kn, rho_tension=TENSION_STEEL),
    }
    return pd.concat([_surface(figure, s) for figure, s in grids.items()], ignore_index=True)


def crack_angles(member: Specimens, *, fixed_cover: bool = True) -> pd.DataFrame:
    """α0 against ρ/ρb for the member's section and larger ones, without axial force or compression steel.

    With e = h − d, the stirrup is b − e wide and h − 4e/3 high. e stays as it is, or else grows with the section.
    """
    scale, share = (grid.ravel() for grid in np.meshgrid(SECTION_SCALES, SHARES_OF_BALANCED, indexing="ij"))
    width, depth = scale * member.width, scale * member.depth
    edge = (member.depth - member.effective_depth) * (1 if fixed_cover else scale)
    unreinforced = suzuki.BeamSection(width, depth, depth - edge, member.fc, member.fy, tension_area=0.0)
    rho = share * suzuki.balanced_ratio(unreinforced)
    section = replace(unreinforced, tension_area=rho * width * (depth - edge))
    stirrup_length = np.maximum(width - edge, 0) + 2 * (depth - 4 * edge / 3)
    block_depth = suzuki.section_state(section, 0.0).block_depth
    tangent = suzuki.least_steel_tangent(section, block_depth, stirrup_length, member.fyw)
    return pd.DataFrame(
        {
            "width_mm": width,
            "depth_mm": depth,
            "rho_over_balanced": share,
            "rho_tension": rho,
            "least_steel_angle_deg": np.degrees(np.arctan(tangent)),
        }
    )


def _surface(figure: int, s: Specimens) -> pd.DataFrame:
    """The capacities of one figure's grid, with φ = ρ fy/fc, ψ = ρw fyw/fc and ω = V/(b d fc)."""
    capacity = registry.get("suzuki").evaluate(s)
    phi, psi = s.rho_tension * s.fy / s.fc, s.web_stress / s.fc
    return pd.DataFrame(
        {
            "figure": figure,
            "rho_tension": s.rho_tension,
            "rho_web": s.rho_web,
            "span_ratio": s.span_ratio,
            "fc_mpa": s.fc,
            "axial_kn": s.axial / 1000,
            "phi": phi,
            "psi": psi,
            "phi_over_psi": phi / psi,
            "axial_ratio": s.axial_stress / s.fc,
            "v_calc_kn": capacity.total / 1000,
            "omega": capacity.total / (s.width * s.effective_depth * s.fc),
            "flags": labels({**capacity.no_value, **capacity.flags}, s.count),
        }
    )
