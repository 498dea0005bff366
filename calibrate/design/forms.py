"""What a form for one member needs: examples to start from, and the words that each text column takes."""

from collections.abc import Iterable

import pandas as pd

from calibrate.design.hoops.demands import BASES, HINGES, ROUTES
from calibrate.design.suzuki.verdicts import AXES
from calibrate.files import shipped_path
from calibrate.kinds.core.design_columns import MEMBERS
from calibrate.kinds.core.registry import COLUMNS
from calibrate.messages import say
from calibrate.models.hoops.bars import PRODUCTS, SUPERHOOP785

METHODS = ("hoops", "suzuki")
CHOICES = {
    "product": list(PRODUCTS),
    "member": list(dict.fromkeys(MEMBERS.values())),
    "route": list(dict.fromkeys(ROUTES.values())),
    "method": list(SUPERHOOP785.methods),
    "hinges": list(dict.fromkeys(HINGES.values())),
    "safety_demand": list(BASES),
    "moment_axis": list(dict.fromkeys(AXES.values())),
}


def groups(columns: Iterable[str]) -> dict[str, list[str]]:
    """The columns under the headings of a form."""
    titles = member, section, steel, forces = say("Member"), say("Dimensions"), say("Materials and bars"), say("Forces")
    grouped: dict[str, list[str]] = {title: [] for title in titles}
    for name in columns:
        if name in ("specimen", "product", "member", "route", "method"):
            grouped[member].append(name)
        elif name.endswith(("_kn", "_knm", "_factor", "_rotation")) or name in CHOICES:
            grouped[forces].append(name)
        elif name.endswith("_mm") and not name.startswith(("hoop_", "bar_", "stirrup_")):
            grouped[section].append(name)
        else:
            grouped[steel].append(name)
    return {title: names for title, names in grouped.items() if names}


def examples(command: str) -> pd.DataFrame:
    """The shipped example of `hoops` or `suzuki`."""
    text_columns = {name: str for name, column in COLUMNS.items() if not column.numeric}
    return pd.read_csv(shipped_path("data", "examples", f"{command}.csv"), dtype=text_columns)
