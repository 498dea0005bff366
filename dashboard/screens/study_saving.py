"""The study that is on the screen, as a zip: the comparison and the fit that were last shown for these tests."""

from collections.abc import Mapping
from itertools import count
from typing import Any

import streamlit as st

from calibrate.messages import LANGUAGE, say
from calibrate.models.core.registry import find
from calibrate.store.store import Store
from calibrate.study_files.folder import zipped
from calibrate.study_files.packing import packed
from calibrate.study_files.plan import FigurePlan, Plan
from screens import exhibits, show
from screens.selection import Selection


def fit_name(selected: Selection) -> str:
    """What the fit is called in the study. No other model has that name."""
    names = ("refit" + f"-{number}" * (number > 1) for number in count(1))
    return next(name for name in names if name not in selected.available and not find(name))


def offer(selected: Selection, page: str, keys: Mapping[str, Any], files: Mapping[str, bytes] | None = None) -> None:
    """The button beside the title. `keys` are this page's part of the study file, and `files` those that they name."""
    parts = st.session_state.setdefault("study-parts", {})
    parts[page] = selected.key, dict(keys), dict(files or {})
    given: dict[str, Any] = {"models": []}
    named: dict[str, bytes] = {}
    for tests, its_keys, its_files in parts.values():
        if tests == selected.key and all(name in selected.available for name in its_keys.get("models", ())):
            given, named = given | its_keys, named | its_files
    options = exhibits.figure_options()
    figures = FigurePlan(options.width_mm, options.titles, selected.mark_by, given.pop("against", []))
    plan = Plan(data=selected.dataset.name, language=LANGUAGE.get(), figures=figures, **selected.tests, **given)
    with st.session_state["study-button"]:
        show.download(
            say("Save the study"),
            "study.zip",
            lambda: zipped(packed(plan, named, Store())),
            help=say(
                "A zip with your data, your changes, and the comparison and the fit last shown for these tests. "
                "Open it under My data, or run it with `shearcal run`."
            ),
        )
