"""The shape of the source tree. import-linter holds the order of its layers."""

import ast
from collections import Counter
from graphlib import TopologicalSorter

import pytest

from tests.conftest import ROOT

MODULES = {
    ".".join(path.relative_to(top).with_suffix("").parts).removesuffix(".__init__"): path
    for top, package in ((ROOT, "calibrate"), (ROOT / "dashboard", "screens"))
    for path in (top / package).rglob("*.py")
}


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            for name in (f"{node.module}.{alias.name}" for alias in node.names):
                yield name if name in MODULES else node.module


def test_no_folder_has_more_than_twenty_modules():
    counts = Counter(path.parent for path in MODULES.values())
    assert {str(folder): count for folder, count in counts.items() if count > 20} == {}


@pytest.mark.slow
def test_no_modules_import_each_other_in_a_circle():
    """Imports inside a function, or for a type checker alone, count too."""
    order = TopologicalSorter({name: set(imported_by(path)) & MODULES.keys() for name, path in MODULES.items()})
    assert len(list(order.static_order())) == len(MODULES)
