"""A member that is being designed, as a section beside a length of its elevation. It shows what was entered."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from calibrate.kinds.core.sketch import Shape, View, box, polygon
from calibrate.messages import say

_MOST_DRAWN = 60  # the most bars, legs or hoops that are drawn


def member_view(given: Mapping[str, Any]) -> View | None:
    """The sketch for the filled fields `given`, or None without a size. A missing cover or bar size is assumed."""
    is_circular = "diameter_mm" in given
    width, depth = (given.get("diameter_mm" if is_circular else name) for name in ("width_mm", "depth_mm"))
    if not (width and depth):
        return None
    cover = min(given.get("cover_mm") or (depth - given.get("effective_depth_mm", depth)) or 0.1 * depth, 0.25 * width)
    section = _circle(given, depth, cover) if is_circular else _rectangle(given, width, depth, cover)
    shapes = (*section, *_elevation(given, width + 0.25 * depth, depth, cover))
    return View("member", say("Section and part of the elevation"), "mm", "mm", shapes)


def _bar(given: Mapping[str, Any], x: float, y: float) -> Shape:
    return Shape(*polygon(given.get("bar_diameter_mm", 20) / 2, 12, x, y), say("Main bars"), "main bars")


def _hoop(x: Any, y: Any) -> Shape:
    return Shape(x, y, say("Hoops"), "web steel", "line")


def _count(given: Mapping[str, Any], name: str, otherwise: int = 0) -> int:
    return min(int(given.get(name, otherwise)), _MOST_DRAWN)


def _circle(given: Mapping[str, Any], diameter: float, cover: float) -> Iterator[Shape]:
    centre = diameter / 2
    yield Shape(*polygon(centre, x=centre, y=centre), say("Concrete"), "concrete")
    yield _hoop(*polygon(centre - cover, x=centre, y=centre))
    radius = centre - cover - given.get("bar_diameter_mm", 20)
    for angle in np.linspace(0, 2 * np.pi, _count(given, "bar_count"), endpoint=False):
        yield _bar(given, centre + radius * np.cos(angle), centre + radius * np.sin(angle))


def _rectangle(given: Mapping[str, Any], width: float, depth: float, cover: float) -> Iterator[Shape]:
    side = (width - given.get("stirrup_width_mm", width - 1.2 * cover)) / 2
    end = (depth - given.get("stirrup_height_mm", depth - 1.2 * cover)) / 2
    yield Shape(*box(0, width, 0, depth), say("Concrete"), "concrete")
    yield _hoop(*box(side, width - side, end, depth - end))
    for x in np.linspace(side, width - side, _count(given, "hoop_legs", 2))[1:-1]:
        yield _hoop([x, x], [end, depth - end])
    level = depth - given.get("effective_depth_mm", depth - cover)
    if count := _count(given, "tension_bar_count"):
        yield from (_bar(given, x, level) for x in np.linspace(cover, width - cover, count))
    else:
        yield Shape([cover, width - cover], [level, level], say("Main bars"), "main bars", "line")


def _elevation(given: Mapping[str, Any], start: float, depth: float, cover: float) -> Iterator[Shape]:
    """A side view of a short length of the member with its hoops, drawn from x = `start`, beside the section."""
    length = 1.5 * depth
    yield Shape(*box(start, start + length, 0, depth), say("Concrete"), "concrete")
    if (spacing := given.get("hoop_spacing_mm", 0)) > 0:
        for number in range(min(int(length / spacing + 0.5), _MOST_DRAWN)):
            yield _hoop([start + (number + 0.5) * spacing] * 2, [0.6 * cover, depth - 0.6 * cover])
