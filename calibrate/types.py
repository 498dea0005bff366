"""The types that the public functions take and give. These names are part of the supported API."""

from calibrate.analysis.assessing.assess import Assessment
from calibrate.analysis.audit.audit import Audit
from calibrate.analysis.calibrations.calibrations import SavedCalibration
from calibrate.analysis.compare import Comparison
from calibrate.analysis.coverage import Coverage
from calibrate.analysis.design_values import DesignValues
from calibrate.analysis.discovery.discover import Discovery
from calibrate.analysis.exploring.curves import Curves
from calibrate.analysis.exploring.describe import Description
from calibrate.analysis.fit_options import FitOptions
from calibrate.analysis.fitting.fit_result import Fit
from calibrate.analysis.leaderboard.board import Board
from calibrate.analysis.leaderboard.leaderboard import Leaderboard
from calibrate.analysis.leaderboard.learning import CrossValidation
from calibrate.analysis.planning.plan import TestPlan
from calibrate.analysis.reliability.reliability import Reliability
from calibrate.analysis.resolve import ModelLike
from calibrate.analysis.result import Result
from calibrate.analysis.saved.record import Calibration
from calibrate.analysis.selection import Data
from calibrate.analysis.validate import Validation
from calibrate.curation.changes import Changed
from calibrate.curation.datasets import FileCheck
from calibrate.curation.versions import Diff, History, Merge
from calibrate.design.hoops.verdicts import HoopCheck
from calibrate.design.members import Members
from calibrate.design.suzuki.verdicts import SuzukiDesign
from calibrate.errors import ResultWarning
from calibrate.models.core.model import Model
from calibrate.papers.factors import Factors
from calibrate.papers.flexure import FlexureStudy, NmCurve
from calibrate.papers.gamma_p import GammaP
from calibrate.papers.headroom import Headroom
from calibrate.papers.interaction import Interaction
from calibrate.papers.nu_c import NuC
from calibrate.papers.proposals import Proposals
from calibrate.papers.reproduce import Reproduction
from calibrate.reader.base.options import ReadOptions
from calibrate.statements import Statement
from calibrate.store.store import Store
from calibrate.study_files.running import StudyRun
from calibrate.views.equations.model_facts import ModelFacts
from calibrate.views.reports.sheets import Design

__all__ = [
    "Assessment",
    "Audit",
    "Board",
    "Calibration",
    "Changed",
    "Comparison",
    "Coverage",
    "CrossValidation",
    "Curves",
    "Data",
    "Description",
    "Design",
    "DesignValues",
    "Diff",
    "Discovery",
    "Factors",
    "FileCheck",
    "Fit",
    "FitOptions",
    "FlexureStudy",
    "GammaP",
    "Headroom",
    "History",
    "HoopCheck",
    "Interaction",
    "Leaderboard",
    "Members",
    "Merge",
    "Model",
    "ModelFacts",
    "ModelLike",
    "NmCurve",
    "NuC",
    "Proposals",
    "ReadOptions",
    "Reliability",
    "Reproduction",
    "Result",
    "ResultWarning",
    "SavedCalibration",
    "Statement",
    "Store",
    "StudyRun",
    "SuzukiDesign",
    "TestPlan",
    "Validation",
]
