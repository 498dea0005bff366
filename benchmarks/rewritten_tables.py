"""Our own datasets as other people might have written them, and the share that is read rightly.

python -m benchmarks.rewritten_tables [TABLES]

Each table holds a few series of one dataset. The reader's statistics are made again without those series.
"""

import sys
from collections.abc import Iterator
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import pandas as pd

from calibrate.errors import InputError
from calibrate.reader.base.options import ReadOptions, Upload
from calibrate.specimens.reading import read
from calibrate.store.store import Store
from scripts.usual_tests import DATASETS, statistics, stored_tables

# For each column: its symbols, its words in English, and its names in other languages. They are model-written.
HEADERS = {
    "width_mm": ("b bw B b_w bweb", "Width|Web width|Breadth of section", "Breite|Ancho|Genişlik|Szerokość"),
    "effective_depth_mm": (
        "d deff d_e dm h0",
        "Effective depth|Depth to steel",
        "Nutzhöhe|Canto útil|Faydalı yükseklik",
    ),
    "depth_mm": ("h H ht h_tot", "Overall depth|Total height of section", "Höhe|Canto total|Wysokość"),
    "diameter_mm": ("D Dc Dcol", "Diameter|Diameter of the column", "Durchmesser|Diámetro|Çap"),
    "shear_span_mm": ("a av La a_s", "Shear span|Distance from load to support", "Schubspannweite|Vano de cortante"),
    "span_ratio": ("a/d ad a_d λ SSR", "Shear span to depth ratio|Slenderness", "Schubschlankheit|Esbeltez"),
    "fc_mpa": ("fc f'c fcm fcyl f_c1", "Concrete strength|Cylinder strength", "Betondruckfestigkeit|Beton dayanımı"),
    "rho_tension": (
        "ρ rho_l ro p rs",
        "Reinforcement ratio|Amount of tension steel",
        "Bewehrungsgrad|Cuantía|Donatı oranı",
    ),
    "rho_long": ("ρl rho_g pg rlong", "Longitudinal steel ratio|Amount of main steel", "Bewehrungsgrad|Cuantía"),
    "fy_mpa": ("fy fyl f_sy", "Yield strength|Steel yield stress", "Streckgrenze|Límite elástico"),
    "column_mm": ("c bc c1 b_col cs", "Column size|Side of loaded area", "Stützenabmessung|Lado del pilar"),
    "wall_length_mm": ("lw Lw L l_w", "Wall length|Length", "Wandlänge|Longitud del muro"),
    "thickness_mm": ("tw t bw t_web", "Wall thickness|Thickness", "Wanddicke|Espesor"),
    "wall_height_mm": ("hw Hw H h_w", "Wall height|Height", "Wandhöhe|Altura del muro"),
    "v_test_kn": ("Vtest Vu Vexp Vmax V_R", "Shear strength|Measured capacity", "Bruchlast|Resistencia|Kesme kuvveti"),
}
COLUMNS = {
    "rectangular": ("width_mm", "effective_depth_mm", "depth_mm", "shear_span_mm", "fc_mpa", "rho_tension"),
    "circular": ("diameter_mm", "shear_span_mm", "fc_mpa", "rho_long"),
    "punching": ("column_mm", "effective_depth_mm", "depth_mm", "fc_mpa", "rho_tension"),
    "wall": ("wall_length_mm", "thickness_mm", "wall_height_mm", "fc_mpa"),
}
UNITS = {
    "SI": {"mm": ("mm", 1), "mpa": ("MPa", 1), "kn": ("kN", 1)},
    "cm": {"mm": ("cm", 10), "mpa": ("MPa", 1), "kn": ("kN", 1)},
    "m": {"mm": ("m", 1000), "mpa": ("MPa", 1), "kn": ("MN", 1000)},
    "US": {"mm": ("in", 25.4), "mpa": ("psi", 0.006894757), "kn": ("kips", 4.448222)},
}
STYLES = ("symbols", "English words", "other languages", "no meaning")
CALCULATED = ("V_ACI", "Vcalc", "V_EC2", "Vpred", "Vn", "V_model")
OUTCOMES = ("right unasked", "right with --accept", "refused", "misread with --accept", "misread unasked")


class Rewritten(NamedTuple):
    kind: str
    style: str
    names_units: bool
    true: pd.DataFrame
    written: pd.DataFrame


def rewritten(table: pd.DataFrame, kind: str, rng: np.random.Generator) -> Rewritten:
    style, names_units = int(rng.integers(len(STYLES))), bool(rng.random() < 0.6)
    units = UNITS[rng.choice(list(UNITS), p=[0.55, 0.15, 0.1, 0.2])]
    names = [name for name in (*COLUMNS[kind], "fy_mpa", "v_test_kn") if name in table and table[name].notna().all()]
    columns = {}
    for name in rng.permutation(names):
        unit, factor = units.get(name.rpartition("_")[2]) or (("%", 0.01) if rng.random() < 0.7 else ("", 1))
        values, quantity = table[name] / factor, name
        if name == "shear_span_mm" and kind == "rectangular" and rng.random() < 0.6:
            values, quantity, unit = table[name] / table["effective_depth_mm"], "span_ratio", ""
        choices = HEADERS[quantity][style].split("|" if style else " ") if style < 3 else [f"X{len(columns) + 1}"]
        columns[f"{rng.choice(choices)} ({unit})" if unit and names_units else str(rng.choice(choices))] = values
    unit, factor = units["kn"]
    for header in rng.choice(CALCULATED, rng.integers(3), replace=False):
        calculated = table["v_test_kn"] * rng.lognormal(-0.25, 0.25, len(table))
        columns[f"{header} ({unit})" if names_units else header] = calculated / factor
        if rng.random() < 0.5:
            columns[f"Vtest/{header}"] = table["v_test_kn"] / calculated
    if rng.random() < 0.3:
        columns["Year"] = pd.Series(rng.integers(1955, 2020, len(table)), table.index)
    if kind == "punching":
        columns["Shape"] = table["column_shape"].replace("rectangle", "square")
    written = pd.DataFrame(columns).iloc[:, rng.permutation(len(columns))]
    essential = [name for name in names if name not in ("depth_mm", "fy_mpa")]
    return Rewritten(kind, STYLES[style], names_units, table[essential], written)


def tables(store: Store, count: int, seed: int) -> Iterator[Rewritten]:
    rng, datasets = np.random.default_rng(seed), [store.load(name) for name in DATASETS]
    for number in range(count):
        dataset = datasets[number % len(datasets)]
        series = rng.choice(dataset.table["series"].unique(), rng.choice([1, 3, 10]), replace=False)
        chosen = dataset.table[dataset.table["series"].isin(series)]
        case = rewritten(chosen, dataset.kind, rng)
        yield case._replace(true=case.true.assign(series=chosen["series"]))


def outcome(case: Rewritten) -> str:
    file = Upload("table.csv", case.written.to_csv(index=False, float_format="%.6g").encode())
    # No table here has a wall's steel, which is not among the columns that are judged.
    for options, how in ((ReadOptions(), "unasked"), (ReadOptions(accept=True), "with --accept")):
        try:
            reading = read(file, options)
        except InputError:
            continue
        true = case.true.drop(columns="series").iloc[reading.rows - 2]
        found = reading.table.reindex(columns=true.columns)
        agrees = np.isclose(found.astype(float), true, rtol=1e-3) & (reading.kind == case.kind)
        # A column that is left unused, with a warning, is no misreading as long as --accept may still find it.
        if agrees.all() or options.accept or not (agrees | found.isna()).all(axis=None):
            return f"{'right' if agrees.all() else 'misread'} {how}"
    return "refused"


def results(store: Store, count: int, seed: int) -> pd.DataFrame:
    every, records = stored_tables(store), []
    for case in tables(store, count, seed):
        others = {kind: [t[~t["series"].isin(case.true["series"])] for t in each] for kind, each in every.items()}
        with patch("calibrate.reader.matching.usual_tests.by_kind", return_value=statistics(others)):
            records.append((case.kind, case.style, "named" if case.names_units else "not named", outcome(case)))
    return pd.DataFrame(records, columns=["kind", "headers", "units", "outcome"])


def main() -> None:
    found = results(Store(), int(sys.argv[1]) if len(sys.argv) > 1 else 600, seed=2)
    for by in ([found["headers"], found["units"]], found["kind"]):
        shares = pd.crosstab(by, found["outcome"], normalize="index", margins=True)
        print((100 * shares.reindex(columns=OUTCOMES, fill_value=0)).round(1).to_string(), end="\n\n")


if __name__ == "__main__":
    main()
