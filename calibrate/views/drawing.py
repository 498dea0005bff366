"""A specimen drawn to scale from its columns. What the columns do not give is not drawn as if they did."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibrate.messages import say
from calibrate.models import registry
from calibrate.views.chart import Chart, Trace
from calibrate.views.palette import COLOURS, GUIDE

_BARS, _ANCHORAGE, _WEB, _INSTALLED = COLOURS[:4]


@dataclass(frozen=True)
class Drawing:
    charts: list[Chart]
    notes: list[str]


def drawing(specimen: pd.Series, kind: str) -> Drawing:
    """The cross-section, and for a slab with post-installed bars a length of it from the side."""
    given = specimen.dropna()
    if kind == "circular":
        return _circle(given)
    section = _rectangle(given)
    if kind == "psr":
        side = _side(given)
        return Drawing(side.charts + section.charts, side.notes + section.notes)
    return section


def _chart(name: str, title: str, across: str, up: str, traces: list[Trace]) -> Chart:
    return Chart(name, title, across, up, tuple(traces), equal_axes=True)


def _box(left: float, right: float, bottom: float, top: float, name: str, colour: str, kind: str = "area") -> Trace:
    x, y = [left, right, right, left, left], [bottom, bottom, top, top, bottom]
    return Trace("area" if kind == "area" else "dashed", x, y, name, colour=colour)


def _polygon(radius: float, sides: int = 72, x: float = 0, y: float = 0) -> tuple[np.ndarray, np.ndarray]:
    """With its flats at `radius` from the centre."""
    angles = (np.arange(sides + 1) + 0.5) * 2 * np.pi / sides
    reach = radius / np.cos(np.pi / sides)
    return x + reach * np.cos(angles), y + reach * np.sin(angles)


def _circle(given: pd.Series) -> Drawing:
    radius, hoop, notes = given["diameter_mm"] / 2, given.get("hoop_diameter_mm", 0), []
    sides = {"octagon": 8, "square": 4}.get(given.get("shape"), 72)
    traces = [Trace("area", *_polygon(radius, sides), say("Concrete"), colour=GUIDE)]
    if hoop and "cover_mm" in given:
        outer, inner = (_polygon(radius - given["cover_mm"] + side * hoop / 2) for side in (1, -1))
        ring = (np.concatenate([outside, inside[::-1]]) for outside, inside in zip(outer, inner, strict=True))
        name = say("Hoops, {size:g} mm at {spacing:.4g} mm", size=round(hoop, 1), spacing=given["hoop_spacing_mm"])
        traces.append(Trace("area", next(ring), next(ring), name, colour=_WEB))
    if {"cover_mm", "bar_count", "bar_diameter_mm"} <= set(given.index):
        size, count = given["bar_diameter_mm"], int(given["bar_count"])
        circle = radius - given["cover_mm"] - hoop / 2 - size / 2
        name = say("Main bars, {count} of {size:g} mm", count=count, size=round(size, 1))
        for angle in np.arange(count) * 2 * np.pi / count:
            traces.append(
                Trace(
                    "area", *_polygon(size / 2, 16, circle * np.sin(angle), circle * np.cos(angle)), name, colour=_BARS
                )
            )
    else:
        notes.append(say("The main bars are not drawn: that needs cover_mm, bar_count and bar_diameter_mm."))
    return Drawing([_chart("section", say("Cross-section"), say("Width (mm)"), say("Height (mm)"), traces)], notes)


def _rectangle(given: pd.Series) -> Drawing:
    width, effective = given["width_mm"], given["effective_depth_mm"]
    depth = given.get("depth_mm", effective)
    notes = [
        say("The data gives steel ratios and no bar layout, so each layer is a strip of the right area and depth.")
    ]
    if "depth_mm" not in given:
        notes.append(say("The overall depth is not given, so the concrete is drawn down to the tension steel."))
    edge = min(depth - effective or 0.1 * width, 0.2 * width)
    traces = [_box(0, width, 0, depth, say("Concrete"), GUIDE)]
    layers = (
        (given["rho_tension"], effective),
        (given.get("rho_compression", 0), given.get("compression_depth_mm", depth - effective)),
    )
    for ratio, level in layers:
        if half := ratio * width * effective / (width - 2 * edge) / 2:
            traces.append(_box(edge, width - edge, depth - level - half, depth - level + half, say("Main bars"), _BARS))
    if given.get("rho_web", 0):
        name = say("Stirrups, {ratio:.2f} % (position not given)", ratio=100 * given["rho_web"])
        traces.append(_box(edge / 2, width - edge / 2, (depth - effective) / 2, depth - edge / 2, name, _WEB, "dashed"))
    return Drawing([_chart("section", say("Cross-section"), say("Width (mm)"), say("Height (mm)"), traces)], notes)


def _side(given: pd.Series) -> Drawing:
    depth = given["depth_mm"]
    spacing = given.get("psr_spacing_mm", depth / 2)
    multiple = registry.get("psr-arakawa-2").published["anchorage_multiple"]
    traces = [_box(0, 3 * spacing, 0, depth, say("Concrete"), GUIDE)]
    for level in (given["far_cover_mm"], depth - given["near_cover_mm"]):
        traces.append(Trace("line", [0, 3 * spacing], [level, level], say("Main bars"), colour=_BARS))
    for bar, offset in (("psr", 0.5), ("psr2", 0.75)):
        if not given.get(f"{bar}_rho", 0):
            continue
        size, length = given[f"{bar}_diameter_mm"], given[f"{bar}_length_mm"]
        tip, anchorage = depth - length, min(multiple * size, length)
        ends = {"standard": [tip], "both-tip": [tip, depth - anchorage], "both-end": []}[given[f"{bar}_anchor"]]
        name = say("Post-installed bars, D{size:g}, {length:g} mm long", size=size, length=length)
        for x in (np.arange(3) + offset) * spacing:
            traces.append(_box(x - size / 2, x + size / 2, tip, depth, name, _INSTALLED))
            words = say("Anchorage length, {length:g} mm", length=anchorage)
            traces += [_box(x - size, x + size, end, end + anchorage, words, _ANCHORAGE) for end in ends]
    notes = (
        []
        if "psr_spacing_mm" in given
        else [say("The spacing of the post-installed bars is not given, and is not to scale.")]
    )
    if given.get("psr_angle_deg", 90) != 90:
        notes.append(say("The inclined bars are drawn upright."))
    title = say("From the side, drilled face up")
    return Drawing([_chart("side", title, say("Along the slab (mm)"), say("Height (mm)"), traces)], notes)
