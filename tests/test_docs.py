"""The manual is true: its links, its generated pages and its lists of keys hold."""

import json
import re
from dataclasses import fields, is_dataclass

import pytest

import calibrate
from calibrate.study_files import plan
from calibrate.study_files.steps.table import STEPS
from scripts import reference
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="(.*?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


def test_the_written_pages_are_short():
    written = (page.read_text(encoding="utf-8").partition(reference.MARK)[0] for page in PAGES)
    assert sum(len(text.split()) for text in written) <= 25_000


@pytest.mark.slow
def test_the_generated_pages_are_current():
    stale = [
        page
        for page, text in reference.generated().items()
        if (reference.REFERENCE / page).read_text(encoding="utf-8") != reference.current(page, text)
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
def test_the_manual_has_every_key_of_a_study_and_of_its_records(own_store, tmp_path):
    page, keys = (
        (ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("guides/study-files.md", "reference/json.md")
    )
    entries = [*filter(is_dataclass, vars(plan).values()), *(step.plan for step in STEPS if step.plan)]
    names = {field.name.removesuffix("_") for entry in entries for field in fields(entry)} - {"steps"} | {
        step.key for step in STEPS
    }
    assert [name for name in names if not re.search(rf"`\[*{name}\b", page)] == []
    calibrate.run(ROOT / "docs/example/study.toml", tmp_path / "out")
    for file in ("manifest.json", "calibrations/refit.json"):
        assert [key for key in json.loads((tmp_path / "out" / file).read_bytes()) if f"`{key}`" not in keys] == []
