"""The table `found_on` of a formula's file: the tests on which `discover` found it, so that it knows them again."""

import math
from collections.abc import Iterable
from typing import Any

import pandas as pd


def found_on(data: str, fingerprints: Iterable[str], main_values: pd.DataFrame) -> dict[str, Any]:
    """The table to save. Each list is one text, since a file with a line for each number could not be read over."""
    columns = {name: " ".join(f"{value:.10g}" for value in values) for name, values in main_values.items()}
    return {"data": data, "fingerprints": " ".join(sorted(set(fingerprints))), "tests": columns}


def tests_found_on(table: Any) -> tuple[list[str], tuple[pd.DataFrame, ...]]:
    """The fingerprints and the main values in a saved table. Raises KeyError, TypeError or ValueError if damaged."""
    if not table:
        return [], ()
    columns = {name: [float(word) for word in str.split(text)] for name, text in dict(table["tests"]).items()}
    return str.split(table["fingerprints"]), (pd.DataFrame(columns).replace([math.inf, -math.inf], math.nan),)
