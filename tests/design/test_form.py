"""On the form, a message names a field by its label, and speaks of no column, row or option."""

import re

import pytest

from calibrate.analysis.quantities import label
from calibrate.design import forms
from calibrate.design.form_answer import design_member
from calibrate.design.suzuki.verdicts import design_suzuki
from calibrate.errors import InputError
from calibrate.kinds.core.registry import COLUMNS
from calibrate.messages import LANGUAGE

OF_A_FILE = re.compile(r"[a-z]_[a-z]|--|`|\bRow \d|rows?:|行：|The table")


def said(method, row, /, **changes):
    cells = forms.examples(method).iloc[row].dropna().to_dict() | changes
    cells = {name: value for name, value in cells.items() if value is not None}
    try:
        result = design_member(method, cells)
    except InputError as error:
        return str(error)
    texts = result.members.filter(["reason", "flags", "assumptions"]).iloc[0]
    return " ".join([result.calculations[0].conclusion, *result.findings, *result.warnings, *result.notes, *texts])


@pytest.mark.slow
@pytest.mark.parametrize(("method", "row"), [("hoops", 3), ("hoops", 4), ("suzuki", 2)])
def test_any_field_may_be_empty(method, row):
    on_the_form = {label(name) for name in forms.examples(method)}
    for name in forms.examples(method).iloc[row].dropna().index:
        text = said(method, row, **{name: None})
        assert not OF_A_FILE.search(text), name
        assert set(re.findall("“(.*?)”", text)) <= on_the_form, name


@pytest.mark.parametrize("method", forms.METHODS)
@pytest.mark.parametrize("value", [-1e9, 1e12])
def test_each_absurd_number_is_named_by_its_label(method, value):
    numbers = [name for name in forms.examples(method) if COLUMNS[name].numeric and name != "axial_kn"]
    text = said(method, 0, **dict.fromkeys(numbers, value))
    assert sorted(line.partition(": It must be")[0] for line in text.splitlines()) == sorted(
        f"“{label(name)}”" for name in numbers
    )
    assert not OF_A_FILE.search(text)


@pytest.mark.parametrize(
    ("method", "changes", "words"),
    [
        ("suzuki", {"design_shear_kn": None}, "It needs a value for “Design shear (kN)”."),
        ("suzuki", {"width_mm": 0.3}, "“Width (mm)”: It must be from 20 to 20,000, not 0.3."),
        ("hoops", {"route": None}, "It needs a value for “Route”."),
        ("hoops", {"tension_bar_count": None}, "It needs a value for “Number of tension bars in the outer row”."),
        ("hoops", {"hoop_legs": None}, "it needs “Legs in one set of hoops”."),
        ("hoops", {"axial_kn": -5}, "A negative axial force was read as net tension."),
    ],
)
def test_the_message_asks_for_the_field_that_is_at_fault(method, changes, words):
    assert words in said(method, 0, **changes)


def test_so_it_does_in_japanese():
    token = LANGUAGE.set("ja")
    try:
        text = said("hoops", 0, fc_mpa=200, long_term_span_mm=None)
        assert label("fc_mpa") in text
        assert not OF_A_FILE.search(text)
    finally:
        LANGUAGE.reset(token)


def test_a_table_without_the_design_shear_is_asked_for_that_and_not_for_its_stirrups():
    with pytest.raises(InputError, match="The table has no design_shear_kn"):
        design_suzuki(forms.examples("suzuki").drop(columns="design_shear_kn"))
