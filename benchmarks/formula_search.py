"""Score every form that was tried for the project's own formulas. Needs the public databases.

python -m benchmarks.formula_search [DATASET]...
"""

import re
import sys
import tomllib
from pathlib import Path
from typing import Any

import pandas as pd

import calibrate
from calibrate.analysis.formulas.formula import from_record
from calibrate.models.core.model import Model
from calibrate.papers.proposals import set_aside


def candidates(search: dict[str, Any]) -> list[tuple[str, Model | str, list[str]]]:
    """Each form's description, its model and the constants to free."""
    symbols, found = search["symbols"], []
    for form, constants in search["forms"]:
        expression = re.sub(r"[A-Za-z]+", lambda word: f"({symbols[word[0]]})" if word[0] in symbols else word[0], form)
        found.append((form, from_record({"expression": expression, "constants": constants}), list(constants)))
    return [*found, *((f"Arakawa: {free}", "arakawa-mean@rectangle", free) for free in search.get("refits", ()))]


def main() -> None:
    searches = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    for name in sys.argv[1:] or searches:
        tests: pd.DataFrame = calibrate.load(name)
        if name == "walls":
            tests = tests[tests["failure_mode"] == "shear"]
            tests = tests.assign(shear_span_mm=tests["shear_span_mm"].fillna(tests["wall_height_mm"]))
        if name != "circular-columns":
            tests = tests[~set_aside(tests)]
        print(f"{name}: form, CoV in-sample, CoV held out")
        for number, (form, model, free) in enumerate(candidates(searches[name]), start=1):
            _, fitted, held_out = calibrate.fit(model, tests, free).statistics["cov"]
            print(f"{number:3} {fitted:6.1%} {held_out:6.1%}  {form}")


if __name__ == "__main__":
    main()
