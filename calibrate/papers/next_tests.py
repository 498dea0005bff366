"""The tests that would best settle γp and νc, among members that a laboratory can build."""

from collections.abc import Mapping
from dataclasses import dataclass

from calibrate.analysis.fitting.fit import fit
from calibrate.analysis.fitting.fit_result import Fit
from calibrate.analysis.planning.plan import TestPlan, plan_after
from calibrate.errors import InputError
from calibrate.specimens.dataset import Dataset


@dataclass(frozen=True)
class Question:
    """The arguments of a plan. The first of `free` is the constant that matters."""

    model: str
    free: tuple[str, ...]
    like: str
    vary: Mapping[str, str]


GAMMA_P = Question(
    "psr-arakawa-2",
    ("anchorage_multiple", "bias"),
    "No.3",
    {"psr_length_mm": "350,400,450", "psr_diameter_mm": "13,22", "psr_rho": "0.0025,0.0048"},
)
"""A slab 500 mm thick, with the lengths, sizes and ratios of bar that have been tested, in new combinations."""

NU_C = Question(
    "circular-direct",
    ("nu_diameter_mm", "nu_intercept"),
    "Ang et al. 1985, No. 19",
    {"D": "300:600", "fc_mpa": "25:45", "a/D": "1.5:2"},
)
"""A column that failed in shear, scaled up to the 600 mm at which eq. 12 ends. Its loads stay near 1 MN."""


def next_tests(question: Question, dataset: Dataset, fitted: Fit | None = None) -> TestPlan | str:
    """The plan, or why there is none, as when the user has removed its specimen. `fitted` saves fitting again."""
    try:
        fitted = fitted or fit(question.model, dataset, question.free)
        return plan_after(fitted, dataset, for_=question.free[0], like=question.like, vary=question.vary)
    except InputError as error:
        return str(error)
