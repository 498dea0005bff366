"""The default report: the procedures of the four papers, and then the other families of tests."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date

import pandas as pd

from calibrate.analysis.leaderboard.leaderboard import Leaderboard
from calibrate.analysis.planning.plan import TestPlan
from calibrate.analysis.quantities import with_derived
from calibrate.analysis.resolve import suggested_models
from calibrate.analysis.result import Result
from calibrate.analysis.validate import Validation
from calibrate.design.hoops.verdicts import HoopCheck
from calibrate.kinds.circular import Circular
from calibrate.kinds.core.registry import get_kind
from calibrate.kinds.psr import Psr
from calibrate.messages import say
from calibrate.papers.factors import Factors
from calibrate.papers.flexure import FlexureStudy
from calibrate.papers.further_results import FurtherResults
from calibrate.papers.interaction import Interaction
from calibrate.papers.next_tests import GAMMA_P, NU_C, Question
from calibrate.papers.reproduce import Reproduction
from calibrate.papers.survey import DIRECT, REPLACED, Survey
from calibrate.version import __version__
from calibrate.views.charts import formula_charts, ratio_charts
from calibrate.views.charts.chart import Chart
from calibrate.views.charts.data_charts import case_charts
from calibrate.views.charts.paper_charts import gamma_p_charts, nu_c_charts
from calibrate.views.reports import families
from calibrate.views.reports.plan_section import plan_section
from calibrate.views.reports.report_page import Section, report_page
from calibrate.views.text import four_sources
from calibrate.views.text.brief import brief_summary, ranked
from calibrate.views.text.commands import command

_FIRST_MODELS = 6
_MEMBER_COLUMNS = ["specimen", "product", "member", "route", "governing_check", "demand_ratio", "verdict"]
_CHECK_COLUMNS = ["specimen", "check", "model", "standing", "demand_kn", "capacity_kn", "demand_ratio", "assumptions"]


def report_html(results: Survey, further: FurtherResults, problems: Sequence[str] = ()) -> str:
    """The whole default report as one HTML page. `problems` are the messages of the downloads that failed."""
    sections = [
        *_slab_sections(results, further),
        *_circular_sections(results, further),
        *_suzuki_sections(further.sweeps, further.surface),
        _hoops_section(further.hoops),
        _printed_values_section(further.printed_values),
        *_validation_sections(results),
        *_failure_mode_sections(further.failure_modes),
        _leaderboard_section(further.leaderboard),
    ]
    stored = results.datasets.dropna(subset="rows").fillna({"credit": "", "corrections": ""})
    return report_page(
        say("shearcal report"),
        f"{results.counts}; shearcal {__version__}; {date.today()}",
        sections,
        purpose=families.purpose(),
        gaps=[*problems, *results.gaps],
        families=families.families(results),
        credits=[(f"{row.name} ({row.rows})", row.credit, row.corrections) for row in stored.itertuples()],
    )


def _with_ratios_of(validation: Validation, models: Sequence[str]) -> Validation:
    return replace(validation, ratios=validation.ratios[validation.ratios["model"].isin(models)])


def _test_charts(validation: Validation, models: Sequence[str], trend_inputs: Sequence[str]) -> list[Chart]:
    """Test against calc for `models`, the ranking of all models, and test/calc against each input that is known."""
    selected, known = _with_ratios_of(validation, models), with_derived(validation.tests, validation.kind).columns
    trends = (ratio_charts.ratio_against(selected, name) for name in trend_inputs if name in known)
    return [ratio_charts.against_calc(selected.ratios), ratio_charts.ranking(validation.summary), *trends]


def _summary_tables(validation: Validation) -> dict[str, pd.DataFrame]:
    brief = brief_summary(validation.summary)
    title = say("The first {count} of {total} models", count=_FIRST_MODELS, total=len(brief))
    first = {title if len(brief) > _FIRST_MODELS else say("Ranking"): brief.head(_FIRST_MODELS)}
    return first | {say("Statistics"): ranked(validation.summary)}


def _leaderboard_section(result: Leaderboard) -> Section:
    """Each dataset's ranked and unranked models. All starts folded, since it repeats the sections above it."""
    tables: dict[str, pd.DataFrame] = {}
    for name, board in result.boards.items():
        tables |= {name: board.ranked, say("{name}, not ranked", name=name): board.apart}
    filled = {title: table for title, table in tables.items() if len(table)}
    return Section(
        "leaderboard",
        say("Leaderboard"),
        result,
        command("leaderboard"),
        ratio_charts.board_charts(result),
        filled,
        lead=[say("These are the rankings above, side by side and with a held-out score for each model.")],
        first_charts=0,
        first_tables=0,
    )


def _slab_sections(results: Survey, further: FurtherResults) -> Iterator[Section]:
    """Two sections on slabs with post-installed bars: the validation, and the refit of the bars' efficiency γp."""
    slabs, gamma_p = results.slabs, results.gamma_p
    yield Section(
        "psr-slabs",
        say("Slabs with post-installed bars"),
        slabs,
        command("validate", "psr-slabs", trends=True),
        _test_charts(slabs, Psr.compared_models, Psr.trend_inputs),
        _summary_tables(slabs),
        about=four_sources.on_slabs(),
        first_charts=1,
    )

    slab_table = slabs.tests[["specimen", "series", "v_test_kn"]].join(
        gamma_p.specimens[["length_ratio", "gamma_published", "gamma_back"]]
    )
    for model, rows in slabs.ratios.groupby("model", sort=False):
        slab_table[model] = [
            f"{calc:.0f} ({ratio:.2f})" for calc, ratio in zip(rows["v_calc_kn"], rows["ratio"], strict=True)
        ]
    tables = {
        say("Constants"): gamma_p.constants,
        say("Statistics"): gamma_p.statistics,
        say("Regressions"): gamma_p.regressions,
        say("Exponents"): gamma_p.exponents,
        say("Every slab: capacity in kN, and test/calc"): slab_table,
    }
    title, command_line = say("Recalibrating γp"), command("study", "gamma-p")
    about = say("The candidates are slab No.3, which is 500 mm thick, with bars of other lengths, sizes and ratios.")
    ending = _plan_ending("gamma-p", GAMMA_P, further.plans, about)
    yield Section("gamma-p", title, gamma_p, command_line, gamma_p_charts(gamma_p), tables, ending=ending)


def _plan_ending(name: str, question: Question, plans: Mapping[str, TestPlan | str], about: str) -> Section:
    """The plan with which a recalibration ends, or why there is none. `about` says what the candidates are."""
    result, title = plans[question.model], say("Which tests should be run next?")
    if isinstance(result, str):
        return Section(f"{name}-plan", title, Result(), lead=[say("No plan could be made. {reason}", reason=result)])
    options = {"free": question.free, "for": result.target, "like": question.like, "vary": dict(question.vary)}
    return plan_section(
        f"{name}-plan", title, result, command("plan", question.model, data=result.fit.data, **options), about
    )


def _circular_sections(results: Survey, further: FurtherResults) -> Iterator[Section]:
    """The sections on circular columns: the validation and the refit of νc if there are tests, then computed cases."""
    circular, about = results.circular, four_sources.on_circular_columns()
    if circular.validation and circular.subsets is not None:
        yield Section(
            "circular-columns",
            say("Circular columns"),
            circular,
            command("validate", "circular-columns"),
            _test_charts(circular.validation, (DIRECT, REPLACED), Circular.trend_inputs),
            _summary_tables(circular.validation) | {say("With and without doubtful tests"): circular.subsets},
            about=about,
            first_charts=1,
        )
        about = ""  # only the first section introduces the paper
    if nu_c := results.nu_c:
        tables = {say("Statistics"): nu_c.statistics, say("Regressions"): nu_c.regressions}
        title, command_line = say("Recalibrating νc"), command("study", "nu-c")
        candidates = say(
            "nu_diameter_mm is the 740 of eq. 12, here fitted by least squares. The candidates are a tested column, "
            "scaled to diameters of 300 to 600 mm, with fc from 25 to 45 MPa and a/D from 1.5 to 2. The constant "
            "divides D, so its errors are lopsided, but the slope of νc on D would gain the same share."
        )
        ending = _plan_ending("nu-c", NU_C, further.plans, candidates)
        yield Section("nu-c", title, nu_c, command_line, nu_c_charts(nu_c), tables, ending=ending)
    yield Section(
        "circular-cases",
        say("Circular methods on computed cases"),
        Result(findings=(circular.on_cases,), notes=tuple(results.gaps)),
        command("predict", "circular-cases"),
        case_charts(circular.cases),
        about=about,
    )


def _suzuki_sections(swept: Factors, surface: Interaction) -> Iterator[Section]:
    yield Section(
        "factors",
        say("Suzuki's factor sweeps"),
        swept,
        command("study", "factors"),
        formula_charts.factor_charts(swept),
        {say("Highest over lowest capacity in each sweep"): swept.summary},
        about=four_sources.on_suzuki(),
        first_tables=0,
    )
    title, charts = say("Moment, shear and axial force"), formula_charts.interaction_charts(surface)
    yield Section("interaction", title, surface, command("study", "interaction"), charts)


def _hoops_section(checked: HoopCheck) -> Section:
    caution = say(
        "Its manual prints no results to check these against. The members here are examples, and not tests, so they "
        "say nothing of how accurate the checks are."
    )
    command_line = command("design", "example", "hoops", output="hoops.csv"), command("design", "hoops", "hoops.csv")
    return Section(
        "hoops",
        say("Members with high-strength hoops"),
        checked,
        " && ".join(command_line),
        tables={say("Members"): checked.members[_MEMBER_COLUMNS], say("Checks"): checked.checks[_CHECK_COLUMNS]},
        about=four_sources.on_hoops(),
        lead=[caution],
    )


def _printed_values_section(printed: Reproduction) -> Section:
    return Section(
        "reproduce",
        say("The papers' values and ours"),
        printed,
        command("reproduce"),
        tables={say("Printed values"): printed.tables["values"], say("Suzuki's claims"): printed.tables["claims"]},
        first_tables=0,
    )


def _validation_sections(results: Survey) -> Iterator[Section]:
    """A section for each other dataset, with charts of four models at most, and one for this project's formulas."""
    for name, validation in results.validations.items():
        best = families.leading_models(validation)
        models = list(dict.fromkeys([best[0], *(suggested_models(results.data[name]) or best)]))[:4]
        charts = _test_charts(validation, models, get_kind(validation.kind).trend_inputs)
        command_line = command("validate", name)
        yield Section(
            name, results.titles[name], validation, command_line, charts, _summary_tables(validation), first_charts=1
        )
    if proposals := results.proposals:
        title, tables = say("This project's proposals"), {say("Statistics"): proposals.scores}
        yield Section("proposals", title, proposals, command("study", "proposals"), tables=tables)


def _failure_mode_sections(by_dataset: Mapping[str, FlexureStudy]) -> Iterator[Section]:
    for name, modes in by_dataset.items():
        tables = {
            say("Observed against predicted mode"): modes.confusion,
            say("Test over flexural capacity"): modes.statistics,
        }
        title, command_line = say("Failure modes of {name}", name=name), command("study", "flexure", data=name)
        yield Section(f"modes-{name}", title, modes, command_line, formula_charts.flexure_charts(modes), tables)
