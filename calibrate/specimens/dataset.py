"""A checked table of specimens, with what is known about it."""

from dataclasses import dataclass

import pandas as pd

SHEAR_MODES = ("shear", "unknown")


@dataclass(frozen=True)
class Dataset:
    """Specimens that have passed the schema, so that nothing downstream checks them again."""

    name: str
    kind: str
    table: pd.DataFrame
    """In stored units, indexed from 0 in the order of the source."""
    credit: str = ""
    default_modes: tuple[str, ...] = SHEAR_MODES
    """The failure modes that count as shear tests unless the user chooses others."""
    warnings: tuple[str, ...] = ()
