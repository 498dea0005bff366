"""Slabs with post-installed shear reinforcement: a rectangle with up to two kinds of bar grouted into drilled holes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.kinds.core import practice
from calibrate.kinds.core.checked_table import CheckedTable
from calibrate.kinds.core.column import Column, size, steel_ratio, yield_strength
from calibrate.kinds.core.kind import Symbol
from calibrate.kinds.core.registry import register_kind
from calibrate.kinds.core.sketch import Shape, Sketch, View, box
from calibrate.kinds.core.specimens import Specimens
from calibrate.kinds.rectangular import Rectangular, stirrups_in_words
from calibrate.messages import say
from calibrate.statements import Statement

BARS = ("psr", "psr2")
"""The prefix of the columns of each kind of post-installed bar."""
ANCHORAGE_MULTIPLE = 5
"""The length that a tip anchor needs to develop yield, in bar diameters, as published."""


def _bar_columns(bar: str, label: str) -> tuple[Column, ...]:
    """The five columns of one kind of post-installed bar, whose names begin with the prefix `bar`."""
    anchors = ("standard", "both-tip", "both-end")
    return (
        Column(f"{bar}_anchor", f"{label}: anchors", "text", choices=anchors, default="standard"),
        size(f"{bar}_diameter_mm", f"{label}: nominal size", 2, 100, zero=True),
        steel_ratio(f"{bar}_rho", f"{label}: steel ratio", 0.03, default=0),
        yield_strength(f"{bar}_fy_mpa", f"{label}: yield strength"),
        size(f"{bar}_length_mm", f"{label}: insertion length", zero=True),
    )


def web_stresses(s: Specimens, yield_cap: Values = np.inf) -> list[Array]:
    """ρ fy in MPa of the hooked stirrups, and of each of `BARS`."""
    installed = (s[f"{bar}_rho"] * np.minimum(s.number(f"{bar}_fy_mpa", 0), yield_cap) for bar in BARS)
    return [s.rho_web * np.minimum(s.fyw, yield_cap), *installed]


def mean_length(s: Specimens, stresses: Sequence[Array]) -> Array:
    """Lpe in mm: the mean length of the web bars, weighted by their ρ fy as `web_stresses` gives it.

    Hooked stirrups count as reaching the far main bars, and a slab with no web steel is given that same length.
    """
    hooked, first, second = stresses
    reach, total = s.depth - s["far_cover_mm"], hooked + (first + second)
    moment = hooked * reach + first * s.number("psr_length_mm", 0) + second * s.number("psr2_length_mm", 0)
    with np.errstate(all="ignore"):
        return np.where(total > 0, moment / total, reach)


@register_kind
class Psr(Rectangular):
    name = "psr"
    marker = "psr_length_mm"
    columns = (
        *Rectangular.columns,
        size("near_cover_mm", "Drilled face to the outer main bars", 1, 1000, zero=True),
        size("far_cover_mm", "Ground face to the outer main bars", 1, 1000, zero=True),
        *_bar_columns("psr", "Post-installed bar"),
        *_bar_columns("psr2", "Second post-installed bar"),
        Column("psr_angle_deg", "Angle of the post-installed bars to the axis", "angle", 10, 90, default=90),
        Column("stirrup_angle_deg", "Angle of the existing stirrups to the axis", "angle", 10, 90, default=90),
        size("psr_spacing_mm", "Spacing of the post-installed bars", 5),
        Column("psr_cap", "Material of the anchors", "text"),
        Column("loading", "Loading", "text"),
    )
    required = (*Rectangular.required, "depth_mm", "near_cover_mm", "far_cover_mm", "psr_rho")
    typed_columns = (
        *("width_mm", "depth_mm", "effective_depth_mm", "shear_span_mm", "fc_mpa", "rho_tension", "fy_mpa"),
        *("near_cover_mm", "far_cover_mm", "rho_web", "fyw_mpa"),
        *("psr_diameter_mm", "psr_rho", "psr_fy_mpa", "psr_length_mm", "psr_anchor"),
    )
    companion_columns = (*Rectangular.companion_columns, "psr_rho", "psr_length_mm")

    derived = {
        **Rectangular.derived,
        "length_ratio": Symbol(
            "Mean bar length over depth, Lpe/D", "", lambda s: mean_length(s, web_stresses(s)) / s.depth
        ),
    }
    further_inputs = (*Rectangular.further_inputs, "length_ratio", "psr_rho")
    trend_inputs = ("length_ratio", "span_ratio")
    search_space = replace(
        Rectangular.search_space,
        factors=(*Rectangular.search_space.factors, "psr_length_mm/h"),
        terms=(*Rectangular.search_space.terms, "psr_rho * psr_fy_mpa"),
        rising=(*Rectangular.search_space.rising, "psr_rho", "psr_length_mm"),
    )

    random_inputs = (
        *Rectangular.random_inputs,
        practice.bar_area("Ap", "Area of the post-installed bars", "psr_rho"),
        practice.in_column("fyp", "Yield strength of the post-installed bars", "fyw", "psr_fy_mpa"),
        practice.bar_area("Ap2", "Area of the second post-installed bars", "psr2_rho"),
        practice.in_column("fyp2", "Yield strength of the second post-installed bars", "fyw", "psr2_fy_mpa"),
    )

    compared_models = first_models = ("psr-jsce", "psr-arakawa-1", "psr-arakawa-2", "psr-aij-allowable")
    parent = "rectangular"
    parent_flag = "the formula ignores the post-installed bars"

    def marks_formula(self, column: str) -> bool:
        """A user's formula is for these slabs if it reads any column of the post-installed bars."""
        return column.startswith("psr")

    def refuse(self, table: CheckedTable) -> None:
        """Also refuse covers that leave no section, and a post-installed bar that is incomplete or too long to fit."""
        super().refuse(table)
        cause = say("The covers leave no section between them. Check their unit.")
        table.refuse(table["near_cover_mm"] + table["far_cover_mm"] >= table["depth_mm"], "far_cover_mm", cause)
        slope = np.sin(np.radians(table.or_default("psr_angle_deg")))
        cause = say("The post-installed bar is given in part. Give its size, ratio, yield strength and length.")
        for bar in BARS:
            ratio, length = f"{bar}_rho", f"{bar}_length_mm"
            for name in (f"{bar}_diameter_mm", f"{bar}_fy_mpa", length):
                table.refuse((table[ratio] > 0) & table.lacks(name), name, cause)
                table.refuse((table[name] > 0) & ~table.given(ratio), ratio, cause)
            too_long = table[length] * slope > table["depth_mm"] * (1 + 1e-9)
            table.refuse(too_long, length, say("The bar is longer than the slab is deep."))

    def refuse_strays(self, table: CheckedTable) -> None:
        bar_columns = {column.name for column in self.columns if self.marks_formula(column.name)}
        if filled := [name for name in table.cells if name in bar_columns and table.given(name).any()]:
            cause = say(
                "The table has {columns} but not the bars' insertion length, so they would be left out. Add it.",
                columns=", ".join(filled),
            )
            table.refuse_column(self.marker, cause)

    def warnings(self, table: CheckedTable) -> Iterator[Statement]:
        yield from super().warnings(table)
        depth = table["depth_mm"]
        yield from table.warn(
            (table["psr_length_mm"] == depth) | (table["psr2_length_mm"] == depth), "bar-through-slab"
        )
        for bar in BARS:
            lacks_anchor = (table[f"{bar}_rho"] > 0) & ~table.given(f"{bar}_anchor")
            yield from table.warn(lacks_anchor, "blank-anchor", column=f"{bar}_anchor")

    def sketch(self, row: Mapping[str, Any]) -> Sketch:
        """A length of the slab from the side, and then its cross-section."""
        depth = row["depth_mm"]
        spacing = row.get("psr_spacing_mm", depth / 2)
        shapes = [Shape(*box(0, 3 * spacing, 0, depth), say("Concrete"), "concrete")]
        for level in (row["far_cover_mm"], depth - row["near_cover_mm"]):
            shapes.append(Shape([0, 3 * spacing], [level, level], say("Main bars"), "main bars", "line"))
        for bar, offset in zip(BARS, (0.5, 0.75), strict=True):
            if row[f"{bar}_rho"]:
                shapes += _bar_shapes(row, bar, (np.arange(3) + offset) * spacing)
        notes = []
        if "psr_spacing_mm" not in row:
            notes.append(say("The spacing of the post-installed bars is not given, and is not to scale."))
        if stirrups_in_words(row):
            notes.append(say("The existing stirrups are drawn in the cross-section only."))
        if row["psr_angle_deg"] != 90:
            notes.append(say("The inclined bars are drawn upright."))
        title = say("From the side, drilled face up")
        side = View("side", title, say("Along the slab (mm)"), say("Height (mm)"), tuple(shapes))
        section = super().sketch(row)
        return Sketch((side, *section.views), (*notes, *section.notes))


def _bar_shapes(row: Mapping[str, Any], bar: str, places: Array) -> Iterator[Shape]:
    """One kind of bar at each of `places`, down from the drilled face, with the anchorage length of each tip."""
    depth, thickness, length = row["depth_mm"], row[f"{bar}_diameter_mm"], row[f"{bar}_length_mm"]
    tip, anchorage = depth - length, min(ANCHORAGE_MULTIPLE * thickness, length)
    ends = {"standard": [tip], "both-tip": [tip, depth - anchorage], "both-end": []}[row[f"{bar}_anchor"]]
    name = say("Post-installed bars, D{size:g}, {length:g} mm long", size=thickness, length=length)
    anchorage_name = say("Anchorage length, {length:g} mm", length=anchorage)
    for x in places:
        yield Shape(*box(x - thickness / 2, x + thickness / 2, tip, depth), name, "added bars")
        for end in ends:
            yield Shape(*box(x - thickness, x + thickness, end, end + anchorage), anchorage_name, "anchorage")
