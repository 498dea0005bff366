"""Opening a study: everything that it names is found and checked before any analysis begins."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from calibrate.analysis.calibrations.calibrations import parse_record
from calibrate.analysis.formulas import formula as formulas
from calibrate.analysis.formulas.called_models import with_files_embedded
from calibrate.analysis.formulas.predictions import COLUMN, keeping_predictions
from calibrate.analysis.inference.resample import check_draws
from calibrate.analysis.inference.subsets import subsets
from calibrate.analysis.quantities import with_quantity
from calibrate.analysis.resolve import models_for, purpose_of, resolve
from calibrate.analysis.saved import as_model
from calibrate.analysis.saved.record import Calibration
from calibrate.analysis.selection import as_list, filtered, including_excluded, parse_modes, select_tests
from calibrate.errors import InputError, suggestion
from calibrate.messages import LANGUAGES, say
from calibrate.models.core.model import Model
from calibrate.models.core.names import split_shape
from calibrate.models.core.replacement import with_replaced_section
from calibrate.reader.base.options import ReadOptions, Upload
from calibrate.reader.base.profile import profile_of
from calibrate.store.store import Store
from calibrate.study_files import data
from calibrate.study_files.choice_of_files import check_output_plan
from calibrate.study_files.folder import Folder, open_folder
from calibrate.study_files.plan import Plan, at_key, numbered, parse_toml, study_wording
from calibrate.study_files.steps.table import STEPS, read_plan
from calibrate.study_files.study import Study, model_named

WIDTHS_MM = (90, 180)


def open_study(source: Path | Upload, store: Store) -> Study:
    folder = open_folder(source)
    plan = read_plan(folder.read(folder.study), folder.study)
    _check_settings(plan)
    with study_wording(plan):
        return _load_study(plan, folder, store)


def _load_study(plan: Plan, folder: Folder, store: Store) -> Study:
    """Load the models and the data, and check every step. The models come first, as they say what to read."""
    models = _load_models(plan, folder, store)
    with at_key("read"):
        given = _read_options(plan, folder)
    # A profile ignores a header that the file lacks. A study is written for one file, so here that is an error.
    strict: dict[str, Any] = {"mapping": given.usual_mapping, "units": given.usual_units, "recode": given.usual_recode}
    options = replace(given, **strict, usual_mapping={}, usual_units={}, usual_recode={}, profile=None)
    purpose = purpose_of([] if plan.models is None else list(models.values()), needs_tests=True)
    if any(model.legend is not None for model in models.values()):
        purpose = replace(purpose, has_own_formula=True)
    options = keeping_predictions(options, models) or options
    source = data.as_read(plan, folder, options, purpose, store)
    dataset, changes = data.with_changes(source, plan)
    study = Study(plan, folder, source, changes, dataset, options, models)
    _check_tests(study)
    known = _models_with_fit_placeholders(study)
    for key, name in _model_mentions(plan):
        with at_key(key):
            if name in known or split_shape(name)[0] in known:  # the formula of a search is not known yet
                models_for(dataset, [model_named(name, known)])
    for step in STEPS:
        for key, entry in step.entries(plan):
            with at_key(key):
                step.prepare(key, entry, study, known, store)
    return study


def _read_options(plan: Plan, folder: Folder) -> ReadOptions:
    """The table [read]: the keys of a profile, and two that suit only one file. A join is in the study's folder."""
    keys = dict(plan.read)
    join, cells = keys.pop("join", None), keys.pop("cell", {})
    if not isinstance(join, str | None) or not isinstance(cells, dict):
        raise InputError(say('Write join = "results.csv" and cell = {{ "S1:fc" = 27.5 }}.'))
    second = Upload(join, folder.read(join)) if join else None
    return replace(profile_of(keys, folder.study), join=second, cells={key: str(text) for key, text in cells.items()})


def _model_mentions(plan: Plan) -> Iterator[tuple[str, str]]:
    """Each key that names a model, with that name."""
    yield from numbered("models", plan.models or [])
    for step, entries in plan.steps.items():
        for key, entry in numbered(step, entries):
            for part in ("model", "models", "base"):
                yield from ((f"{key}.{part}", name) for name in as_list(getattr(entry, part, None)))


def _check_settings(plan: Plan) -> None:
    with at_key("seed"):
        check_draws(None, plan.seed)
    with at_key("modes"):
        parse_modes(plan.modes)
    for key, value, allowed in (
        ("language", plan.language, LANGUAGES),
        ("figures.width_mm", plan.figures.width_mm, WIDTHS_MM),
    ):
        with at_key(key):
            if value is not None and value not in allowed:
                raise InputError(say("Choose from {names}.", names=", ".join(map(str, allowed))))
    for step in STEPS:
        step.check_plan(plan)
    check_output_plan(plan)
    if plan.models == [] and not plan.steps and not plan.describe:
        with at_key("models"):
            raise InputError(say("There is nothing to compute. Name a model, or add a [[fit]]."))


def _load_models(plan: Plan, folder: Folder, store: Store) -> dict[str, Model]:
    """The models that the study names, by those names, except its own fits, which have not run yet."""
    fits, models = plan.made, {}
    for key, name in _model_mentions(plan):
        if name not in models and split_shape(name)[0] not in fits:
            with at_key(key):
                models[name] = _load_model(name, folder, store, fits)
                if models[name].name in fits:
                    raise InputError(
                        say("{name} is the name of both a model and a fit. Rename the fit.", name=models[name].name)
                    )
    return models


def _load_model(name: str, folder: Folder, store: Store, fits: list[str]) -> Model:
    """The model for a formula's file, a calibration's file or a name. `fits` serve as hints for a mistyped name.

    Files are read from the study's folder. `resolve` gets only plain names, since it would read a file anywhere.
    """
    if name.lower().endswith(".toml"):
        return formulas.from_record(with_files_embedded(name, lambda file: parse_toml(folder.read(file), file)))
    if name.lower().endswith(".json"):
        return as_model.as_model(Calibration.from_json(parse_record(folder.read(name), name)))
    base, shape = split_shape(name)
    if shape is not None:
        return with_replaced_section(_load_model(base, folder, store, fits), shape)
    if data.names_a_file(name) and not name.startswith(COLUMN):
        raise InputError(say("A model's file is a formula (.toml) or a calibration (.json). A study runs no code."))
    try:
        return resolve(name, store)
    except InputError:
        # Only a near match to a fit counts. Without one, `suggestion` lists up to 15 names, as it does for "".
        if len(fits) <= 15 and (hint := suggestion(name, fits)) != suggestion("", fits):
            raise InputError(say("The study has no fit '{name}'. {hint}", name=name, hint=hint)) from None
        raise


def _check_tests(study: Study) -> None:
    """Refuse a filter or modes that leave no tests, and a column to group or plot by that the tests lack."""
    plan, dataset = study.plan, study.dataset
    with at_key("where"):
        filtered(dataset, plan.where)
    with at_key("modes" if plan.modes else "data"):
        tests = select_tests(including_excluded(dataset, plan.with_excluded), plan.where, plan.modes).table
    for key, by in numbered("by", as_list(plan.by)):
        with at_key("by" if isinstance(plan.by, str) else key):
            subsets(tests, dataset.kind, by)
    with at_key("figures.mark_by"):
        if plan.figures.mark_by:
            with_quantity(tests, dataset.kind, plan.figures.mark_by)
    for key, column in numbered("figures.against", plan.figures.against):
        with at_key(key):
            with_quantity(tests, dataset.kind, column, numeric=True)


def _models_with_fit_placeholders(study: Study) -> dict[str, Model]:
    """The study's models, with each fit's starting model in its place: both have the same inputs and constants."""
    known = dict(study.models)
    for key, entry in numbered("fit", study.plan.fit):
        with at_key(f"{key}.model"):
            if entry.model in known or split_shape(entry.model)[0] in known:
                known[entry.name] = model_named(entry.model, known)
    return known
