"""What a form for one member needs: examples to start from, and the words that each text column takes."""

import pandas as pd

from calibrate.design.hoops.demands import BASES, HINGES, ROUTES
from calibrate.design.suzuki.verdicts import AXES
from calibrate.files import shipped
from calibrate.kinds.core.design_columns import MEMBERS
from calibrate.kinds.core.registry import COLUMNS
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


def examples(command: str) -> pd.DataFrame:
    """The shipped example of `hoops` or `suzuki`."""
    text_columns = {name: str for name, column in COLUMNS.items() if not column.numeric}
    return pd.read_csv(shipped("data", "examples", f"{command}.csv"), dtype=text_columns)
