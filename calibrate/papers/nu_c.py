"""Recalibrating νc, the effectiveness factor on fc in the direct method for circular columns, by its paper's steps.

The paper's eq. 10 is linear in fc, eq. 11 is exponential in fc, and eq. 12 is νc = (1.4 − D/740) exp(−fc/41). The line
called `size` refits the bracket of eq. 12: it regresses the scaled ν, which is ν / exp(−fc/41), on the diameter D.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd

from calibrate.analysis.exclusions import add_scores_with_excluded
from calibrate.analysis.fitting.fit_result import Fit
from calibrate.analysis.inference.regression import line_table, slope_interval, slope_sensitivity_note
from calibrate.analysis.inference.series import series_of
from calibrate.analysis.resolve import open_for
from calibrate.analysis.result import Result
from calibrate.analysis.selection import Data, as_specimens, including_excluded
from calibrate.analysis.validate import validate
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.kinds.core.specimens import Specimens
from calibrate.messages import say
from calibrate.models.core import registry
from calibrate.papers.nu_c_fit import MODEL, line_as_fit
from calibrate.statements import Statement, join_statements
from calibrate.stats.line import Line, straight_line
from calibrate.stats.scatter import describe

_FEWEST_TESTS = 5
_QUANTITIES = {"linear": "fc", "size": "D", "axial": "η"}


@dataclass(frozen=True, kw_only=True, eq=False)
class NuC(Result):
    """The study `nu-c`: the refit of the direct method's effectiveness factor for concrete."""

    regressions: pd.DataFrame
    statistics: pd.DataFrame
    """Test/calc with eq. 12 as published, refitted, and refitted without each series."""
    specimens: pd.DataFrame
    """`nu` is back-calculated, and `nu_scaled` is ν / exp(−fc/41)."""
    headline: tuple[Statement, ...] = ()
    """The findings on the refitted eq. 12."""
    fit: Fit | None = None
    """The refitted eq. 12, which `save_calibration` takes. It needs two series, and a νc that falls with D."""

    per_specimen = ("specimens",)


def published_lines() -> dict[str, tuple[float, float]]:
    """The paper's intercepts and slopes: eqs 10, 11 and 12. It gives no line for the axial force."""
    constants = registry.get(MODEL).published
    return {
        "linear": (0.68, -1 / 135),
        "exponential": (np.log(0.90), -1 / constants["nu_decay_mpa"]),
        "size": (constants["nu_intercept"], -1 / constants["nu_diameter_mm"]),
        "axial": (np.nan, np.nan),
    }


def nu_c(
    data: Data = "circular-columns",
    *,
    where: str | None = None,
    modes: Sequence[str] | None = None,
    with_excluded: bool = False,
) -> NuC:
    """Back-calculate νc from each shear failure, and regress it on fc, D and the axial force ratio."""
    dataset = including_excluded(open_for(data, MODEL), with_excluded)
    validation = validate(dataset, MODEL, where=where, modes=modes, common=True)
    tests, model = validation.tests, registry.get(MODEL)
    s, measured = as_specimens(tests, "circular"), 1000 * tests["v_test_kn"].to_numpy()
    if len(tests) < _FEWEST_TESTS:
        raise InputError(
            say("Too few tests for this study: {count}, and {least} are needed.", count=len(tests), least=_FEWEST_TESTS)
        )
    capacity = model.evaluate(s)
    # The concrete term is proportional to νc, so this ν makes the capacity equal to the test.
    nu = capacity.terms["νc"] * (measured - capacity.parts["steel"]) / (capacity.total - capacity.parts["steel"])
    scaled, eta = nu / np.exp(-s.fc / model.published["nu_decay_mpa"]), s.axial_stress / s.fc
    points = {
        "linear": (s.fc, nu),
        "exponential": (s.fc, np.log(np.where(nu > 0, nu, np.nan))),
        "size": (s.diameter, scaled),
        "axial": (eta, scaled),
    }
    series = series_of(tests)[0]
    lines = {name: straight_line(x, y, series) for name, (x, y) in points.items()}
    if not any(lines.values()):
        raise InputError(say("These tests share one strength, diameter and axial force, so nothing can be regressed."))

    stages = {"published": measured / capacity.total}
    if lines["size"]:
        stages["fitted"] = measured / _refitted_capacity(s, lines["size"])
        if series.max() > 0:
            stages["held-out"] = measured / _held_out_capacity(s, scaled, series)
    statistics = pd.DataFrame({"stage": stage, **asdict(describe(ratios, series))} for stage, ratios in stages.items())
    specimens = tests[[name for name in ("specimen", "series", "fc_mpa", "diameter_mm") if name in tests]].assign(
        axial_ratio=eta, nu=nu, nu_published=capacity.terms["νc"], nu_scaled=scaled
    )
    refit = _refit_findings(lines["size"], statistics.set_index("stage"))
    slopes = {name: _slope_finding(name, line, points[name], tests) for name in _QUANTITIES if (line := lines[name])}
    method_note = say(
        "As in the paper, a straight line is drawn through the νc that each test's strength implies. D is the diameter "
        "in mm, and η the axial force ratio. `fit` gives other constants, because it minimises the scatter of "
        "ln(test/calc) and limits D to 600 mm."
    )
    result = NuC(
        regressions=line_table(lines, published_lines()),
        statistics=statistics,
        specimens=specimens,
        findings=(*refit, *slopes.values()),
        headline=(*refit, *([slopes["size"]] if "size" in slopes else [])),
        notes=(*validation.notes, method_note),
        warnings=(*_warnings(specimens, lines, statistics), *validation.warnings),
    )
    result = add_scores_with_excluded(
        result,
        validation.excluded,
        lambda: nu_c(including_excluded(dataset), where=where, modes=modes),
        lambda other: " ".join(other.headline).rstrip(".。"),
        {"regressions": (["regression", "term"], ["estimate"]), "statistics": (["stage"], ["n", "mean", "cov"])},
    )
    if not lines["size"] or "held-out" not in stages:
        return result
    return replace(result, fit=line_as_fit(lines["size"], result, dataset, tests, where, modes))


def _refitted_capacity(s: Specimens, size: Line) -> Array:
    """The capacities in N with the two constants in the bracket of eq. 12 taken from the line `size`."""
    constants = {"nu_intercept": size.intercept.estimate, "nu_diameter_mm": -1 / size.slope.estimate}
    return registry.get(MODEL).evaluate(s, constants).total


def _held_out_capacity(s: Specimens, scaled: Array, series: Array) -> Array:
    """Each test's capacity in N from a line fitted without its series. NaN where no line can be fitted."""
    capacity = np.full(s.count, np.nan)
    for held in (series == code for code in range(series.max() + 1)):
        if line := straight_line(s.diameter[~held], scaled[~held]):
            capacity[held] = _refitted_capacity(s, line)[held]
    return capacity


def _refit_findings(size: Line | None, stage: pd.DataFrame) -> list[Statement]:
    """The refitted eq. 12 and its scatter. The held-out CoV is quoted only if it covers the same number of tests."""
    if not size:
        return []
    findings = [
        Statement(
            "nu-refit",
            intercept=size.intercept.estimate,
            sign="−" if size.slope.estimate < 0 else "+",
            diameter=1 / abs(size.slope.estimate),
            mean_before=stage.at["published", "mean"],
            before=100 * stage.at["published", "cov"],
            mean_after=stage.at["fitted", "mean"],
            after=100 * stage.at["fitted", "cov"],
        )
    ]
    if "held-out" in stage.index and stage.at["held-out", "n"] == stage.at["published", "n"]:
        findings.append(Statement("nu-held-out", cov=100 * stage.at["held-out", "cov"]))
    return findings


def _slope_finding(name: str, line: Line, points: tuple[Array, Array], tests: pd.DataFrame) -> Statement:
    """Whether a slope's interval covers zero and the published slope. The paper's is zero for the axial force."""
    published = np.nan_to_num(published_lines()[name][1])
    slope = Statement(
        "nu-slope",
        quantity=_QUANTITIES[name],
        estimate=line.slope.estimate,
        interval=slope_interval(line),
    )
    if not line.slope.covers(published):
        verdict = Statement("nu-slope-excluded", published=published) if published else Statement("nu-new-trend")
        return join_statements([slope, verdict, *slope_sensitivity_note(*points, tests, line, published)])
    if not published:
        return join_statements([slope, Statement("nu-no-trend")])
    if line.slope.covers(0):
        return join_statements([slope, Statement("nu-slope-unclear", published=published)])
    verdict = Statement("nu-slope-agrees", published=published)
    return join_statements([slope, verdict, *slope_sensitivity_note(*points, tests, line, 0)])


def _warnings(specimens: pd.DataFrame, lines: dict[str, Line | None], statistics: pd.DataFrame) -> list[Statement]:
    fc = specimens["fc_mpa"]
    warnings = [Statement("nu-strength-span", low=fc.min(), high=fc.max())]
    if len(not_positive := specimens.loc[specimens["nu"] <= 0, "specimen"]):
        warnings.append(Statement("nu-not-positive", names=", ".join(not_positive)))
    if missing := [name for name, line in lines.items() if line is None]:
        warnings.append(Statement("nu-regressions-left-out", names=", ".join(missing)))
    if statistics["n"].nunique() > 1:
        warnings.append(Statement("nu-different-tests"))
    return warnings
