"""A drawing of a specimen as plain shapes, in mm. Nothing is drawn as known unless the columns give it."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from calibrate.arrays import Array
from calibrate.messages import say

Material = Literal["concrete", "main bars", "web steel", "added bars", "anchorage"]
Style = Literal["area", "line", "dashed"]


@dataclass(frozen=True, eq=False)
class Shape:
    """Shapes with the same `name` share an entry in the legend. The material sets the colour."""

    x: Any
    y: Any
    name: str
    material: Material
    style: Style = "area"


@dataclass(frozen=True)
class View:
    name: str
    title: str
    across: str
    up: str
    shapes: tuple[Shape, ...]


@dataclass(frozen=True)
class Sketch:
    views: tuple[View, ...] = ()
    notes: tuple[str, ...] = ()


def cross_section(shapes: list[Shape]) -> View:
    return View("section", say("Cross-section"), say("Width (mm)"), say("Height (mm)"), tuple(shapes))


def box(left: float, right: float, bottom: float, top: float) -> tuple[list[float], list[float]]:
    """The x and the y of a rectangle's closed outline."""
    return [left, right, right, left, left], [bottom, bottom, top, top, bottom]


def polygon(radius: float, sides: int = 72, x: float = 0, y: float = 0) -> tuple[Array, Array]:
    """A regular polygon about (x, y), with the middle of each side at `radius` from the centre."""
    angles = (np.arange(sides + 1) + 0.5) * 2 * np.pi / sides
    corner_radius = radius / np.cos(np.pi / sides)
    return x + corner_radius * np.cos(angles), y + corner_radius * np.sin(angles)
