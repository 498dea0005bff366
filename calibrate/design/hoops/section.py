"""A member's section as the hoop formulas take it: always a rectangle, with what follows from its bars filled in."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from calibrate.design.calculation import Step, worked_line
from calibrate.design.members import CannotCheckError, Member
from calibrate.kinds.core.specimens import Specimens
from calibrate.messages import say
from calibrate.models.core.replacement import as_rectangular, equal_area_section
from calibrate.models.hoops.bars import hoop_bar, main_bar


def section_of(member: Member, kind: str) -> tuple[Specimens, Step]:
    """The member as one specimen, and the step that shows how each value that was not given was computed."""
    cells = {**member.cells, "member": kind}
    lines: list[str] = []
    remarks: list[str] = []
    if "hoop_bar" not in cells and cells.get("hoop_diameter_mm"):
        cells["hoop_bar"] = f"U{cells['hoop_diameter_mm']:g}"
    if "diameter_mm" in cells:
        if kind != "column":
            raise CannotCheckError(say("Only a column can be circular. Give a beam width_mm and depth_mm."))
        if "width_mm" in cells or "depth_mm" in cells:
            raise CannotCheckError(say("It has diameter_mm, and width_mm or depth_mm too. Keep one or the other."))
        lines += _make_square(cells)
        remarks.append(say("The circular column is checked as the square of equal area."))
        if "hoop_legs" not in cells:
            cells["hoop_legs"] = 2.0
            remarks.append(say("A circular hoop counts as two legs."))
    if "rho_tension" not in cells and _has_values(
        cells, "tension_bar_count", "bar_diameter_mm", "width_mm", "effective_depth_mm"
    ):
        area = float(main_bar(cells["bar_diameter_mm"])[0])
        bars = {"nb": cells["tension_bar_count"], "ab": area, "b": cells["width_mm"], "d": cells["effective_depth_mm"]}
        cells["rho_tension"] = bars["nb"] * area / (bars["b"] * bars["d"])
        lines.append(
            worked_line("pt = 100 · {nb} · {ab} / ({b} · {d})", {**bars, "pt": 100 * cells["rho_tension"]}, "%")
        )
    if not cells.get("rho_web") and _has_values(cells, "hoop_bar", "hoop_legs", "hoop_spacing_mm", "width_mm"):
        hoops = {"legs": cells["hoop_legs"], "a1": hoop_bar(cells["hoop_bar"])[2]}
        hoops |= {"b": cells["width_mm"], "s": cells["hoop_spacing_mm"]}
        ratio = hoops["legs"] * hoops["a1"] / (hoops["b"] * hoops["s"])
        lines.append(worked_line("ρw = {legs} · {a1} / ({b} · {s})", {**hoops, "ρw": ratio}))
    if depth := cells.get("effective_depth_mm"):
        lines.append(worked_line("j = 7 · {d} / 8", {"d": depth, "j": 7 * depth / 8}, "mm"))
    _refuse_impossible(cells)
    step = Step(title=say("Section"), lines=tuple(lines), remarks=tuple(remarks), flags=tuple(_unlikely_inputs(cells)))
    return Specimens(cells, "rectangular"), step


def _refuse_impossible(cells: dict[str, Any]) -> None:
    """Refuse input errors for which the formulas would still give a capacity."""
    if _has_values(cells, "axial_kn", "width_mm", "depth_mm", "fc_mpa"):
        ratio = 1000 * cells["axial_kn"] / (cells["width_mm"] * cells["depth_mm"] * cells["fc_mpa"])
        if ratio > 1:
            raise CannotCheckError(
                say("The axial force is {ratio:.2f} times b h fc, far beyond these formulas. Check it.", ratio=ratio)
            )
    bars = cells.get("tension_bar_count", 1) * cells.get("bar_diameter_mm", 0)
    if "diameter_mm" not in cells and 2 * cells.get("side_cover_mm", 0) + bars >= cells.get("width_mm", np.inf):
        raise CannotCheckError(say("The side covers and the outer row of bars do not fit in the width."))
    if cells.get("bar_distance_mm", 0) >= cells.get("effective_depth_mm", np.inf):
        raise CannotCheckError(say("bar_distance_mm must be less than the effective depth."))


def _unlikely_inputs(cells: dict[str, Any]) -> Iterator[str]:
    """Flags for inputs that are possible one by one, but unlikely together."""
    if not _has_values(cells, "effective_depth_mm"):
        return
    depth = cells["effective_depth_mm"]
    if cells.get("hoop_spacing_mm", 0) > depth:
        yield say("the hoops are farther apart than the effective depth, so a crack can pass between them")
    if _has_values(cells, "bottom_cover_mm", "depth_mm") and cells["bottom_cover_mm"] > cells["depth_mm"] - depth:
        yield say("bottom_cover_mm is more than h − d, so the bars cannot lie at the effective depth")
    if (
        _has_values(cells, "rho_tension", "tension_bar_count", "bar_diameter_mm", "width_mm")
        and "diameter_mm" not in cells
    ):
        outer_row_ratio = (
            cells["tension_bar_count"] * float(main_bar(cells["bar_diameter_mm"])[0]) / (cells["width_mm"] * depth)
        )
        # There may be a second row behind the outer one, so the ratio may be 1 to 2 times this, give or take 5 %.
        if not 0.95 * outer_row_ratio <= cells["rho_tension"] <= 2.1 * outer_row_ratio:
            yield say(
                "rho_tension is {given:.2f} %, but the outer row of bars gives {row:.2f} %",
                given=100 * cells["rho_tension"],
                row=100 * outer_row_ratio,
            )


def _has_values(cells: dict[str, Any], *columns: str) -> bool:
    return all(cells.get(column) for column in columns)


def _make_square(cells: dict[str, Any]) -> list[str]:
    """Make `cells` those of the square of equal area, in place, and return the lines of working.

    Given values are kept. The rest are as for a model with `@square`: a quarter of the bars count as tension steel.
    """
    side = float(equal_area_section(np.asarray(cells["diameter_mm"]), "square")[0])
    lines = [worked_line("b = {D} · √π / 2", {"b": side, "D": cells["diameter_mm"]}, "mm")]
    lines.append(worked_line("h = {b}", {"h": side, "b": side}, "mm"))
    hoop = hoop_bar(cells["hoop_bar"])[1] if "hoop_bar" in cells else np.nan
    with np.errstate(divide="ignore"):  # the checks report a spacing of 0
        square = as_rectangular(Specimens({**cells, "hoop_diameter_mm": hoop}, "circular"), "square")
    cells |= {"width_mm": side, "depth_mm": side}
    if "effective_depth_mm" not in cells:
        if np.isnan(depth := float(square.effective_depth[0])):
            raise CannotCheckError(
                say(
                    "A circular column needs effective_depth_mm of its square, or cover_mm with bar_diameter_mm and "
                    "a known hoop_bar."
                )
            )
        cells["effective_depth_mm"] = depth
        values = {"d": depth, "h": side, "cover": cells["cover_mm"], "hoop": hoop, "db": cells["bar_diameter_mm"]}
        lines.append(worked_line("d = {h} − {cover} − {hoop} / 2 − {db} / 2", values, "mm"))
    if not 0 < (depth := cells["effective_depth_mm"]) < side:
        raise CannotCheckError(
            say("The effective depth must lie within the equal square, whose side is {side:.0f} mm.", side=side)
        )
    if "rho_tension" not in cells and ("rho_long" in cells or _has_values(cells, "bar_count", "bar_diameter_mm")):
        if "rho_long" in cells:
            area = cells["rho_long"] * side**2
        else:
            area = cells["bar_count"] * float(main_bar(cells["bar_diameter_mm"])[0])
        cells["rho_tension"] = area / 4 / (side * depth)
        values = {"pt": 100 * cells["rho_tension"], "ΣAs": area, "b": side, "d": depth}
        lines.append(worked_line("pt = 100 · ({ΣAs} / 4) / ({b} · {d})", values, "%"))
    return lines
