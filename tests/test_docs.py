"""The manual is true: its commands and code run, print what it shows, and its links and generated pages hold."""

import json
import re
import shlex
import shutil
from dataclasses import fields, is_dataclass

import pytest

import calibrate
from calibrate.models.core import registry
from calibrate.study_files import plan
from calibrate.study_files.steps.table import STEPS
from scripts import reference
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
EXAMPLES = [
    page
    for page in PAGES
    if re.search(r"^(\$ shearcal |```python|```\nshearcal )", page.read_text(encoding="utf-8"), re.MULTILINE)
]


def squeezed(text):
    return " ".join(text.split())


@pytest.fixture
def workplace(tmp_path, monkeypatch, own_store):
    shutil.copytree(ROOT / "docs/example", tmp_path / "docs/example")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(registry, "_FUNCTIONS", {})


@pytest.mark.slow
@pytest.mark.parametrize("page", EXAMPLES, ids=lambda page: page.name)
def test_a_pages_examples_run_and_print_what_it_shows(page, workplace, own_store, cli, request):
    blocks, names = BLOCK.findall(page.read_text(encoding="utf-8")), {}
    if re.search("-columns|deep-beams|study (nu-c|flexure|proposals)", str(blocks)):
        shutil.copyfile(request.getfixturevalue("public_store").path, own_store)
    for language, block in blocks:
        if language == "python":
            exec(block, names)
        for line in block.splitlines() if language in ("console", "") else ():
            if line.startswith("$ " if language else "shearcal "):
                run = cli(*shlex.split(line.removeprefix("$ "), comments=True)[1:])
                assert run.code == 0, (line, run.err)
            elif language:
                assert squeezed(line) in squeezed(run.out + run.err)


@pytest.mark.slow
def test_the_notebook_runs(workplace, tmp_path):
    cells, names = json.loads((ROOT / "docs/example/notebook.ipynb").read_bytes())["cells"], {}
    for cell in cells:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert names["mine"].converged
    assert (tmp_path / "fit.pdf").exists()


@pytest.mark.slow
def test_the_generated_pages_are_current():
    stale = [
        page
        for page, text in reference.generated().items()
        if (reference.DOCS / page).read_text(encoding="utf-8") != reference.current(page, text)
    ]
    assert stale == [], "run python -m scripts.reference"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text(encoding="utf-8"))):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_readme_names_every_unconfirmed_model():
    readme, models = (ROOT / "README.md").read_text(encoding="utf-8"), calibrate.list_models()
    assert [name for name in models.query("standing == 'unconfirmed'")["name"] if f"`{name}`" not in readme] == []


def test_the_citation_has_this_version():
    assert f"\nversion: {calibrate.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_manual_has_the_example_study_and_every_key_of_a_study_and_of_its_records(workplace, tmp_path):
    page, keys = ((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("study-files.md", "json.md"))
    assert (ROOT / "docs/example/study.toml").read_text(encoding="utf-8") in page
    entries = [*filter(is_dataclass, vars(plan).values()), *(step.plan for step in STEPS if step.plan)]
    names = {field.name.removesuffix("_") for entry in entries for field in fields(entry)} - {"steps"} | {
        step.key for step in STEPS
    }
    assert [name for name in names if not re.search(rf"`\[*{name}\b", page)] == []
    calibrate.run("docs/example/study.toml")
    for file in ("manifest.json", "calibrations/refit.json"):
        assert [key for key in json.loads((tmp_path / "out" / file).read_bytes()) if f"`{key}`" not in keys] == []
