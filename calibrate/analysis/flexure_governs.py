"""The warning that a member reaches its flexural strength before its predicted shear capacity."""

import numpy as np
import pandas as pd

from calibrate.analysis.selection import as_specimens
from calibrate.kinds.core.kind import Kind
from calibrate.models.mechanics.yielding import flexural_load
from calibrate.quoting import short_list
from calibrate.statements import Statement


def flexure_warnings(rows: pd.DataFrame, kind: Kind, blocks: list[pd.DataFrame]) -> list[Statement]:
    """One warning for all members whose shear at flexural failure is below a capacity in `blocks`, a table per model.

    A member that was seen to fail in shear is left out, since its test has settled the question.
    """
    if kind.is_free_form or "fy_mpa" not in rows:
        return []
    observed = rows.reindex(columns=["failure_mode", kind.test_column])
    failed_in_shear = observed["failure_mode"].isin(["shear"]) & observed[kind.test_column].notna()
    may_yield = (rows["fy_mpa"].notna() & ~failed_in_shear).to_numpy()
    if not may_yield.any():
        return []
    flexural_loads_kn = flexural_load(as_specimens(rows[may_yield], kind)) / 1000
    capacities = np.array([block[kind.calc_column].to_numpy()[may_yield] for block in blocks])
    models_above = (capacities > flexural_loads_kn).sum(axis=0)
    (governed,) = np.nonzero(models_above)
    if not len(governed):
        return []
    names, first = rows["specimen"].to_numpy()[may_yield], governed[0]
    if len(governed) > 1:
        return [Statement("flexure-governs-several", count=len(governed), specimens=short_list(names[governed]))]
    counts = {"count": int(models_above[first]), "total": int(np.isfinite(capacities[:, first]).sum())}
    return [Statement("flexure-governs", specimen=names[first], load=flexural_loads_kn[first], **counts)]
