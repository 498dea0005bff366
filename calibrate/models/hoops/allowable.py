"""Allowable shear of members with OT685 or Super Hoop 785 hoops: eqs 1–4, 6 and 7 of the SABTEC manual.

Each check is V = b j (τc + τw), the concrete's and the hoops' allowable stresses. fs is the concrete's basic allowable
stress, α raises it for a short shear span, βc (beams) and βco (columns) adjust it, and pw is the hoop ratio. The
products differ in their limit on pw, so each `_register_…` function makes one model for each product.
"""

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.kinds.core.specimens import Specimens
from calibrate.models.core.model import Capacity, Constant
from calibrate.models.core.registry import register
from calibrate.models.hoops.bars import (
    PRODUCTS,
    PW_LIMIT,
    PW_LIMIT_AT_27,
    PW_LINE,
    ByMember,
    Hoops,
    Product,
    facts,
    hoops_of,
)
from calibrate.models.mechanics import allowable
from calibrate.models.mechanics.cautions import ALLOWABLE

CONCRETE_FACTOR = Constant(1, 0, 10, "Factor on the long-term allowable shear stress of concrete")
SHORT_TERM_FACTOR = CONCRETE_FACTOR.at(allowable.SHORT_TERM)
BEAM_ALPHA = Constant(2, 1, 4, "Upper limit on α for a beam")
COLUMN_ALPHA = Constant(1.5, 1, 4, "Upper limit on α for a column")
HOOP_FACTOR = Constant(0.5, 0, 5, "Factor on the hoop term")
LONG_TERM_STRESS = Constant(195, 0, 2500, "Allowable tensile stress of the hoops", "MPa")
SHORT_TERM_STRESS = LONG_TERM_STRESS.at(590)
LONG_TERM_OFFSET = Constant(0.002, 0, 0.01, "Taken from pw in the hoop term")
SHORT_TERM_OFFSET = LONG_TERM_OFFSET.at(0.001)
LONG_TERM_LIMIT = PW_LIMIT.at(0.006)
SHORT_COLUMN = Constant(2.5, 0, 10, "Clear height over depth below which a column is short")

_SPAN = ("effective_depth_mm", "shear_span_mm")
_FACTORS = ("concrete strength", "a/d", "stirrups")
_ALLOWABLE = "This is an allowable force, not a strength: tests should lie well above it."
_STRESS = "fs = {concrete_factor} · min({fc} / 30, 0.49 + {fc} / 100)"
_ALPHA_LIMIT = ByMember("αmax", column="{column_alpha_limit}", beam="{beam_alpha_limit}")
_ALPHA = "α = min(max(4 / ({a} / {d} + 1), 1), {αmax})"
_SHORT_TERM = (PW_LINE, _STRESS, _ALPHA_LIMIT, _ALPHA, "L/h = {L} / {h}")
_HOOP_STRESS = "{hoop_factor} · {hoop_stress_mpa} · ({pw} − {pw_offset})"
_HOOP_TERM = f"τw = {_HOOP_STRESS}"
_SUM = "V = {b} · {j} · ({τc} + {τw})"
_SHORT_COLUMN_STEP = "at L/h = 2.5 for a column, below which βco is 2α/3"
_SHORT_TERM_NOTE = "a is M/Q under seismic load, L the clear span or height, and h the manual's D."


def _alpha(span_ratio: Array, most: Array) -> tuple[Array, dict[str, Array]]:
    """α = 4/(a/d + 1), from 1 to `most`, and the rows in which each limit governs."""
    unlimited = 4 / (span_ratio + 1)
    governs = {"α held at 1": unlimited < 1, "α held at its upper limit": unlimited > most}
    return allowable.span_factor(span_ratio, most), governs


def _allowable_capacity(
    s: Specimens,
    hoops: Hoops,
    terms: dict[str, Values],
    governs: dict[str, Array],
    no_value: dict[str, Array] | None = None,
) -> Capacity:
    """The capacity b j (τc + τw) from those two stresses in `terms`, with the cautions that the checks share."""
    area = s.width * s.lever_arm
    return Capacity(
        parts={"concrete": terms["τc"] * area, "steel": terms["τw"] * area},
        terms={"ρw": hoops.ratio, "L": s.clear_length, "L/h": s.clear_length / s.depth, **terms},
        governs=governs,
        flags={**hoops.flags, "axial tension is not taken into account": s.axial < 0},
        no_value={**hoops.no_value, **(no_value or {})},
    )


def _register_long_term(product: Product) -> None:
    """Register `PRODUCT-long-term`, the shear that is allowed under long-term load."""

    @register(
        f"{product.name}-long-term",
        published={"pw_limit_at_27": product.pw_limit_at_27},
        standing="printed",
        equation=(
            PW_LINE,
            _STRESS,
            _ALPHA_LIMIT,
            _ALPHA.replace("{a}", "{aL}"),
            "τc = {α} · {fs}",
            ByMember("τw", column="0", beam=_HOOP_STRESS),
            _SUM,
        ),
        code_factors=ALLOWABLE,
        factors=_FACTORS,
        **facts(
            product,
            "long-term allowable shear",
            "eqs 1 and 2",
            needs=_SPAN,
            notes=(
                _ALLOWABLE,
                "aL is M/Q under long-term load: long_term_span_mm, or else shear_span_mm. A beam always takes eq. 2, "
                "which allows shear cracks. The hoops of a column do not count.",
            ),
        ),
    )
    def long_term(
        s: Specimens,
        *,
        concrete_factor: Values = CONCRETE_FACTOR,
        beam_alpha_limit: Values = BEAM_ALPHA,
        column_alpha_limit: Values = COLUMN_ALPHA,
        hoop_factor: Values = HOOP_FACTOR,
        hoop_stress_mpa: Values = LONG_TERM_STRESS,
        pw_offset: Values = LONG_TERM_OFFSET,
        pw_limit: Values = LONG_TERM_LIMIT,
        pw_limit_at_27: Values = PW_LIMIT_AT_27,
    ) -> Capacity:
        """Eq. 1 for a column and eq. 2 for a beam. N, mm, MPa."""
        hoops = hoops_of(s, product, product.yield_mpa)
        pw, pw_governs = hoops.limited(s, pw_limit_at_27, pw_limit)
        span = s.number("long_term_span_mm", s.shear_span)
        alpha_limit = np.where(hoops.column, column_alpha_limit, beam_alpha_limit)
        alpha, alpha_governs = _alpha(span / s.effective_depth, alpha_limit)
        stress = concrete_factor * allowable.long_term_stress(s.fc)
        steel = np.where(hoops.column, 0.0, hoop_factor * hoop_stress_mpa * (pw - pw_offset))
        terms = {"pw": pw, "fs": stress, "aL": span, "αmax": alpha_limit, "α": alpha, "τc": alpha * stress, "τw": steel}
        governs = {name: where & ~hoops.column for name, where in pw_governs.items()}
        return _allowable_capacity(
            s, hoops, terms, {**governs, **alpha_governs, "the hoops of a column do not count": hoops.column}
        )


def _register_damage(product: Product) -> None:
    """Register `PRODUCT-damage`, the short-term shear that is allowed where earthquake damage is to be limited."""

    @register(
        f"{product.name}-damage",
        published={"pw_limit_at_27": product.pw_limit_at_27},
        standing="printed",
        equation=(
            *_SHORT_TERM,
            "βc = 2/3 if {L/h} < {short_beam_ratio} else 1 − (100 · {pw} − {beta_offset}) / {beta_divisor}",
            "βco = 2 · {α} / 3 if {L/h} < {short_column_ratio}"
            " else 1 − (1 − 2 · {α} / 3) · (100 · {pw} − {beta_offset})",
            ByMember("τc", column="{βco} · {fs}", beam="{βc} · {α} · {fs}"),
            _HOOP_TERM,
            _SUM,
        ),
        steps=("at L/h = 3 for a beam, below which βc is 2/3", _SHORT_COLUMN_STEP),
        code_factors=ALLOWABLE,
        factors=_FACTORS,
        **facts(
            product,
            "short-term allowable shear for damage control",
            "eqs 3 and 4",
            needs=(*_SPAN, "depth_mm", "clear_length_mm"),
            notes=(_ALLOWABLE, _SHORT_TERM_NOTE, "The upper limit on pw holds in βc and βco too."),
        ),
    )
    def damage(
        s: Specimens,
        *,
        concrete_factor: Values = SHORT_TERM_FACTOR,
        beam_alpha_limit: Values = BEAM_ALPHA,
        column_alpha_limit: Values = COLUMN_ALPHA,
        beta_offset: Values = Constant(0.2, 0, 2, "pw at which βc and βco are 1", "%"),
        beta_divisor: Values = Constant(3, 1, 100, "Rise in pw that lowers βc by 1", "%"),
        short_beam_ratio: Values = Constant(3, 0, 10, "Clear span over depth below which a beam is short"),
        short_column_ratio: Values = SHORT_COLUMN,
        hoop_factor: Values = HOOP_FACTOR,
        hoop_stress_mpa: Values = SHORT_TERM_STRESS,
        pw_offset: Values = SHORT_TERM_OFFSET,
        pw_limit: Values = PW_LIMIT,
        pw_limit_at_27: Values = PW_LIMIT_AT_27,
    ) -> Capacity:
        """Eq. 3 for a beam and eq. 4 for a column. N, mm, MPa."""
        hoops = hoops_of(s, product, product.yield_mpa)
        pw, pw_governs = hoops.limited(s, pw_limit_at_27, pw_limit)
        alpha_limit = np.where(hoops.column, column_alpha_limit, beam_alpha_limit)
        alpha, alpha_governs = _alpha(s.span_ratio, alpha_limit)
        stress = concrete_factor * allowable.long_term_stress(s.fc)
        short_beam = s.clear_length / s.depth < short_beam_ratio
        short_column = s.clear_length / s.depth < short_column_ratio
        beta_c = np.where(short_beam, 2 / 3, 1 - (100 * pw - beta_offset) / beta_divisor)
        beta_co = np.where(short_column, 2 * alpha / 3, 1 - (1 - 2 * alpha / 3) * (100 * pw - beta_offset))
        concrete = np.where(hoops.column, beta_co, beta_c * alpha) * stress
        steel = hoop_factor * hoop_stress_mpa * (pw - pw_offset)
        terms = {"pw": pw, "fs": stress, "αmax": alpha_limit, "α": alpha, "βc": beta_c, "βco": beta_co}
        short_governs = {
            "short beam: βc = 2/3": short_beam & ~hoops.column,
            "short column: βco = 2α/3": short_column & hoops.column,
        }
        return _allowable_capacity(
            s, hoops, {**terms, "τc": concrete, "τw": steel}, {**pw_governs, **alpha_governs, **short_governs}
        )


def _register_safety(product: Product) -> None:
    """Register `PRODUCT-safety`, the short-term shear that is allowed in the check of safety in an earthquake.

    It is the damage check with βc = βco = 1, except that a short column keeps βco = 2α/3. So only a column needs its
    length and depth, and α has no effect on a column that is not short.
    """

    @register(
        f"{product.name}-safety",
        published={"pw_limit_at_27": product.pw_limit_at_27},
        standing="printed",
        equation=(
            *_SHORT_TERM,
            "βco = 2 · {α} / 3 if {L/h} < {short_column_ratio} else 1",
            ByMember("τc", column="{βco} · {fs}", beam="{α} · {fs}"),
            _HOOP_TERM,
            _SUM,
        ),
        steps=(_SHORT_COLUMN_STEP,),
        also_reads=("depth_mm", "clear_length_mm"),
        code_factors=ALLOWABLE,
        factors=_FACTORS,
        **facts(
            product,
            "short-term allowable shear for safety",
            "eqs 6 and 7",
            needs=_SPAN,
            notes=(_ALLOWABLE, _SHORT_TERM_NOTE, "A column also needs depth_mm and clear_length_mm."),
        ),
    )
    def safety(
        s: Specimens,
        *,
        concrete_factor: Values = SHORT_TERM_FACTOR,
        beam_alpha_limit: Values = BEAM_ALPHA,
        column_alpha_limit: Values = COLUMN_ALPHA,
        short_column_ratio: Values = SHORT_COLUMN,
        hoop_factor: Values = HOOP_FACTOR,
        hoop_stress_mpa: Values = SHORT_TERM_STRESS,
        pw_offset: Values = SHORT_TERM_OFFSET,
        pw_limit: Values = PW_LIMIT,
        pw_limit_at_27: Values = PW_LIMIT_AT_27,
    ) -> Capacity:
        """Eq. 6 for a beam and eq. 7 for a column. N, mm, MPa."""
        hoops = hoops_of(s, product, product.yield_mpa)
        pw, pw_governs = hoops.limited(s, pw_limit_at_27, pw_limit)
        alpha_limit = np.where(hoops.column, column_alpha_limit, beam_alpha_limit)
        alpha, alpha_governs = _alpha(s.span_ratio, alpha_limit)
        stress = concrete_factor * allowable.long_term_stress(s.fc)
        stocky = s.clear_length / s.depth < short_column_ratio
        beta_co, short_column = np.where(stocky, 2 * alpha / 3, 1.0), hoops.column & stocky
        concrete = np.where(hoops.column, beta_co, alpha) * stress
        steel = hoop_factor * hoop_stress_mpa * (pw - pw_offset)
        terms = {"pw": pw, "fs": stress, "αmax": alpha_limit, "α": alpha, "βco": beta_co, "τc": concrete, "τw": steel}
        governs = {name: where & (short_column | ~hoops.column) for name, where in alpha_governs.items()}
        no_value = {"a column needs depth_mm and clear_length_mm": hoops.column & np.isnan(s.clear_length / s.depth)}
        return _allowable_capacity(
            s, hoops, terms, {**pw_governs, **governs, "short column: βco = 2α/3": short_column}, no_value
        )


for _product in PRODUCTS.values():
    _register_long_term(_product)
    _register_damage(_product)
    _register_safety(_product)
