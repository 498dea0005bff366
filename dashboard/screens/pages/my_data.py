"""My data: datasets, calibrations and studies, in and out."""

from functools import partial

import streamlit as st

from calibrate.analysis.calibrations.calibrations import (
    as_json,
    list_calibrations,
    parse_record,
    save_record,
    saved_json,
)
from calibrate.curation.datasets import label_dataset, licence_warnings
from calibrate.curation.versions import Merge, history, merge
from calibrate.messages import say, say_plural
from calibrate.models.core.names import split_shape
from calibrate.specimens.dataset import Dataset
from calibrate.specimens.export import to_bytes
from calibrate.specimens.sources import sources
from calibrate.store.store import Store
from calibrate.views.reports.package import package_bytes
from calibrate.views.text.commands import command
from screens.core import changing, show, state
from screens.core.state import cached, choice, persistent_widget, read_only, select_box
from screens.pages import importing
from screens.parts import exhibits, study_opening
from screens.parts.labels import label_fields
from screens.parts.selection import datasets, load


def page() -> None:
    views = {
        "import": (say("Import"), [importing.view, importing.templates]),
        "datasets": (say("Datasets"), [_show_datasets, _show_removed_datasets, _merge_controls]),
        "calibrations": (say("Calibrations"), [_show_calibrations, _import_calibration]),
        "study": (say("Open a study"), [study_opening.view]),
    }
    view = show.views("my-data", {name: title for name, (title, _) in views.items()}, show.toolbar())
    for section in views[view][1]:
        with st.container(), show.problems():
            section()


def _show_datasets() -> None:
    st.subheader(say("Export or remove a dataset"), anchor=False)
    stored = datasets().dropna(subset="rows").set_index("name")
    names = sorted(stored.index, key=lambda name: stored.at[name, "origin"] != "imported")
    first = choice().data if choice().data in names else names[0]
    name = select_box(st, say("Dataset"), "manage", names, first, width=420, in_address=False)
    with st.container(), show.problems():  # a dataset whose plugin is gone can still be removed
        _export_controls(load(name))
    with st.container(horizontal=True):
        if stored.at[name, "origin"] != "bundled" or name not in sources():
            question = say_plural(
                "Remove {name} and its {count} row? That can be undone.",
                "Remove {name} and its {count} rows? That can be undone.",
                name=name,
                count=int(stored.at[name, "rows"]),
            )
            remove = partial(_remove_dataset, name)
            changing.confirmed(
                say("Remove"), question, say("Yes, remove it"), "removed", f"remove-dataset-{name}", remove
            )


def _export_controls(dataset: Dataset) -> None:
    """Draw the dataset's credit and licence, any warning about sharing it, and its downloads."""
    name = dataset.name
    if dataset.is_imported and not read_only():
        with st.container(horizontal=True, vertical_alignment="bottom"):
            label = label_fields(dataset, f"{name}-{hash((dataset.title, dataset.credit, dataset.licence))}")
            changing.button(
                say("Save"), "label", f"label-{name}", partial(label_dataset, name, **label, store=None), given=label
            )
        changing.outcome("label")
    else:
        show.notes(label_dataset(name).findings)
    show.warnings(licence_warnings(dataset, is_package=True))
    with st.container(horizontal=True):
        for title, suffix in (("Excel", ".xlsx"), ("CSV", ".csv"), ("Parquet", ".parquet")):
            make = partial(to_bytes, dataset.table, suffix)
            show.download(title, f"{name}-export{suffix}", make, name=f"download-export{suffix}")
        show.download(say("Data package"), f"{name}.zip", partial(package_bytes, name), name="download-export.zip")
    show.notes([say("Only the data package keeps the credit, the licence and the history.")])
    show.repeat_command(command("data", "export", name, f"{name}.zip"))


def _remove_dataset(name: str) -> str:
    Store().remove(name)
    if choice().data == name:
        choice().open_dataset("")
    return say("Removed {name}.", name=name)


def _show_removed_datasets() -> None:
    changing.outcome("removed")
    for name in cached("removed", Store().removed):
        with st.container(horizontal=True, vertical_alignment="center", key=f"removed-{name}"):
            show.words([say("{name} is removed.", name=name)])
            if number := cached(("history", name), partial(history, name)).next_undo:
                changing.undo_button(name, number, "removed")
            changing.purge_button(name, say("Permanently delete {name}?", name=name), "removed")


def _merge_controls() -> None:
    if read_only():
        return
    st.subheader(say("Merge datasets"), anchor=False)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        widget_options = {"options": list(datasets().dropna(subset="rows")["name"]), "width": 420, "in_address": False}
        parts = persistent_widget(st.multiselect, say("Datasets of one kind"), "merge-parts", [], **widget_options)
        name = state.text_field(say("Name of the new dataset"), "merge-name", width=220)
        drop = persistent_widget(
            st.checkbox, say("Leave out probable repeats"), "merge-probable", False, in_address=False
        )
        action = partial(_merge_datasets, parts, name, drop_probable=drop)
        changing.button(say("Merge"), "merge", "merge", action, given=(parts, name, drop))
    if isinstance(result := changing.outcome("merge"), Merge):
        exhibits.table(result.repeats, "repeats", say("Each repeat, and the row that was kept"))
        exhibits.table(result.probable, "probable", say("Probable repeats, of which both rows were kept"))


def _merge_datasets(parts: list[str], name: str, *, drop_probable: bool) -> Merge:
    result = merge(parts, name, drop_probable=drop_probable)
    state.put("manage", name)
    return result


def _show_calibrations() -> None:
    st.subheader(say("Saved calibrations"), anchor=False)
    changing.outcome("calibrations")
    saved = cached("calibrations", list_calibrations)
    if saved.empty:
        show.link("calibrate", say("None yet: fit a formula, then save it"))
        return
    exhibits.table(saved, "calibrations")
    name = select_box(st, say("Calibration"), "saved-calibration", list(saved["name"]), width=420, in_address=False)
    with st.container(horizontal=True):
        show.download("JSON", f"{name}.json", lambda: as_json(saved_json(name)), name="download-saved.json")
        question, remove = (
            say("Permanently remove the calibration {name}?", name=name),
            partial(_remove_calibration, name),
        )
        answer = say("Yes, remove it")
        changing.confirmed(say("Remove"), question, answer, "calibrations", f"remove-calibration-{name}", remove)
    show.repeat_command(command("calibration", "export", name, f"{name}.json"))


def _remove_calibration(name: str) -> str:
    """Remove a calibration, also from the sidebar's models, where it may stand as NAME@shape. Returns the message."""
    Store().remove_calibration(name)
    choice().model = [model for model in choice().model or () if split_shape(model)[0] != name] or None
    return say("Removed {name}.", name=name)


def _import_calibration() -> None:
    title = say("Import a calibration from its JSON file")
    if read_only() or not (file := state.file(title, "calibration-file", ["json"])):
        return
    record = parse_record(file.getvalue(), file.name)

    def store() -> str:
        state.put("saved-calibration", saved := save_record(record, name, replace=replace))
        return say("Saved as {name}. It is now among the models on every page.", name=saved)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = state.text_field(say("Name of the calibration"), f"name-{file.file_id}", record["name"], width=320)
        replace = persistent_widget(st.checkbox, say("Replace it"), f"replace-{file.file_id}", False, in_address=False)
        slot = f"import-{file.file_id}"
        changing.button(say("Import"), slot, slot, store, given=name, type="primary")
    changing.outcome(slot)
