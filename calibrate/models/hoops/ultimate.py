"""Ultimate shear of members with OT685 or Super Hoop 785 hoops, by Arakawa's equation and by plastic theory."""

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.kinds.core.specimens import Specimens
from calibrate.models.arakawa import formulas as arakawa
from calibrate.models.core.model import Capacity, Constant
from calibrate.models.core.registry import register
from calibrate.models.hoops.bars import (
    PRODUCTS,
    PW_LIMIT,
    PW_LIMIT_AT_27,
    PW_LINE,
    YIELD,
    ByMember,
    Product,
    facts,
    hoops_of,
    main_bar,
)

NU_INTERCEPT = Constant(0.7, 0.1, 2, "Intercept of the effectiveness factor ν")
NU_STRENGTH = Constant(200, 50, 10_000, "Concrete strength that lowers the bracket of ν by 1", "MPa")
TENSION_GAIN = "the rule for a column in tension gives more than the same column has without axial force"


def _register_arakawa(product: Product) -> None:
    """Register `PRODUCT-arakawa`. A column in tension has its hoops alone, and a beam has no axial term."""

    @register(
        f"{product.name}-arakawa",
        published={"yield_mpa": product.yield_mpa, "pw_limit_at_27": product.pw_limit_at_27},
        standing="printed",
        equation=(
            PW_LINE,
            "r = min(max({a/d}, 1), 3)",
            "τc = {concrete_factor} · {pt}^{steel_exponent} · ({fc} + {fc_offset_mpa}) / ({r} + {span_offset})",
            "V0 = ({τc} + {hoop_factor} · √({pw} · {yield_mpa})) · {b} · {j}",
            "σ0 = min(max({N/Ag}, 0), 0.4 · {fc})",
            "Vt = {tension_factor} · {pw} · {yield_mpa} · {b} · {j}",
            ByMember("V", column="({Vt} if {N} < 0 else {V0} + {axial_factor} · {σ0} · {b} · {j})", beam="{V0}"),
        ),
        steps=("at the first axial tension in a column, which leaves the hoops alone",),
        factors=("concrete strength", "tension steel", "a/d", "stirrups", "axial force"),
        **facts(
            product,
            "ultimate shear by Arakawa's mean equation",
            "Arakawa's equation",
            needs=("effective_depth_mm", "shear_span_mm", "rho_tension"),
            notes=(
                "A beam has no axial term. A column in tension has Vt, as the manual says, which can be more than the "
                "V0 that it has without axial force; that is flagged.",
            ),
        ),
    )
    def mean(
        s: Specimens,
        *,
        yield_mpa: Values = YIELD,
        concrete_factor: Values = arakawa.CONCRETE_FACTOR,
        steel_exponent: Values = arakawa.STEEL_EXPONENT,
        fc_offset_mpa: Values = arakawa.FC_OFFSET,
        span_offset: Values = arakawa.SPAN_OFFSET,
        hoop_factor: Values = arakawa.HOOP_FACTOR,
        axial_factor: Values = arakawa.AXIAL_FACTOR,
        tension_factor: Values = Constant(1, 0, 5, "Factor on the capacity of a column in tension"),
        pw_limit: Values = PW_LIMIT,
        pw_limit_at_27: Values = PW_LIMIT_AT_27,
    ) -> Capacity:
        """Arakawa's mean strength with the product's limit on pw and its rule for tension. N, mm, MPa."""
        hoops = hoops_of(s, product, yield_mpa)
        pw, capped = hoops.limited(s, pw_limit_at_27, pw_limit)
        core = arakawa.arakawa(
            s.changed(axial_kn=np.where(hoops.column, s.axial / 1000, 0.0)),
            concrete_factor=concrete_factor,
            steel_exponent=steel_exponent,
            fc_offset_mpa=fc_offset_mpa,
            span_offset=span_offset,
            axial_factor=axial_factor,
        )
        area = s.width * s.lever_arm
        steel = arakawa.web_stress(hoop_factor, pw * yield_mpa) * area
        without_axial, truss = core.parts["concrete"] + steel, tension_factor * pw * yield_mpa * area
        tension = hoops.column & (s.axial < 0)
        return Capacity(
            parts={
                "concrete": np.where(tension, 0.0, core.parts["concrete"]),
                "steel": np.where(tension, truss, steel),
                "axial": np.where(tension, 0.0, core.parts["axial"]),
            },
            terms={**core.terms, "ρw": hoops.ratio, "pw": pw, "V0": without_axial, "Vt": truss},
            governs={
                **capped,
                **{name: where & ~tension for name, where in core.governs.items()},
                "column in tension: the hoops alone": tension,
            },
            flags={
                **hoops.flags,
                TENSION_GAIN: tension & (truss > without_axial),
                "the axial force of a beam is not taken into account": ~hoops.column & (s.axial != 0),
            },
            no_value={
                **hoops.no_value,
                "a column in compression needs depth_mm": hoops.column & (s.axial > 0) & np.isnan(s.depth),
            },
        )


def splitting(s: Specimens, legs: Array) -> tuple[dict[str, Array], dict[str, Array]]:
    """The terms of Fujii and Morita's bond splitting by their symbols, and the rows in which each mode governs.

    bi is the length of a mode's splitting crack over the bar size, and the least governs. kh says how well the hoops
    restrain that mode.
    """
    count, size = s.number("tension_bar_count"), s.bar_diameter
    side, bottom = s.number("side_cover_mm"), s.number("bottom_cover_mm")
    notch = np.sqrt(3) * (2 * np.minimum(side, bottom) / size + 1)
    corner = np.sqrt(2) * ((side + bottom) / size + 1) - 1
    layer = s.width / (count * size) - 1
    weakest = np.argmin([notch, corner, layer], axis=0)
    restraint = np.choose(weakest, [0.0, np.sqrt(2), 1 + 0.85 * (np.minimum(legs, 4) - 2) / count])
    given = {"nb": count, "db": size, "Cs": side, "Cb": bottom, "legs": legs, "Σφ": count * main_bar(size)[1]}
    least = np.minimum.reduce([notch, corner, layer])
    ways = ("V-notch splitting (bvi)", "corner splitting (bci)", "side splitting (bsi)")
    terms = {**given, "bvi": notch, "bci": corner, "bsi": layer, "bi": least, "kh": restraint}
    return terms, {way: weakest == index for index, way in enumerate(ways)}


_PLASTIC = (
    PW_LINE,
    "σwy = min({yield_mpa}, {yield_limit_ratio} · {fc})",
    "ν = {nu_factor} · ({nu_intercept} − {fc} / {nu_strength_mpa})",
    "w = min({pw} · {σwy}, {ν} · {fc} / 2)",
    "k1 = (√(({L} / {h})² + 1) − {L} / {h}) / 2",
    "k2 = 2 · {w} / ({ν} · {fc})",
    "Qsu = {b} · {jt} · {w} + {k1} · (1 − {k2}) · {b} · {h} · {ν} · {fc}",
    "bvi = √(3) · (2 · min({Cs}, {Cb}) / {db} + 1)",
    "bci = √(2) · (({Cs} + {Cb}) / {db} + 1) − 1",
    "bsi = {b} / ({nb} · {db}) − 1",
    "bi = min({bvi}, {bci}, {bsi})",
    "kh = 0 if {bvi} ≤ {bi} else √(2) if {bci} ≤ {bi} else 1 + 0.85 · (min({legs}, 4) − 2) / {nb}",
    "aw/s = {ρw} · {b}",
    ByMember("k4", column="{column_bond_factor}", beam="{beam_bond_factor}"),
    "τb = {k4} · ({bond_cover_factor} · {bi} + {bond_intercept} + {bond_hoop_factor} · {aw/s} · {kh} / ({nb} · {db}))"
    " · √({fc})",
    "k3 = min(2 · {τb} · {Σφ} / ({b} · {ν} · {fc}), 1)",
    "QBU = {jt} · {τb} · {Σφ} + {k1} · (1 − {k3}) · {b} · {h} · {ν} · {fc}",
    "V = min({Qsu}, {QBU})",
)
_PLASTIC_NOTES = (
    "L is the clear span or height, h the manual's D, and jt is bar_distance_mm. nb, db and Σφ are the number, size "
    "and total perimeter of the outer tension bars; nb and kh are the manual's N and h. A standard deformed size has "
    "its nominal perimeter (80 mm for D25), and any other size that of a circle.",
    "The available text of the manual stretches the roots in bvi and bci over the brackets. Here they cover the 3 and "
    "the 2 alone, as in Fujii and Morita's splitting formula.",
    "The manual does not define aw, x, n, Cs, Cb or Cmin. aw is taken as one whole set of hoops, x as their spacing, "
    "n as their legs, Cs and Cb as the clear side and bottom covers of the main bars, and Cmin as the lesser. The "
    "upper limit on pw does not reduce aw; where that raises the capacity, it is flagged.",
)
_BOND = ("tension_bar_count", "bar_diameter_mm", "side_cover_mm", "bottom_cover_mm")


def _register_plastic(product: Product) -> None:
    """Register `PRODUCT-plastic`, in which a truss takes what the hoops or the bond allow, and an arch the rest."""

    @register(
        f"{product.name}-plastic",
        published={"yield_mpa": product.yield_mpa, "pw_limit_at_27": product.pw_limit_at_27},
        standing="restored",
        equation=_PLASTIC,
        steps=(
            "where another way of splitting becomes the weakest, since each has its own kh",
            "at a standard size of main bar, which has its nominal perimeter",
        ),
        factors=("concrete strength", "stirrups", "clear length", "bond"),
        **facts(
            product,
            "ultimate shear by modified plastic theory",
            "the plastic-theory equations",
            needs=("depth_mm", "clear_length_mm", "bar_distance_mm", *_BOND),
            notes=_PLASTIC_NOTES,
        ),
    )
    def plastic(
        s: Specimens,
        *,
        yield_mpa: Values = YIELD,
        yield_limit_ratio: Values = Constant(25, 5, 200, "Upper limit on the yield strength over fc"),
        nu_factor: Values = Constant(0.7, 0.1, 3, "Factor on the effectiveness factor ν"),
        nu_intercept: Values = NU_INTERCEPT,
        nu_strength_mpa: Values = NU_STRENGTH,
        bond_cover_factor: Values = Constant(0.0961, 0, 1, "Factor on bi in the bond strength", "√MPa"),
        bond_intercept: Values = Constant(0.134, 0, 2, "Intercept of the bond strength", "√MPa"),
        bond_hoop_factor: Values = Constant(7.8, 0, 50, "Factor on the hoops in the bond strength", "√MPa"),
        beam_bond_factor: Values = Constant(1, 0.1, 5, "k4 for a beam"),
        column_bond_factor: Values = Constant(1.22, 0.1, 5, "k4 for a column"),
        pw_limit: Values = PW_LIMIT,
        pw_limit_at_27: Values = PW_LIMIT_AT_27,
    ) -> Capacity:
        """The lesser of the truss-and-arch strength Qsu and the bond-splitting strength QBU. N, mm, MPa."""
        hoops = hoops_of(s, product, yield_mpa)
        pw, pw_governs = hoops.limited(s, pw_limit_at_27, pw_limit)
        bar_distance, slenderness = s.number("bar_distance_mm"), s.clear_length / s.depth
        hoop_yield = np.minimum(yield_mpa, yield_limit_ratio * s.fc)
        nu = nu_factor * (nu_intercept - s.fc / nu_strength_mpa)
        web = np.minimum(pw * hoop_yield, nu * s.fc / 2)
        k1 = (np.sqrt(slenderness**2 + 1) - slenderness) / 2
        k2 = 2 * web / (nu * s.fc)
        arch = k1 * s.width * s.depth * nu * s.fc
        shear_strength = s.width * bar_distance * web + (1 - k2) * arch

        bars, splitting_modes = splitting(s, hoops.legs)
        k4 = np.where(hoops.column, column_bond_factor, beam_bond_factor)

        def bond_strength(ratio: Array) -> tuple[Array, Array, Array]:
            """τb, the share k3 of the concrete that the truss uses, and QBU, for this hoop ratio."""
            confinement = bond_hoop_factor * ratio * s.width * bars["kh"] / (bars["nb"] * bars["db"])
            stress = k4 * (bond_cover_factor * bars["bi"] + bond_intercept + confinement) * np.sqrt(s.fc)
            share = np.minimum(2 * stress * bars["Σφ"] / (s.width * nu * s.fc), 1)
            return stress, share, bar_distance * stress * bars["Σφ"] + (1 - share) * arch

        bond_stress, k3, bond = bond_strength(hoops.ratio)
        splits = bond < shear_strength
        shear_caps = {
            **pw_governs,
            "σwy held at its limit in fc": yield_mpa > hoop_yield,
            "pw σwy held at ν fc/2": pw * hoop_yield > web,
        }
        steps = {"σwy": hoop_yield, "ν": nu, "w": web, "k1": k1, "k2": k2, "k3": k3, "k4": k4, "τb": bond_stress}
        given = {"ρw": hoops.ratio, "pw": pw, "aw/s": hoops.ratio * s.width, "L": s.clear_length, "jt": bar_distance}
        return Capacity(
            parts={
                "concrete": (1 - np.where(splits, k3, k2)) * arch,
                "steel": bar_distance * np.where(splits, bond_stress * bars["Σφ"], s.width * web),
            },
            terms={**given, **steps, **bars, "Qsu": shear_strength, "QBU": bond},
            governs={
                "shear (Qsu)": ~splits,
                "bond (QBU)": splits,
                **{name: where & ~splits for name, where in shear_caps.items()},
                **{name: where & splits for name, where in splitting_modes.items()},
            },
            flags={
                **hoops.flags,
                "axial tension is not taken into account": s.axial < 0,
                "the bond strength counts hoops beyond the upper limit on pw": (
                    bond_strength(pw)[2] < np.minimum(shear_strength, bond)
                ),
            },
            no_value={
                **hoops.no_value,
                "needs hoop_legs": np.isnan(hoops.legs),
                "ν is not positive at this concrete strength": nu <= 0,
                "the tension bars do not fit in the width": bars["bsi"] <= 0,
                "bar_distance_mm is not less than the depth": bar_distance >= s.depth,
            },
        )


for _product in PRODUCTS.values():
    _register_arakawa(_product)
    _register_plastic(_product)
