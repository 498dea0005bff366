"""Charts of how formulas behave: factor sweeps, the interaction surface, flexural capacity and N–M curves."""

from dataclasses import replace

import pandas as pd

from calibrate.kinds.core.columns import FAILURE_MODES
from calibrate.kinds.core.registry import COLUMNS, DERIVED
from calibrate.messages import say, translate
from calibrate.papers.factors import STIRRUP_FACTOR, Factors
from calibrate.papers.flexure import FlexureStudy, NmCurve
from calibrate.papers.interaction import Interaction
from calibrate.views.charts.axes import AxisTitle, column_axis, is_wide
from calibrate.views.charts.chart import Chart, Trace
from calibrate.views.charts.palette import COLOURS, GUIDE
from calibrate.views.charts.ratio_charts import of_model, points
from calibrate.views.text.titles import model_title

_MOST_LINES = 9
_STIRRUP_LAWS = ("aci-318-83", "ohno-arakawa", "aij-1980", "muguruma-watanabe")
"""One model for each way in which the stirrup term grows."""


def factor_charts(result: Factors) -> list[Chart]:
    """The sweeps of Suzuki's Figs 6 to 9 and the stirrup terms, then his Figs 3 to 5, 10 and 11."""
    charts = [
        chart for factor, rows in result.sweeps.groupby("factor", sort=False) for chart in _sweep_charts(factor, rows)
    ]
    charts += [
        *_stirrup_term_charts(result.stirrup_terms),
        *_surface_charts(result.surfaces),
        *_crack_angle_charts(result.crack_angles),
    ]
    return charts if result.spans is None else [*charts, _span_chart(result.spans)]


def interaction_charts(result: Interaction) -> list[Chart]:
    """Suzuki's Fig. 2, and its cuts in three planes."""
    moment, shear, axial = say("Moment (kN·m)"), say("Shear (kN)"), _axial_title()
    member = result.capacity["specimen"].iloc[0]
    surface = _surface_trace(result.surface, "axial_kn", "shear_kn", "moment_knm")
    planes = dict(iter(result.sections.groupby("plane")))
    at_axial = [
        Trace("line", rows["moment_knm"], rows["shear_kn"], f"N = {level:.0f} kN")
        for level, rows in planes["M-V"].groupby("axial_kn")
    ]
    at_axial += [
        Trace(
            "points",
            [forces.moment_knm],
            [forces.shear_kn],
            say("Given forces, at N = {axial:.0f} kN", axial=forces.axial_kn),
        )
        for forces in result.check.itertuples()
    ]
    at_shear = [
        Trace("line", rows["moment_knm"], rows["axial_kn"], f"V = {level:.0f} kN")
        for level, rows in planes["M-N"].groupby("shear_kn")
    ]
    at_span = [
        Trace("line", rows["axial_kn"], rows["shear_kn"], f"M/V = {span:.0f} mm")
        for span, rows in planes["V-N"].groupby("shear_span_mm")
    ]
    title = say("Interaction surface of {member}", member=member)
    return [
        Chart("interaction-surface", title, say("Compression (kN)"), shear, (surface,), z_title=moment),
        Chart("interaction-m-v", say("Shear against moment, at fixed axial forces"), moment, shear, tuple(at_axial)),
        Chart("interaction-m-n", say("Axial force against moment, at fixed shears"), moment, axial, tuple(at_shear)),
        Chart("interaction-v-n", say("Shear against axial force, at fixed shear spans"), axial, shear, tuple(at_span)),
    ]


def flexure_charts(result: FlexureStudy) -> list[Chart]:
    """Tests against flexural capacity, and the margin that predicts the mode. Without tests, the two capacities."""
    rows = result.specimens
    flexure_title, model = say("Shear at flexural capacity, M/a (kN)"), model_title(rows["model"].iloc[0])
    tested, predicted = rows[rows["ratio"].notna()], rows[rows["predicted_mode"] != ""]
    if tested.empty:
        title = say("Shear failure is predicted below the line")
        capacity = say("Shear capacity by {model} (kN)", model=model)
        return [_one_to_one_chart("shear-against-flexure", title, predicted, "v_calc_kn", flexure_title, capacity)]
    title = say("Tests against flexural capacity")
    charts = [
        _one_to_one_chart(
            "test-against-flexure", title, tested, "v_test_kn", flexure_title, AxisTitle(say("Tested"), "V_test", "kN")
        )
    ]
    margins = predicted[predicted["ratio"].notna()].assign(margin=predicted["v_calc_kn"] / predicted["v_flexure_kn"])
    if margins.empty:
        return charts
    guides = (
        Trace("guide", [min(margins["margin"].min(), 1), max(margins["margin"].max(), 1)], [1, 1]),
        Trace("guide", [1, 1], [min(margins["ratio"].min(), 1), max(margins["ratio"].max(), 1)]),
    )
    margin = Chart(
        "predicted-failure-mode",
        say("Shear failure is predicted to the left of 1"),
        say("Shear capacity over M/a: {model}", model=model),
        say("Test over M/a"),
        (*guides, *_points_by_mode(margins, "margin", "ratio")),
        log_x=bool((margins["margin"] > 0).all()),
    )
    return [*charts, margin]


def nm_charts(result: NmCurve) -> list[Chart]:
    """The curve, with the member's own capacity and its test."""
    curve, member = result.curve, result.member
    if "unconfined_moment_knm" in curve:
        traces = [
            Trace("line", curve["moment_knm"], curve["axial_kn"], say("With the confined core (unconfirmed)")),
            Trace("dashed", curve["unconfined_moment_knm"], curve["axial_kn"], say("Whole section")),
        ]
    else:
        traces = [Trace("line", curve["moment_knm"], curve["axial_kn"], say("Whole section"))]
    for column, name in (("m_calc_knm", say("At the member's axial force")), ("m_test_knm", say("Test, V a"))):
        if member[column].notna().all():
            traces.append(Trace("points", member[column], member["axial_kn"], name, list(member["specimen"])))
    title = say("N–M curve of {member}", member=member["specimen"].iloc[0])
    return [Chart("nm-curve", title, say("Moment (kN·m)"), _axial_title(), tuple(traces))]


def _axial_title() -> str:
    return say("Axial force, positive in compression (kN)")


def _factor_title(factor: str) -> str:
    if factor == "fc_kgf_cm2":
        return say("Concrete cylinder strength (kgf/cm²)")
    return column_axis(factor) if factor in COLUMNS or factor in DERIVED else factor


def _sweep_charts(factor: str, rows: pd.DataFrame) -> list[Chart]:
    """The relative capacity of each model as one factor varies, over as many charts as keep the lines readable.

    Models that do not depend on the factor are only counted, on the line at 1. The others are grouped by how much they
    vary. Suzuki's formula, with which they are compared, is in every chart.
    """
    lines = {
        model: of_model(
            Trace("line", model_rows["factor_value"], model_rows["relative"], model, list(model_rows["specimen"]))
        )
        for model, model_rows in rows.sort_values("factor_value", kind="stable").groupby("model", sort=False)
        if ((model_rows["relative"] - 1).abs() > 1e-9).any()
    }
    constant_count = rows.loc[rows["relative"].notna(), "model"].nunique() - len(lines)
    name = say("Models that do not change ({count})", count=constant_count) if constant_count else ""
    guide = Trace("guide", [rows["factor_value"].min(), rows["factor_value"].max()], [1, 1], name)
    suzuki_lines = [lines.pop("suzuki")] if "suzuki" in lines else []
    others = sorted(lines, key=lambda model: lines[model].y.max() - lines[model].y.min(), reverse=True)
    panels = max(-(-len(others) // (_MOST_LINES - len(suzuki_lines))), 1)  # -(-a // b) divides and rounds up
    lines_per_panel = -(-len(others) // panels)
    title = say("Sweep: {factor}", factor=_factor_title(factor))
    return [
        Chart(
            f"sweep-{factor}" + (f"-{panel + 1}" if panels > 1 else ""),
            f"{title}, {panel + 1}/{panels}" if panels > 1 else title,
            _factor_title(factor),
            say("Capacity over that at the reference"),
            (
                guide,
                *suzuki_lines,
                *(lines[model] for model in sorted(others[panel * lines_per_panel : (panel + 1) * lines_per_panel])),
            ),
        )
        for panel in range(panels)
    ]


def _stirrup_term_charts(terms: pd.DataFrame) -> list[Chart]:
    """The stirrups' share of the capacity by each model, or by one of each type if there are too many to read."""
    if terms.empty:
        return []
    shown = terms[terms["model"].isin(_STIRRUP_LAWS)] if terms["model"].nunique() > _MOST_LINES else terms
    titles = {"muguruma-watanabe": say("Muguruma and Watanabe")}  # only a stirrup term, and not a model
    traces = tuple(
        of_model(Trace("line", rows["factor_value"], rows["v_stirrups_kn"], titles.get(model, model)))
        for model, rows in shown.sort_values("factor_value", kind="stable").groupby("model", sort=False)
    )
    return [
        Chart(
            "stirrup-terms",
            say("The stirrup term alone"),
            column_axis(STIRRUP_FACTOR),
            say("Stirrup term (kN)"),
            traces,
        )
    ]


def _surface_trace(rows: pd.DataFrame, x: str, y: str, z: str) -> Trace:
    """A surface from rows in which x changes slowest."""
    grids = [rows[name].to_numpy().reshape(rows[x].nunique(), -1) for name in (x, y, z)]
    return Trace("surface", grids[0], grids[1], z=grids[2])


def _surface_charts(table: pd.DataFrame) -> list[Chart]:
    """The three surfaces of Suzuki's theory, by the numbers of his figures. Each names its x, y and z columns."""
    if table.empty:
        return []
    omega = AxisTitle("", "ω = V/(b d fc)")
    figures: dict[int, tuple[str, dict[str, str]]] = {
        3: (
            say("Suzuki's theory against main bars and stirrups"),
            {"phi": AxisTitle("", "φ = ρ fy/fc"), "psi": AxisTitle("", "ψ = ρw fyw/fc"), "omega": omega},
        ),
        4: (
            say("Suzuki's theory against shear span and concrete strength"),
            {"span_ratio": AxisTitle("", "a/d"), "fc_mpa": AxisTitle("", "fc", "MPa"), "v_calc_kn": say("Shear (kN)")},
        ),
        5: (
            say("Suzuki's theory against axial force and the balance of steel"),
            {"axial_ratio": AxisTitle("", "N/(b h fc)"), "phi_over_psi": AxisTitle("", "φ/ψ"), "omega": omega},
        ),
    }
    charts = []
    for figure, (title, axes) in figures.items():
        x_title, y_title, z_title = axes.values()
        trace = _surface_trace(table[table["figure"] == figure], *axes)
        charts.append(Chart(f"surface-{figure}", title, x_title, y_title, (trace,), z_title=z_title))
    return charts


def _crack_angle_charts(table: pd.DataFrame) -> list[Chart]:
    if table.empty:
        return []
    traces = tuple(
        Trace("line", rows["rho_over_balanced"], rows["least_steel_angle_deg"], f"{width:.0f} × {depth:.0f} mm")
        for (width, depth), rows in table.groupby(["width_mm", "depth_mm"])
    )
    title = say("The crack angle of least steel, at a fixed cover")
    return [
        Chart("crack-angle", title, say("Tension steel over the balanced ratio"), say("Crack angle α0 (°)"), traces)
    ]


def _span_chart(table: pd.DataFrame) -> Chart:
    """The steel that Suzuki's design adds (ks) and saves (kv) against the span, in per cent of the conventional."""
    names = {"ks": say("Main bars added, ks"), "kv": say("Stirrups saved, kv")}
    traces = tuple(Trace("line", table["span_mm"] / 1000, 100 * table[column], name) for column, name in names.items())
    title = say("Suzuki's design against the conventional one")
    return Chart("spans", title, say("Span (m)"), say("Share of the conventional steel (%)"), traces)


def _points_by_mode(rows: pd.DataFrame, x: str, y: str) -> list[Trace]:
    """A failure mode has the same colour whichever others are there."""
    return [
        replace(points(mode_rows, mode_rows[x], mode_rows[y], translate(mode)), colour=colour)
        for mode, colour in zip(FAILURE_MODES, (COLOURS[1], COLOURS[2], COLOURS[0], GUIDE), strict=True)
        if len(mode_rows := rows[rows["failure_mode"] == mode])
    ]


def _one_to_one_chart(name: str, title: str, rows: pd.DataFrame, y: str, x_title: str, y_title: str) -> Chart:
    """The force in column `y` against the shear at flexural capacity, in kN, on equal axes with the 1:1 line."""
    forces = pd.concat([rows["v_flexure_kn"], rows[y]])
    wide = is_wide(forces)
    ends = (forces.min() / 1.3, forces.max() * 1.3) if wide else (0.0, 1.05 * forces.max() if len(forces) else 1.0)
    traces = (Trace("guide", ends, ends), *_points_by_mode(rows, "v_flexure_kn", y))
    return Chart(
        name, title, x_title, y_title, traces, equal_axes=True, log_x=wide, log_y=wide, x_range=ends, y_range=ends
    )
