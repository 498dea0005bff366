"""Recalibrating νc, the concrete factor of the direct method, by the circular paper's own steps."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from calibrate.analysis.regression import Line, line_table, straight_line
from calibrate.analysis.result import Result
from calibrate.analysis.scatter import describe
from calibrate.analysis.selection import Data, as_specimens
from calibrate.analysis.series import series_of
from calibrate.analysis.validate import validate
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.models import registry
from calibrate.models.inputs import Array, Specimens

MODEL = "circular-direct"
_FEWEST = 5


@dataclass(frozen=True, kw_only=True, eq=False)
class NuC(Result):
    regressions: pd.DataFrame
    statistics: pd.DataFrame
    """Test/calc with eq. 12 as published, refitted, and refitted without each series."""
    specimens: pd.DataFrame
    """`nu` is back-calculated, and `nu_scaled` is ν / exp(−fc/41)."""


def published_lines() -> dict[str, tuple[float, float]]:
    """The paper's intercepts and slopes: eqs 10, 11 and 12. It gives no line for the axial force."""
    constants = registry.get(MODEL).published
    return {
        "linear": (0.68, -1 / 135),
        "exponential": (np.log(0.90), -1 / constants["nu_decay_mpa"]),
        "size": (constants["nu_intercept"], -1 / constants["nu_diameter_mm"]),
        "axial": (np.nan, np.nan),
    }


def nu_c(data: Data = "circular-columns", *, where: str | None = None, modes: Sequence[str] | None = None) -> NuC:
    """Back-calculate νc from each shear failure, and regress it on fc, D and the axial force ratio."""
    checked = validate(data, MODEL, where=where, modes=modes, common=True)
    tests, model = checked.tests, registry.get(MODEL)
    s, measured = as_specimens(tests, "circular"), 1000 * tests["v_test_kn"].to_numpy()
    if len(tests) < _FEWEST:
        raise InputError(
            say("Too few tests for this study: {count}, and {least} are needed.", count=len(tests), least=_FEWEST)
        )
    answer = model.evaluate(s)
    nu = answer.terms["νc"] * (measured - answer.parts["steel"]) / (answer.total - answer.parts["steel"])
    scaled, eta = nu / np.exp(-s.fc / model.published["nu_decay_mpa"]), s.axial_stress / s.fc
    lines = {
        "linear": straight_line(s.fc, nu),
        "exponential": straight_line(s.fc, np.log(np.where(nu > 0, nu, np.nan))),
        "size": straight_line(s.diameter, scaled),
        "axial": straight_line(eta, scaled),
    }
    if not any(lines.values()):
        raise InputError(say("These tests share one strength, diameter and axial force, so nothing can be regressed."))

    series = series_of(tests)[0]
    stages = {"published": measured / answer.total}
    if lines["size"]:
        stages["fitted"] = measured / _capacity(s, lines["size"])
        if series.max() > 0:
            stages["held-out"] = measured / _held_out(s, scaled, series)
    statistics = pd.DataFrame({"stage": stage, **asdict(describe(ratios, series))} for stage, ratios in stages.items())
    specimens = tests[[name for name in ("specimen", "series", "fc_mpa", "diameter_mm") if name in tests]].assign(
        axial_ratio=eta, nu=nu, nu_published=answer.terms["νc"], nu_scaled=scaled
    )
    return NuC(
        regressions=line_table(lines, published_lines()),
        statistics=statistics,
        specimens=specimens,
        findings=tuple(_findings(lines, statistics.set_index("stage"))),
        notes=checked.notes[:1],
        warnings=(*_warnings(specimens, lines, statistics), *_by_series(s, scaled, series), *checked.warnings),
    )


def _capacity(s: Specimens, size: Line) -> Array:
    constants = {"nu_intercept": size.intercept.estimate, "nu_diameter_mm": -1 / size.slope.estimate}
    return registry.get(MODEL).evaluate(s, constants).total


def _held_out(s: Specimens, scaled: Array, series: Array) -> Array:
    capacity = np.full(s.count, np.nan)
    for held in (series == code for code in range(series.max() + 1)):
        if line := straight_line(s.diameter[~held], scaled[~held]):
            capacity[held] = _capacity(s, line)[held]
    return capacity


def _by_series(s: Specimens, scaled: Array, series: Array) -> list[str]:
    """A programme usually has one diameter, so the size trend is the one that laboratories can mimic."""
    plain = straight_line(s.diameter, scaled)
    clustered = straight_line(s.diameter, scaled, series) if series.max() > 1 else None
    if not (plain and clustered and clustered.slope.covers(0) and not plain.slope.covers(0)):
        return []
    return [
        say(
            "With errors clustered by series, the slope on D lies between {low:.3g} and {high:.3g}: these tests then "
            "show no size effect for certain.",
            **asdict(clustered.slope),
        )
    ]


def _findings(lines: dict[str, Line | None], stage: pd.DataFrame) -> list[str]:
    said, published = [], published_lines()
    if size := lines["size"]:
        said.append(
            say(
                "Refitted, eq. 12 is νc = ({intercept:.3f} {sign} D/{diameter:.0f}) exp(−fc/41), where the paper "
                "has 1.4 and 740. "
                "Test/calc goes from a mean of {mean_before:.2f} and a CoV of {before:.1f} % to {mean_after:.2f} "
                "and {after:.1f} %.",
                intercept=size.intercept.estimate,
                sign="−" if size.slope.estimate < 0 else "+",
                diameter=1 / abs(size.slope.estimate),
                mean_before=stage.at["published", "mean"],
                before=100 * stage.at["published", "cov"],
                mean_after=stage.at["fitted", "mean"],
                after=100 * stage.at["fitted", "cov"],
            )
        )
    if "held-out" in stage.index and stage.at["held-out", "n"] == stage.at["published", "n"]:
        said.append(
            say(
                "With each series held out of the refit, the CoV is {cov:.1f} %.", cov=100 * stage.at["held-out", "cov"]
            )
        )
    for name, quantity in (("linear", "fc"), ("size", "D")):
        if line := lines[name]:
            facts = {"quantity": quantity, "published": published[name][1], **asdict(line.slope)}
            slope = say("The slope on {quantity} is {estimate:.3g} (95 %: {low:.3g} to {high:.3g}).", **facts)
            if not line.slope.covers(published[name][1]):
                verdict = say("That excludes the published {published:.3g}.", **facts)
            elif line.slope.covers(0):
                verdict = say("These tests cannot tell the published {published:.3g} from no trend at all.", **facts)
            else:
                verdict = say("That agrees with the published {published:.3g}.", **facts)
            said.append(f"{slope} {verdict}")
    if axial := lines["axial"]:
        slope = say(
            "The slope on {quantity} is {estimate:.3g} (95 %: {low:.3g} to {high:.3g}).",
            quantity="η",
            **asdict(axial.slope),
        )
        verdict = (
            say("As in the paper, there is no clear trend.")
            if axial.slope.covers(0)
            else say("The paper found no such trend.")
        )
        said.append(f"{slope} {verdict}")
    return said


def _warnings(specimens: pd.DataFrame, lines: dict[str, Line | None], statistics: pd.DataFrame) -> list[str]:
    fc = specimens["fc_mpa"]
    said = [
        say(
            "fc spans only {low:.0f} to {high:.0f} MPa here; the fit says nothing beyond that.",
            low=fc.min(),
            high=fc.max(),
        )
    ]
    largest = specimens["series"].value_counts().head(2) if "series" in specimens else pd.Series()
    if len(largest) == 2 and largest.sum() > len(specimens) / 2:
        said.append(
            say(
                "Two programmes, {names}, give {count} of the {total} tests. The intervals treat them as independent.",
                names=", ".join(largest.index),
                count=largest.sum(),
                total=len(specimens),
            )
        )
    if len(strong := specimens.loc[specimens["nu"] <= 0, "specimen"]):
        said.append(
            say(
                "The hoops alone exceed the test strength of {names}: ν ≤ 0, left out of the logarithm.",
                names=", ".join(strong),
            )
        )
    if missing := [name for name, line in lines.items() if line is None]:
        said.append(
            say("These regressions are left out, as their input does not vary: {names}.", names=", ".join(missing))
        )
    if statistics["n"].nunique() > 1:
        said.append(say("A refitted eq. 12 gives no value for some tests, so the stages do not cover the same ones."))
    return said
