"""A plan of tests as a section of a report."""

from calibrate.analysis.planning.plan import TestPlan
from calibrate.messages import say
from calibrate.views.charts.member_charts import plan_charts
from calibrate.views.reports.report_page import Section
from calibrate.views.text.brief import brief_tests


def plan_section(name: str, title: str, result: TestPlan, command: str = "", about: str = "") -> Section:
    tables = {say("The tests to run"): brief_tests(result), say("Constants"): result.constants}
    return Section(name, title, result, command, plan_charts(result), tables, about=about)
