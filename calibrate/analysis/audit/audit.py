"""`audit`: every check on one table, and the suspects in order."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from calibrate.analysis.audit.beyond_flexure import beyond_flexure
from calibrate.analysis.audit.contradictions import contradictions
from calibrate.analysis.audit.outliers import outliers
from calibrate.analysis.audit.repeated import repeated_elsewhere, repeated_here
from calibrate.analysis.audit.slips import lone_series, lone_values
from calibrate.analysis.audit.suspects import CheckOutcome, Suspect
from calibrate.analysis.resolve import ModelLike, models_for, open_for, usual_models
from calibrate.analysis.result import Result
from calibrate.analysis.selection import Data, drop_excluded, filter_warnings, filtered, including_excluded, parse_modes
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say
from calibrate.statements import Statement
from calibrate.store.store import Store, in_store


@dataclass(frozen=True, kw_only=True, eq=False)
class Audit(Result):
    """What `audit` gives: the rows that may be wrong, with the evidence."""

    suspects: pd.DataFrame
    """The likeliest first, by `score`: one record for each doubt, so that a row may have several."""

    per_specimen = ("suspects",)


@in_store
def audit(
    data: Data,
    models: ModelLike | Sequence[ModelLike] | None = None,
    *,
    where: str | None = None,
    modes: Sequence[str] | None = None,
    with_excluded: bool = False,
    store: Store | None = None,
) -> Audit:
    """Name the tests that may be wrong, the most suspect first. Nothing is changed.

    Args:
        data: A dataset's name, a file's path, or a DataFrame in the project's columns.
        models: The formulas to judge the tests by. By default, the best of the usual ones for the data.
        where: A SQL condition on the rows, such as "fc_mpa < 60".
        modes: The failure modes that are set against shear formulas, or "all". By default, shear and unknown.
        with_excluded: Also look at the excluded tests.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The `suspects`, each with the check that named it.

    Examples:
        >>> suspects = calibrate.audit("slender-beams").suspects
    """
    dataset = including_excluded(open_for(data, models, needs_tests=False), with_excluded)
    chosen = models_for(dataset, models) if models else usual_models(dataset)
    kind, (rows, excluded) = get_kind(dataset.kind), drop_excluded(dataset, filtered(dataset, where))
    tests = rows[rows[kind.test_column].notna()] if kind.test_column in rows else rows[:0]
    stray_series = list(lone_series(rows, kind))
    checks = [CheckOutcome([*contradictions(rows, kind), *lone_values(rows, kind), *stray_series])]
    if len(tests):
        shear_failures = tests[tests["failure_mode"].isin(parse_modes(modes) or dataset.default_modes)]
        repeats = [*repeated_here(tests, kind.name), *repeated_elsewhere(tests, dataset, Store())]
        # A series in other units would distort the regression, which would then hide that series and other suspects.
        without_strays = shear_failures.drop(index=[suspect.row for suspect in stray_series], errors="ignore")
        checks += [outliers(without_strays, kind, chosen), beyond_flexure(tests, kind), CheckOutcome(repeats)]
        notes = [
            say("{count} of the {total} tests count as shear failures.", count=len(shear_failures), total=len(tests))
        ]
    else:
        notes = [say("These rows have no test values, so only their inputs were checked.")]
    notes += [say("Excluded rows that are left out: {count}.", count=excluded)] if excluded else []
    suspects = _suspects_table([suspect for check in checks for suspect in check.suspects], rows)
    facts = {"count": suspects.index.nunique(), "total": len(rows), "name": dataset.name}
    return Audit(
        suspects=suspects,
        findings=(Statement("audit-named" if len(suspects) else "audit-clean", **facts),),
        notes=(*notes, *(note for check in checks for note in check.notes)),
        warnings=(
            *(warning for check in checks for warning in check.warnings),
            *dataset.warnings,
            *filter_warnings(dataset, where),
        ),
    )


def _suspects_table(suspects: list[Suspect], rows: pd.DataFrame) -> pd.DataFrame:
    """The suspects with their specimen and series, under the index of `rows`, the highest score first."""
    table = pd.DataFrame(suspects, columns=list(Suspect._fields)).astype({"row": int, "score": float})
    table = table.sort_values(["score", "row"], ascending=[False, True]).drop_duplicates(["row", "check", "detail"])
    table = table.set_index("row").rename_axis(None)
    names = rows.reindex(columns=["specimen", "series"]).loc[table.index]
    return table.assign(specimen=names["specimen"].to_numpy(), series=names["series"].to_numpy())[
        ["specimen", "series", "check", "detail", "score"]
    ]
