"""Every name that is new since a release is given to a user's object by that release, and still means that object."""

import json
import warnings
from functools import cache

import numpy as np
import pandas as pd
import pytest

import calibrate
from calibrate.analysis.resolve import resolve
from calibrate.kinds.core.registry import all_kinds, get_kind, known_columns
from calibrate.kinds.core.spellings import SPELLINGS
from calibrate.models.core import registry
from calibrate.models.core.expression import FUNCTIONS
from calibrate.models.core.names import RESERVED
from calibrate.specimens.sources import sources
from calibrate.store.fetch import downloadable, fetch
from calibrate.store.name_clashes import are_alike
from calibrate.store.store import Store
from tests.members import beams
from tests.store.releases import RELEASES, run_in_release

USES_THE_NEW_NAMES = '''
import json, os, shutil
from contextlib import suppress
from functools import cache
from pathlib import Path
import pandas as pd
import calibrate
from calibrate.analysis.selection import open_data
from calibrate.cli.main import app
from calibrate.errors import InputError

try:
    from calibrate.analysis.own_formula import _SPELLINGS, FUNCTIONS
    from calibrate.kinds.core.registry import all_kinds, known_columns
    kinds = all_kinds()
    columns = {name: set(known_columns(kind)) for name, kind in kinds.items()}
    symbols = {name: {*kind.formula_symbols, *_SPELLINGS, *FUNCTIONS} for name, kind in kinds.items()}
except ImportError:
    from calibrate.models.expression import FUNCTIONS
    from calibrate.specimens.columns import COLUMNS
    columns, symbols = {"rectangular": set(COLUMNS)}, {"rectangular": set(FUNCTIONS)}

def new(now, then):
    """Those that no kind had, and those that beams lacked."""
    anywhere = set().union(*now.values()).difference(*then.values())
    return sorted(anywhere | set(now["rectangular"]) - then["rectangular"])

today, beams = json.loads(Path("today.json").read_bytes()), pd.read_csv("beams.csv")
models = set(calibrate.list_models()["name"])
done = {"models": sorted(models), "predictions": [], "tables": [], "stores": {}}

opened = cache(open_data)

def store(name, own=()):
    numbers = {header: 3.0 + i + beams.index % 4 for i, header in enumerate(own)}
    beams.assign(**numbers).to_csv("table.csv", index=False)
    kept = [word for header in own for word in ("--map", f"{header}=keep")]
    app(["data", "import", "table.csv", "--name", name, *kept], standalone_mode=False)

def predict(data, model):
    done["predictions"].append([data, model, list(calibrate.predict(opened(data), model)["v_calc_kn"])])

def formula(name, expression="c * width_mm", constant="c"):
    text = f'expression = "{expression}"\\n[constants]\\n"{constant}" = 700'
    Path(f"{name}.toml").write_text(text, encoding="utf-8")
    return f"{name}.toml"

new_datasets = set(today["datasets"]) - set(calibrate.list_datasets()["name"])
for number, spelled in enumerate([str, str.title, lambda name: name.replace("-", "_")] * bool(new_datasets)):
    shutil.copyfile("old.duckdb", path := f"datasets-{number}.duckdb")
    os.environ["SHEARCAL_DB"] = path
    done["stores"][path] = [spelled(name) for name in new_datasets]
    for name in done["stores"][path]:
        store(name)
    os.environ["SHEARCAL_DB"] = "old.duckdb"

store("plain")
fitted = calibrate.fit(formula("mine"), "plain", free=["c"])
for name in sorted(set(today["models"]) - models):
    calibrate.save_calibration(fitted, name)
    predict("plain", name)
    predict("plain", formula(name))
calibrate.save_calibration(calibrate.fit(formula(name), "plain", free=["c"]), "of-a-file")
predict("plain", "of-a-file")

new_symbols = new(today["symbols"], symbols)
tables = {
    "columns": new(today["columns"], columns),
    "lower": [name for name in new_symbols if name == name.lower()],
    "upper": [name for name in new_symbols if name != name.lower()],
    "with-units": [f"{name} (GPa)" for name in new_symbols if name != name.lower()],
}
for data, headers in tables.items():
    store(data, headers)
    table = calibrate.load(data)
    done["tables"].append([data, table[[header for header in headers if header in table]].to_dict("list")])
    for number, name in enumerate(header.split()[0] for header in headers):
        with suppress(InputError):  # what the release refused, no user has
            predict(data, formula(f"{data}-{number}", f"c * width_mm * {name}"))
            if name in today["to_fit"]:
                calibrate.save_calibration(calibrate.fit(f"{data}-{number}.toml", data, free=["c"]), f"on-{name}")
                predict(data, f"on-{name}")
        with suppress(InputError):
            predict(data, formula(f"{data}-constant-{number}", f"{name} * width_mm", name))
Path("done.json").write_text(json.dumps(done))
'''


def names_of_today():
    kinds = all_kinds().values()
    markers = [kind.marker for kind in kinds]
    return {
        "models": [name for name, model in registry.all_models().items() if model.standing != "user"],
        "datasets": list(sources()),
        "columns": {kind.name: list(known_columns(kind)) for kind in kinds},
        "symbols": {kind.name: [*kind.formula_symbols, *SPELLINGS, *FUNCTIONS] for kind in kinds},
        # A fit takes time, so only the names that a beam may have, or that choose a kind, get a calibration.
        "to_fit": [*markers, *known_columns(get_kind("rectangular"))],
    }


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("release", RELEASES)
def test_no_new_name_takes_over_a_users(release, shared, tmp_path, monkeypatch):
    table = beams(10, 2).assign(rho_web=[0, 0.002] * 5)
    table.to_csv(tmp_path / "beams.csv", index=False)
    (tmp_path / "today.json").write_text(json.dumps(names_of_today()))
    run_in_release(release, tmp_path, USES_THE_NEW_NAMES)
    done = json.loads((tmp_path / "done.json").read_bytes())
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SHEARCAL_DB", "old.duckdb")
    assert set(done["models"]) >= RESERVED

    assert done["predictions"]
    opened = cache(Store().load)
    for data, model, strengths in done["predictions"]:
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            found = calibrate.predict(opened(data), resolve(model))["v_calc_kn"]
        assert list(found) == pytest.approx(strengths), (data, model)
        if registry.built_in(name := model.removesuffix(".toml")):
            assert any(f"builtin:{name}" in str(warning.message) for warning in said), model

    shown = ["model", "v_calc_kn", "flags"]
    without = calibrate.predict("plain")[shown]
    for data, columns in done["tables"]:
        assert Store().load(data).table[list(columns)].to_dict("list") == columns
        pd.testing.assert_frame_equal(calibrate.predict(data)[shown], without)
        np.testing.assert_array_equal(calibrate.predict(calibrate.load(data))["v_calc_kn"], without["v_calc_kn"])
        assert len(calibrate.validate(data, "zsutty").tests) == len(table)

    for path, names in done["stores"].items():
        monkeypatch.setenv("SHEARCAL_DB", path)
        new = [name for name in downloadable() if any(are_alike(name, own) for own in names)]
        fetch(Store(), new, folder=shared / "sources")
        for name in names:
            assert list(Store().load(name).table["specimen"]) == list(table["specimen"]), name
        counts = ", ".join(f"(SELECT count(*) FROM {name.replace('-', '_')})" for name in names)
        assert Store().query(f"SELECT {counts}", 60).to_numpy().tolist() == [[len(table)] * len(names)]
