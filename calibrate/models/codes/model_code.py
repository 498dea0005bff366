"""The fib Model Code 2010."""

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.kinds.core.specimens import Specimens
from calibrate.kinds.rectangular import BEAM
from calibrate.models.core.model import Capacity, Constant, Range
from calibrate.models.core.registry import register
from calibrate.models.core.roots import bracketed_root
from calibrate.models.mechanics.cautions import MEASURED, short_span
from calibrate.models.mechanics.plane_sections import STEEL_MODULUS
from calibrate.models.mechanics.terms import aggregate_factor

SMOOTH_CRACK_STRENGTH = 70
"""MPa. In stronger concrete the crack runs through the aggregate, whose size then counts as zero."""


@register(
    "mc-2010",
    title="fib Model Code 2010",
    citation="fib Model Code for Concrete Structures 2010, §7.3.3: level II without stirrups, level III with",
    standing="reproduced",
    needs={"rectangular": BEAM},
    equation=(
        "z = {lever_ratio} · {d}",
        "wmin = {minimum_factor} · √{fc}",
        "w = {ρw} · {fyw} if {ρw} · {fyw} ≥ {wmin} else 0",
        "VE = the least load that equals {Vc} + {Vs}",
        "εx = min(max(({VE} · (max({a} − {d}, 0) / {z} + 1) − {N} / 2) / (2 · {steel_modulus_mpa} · {ρ} · {b} · {d}),"
        " 0), {strain_cap})",
        "θmin = min({angle_deg} + {angle_slope_deg} · {εx}, 45)",
        "θ = the least angle from {θmin} to 45° at which the stirrups yield before the web crushes, or else 45°",
        "cot θ = 1 / tan({θ}°)",
        "kε = min(1 / (1.2 + 55 · ({εx} + ({εx} + 0.002) · {cot θ}²)), 0.65)",
        "Vmax = {crushing_factor} · {kε} · min((30 / {fc})^(1/3), 1) · {fc} · {b} · {z} / ({cot θ} + 1 / {cot θ})",
        "kdg = max(32 / (16 + {dg}), 0.75)",
        "k = max(1 − {VE} / {Vmax}, 0) if {w} > 0 else {size_factor_mm} / ({size_offset_mm} + {kdg} · {z})",
        "Vc = {concrete_factor} / (1 + {strain_factor} · {εx}) · {k} · min(√{fc}, {root_cap}) · {b} · {z}",
        "Vs = min({hoop_factor} · {w} · {b} · {z} · {cot θ}, {Vmax})",
        "V = {Vc} + {Vs}",
    ),
    ranges=(Range("fc", high=120, decimals=1),),
    notes=(
        f"{MEASURED} It is not checked against the code's text, but against fib's structuralcodes, which has neither "
        "the caps on εx and θ nor the minimum stirrups, and does not search θ.",
        (
            "The capacity depends on the load VE, so it is the least load that equals its own capacity. The section is "
            "at d from the maximum moment: M = V (a − d), and no less than zero. The axial force acts midway between "
            "the chords, and εx is no less than zero."
        ),
        (
            "Level III takes θmin, the least angle that the code allows. Where the web crushes at that angle, level II "
            "applies: the stirrups alone, at the best angle up to 45°. With less than the minimum stirrups, the member "
            "counts as having none."
        ),
        "dg is aggregate_mm, 16 mm where that is absent, and zero for fc above 70 MPa.",
    ),
    steps=(
        "where ρw fyw reaches 0.08 √fc, the minimum stirrups for level III",
        "at fc = 70 MPa without stirrups, above which the aggregate's size counts as zero",
    ),
    corrections=(
        "level III needs the minimum stirrups, εx and θ are capped, and a crushing web takes a steeper strut",
    ),
    code_factors="divides the concrete by γc and the stirrups by γs, and takes the strain at the design load",
    factors=("concrete strength", "tension steel", "a/d", "stirrups", "axial force", "size"),
)
def mc_2010(
    s: Specimens,
    *,
    concrete_factor: Values = Constant(0.4, 0.001, 4, "kv of an unstrained member"),
    strain_factor: Values = Constant(1500, 0, 20_000, "Factor on εx in kv"),
    size_factor_mm: Values = Constant(1300, 10, 100_000, "Numerator of the size factor", "mm"),
    size_offset_mm: Values = Constant(1000, 0, 100_000, "Added to kdg z in the size factor", "mm"),
    root_cap: Values = Constant(8, 1, np.inf, "Cap on the square root of fc", "√MPa"),
    angle_deg: Values = Constant(20, 10, 45, "Strut angle of an unstrained member", "°"),
    angle_slope_deg: Values = Constant(10_000, 0, 30_000, "Rise of the strut angle with εx", "°"),
    hoop_factor: Values = Constant(1, 0, 5, "Factor on the yield force of the stirrups"),
    crushing_factor: Values = Constant(1, 0.1, 10, "Factor on the force that crushes the web"),
    lever_ratio: Values = Constant(0.9, 0.5, 1, "Lever arm z over d"),
    steel_modulus_mpa: Values = Constant(STEEL_MODULUS, 20_000, 400_000, "Young's modulus of the main bars", "MPa"),
    minimum_factor: Values = Constant(0.08, 0, 1, "Minimum ρw fyw for level III, over √fc", "√MPa"),
    strain_cap: Values = Constant(0.003, 0.0005, np.inf, "Cap on εx"),
) -> Capacity:
    """§7.3.3.2 and §7.3.3.3, for vertical stirrups. N, mm, MPa.

    The resistance depends on the mid-depth strain εx, which grows with the load. So the capacity is found by a root
    search, as the least load that equals the resistance at that load.
    """
    lever = lever_ratio * s.effective_depth
    area = s.width * lever
    stiffness = 2 * steel_modulus_mpa * s.rho_tension * s.width * s.effective_depth
    chord_per_shear = np.maximum(s.shear_span - s.effective_depth, 0) / lever + 1
    aggregate = np.where(s.fc > SMOOTH_CRACK_STRENGTH, 0.0, s.aggregate)
    roughness = aggregate_factor(aggregate)
    size = size_factor_mm / (size_offset_mm + roughness * lever)
    unstrained = concrete_factor * np.minimum(np.sqrt(s.fc), root_cap) * area
    strut = crushing_factor * np.minimum(np.cbrt(30 / s.fc), 1) * s.fc * area
    minimum_web = minimum_factor * np.sqrt(s.fc)
    has_stirrups = (s.web_stress >= minimum_web) & (s.web_stress > 0)
    web = np.where(has_stirrups, s.web_stress, 0.0)
    stirrups = hoop_factor * web * area

    def state_at(load: Array) -> dict[str, Array]:
        strain = np.clip((load * chord_per_shear - s.axial / 2) / stiffness, 0, strain_cap)
        least_angle = np.minimum(angle_deg + angle_slope_deg * strain, 45)
        flattest = 1 / np.tan(np.radians(least_angle))
        cot = np.minimum(flattest, _balanced_cotangent(strain, strut / stirrups))
        softening = np.minimum(1 / (1.2 + 55 * (strain + (strain + 0.002) * cot**2)), 0.65)
        crushing = softening * strut / (cot + 1 / cot)
        share = np.where(has_stirrups, np.maximum(1 - load / crushing, 0), size)
        forces = {"Vc": unstrained * share / (1 + strain_factor * strain), "Vs": np.minimum(stirrups * cot, crushing)}
        return {
            "εx": strain,
            "θmin": least_angle,
            "cot θ": cot,
            "kε": softening,
            "Vmax": crushing,
            "k": share,
            **forces,
        }

    def reserve(load: Array) -> Array:
        state = state_at(load)
        return state["Vc"] + state["Vs"] - load

    # The crushing force rises once the chord is in tension, so a column that crushes before then has later roots too.
    decompression = np.maximum(s.axial / 2 / chord_per_shear, 0)
    fails_before = reserve(decompression) < 0
    upper_bound = 2 * (unstrained * size + strut)
    load = bracketed_root(
        reserve, np.where(fails_before, 0, decompression), np.where(fails_before, decompression, upper_bound)
    )
    state = state_at(load)
    crushed = has_stirrups & (state["Vs"] >= (1 - 1e-12) * state["Vmax"])
    # At level II the concrete carries nothing, so any rounding error in its share is removed.
    state |= {name: np.where(crushed, 0.0, state[name]) for name in ("k", "Vc")}
    section = {"z": lever, "dg": aggregate, "kdg": roughness, "wmin": minimum_web, "w": web}
    return Capacity(
        parts={"concrete": state["Vc"], "steel": state["Vs"]},
        terms={**state, **section, "VE": load, "θ": np.degrees(np.arctan(1 / state["cot θ"]))},
        governs={
            "level II, without stirrups": ~has_stirrups,
            "level III, with stirrups": has_stirrups & ~crushed,
            "web crushing": crushed,
            "εx held at zero": state["εx"] == 0,
            "εx capped": state["εx"] == strain_cap,
            "θ held at 45°": has_stirrups & (state["θmin"] == 45),
            "√fc capped": np.sqrt(s.fc) > root_cap,
        },
        flags={
            "the stirrups are below the minimum for level III, and count as none": (s.web_stress > 0) & ~has_stirrups,
            "axial tension raises the strain and lowers the capacity": s.axial < 0,
            "the main bars would yield first": 2 * state["εx"] * steel_modulus_mpa > s.fy,
            "εx is at its cap, a strain at which the main bars have yielded": state["εx"] == strain_cap,
            **short_span(s.span_ratio),
        },
    )


def _balanced_cotangent(strain: Array, strength_ratio: Array) -> Array:
    """cot θ at which the stirrups yield as the web crushes, and at least 1. Level II is strongest there.

    `strength_ratio` is the strut's force without kε over that of the stirrups. With u = cot²θ the two forces are
    equal where 1 + u = kε · strength_ratio, which is a quadratic in u, or linear where kε is at its cap.
    """
    constant, slope = 1.2 + 55 * strain, 55 * (strain + 0.002)
    root = (np.sqrt((constant - slope) ** 2 + 4 * slope * strength_ratio) - constant - slope) / (2 * slope)
    return np.sqrt(np.maximum(np.minimum(root, 0.65 * strength_ratio - 1), 1))
