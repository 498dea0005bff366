"""Section replacement: a rectangular formula applied to a circular column."""

from dataclasses import replace

import numpy as np

from calibrate.arrays import Array, Values
from calibrate.errors import InputError, suggestion
from calibrate.kinds.core.registry import SYMBOLS
from calibrate.kinds.core.specimens import Specimens
from calibrate.messages import say
from calibrate.models.core.model import Capacity, Model, Preamble

SHAPES = {"square": "h = b = √Ag", "rectangle": "h = D, b = πD/4"}
CONVENTION = (
    "Section replacement keeps the gross area. d = h − cover − hoop diameter/2 − bar diameter/2; the tension steel "
    "and the compression steel are each a quarter of all bars; ρw = Ash/(b s) with two legs; L = 2a. The circular "
    "paper names rectangle replacement without defining it, so this is the project's reading."
)
_SIDES = {"square": ("h = √(π · {D}² / 4)", "b = {h}"), "rectangle": ("h = {D}", "b = π · {D} / 4")}
_BARS = (
    "d = {h} − {cover} − {hoop} / 2 − {bar} / 2",
    "ρ = {pg} / 100 · {Ag} / (4 · {b} · {d})",
    "ρw = {Ash/s} / {b}",
)
_NEEDS = ("diameter_mm", "cover_mm", "bar_diameter_mm", "rho_long")
_REPLACED_SYMBOLS = ("b", "h", "d", "j", "a/d", "ρ", "pt", "ρw", "pw")
_SUPPLIED = {"width_mm", "depth_mm", "effective_depth_mm", "rho_tension", "rho_compression", "rho_web"}
_SUPPLIED |= {"compression_depth_mm", "clear_length_mm"}


def equal_area_section(diameter: Array, shape: str) -> tuple[Array, Array]:
    """Width and depth in mm of the square or the rectangle that has a circle's area."""
    depth = diameter * np.sqrt(np.pi) / 2 if shape == "square" else diameter
    return np.pi * diameter**2 / 4 / depth, depth


def as_rectangular(s: Specimens, shape: str) -> Specimens:
    """Circular columns as rectangular ones, by `CONVENTION`."""
    width, depth = equal_area_section(s.diameter, shape)
    edge = s.cover + s.hoop_diameter / 2 + s.bar_diameter / 2
    rho_face = s.rho_long * s.gross_area / 4 / (width * (depth - edge))
    return s.changed(
        "rectangular",
        width_mm=width,
        depth_mm=depth,
        effective_depth_mm=depth - edge,
        compression_depth_mm=edge,
        rho_tension=rho_face,
        rho_compression=rho_face,
        rho_web=s.hoop_area_per_length / width,
        clear_length_mm=2 * s.shear_span,
    )


def can_replace(model: Model) -> bool:
    return "rectangular" in model.needs


def replacements(model: Model) -> list[Model]:
    """The model on each of `SHAPES`, if it is one that section replacement applies to."""
    return [with_replaced_section(model, shape) for shape in SHAPES] if can_replace(model) else []


def with_shape(model: Model, shape: str | None) -> Model:
    """The model with its section replaced, or as it is if there is no shape."""
    return model if shape is None else with_replaced_section(model, shape)


def with_replaced_section(model: Model, shape: str) -> Model:
    """The model `NAME@shape`: a rectangular formula that takes circular columns, as sections of equal area.

    It needs the circle's columns in place of the rectangle's, and its working begins with the conversion.
    """
    if shape not in SHAPES:
        hint = suggestion(shape, SHAPES)
        raise InputError(say("There is no section replacement '@{shape}'. {hint}", shape=shape, hint=hint))
    if not can_replace(model):
        raise InputError(
            say("@{shape} is for rectangular models, and {name} is not one.", shape=shape, name=model.name)
        )
    uses_length = "clear_length_mm" in (*model.needs["rectangular"], *model.also_reads)

    def replace_section(s: Specimens) -> tuple[Specimens, dict[str, Values]]:
        section = as_rectangular(s, shape)
        return section, {symbol: SYMBOLS[symbol].of(section) for symbol in _REPLACED_SYMBOLS}

    def function(s: Specimens, /, **constants: Values) -> Capacity:
        section, symbols = s.once(replace_section)
        result = model.function(section, **constants)
        length_differs = np.abs(s.clear_length / section.clear_length - 1) > 0.01
        flags = {"section replacement takes the clear length as 2a, not as given": length_differs & uses_length}
        return replace(result, terms={**symbols, **result.terms}, flags={**result.flags, **flags})

    def section_terms(s: Specimens) -> dict[str, Values]:
        given = {"cover": s.cover, "hoop": s.hoop_diameter, "bar": s.bar_diameter, "Ash/s": s.hoop_area_per_length}
        return {**given, **s.once(replace_section)[1]}

    other_needs = (column for column in model.needs["rectangular"] if column not in _SUPPLIED)
    return replace(
        model,
        name=f"{model.name}@{shape}",
        function=function,
        needs={"circular": tuple(dict.fromkeys((*_NEEDS, *other_needs)))},
        preamble=Preamble((*_SIDES[shape], *_BARS), section_terms),
        notes=(*model.notes, CONVENTION),
    )
