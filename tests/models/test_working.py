"""Every line of printed working is true."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import calibrate
from calibrate.analysis.formulas.formula import from_record
from calibrate.design import forms
from calibrate.models.core import equations, registry
from calibrate.models.core.replacement import with_replaced_section
from tests.models.members import beam, column, row
from tests.models.test_every_model import MODELS, members
from tests.working import check_line

REPLACED = [
    registry.get(f"{name}@{shape}")
    for name, model in MODELS.items()
    if "rectangular" in model.needs and model.family not in ("hoops", "proposals")
    if not {"load_plate_mm", "bar_modulus_mpa"} & set(model.needs["rectangular"])
    for shape in ("square", "rectangle")
]


@pytest.mark.parametrize("model", [*MODELS.values(), *REPLACED], ids=lambda model: model.name)
@settings(max_examples=6)
@given(seed=st.integers(0, 5), place=st.integers(0, 1000), bias=st.sampled_from([1, 1.3]))
def test_every_line_of_a_models_working_comes_out(model, seed, place, bias):
    for kind in model.needs:
        s = members(kind, 0 if kind == "psr" else seed)
        valued = np.flatnonzero(np.isfinite(model.evaluate(s).total))
        member = row(s, valued[place % len(valued)])
        lines = equations.with_numbers(model, member, {"bias": bias})
        counts = [check_line(line, column=member.text("member")[0] == "column") for line in lines]
        assert counts[-1] == 2


def test_the_check_of_a_line_catches_a_false_one():
    for line in ("b = π · D / 4 = π · 610 / 4 = 610", "V = Vc + Vs = 1000 + 2000 = 3.01 kN", "h = D, b = πD/4"):
        with pytest.raises(AssertionError):
            check_line(line)


def test_section_replacement_shows_the_width_that_it_uses():
    lines = equations.with_numbers(registry.get("aij-method-a@rectangle"), column(diameter_mm=610))
    assert lines[:2] == ["h = D = 610", "b = π · D / 4 = π · 610 / 4 = 479.093"]


def test_a_users_constant_does_not_stand_in_for_a_symbol_of_the_replaced_section():
    model = from_record({"expression": "b * D * width_mm * effective_depth_mm", "constants": {"b": 0.5, "D": 2}})
    lines = equations.with_numbers(with_replaced_section(model, "rectangle"), column())
    assert lines[1].endswith(" = 314.159")
    assert check_line(lines[-1]) == 2


def test_a_member_with_no_capacity_has_its_reason_in_place_of_working():
    assert equations.with_numbers(registry.get("suzuki"), beam(rho_web=0)) == [
        "There is no capacity: the formula has no meaning without stirrups."
    ]


@pytest.mark.parametrize(("name", "design"), [("hoops", calibrate.check_hoops), ("suzuki", calibrate.design_suzuki)])
def test_every_line_of_a_calculation_sheet_comes_out(name, design):
    examples = forms.examples(name)
    varied = examples.assign(specimen=examples["specimen"] + " varied", fc_mpa=41.5, moment_axis="mid-depth")
    calculations = design(pd.concat([examples, varied])).calculations
    lines = [line for calculation in calculations for step in calculation.steps for line in step.lines]
    assert sum(check_line(line) > 1 for line in lines) > 150
