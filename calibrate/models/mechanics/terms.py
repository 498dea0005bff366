"""Terms that several formulas share, each with the lines that show it. N, mm, MPa."""

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.kinds.core.specimens import Specimens

DEPTH_LINE = "k = √(({n} · {ρ})² + 2 · {n} · {ρ}) − {n} · {ρ}"
ROUGHNESS_LINE = "ddg = min(16 + {dg} · min((60 / {fc})², 1), 40)"
JSCE_LINES = ("βd = min((1000 / {d})^{size_exponent}, 1.5)", "βp = min({pt}^{steel_exponent}, 1.5)")
SLAB_YIELD_FACTOR = 8
"""The load on an interior column that yields its slab, over mR."""


def cracked_depth(modular_ratio: Values, steel_ratio: Values) -> Array:
    """The neutral axis of a cracked elastic section, over its effective depth."""
    product = np.multiply(modular_ratio, steel_ratio)
    return np.sqrt(product**2 + 2 * product) - product


def roughness(s: Specimens) -> Array:
    """ddg in mm, the crack's roughness in Eurocode 2 (2023). In strong concrete the crack cuts the aggregate."""
    return np.minimum(16 + s.aggregate * np.minimum((60 / s.fc) ** 2, 1), 40)


def slab_moment(s: Specimens) -> Array:
    """mR, the flexural strength of a slab for each unit of its width."""
    steel = s.rho_tension * s.fy
    return steel * s.effective_depth**2 * (1 - steel / (2 * s.fc))


def aggregate_factor(aggregate: Values) -> Array:
    """kdg of the Model Code, from the aggregate's size in mm. Finer aggregate interlocks less, and raises it."""
    return np.maximum(32 / np.add(16, aggregate), 0.75)


def aci_size_factor(depth: Array, size_depth_mm: Values = 250) -> Array:
    """λs of ACI 318-19, which lowers the concrete's shear stress at effective depths beyond `size_depth_mm`."""
    return np.minimum(np.sqrt(2 / (1 + depth / size_depth_mm)), 1)


def jsce_factors(s: Specimens, percent: Values, size_exponent: Values, steel_exponent: Values) -> dict[str, Array]:
    """JSCE's factors for size, βd, and for the tension steel, βp. `percent` is the steel ratio in per cent."""
    return {
        "βd": np.minimum((1000 / s.effective_depth) ** size_exponent, 1.5),
        "βp": np.minimum(np.power(percent, steel_exponent), 1.5),
    }


def capped(concrete: Values, steel: Values, limit: Values) -> tuple[dict[str, Values], Array]:
    """The parts of a sum that has a limit, and where the limit governs. The steel's part is reduced first."""
    total, concrete_part = np.minimum(np.add(concrete, steel), limit), np.minimum(concrete, limit)
    return {"concrete": concrete_part, "steel": total - concrete_part}, np.add(concrete, steel) > limit


def power(base: Values, exponent: Values) -> Array:
    """The power of a positive base. When a fit tries many exponents at once, one logarithm is several times quicker."""
    if np.ndim(exponent):
        return np.exp(exponent * np.log(base))
    return np.asarray(np.power(base, exponent))
