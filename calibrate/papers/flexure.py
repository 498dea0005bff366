"""Flexural capacity against tests, the failure mode that it predicts, and the N–M curve of one section."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from calibrate.analysis.exclusions import add_scores_with_excluded, scores_in_words
from calibrate.analysis.inference.series import series_of
from calibrate.analysis.predict import labels
from calibrate.analysis.resolve import ModelLike, models_for
from calibrate.analysis.result import Result
from calibrate.analysis.selection import (
    Data,
    as_specimens,
    drop_excluded,
    filter_warnings,
    filtered,
    including_excluded,
    open_data,
)
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.kinds.core.columns import FAILURE_MODES
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say, translate
from calibrate.models.core.model import Model
from calibrate.models.mechanics.flexure import NEEDS, flexural_capacity, nm_curves, section_faults
from calibrate.papers.member import one_member
from calibrate.specimens.dataset import Dataset
from calibrate.statements import Statement
from calibrate.stats.scatter import describe

SHEAR_MODELS = {"circular": "circular-direct", "rectangular": "arakawa-mean", "psr": "psr-arakawa-2"}
_STATISTICS_COLUMNS = ["failure_mode", "n", "mean", "mean_low", "mean_high", "sd", "cov", "least", "greatest"]


@dataclass(frozen=True, kw_only=True, eq=False)
class FlexureStudy(Result):
    """The study `flexure`: flexural strength, and the predicted mode of failure, against the tests."""

    statistics: pd.DataFrame
    """Test over the shear at flexural capacity, by observed failure mode."""
    confusion: pd.DataFrame
    """For each observed failure mode, how many members are predicted to fail in shear, and how many in flexure."""
    specimens: pd.DataFrame
    """`v_flexure_kn` is M/a, `v_calc_kn` the shear capacity, and `ratio` the test over `v_flexure_kn`."""

    per_specimen = ("specimens",)
    headline_codes = ("test-over-flexural-capacity", "predicted-mode")


@dataclass(frozen=True, kw_only=True, eq=False)
class NmCurve(Result):
    """The study `nm-curve`: one section's moment capacity against its axial force."""

    member: pd.DataFrame
    """One row: the capacity under the member's own axial force, and its test if it has one."""
    curve: pd.DataFrame
    """From pure tension to crushing. The neutral axis has no depth at crushing, where the strain is uniform.

    With the confined core, `unconfined_moment_knm` is the moment of the whole section, where it carries one.
    """


def flexure(
    data: Data = "circular-columns",
    *,
    where: str | None = None,
    model: ModelLike | None = None,
    confined: bool = False,
    with_excluded: bool = False,
) -> FlexureStudy:
    """Every member's flexural capacity M. Shear failure is predicted where the shear `model` gives less than M/a."""
    dataset = including_excluded(open_data(data), with_excluded)
    _check_columns(dataset)
    rows, excluded = drop_excluded(dataset, filtered(dataset, where))
    [shear_model] = models_for(dataset, model or get_kind(dataset.kind).choose(SHEAR_MODELS))
    s = as_specimens(rows, dataset.kind)
    bending, shear = flexural_capacity(s, confined=confined), shear_model.evaluate(s)
    v_flexure, v_test = bending.moment / s.shear_span, s.number("v_test_kn")
    unknown = np.isnan(v_flexure) | np.isnan(shear.total)
    specimens = rows[[name for name in ("specimen", "series", "failure_mode") if name in rows]].assign(
        predicted_mode=np.where(unknown, "", np.where(shear.total < v_flexure, "shear", "flexure")),
        m_calc_knm=bending.moment / 1e6,
        neutral_axis_mm=bending.neutral_axis,
        **({"core_governs": bending.core_governs} if confined else {}),
        v_flexure_kn=v_flexure / 1000,
        model=shear_model.name,
        v_calc_kn=shear.total / 1000,
        v_test_kn=v_test,
        ratio=1000 * v_test / v_flexure,
        flags=labels({**shear.no_value, **shear.flags} | _merged_reasons(bending.no_value, shear.no_value), s.count),
    )
    by_mode = {mode: group for mode in FAILURE_MODES if len(group := specimens[specimens["failure_mode"] == mode])}
    statistics = pd.DataFrame(
        [
            {"failure_mode": mode, **asdict(describe(group["ratio"], series_of(group)[0]))}
            for mode, group in by_mode.items()
            if group["ratio"].notna().any()
        ],
        columns=_STATISTICS_COLUMNS,
    )
    confusion = pd.DataFrame(
        {
            "failure_mode": mode,
            "predicted_shear": int((group["predicted_mode"] == "shear").sum()),
            "predicted_flexure": int((group["predicted_mode"] == "flexure").sum()),
            "no_prediction": int((group["predicted_mode"] == "").sum()),
        }
        for mode, group in by_mode.items()
    )
    rows_note = say(
        "Using {used} of the {total} rows of {name}, whatever their failure mode.",
        used=len(rows),
        total=len(dataset.table),
        name=dataset.name,
    )
    rule_note = say(
        "Shear failure is predicted where {model} gives less than the load at flexural failure, M/a. Test peaks are "
        "taken as reported, with no P-Δ moment added.",
        model=shear_model.name,
    )
    missing_notes = _missing_value_notes(bending.no_value, shear.no_value, np.isnan(v_flexure), shear_model)
    result = FlexureStudy(
        statistics=statistics,
        confusion=confusion,
        specimens=specimens,
        findings=tuple(_findings(statistics, confusion, shear_model)),
        notes=(rows_note, *_method_notes(dataset.kind), rule_note, *missing_notes),
        warnings=(
            *dataset.warnings,
            *filter_warnings(dataset, where),
            *_confinement_warnings(confined),
            *_warnings(rows, specimens, shear_model),
        ),
    )
    return add_scores_with_excluded(
        result,
        excluded,
        lambda: flexure(including_excluded(dataset), where=where, model=model, confined=confined),
        lambda other: scores_in_words(other.statistics, "failure_mode"),
        {"statistics": (["failure_mode"], ["n", "mean", "cov"])},
    )


def nm_curve(
    data: Data = "circular-cases", *, where: str | None = None, specimen: str | None = None, confined: bool = False
) -> NmCurve:
    """The moment that one section carries under every axial force."""
    dataset = open_data(data)
    _check_columns(dataset)
    row, member_note = one_member(dataset, where, specimen)
    name, s = row["specimen"].iloc[0], as_specimens(row, dataset.kind)
    if reason := labels(section_faults(s), 1)[0]:
        raise InputError(
            say(
                "{member} has no N–M curve: {reason}. Choose another with {option_specimen}.",
                member=name,
                reason=reason,
            )
        )
    axial, moment, neutral_axis = (values[:, 0] for values in nm_curves(s, confined=confined))
    neutral_axis[[0, -1]] = 0, np.nan  # pure tension, and crushing under uniform strain
    # A symmetric section carries no moment at the ends of the curve, so rounding errors there are set to zero.
    moment[np.abs(moment) < 1e-9 * moment.max()] = 0
    curve = pd.DataFrame({"axial_kn": axial / 1000, "moment_knm": moment / 1e6, "neutral_axis_mm": neutral_axis})
    if confined:
        unconfined = flexural_capacity(
            as_specimens(row.loc[row.index.repeat(len(axial))], s.kind).changed(axial_kn=axial / 1000)
        )
        curve["unconfined_moment_knm"] = unconfined.moment / 1e6
    capacity = flexural_capacity(s, confined=confined)
    member = {
        "specimen": name,
        "axial_kn": s.axial.item() / 1000,
        "m_calc_knm": capacity.moment.item() / 1e6,
        "neutral_axis_mm": capacity.neutral_axis.item(),
        "m_test_knm": (s.number("v_test_kn") * s.shear_span).item() / 1000,
        "flags": labels(capacity.no_value, 1)[0],
    }
    capacity_finding = (
        Statement("no-flexural-capacity", **member) if member["flags"] else Statement("flexural-capacity", **member)
    )
    extent_finding = Statement(
        "nm-extent",
        low=axial[0] / 1000,
        high=axial[-1] / 1000,
        moment=moment.max() / 1e6,
        axial=axial[moment.argmax()] / 1000,
    )
    return NmCurve(
        member=pd.DataFrame([member]),
        curve=curve,
        findings=(capacity_finding, extent_finding),
        notes=(member_note, *_method_notes(dataset.kind)),
        warnings=(*dataset.warnings, *_confinement_warnings(confined)),
    )


def _check_columns(dataset: Dataset) -> None:
    table, kind = dataset.table, get_kind(dataset.kind)
    if not kind.is_in(NEEDS):
        raise InputError(say("There is no section analysis for {kind} specimens.", kind=kind.name))
    if missing := [name for name in kind.choose(NEEDS) if name not in table or table[name].isna().all()]:
        raise InputError(
            say(
                "The section analysis needs {columns}, which {name} does not have. Add the columns.",
                columns=", ".join(missing),
                name=dataset.name,
            )
        )


def _merged_reasons(first: Mapping[str, Array], second: Mapping[str, Array]) -> dict[str, Array]:
    """The reasons in `first`. Each also covers the rows for which `second` gives the same reason."""
    return {reason: where | second.get(reason, False) for reason, where in first.items()}


def _method_notes(kind: str) -> tuple[str, str]:
    by_kind = {
        "circular": say(
            "This replaces the circular paper's closed-form N–M curve, which is illegible in the copy used."
        ),
        "rectangular": say("What rho_long has beyond the bars at the two faces lies in two layers between them."),
    }
    return (
        say("M is about mid-depth, from plane sections with the ACI stress block and bars that do not harden."),
        get_kind(kind).choose(by_kind),
    )


def _confinement_warnings(confined: bool) -> list[Statement]:
    return [Statement("confinement-unconfirmed")] if confined else []


def _missing_value_notes(
    bending: Mapping[str, Array], shear: Mapping[str, Array], no_moment: Array, model: Model
) -> list[str]:
    """A count for each reason for no value. A member without a flexural capacity is not counted again for shear."""
    notes = [
        say("No flexural capacity for {count}: {reason}.", count=int(where.sum()), reason=translate(reason))
        for reason, where in bending.items()
        if where.any()
    ]
    return notes + [
        say("No value from {model} for {count}: {reason}.", model=model.name, count=count, reason=translate(reason))
        for reason, where in shear.items()
        if (count := int((where & ~no_moment).sum()))
    ]


def _findings(statistics: pd.DataFrame, confusion: pd.DataFrame, model: Model) -> list[Statement]:
    """The test over the flexural capacity, and the number predicted to fail in shear, by observed failure mode."""
    findings, scatter, counts = [], statistics.set_index("failure_mode"), confusion.set_index("failure_mode")
    for mode in ("flexure", "shear"):
        if mode in scatter.index and scatter.at[mode, "n"] > 1:
            findings.append(
                Statement(
                    "test-over-flexural-capacity",
                    count=scatter.at[mode, "n"],
                    mode=translate(mode),
                    mean=scatter.at[mode, "mean"],
                    cov=100 * scatter.at[mode, "cov"],
                )
            )
    for mode, row in counts.iterrows():
        if total := row["predicted_shear"] + row["predicted_flexure"]:
            findings.append(
                Statement(
                    "predicted-mode",
                    model=model.name,
                    count=row["predicted_shear"],
                    total=total,
                    mode=translate(mode),
                )
            )
    return findings


def _warnings(rows: pd.DataFrame, specimens: pd.DataFrame, model: Model) -> list[Statement]:
    warnings, predicted = [], specimens["predicted_mode"] != ""
    if model.standing == "unconfirmed":
        warnings.append(Statement("unconfirmed-models", models=model.name))
    if flagged := int((predicted & (specimens["flags"] != "")).sum()):
        warnings.append(Statement("mode-flags", model=model.name, count=flagged, total=int(predicted.sum())))
    if "mode_inferred" in rows and (inferred := int(rows["mode_inferred"].isin([True]).sum())):
        warnings.append(Statement("modes-inferred", count=inferred))
    return warnings
