"""How the settings of `discover` were chosen: on simulated beams alone, by the scatter on fresh series.

python -m benchmarks.search_settings
"""

from collections.abc import Callable
from itertools import product

import numpy as np
import pandas as pd

from calibrate.analysis.discovery.space import mechanics_of, space_of
from calibrate.analysis.selection import as_specimens, open_data
from calibrate.kinds.core.registry import get_kind
from calibrate.stats.form_search import search

Law = Callable[[pd.DataFrame], pd.Series]
"""Gives the nominal shear stress in MPa."""

_SETTINGS = ["beam", "exchanges", "parsimony"]
LAWS: dict[str, Law] = {
    "powers": lambda t: 0.9 * (t.fc * t.pt / t.ad) ** (1 / 3) * (t.d / 300) ** -0.2,
    "with stirrups": lambda t: 0.4 * (t.fc * t.pt) ** (1 / 3) / (1 + t.d / 250) ** 0.3 + 0.8 * t.web,
    "an arch": lambda t: (1.3 / (1 + t.ad**2) + 0.1 * t.web**0.5 * t.ad**0.5) * t.fc**0.5 * t.pt**0.3,
    "outside the forms": lambda t: np.maximum(2.5 / t.ad, 1) * 0.17 * np.minimum(t.fc, 60) ** 0.5 + 0.7 * t.web,
    "noise": lambda t: 1.5 + 0 * t.fc,
}


def simulated_beams(law: Law, series: int, seed: int, between: float = 0.1, within: float = 0.12) -> pd.DataFrame:
    """Series of 3 to 12 beams that share most of their inputs, and an error of their laboratory."""
    random = np.random.default_rng(seed)
    codes = np.repeat(np.arange(series), random.integers(3, 13, series))

    def spread(middle: float, of_series: float, of_tests: float) -> np.ndarray:
        return middle * np.exp(random.normal(0, of_series, series)[codes] + random.normal(0, of_tests, len(codes)))

    inputs = {"d": spread(350, 0.45, 0.2), "fc": spread(35, 0.3, 0.15), "pt": spread(1.5, 0.3, 0.25)}
    t = pd.DataFrame(inputs | {"ad": spread(2.3, 0.3, 0.25), "web": spread(1, 0.4, 0.4) * (spread(1, 1, 1) > 1)})
    width = t.d * spread(0.55, 0.3, 0.05)
    columns = {"width_mm": width, "effective_depth_mm": t.d, "shear_span_mm": t.ad * t.d, "fc_mpa": t.fc}
    columns |= {"rho_tension": t.pt / 100, "rho_web": t.web / 400, "fyw_mpa": 400 * (t.web > 0)}
    columns |= {"v_test_kn": law(t) * width * t.d * spread(1, between, within) / 1000}
    return pd.DataFrame({"specimen": [f"B{n}" for n in t.index], "series": [f"S{code}" for code in codes], **columns})


def main() -> None:
    settings, kind, rows = list(product((3, 6), (0, 3), (0, 0.25, 0.5, 1))), get_kind("rectangular"), []
    for (name, law), series, seed in product(LAWS.items(), (12, 40), range(6)):
        dataset, fresh = open_data(simulated_beams(law, series, seed)), simulated_beams(law, 200, 1000 + seed)
        tests = dataset.table
        space = space_of(dataset, tests, {"expression": kind.search_space.area}, [])
        (lead, inputs), (fresh_lead, fresh_inputs) = (space.inputs(as_specimens(t, kind)) for t in (tests, fresh))
        problem = inputs, np.log(1000 * tests["v_test_kn"].to_numpy()) - lead, pd.factorize(tests["series"])[0]
        mechanics = mechanics_of(space, tests, kind, 0)
        for beam, exchanges, parsimony in settings:
            found = search(*problem, mechanics, 8, beam=beam, exchanges=exchanges, parsimony=parsimony)[1]
            ratios = fresh["v_test_kn"] / np.exp(fresh_lead + found.log_capacity(fresh_inputs))
            rows.append((beam, exchanges, parsimony, name, 100 * ratios.std() / ratios.mean(), len(found.form)))
    table = pd.DataFrame(rows, columns=[*_SETTINGS, "law", "CoV", "constants"])
    covs = table.pivot_table("CoV", _SETTINGS, "law")
    sizes = table.groupby(_SETTINGS)["constants"].mean()
    print(covs.assign(mean=covs.mean(axis=1), constants=sizes).round(2).to_string())


if __name__ == "__main__":
    main()
