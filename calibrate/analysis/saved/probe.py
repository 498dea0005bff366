"""Whether a Python function is still the one that was calibrated. A record keeps only its name, and this sample."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from calibrate.analysis.formulas.called_models import all_called
from calibrate.analysis.formulas.tested_range import columns_read
from calibrate.analysis.result import to_number
from calibrate.analysis.saved.record import calibration_of
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.kinds.core.registry import COLUMNS
from calibrate.kinds.core.specimens import Specimens
from calibrate.models.core.model import Model
from calibrate.models.core.names import BUILT_IN

_POINTS = 256
_REACH = 5  # how many times smaller and larger than any test a made-up input may be


def probe(model: Model, s: Specimens, values: Mapping[str, float]) -> dict[str, Any]:
    """Sample inputs and a function's capacities for them, which are saved so that `is_unchanged` can check it later.

    The inputs are some of the tests, and seeded points far beyond them, where a cap that is added later would act.
    """
    read = columns_read(model, s)
    numbers = {name: column for name, column in read.items() if column.dtype.kind == "f" and np.isfinite(column).any()}
    columns = (*numbers.values(), model.capacity(s, values))
    extremes = [pick(column) for column in columns for pick in (np.nanargmin, np.nanargmax)]
    rows = np.unique([*np.linspace(0, s.count - 1, _POINTS).astype(int), *extremes])
    inputs = {name: column[rows] for name, column in numbers.items()} or {"fc_mpa": s.fc[rows]}
    random = np.random.default_rng(0)
    wide = {name: np.append(column, _values_beyond_tests(name, column, random)) for name, column in inputs.items()}
    with suppress(InputError):  # the function may refuse inputs that are so unlike its tests
        model.capacity(Specimens(wide, s.kind), values)
        inputs = wide
    return {
        "kind": s.kind.name,
        "columns": sorted(read),
        **({"symbols": list(symbols)} if isinstance(symbols := model.origin.get("symbols"), dict) and symbols else {}),
        "inputs": {name: [to_number(value) for value in column] for name, column in inputs.items()},
        "capacities": [to_number(value) for value in model.capacity(Specimens(inputs, s.kind), values)],
    }


def is_unchanged(model: Model, sample: Mapping[str, Any]) -> bool:
    """Whether the model reads the same columns and gives the same capacities as in `sample`, made by `probe`."""
    s = Specimens({name: np.array(column, float) for name, column in sample["inputs"].items()}, sample["kind"])
    if "columns" in sample and sorted(columns_read(model, s)) != sample["columns"]:
        return False
    return np.allclose(model.capacity(s), np.array(sample["capacities"], float), rtol=1e-9, equal_nan=True)


def state_of_called(model: Model, s: Specimens) -> dict[str, Any]:
    """What decides the capacity of each model that a formula calls, however indirectly, by that model's name."""
    return {
        name: _state(called) | ({"probe": probe(called, s, called.published)} if _is_function(called) else {})
        for name, called in all_called(model).items()
    }


def changed_called(model: Model, saved: Mapping[str, Any]) -> list[str]:
    """The called models that are no longer as `state_of_called` found them."""

    def is_same(called: Model, then: Any) -> bool:
        is_alike = isinstance(then, dict) and all(then.get(key) == value for key, value in _state(called).items())
        return is_alike and ("probe" not in then or is_unchanged(called, then["probe"]))

    return [name for name, called in all_called(model).items() if not is_same(called, saved.get(name))]


def _state(model: Model) -> dict[str, Any]:
    record = calibration_of(model)
    formula: Any = record.formula if record else model.origin.get("formula")
    return {
        "model": record.model if record else model.name.removeprefix(BUILT_IN),
        "expression": formula["expression"] if formula else "",
        "constants": {name: to_number(value) for name, value in model.published.items()},
        "revision": len(model.corrections),
    }


def _is_function(model: Model) -> bool:
    return model.standing == "user" and "formula" not in model.origin


def _values_beyond_tests(name: str, tested: Array, random: np.random.Generator) -> Array:
    """Log-uniform values about the tested range and beyond it. A quarter are zero or negative if the input can be."""
    sizes = np.abs(tested[np.isfinite(tested) & (tested != 0)])
    if not len(sizes):
        sizes = np.array([0.001, 0.01] if name in COLUMNS and COLUMNS[name].quantity == "ratio" else [10, 1000])
    values = np.exp(random.uniform(np.log(sizes.min() / _REACH), np.log(sizes.max() * _REACH), _POINTS))
    if name == "axial_kn" or np.nanmin(tested) < 0:
        return np.where(random.random(_POINTS) < 0.25, -values, values)
    return np.where(random.random(_POINTS) < 0.25, 0, values) if np.nanmin(tested) == 0 else values
