"""The claims of Suzuki, Kang and Ozaka, each tested by computing it on `suzuki-cases`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from calibrate.analysis.selection import as_specimens
from calibrate.arrays import Array
from calibrate.kinds.core.specimens import Specimens
from calibrate.messages import say
from calibrate.models.core import registry
from calibrate.models.suzuki import theory as suzuki
from calibrate.papers.factors import factors
from calibrate.papers.member import is_reference
from calibrate.papers.suzuki_spans import SPANS_M, span_sweep
from calibrate.papers.suzuki_surfaces import SPAN_RATIOS, crack_angles, varied
from calibrate.store.store import Store

_TENSION_KN = 300
_NEGLIGIBLE_ANGLE_DEG = 0.5
"""A change of angle smaller than this would not show in Fig. 10."""
_SMALL_SPREAD = 1.25
"""Formulas are read as differing little if the greatest is within this factor of the least."""
_Claim = tuple[str, str, str]
"""The claim in words, what the computation found, and the verdict."""


def claims() -> pd.DataFrame:
    """`claim`, what was `found`, and a `verdict`: `holds`, `partly` or `does not hold`."""
    cases = Store().load_source("suzuki-cases")
    compared = [name for name, model in registry.all_models().items() if model.family == "suzuki"]
    relative = {
        factor: rows.pivot(index="factor_value", columns="model", values="relative")
        for factor, rows in factors(cases, models=compared).sweeps.groupby("factor")
    }
    member = as_specimens(cases.table[is_reference(cases.table)].head(1), cases.kind)
    strength = relative["fc_kgf_cm2"]
    spread = strength.max() / strength.min()
    rows = [
        _tension_steel_claim(relative["rho_tension"]),
        _shear_span_claim(relative["span_ratio"]),
        _concrete_strength_claim(strength["suzuki"], spread.drop("suzuki")),
        _stirrups_claim(relative["rho_web"]["suzuki"]),
        _compression_claim(member),
        _tension_claim(member),
        _stirrups_against_bars_claim(member),
        _rank_claim(say("Arakawa's formula depends most on fc."), "ohno-arakawa", spread.sort_values(ascending=False)),
        _rank_claim(say("CP110 depends least on fc."), "cp110", spread.sort_values()),
        _angle_and_steel_claim(member),
        _angle_and_size_claim(member),
        _angle_and_strength_claim(member),
        _similar_formulas_claim(relative),
        *_design_span_claims(span_sweep()),
    ]
    return pd.DataFrame(rows, columns=["claim", "found", "verdict"])


def _verdict(*conditions: object) -> str:
    """A claim holds if all its conditions do, and partly if some do."""
    return "holds" if all(conditions) else "partly" if any(conditions) else "does not hold"


def _capacity_kn(member: Specimens, **columns: Array) -> Array:
    return registry.get("suzuki").evaluate(varied(member, **columns)).total / 1000


def _tension_steel_claim(sweep: pd.DataFrame) -> _Claim:
    """`sweep` has each model's capacity relative to its reference, with a row for each steel ratio, ascending."""
    by_suzuki, others = sweep["suzuki"].iloc[-1], sweep.iloc[-1].drop("suzuki")
    found = say(
        "×{own:.2f} with {rho:g} % of tension steel, against at most ×{other:.2f} ({model}) and a "
        "median of ×{median:.2f}.",
        own=by_suzuki,
        rho=100 * sweep.index[-1],
        other=others.max(),
        model=others.idxmax(),
        median=others.median(),
    )
    # "Far more" is read as twice the gain of any other formula.
    verdict = _verdict(by_suzuki > others.max(), by_suzuki - 1 > 2 * (others.max() - 1))
    return say("Suzuki's capacity depends on the tension steel far more than the other formulas do."), found, verdict


def _shear_span_claim(sweep: pd.DataFrame) -> _Claim:
    beyond = sweep.loc[sweep.index >= 3, "suzuki"]
    found = say(
        "×{own:.2f} at a/d = {ratio:g}, against a median of ×{median:.2f} for the other formulas.",
        own=beyond.iloc[-1],
        ratio=beyond.index[-1],
        median=sweep.iloc[-1].drop("suzuki").median(),
    )
    return say("It keeps falling beyond a/d = 3."), found, _verdict((np.diff(beyond) < 0).all())


def _concrete_strength_claim(by_suzuki: pd.Series, other_spreads: pd.Series) -> _Claim:
    """ "Little" is read as a spread, the greatest capacity over the least, below the other formulas' median."""
    found = say(
        "×{low:.2f} to ×{high:.2f}: a factor of {spread:.2f}, against a median of {median:.2f} for the other formulas.",
        low=by_suzuki.min(),
        high=by_suzuki.max(),
        spread=by_suzuki.max() / by_suzuki.min(),
        median=other_spreads.median(),
    )
    return say("It depends little on fc."), found, _verdict(by_suzuki.max() / by_suzuki.min() < other_spreads.median())


def _stirrups_claim(by_suzuki: pd.Series) -> _Claim:
    """The claim holds if the capacity rises at every step of ρw, each time with a smaller slope."""
    gains = np.diff(by_suzuki) / np.diff(by_suzuki.index)
    found = say(
        "×{own:.2f} with {rho:g} % of stirrups; the last step of stirrups adds {share:.0f} % of what the first does.",
        own=by_suzuki.iloc[-1],
        rho=100 * by_suzuki.index[-1],
        share=100 * gains[-1] / gains[0],
    )
    return say("More stirrups give less and less."), found, _verdict((gains > 0).all() and (np.diff(gains) < 0).all())


def _compression_claim(member: Specimens) -> _Claim:
    """Look for a peak between no axial force and crushing. The balanced force, where the curve kinks, is tried."""
    section = suzuki.section_of(member)
    steps = np.linspace(0, suzuki.axial_limits(section)[1].item(), 500, endpoint=False)
    axial = np.sort(np.append(steps, suzuki.balanced_axial(section))) / 1000
    shear = _capacity_kn(member, axial_kn=axial)
    peak = int(np.nanargmax(shear))
    found = say(
        "It goes from {first:.0f} kN without axial force to a peak of {peak:.0f} kN at N = {axial:.0f} kN.",
        first=shear[0],
        peak=shear[peak],
        axial=axial[peak],
    )
    return say("Compression raises the capacity, and then lowers it."), found, _verdict(peak > 0, peak < len(axial) - 1)


def _tension_claim(member: Specimens) -> _Claim:
    """Compare the loss to tension at the shortest and the longest shear span, both in kN and as a share."""
    spans = SPAN_RATIOS[[0, -1]]
    shear = _capacity_kn(member, axial_kn=np.array([0, -_TENSION_KN]), shear_span_mm=spans * member.effective_depth)
    unloaded, stretched = shear.reshape(2, 2)
    loss, share = unloaded - stretched, 1 - stretched / unloaded
    found = say(
        "{tension} kN of tension costs {short:.0f} kN ({short_share:.0f} %) at a/d = {low:g}, and {long:.0f} kN "
        "({long_share:.0f} %) at {high:g}.",
        tension=_TENSION_KN,
        short=loss[0],
        short_share=100 * share[0],
        low=spans[0],
        long=loss[1],
        long_share=100 * share[1],
        high=spans[1],
    )
    return say("Tension costs more at small a/d."), found, _verdict(loss[0] > loss[1], share[0] > share[1])


def _stirrups_against_bars_claim(member: Specimens) -> _Claim:
    gains = {}
    for column in ("rho_web", "rho_tension"):
        before, after = _capacity_kn(member, **{column: member.number(column) * np.array([1, 1.1])})
        gains[column] = 100 * (after / before - 1)
    found = say(
        "At the reference, 10 % more stirrups add {rho_web:.1f} %, and 10 % more main bars {rho_tension:.1f} %.",
        **gains,
    )
    return say("Stirrups matter more than main bars."), found, _verdict(gains["rho_web"] > gains["rho_tension"])


def _rank_claim(claim: str, model: str, spreads: pd.Series) -> _Claim:
    """The claim that `model` comes first in `spreads`. It holds partly if the model comes second."""
    place, rivals = list(spreads.index).index(model) + 1, spreads.drop(model)
    found = say(
        "{model} changes by a factor of {spread:.2f} over the range, which is place {place} of {count}; {rival} "
        "changes by {other:.2f}.",
        model=model,
        spread=spreads[model],
        place=place,
        count=len(spreads),
        rival=rivals.index[0],
        other=rivals.iloc[0],
    )
    return claim, found, _verdict(place == 1, place <= 2)


def _angle_table(member: Specimens, *, fixed_cover: bool) -> pd.DataFrame:
    """The crack angle of least steel, α0 in degrees, with ρ over the balanced ratio in rows and depths in columns."""
    table = crack_angles(member, fixed_cover=fixed_cover)
    return table.pivot(index="rho_over_balanced", columns="depth_mm", values="least_steel_angle_deg")


def _angle_and_steel_claim(member: Specimens) -> _Claim:
    angles = _angle_table(member, fixed_cover=True)
    found = say(
        "{first:.1f}° at {low:g} of the balanced ratio, and {last:.1f}° at that ratio.",
        first=angles.iloc[0, 0],
        low=angles.index[0],
        last=angles.iloc[-1, 0],
    )
    falls = (np.diff(angles, axis=0) < 0).all()
    return say("The crack angle of least steel falls as the tension steel rises."), found, _verdict(falls)


def _angle_and_size_claim(member: Specimens) -> _Claim:
    fixed, similar = _angle_table(member, fixed_cover=True), _angle_table(member, fixed_cover=False)
    middle = len(fixed) // 2
    found = say(
        "From a depth of {small:.0f} to {large:.0f} mm, {first:.1f}° becomes {fixed:.1f}° at a fixed cover, and "
        "{similar:.1f}° in a similar section.",
        small=fixed.columns[0],
        large=fixed.columns[-1],
        first=fixed.iloc[middle, 0],
        fixed=fixed.iloc[middle, -1],
        similar=similar.iloc[middle, -1],
    )
    falls = ((np.diff(angles, axis=1) < -1e-9).all() for angles in (fixed, similar))
    return say("The crack angle of least steel falls as the section grows."), found, _verdict(*falls)


def _angle_and_strength_claim(member: Specimens) -> _Claim:
    """The angles are compared at the same ρ/ρb, as in Fig. 10."""
    angles = _angle_table(member, fixed_cover=True)

    def change(column: str) -> float:
        others = (member.changed(member.kind, **{column: factor * member.number(column)}) for factor in (0.5, 2))
        return max(float((_angle_table(other, fixed_cover=True) - angles).abs().max().max()) for other in others)

    by_strength, by_stirrups = change("fc_mpa"), change("rho_web")
    found = say(
        "At the same share of the balanced ratio, halving or doubling fc moves it by at most {strength:.2f}°, and the "
        "stirrups by {stirrups:.2f}°.",
        strength=by_strength,
        stirrups=by_stirrups,
    )
    verdict = _verdict(by_strength < _NEGLIGIBLE_ANGLE_DEG, by_stirrups < _NEGLIGIBLE_ANGLE_DEG)
    return say("The crack angle of least steel does not depend on fc or on the stirrups."), found, verdict


def _similar_formulas_claim(relative: dict[str, pd.DataFrame]) -> _Claim:
    """Suzuki's first conclusion, which is about the formulas that he compares, and not about his own."""
    gaps = pd.Series({factor: _widest_gap(sweep.drop(columns="suzuki")) for factor, sweep in relative.items()})
    found = say(
        "Each relative to its own reference, they differ by up to a factor of {least:.2f} in the sweep of {closest}, "
        "and {most:.2f} in that of {farthest}.",
        least=gaps.min(),
        closest=gaps.idxmin(),
        most=gaps.max(),
        farthest=gaps.idxmax(),
    )
    verdict = _verdict(*(gaps <= _SMALL_SPREAD))
    return say("The other formulas differ little in the effect of each factor."), found, verdict


def _widest_gap(sweep: pd.DataFrame) -> float:
    """The largest ratio between two models' relative capacities at any one point of a sweep."""
    positive = sweep.where(sweep > 0)
    return float((positive.max(axis="columns") / positive.min(axis="columns")).max())


def _design_span_claims(sweep: pd.DataFrame) -> Iterator[_Claim]:
    claimed = {
        "ks": (say("The main bars that his design adds, ks, fall as the span grows."), -1),
        "kv": (say("The stirrups that his design saves, kv, grow with the span."), 1),
    }
    for name, (claim, direction) in claimed.items():
        shares = 100 * sweep[name].to_numpy()
        found = say(
            "On this project's own beam, {first:.0f} % at a span of {short:g} m, and {last:.0f} % at {long:g} m.",
            first=shares[0],
            short=SPANS_M[0],
            last=shares[-1],
            long=SPANS_M[-1],
        )
        yield claim, found, _verdict(direction * (shares[-1] - shares[0]) > 0, (direction * np.diff(shares) > 0).all())
