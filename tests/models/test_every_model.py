"""What must hold for every model in the registry."""

import re
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from calibrate.analysis.resolve import missing_columns
from calibrate.analysis.selection import as_specimens, open_data
from calibrate.kinds.core.specimens import Specimens
from calibrate.models.core import equations, registry
from calibrate.models.core.model import symbol_values
from calibrate.models.core.notation import in_notation
from tests.models.members import random_beams, random_columns, random_slabs, random_walls, row

MODELS = {name: model for name, model in registry.all_models().items() if model.standing != "user"}
REPLACED = [registry.get(name) for name in ("aij-method-a@rectangle", "suzuki@square", "mc-2010@rectangle")]
PAIRS = [(model, kind) for model in (*MODELS.values(), *REPLACED) for kind in model.needs]

PUBLISHED = ("suzuki", "codes", "research", "punching", "walls")

every_model = pytest.mark.parametrize("model", MODELS.values(), ids=list(MODELS))


def for_each(pairs):
    return pytest.mark.parametrize(("model", "kind"), pairs, ids=[f"{model.name}, {kind}" for model, kind in pairs])


every_kind = for_each(PAIRS)


@cache
def members(kind, seed=0):
    """Specimens that have the columns of every model."""
    if kind == "psr":
        return as_specimens(open_data("psr-slabs").table, kind)
    if make := {"circular": random_columns, "punching": random_slabs, "wall": random_walls}.get(kind):
        return make(seed, 40)
    assert kind == "rectangular", f"add specimens of the kind {kind} here"
    s = random_beams(seed, 40)
    return s.changed(
        member=np.resize(["beam", "column"], s.count),
        hoop_legs=3,
        tension_bar_count=3,
        bar_diameter_mm=s.width / 16,
        bar_distance_mm=2 * s.effective_depth - s.depth,
        side_cover_mm=s.width / 10,
        bottom_cover_mm=s.depth / 16,
        core_width_mm=0.85 * s.width,
        core_depth_mm=0.85 * s.depth,
        hinge_rotation=0.01,
        load_plate_mm=s.depth / 4,
        support_plate_mm=s.depth / 4,
        bar_modulus_mpa=np.resize([200_000, 185_000], s.count),
        rho_horizontal=np.resize([0, 0, 0.004], s.count),
        fyh_mpa=400,
    )


def assert_every_gap_is_explained(answer):
    reasons = sum(np.asarray(where, int) for where in answer.no_value.values())
    assert (reasons == np.isnan(answer.total)).all()
    assert not answer.no_value["the formula gives no finite number"].any()
    assert (answer.flags["the capacity is zero"] == (answer.total <= 0)).all()


@every_kind
def test_the_parts_sum_to_the_total_and_every_gap_is_explained(model, kind):
    answer = model.evaluate(members(kind), {"bias": 1.3})
    assert np.isfinite(answer.total).sum() >= 10
    np.testing.assert_allclose(sum(answer.parts.values()), answer.total, rtol=1e-12, atol=1e-6)
    np.testing.assert_allclose(answer.total, 1.3 * model.evaluate(members(kind)).total, rtol=1e-12)
    assert_every_gap_is_explained(answer)


@every_kind
def test_the_quick_path_gives_the_same_capacities(model, kind):
    total = model.evaluate(members(kind)).total
    np.testing.assert_array_equal(model.capacity(members(kind))[total >= 0], total[total >= 0])


@pytest.mark.slow
@settings(max_examples=8)
@given(st.integers(0, 1000), st.integers(0, 33))
def test_one_row_alone_gives_what_it_gives_in_a_batch(seed, index):
    for model, kind in PAIRS:
        s = members(kind, 0 if kind == "psr" else seed)
        batch, alone = model.evaluate(s), model.evaluate(row(s, index))
        np.testing.assert_allclose(alone.total, batch.total[index], rtol=1e-12, err_msg=model.name)
        for masks, own in ((batch.flags, alone.flags), (batch.no_value, alone.no_value)):
            assert {key for key in masks if masks[key][index]} == {key for key in own if own[key][0]}, model.name


@every_kind
def test_each_constant_broadcasts_against_the_specimens(model, kind):
    s = members(kind)
    for name, constant in model.constants.items():
        trials = np.clip([0.9 * constant.start, 1.1 * constant.start + 1e-4], constant.low, constant.high)
        together = model.evaluate(s, {name: trials[:, None]}).total
        apart = [model.evaluate(s, {name: trial}).total for trial in trials]
        np.testing.assert_allclose(np.broadcast_to(together, (2, s.count)), apart, rtol=1e-12, err_msg=name)


@pytest.mark.parametrize("name", [name for name, model in MODELS.items() if model.family in PUBLISHED])
def test_each_constant_of_a_code_or_a_compared_formula_acts_on_the_capacity(name):
    model = MODELS[name]
    s = members(next(iter(model.needs)))
    starts = {key: constant.start for key, constant in model.constants.items()}
    for key, constant in model.constants.items():
        trials = np.clip(constant.start * np.array([[0.01], [0.5], [2], [9]]), constant.low, constant.high)
        capacities = np.nan_to_num(model.capacity(s, starts | {key: trials}))
        assert np.ptp(capacities, axis=0).max() > 1, key


@every_model
def test_each_constant_has_a_meaning_and_lies_within_its_bounds(model):
    for name, constant in model.constants.items():
        assert constant.meaning, name
        assert constant.low <= constant <= constant.high, name
        assert constant.low <= constant.start <= constant.high, name
        assert np.isfinite(constant.start), name


def as_python(expression):
    """An equation's right side in Python, its fields becoming `value[...]`."""
    fields = re.findall(r"\{([^{}]+)\}", expression)
    numbers = iter(range(len(fields)))
    text = re.sub(r"\{[^{}]+\}", lambda _: f"value[{next(numbers)}]", expression)
    text = re.sub(r"√(value\[\d+\])", r"sqrt(\1)", text)
    text = re.sub(r"(value\[\d+\])°", r"radians(\1)", text)
    text = re.sub(r"(.*) for a column, (.*) for a beam", r"(\1) if column else (\2)", text)
    signs = {"·": "*", "−": "-", "^": "**", "²": "**2", "√": "sqrt", "≥": ">=", "≤": "<="}
    return text.translate(str.maketrans(signs)), fields


@every_kind
def test_the_equation_shown_is_the_computation(model, kind):
    s = members(kind)
    answer = model.evaluate(s)
    terms = {**answer.terms, **model.published, "V": answer.total}
    functions = {name: getattr(np, name) for name in ("sqrt", "exp", "sin", "cos", "tan", "radians")}
    functions |= {"π": np.pi, "atan": lambda x: np.degrees(np.arctan(x))}
    checked = set()
    assert np.isfinite(answer.total).any()
    for line in model.equation:
        symbol, _, expression = line.partition(" = ")
        code, fields = as_python(expression)
        if not fields or in_notation(expression) is None:
            continue  # a line in words
        columns = [np.broadcast_to(symbol_values(field, s, terms), s.count).astype(float) for field in fields]
        for index in np.flatnonzero(np.isfinite(answer.total)):
            names = {"value": [values[index] for values in columns], "column": s.text("member")[index] == "column"}
            with np.errstate(all="ignore"):
                shown = eval(code, functions | names)
            computed = np.broadcast_to(terms[symbol], s.count)[index]
            assert np.isclose(shown, computed, rtol=1e-9, atol=1e-9, equal_nan=True), line
        checked.add(symbol)
    assert "V" in checked


@every_kind
def test_the_equation_resolves_with_numbers(model, kind):
    s = members(kind)
    total = model.evaluate(s).total
    index = np.flatnonzero(total > 0)[0]
    lines = equations.with_numbers(model, row(s, index))
    assert not any("{" in line for line in lines)
    assert float(lines[-1].rpartition(" = ")[2].removesuffix(" kN")) == pytest.approx(total[index] / 1000, rel=1e-3)


@every_kind
def test_the_docstring_names_the_units_that_come_out(model, kind):
    s = members(kind)
    width = 4 * (s["column_mm"] + s.effective_depth) if kind == "punching" else s.width
    area = s.gross_area if kind in ("circular", "wall") else width * s.effective_depth
    assert "N, mm, MPa" in MODELS[model.name.partition("@")[0]].function.__doc__
    # In MPa, the typical member's nominal stress is of this order by any formula.
    assert 0.6 < np.nanmedian(model.evaluate(s).total / area) < 9


@every_model
def test_a_constant_has_the_unit_that_its_name_ends_in(model):
    for name, constant in model.constants.items():
        for ending, unit in {"_mm": "mm", "_mpa": "MPa", "_deg": "°", "_kgf_cm2": "kgf/cm²"}.items():
            assert not name.endswith(ending) or constant.unit == unit, name


@every_kind
def test_the_capacity_scales_with_the_square_of_the_size_unless_the_model_has_a_size_effect(model, kind):
    s = members(kind)
    lengths = {name: 2 * s.number(name) for name in s.columns if name.endswith("_mm")}
    lengths |= {name: 4 * s.number(name) for name in s.columns if name.endswith("_mm2")}
    doubled = model.evaluate(s.changed(**lengths, axial_kn=4 * s.number("axial_kn", 0))).total
    assert np.allclose(doubled, 4 * model.evaluate(s).total, rtol=1e-10, equal_nan=True) != ("size" in model.factors)


@for_each([(model, kind) for model, kind in PAIRS if model.family in PUBLISHED[:3] and "@" not in model.name])
def test_the_factors_listed_are_those_that_change_the_capacity(model, kind):
    circular = kind == "circular"
    s = members(kind).changed(clear_length_mm=np.nan)
    columns = {
        "concrete strength": "fc_mpa",
        "tension steel": "rho_long" if circular else "rho_tension",
        "a/d": "shear_span_mm",
        "stirrups": "hoop_diameter_mm" if circular else "rho_web",
        "axial force": "axial_kn",
    }
    found = set()
    for factor, name in columns.items():
        base = s if factor == "axial force" else s.changed(axial_kn=0)
        less = {each: 0.8 * base.number(each) for each in (name, *["rho_long"] * (name == "rho_tension"))}
        if np.nanmax(np.abs(model.capacity(base.changed(**less)) - model.capacity(base))) > 1:
            found.add(factor)
    assert found == set(model.factors) - {"size"}


# The hoop products' formulas are written for columns, and leave compression out on purpose.
@for_each(
    [
        (model, kind)
        for model, kind in PAIRS
        if "axial force" not in model.factors and model.family not in ("hoops", "punching")
    ]
)
def test_a_model_that_ignores_axial_force_flags_the_rows_that_have_it(model, kind):
    answer = model.evaluate(members(kind).changed(axial_kn=100))
    flagged = np.any([where for flag, where in answer.flags.items() if "axial" in flag], axis=0)
    assert (flagged == np.isfinite(answer.total)).all()


@every_kind
def test_the_columns_that_a_model_says_it_needs_are_enough_or_the_gap_is_explained(model, kind):
    s = members(kind)
    answer = model.evaluate(Specimens({name: s.columns[name] for name in model.needs[kind]}, kind))
    assert_every_gap_is_explained(answer)


def assert_runs_every_model(dataset):
    s = as_specimens(dataset.table, dataset.kind)
    models = list(MODELS.values())
    if dataset.kind == "circular":
        rectangular = [model.name for model in models if "rectangular" in model.needs]
        models += [registry.get(f"{name}@{shape}") for name in rectangular for shape in ("square", "rectangle")]
    able = [model for model in models if model.needs_for(dataset.kind) and not missing_columns(model, dataset)]
    assert len(able) >= 15
    for model in able:
        assert_every_gap_is_explained(model.evaluate(s))


@pytest.mark.parametrize("name", ["psr-slabs", "slender-beams", "suzuki-cases", "circular-cases"])
def test_every_model_runs_on_a_bundled_dataset_with_no_unexplained_gap(name):
    assert_runs_every_model(open_data(name))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["circular-columns", "rectangular-columns", "deep-beams"])
def test_every_model_runs_on_a_public_dataset_with_no_unexplained_gap(public_store, name):
    assert_runs_every_model(public_store.load(name))
