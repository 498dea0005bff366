"""Calculation sheets: one printable HTML page that needs no other file."""

import math
from collections.abc import Mapping
from typing import Any, TypeAlias

import jinja2
import pandas as pd

from calibrate.design.calculation import FAIL, NOT_CHECKED, PASS, models_used, verification_notes
from calibrate.design.hoops.verdicts import HoopCheck
from calibrate.design.suzuki.verdicts import SuzukiDesign
from calibrate.kinds.core.registry import COLUMNS
from calibrate.messages import LANGUAGE, say, translate
from calibrate.version import __version__
from calibrate.views.equations.typeset import MATH_STYLE, line_html

Design: TypeAlias = HoopCheck | SuzukiDesign


def sheet_of(result: Design) -> str:
    """The calculation sheet, as one HTML page."""
    return hoop_sheet(result) if isinstance(result, HoopCheck) else suzuki_sheet(result)


def hoop_sheet(result: HoopCheck) -> str:
    """Every member's inputs, and each demand and capacity with its numbers put in."""
    summary = [
        (say("Product"), result.members["product"], ""),
        (say("Route"), result.members["route"], ""),
        (say("Governing check"), result.members["governing_check"], ""),
        (say("Demand over capacity"), result.members["demand_ratio"], ".3f"),
        (say("Spacing, mm"), result.members["hoop_spacing_mm"], "g"),
        (say("Widest spacing, mm"), result.members["widest_spacing_mm"], "g"),
    ]
    notation = say(
        "Demands are in kN, with ΣMy in kN·m; capacities are worked in N, mm and MPa. QD is the demand and V the "
        "capacity. b, h and d are the width, overall depth and effective depth, L the clear length, a is M/Q, and N "
        "the axial force, positive in compression. a1 is the area of one hoop leg, and ab that of one main bar."
    )
    return _page(say("Shear check of members with high-strength hoops"), result, summary, notation)


def suzuki_sheet(result: SuzukiDesign) -> str:
    """Every member's inputs, its design with the numbers put in, and the conventional design."""
    summary = [
        (say("Tension steel, mm²"), result.members["tension_steel_mm2"], ".1f"),
        (say("Stirrups, mm²"), result.members["stirrup_area_mm2"], ".1f"),
        (say("Spacing, mm"), result.members["hoop_spacing_mm"], "g"),
        (say("Tension steel if M is about mid-depth, mm²"), result.members["mid_depth_tension_steel_mm2"], ".1f"),
        (say("Crack angle, °"), result.members["crack_angle_deg"], ".1f"),
        (say("Main bars added, ks"), result.conventional["ks"], ".3f"),
        (say("Stirrups saved, kv"), result.conventional["kv"], ".3f"),
    ]
    notation = say(
        "Formulas are worked in N, mm and MPa. b, h and d are the width, overall depth and effective depth; bv, dv and "
        "s the width, height and spacing of the stirrups; N is the axial force, positive in compression. As is the "
        "tension steel, Av all legs of one stirrup, dp the depth of the compression block, and yp that of the "
        "plastic centroid. M is about that centroid, and Mh about mid-depth."
    )
    return _page(say("Design of main bars and stirrups by Suzuki's method"), result, summary, notation)


def _page(
    title: str, result: HoopCheck | SuzukiDesign, summary: list[tuple[str, pd.Series, str]], notation: str
) -> str:
    """A calculation sheet as HTML. `notation` is the note that explains its symbols.

    `summary` has the columns of the table of members: a heading, the values, and a number format, or "" for text.
    """
    return printed_page(
        "sheet.html",
        title=title,
        finding=result.finding("design-verdicts"),
        warnings=result.warnings,
        notes=[*result.notes, notation],
        headers=[(header, bool(style)) for header, _, style in summary],
        members=[
            {
                "working": working,
                "inputs": inputs_in_words(working.inputs),
                "cells": [(_cell(values.iloc[row], style), bool(style)) for _, values, style in summary],
            }
            for row, working in enumerate(result.calculations)
        ],
        methods=[
            {
                "title": translate(model.title),
                "citation": translate(model.citation),
                "standing": verification_notes([model])[0],
            }
            | {"notes": [translate(note) for note in model.notes]}
            for model in models_used(result.calculations)
        ],
        verdicts={PASS: say("Pass"), FAIL: say("Fail"), NOT_CHECKED: say("Not checked")},
        words={
            "member": say("Member"),
            "verdict": say("Verdict"),
            "warnings": say("Warnings"),
            "notes": say("Notes"),
            "inputs": say("Inputs"),
            "methods": say("Methods, and what they assume"),
            "caution": say("Caution"),
        },
    )


def printed_page(template: str, **content: Any) -> str:
    """A template that extends printed_page.html, filled with this content."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("calibrate.views.reports"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    footer = say("Calculated by shearcal {version}.", version=__version__)
    common = {"language": LANGUAGE.get(), "typeset": line_html, "math_style": MATH_STYLE, "footer": footer}
    return environment.get_template(template).render(**common, **content)


def _cell(value: Any, number_format: str) -> str:
    """A cell of the summary in the given format, or a dash if it has no value."""
    return "–" if value == "" or (number_format and math.isnan(value)) else format(value, number_format)


def inputs_in_words(inputs: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The label and the text, with its unit, of each input of a member. Its name and failure mode are not inputs."""
    shown = []
    for name, value in inputs.items():
        if name not in COLUMNS:  # a column of the user's
            shown.append((name, f"{value:.10g}" if isinstance(value, float) else str(value)))
        elif name not in ("specimen", "failure_mode"):
            column = COLUMNS[name]
            text = f"{value:.10g} {column.unit}".rstrip() if column.numeric else str(value)
            shown.append((translate(column.label), text))
    return shown
