"""`rectangular-columns`: the ACI 369 columns, with PEER's failure modes where the two are linked."""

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


def read(folder: Path) -> pd.DataFrame:
    aci = read_aci(folder / "NEES_Database__ACI_369_Rectangular_Columns.csv")
    peer = read_peer(folder / "rectangular_properties.txt")
    links = crosswalk("rectangular").reindex(aci.index)
    width, effective_depth = aci["Section width (b) [in.]"], aci["d1 [in.]"]

    def face_ratio(face: str, diameter: str) -> pd.Series:
        bars = aci[f"Longi. bars along {face} face (perp.)"]
        return bars * np.pi * aci[diameter] ** 2 / 4 / (width * effective_depth)

    table = pd.DataFrame(
        {
            "specimen": aci["Col.Name"].str.strip(),
            "series": first_word(aci["First Author"]),
            "failure_mode": links.map(peer["Failure"].map(PEER_MODES)).fillna("unknown"),
            "width_mm": width * INCH,
            "depth_mm": aci["Section depth (h) [in.]"] * INCH,
            "effective_depth_mm": effective_depth * INCH,
            "clear_length_mm": aci["lc [in.]"] * INCH,
            # The header "Bar dia. [in.]" comes three times; pandas numbers the later ones.
            "rho_tension": face_ratio("first", "Bar dia. [in.]"),
            "rho_compression": face_ratio("second", "Bar dia. [in.].1"),
            "rho_web": aci["pv (trans. reinf. ratio)"],
            **aci_properties(aci),
            "peer_no": links,
            "note": "",
        }
    )
    shared_name = table.duplicated(["series", "specimen"], keep=False)
    table.loc[shared_name, "specimen"] += " (ID " + table["aci_id"].astype(str) + ")"
    add_note(table, shared_name, "Two columns share this name, so the ACI 369 ID is added.")
    return table.reset_index(drop=True)
