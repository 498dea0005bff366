"""The catalogues against the code. A text with no translation is shown in English, and fails nothing here."""

import ast
from string import Formatter

import pytest

from calibrate.messages import LANGUAGE, say, say_plural, translate
from calibrate.statements import Statement
from scripts.translations import english, read_catalogue
from tests.conftest import ROOT


@pytest.fixture
def in_japanese():
    token = LANGUAGE.set("ja")
    yield
    LANGUAGE.reset(token)


def fields(template):
    return {tuple(field) for _, *field in Formatter().parse(template) if field[0] is not None}


@pytest.mark.slow
def test_every_template_is_a_literal_that_babel_finds():
    """Babel misses a call inside an f-string, and some that are inside another call of `say`."""
    paths = [path for folder in ("calibrate", "dashboard") for path in (ROOT / folder).rglob("*.py")]
    nodes = [node for path in paths for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))]
    calls = [node for node in nodes if isinstance(node, ast.Call) and ast.unparse(node.func) in ("say", "say_plural")]
    found = {text if isinstance(text, str) else text[0] for text in english()}
    assert calls
    assert [ast.unparse(call) for call in calls if getattr(call.args[0], "value", None) not in found] == []


@pytest.mark.slow
def test_texts_are_found_in_code_wording_facts_and_models():
    assert {
        "Removed {name}.",
        ("Statistics from only {count} test are unreliable.", "Statistics from only {count} tests are unreliable."),
        "Effective depth",
        "the formula ignores the post-installed bars",
    } <= english()


def test_the_japanese_has_the_same_fields_and_formats():
    pairs = [
        (message.id[-1], message.string[0]) if message.pluralizable else (message.id, message.string)
        for message in read_catalogue("ja")
        if message.id
    ]
    assert [text for text, japanese in pairs if japanese and fields(text) != fields(japanese)] == []


def test_english_has_two_plural_forms():
    assert [say_plural("{count} test", "{count} tests", count=n) for n in (0, 1, 2)] == ["0 tests", "1 test", "2 tests"]


def test_japanese_has_one_plural_form(in_japanese):
    one, two = (Statement("few-tests", count=count) for count in (1, 2))
    assert one.replace("1", "2") == two
    assert not two.isascii()


def test_a_template_fills_in_japanese(in_japanese):
    assert say("Anchorage length, {length:g} mm", length=65.0) == "定着長 65 mm"
    assert translate("Compare") == "比較"


def test_a_text_without_a_translation_is_shown_in_english(in_japanese):
    assert say("A new sentence about {name}.", name="B1") == "A new sentence about B1."
    assert say_plural("{count} widget", "{count} widgets", count=2) == "2 widgets"


def test_users_braces_are_not_fields(in_japanese):
    assert say("Removed {name}.", name="{0} {name} {") == "{0} {name} { を削除しました。"
    assert translate("my {own} title") == "my {own} title"
