"""Controls that change a dataset. Each acts on what the visitor saw when it was drawn, and says how that went."""

from collections.abc import Callable, Mapping
from functools import partial

import streamlit as st

from calibrate.analysis.curation import exclude, include
from calibrate.analysis.result import Result
from calibrate.errors import InputError
from calibrate.kinds.core.columns import EXCLUSION
from calibrate.messages import say
from calibrate.specimens.dataset import Dataset, is_excluded
from calibrate.store import sql
from screens import show
from screens.state import read_only, use_language


def attempt(slot: str, change: Callable[[], Result]) -> bool:
    """A button's callback. `outcome` then shows its result or its error under the same `slot`."""
    use_language()
    try:
        if read_only():
            raise InputError(say("Read-only: nothing can be uploaded, saved or removed."))
        st.session_state[f"outcome-{slot}"] = change()
    except InputError as error:
        st.session_state[f"outcome-{slot}"] = error
        return False
    return True


def outcome(slot: str) -> None:
    said = st.session_state.pop(f"outcome-{slot}", None)
    with st.container(key=f"outcome-box-{slot}"):
        if isinstance(said, InputError):
            st.error(show.advice(said), icon=":material/error:")
        elif said:
            st.success(show.plain(" ".join(said.findings)))
            show.warnings(said.warnings)


def exclusion(dataset: Dataset, row: int, slot: str) -> None:
    """Exclude for a test that counts, and Include beside the reason of one that does not."""
    where, reason = sql.row_condition(dataset.table, row), dataset.table.loc[row].get(EXCLUSION)
    key = f"{slot}-{dataset.name}-{where}"
    if is_excluded(dataset.table.loc[[row]]).item():
        show.warnings([say("This test is excluded: {reason}", reason=reason)])
        if not read_only():
            st.button(
                say("Include it again"),
                key=f"include-{key}",
                on_click=_press,
                args=[slot, partial(include, dataset.name, where)],
            )
    elif not read_only():
        with (
            st.popover(say("Exclude"), icon=":material/block:", key=f"ask-{key}"),
            st.form(f"exclude-{key}", border=False),
        ):
            st.text_input(say("Reason"), key=f"reason-{key}")
            st.form_submit_button(
                say("Exclude this test"),
                type="primary",
                on_click=_press,
                args=[slot, lambda: exclude(dataset.name, where, st.session_state[f"reason-{key}"])],
            )


def exclusion_list(dataset: Dataset, lines: Mapping[int, tuple[str, str]], slot: str) -> None:
    """A line for each row, with its name, what is said of it, and its button."""
    outcome(slot)
    with st.container(key=f"list-{slot}", gap="xsmall"):
        for row, (name, words) in lines.items():
            left, middle, right = st.columns([3, 7, 2], vertical_alignment="center")
            left.markdown(f"**{show.plain(name)}**")
            middle.markdown(show.plain(words))
            with right:
                exclusion(dataset, row, slot)


def button(label: str, slot: str, key: str, change: Callable[[], Result], *, is_main: bool = False) -> None:
    if not read_only():
        st.button(label, key=key, type="primary" if is_main else "secondary", on_click=_press, args=[slot, change])


def confirmed(label: str, question: str, slot: str, key: str, change: Callable[[], Result]) -> None:
    """A button that asks first."""
    if not read_only():
        with st.popover(label, icon=":material/delete:", key=f"ask-{key}"):
            show.words([question])
            button(say("Yes, forget it"), slot, key, change, is_main=True)


def _press(slot: str, change: Callable[[], Result]) -> None:
    attempt(slot, change)
