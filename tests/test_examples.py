"""Every example in the README and the manual runs, and prints what its page shows."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest

from calibrate.models.core import registry
from tests.browser import dashboard
from tests.conftest import ROOT
from tests.test_docs import BLOCK, PAGES

EXAMPLES = {
    str(page.relative_to(ROOT)): blocks
    for page in PAGES
    if (blocks := [block for block in BLOCK.findall(page.read_text(encoding="utf-8")) if block[0] != "math"])
}
"""Each page's blocks, as their language, the file that they are the text of, and their lines."""
NEEDS_PUBLIC = re.compile("-columns|deep-beams|punching-slabs|study (nu-c|flexure|proposals)|--fetch")


def squeezed(text):
    return " ".join(text.split())


@pytest.fixture
def workplace(tmp_path, monkeypatch, own_store):
    shutil.copytree(ROOT / "docs/example", tmp_path / "docs/example")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(registry, "_FUNCTIONS", {})


def run_console(block, cli, store):
    """Runs each line after a `$`, and looks for each other line in what the command before it printed."""
    printed = ""
    for line in block.splitlines():
        if not line.startswith("$ "):
            assert squeezed(line) in printed
            continue
        program, *words = shlex.split(line.removeprefix("$ "), comments=True)
        assert program == "shearcal"
        if words[0] == "dashboard":
            with dashboard(store, *words[1:]) as address, build_opener(ProxyHandler({})).open(address) as answer:
                printed = answer.read().decode()
        else:
            run = cli(*words)
            assert run.code == 0, (line, run.err)
            printed = squeezed(run.out + run.err)


@pytest.mark.slow
@pytest.mark.parametrize("page", EXAMPLES)
def test_a_pages_examples_run_and_print_what_it_shows(page, workplace, own_store, cli, request, monkeypatch):
    blocks = EXAMPLES[page]
    if re.search("data fetch|--fetch", str(blocks)):
        monkeypatch.setenv("SHEARCAL_SOURCES", str(request.getfixturevalue("shared") / "sources"))
    elif NEEDS_PUBLIC.search(str(blocks)):
        shutil.copyfile(request.getfixturevalue("public_store").path, own_store)
    for language, file, block in blocks:
        if language == "python":
            subprocess.run([sys.executable, "-c", block], check=True, env=os.environ | {"PYTHONPATH": str(ROOT)})
        elif language == "console":
            run_console(block, cli, own_store)
        elif language == "toml" and Path(file).exists():
            assert Path(file).read_text(encoding="utf-8") == block
        elif language == "toml":
            Path(file).write_text(block, encoding="utf-8")


@pytest.mark.parametrize("page", EXAMPLES)
def test_no_example_escapes(page):
    """A shell line installs or builds, so `.ci/run` runs it. A file must be read by a command on its page."""
    script = [line.removesuffix(" || exit 1") for line in (ROOT / ".ci/run").read_text(encoding="utf-8").splitlines()]
    commands = "".join(block for language, _, block in EXAMPLES[page] if language == "console")
    for language, file, block in EXAMPLES[page]:
        assert language in ("sh", "console", "python", "toml")
        assert language != "sh" or [line for line in block.splitlines() if line not in script] == []
        assert language != "toml" or (file and file in commands)


@pytest.mark.slow
def test_the_notebook_runs(workplace, tmp_path):
    cells, names = json.loads((ROOT / "docs/example/notebook.ipynb").read_bytes())["cells"], {}
    for cell in cells:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert names["mine"].converged
    assert (tmp_path / "fit.pdf").exists()
