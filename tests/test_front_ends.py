"""A message holds an option as a field, and each front end words it."""

import ast
import inspect
import re

import pytest
import typer

import calibrate
from calibrate.cli.main import app
from calibrate.front_end import as_argument, as_flag, using_front_end
from calibrate.statements import Statement
from calibrate.store.store import Store
from screens.core.option_words import as_control
from scripts.translations import english
from tests.conftest import ROOT
from tests.members import beams

TEXTS = [text if isinstance(text, str) else " ".join(text) for text in english()]
OPTIONS = sorted({name for text in TEXTS for name in re.findall(r"\{option_(\w+)", text)})
COMMANDS = ("undo", "predict", "example", "label")


def flags_of(command):
    own = {flag for parameter in command.params for flag in parameter.opts}
    return own.union(*map(flags_of, getattr(command, "commands", {}).values()))


def test_no_text_below_the_command_line_names_a_flag():
    in_cli = {
        node.value
        for path in (ROOT / "calibrate/cli").glob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant)
    }
    without_commands = {text: re.sub("`shearcal [^`]*`", "", text) for text in TEXTS if text not in in_cli}
    assert [text for text, rest in without_commands.items() if re.search(r"(?<![\w-])--[a-z]", rest)] == []


def test_every_option_of_a_message_is_a_real_flag_and_a_real_argument():
    flags = flags_of(typer.main.get_command(app))
    functions = [getattr(calibrate, name) for name in calibrate.__all__ if name.islower()]
    arguments = {f"`{name}=`" for function in functions for name in inspect.signature(function).parameters}
    options = [name for name in OPTIONS if name not in COMMANDS]
    assert len(options) > 30
    assert [name for name in options if as_flag(name, None) not in flags] == []
    assert [name for name in options if as_argument(name, None) not in arguments] == ["db"]


@pytest.mark.parametrize(
    ("front_end", "words"),
    [
        (as_flag, "give --modes shear."),
        (as_argument, 'give `modes="shear"`.'),
        (as_control, "give “Failure modes that count as tests” (shear)."),
    ],
)
def test_each_front_end_has_its_own_words_and_the_same_values(front_end, words):
    with using_front_end(front_end):
        warning = Statement("unknown-modes", count=2, total=9)
    assert warning.endswith(words)
    assert warning.values == {"count": 2, "total": 9}


def test_a_study_names_its_key(tmp_path):
    (tmp_path / "study.toml").write_text('data = "psr-slabs"\nmodes = ["flexure"]')
    with pytest.raises(calibrate.InputError, match="other failure modes with `modes`"):
        calibrate.run(tmp_path / "study.toml", None)


def test_a_warning_that_python_stored_is_worded_for_whoever_reads_it(own_store, tmp_path):
    beams(12).rename(columns={"fc_mpa": "fc"}).to_csv(tmp_path / "beams.csv", index=False)
    with using_front_end(as_argument), pytest.warns(UserWarning, match="Change one with `units=`"):
        calibrate.import_dataset(tmp_path / "beams.csv", "mine")
    for front_end, words in ((as_flag, "--unit"), (as_control, "“Its unit”"), (as_argument, "`units=`")):
        with using_front_end(front_end):
            assert any(warning.endswith(f"Change one with {words}.") for warning in Store().load("mine").warnings)
