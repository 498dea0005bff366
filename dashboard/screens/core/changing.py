"""Buttons that change the store. Each acts once, on what the visitor saw, and says how that went.

A `slot` names the place on the page where the outcome of one or more buttons is shown.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from calibrate.analysis.result import Result
from calibrate.curation.changes import exclude, include
from calibrate.curation.versions import purge, undo
from calibrate.errors import InputError
from calibrate.kinds.core.columns import EXCLUSION
from calibrate.messages import say
from calibrate.specimens.dataset import Dataset, is_excluded, row_keys, row_name
from calibrate.store.queries import sql
from screens.core import buttons, show
from screens.core.state import read_only, text_field
from screens.core.visit import visit


@dataclass(frozen=True)
class Done:
    """What a change reports where it has no `Result` to show."""

    findings: Sequence[str]
    warnings: Sequence[str] = ()


@dataclass
class Outcome:
    said: Result | Done | InputError
    deed: str
    """Identifies the action, so that it is not repeated while this outcome is on the screen."""
    was_shown: bool = False


def button(
    label: str,
    slot: str,
    name: str,
    change: Callable[..., Result | Done | str | None],
    *,
    seen: Any = None,
    given: Any = None,
    **look: Any,
) -> None:
    """Draw a button that calls `change`. `outcome` shows its result, or its error, under the same `slot`.

    `seen` is the state of the store that the page shows, such as a revision. `change` gets it as it was at the click,
    and can refuse if the store has changed since. `given` is what `change` reads from the controls. A second click with
    the same `seen` and `given` is taken for a double click and ignored, unless the first one failed.
    """
    if read_only() or not buttons.is_pressed(label, name, seen, **look):
        return
    outcomes = visit().outcomes
    with st.spinner(label):
        seen = buttons.take(name)
        action, previous = repr((name, seen, given)), outcomes.get(slot)
        if previous and previous.deed == action and not isinstance(previous.said, InputError):
            return
        try:
            dismiss(slot)
            if result := change() if seen is None else change(seen):
                outcomes[slot] = Outcome(Done([result]) if isinstance(result, str) else result, action)
        except InputError as error:
            outcomes[slot] = Outcome(error, action)
    st.rerun()


def outcome(slot: str) -> Result | Done | None:
    """Show what a button did, until the visitor leaves this view. Returns it, unless it failed."""
    last = visit().outcomes.get(slot)
    visit().drawn.add(f"outcome-{slot}")
    with st.container(key=f"outcome-box-{slot}"):
        if last is None:
            return None
        if isinstance(last.said, InputError):
            st.error(show.literal_text(last.said), icon=":material/error:")
            return None
        st.success(show.literal_text(" ".join(last.said.findings)))
        show.warnings(last.said.warnings)
        return last.said


def refuse(slot: str, error: InputError) -> None:
    """Make an error the outcome of a slot, as if its button had failed."""
    visit().outcomes[slot] = Outcome(error, "")


def dismiss(slot: str) -> None:
    visit().outcomes.pop(slot, None)


def drop_old_outcomes() -> None:
    """At the end of a run, drop the outcomes that the visitor has seen and left. One not yet seen is kept for them."""
    current = visit()
    for slot, slot_outcome in list(current.outcomes.items()):
        if f"outcome-{slot}" in current.drawn:
            slot_outcome.was_shown = True
        elif slot_outcome.was_shown:
            dismiss(slot)


def confirmed(label: str, question: str, answer: str, slot: str, name: str, change: Callable[[], Result | str]) -> None:
    """A button that opens a `question`, and calls `change` only when the button labelled `answer` is pressed too."""
    if not read_only():
        # A new key closes the question once it has been answered.
        with st.popover(label, icon=":material/delete:", key=f"ask-{name}-{id(visit().outcomes.get(slot))}"):
            show.words([question])
            button(answer, slot, name, change, given=visit().revision, type="primary")


def undo_button(name: str, number: int, slot: str, **look: Any) -> None:
    """A button that reverses change `number` of the dataset `name`. It never reverses one made after it was drawn."""
    button(say("Undo"), slot, f"undo-{name}", lambda seen: undo(name, number=seen), seen=number, **look)


def purge_button(name: str, question: str, slot: str) -> None:
    confirmed(say("Purge"), question, say("Yes, delete it"), slot, f"purge-{name}", partial(purge, name))


def exclusion(dataset: Dataset, row: int, slot: str) -> None:
    """Draw an Exclude button for an included test, or the reason and an Include button for an excluded one."""
    where, reason = sql.row_condition(dataset.table, row), dataset.table.loc[row].get(EXCLUSION)
    name = f"{slot}-{dataset.name}-{where}"
    if is_excluded(dataset.table.loc[[row]]).item():
        show.warnings([say("This test is excluded: {reason}", reason=reason)])
        including = partial(include, dataset.name, where)
        button(say("Include it again"), slot, f"include-{name}", including, given=dataset.revision)
    elif not read_only():
        specimen = row_name(row_keys(dataset.table.loc[[row]])[0])
        with st.popover(say("Exclude"), icon=":material/block:", key=f"ask-{name}"):
            st.markdown(f"**{show.literal_text(specimen)}**")
            change = partial(_exclude, dataset.name, where, text_field(say("Reason"), f"reason-{name}"), specimen)
            button(say("Exclude this test"), slot, f"exclude-{name}", change, given=dataset.revision, type="primary")


def _exclude(dataset: str, where: str, reason: str, specimen: str) -> Done:
    result = exclude(dataset, where, reason)
    return Done([*result.findings, f"({specimen})"], result.warnings)


def exclusion_list(dataset: Dataset, lines: Mapping[int, tuple[str, str]], slot: str) -> None:
    """List tests, each with a button to exclude or include it. `lines` has a name and a remark by row label."""
    outcome(slot)
    with st.container(key=f"list-{slot}", gap="xsmall"):
        for row, (name, words) in lines.items():
            left, middle, right = st.columns([3, 7, 2], vertical_alignment="center")
            left.markdown(f"**{show.literal_text(name)}**")
            middle.markdown(show.literal_text(words))
            with right:
                exclusion(dataset, row, slot)
