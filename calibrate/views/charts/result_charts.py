"""The charts that go with each kind of result."""

from collections.abc import Callable
from typing import Any

from calibrate.analysis.assessing.assess import Assessment
from calibrate.analysis.coverage import Coverage
from calibrate.analysis.discovery.discover import Discovery
from calibrate.analysis.exploring.curves import Curves
from calibrate.analysis.exploring.describe import Description
from calibrate.analysis.fitting.fit_result import Fit
from calibrate.analysis.leaderboard.leaderboard import Leaderboard
from calibrate.analysis.planning.plan import TestPlan
from calibrate.analysis.reliability.reliability import Reliability
from calibrate.analysis.result import Result
from calibrate.analysis.validate import Validation
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.papers.factors import Factors
from calibrate.papers.flexure import FlexureStudy, NmCurve
from calibrate.papers.gamma_p import GammaP
from calibrate.papers.interaction import Interaction
from calibrate.papers.nu_c import NuC
from calibrate.views.charts import data_charts, exploring_charts, fit_charts, formula_charts, paper_charts, ratio_charts
from calibrate.views.charts.chart import Chart
from calibrate.views.charts.member_charts import assessment_charts, plan_charts
from calibrate.views.charts.reliability_charts import reliability_charts

_CHARTS: dict[type, Callable[[Any], list[Chart]]] = {
    Leaderboard: ratio_charts.board_charts,
    Reliability: reliability_charts,
    Coverage: data_charts.coverage_charts,
    Description: exploring_charts.description_charts,
    Discovery: lambda result: [exploring_charts.discovery_chart(result)],
    Assessment: assessment_charts,
    TestPlan: plan_charts,
    NuC: paper_charts.nu_c_charts,
    GammaP: paper_charts.gamma_p_charts,
    Factors: formula_charts.factor_charts,
    Interaction: formula_charts.interaction_charts,
    FlexureStudy: formula_charts.flexure_charts,
    NmCurve: formula_charts.nm_charts,
}


def charts_of(result: Result, mark_by: str | None = None, against: str | None = None) -> list[Chart]:
    """A result's charts, if any. `mark_by` is a column for the points' shapes, and `against` one for the x axis."""
    if isinstance(result, Validation):
        if result.ratios.empty:
            raise InputError(say("This validation kept no ratios to draw. Leave out keep_ratios=False."))
        if against:
            return [ratio_charts.ratio_against(result, against, mark_by)]
        return [ratio_charts.validation_chart(result, mark_by)]
    if against:
        raise InputError(say("Only a validation can be plotted against an input."))
    if isinstance(result, Fit):
        return fit_charts.fit_charts(result, mark_by)
    if isinstance(result, Curves):
        return [exploring_charts.curves_chart(result, mark_by)]
    if mark_by:
        raise InputError(say("Only the points of a validation or a fit can be marked by a column."))
    return _CHARTS[type(result)](result) if type(result) in _CHARTS else []
