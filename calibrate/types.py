"""The types that the public functions take and give. These names are part of the supported API."""

from calibrate.analysis.audit.audit import Audit
from calibrate.analysis.board import Board
from calibrate.analysis.calibrations import SavedCalibration
from calibrate.analysis.compare import Comparison
from calibrate.analysis.coverage import Coverage
from calibrate.analysis.curation import Changed
from calibrate.analysis.datasets import FileCheck
from calibrate.analysis.design_values import DesignValues
from calibrate.analysis.fitting.fit import Fit
from calibrate.analysis.fitting.options import FitOptions
from calibrate.analysis.leaderboard import Leaderboard
from calibrate.analysis.learning import CrossValidation
from calibrate.analysis.record import Calibration
from calibrate.analysis.reliability.reliability import Reliability
from calibrate.analysis.resolve import ModelLike
from calibrate.analysis.result import Result
from calibrate.analysis.selection import Data
from calibrate.analysis.validate import Validation
from calibrate.analysis.versions import Diff, History, Merge
from calibrate.design.hoops.verdicts import HoopCheck
from calibrate.design.members import Members
from calibrate.design.suzuki.verdicts import SuzukiDesign
from calibrate.models.core.model import Model
from calibrate.reader.options import ReadOptions
from calibrate.statements import Statement
from calibrate.store.store import Store
from calibrate.studies.factors import Factors
from calibrate.studies.flexure import FlexureStudy, NmCurve
from calibrate.studies.gamma_p import GammaP
from calibrate.studies.headroom import Headroom
from calibrate.studies.interaction import Interaction
from calibrate.studies.nu_c import NuC
from calibrate.studies.proposals import Proposals
from calibrate.studies.reproduce import Reproduction
from calibrate.study_files.running import StudyRun
from calibrate.views.model_facts import ModelFacts
from calibrate.views.sheets import Design

__all__ = [
    "Audit",
    "Board",
    "Calibration",
    "Changed",
    "Comparison",
    "Coverage",
    "CrossValidation",
    "Data",
    "Design",
    "DesignValues",
    "Diff",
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
    "SavedCalibration",
    "Statement",
    "Store",
    "StudyRun",
    "SuzukiDesign",
    "Validation",
]
