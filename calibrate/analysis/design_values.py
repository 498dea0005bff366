"""Characteristic and design values, and the partial factor between them, by EN 1990 Annex D."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from calibrate.analysis.code_factors import code_factor_warnings
from calibrate.analysis.exclusions import add_scores_with_excluded
from calibrate.analysis.formulas.predictions import refuse_predictions
from calibrate.analysis.hardly_varies import check_scatter
from calibrate.analysis.resolve import ModelLike, models_for, open_for, overrides
from calibrate.analysis.result import Result
from calibrate.analysis.selection import Data, as_specimens, check_column, including_excluded
from calibrate.analysis.validate import validate
from calibrate.errors import InputError
from calibrate.kinds.core.registry import get_kind
from calibrate.kinds.core.specimens import Specimens
from calibrate.messages import say
from calibrate.models.core.model import Model
from calibrate.statements import Statement, join_statements
from calibrate.stats.reliability.annex_d import FEWEST_TESTS, fractile_factor, model_error, resistance_factor
from calibrate.store.store import Store, in_store

_USUALLY_SCATTERING = ("fc_mpa", "fyw_mpa", "effective_depth_mm", "diameter_mm")


@dataclass(frozen=True, kw_only=True, eq=False)
class DesignValues(Result):
    """What `design_values` gives: characteristic and design factors by EN 1990 Annex D."""

    factors: pd.DataFrame
    """`characteristic` and `design` multiply the model's capacity at the mean values of its inputs."""

    main_columns = "model n b v_delta v_rt characteristic design partial_factor"


@in_store
def design_values(
    model: ModelLike,
    data: Data,
    *,
    input_covs: Mapping[str, float] | None = None,
    constants: Mapping[str, float] | None = None,
    where: str | None = None,
    modes: Sequence[str] | None = None,
    with_excluded: bool = False,
    store: Store | None = None,
) -> DesignValues:
    """The factors that turn a model into a characteristic and a design equation, by EN 1990 Annex D.

    Args:
        model: A model's name, a saved calibration's name, a .toml formula, a function made by `formula`, or a fit.
        data: A dataset's name, a file's path, or a DataFrame in the project's columns.
        input_covs: The CoV, as a fraction, that each named column has in practice.
        constants: Values by name, in place of the published constants.
        where: A SQL condition on the rows, such as "fc_mpa < 60".
        modes: The failure modes that count as tests, or "all". By default, shear and unknown.
        with_excluded: Include the excluded tests.
        store: Another store than the one that SHEARCAL_DB names.

    Returns:
        The `factors`: characteristic, design, and the partial factor between them.

    Examples:
        >>> factors = calibrate.design_values("psr-jsce", "psr-slabs", input_covs={"fc_mpa": 0.15}).factors
    """
    dataset = including_excluded(open_for(data, model), with_excluded)
    (chosen,) = models_for(dataset, [model])
    if input_covs:
        refuse_predictions(chosen)
    validation = validate(dataset, chosen, constants=constants, where=where, modes=modes, common=True)
    kind = get_kind(dataset.kind)
    test, calc = validation.ratios[kind.test_column].to_numpy(), validation.ratios[kind.calc_column].to_numpy()
    if len(test) < FEWEST_TESTS:
        raise InputError(say("Too few tests for design values: {count}, and 4 are needed.", count=len(test)))
    check_scatter(test / calc)

    b, v_delta = model_error(test, calc)
    log_errors = np.log(test / (b * calc))
    for column, cov in (input_covs or {}).items():
        check_column(validation.tests.drop(columns=kind.test_column), column, numeric=True)
        if not 0 <= cov < 1:
            raise InputError(say("The CoV of {column} is a fraction below 1, such as 0.15.", column=column))
    values = overrides([chosen], constants)[chosen.name]
    v_rt = _input_scatter(chosen, as_specimens(validation.tests, dataset.kind), values, input_covs or {})

    row: dict[str, Any] = {"model": chosen.name, "n": len(test), "b": b, "v_delta": v_delta, "v_rt": v_rt}
    for level, symbol in (("characteristic", "k_n"), ("design", "k_dn")):
        row[symbol] = fractile_factor(level, len(test))
        row[level] = resistance_factor(level, len(test), b, v_delta, v_rt)
        row[f"below_{level}"] = int((test < row[level] * calc).sum())
    row |= {"partial_factor": row["characteristic"] / row["design"], "standing": "unconfirmed"}
    row["model_label"] = validation.summary.at[0, "model_label"]

    warnings = [Statement("annex-d-unconfirmed"), *code_factor_warnings(chosen)]
    if not v_rt:
        warnings.append(Statement("no-input-scatter"))
    # The least-squares slope b is set by the largest members, so errors not centred on it depend on size.
    if abs(log_errors.mean()) > 0.05:
        size_effect = Statement("error-depends-on-size", b=b, typical=b * np.exp(log_errors.mean()))
        side = [Statement("largest-less-safe")] if log_errors.mean() > 0 else []
        warnings.append(join_statements([size_effect, *side]))
    finding = join_statements(Statement(code, **row) for code in ("design-values", "design-values-equation"))
    result = DesignValues(
        factors=pd.DataFrame([row]),
        findings=(finding,),
        notes=validation.notes,
        warnings=(*warnings, *validation.warnings),
        minor_warnings=validation.minor_warnings,
    )
    options: dict[str, Any] = {"input_covs": input_covs, "constants": constants, "where": where, "modes": modes}
    return add_scores_with_excluded(
        result,
        validation.excluded,
        lambda: design_values(chosen, including_excluded(dataset), **options),
        lambda other: str(other.finding("design-values")).rstrip(".。"),
        {"factors": (["model"], ["characteristic", "design", "partial_factor"])},
    )


def scattering_inputs(model: Model, kind: str, tests: pd.DataFrame) -> list[str]:
    """The columns for which a CoV in practice is usually given. In a custom table, these are all that a model reads."""
    usual = model.needs[kind] if get_kind(kind).is_free_form else _USUALLY_SCATTERING
    return [name for name in usual if name in tests]


def _input_scatter(model: Model, s: Specimens, constants: Mapping[str, float], covs: Mapping[str, float]) -> float:
    """Vrt = √Σ(CoV of x · ∂ln V/∂ln x)² by central differences, as a root mean square over the tests."""
    variance, step = 0.0, 1e-4
    for column, cov in covs.items():
        up, down = (
            model.capacity(s.changed(**{column: s.number(column) * np.exp(side * step)}), constants) for side in (1, -1)
        )
        variance += np.nanmean((cov * np.log(up / down) / (2 * step)) ** 2)
    return float(np.sqrt(variance))
