"""`circular-columns`: PEER's properties and failure modes, joined to ACI 369's peak loads."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from calibrate.specimens.public.column_files import (
    INCH,
    PEER_MODES,
    aci_properties,
    add_note,
    crosswalk,
    first_word,
    read_aci,
    read_peer,
)

_PEER_COLUMNS = {
    "Diameter": "diameter_mm",
    "Length": "shear_span_mm",
    "f'c": "fc_mpa",
    "P": "axial_kn",
    "Cover to Ctr of Hoop Bar": "cover_mm",
    "# Longitudinal Bars": "bar_count",
    "Diameter Long Bars": "bar_diameter_mm",
    "rho Long": "rho_long",
    "fy Long Bars": "fy_mpa",
    "Diameter, Spiral": "hoop_diameter_mm",
    "Hoop Spacing, sv": "hoop_spacing_mm",
    "fy, Spiral": "fyw_mpa",
}
_CONFLICT_TOLERANCE = 0.05
# ACI 369 lists its shear failures first, then flexure-shear, then flexure; these are the last IDs of each.
_LAST_ID = {"shear": 34, "flexure-shear": 72, "flexure": 172}
# Another spelling, and a given name where the reference gives the surname.
_SERIES = {"Petrovsky": "Petrovski", "Omar": "Jaradat"}


def read(folder: Path) -> pd.DataFrame:
    """PEER's columns with ACI 369's peaks, or else the peak of their load history, and then those in ACI 369 alone."""
    peer = _peer_table(read_peer(folder / "spiral_properties.txt"))
    aci = _aci_table(read_aci(folder / "NEES_Database__ACI_369_Circular_Columns.csv"))
    links = crosswalk("circular")
    linked = aci.loc[links.index].set_axis(links.to_numpy()).reindex(peer.index)
    peer[["v_test_kn", "reference", "aci_id"]] = linked[["v_test_kn", "reference", "aci_id"]]
    _note_conflicts(peer, linked)

    unlinked = peer["aci_id"].isna()
    peer.loc[unlinked, "v_test_kn"] = [_peak_force(folder / f"test_{number}.json") for number in peer.index[unlinked]]
    peer["reference"] = peer["reference"].fillna(peer["specimen"].str.partition(",")[0])
    add_note(peer, unlinked, "The peak is the largest force in PEER's load history.")
    add_note(peer, peer["cover_mm"] == 0, "PEER lists a cover of 0, which is kept.")

    table = pd.concat([peer, aci.drop(links.index)], ignore_index=True)
    table["series"] = table["series"].replace(_SERIES)
    add_note(table, table["mode_inferred"], "In ACI 369 alone; the mode is inferred from its place in that list.")
    add_note(table, table["aci_id"].isin([70, 71, 72]), "May repeat a PEER specimen under another name.")
    same_peak = table["specimen"].isin(["McDaniel, 1997, S1-2", "McDaniel, 1997, S2"])
    add_note(table, same_peak, "ACI 369 gives McDaniel S1-2 and S2 the same peak; one may be a copy.")
    return table


def _peer_table(peer: pd.DataFrame) -> pd.DataFrame:
    names = peer["Specimen Name"].str.strip()
    return pd.DataFrame(
        {
            "specimen": names,
            "series": first_word(names),
            "failure_mode": peer["Failure Type"].map(PEER_MODES),
            "mode_inferred": False,
            "v_test_kn": np.nan,
            "shape": peer["Cross Section"].str.strip().map({"C": "circle", "O": "octagon", "S": "square"}),
            **{ours: peer[theirs].astype(float) for theirs, ours in _PEER_COLUMNS.items()},
            "p_delta": peer["P-D"].astype(str).replace("-", None),
            "peer_no": peer.index,
            "peer_comment": peer["Comments"],
            "note": "",
        }
    )


def _aci_table(aci: pd.DataFrame) -> pd.DataFrame:
    """ACI 369's columns in stored units. Its clear cover is moved to the hoop's centre, where PEER measures it."""
    hoop, authors = aci["Trans. bar dia. [in.]"] * INCH, first_word(aci["Authors"])
    return aci_properties(aci).assign(
        specimen=authors.replace(_SERIES) + ", " + aci["Col.Name"].str.strip(),
        series=authors,
        failure_mode=np.array(list(_LAST_ID))[np.searchsorted(list(_LAST_ID.values()), aci.index)],
        mode_inferred=True,
        shape="circle",
        diameter_mm=aci["Section diameter D [in.]"] * INCH,
        cover_mm=aci["Clear Cover cc [in.]"] * INCH + hoop / 2,
        bar_count=aci["No.of bars"],
        hoop_diameter_mm=hoop,
        note="",
    )


def _note_conflicts(peer: pd.DataFrame, aci: pd.DataFrame) -> None:
    """Note in `peer` each value that ACI 369 gives more than 5 % differently for the same test."""
    columns = list(_PEER_COLUMNS.values())
    differs = (aci[columns] - peer[columns]).abs() > _CONFLICT_TOLERANCE * peer[columns].abs()
    aci_values = differs.apply(
        lambda row: ", ".join(f"{column} {aci.at[row.name, column]:.4g}" for column in row.index[row]), axis=1
    )
    add_note(peer, differs.any(axis=1), "ACI 369 differs (" + aci_values + "); PEER's values are kept.")


def _peak_force(path: Path) -> float:
    return float(np.abs(json.loads(path.read_text(encoding="utf-8"))["data"]["force"]).max())
