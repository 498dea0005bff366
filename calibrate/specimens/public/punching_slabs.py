"""`punching-slabs`: the tests in Siburg's thesis, in the project's units."""

import re
from pathlib import Path

import pandas as pd

from calibrate.specimens.public.column_files import add_note

# Each of the source's columns with ours, and the factor between their units.
_COLUMNS = {
    "V_test": ("v_test_kn", 1000),
    "c1": ("column_mm", 1),
    "c2": ("column2_mm", 1),
    "Lasteinleitung": ("support_span_mm", 1000),
    "d": ("effective_depth_mm", 1),
    "h": ("depth_mm", 1),
    "rho_l": ("rho_tension", 0.01),
    "fcm,cyl": ("fc_mpa", 1),
    "fym": ("fy_mpa", 1),
    "dg": ("aggregate_mm", 1),
}
_SHAPES = {"k": "circle", "q": "square", "r": "rectangle"}


def read(folder: Path) -> pd.DataFrame:
    sheet = pd.read_excel(folder / "Daten_Siburg.xlsx", engine="calamine", dtype={"Bez Vers.Ber": str}, na_values="-")
    authors = sheet["Forscher"].str.strip()
    table = pd.DataFrame(
        {
            "specimen": sheet["Bez Vers.Ber"].str.strip(),
            "series": authors.map(_first_author),
            "reference": authors,
            "column_shape": sheet["Stütze"].map(_SHAPES),
            **{ours: (factor * sheet[theirs].astype(float)).round(9) for theirs, (ours, factor) in _COLUMNS.items()},
            "note": "",
        }
    )
    shared_name = table.duplicated(["series", "specimen"], keep=False)
    table.loc[shared_name, "specimen"] += " (d " + table["effective_depth_mm"].map("{:g}".format) + ")"
    add_note(table, shared_name, "Two different slabs share this name, so the effective depth is added.")
    return table


def _first_author(authors: str) -> str:
    """The text up to the first slash or blank. The blanks before "der" and "Voet" are inside a surname."""
    return re.split(r"/|\s(?!der |Voet)", authors)[0]
