"""Findings and warnings as data: `--format json --notes`."""

import ast
import pickle

import pytest

from calibrate.statements import Statement, join_statements, wordings
from tests.cli.test_commands import CHANGED, KEYS, PUBLIC
from tests.conftest import ROOT


@pytest.mark.slow
@pytest.mark.parametrize(
    "line", [*(line for line in KEYS if not any(name in line for name in PUBLIC + CHANGED)), "calibration list"]
)
def test_every_command_wraps_its_plain_json_and_codes_what_it_says(cli, monkeypatch, line):
    monkeypatch.chdir(ROOT)
    words = [*line.split(), "--format", "json"]
    plain, found = cli(*words), cli(*words, "--notes").json
    assert list(found) == ["result", "findings", "warnings", "headline", "notes"]
    assert found["result"] == plain.json
    assert all(said["code"] in wordings() and said["text"] for said in (*found["findings"], *found["warnings"]))
    assert [f"Warning: {said['text']}" for said in found["warnings"]] == [
        line for line in plain.err.splitlines() if line.startswith("Warning: ")
    ]


def test_a_finding_has_its_unrounded_values(cli):
    found = cli("validate", "psr-slabs", "-m", "psr-jsce", "--notes", "--format", "json").json
    (finding,) = found["findings"]
    assert (finding["code"], finding["values"]["n"]) == ("score", 34)
    assert finding["values"]["mean"] == found["result"][0]["mean"]


def test_notes_without_json_are_refused_before_any_work(cli, new_store):
    run = cli("fit", "psr-jsce", "--data", "psr-slabs", "--free", "bias", "--save", "mine", "--notes")
    assert run.code == 2, run.err
    assert "--format json" in run.err
    assert not new_store.exists()


def test_a_finding_of_several_sentences_keeps_each_code_through_a_pickle():
    said = pickle.loads(
        pickle.dumps(join_statements([Statement("scatters-less", better="a"), Statement("many-pairs")]))
    )
    assert [part.code for part in said.parts] == ["scatters-less", "many-pairs"]
    assert said.startswith("a scatters less. Each pair")


@pytest.mark.slow
def test_the_codes_in_the_source_are_those_that_have_words():
    trees = [ast.parse(path.read_text(encoding="utf-8")) for path in (ROOT / "calibrate").rglob("*.py")]
    nodes = [node for tree in trees for node in ast.walk(tree)]
    calls = [node for node in nodes if isinstance(node, ast.Call)]
    used = [call.args[0] for call in calls if ast.unparse(call.func) == "Statement"]
    used += [call.args[1] for call in calls if ast.unparse(call.func) == "table.warn"]
    assert {code.value for code in used if isinstance(code, ast.Constant)} <= set(wordings())
    # Some codes reach `Statement` through a variable.
    assert set(wordings()) <= {node.value for node in nodes if isinstance(node, ast.Constant)}
