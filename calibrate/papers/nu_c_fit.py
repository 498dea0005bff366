"""The straight line of the νc procedure as a fit of the direct method, so that it can be saved and used as a model."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from calibrate.analysis.fit_options import FitOptions
from calibrate.analysis.fitting.fit_result import Fit
from calibrate.analysis.result import Result
from calibrate.analysis.selection import parse_modes
from calibrate.messages import say
from calibrate.models.core import registry
from calibrate.specimens.dataset import Dataset
from calibrate.stats.line import Line

MODEL = "circular-direct"


def line_as_fit(
    size: Line, study: Result, dataset: Dataset, tests: pd.DataFrame, where: str | None, modes: Sequence[str] | None
) -> Fit | None:
    """The line of ν against D as a fit, or None if it does not fall or its constants are out of their bounds."""
    model, intercept, slope = registry.get(MODEL), size.intercept, size.slope
    if slope.estimate >= 0:
        return None
    # The constant is −1/slope, so its interval has no upper limit if the slope's interval reaches zero.
    greatest = -1 / slope.high if slope.high < 0 else np.nan
    rows = [
        ("nu_intercept", intercept.estimate, intercept.low, intercept.high),
        ("nu_diameter_mm", -1 / slope.estimate, -1 / slope.low, greatest),
    ]
    if not all(model.constants[name].low <= value <= model.constants[name].high for name, value, _, _ in rows):
        return None
    constants = pd.DataFrame(rows, columns=["name", "estimate", "low", "high"])
    constants.insert(1, "published", constants["name"].map(model.published))
    is_closed = constants[["low", "high"]].notna().all(axis=1)
    methods = [say("before the fit"), say("in-sample"), say("each series held out")]
    return Fit(
        constants=constants.assign(status=np.where(is_closed, "ok", "not pinned down")),
        statistics=study.tables["statistics"].assign(method=methods),
        correlations=pd.DataFrame(),
        profiles=pd.DataFrame(),
        ratios=pd.DataFrame(),
        tests=tests,
        values={**model.published, **{name: float(value) for name, value, _, _ in rows}},
        converged=True,
        model=model,
        data=dataset.name,
        kind=dataset.kind,
        options=FitOptions(tuple(constants["name"]), where=where, modes=parse_modes(modes or ())),
        data_revision=dataset.revision,
        with_excluded=dataset.with_excluded,
        study="nu-c",
        findings=study.findings,
        warnings=study.warnings,
    )
