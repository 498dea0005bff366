"""The study that is on the screen, as a zip: the comparison, the fit and its steps, as last shown for these tests."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from calibrate.messages import LANGUAGE, say
from calibrate.models.core.registry import find
from calibrate.store.store import Store
from calibrate.study_files.folder import zipped
from calibrate.study_files.packing import pack_study
from calibrate.study_files.plan import FigurePlan, Plan
from calibrate.study_files.steps.table import STEPS
from calibrate.views.text.titles import model_title
from screens.core import show
from screens.core.visit import visit
from screens.parts import exhibits
from screens.parts.selection import Selection


@dataclass
class _Part:
    """What one page adds to the study file, and the files that it names."""

    keys: dict[str, Any] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)


def fit_name(selected: Selection) -> str:
    """What the fit is called in the study. No other model has that name."""
    names = (f"refit-{number}" if number > 1 else "refit" for number in count(1))
    return next(name for name in names if name not in selected.available and not find(name))


def offer(selected: Selection, page: str, keys: Mapping[str, Any], files: Mapping[str, bytes] | None = None) -> None:
    """Add a page's `keys` and `files` to the study of these tests, and draw the button that downloads it as a zip.

    `keys` are entries of the study file. One that this page gave earlier, from another of its views, stays. A page's
    part is left out if it names a model that is not available, such as a removed calibration.
    """
    parts: dict[str, _Part] = visit().values.setdefault(f"study-{selected.key}", {})
    parts[page] = _Part(parts.get(page, _Part()).keys | dict(keys), dict(files or {}))
    all_keys: dict[str, Any] = {"models": []}
    all_files: dict[str, bytes] = {}
    for part in parts.values():
        curved = [name for entry in part.keys.get("curves", ()) for name in entry.models]
        if all(name in selected.available for name in (*part.keys.get("models", ()), *curved)):
            all_keys, all_files = all_keys | part.keys, all_files | part.files
    options = exhibits.figure_options()
    figures = FigurePlan(options.width_mm, options.titles, selected.mark_by, all_keys.pop("against", []))
    steps = {step.key: all_keys.pop(step.key) for step in STEPS if step.plan and step.key in all_keys}
    plan = Plan(
        data=selected.dataset.name, language=LANGUAGE.get(), figures=figures, steps=steps, **selected.tests, **all_keys
    )
    contents_note = say("The study holds: {parts}.", parts="; ".join(_contents(plan)))
    show.notes([contents_note])
    with visit().places["study"]:
        usage_note = say("Open it under My data, or run it with `shearcal run`.")
        show.download(
            say("Save the study"),
            "study.zip",
            lambda: zipped(pack_study(plan, all_files, Store())),
            help=f"{show.literal_text(contents_note)} {usage_note}",
        )


def _contents(plan: Plan) -> Iterator[str]:
    yield say("the tests of {name}, with your changes", name=plan.data)
    if plan.models:
        yield say("the comparison of {names}", names=" / ".join(map(model_title, plan.models)))
    if plan.trends:
        yield say("the trends")
    if plan.by:
        yield say("the statistics by range")
    if plan.entries("curves"):
        yield say("the curves")
    if plan.entries("discover"):
        yield say("the search for a formula")
    for entry in plan.fit:
        yield say("the fit of {names} in {model}", names=", ".join(entry.free), model=model_title(entry.model))
    if plan.design_values:
        yield say("its design values")
    if plan.reliability:
        yield say("its reliability")
    if plan.entries("plan"):
        yield say("the tests to run next")
