"""Opening a study's zip: its results, its output as files, and the way to go on with it here."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NoReturn

import streamlit as st

from calibrate.errors import InputError
from calibrate.messages import in_language, say
from calibrate.reader.base.options import Upload
from calibrate.store.store import NotDownloadedError, Store
from calibrate.study_files.adopting import adopt, is_stored
from calibrate.study_files.folder import zipped
from calibrate.study_files.opening import open_study
from calibrate.study_files.output.contents import output_files
from calibrate.study_files.output.method import method_paragraph
from calibrate.study_files.output.report import study_sections
from calibrate.study_files.running import StudyRun, run_study
from calibrate.views.reports.report_page import Section
from screens.core import changing, show, state
from screens.core.state import cached_in_session, choice, read_only
from screens.core.visit import visit
from screens.parts import exhibits
from screens.parts.selection import offer_download

_CHART_WIDTH = 1300


def dataset_name(file: str) -> str:
    """A name for a dataset from a file's name: its letters and digits, with hyphens between, cut to 64 characters."""
    return re.sub(r"[\W_]+", "-", Path(file).stem).strip("-")[:64]


def view() -> None:
    """Run an uploaded study and show its results in the study's own language. Nothing is stored unless asked for."""
    if read_only():
        st.info(say("Read-only: nothing can be uploaded, saved or removed."))
        return
    if not (
        file := state.file(say("A study: its zip, or a study file that needs no other"), "study-file", ["zip", "toml"])
    ):
        show.notes([say("“Save the study”, on the pages Compare and Calibrate, makes such a zip.")])
        return

    def run() -> StudyRun:
        with show.progress(say("Running the study")) as advance:
            return run_study(open_study(Upload(file.name, file.getvalue()), Store()), advance)

    try:
        result = cached_in_session("study", (file.file_id, visit().revision), run)
    except InputError as error:
        if not isinstance(missing := error.__cause__ or error, NotDownloadedError):
            raise
        offer_download(missing)
        return
    st.subheader(show.literal_text(result.study.title), anchor=False)
    with in_language(result.study.plan.language):
        show.answer(result.findings)
    with st.container(horizontal=True, vertical_alignment="bottom", key="main-button"):
        show.download(
            say("Its report, figures and tables"),
            "study-output.zip",
            lambda: zipped(output_files(result)),
            type="primary",
        )
        name = result.study.dataset.name
        if not is_stored(result):
            suggested = dataset_name(name)[:58] + "-study"  # at most 64 characters in all
            name = state.text_field(say("Name of the new dataset"), f"name-{file.file_id}", suggested, width=260)
        hint = say("Stores its table and its calibrations. Nothing is replaced.")
        changing.button(say("Work on it here"), "study", "adopt-study", partial(_adopt, result, name), help=hint)
    changing.outcome("study")
    with in_language(result.study.plan.language):
        _show_details(result)


def _show_details(result: StudyRun) -> None:
    show.warnings_of(result)
    for section in study_sections(result):
        _show_section(section)
    exhibits.table(result.exclusions, "study-exclusions", say("Excluded tests"))
    exhibits.table(result.changes, "study-changes", say("Edited and added tests"))
    with st.expander(say("Method")):
        show.words([method_paragraph(result)])


def _adopt(result: StudyRun, name: str) -> NoReturn:
    """Store a study's table as `name` with its calibrations, set the sidebar as the study has it, and go to Compare."""
    (data, models), plan, chosen = adopt(result, name, Store()), result.study.plan, choice()
    chosen.open_dataset(data)
    chosen.model, chosen.where, chosen.with_excluded = models or None, plan.where, plan.with_excluded
    chosen.modes = plan.modes or list(result.study.dataset.default_modes)
    state.put("common", plan.common)
    state.put("seed", plan.seed)
    state.forget("study-file")
    show.go_to("compare")


def _show_section(section: Section) -> None:
    """A section of the study's report, cut down to its equation, its first chart and its first tables."""
    st.subheader(show.literal_text(section.title), anchor=False)
    if section.equation:
        exhibits.equation(section.equation, section.name)
    for chart in section.charts[:1]:
        exhibits.chart(replace(chart, name=f"{section.name}-{chart.name}"), _CHART_WIDTH)
    for number, (caption, table) in enumerate(list(section.tables.items())[: section.first_tables]):
        exhibits.table(table, f"{section.name}-{number}", caption)
