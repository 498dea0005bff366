"""My data: datasets, calibrations and studies, in and out."""

from functools import partial

import streamlit as st

from calibrate.analysis.calibrations import as_json, list_calibrations, parse_record, save_record, saved_json
from calibrate.analysis.resolve import usual_models
from calibrate.analysis.versions import diff, history, merge, purge, undo
from calibrate.kinds.core.registry import all_kinds
from calibrate.messages import say, say_plural, translate
from calibrate.specimens.dataset import Dataset
from calibrate.specimens.export import template, to_bytes
from calibrate.store.importing import Mode, assumed_absent, import_reading
from calibrate.store.store import Store
from calibrate.views.commands import command
from screens import changing, exhibits, show, study_opening, upload
from screens.selection import datasets, load
from screens.state import choice, kept, note_revision, pick, read_only, remembered, remembered_here


def page() -> None:
    views = {
        "import": (say("Import"), [_import, _templates]),
        "datasets": (say("Datasets"), [_datasets, _removed_datasets, _merge]),
        "calibrations": (say("Calibrations"), [_calibrations, _import_calibration]),
        "study": (say("Open a study"), [study_opening.view]),
    }
    view = show.views("my-data", {name: title for name, (title, _) in views.items()}, show.toolbar())
    if message := st.session_state.pop("announcement", ""):
        st.success(show.plain(message))
    for section in views[view][1]:
        with show.problems():
            section()


def _templates() -> None:
    with st.popover(say("Empty tables to fill in"), type="tertiary", icon=":material/download:"):
        for kind in all_kinds():
            show.download(translate(kind), f"{kind}.xlsx", partial(to_bytes, template(kind), ".xlsx"), type="tertiary")


def _import() -> None:
    if not (given := upload.uploaded("data")):
        return
    reading = given.reading
    with given.place:
        show.warnings([*reading.warnings, *reading.shortfalls])
        show.notes(assumed_absent(reading))
        with show.problems():
            _store(given)
    title = say_plural(
        "{count} specimen, as it will be stored", "{count} specimens, as they will be stored", count=len(reading.table)
    )
    exhibits.table(reading.table, "read", title, raw=True)


def _store(given: upload.Uploaded) -> None:
    source, reading = given.source, given.reading
    modes: dict[Mode, str] = {"new": say("As a new dataset"), "append": say("Add to it"), "replace": say("Replace it")}
    with st.container(horizontal=True, vertical_alignment="bottom", key="main-button"):
        suggested, own = study_opening.dataset_name(source.name), {"in_address": False}
        name = kept(
            st.text_input, say("Name of the dataset"), f"name-{reading.checksum}", suggested, width=320, **own
        ).strip()
        mode = pick(
            st, say("Import"), f"mode-{reading.checksum}", list(modes), format_func=modes.__getitem__, width=220, **own
        )
        pressed = mode != "replace" and st.button(say("Import"), type="primary")
        with st.popover(say("As a command"), type="tertiary"):
            chosen = {mode: True} if mode != "new" else {}
            show.repeat(command("data", "import", source.name, name=name, **given.options.flags(), **chosen))
    if not (pressed or (mode == "replace" and _replacement_is_confirmed(name, given))):
        return
    seen = st.session_state.pop("seen-revision", None)
    with st.spinner(say("Importing")):
        _, warnings = import_reading(Store(), reading, name, file=source.name, mode=mode, expected=seen)
    note_revision()
    choice().open_dataset(name)
    stored = say_plural(
        "Stored {count} specimen in {name}.", "Stored {count} specimens in {name}.", count=len(reading.table), name=name
    )
    st.success(show.plain(stored))
    show.warnings(warnings)
    has_models = bool(usual_models(load(name)))
    st.page_link(
        st.session_state["pages"]["compare" if has_models else "calibrate"],
        label=say("Compare formulas with it") if has_models else say("Fit a formula of your own to it"),
        icon=":material/arrow_forward:",
    )


def _replacement_is_confirmed(name: str, given: upload.Uploaded) -> bool:
    """Shows the difference. The button remembers the revision that was shown, so that no other is replaced."""
    revision = ""
    if name in set(datasets().dropna(subset="rows")["name"]):
        new = Dataset(given.source.name, given.reading.kind, given.reading.table)
        found = remembered_here("diff", (st.session_state["revision"], name, given.key), partial(diff, name, new))
        show.lead(found)
        exhibits.table(found.differences, "differences", say("What would change"))
        revision = found.revision
    seen = {"seen-revision": revision}
    return st.button(say("Replace it"), type="primary", on_click=st.session_state.update, args=[seen])


def _merge() -> None:
    if read_only():
        return
    st.subheader(say("Merge datasets"), anchor=False)
    with st.form("merge", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.multiselect(
            say("Datasets of one kind"), list(datasets().dropna(subset="rows")["name"]), key="merge-parts", width=420
        )
        st.text_input(say("Name of the new dataset"), key="merge-name", width=220)
        st.form_submit_button(say("Merge"), on_click=_merge_chosen)
    changing.outcome("merge")


def _merge_chosen() -> None:
    changing.attempt("merge", partial(merge, st.session_state["merge-parts"], st.session_state["merge-name"].strip()))


def _removed_datasets() -> None:
    changing.outcome("removed")
    for name in remembered("removed", Store().removed):
        with st.container(horizontal=True, vertical_alignment="center", key=f"removed-{name}"):
            show.words([say("{name} is removed.", name=name)])
            if number := remembered(("history", name), partial(history, name)).next_undo:
                changing.button(say("Undo"), "removed", f"undo-{name}-{number}", partial(undo, name, number=number))
            question = say("Forget {name} for good?", name=name)
            changing.confirmed(say("Purge"), question, "removed", f"purge-{name}", partial(purge, name))


def _datasets() -> None:
    st.subheader(say("Export or remove a dataset"), anchor=False)
    stored = datasets().dropna(subset="rows").set_index("name")
    names = sorted(stored.index, key=lambda name: stored.at[name, "origin"] != "imported")
    name = st.selectbox(say("Dataset"), names, key=f"manage-{len(names)}", width=420)
    table = load(name).table
    with st.container(horizontal=True):
        for title, suffix in (("Excel", ".xlsx"), ("CSV", ".csv"), ("Parquet", ".parquet")):
            show.download(title, f"{name}-export{suffix}", partial(to_bytes, table, suffix))
        question = _removal_question(name, len(table))
        if stored.at[name, "origin"] != "bundled" and _confirmed(f"dataset-{name}", question):
            Store().remove(name)
            if choice().data == name:
                choice().open_dataset("")
            _removed(name)
    show.repeat(command("data", "export", name, f"{name}.xlsx"))


def _calibrations() -> None:
    st.subheader(say("Saved calibrations"), anchor=False)
    saved = remembered("calibrations", list_calibrations)
    if saved.empty:
        st.page_link(
            st.session_state["pages"]["calibrate"],
            label=say("None yet: fit a formula, then save it"),
            icon=":material/arrow_forward:",
        )
        return
    exhibits.table(saved, "calibrations")
    name = st.selectbox(say("Calibration"), list(saved["name"]), width=420)
    with st.container(horizontal=True):
        show.download("JSON", f"{name}.json", lambda: as_json(saved_json(name)))
        if _confirmed(f"calibration-{name}", say("Remove the calibration {name} for good?", name=name)):
            Store().remove_calibration(name)
            choice().model = [model for model in choice().model or () if model.partition("@")[0] != name] or None
            _removed(name)
    show.repeat(command("calibration", "export", name, f"{name}.json"))


def _import_calibration() -> None:
    if read_only() or not (file := st.file_uploader(say("Import a calibration from its JSON file"), "json")):
        return
    record = parse_record(file.getvalue(), file.name)
    with st.form("import-calibration", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input(say("Name of the calibration"), record["name"], width=320).strip()
        replace = st.checkbox(say("Replace it"))
        pressed = st.form_submit_button(say("Import"), type="primary")
    if pressed:
        _announce(
            say(
                "Saved as {name}. It is now among the models on every page.",
                name=save_record(record, name, replace=replace),
            )
        )


def _removal_question(name: str, rows: int) -> str:
    return say_plural(
        "Remove {name} and its {count} row? That can be undone.",
        "Remove {name} and its {count} rows? That can be undone.",
        name=name,
        count=rows,
    )


def _confirmed(key: str, question: str) -> bool:
    if read_only():
        return False
    with st.popover(say("Remove"), icon=":material/delete:", key=f"ask-{key}"):
        show.words([question])
        return st.button(say("Yes, remove it"), key=f"remove-{key}", type="primary")


def _removed(name: str) -> None:
    _announce(say("Removed {name}.", name=name))


def _announce(message: str) -> None:
    """Draw the page again for the changed store, with this message on top."""
    st.session_state["announcement"] = message
    st.rerun()
