"""The message table against the code. `python -m scripts.messages` lists what to add or remove."""

import csv
from string import Formatter

import pytest

from calibrate.messages import LANGUAGE, japanese, say, translate
from scripts.messages import say_calls, templates, wanted
from tests.conftest import ROOT


@pytest.fixture(scope="module")
def texts():
    return wanted()


@pytest.fixture
def in_japanese():
    token = LANGUAGE.set("ja")
    yield
    LANGUAGE.reset(token)


def fields(template):
    return {tuple(field) for _, *field in Formatter().parse(template) if field[0] is not None}


def test_every_template_is_a_literal():
    assert [place for place, template in say_calls() if template is None] == []


def test_every_text_is_in_the_table(texts):
    assert sorted(texts - japanese().keys()) == []


def test_no_row_is_unused(texts):
    assert sorted(japanese().keys() - texts) == []


def test_the_japanese_has_the_same_fields_and_formats():
    assert [text for text in templates() & japanese().keys() if fields(text) != fields(japanese()[text])] == []


def test_the_rows_are_sorted_unique_and_filled():
    with (ROOT / "data/messages.csv").open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    assert header == ["en", "ja"]
    assert [en for en, ja in rows if ja.strip()] == sorted({en for en, _ in rows})


def test_a_template_fills_in_japanese(in_japanese):
    assert say("Anchorage length, {length:g} mm", length=65.0) == "定着長 65 mm"
    assert translate("Compare") == "比較"


def test_users_braces_are_not_fields(in_japanese):
    assert say("Removed {name}.", name="{0} {name} {") == "{0} {name} { を削除しました。"
    assert translate("my {own} title") == "my {own} title"
