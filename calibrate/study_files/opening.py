"""Opening a study: everything that it names is found and checked before any analysis begins."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import Any

from calibrate.analysis.calibrations.calibrations import check_free_name, parse_record
from calibrate.analysis.fit_options import FitOptions
from calibrate.analysis.fitting.setup import set_up
from calibrate.analysis.formulas import formula as formulas
from calibrate.analysis.inference.resample import check_draws
from calibrate.analysis.quantities import with_derived
from calibrate.analysis.reliability.reliability import CASE_WEIGHT
from calibrate.analysis.reliability.variables import assumptions
from calibrate.analysis.resolve import models_for, purpose_of, resolve
from calibrate.analysis.saved import as_model
from calibrate.analysis.saved.record import Calibration
from calibrate.analysis.selection import check_column, filtered, parse_modes, select_tests, taking_back
from calibrate.errors import InputError, suggestion
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import LANGUAGES, say, speaking
from calibrate.models.core.model import Model
from calibrate.models.core.replacement import check_one_shape, replaced
from calibrate.reader.base.options import ReadOptions, Upload
from calibrate.reader.base.profile import profile_of
from calibrate.specimens.dataset import Dataset
from calibrate.store.store import Store
from calibrate.study_files import data
from calibrate.study_files.folder import Folder, open_folder
from calibrate.study_files.plan import FitPlan, Plan, at_key, numbered, parse_plan, parse_toml

WIDTHS_MM = (90, 180)


@dataclass(frozen=True, eq=False)
class Study:
    plan: Plan
    folder: Folder
    source: Dataset
    steps: list[data.Step]
    dataset: Dataset
    """The source after the study's steps."""
    read_options: ReadOptions
    models: Mapping[str, Model]
    """By what the study calls them. Its own fits are not among them."""
    cases: dict[str, Dataset] = field(default_factory=dict)
    variables: dict[str, dict[str, Any]] = field(default_factory=dict)
    """These two are by the key of their reliability entry."""

    @property
    def title(self) -> str:
        return " ".join(self.plan.title.split()) or say("A study of {name}", name=self.dataset.name)

    def fit_options(self, entry: FitPlan) -> FitOptions:
        plan, bounds = self.plan, {name: (low, high) for name, (low, high) in entry.bounds.items()}
        method = entry.error, entry.censored, entry.bootstrap, plan.seed
        return FitOptions(entry.free, entry.set, bounds, plan.where or None, plan.modes, *method)


def open_study(source: Path | Upload, store: Store) -> Study:
    folder = open_folder(source)
    plan = parse_plan(folder.read(folder.study), folder.study)
    _check_settings(plan)
    with speaking(plan.language):
        return _opened(plan, folder, store)


def _opened(plan: Plan, folder: Folder, store: Store) -> Study:
    models = _models(plan, folder, store)
    with at_key("read"):
        given = profile_of(plan.read, folder.study)
    # A profile passes over a header that the file lacks. A study is written for its file, so there that is a mistake.
    strict: dict[str, Any] = {"mapping": given.usual_mapping, "units": given.usual_units}
    options = replace(given, **strict, usual_mapping={}, usual_units={}, profile=None)
    purpose = purpose_of([] if plan.models is None else list(models.values()), needs_tests=True)
    if any(model.legend is not None for model in models.values()):
        purpose = replace(purpose, has_own_formula=True)
    source = data.as_read(plan, folder, options, purpose, store)
    dataset, steps = data.with_changes(source, plan)
    study = Study(plan, folder, source, steps, dataset, options, models)
    _check_tests(study)
    known = _stand_ins(study)
    _check_models(study, known)
    _open_reliability(study, known, store)
    return study


def model_named(name: str, known: Mapping[str, Model]) -> Model:
    """A name may end in @square or @rectangle."""
    base, _, shape = name.rpartition("@")
    if name in known:
        return known[name]
    check_one_shape(base)
    return replaced(known[base], shape)


def _mentions(plan: Plan) -> Iterator[tuple[str, str]]:
    """Each key that names a model, with that name."""
    yield from numbered("models", plan.models or [])
    for section in ("fit", "design_values", "reliability"):
        yield from ((f"{key}.model", entry.model) for key, entry in numbered(section, getattr(plan, section)))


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
    names = [entry.name.casefold() for entry in plan.fit]
    for number, (key, entry) in enumerate(numbered("fit", plan.fit)):
        with at_key(f"{key}.name"):
            check_free_name(entry.name)
            if names[number] in names[:number]:
                raise InputError(say("Two fits are called {name}. Give each its own name.", name=entry.name))
        with at_key(f"{key}.model"):
            if entry.model.partition("@")[0] in [later.name for later in plan.fit[number:]]:
                raise InputError(say("A fit can start only from a fit that stands above it."))
        with at_key(f"{key}.bounds"):
            if any(len(ends) != 2 for ends in entry.bounds.values()):
                raise InputError(say("Give two numbers for each constant, as in bounds = {{ bias = [0.5, inf] }}."))
    if plan.models == [] and not (plan.fit or plan.design_values or plan.reliability):
        with at_key("models"):
            raise InputError(say("There is nothing to compute. Name a model, or add a [[fit]]."))


def _models(plan: Plan, folder: Folder, store: Store) -> dict[str, Model]:
    fits, found = [entry.name for entry in plan.fit], {}
    for key, name in _mentions(plan):
        if name not in found and name.partition("@")[0] not in fits:
            with at_key(key):
                found[name] = _model(name, folder, store, fits)
                if found[name].name in fits:
                    raise InputError(
                        say("{name} is the name of both a model and a fit. Rename the fit.", name=found[name].name)
                    )
    return found


def _model(name: str, folder: Folder, store: Store, fits: list[str]) -> Model:
    """`resolve` would read a file from anywhere, so it is given plain names alone."""
    if name.lower().endswith(".toml"):
        return formulas.from_record({"name": PurePosixPath(name).stem, **parse_toml(folder.read(name), name)})
    if name.lower().endswith(".json"):
        return as_model.as_model(Calibration.from_json(parse_record(folder.read(name), name)))
    base, at, shape = name.rpartition("@")
    if at:
        check_one_shape(base)
        return replaced(_model(base, folder, store, fits), shape)
    if data.names_a_file(name):
        raise InputError(say("A model's file is a formula (.toml) or a calibration (.json). A study runs no code."))
    try:
        return resolve(name, store)
    except InputError:
        if len(fits) <= 15 and (hint := suggestion(name, fits)) != suggestion("", fits):
            raise InputError(say("The study has no fit '{name}'. {hint}", name=name, hint=hint)) from None
        raise


def _check_tests(study: Study) -> None:
    plan, dataset = study.plan, study.dataset
    with at_key("where"):
        filtered(dataset, plan.where)
    with at_key("modes" if plan.modes else "data"):
        tests = select_tests(taking_back(dataset, plan.with_excluded), plan.where, plan.modes).table
    quantities = with_derived(tests, dataset.kind)
    for key, table, column in (("by", tests, plan.by), ("figures.mark_by", quantities, plan.figures.mark_by)):
        with at_key(key):
            if column:
                check_column(table, column)
    for key, column in numbered("figures.against", plan.figures.against):
        with at_key(key):
            check_column(quantities, column, numeric=True)
    for key, entry in numbered("design_values", plan.design_values):
        with at_key(f"{key}.cov"):
            for column in entry.cov:
                check_column(tests, column, numeric=True)


def _stand_ins(study: Study) -> dict[str, Model]:
    """Until a fit is made, the model that it starts from stands for it: both have the same inputs and constants."""
    known = dict(study.models)
    for key, entry in numbered("fit", study.plan.fit):
        with at_key(f"{key}.model"):
            known[entry.name] = model_named(entry.model, known)
    return known


def _check_models(study: Study, known: Mapping[str, Model]) -> None:
    plan, dataset = study.plan, study.dataset
    for key, name in _mentions(plan):
        with at_key(key):
            models_for(dataset, [model_named(name, known)])
    with at_key("models"):
        if plan.models is None:
            models_for(dataset, None)
    for key, entry in numbered("fit", plan.fit):
        (model,) = models_for(dataset, [known[entry.name]])
        for part, names in (("free", entry.free), ("set", entry.set), ("bounds", entry.bounds)):
            with at_key(f"{key}.{part}"):
                for name in set(names) - {"all"}:
                    model.constant(name)
        with at_key(key):
            set_up(model, taking_back(dataset, plan.with_excluded), study.fit_options(entry))


def _open_reliability(study: Study, known: Mapping[str, Model], store: Store) -> None:
    kind = get_kind(study.dataset.kind)
    for key, entry in numbered("reliability", study.plan.reliability):
        with at_key(f"{key}.cases"):
            if entry.cases is not None:
                purpose = purpose_of(model_named(entry.model, known), needs_tests=False)
                purpose = replace(purpose, own_columns=(CASE_WEIGHT,))
                options = ReadOptions(kind=kind.name if kind.is_free_form else None)
                study.cases[key] = data.table_named(entry.cases, study.folder, options, purpose, store)
        with at_key(f"{key}.variables"):
            if entry.variables is not None:
                study.variables[key] = parse_toml(study.folder.read(entry.variables), entry.variables)
                assumptions(study.variables[key], kind, study.cases.get(key, study.dataset).table)
