"""The one table of a study's steps."""

from calibrate.study_files.plan import Plan, parse_plan
from calibrate.study_files.steps.comparison import ComparisonStep, GroupsStep
from calibrate.study_files.steps.design_values import DesignValuesStep
from calibrate.study_files.steps.discovery import DiscoveryStep
from calibrate.study_files.steps.exploring import CurvesStep, DescriptionStep
from calibrate.study_files.steps.fit import FitStep
from calibrate.study_files.steps.members import AssessStep, NextTestsStep
from calibrate.study_files.steps.reliability import ReliabilityStep
from calibrate.study_files.steps.step import StudyStep

STEPS: list[StudyStep] = [
    DescriptionStep(),
    DiscoveryStep(),
    FitStep(),
    ComparisonStep(),
    GroupsStep(),
    CurvesStep(),
    DesignValuesStep(),
    ReliabilityStep(),
    AssessStep(),
    NextTestsStep(),
]
"""The steps in the order in which they run. Searches and fits come early, so that other steps can name them."""


def read_plan(content: bytes, name: str) -> Plan:
    return parse_plan(content, name, {step.key: step.plan for step in STEPS if step.plan})
