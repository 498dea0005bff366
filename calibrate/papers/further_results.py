"""The results that the full report adds to the survey. The overview omits them, so that it opens sooner."""

from dataclasses import dataclass

from calibrate.analysis.leaderboard.leaderboard import Leaderboard, leaderboard
from calibrate.analysis.planning.plan import TestPlan
from calibrate.design.forms import examples
from calibrate.design.hoops.verdicts import HoopCheck, check_hoops
from calibrate.papers.factors import Factors, factors
from calibrate.papers.flexure import FlexureStudy, flexure
from calibrate.papers.interaction import Interaction, interaction
from calibrate.papers.next_tests import GAMMA_P, NU_C, next_tests
from calibrate.papers.reproduce import Reproduction, reproduce
from calibrate.papers.survey import Survey
from calibrate.specimens.sources import source_of
from calibrate.store.store import Store


@dataclass(frozen=True)
class FurtherResults:
    sweeps: Factors
    surface: Interaction
    hoops: HoopCheck
    """The check of the example members."""
    printed_values: Reproduction
    failure_modes: dict[str, FlexureStudy]
    """By dataset."""
    leaderboard: Leaderboard
    plans: dict[str, TestPlan | str]
    """The tests to run next, or why there are none, by the model."""


def further_results(survey: Survey, store: Store) -> FurtherResults:
    cases = store.load("suzuki-cases")
    with_modes = {
        name: dataset
        for name, dataset in survey.data.items()
        if (source := source_of(dataset)) and "failure-modes" in source.report
    }
    plans = {GAMMA_P.model: next_tests(GAMMA_P, survey.data["psr-slabs"], survey.gamma_p.fit)}
    plans |= {NU_C.model: next_tests(NU_C, survey.data["circular-columns"])} if survey.nu_c else {}
    return FurtherResults(
        plans=plans,
        sweeps=factors(cases),
        surface=interaction(cases),
        hoops=check_hoops(examples("hoops")),
        printed_values=reproduce(store=store),
        failure_modes={name: flexure(dataset) for name, dataset in with_modes.items()},
        leaderboard=leaderboard(store=store),
    )
