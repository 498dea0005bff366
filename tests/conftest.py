"""Fixtures for every test: a store of its own, the shared material, and the command line."""

import json
import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent
FAULTS = ROOT / "tests/faults"
"""Small invented tables and formulas, each of which invites one kind of wrong result."""


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Whatever starts a browser or LaTeX is slow."""
    for item in items:
        if {"chromium", "pdflatex"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)


def _missing(reason):
    """CI has everything, so there a skip would hide a fault."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session", autouse=True)
def session_store(tmp_path_factory):
    """Keeps every test away from the user's store. Tests that write use `own_store`."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SHEARCAL_DB", str(tmp_path_factory.mktemp("store") / "bundled.duckdb"))
        patch.delenv("SHEARCAL_SOURCES", raising=False)
        patch.setenv("SHEARCAL_MIRROR", "http://127.0.0.1:9")  # a download by mistake goes nowhere
        yield


@pytest.fixture(autouse=True)
def own_models(monkeypatch):
    """The Python functions and the names of one test's models are not known to the next."""
    from calibrate.models.core import registry

    monkeypatch.setattr(registry, "_FUNCTIONS", dict(registry._FUNCTIONS))
    monkeypatch.setattr(registry, "_SHARED_NAMES", set())


@pytest.fixture(scope="session", autouse=True)
def flags_in_messages():
    """Tests quote a message as the command line words it. tests/test_front_ends.py has the other front ends."""
    from calibrate.front_end import as_flag, using_front_end

    with using_front_end(as_flag):
        yield


@pytest.fixture(scope="session")
def built_store(tmp_path_factory):
    """A store with the bundled datasets alone, to be copied."""
    from calibrate.store.store import Store

    store = Store(tmp_path_factory.mktemp("store") / "built.duckdb")
    store.revision()
    return store.path


@pytest.fixture
def new_store(tmp_path, monkeypatch):
    """The path of a store that does not exist yet, set as the default."""
    path = tmp_path / "own.duckdb"
    monkeypatch.setenv("SHEARCAL_DB", str(path))
    return path


@pytest.fixture
def own_store(new_store, built_store):
    """The same with the bundled datasets in it. A copy is quicker than building a store."""
    return shutil.copyfile(built_store, new_store)


class Shared:
    """Files that may not be redistributed. `shared / "field/a.csv"` is a path, or skips the test if there is none."""

    def __init__(self):
        from calibrate.store.fetch import copies_folder
        from calibrate.store.store import Store

        self.folder = Path(os.environ.get("SHEARCAL_SHARED", ROOT.parent / "shared")).resolve()
        self.fetched = copies_folder(Store())

    def __truediv__(self, name):
        top, _, rest = name.partition("/")
        if top == "sources":
            return self._sources() / rest
        if not (self.folder / name).exists():
            _missing(f"needs {name}: set SHEARCAL_SHARED (docs/contributing.md)")
        return self.folder / name

    def _sources(self):
        from calibrate.specimens.sources import sources

        names = [file.name for source in sources().values() for file in source.files]
        for folder in (self.folder / "sources", self.fetched):
            if all((folder / name).exists() for name in names):
                return folder
        return _missing("needs the public database files: run `shearcal data fetch`")


_SHARED = Shared()  # made now, while the default store is still the user's


@pytest.fixture(scope="session")
def shared():
    return _SHARED


@pytest.fixture(scope="session")
def public_store(shared, tmp_path_factory):
    """A store with the public databases in it. Read only: it lasts the whole run."""
    from calibrate.store.fetch import fetch
    from calibrate.store.store import Store

    store = Store(tmp_path_factory.mktemp("store") / "public.duckdb")
    fetch(store, folder=shared / "sources").raise_problems()
    return store


@pytest.fixture(scope="module")
def chromium():
    from playwright.sync_api import sync_playwright

    from tests.browser import launch

    with sync_playwright() as playwright:
        browser = launch(playwright)
        if not browser:
            _missing("needs Chromium: run `playwright install chromium`, or set SHEARCAL_CHROMIUM")
        yield browser
        browser.close()


@pytest.fixture
def pdflatex(tmp_path):
    """Compiles a document's body, with the packages that the docs name, and gives the text of its log."""
    if not shutil.which("pdflatex"):
        _missing("needs pdflatex: on Debian, install texlive-latex-recommended")

    def compile_body(body):
        preamble = r"\documentclass{article}\usepackage{amsmath,booktabs,longtable}"
        (tmp_path / "paper.tex").write_text(f"{preamble}\n\\begin{{document}}\n{body}\n\\end{{document}}\n", "utf-8")
        line = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "paper.tex"]
        run = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, errors="replace")
        assert run.returncode == 0, run.stdout[-1500:]
        return run.stdout

    return compile_body


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out, parse_constant=lambda name: pytest.fail(f"{name} is not strict JSON"))


@pytest.fixture
def cli(capsys):
    """Runs `shearcal` in this process."""
    from calibrate.cli.main import main

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Run(stop.value.code or 0, *capsys.readouterr())

    return run
