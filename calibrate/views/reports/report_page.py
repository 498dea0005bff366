"""A report as one HTML file that opens with no network."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import jinja2
import pandas as pd
from markupsafe import Markup, escape
from plotly.offline import get_plotlyjs

from calibrate.analysis.result import Result
from calibrate.messages import LANGUAGE, say, say_plural, translate
from calibrate.models.core.equations import Line
from calibrate.models.core.model import OWN_STANDINGS, STANDINGS
from calibrate.views.charts.chart import Chart
from calibrate.views.equations import typeset
from calibrate.views.figures import interactive
from calibrate.views.reports.families import SMALL, Family, caution
from calibrate.views.text import tables
from calibrate.views.text.titles import with_titles

_PAGE_WIDTH = 1180
"""The width of the text, in pixels."""


@dataclass(frozen=True)
class Section:
    """A section shows its headline, warnings, first charts and first tables. The reader can unfold the rest."""

    name: str
    """Its anchor in the page, and the stem of its files."""
    title: str
    result: Result
    command: str = ""
    charts: Sequence[Chart] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    """The tables, by their captions."""
    about: str = ""
    lead: Sequence[str] = ()
    """By default, the result's headline."""
    equation: Sequence[Line] = ()
    equation_note: str = ""
    first_charts: int = 2
    first_tables: int = 1
    ending: "Section | None" = None
    """A part that unfolds from a heading of its own, with which the section ends."""


def report_page(
    title: str,
    subtitle: str,
    sections: Sequence[Section],
    *,
    purpose: str = "",
    gaps: Sequence[str] = (),
    families: Sequence[Family] = (),
    answers: Sequence[tuple[Section, Sequence[str]]] = (),
    method: str = "",
    credits: Sequence[tuple[str, str, str]] = (),
    references: Sequence[str] = (),
) -> str:
    """The sections as one HTML page, with plotly's script inside it.

    `gaps` say what the report lacks. `answers` are the sentences at the top of a study's report, each with its section.
    `credits` are each dataset's name, credit and corrections.
    """
    environment = jinja2.Environment(loader=jinja2.PackageLoader("calibrate.views.reports"), autoescape=True)
    environment.filters |= {"titles": _with_titles}
    standings = [name for name in STANDINGS if name not in OWN_STANDINGS]
    return environment.get_template("report.html").render(
        language=LANGUAGE.get(),
        title=title,
        subtitle=subtitle,
        purpose=purpose,
        gaps=gaps,
        families=families,
        answers=answers,
        sections=sections,
        warnings=_warnings_once([part for section in sections for part in (section, section.ending) if part]),
        method=method,
        credits=credits,
        import_notes=list(dict.fromkeys(note for section in sections for note in section.result.minor_warnings)),
        references=references,
        standings=[(translate(name), translate(STANDINGS[name])) for name in standings],
        words={
            "caution": caution(),
            "warned": say("Read its warnings before you quote this."),
            "contents": say("Contents"),
            "more": say("More findings, charts and tables"),
            "method": say("Method"),
            "credits": say("Data and credits"),
            "corrections": say("Corrections"),
            "references": say("References"),
            "standing": say("Verification of a model"),
        },
        figure=_figure,
        is_wide=_is_wide,
        small_figure=lambda chart: Markup(interactive.as_json(chart, *SMALL, title=False)),
        table_html=lambda table: Markup(tables.html(tables.titled(table))),
        equation_html=lambda lines: Markup(typeset.equation_html(lines)),
        config=interactive.CONFIG,
        style=Markup(tables.STYLE + typeset.MATH_STYLE),
        plotly=Markup(get_plotlyjs()),
    )


def _warnings_once(sections: Sequence[Section]) -> dict[str, list[Markup]]:
    """The warnings of each section, by its name. Those given in an earlier section are only counted, with a link."""
    first_given: dict[str, Section] = {}
    by_section = {}
    for section in sections:
        new, earlier = [], Counter[str]()
        for warning in section.result.pressing_warnings:
            # The leaderboard puts the dataset's name before each warning.
            text = " ".join(part for part in warning.parts or (warning,) if part.code != "on-dataset")
            if (first_section := first_given.setdefault(text, section)) is section:
                new.append(_with_titles(warning))
            else:
                earlier[first_section.name] += 1
        titles = {source.name: source.title for source in first_given.values()}
        by_section[section.name] = new + [
            Markup('<a href="#%s">%s</a>') % (name, _repeated_warnings_note(titles[name], count))
            for name, count in earlier.items()
        ]
    return by_section


def _repeated_warnings_note(title: str, count: int) -> str:
    return say_plural(
        "{count} warning under “{title}” applies here too.",
        "{count} warnings under “{title}” apply here too.",
        count=count,
        title=title,
    )


def _with_titles(sentence: str) -> Markup:
    """A sentence as HTML, with each model's name replaced by its title in bold."""
    return Markup().join(
        Markup("<b>%s</b>") % text if is_title else escape(text) for text, is_title in with_titles(sentence)
    )


def _is_wide(chart: Chart) -> bool:
    return len(chart.panels) > 2


def _figure(chart: Chart) -> Markup:
    """A chart as JSON for the page's script, at the full width of the page if it has many panels, or else at half."""
    return Markup(interactive.as_json(chart, _PAGE_WIDTH if _is_wide(chart) else _PAGE_WIDTH // 2 - 20))
