"""Sweeps of one factor at a time through Suzuki's formula and those he compares it with (his Figs 3 to 11).

The data is a grid of computed cases. Each sweep varies one input, its `factor`, around a reference row.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibrate.analysis.predict import predictions
from calibrate.analysis.resolve import ModelLike, missing_columns, models_for
from calibrate.analysis.result import Result
from calibrate.analysis.selection import Data, as_specimens, filter_warnings, filtered, open_data
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.models.core import registry
from calibrate.models.core.model import Model
from calibrate.models.suzuki.empirical import muguruma_watanabe_stirrups
from calibrate.papers import suzuki_surfaces
from calibrate.papers.member import in_words, is_reference
from calibrate.papers.suzuki_spans import beam_note, span_sweep
from calibrate.specimens.dataset import Dataset
from calibrate.statements import Statement

STIRRUP_FACTOR = "rho_web"
_GRID_COLUMNS = ("factor", "factor_value", "is_reference")


@dataclass(frozen=True, kw_only=True, eq=False)
class Factors(Result):
    """The study `factors`: how each formula responds to one input at a time."""

    summary: pd.DataFrame
    """For each model: its reference capacity, and each sweep's `…_spread`, the greatest capacity over the least."""
    sweeps: pd.DataFrame
    """Figs 6 to 9. `relative` is the capacity over the same model's at the reference."""
    stirrup_terms: pd.DataFrame
    """The stirrup term of each model that has a separate one, and Muguruma and Watanabe's term, which has no model."""
    surfaces: pd.DataFrame
    """Figs 3 to 5; empty unless `suzuki` is among the models."""
    crack_angles: pd.DataFrame
    """Fig. 10; empty unless `suzuki` is among the models."""
    spans: pd.DataFrame | None = None
    """Fig. 11, if `suzuki` is among the models."""

    headline_codes = ("reference-capacities", "sweep")


def factors(
    data: Data = "suzuki-cases", *, where: str | None = None, models: ModelLike | Sequence[ModelLike] | None = None
) -> Factors:
    """Sweep a grid of cases. `where` chooses the cases shown; the reference stays that of the whole grid."""
    dataset = open_data(data)
    references = _references(dataset)
    rows = filtered(dataset, where)
    swept_models = (not models and _models_in_paper(dataset)) or models_for(dataset, models)
    sweeps = _sweeps(rows, references, dataset, swept_models)
    summary = _summary(sweeps, swept_models)
    member = as_specimens(references.head(1), dataset.kind)
    has_suzuki = any(
        model is registry.get("suzuki") and np.isfinite(model.evaluate(member).total).all() for model in swept_models
    )
    method = say("These are computed cases, not tests. One input at a time is varied about a reference member.")
    notes = [f"{method} {in_words(references.head(1), dataset.kind)}"]
    if has_suzuki:
        notes.append(
            say(
                "The tables surfaces and crack_angles repeat the figures of Suzuki's paper for the reference member. "
                "The paper gives neither its section nor its ranges, so only the shapes can be compared.",
            )
        )
        notes.append(beam_note())
    return Factors(
        summary=summary,
        sweeps=sweeps.drop(columns=["reference_kn", "steel_kn"]),
        stirrup_terms=_stirrup_terms(sweeps, rows, dataset.kind),
        surfaces=suzuki_surfaces.surfaces(member) if has_suzuki else pd.DataFrame(columns=["figure", "v_calc_kn"]),
        crack_angles=suzuki_surfaces.crack_angles(member)
        if has_suzuki
        else pd.DataFrame(columns=["least_steel_angle_deg"]),
        spans=span_sweep() if has_suzuki else None,
        findings=tuple(_findings(sweeps, summary)),
        notes=tuple(notes),
        warnings=(*dataset.warnings, *filter_warnings(dataset, where), *_warnings(sweeps, swept_models)),
    )


def _references(dataset: Dataset) -> pd.DataFrame:
    """The reference row of each sweep. Raises `InputError` if the dataset is not a valid grid of cases."""
    table = dataset.table
    if missing := [column for column in _GRID_COLUMNS if column not in table]:
        raise InputError(
            say(
                "{name} is not a grid of cases: it lacks {columns}. Use suzuki-cases or circular-cases, or export "
                "one of them as a pattern for your own.",
                name=dataset.name,
                columns=", ".join(missing),
            )
        )
    unnamed = table["factor"].isna() | (table["factor"].astype(str) == "")
    if unnamed.any() or not np.isfinite(pd.to_numeric(table["factor_value"], errors="coerce").astype(float)).all():
        raise InputError(say("Every row of {name} needs a factor, and a number in factor_value.", name=dataset.name))
    marked = is_reference(table)
    counts = marked.groupby(table["factor"], sort=False).sum()
    if len(faulty := counts.index[counts != 1]):
        raise InputError(
            say(
                "Each sweep needs exactly one row with is_reference true. In {name}, correct these: {factors}.",
                name=dataset.name,
                factors=", ".join(map(str, faulty)),
            )
        )
    return table[marked]


def _models_in_paper(dataset: Dataset) -> list[Model]:
    """Suzuki's formula, those of his Table 1 and Arakawa's mean formula, as far as they apply to the dataset."""
    if dataset.kind not in registry.get("suzuki").needs:
        return []
    table_1_names = [name for name, model in registry.all_models().items() if model.family == "suzuki"]
    models = map(registry.get, dict.fromkeys(["suzuki", *table_1_names, "arakawa-mean"]))
    return [model for model in models if not missing_columns(model, dataset)]


def _sweeps(rows: pd.DataFrame, references: pd.DataFrame, dataset: Dataset, models: Sequence[Model]) -> pd.DataFrame:
    """One row for each model and case, with its capacity in kN and relative to that at the sweep's reference."""
    blocks, at_reference = [], as_specimens(references, dataset.kind)
    for model in models:
        block = pd.concat(predictions(rows, dataset, [model], {model.name: {}}))
        by_factor = pd.Series(model.evaluate(at_reference).total / 1000, references["factor"].to_numpy())
        reference = rows["factor"].map(by_factor).astype(float)
        columns = {
            "factor": rows["factor"].astype(str),
            "factor_value": pd.to_numeric(rows["factor_value"]).astype(float),
            **{name: block[name] for name in ("specimen", "model", "standing", "v_calc_kn")},
            "relative": block["v_calc_kn"] / reference.where(reference > 0),
            "flags": block["flags"],
            "reference_kn": reference,
            "steel_kn": block.get("part_steel_kn", np.nan),
        }
        blocks.append(pd.DataFrame(columns))
    return pd.concat(blocks, ignore_index=True)


def _summary(sweeps: pd.DataFrame, models: Sequence[Model]) -> pd.DataFrame:
    records = []
    for model in models:
        model_rows = sweeps[sweeps["model"] == model.name]
        reference = model_rows["reference_kn"]
        record = {"model": model.name, "standing": model.standing}
        # Sweeps around different members have no common reference capacity.
        has_one_reference = np.allclose(reference, reference.iloc[0])
        spreads = {
            f"{factor}_spread": capacities.max() / capacities.min() if (capacities > 0).all() else np.nan
            for factor, capacities in model_rows.groupby("factor", sort=False)["v_calc_kn"]
        }
        records.append({**record, "reference_kn": reference.iloc[0] if has_one_reference else np.nan, **spreads})
    return pd.DataFrame(records)


def _stirrup_terms(sweeps: pd.DataFrame, rows: pd.DataFrame, kind: str) -> pd.DataFrame:
    """The stirrups' part of each capacity along the sweep of ρw, in kN, and Muguruma and Watanabe's term."""
    cases = rows[rows["factor"] == STIRRUP_FACTOR]
    if kind not in registry.get("suzuki").needs or cases.empty:
        return pd.DataFrame({"model": [], "factor_value": [], "v_stirrups_kn": []})
    swept = sweeps[(sweeps["factor"] == STIRRUP_FACTOR) & sweeps["steel_kn"].notna()]
    term_only = pd.DataFrame(
        {
            "model": "muguruma-watanabe",
            "factor_value": pd.to_numeric(cases["factor_value"]).astype(float),
            "steel_kn": muguruma_watanabe_stirrups(as_specimens(cases, kind)) / 1000,
        }
    )
    terms = pd.concat([swept[term_only.columns], term_only], ignore_index=True)
    return terms.rename(columns={"steel_kn": "v_stirrups_kn"})


def _findings(sweeps: pd.DataFrame, summary: pd.DataFrame) -> list[Statement]:
    """The range of the reference capacities, and for each factor the model that is most sensitive to it."""
    findings, by_model = [], summary.set_index("model")
    if len(reference := by_model["reference_kn"].dropna()) > 1:
        findings.append(
            Statement(
                "reference-capacities",
                least=reference.min(),
                model=reference.idxmin(),
                greatest=reference.max(),
                other=reference.idxmax(),
            )
        )
    for factor, values in sweeps.groupby("factor", sort=False)["factor_value"]:
        if len(spread := by_model[f"{factor}_spread"].dropna()) and values.nunique() > 1:
            facts = {"factor": factor, "first": values.min(), "last": values.max(), "spread": spread.max()}
            findings.append(
                Statement(
                    "sweep",
                    model=spread.idxmax(),
                    unmoved=int(np.isclose(spread, 1).sum()),
                    count=len(spread),
                    **facts,
                )
                if not np.isclose(spread.max(), 1)
                else Statement("sweep-flat", **facts)
            )
    return findings


def _warnings(sweeps: pd.DataFrame, models: Sequence[Model]) -> list[Statement]:
    warnings = []
    if unconfirmed := [model.name for model in models if model.standing == "unconfirmed"]:
        warnings.append(Statement("unconfirmed-models", models=", ".join(unconfirmed)))
    if len(gaps := sweeps.loc[sweeps["relative"].isna(), "model"].unique()):
        warnings.append(Statement("sweep-gaps", models=", ".join(gaps)))
    if flagged := int((sweeps["v_calc_kn"].notna() & (sweeps["flags"] != "")).sum()):
        warnings.append(Statement("sweep-flags", count=flagged, total=len(sweeps)))
    return warnings
