"""`deep-beams`: Megahed's collection, with one series for each test programme and each test once."""

from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from calibrate.specimens.public.column_files import add_note

_COLUMNS = {
    "V": "v_test_kn",
    "b": "width_mm",
    "h": "depth_mm",
    "d": "effective_depth_mm",
    "a": "shear_span_mm",
    "fck": "fc_mpa",
    "rho": "rho_tension",
    "fy": "fy_mpa",
    "rho_v": "rho_web",
    "fyv": "fyw_mpa",
    "rho_h": "rho_horizontal",
    "fyh": "fyh_mpa",
    "w_tp": "load_plate_mm",
    "w_bp": "support_plate_mm",
}
# These names belong to one test programme. As separate series, one would help to predict the other when held out.
_SAME_PROGRAMME = {"Lehwalter": "Walraven", "El-Sayed": "Shuraim", "Zhang&Tan": "Tan", "Kong&Rangan": "Kong&Rangan"}
_REPEATS = {"*1-500/0.75": "1-500/0.75", "3DB35b": "2DB35"}


def read(folder: Path) -> pd.DataFrame:
    sheet = pd.read_excel(
        folder / "deep_beam2222.xlsx", "all", engine="calamine", dtype={"Specimen": str}, keep_default_na=False
    )
    authors = sheet["Author"].str.strip()
    table = pd.DataFrame(
        {
            "specimen": sheet["Specimen"].str.strip(),
            "series": authors.map(_series),
            "reference": authors,
            **{ours: sheet[theirs].astype(float) for theirs, ours in _COLUMNS.items()},
            "note": "",
        }
    )
    dated = table["series"] == "Kong"
    add_note(table, dated, "The name is restored from the date serial " + table["specimen"] + ".")
    table.loc[dated, "specimen"] = table.loc[dated, "specimen"].map(_name_from_serial)

    identity = ["series", "specimen", "width_mm", "effective_depth_mm"]
    add_note(table, table.duplicated(identity), "Entered twice in the source; this is the later entry.")
    for repeat, kept in _REPEATS.items():
        same_test = (table["series"] == "Tan") & (table["specimen"] == kept)
        add_note(table, same_test, f"The source repeats this test as {repeat}, which is left out.")
    table = table[~table.duplicated(identity, keep="last") & ~table["specimen"].isin(_REPEATS)].reset_index(drop=True)

    shared_name = table.duplicated(["series", "specimen"], keep=False)
    table.loc[shared_name, "specimen"] += " (b " + table["width_mm"].map("{:g}".format) + ")"
    add_note(table, shared_name, "Two different beams share this name, so the width is added.")
    return table


def _series(authors: str) -> str:
    """The series of a reference: its first author's surname, or the programme that several authors share."""
    for start, series in _SAME_PROGRAMME.items():
        if authors.startswith(start):
            return series
    words = authors.replace("&", " ").replace("_", " ").replace("[", " ").split()
    return f"De {words[1]}" if words[0].lower() == "de" else words[0]


def _name_from_serial(serial: str) -> str:
    """Restore a name from its date serial. A spreadsheet read 1-30 as 30 January, and 2-30 as February 1930."""
    day = date(1899, 12, 30) + timedelta(days=int(serial))
    return f"{day.month}-{day.year % 100 if day.year < 2000 else day.day}"
