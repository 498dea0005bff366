"""The one table of a study's steps."""

from calibrate.study_files.plan import Plan, parse_plan
from calibrate.study_files.steps.comparison import ComparisonStep, GroupsStep
from calibrate.study_files.steps.design_values import DesignValuesStep
from calibrate.study_files.steps.fit import FitStep
from calibrate.study_files.steps.reliability import ReliabilityStep
from calibrate.study_files.steps.step import StudyStep

STEPS: list[StudyStep] = [FitStep(), ComparisonStep(), GroupsStep(), DesignValuesStep(), ReliabilityStep()]
"""The steps in the order in which they run. The fits come first, so that any other step can name one as its model."""


def read_plan(content: bytes, name: str) -> Plan:
    return parse_plan(content, name, {step.key: step.plan for step in STEPS if step.plan})
