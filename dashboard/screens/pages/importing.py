"""My data: storing an uploaded table as a new dataset, or in one that exists."""

from functools import partial

import streamlit as st

from calibrate.analysis.resolve import usual_models
from calibrate.curation.versions import diff
from calibrate.kinds.core.registry import all_kinds
from calibrate.messages import say, say_plural, translate
from calibrate.specimens.dataset import Dataset
from calibrate.specimens.export import template, to_bytes
from calibrate.store.importing import Mode, assumed_absent, import_reading
from calibrate.store.store import Store
from calibrate.views.text.commands import command
from screens.core import changing, show, state
from screens.core.visit import visit
from screens.parts import exhibits, paper, study_opening, upload
from screens.parts.labels import label_fields
from screens.parts.selection import datasets, load


def view() -> None:
    """Take an uploaded file. Once it can be read, show its warnings, the import controls and the rows to be stored."""
    if not (uploaded := upload.uploaded("data")):
        return
    reading = uploaded.reading
    with uploaded.place:
        show.warnings([*reading.warnings, *reading.shortfalls])
        show.notes(assumed_absent(reading))
        with st.container(), show.problems():
            _import_controls(uploaded)
        with st.container():
            paper.printed_check(reading, uploaded.key)
    title = say_plural(
        "{count} specimen, as it will be stored", "{count} specimens, as they will be stored", count=len(reading.table)
    )
    exhibits.table(reading.table, "read", title, raw=True)


def templates() -> None:
    with st.popover(say("Empty tables to fill in"), type="tertiary", icon=":material/download:", key="templates"):
        for kind in all_kinds():
            show.download(translate(kind), f"{kind}.xlsx", partial(to_bytes, template(kind), ".xlsx"), type="tertiary")


def _import_controls(uploaded: upload.Uploaded) -> None:
    """Draw the import's mode, name and button. Controls are named by the file's checksum, so a new file resets them."""
    source, checksum = uploaded.source, uploaded.reading.checksum
    modes: dict[Mode, str] = {"new": say("As a new dataset"), "append": say("Add to it"), "replace": say("Replace it")}
    slot, suggested = f"import-{checksum}", study_opening.dataset_name(source.name)
    with st.container(horizontal=True, vertical_alignment="bottom", key="main-button"):
        widget_options = {"format_func": modes.__getitem__, "width": 220, "in_address": False}
        mode = state.select_box(st, say("Import"), f"mode-{checksum}", list(modes), **widget_options)
        if mode == "new":
            name = state.text_field(say("Name of the dataset"), f"name-{checksum}", suggested, width=320)
        else:
            name = _pick_existing_dataset(suggested, checksum)
        place = st.container(width="content")
        with st.popover(say("Credit and licence"), type="tertiary", key="import-label"):
            label = label_fields(uploaded.reading.as_dataset(name), checksum)
        with st.popover(say("As a command"), type="tertiary", key="import-command"):
            keep_changes = mode == "replace" and state.persistent_value(f"keep-{slot}", True)
            chosen = ({mode: True} if mode != "new" else {}) | {"keep_changes": keep_changes}
            show.repeat_command(
                command("data", "import", source.name, name=name, **uploaded.options.flags(), **label, **chosen)
            )
    with st.container():
        if mode == "replace":
            _replace_controls(uploaded, name, label, slot)
        else:
            with place:
                store = partial(_store_upload, uploaded, name, label, mode)
                changing.button(say("Import"), slot, "import", store, given=(uploaded.key, name, mode), type="primary")
    if changing.outcome(slot):
        if usual_models(load(state.choice().data)):
            show.link("compare", say("Compare formulas with it"))
        else:
            show.link("calibrate", say("Fit a formula of your own to it"))


def _pick_existing_dataset(suggested: str, checksum: str) -> str:
    """Draw a menu of datasets, the user's own on top. It starts on the one named like the file, or the open one."""
    stored = datasets().dropna(subset="rows")
    names = list(stored.sort_values("origin", key=lambda origin: origin != "imported", kind="stable")["name"])
    first = next((name for name in (suggested, state.choice().data) if name in names), names[0])
    return state.select_box(st, say("Dataset"), f"existing-{checksum}", names, first, width=320, in_address=False)


def _replace_controls(uploaded: upload.Uploaded, name: str, label: dict[str, str], slot: str) -> None:
    """Show how the file differs from the dataset `name`, and which of the user's changes it lacks; then the button.

    The button holds the revision that was compared, so that a dataset that has changed since is not replaced.
    """
    new = Dataset(uploaded.source.name, uploaded.reading.kind, uploaded.reading.table)
    difference = state.cached_in_session("diff", (visit().revision, name, uploaded.key), partial(diff, name, new))
    will_keep = state.persistent_value(f"keep-{slot}", True)
    show.words(difference.findings)
    show.warnings(warning for warning in difference.warnings if not (will_keep and warning.code == "changes-at-stake"))
    with st.container():
        exhibits.table(difference.at_stake, "at-stake", say("Your changes that the file lacks"))
        title = say("Keep my changes")
        keep_changes = len(difference.at_stake) > 0 and state.persistent_widget(
            st.checkbox, title, f"keep-{slot}", True, in_address=False
        )
    exhibits.table(difference.differences, "differences", say("How the file differs"))
    store = partial(_store_upload, uploaded, name, label, "replace", keeps=keep_changes)
    changing.button(
        say("Replace it"), slot, f"replace-{name}-{uploaded.key}", store, seen=difference.revision, type="primary"
    )


def _store_upload(
    uploaded: upload.Uploaded,
    name: str,
    label: dict[str, str],
    mode: Mode,
    shown_revision: str | None = None,
    *,
    keeps: bool = False,
) -> changing.Done:
    """Store the uploaded table in the dataset `name`, make that the open dataset, and return what to tell the visitor.

    A replacement is refused unless the dataset is still at `shown_revision`. With `keeps`, the user's corrections,
    added tests and exclusions are made again in the new table.
    """
    findings, warnings = import_reading(
        Store(),
        uploaded.reading,
        name,
        file=uploaded.source.name,
        mode=mode,
        expected=shown_revision,
        keep_changes=keeps,
        **label,
    )
    if state.choice().data != name:
        state.choice().open_dataset(name)
    state.put("manage", name)  # the menu of the Datasets view starts on it too
    count = len(uploaded.reading.table)
    stored = say_plural(
        "Stored {count} specimen in {name}.", "Stored {count} specimens in {name}.", count=count, name=name
    )
    return changing.Done([stored, *(finding for finding in findings if finding.code != "file-stored")], warnings)
