"""Each family of tests (one dataset, such as deep beams) at a glance, for the overview and the top of the report."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from calibrate.analysis.exclusions import curation_warnings
from calibrate.analysis.result import Result
from calibrate.analysis.validate import Validation
from calibrate.messages import say
from calibrate.statements import Statement, join_statements
from calibrate.views.charts.axes import AxisTitle
from calibrate.views.charts.chart import Chart
from calibrate.views.charts.ratio_charts import against_calc
from calibrate.views.text.brief import ranked
from calibrate.views.text.titles import in_titles

if TYPE_CHECKING:  # it imports the solvers, which the overview's first card must not wait for
    from calibrate.papers.nu_c import NuC
    from calibrate.papers.survey import Survey

SMALL = 195, 125
"""The width of a family's chart and the height of its plot, in pixels."""


@dataclass(frozen=True)
class Family:
    name: str
    """The name of its dataset."""
    title: str
    sentence: Statement
    chart: Chart
    """Test against calc for the model that the sentence names."""
    caution: str
    models: list[str]
    """The few models that scatter least."""


def purpose() -> str:
    return say(
        "shearcal tests formulas for the shear strength of reinforced concrete against real specimens, and "
        "recalibrates them. Each chart compares a family's tested strengths with the formula that scatters least."
    )


def caution() -> str:
    return say(
        "The ratio is always test/calc, so below 1 is unsafe. This is a research tool and not a substitute for the "
        "codes."
    )


def families(results: "Survey") -> list[Family]:
    validations = {"psr-slabs": results.slabs, "circular-columns": results.circular.validation, **results.validations}
    return [
        family(name, results.titles[name], validation, is_own=results.data[name].is_imported)
        for name, validation in validations.items()
        if validation
    ]


def summary(results: "Survey") -> list[tuple[str, str]]:
    """Each topic of the report with its answer in a sentence or two, as `shearcal report` prints them."""
    rankings = {entry.name: (entry.title, [entry.sentence]) for entry in families(results)}
    rankings.pop("circular-columns", None)
    circular, gamma_p, nu_c = results.circular, results.gamma_p, results.nu_c
    length_finding = gamma_p.finding(
        "constant-estimate", "constant-not-pinned-down", "constant-at-least", "constant-at-most"
    )
    meaning = say("anchorage_multiple is a bar's anchorage length in diameters, published as 5.")
    verdict = [circular.finding("paired-covs"), circular.finding("scatters-less", "cannot-tell")]
    verdict += [circular.finding("difference-turns-on")]
    topics: list[tuple[str, Sequence[str | None], Result | None]] = [
        (*rankings.pop("psr-slabs"), results.slabs),
        (
            say("Recalibrating γp, the effectiveness of post-installed bars"),
            [length_finding and meaning, length_finding],
            gamma_p,
        ),
        (
            say("Circular columns, by their own section or as a rectangle of the same area"),
            verdict if circular.validation else [circular.on_cases],
            circular,
        ),
        (
            say("Recalibrating νc, the concrete factor for circular columns"),
            _nu_c_summary(nu_c) if nu_c else [],
            nu_c,
        ),
        *((*ranking, results.validations[name]) for name, ranking in rankings.items()),
    ]
    changed = say("You have excluded or changed tests.")
    return [
        (topic, " ".join([*map(in_titles, filter(None, sentences)), *([changed] if curation_warnings(result) else [])]))
        for topic, sentences, result in topics
        if result and any(sentences)
    ]


def _nu_c_summary(nu_c: "NuC") -> list[str | None]:
    refit, held_out = nu_c.finding("nu-refit"), nu_c.finding("nu-held-out")
    if not (refit and held_out):
        return [refit]
    return [held_out, say("As published, it is {cov:.1f} %.", cov=refit.values["before"])]


def family(name: str, title: str, checked: Validation, *, is_own: bool) -> Family:
    """A dataset's verdict, with a small chart of its best model. `is_own` says that the user imported the dataset."""
    models = leading_models(checked)
    chart = against_calc(checked.ratios[checked.ratios["model"] == models[0]])
    unit = getattr(chart.x_title, "unit", "")
    x_title, y_title = AxisTitle("", "V_calc", unit), AxisTitle("", "V_test", unit)
    small = replace(chart, name=f"family-{name}", corners={}, x_title=x_title, y_title=y_title)
    warning = ""
    if curation_warnings(checked):
        warning = say("You have excluded or changed tests.")
    elif is_own and checked.pressing_warnings:
        warning = say("Read its warnings before you quote this.")
    return Family(name, title, _verdict(checked), small, warning, models[:4])


def leading_models(checked: Validation) -> list[str]:
    """The names of all the models: the best first, and then the others in the order of the ranked table."""
    rows = ranked(checked.summary)
    return list(dict.fromkeys([*rows.loc[rows["model_label"] == checked.best, "model"], *rows["model"]]))


def _verdict(validation: Validation) -> Statement:
    """The ranking in a sentence: the best model's lead is not significant, rests on one test or series, or holds."""
    if not (best := validation.finding("ranking-best")):
        return join_statements(validation.headline)
    values, tied = best.values, int(validation.summary["tied_with_best"].sum()) - 1
    if tied:
        return Statement("family-tied", tied=tied, **values)
    is_narrow = validation.finding("ranking-tied-without", "ranking-turns-on") is not None
    return Statement("family-narrow" if is_narrow else "family-clear", **values)
