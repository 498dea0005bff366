"""The papers' printed values and claims beside computed ones, their own inconsistencies included."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibrate.analysis.predict import predict, predict_with_notes
from calibrate.analysis.result import Result
from calibrate.analysis.selection import as_specimens
from calibrate.analysis.validate import validate
from calibrate.errors import InputError, suggestion
from calibrate.files import shipped_path
from calibrate.kinds.psr import Psr
from calibrate.messages import say
from calibrate.models.core import registry
from calibrate.papers.flexure import flexure
from calibrate.papers.suzuki_claims import claims
from calibrate.specimens.dataset import Dataset
from calibrate.statements import Statement
from calibrate.store.store import NotDownloadedError, Store, in_store

PAPERS = ("psr", "circular", "suzuki")
CAPACITY_TOLERANCE = 0.005

Row = tuple[str, float, float, str, str]
"""The quantity, its printed value, its computed value, the verdict and a note."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Reproduction(Result):
    """What `reproduce` gives: the papers' printed figures beside ours."""

    values: pd.DataFrame | None = None
    capacities: pd.DataFrame | None = None
    """Table 3 of the PSR paper."""
    claims: pd.DataFrame | None = None
    """The claims of Suzuki's paper."""


@in_store
def reproduce(paper: str | None = None, store: Store | None = None) -> Reproduction:
    """Compare the papers' printed values and claims with computed ones. The hoop manual prints no results.

    Args:
        paper: "psr", "circular" or "suzuki". By default, all three.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The printed `values` and `claims`, each beside the computed one.

    Examples:
        >>> values = calibrate.reproduce("psr").tables["values"]
    """
    if paper is not None and paper not in PAPERS:
        raise InputError(
            say("There is no paper '{name}' to reproduce. {hint}", name=paper, hint=suggestion(paper, PAPERS))
        )
    store = store or Store()
    values, findings, notes, capacities, claimed = [], [], [], None, None
    if paper in (None, "psr"):
        slabs = store.load_source("psr-slabs")
        printed = pd.read_csv(shipped_path("data", "psr_printed.csv"), index_col="specimen").loc[
            slabs.table["specimen"]
        ]
        capacities = _capacities(slabs, printed)
        notes.append(
            say(
                "psr: γp is the share of its yield force that a post-installed bar develops, and k the share of the "
                "slab's depth that the bars reach."
            )
        )
        values += [("psr", *row) for row in _psr_rows(slabs, printed)]
        findings.append(
            Statement(
                "psr-reproduced",
                matched=int((capacities["difference"].abs() <= CAPACITY_TOLERANCE).sum()),
                total=len(capacities),
                gap=100 * capacities["difference"].abs().max(),
            )
        )
    if paper in (None, "circular"):
        values += [("circular", *row) for row in _circular_rows(store)]
        try:
            values += [("circular", *row) for row in _independent_rows(store.load_source("circular-columns"))]
        except NotDownloadedError as error:
            notes.append(str(error))
        notes.append(
            say(
                "circular: the paper on a direct method for circular columns, which cuts the column along a failure "
                "plane with cohesion and friction. νc is the effective share of the concrete's strength."
            )
        )
        findings.append(Statement("circular-not-reproducible"))
    if paper in (None, "suzuki"):
        claimed = claims()
        notes.append(
            say(
                "In Suzuki's claims, ×2 means twice the capacity of one reference member. His design sizes main bars "
                "and stirrups together, and is set beside the conventional one, so a negative saving means more steel. "
                "The crack angle of least steel is the one at which that design needs least steel in all."
            )
        )
        holds = int((claimed["verdict"] == "holds").sum())
        findings.append(Statement("suzuki-claims", count=holds, total=len(claimed)))
    table = (
        pd.DataFrame(values, columns=["paper", "quantity", "printed", "computed", "verdict", "note"])
        if values
        else None
    )
    return Reproduction(
        values=table, capacities=capacities, claims=claimed, findings=tuple(findings), notes=tuple(notes)
    )


def _row(quantity: str, printed: float, computed: float, decimals: int, note: str = "") -> Row:
    """A row with its verdict: the computed value agrees if, rounded to `decimals`, it is the printed one."""
    return quantity, printed, computed, "agrees" if round(computed, decimals) == printed else "differs", note


def _capacities(slabs: Dataset, printed: pd.DataFrame) -> pd.DataFrame:
    """Each slab's capacity by each formula beside that in the paper's Table 3, with their relative difference."""
    table = predict(slabs, Psr.compared_models)[["specimen", "model", "v_calc_kn"]]
    table.insert(2, "printed_kn", printed[list(Psr.compared_models)].to_numpy(float).ravel())
    return table.assign(difference=table["v_calc_kn"] / table["printed_kn"] - 1)


def _psr_rows(slabs: Dataset, printed: pd.DataFrame) -> list[Row]:
    """The statistics and sample values that the paper on post-installed bars (PSR) prints, beside computed ones."""
    validation = validate(slabs, Psr.compared_models)
    stats = validation.summary.set_index("model")
    printed_ratios = {
        name: slabs.table["v_test_kn"].to_numpy() / printed[name].to_numpy() for name in Psr.compared_models
    }
    rows = []
    for name, mean, cov in (("psr-arakawa-2", 1.26, 9.1), ("psr-aij-allowable", 1.60, 9.5)):
        table_note = say(
            "The paper's own table gives {mean:.2f} and {cov:.1f} %.",
            mean=printed_ratios[name].mean(),
            cov=100 * printed_ratios[name].std(ddof=1) / printed_ratios[name].mean(),
        )
        rows.append(_row(say("{model}: mean test/calc", model=name), mean, stats.at[name, "mean"], 2, table_note))
        rows.append(_row(say("{model}: CoV (%)", model=name), cov, 100 * stats.at[name, "cov"], 1, table_note))
    ratio = stats.at["psr-aij-allowable", "mean"] / stats.at["psr-arakawa-2", "mean"]
    rows.append(_row(say("Ratio of those two means"), 1.27, ratio, 2, say("The paper divides 1.60 by 1.26.")))
    unsafe = validation.ratios.query("model == 'psr-jsce' and ratio < 1")
    listed = ", ".join(f"{row.specimen}: {row.ratio:.3f}" for row in unsafe.itertuples())
    rows.append(_row(say("psr-jsce: slabs below 1"), 1, len(unsafe), 0, listed))

    s = as_specimens(slabs.table, "psr")
    terms = registry.get("psr-arakawa-2").evaluate(s).terms
    for quantity, column, term in (("γp", "gamma_p", "γp1"), ("k", "section_ratio", "k")):
        computed = np.asarray(terms[term])
        worst = int(np.abs(computed - printed[column]).argmax())
        title = say(
            "{quantity} of {name}, the farthest from its printed value", quantity=quantity, name=printed.index[worst]
        )
        rows.append(_row(title, printed[column].iloc[worst], computed[worst], 2, say("The covers are inferred.")))
    capped = registry.get("psr-jsce").evaluate(s, {"concrete_cap_mpa": 0.72, "yield_cap_mpa": 400}).total / 1000
    for name in ("No.10", "No.1-3"):
        title, note = (
            say("psr-jsce of {name} with the text's caps (kN)", name=name),
            say("Table 3 omits the caps of the text."),
        )
        rows.append(_row(title, printed.at[name, "psr-jsce"], capped[printed.index.get_loc(name)], 0, note))
    return rows


def _circular_rows(store: Store) -> list[Row]:
    """Checks of the circular paper against itself, which need none of its tests."""
    strength_ratio, constants = 10, registry.get("circular-direct").published
    cases = store.load_source("circular-cases").table
    as_printed, derived = predict_with_notes(
        cases[cases["is_reference"]].head(1), ["circular-direct", "circular-direct-derived"]
    ).predictions["v_calc_kn"]
    return [
        _row(
            say("Cohesion over fc, from a tensile strength of fc/10"),
            constants["cohesion"],
            1 / (2 * strength_ratio**0.5),
            3,
        ),
        _row(
            say("Coefficient of friction, from the same"),
            constants["friction"],
            (strength_ratio - 1) / (2 * strength_ratio**0.5),
            3,
        ),
        _row(say("Number of specimens"), 109, 45 + 72, 0, say("The paper counts 45 flexural and 72 shear failures.")),
        (
            say("The printed formula over the derived one, for a typical column"),
            np.nan,
            as_printed / derived,
            "agrees" if np.isclose(as_printed, derived) else "differs",
            say("Eq. 8 puts νc on the axial term too; its derivation does not."),
        ),
    ]


def _independent_rows(columns: Dataset) -> list[Row]:
    """The paper's statistics beside those of an open database. The tests differ, so they need not agree."""
    shear, hooped = (
        validate(columns, "circular-direct", where=where).summary.iloc[0] for where in (None, "hoop_diameter_mm > 0")
    )
    bending = flexure(columns, where="not mode_inferred").statistics.set_index("failure_mode")
    figures = (
        (say("Shear failures: mean test/calc"), 1.00, shear, "mean"),
        (say("Shear failures: SD"), 0.182, shear, "sd"),
        (say("Shear failures with hoops: mean test/calc"), 0.99, hooped, "mean"),
        (say("Shear failures with hoops: SD"), 0.143, hooped, "sd"),
        (say("Flexural failures: mean test over flexural capacity"), 1.04, bending.loc["flexure"], "mean"),
        (say("Flexural failures: SD"), 0.097, bending.loc["flexure"], "sd"),
        (say("Shear failures: mean test over flexural capacity"), 0.71, bending.loc["shear"], "mean"),
    )
    return [
        (quantity, printed, stats[key], "other tests", say("Computed on {n} of circular-columns.", n=int(stats["n"])))
        for quantity, printed, stats, key in figures
    ]
