"""What the PEER and ACI 369 column files have in common."""

from pathlib import Path

import pandas as pd

from calibrate.files import shipped_path

INCH = 25.4
PSI = 0.006894757293168
KIP = 4.4482216152605
PEER_MODES = {1: "flexure", 2: "shear", 3: "flexure-shear"}


def read_peer(path: Path) -> pd.DataFrame:
    """A PEER table by its specimen number. Its headers end in a space, and its numbers have thousands commas."""
    return pd.read_csv(path, sep="\t", thousands=",", encoding="latin-1").rename(columns=str.strip).set_index("No.")


def read_aci(path: Path) -> pd.DataFrame:
    """An ACI 369 table by its ID. Lines 2 and 3 describe the columns."""
    return pd.read_csv(path, skiprows=[1, 2], encoding="latin-1").set_index("ID")


def aci_properties(aci: pd.DataFrame) -> pd.DataFrame:
    """The columns that both ACI 369 files name alike, in stored units."""
    return pd.DataFrame(
        {
            "reference": aci["References"].str.strip(),
            "v_test_kn": aci["Maximum lateral load (primary) (Vmax1) [kips]"] * KIP,
            "fc_mpa": aci["f'c [psi]"] * PSI,
            "shear_span_mm": aci["a [in.]"] * INCH,
            "axial_kn": aci["Axial load(P) [kips]"] * KIP,
            "rho_long": aci["pL (longi. reinf.)"],
            "bar_diameter_mm": aci["Bar dia. [in.]"] * INCH,
            "fy_mpa": aci["fy (longi. reinf.) [psi]"] * PSI,
            "hoop_spacing_mm": aci["Spacing of trans. reinf. (s) [in.]"] * INCH,
            "fyw_mpa": aci["fy (trans. reinf.) [psi]"] * PSI,
            "aci_id": aci.index,
        }
    )


def crosswalk(shape: str) -> pd.Series:
    """PEER's number by ACI 369's ID."""
    return pd.read_csv(shipped_path("data", f"crosswalk_{shape}.csv"), index_col="aci_id")["peer_no"]


def first_word(names: pd.Series) -> pd.Series:
    return names.str.extract(r"([A-Za-z]+)", expand=False)


def add_note(table: pd.DataFrame, rows: pd.Series, note: str | pd.Series) -> None:
    """Append a sentence to the `note` of some rows."""
    table.loc[rows, "note"] = (table["note"] + " " + note).str.strip()[rows]
