"""Capacities of every row by one or more models."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from calibrate.analysis.resolve import ModelLike, models_for, overrides
from calibrate.analysis.selection import Data, as_specimens, filtered, open_data
from calibrate.messages import translate
from calibrate.models.equations import with_numbers
from calibrate.models.inputs import Array
from calibrate.models.model import Model


def predict(
    data: Data,
    models: ModelLike | Sequence[ModelLike] | None = None,
    *,
    constants: Mapping[str, float] | None = None,
    where: str | None = None,
    working: bool = False,
) -> pd.DataFrame:
    """One row for each specimen and model, in the order of the input. Forces are in kN.

    `v_calc_kn` is missing only where `flags` says why. The columns `part_…_kn` sum to it.
    `working` adds a column with each formula written out with the numbers put in.
    """
    dataset = open_data(data)
    chosen = models_for(dataset, models)
    rows, shares = filtered(dataset, where), overrides(chosen, constants)
    table = pd.concat(predictions(rows, dataset.kind, chosen, shares))
    if working:
        singly = [as_specimens(rows.iloc[[position]], dataset.kind) for position in range(len(rows))]
        table["working"] = ["\n".join(with_numbers(model, s, shares[model.name])) for model in chosen for s in singly]
    return table.sort_index(kind="stable").reset_index(drop=True)


def predictions(
    rows: pd.DataFrame, kind: str, models: Sequence[Model], constants: Mapping[str, Mapping[str, float]]
) -> Iterator[pd.DataFrame]:
    """Each model's table in turn, under the index of `rows`."""
    specimens = as_specimens(rows, kind)
    for model in models:
        answer = model.evaluate(specimens, constants.get(model.name))
        block = rows[[name for name in ("specimen", "series") if name in rows]].assign(
            model=model.name, standing=model.standing, v_calc_kn=answer.total / 1000
        )
        if "v_test_kn" in rows:
            block["v_test_kn"] = rows["v_test_kn"]
            block["ratio"] = rows["v_test_kn"] / block["v_calc_kn"].where(block["v_calc_kn"] > 0)
        block["governs"] = labels(answer.governs, len(rows))
        block["flags"] = labels({**answer.no_value, **answer.flags}, len(rows))
        parts = {f"part_{name.replace(' ', '_')}_kn": part / 1000 for name, part in answer.parts.items()}
        yield block.assign(**parts)


def labels(masks: Mapping[str, Array], count: int) -> Array:
    """For each row, the labels that hold there, joined. Each combination is spelt out once."""
    held = {translate(label): np.broadcast_to(mask, count) for label, mask in masks.items() if np.any(mask)}
    codes = np.zeros(count, np.int64)
    for mask in held.values():
        codes = pd.factorize(2 * codes + mask)[0]
    _, examples = np.unique(codes, return_index=True)
    texts = ["; ".join(label for label, mask in held.items() if mask[row]) for row in examples]
    return np.array(texts, dtype=object)[codes]
