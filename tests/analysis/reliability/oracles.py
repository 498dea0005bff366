"""Limit states written out by hand for pystra, and a plain importance sampler. Neither uses the product's solvers."""

import numpy as np
import pandas as pd
import pystra
from scipy import stats

THETA = (1.137, 0.238)
SLAB = {"width_mm": 1000, "effective_depth_mm": 300, "shear_span_mm": 900, "fc_mpa": 40, "rho_tension": 0.01}


def table(**columns):
    frame = pd.DataFrame(dict(zip(columns, np.broadcast_arrays(*map(np.atleast_1d, columns.values())), strict=True)))
    return frame.assign(specimen=[f"C{number}" for number in range(len(frame))])


def random_slabs(seed, count):
    """Far from every cap of the Eurocode, so that FORM applies."""
    rng = np.random.default_rng(seed)
    depth = rng.uniform(280, 900, count)
    sizes = {"width_mm": rng.uniform(250, 1000, count), "effective_depth_mm": depth, "shear_span_mm": 3 * depth}
    return table(**sizes, fc_mpa=rng.uniform(20, 50, count), rho_tension=rng.uniform(0.007, 0.016, count))


def eurocode(fc, d, b, area):
    k = np.minimum(1 + np.sqrt(200 / d), 2)
    ratio = np.minimum(area / (b * d), 0.02)
    return np.maximum(0.18 * k * (100 * ratio * fc) ** (1 / 3), 0.035 * k**1.5 * fc**0.5) * b * d


def concrete(nominal):
    spread = np.sqrt(np.log(1 + 0.15**2))
    mean = nominal * np.exp(1.644854 * spread + spread**2 / 2)
    return pystra.Lognormal("fc", mean, 0.15 * mean)


def by_pystra(capacity, inputs, nominal, load_ratio, factor):
    """β and each α², for a capacity in N of the variables in `inputs`."""
    total = nominal / 1000 / factor / (1.35 * (1 - load_ratio) + 1.5 * load_ratio)
    permanent = (1 - load_ratio) * total
    variable = load_ratio * total / (1 - 0.53 * np.sqrt(6) / np.pi * (0.5772157 + np.log(-np.log(0.98))))
    others = [
        pystra.Lognormal("theta_R", THETA[0], THETA[0] * THETA[1]),
        pystra.Normal("G", permanent, 0.1 * permanent),
        pystra.Gumbel("Q", variable, 0.53 * variable),
        pystra.Lognormal("theta_E", 1, 0.1),
    ]
    model = pystra.StochasticModel()
    for distribution in (*others, *inputs):
        model.addVariable(distribution)

    def margin(theta_R, G, Q, theta_E, **values):
        return theta_R * capacity(**values) / 1000 - theta_E * (G + Q)

    options = pystra.AnalysisOptions()
    options.setPrintOutput(False)
    form = pystra.Form(model, pystra.LimitState(margin), options)
    form.run()
    return float(np.ravel(form.getBeta())[0]), dict(zip(model.getNames(), np.ravel(form.getAlpha()) ** 2, strict=True))


def slab_by_pystra(case, load_ratio, factor):
    b, d, fc = case["width_mm"], case["effective_depth_mm"], case["fc_mpa"]
    area = case["rho_tension"] * b * d
    inputs = [concrete(fc), pystra.Normal("d", d, 10), pystra.Normal("b", b, 5), pystra.Normal("area", area, area / 50)]
    return by_pystra(eurocode, inputs, eurocode(fc, d, b, area), load_ratio, factor)


def by_sampling(share, size, load_ratio, factor, theta=THETA, count=40_000):
    """β by importance sampling, where `share(u)` is V over its nominal value.

    The samples are wide and lie about the origin, since a formula whose capacity falls again with strong concrete fails
    in two regions. For each of them the loads are integrated by Gauss-Hermite quadrature.
    """
    total = 1 / factor / (1.35 * (1 - load_ratio) + 1.5 * load_ratio)
    scale = 0.53 * np.sqrt(6) / np.pi
    yearly = stats.gumbel_r(1 - 0.5772157 * scale, scale)
    nodes, weights = np.polynomial.hermite_e.hermegauss(21)
    variable = yearly.isf(stats.norm.sf(nodes)) / yearly.ppf(0.98)
    loads = total * np.add.outer((1 - load_ratio) * (1 + 0.1 * nodes), load_ratio * variable).ravel()
    resistance, effect = np.log1p([theta[1] ** 2, 0.1**2])
    quotient = stats.norm(np.log(theta[0]) - resistance / 2 + effect / 2, np.sqrt(resistance + effect))  # of θR/θE
    logs = np.linspace(-3, 1, 401)
    failure = quotient.cdf(np.log(np.maximum(loads, 1e-9)) - logs[:, None]) @ np.outer(weights, weights).ravel()

    width, z = 1.6, np.random.default_rng(1).standard_normal((count, size))
    ratios = width**size * np.exp((1 - width**2) * np.sum(z**2, axis=1) / 2)
    found = np.log(np.maximum(np.nan_to_num(share(width * z)), 1e-9))
    return stats.norm.isf(np.mean(ratios * np.exp(np.interp(found, logs, np.log(failure / (2 * np.pi))))))
