"""A straight line by ordinary least squares, with errors clustered by series where asked."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS

from calibrate.analysis.series import renumbered
from calibrate.models.inputs import Array


@dataclass(frozen=True)
class Term:
    estimate: float
    low: float
    high: float
    p_value: float

    def covers(self, value: float) -> bool:
        return self.low <= value <= self.high


@dataclass(frozen=True)
class Line:
    intercept: Term
    slope: Term
    n: int


def straight_line(x: Array, y: Array, clusters: Array | None = None) -> Line | None:
    """The line through the finite points, with 95 % intervals; None with under four points or one value of x."""
    x, y = np.asarray(x, float), np.asarray(y, float)
    usable = np.isfinite(x) & np.isfinite(y)
    x, y = x[usable], y[usable]
    if len(x) < 4 or np.ptp(x) <= 1e-9 * np.abs(x).max():
        return None
    model = OLS(y, np.column_stack([np.ones(len(x)), x]))
    with np.errstate(all="ignore"):
        fits = [model.fit()]
        if clusters is not None:
            fits.append(model.fit(cov_type="cluster", cov_kwds={"groups": renumbered(clusters[usable])}, use_t=True))
        # Clustered errors collapse when one series alone carries x, so they may only widen the interval.
        fit = max(fits, key=lambda candidate: np.ptp(candidate.conf_int()[1]))
        terms = [Term(fit.params[i], *fit.conf_int()[i], fit.pvalues[i]) for i in range(2)]  # type: ignore[call-arg]
    return Line(terms[0], terms[1], len(x))


def line_table(lines: Mapping[str, Line | None], published: Mapping[str, tuple[float, float]]) -> pd.DataFrame:
    """Each line's intercept and slope beside the published ones."""
    return pd.DataFrame(
        {"regression": name, "term": term, **asdict(getattr(line, term)), "published": value, "n": line.n}
        for name, line in lines.items()
        if line
        for term, value in zip(("intercept", "slope"), published[name], strict=True)
    )
