"""The reader's questions about an uploaded file as menus, and the options that go beyond one column.

A doubt is one such question, such as a column's unit, with its possible answers, the likeliest first. The proposal is
how each column would be read with the answers that the menus show.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from operator import or_
from typing import Any

import pandas as pd
import streamlit as st

from calibrate.analysis.quantities import label
from calibrate.errors import InputError
from calibrate.kinds.core.registry import COLUMNS, all_kinds, get_kind, known_columns
from calibrate.messages import say, translate
from calibrate.quoting import short_text
from calibrate.reader.base.doubts import PLACEHOLDER, Answer, Doubt
from calibrate.reader.base.options import ReadOptions
from calibrate.reader.base.profile import parse_profile, profile_text
from calibrate.reader.base.targets import TARGETS
from calibrate.specimens.reading import Inspection
from screens.core import changing, show, state
from screens.parts import exhibits


@dataclass
class Answers:
    """What the visitor has said about one file."""

    name: str
    options: ReadOptions = field(default_factory=ReadOptions)
    followed: ReadOptions = field(default_factory=ReadOptions)
    """The last options that the reader could follow."""

    def add(self, *answers: ReadOptions) -> None:
        """Merge answers into the options. An answer whose value is still blank is refused, and then none is added."""
        more = reduce(or_, answers)
        if blank := [column for column, text in more.fill.items() if not text]:
            raise InputError(say("Type the value to assume for {column}.", column=", ".join(blank)))
        if blank := [code for code, text in more.recode.items() if not text]:
            raise InputError(say("Choose what {codes} stands for.", codes=", ".join(blank)))
        self.options |= more

    def button(self, label: str, name: str, make: Callable[[], Sequence[ReadOptions]], **look: Any) -> None:
        """Draw a button that adds the answers that `make` gives, with any error below it."""
        slot = f"{name}-{self.name}"
        changing.button(label, slot, slot, lambda: self.add(*make()), **look)
        changing.outcome(slot)


def ask(seen: Inspection, answers: Answers, preview: Callable[[ReadOptions], Inspection | None]) -> bool:
    """Draw a menu for each doubt, and a button that confirms them all. Returns whether a proposal was shown.

    `seen` is the file as read so far. `preview` reads it again where a menu is not on its likeliest answer.
    """
    with st.container():
        for doubt in seen.doubts:
            if not doubt.answers:
                st.error(show.literal_text(doubt.question))
    if not (doubts := [doubt for doubt in seen.doubts if doubt.answers]):
        st.empty()  # keeps what follows in its position on the page
        return False
    with st.container(border=True, key="questions"):
        name = f"{answers.name}-{answers.options!r}"
        top, table = st.container(), st.container()
        # The table shows the answers about single columns, so their menus come only on request.
        in_table = [bool(seen.outcome) and _is_about_a_column(doubt.answers[0]) for doubt in doubts]
        others = st.expander(say("Choose other answers")) if any(in_table) else top
        chosen = [
            _answer_menu(others if is_shown else top, doubt, f"{name}-{number}")
            for number, (doubt, is_shown) in enumerate(zip(doubts, in_table, strict=True))
        ]
        with top:
            # A second click must not answer the questions that follow these.
            slot = f"answers-{hash(tuple(doubt.question for doubt in doubts))}"
            look = {"type": "secondary" if seen.reading else "primary"}
            answers.button(say("Use these answers"), slot, lambda: [typed for _, typed in chosen], **look)
        together = reduce(or_, (answer.usable for answer, _ in chosen))
        is_likeliest = all(answer is doubt.answers[0] for (answer, _), doubt in zip(chosen, doubts, strict=True))
        with table:
            return _show_proposal(seen if is_likeliest else preview(together), together)


def _is_about_a_column(answer: Answer) -> bool:
    options = answer.options
    return bool(options.mapping or options.units) and not (options.recode or options.kind)


def _show_proposal(inspection: Inspection | None, answers: ReadOptions) -> bool:
    """Show how each column would be read, and return whether there was anything to show.

    The columns that depend on the `answers` are marked and come first, and those without a meaning come last.
    """
    if not inspection or not inspection.outcome or not inspection.examples:
        return False
    to_confirm = {*answers.mapping, *answers.units, answers.test}
    columns = inspection.outcome.columns[inspection.outcome.columns["header"].isin(inspection.examples)]
    table = pd.DataFrame(
        {
            "header": columns["header"],
            "first_values": ["; ".join(map(short_text, inspection.examples[name])) for name in columns["header"]],
            "read_as": [_meaning(column, inspection.outcome.kind) for column in columns["column"]],
            "unit": columns["unit"],
            "to_confirm": ["●" * (header in to_confirm) for header in columns["header"]],
        }
    )
    order = (2 * table["to_confirm"].eq("") + table["read_as"].eq("")).sort_values(kind="stable").index
    exhibits.table(table.loc[order], "proposal", inspection.proposal)
    return True


def _meaning(column: str, kind: str) -> str:
    """A stored column's name in words, or "" if it means nothing for this kind of member."""
    meanings = {**({} if get_kind(kind).is_free_form else TARGETS), **known_columns(get_kind(kind))}
    return translate(meanings[column].label) if column in meanings else ""


def _answer_menu(place: Any, doubt: Doubt, name: str) -> tuple[Answer, ReadOptions]:
    """Draw a doubt's menu, with fields for values that only the user knows. Returns the answer and its options."""
    words = [answer.words for answer in doubt.answers]
    question = show.literal_text(doubt.question)
    with place:
        number = state.select_box(
            st, question, name, range(len(words)), format_func=words.__getitem__, in_address=False
        )
        options = doubt.answers[number].options
        fill = {
            column: state.text_field(show.literal_text(label(column)), f"{name}-{column}")
            if text == PLACEHOLDER
            else text
            for column, text in options.fill.items()
        }
        recode = {
            code: _choice_menu(code, doubt.column, text, f"{name}-{code}") if text in (PLACEHOLDER, "unknown") else text
            for code, text in options.recode.items()
        }
    return doubt.answers[number], replace(options, fill=fill, recode=recode)


def _choice_menu(code: str, column: str, proposed: str, name: str) -> str:
    """Draw a menu of what a `code` in the file may stand for, such as a failure mode. Returns "" if it is blank."""
    first = None if proposed == PLACEHOLDER else proposed
    look = {"format_func": translate, "in_address": False}
    return state.select_box(st, show.literal_text(code), name, COLUMNS[column].choices, first, **look) or ""


def more_options(headers: Sequence[str], answers: Answers) -> None:
    """Draw the options for the whole file: its kind of member, its column of results, assumed values and profiles."""

    def choose(name: str, value: str | None) -> None:
        answers.options = replace(answers.options, **{name: value})  # type: ignore[arg-type]

    left, middle, right = st.columns(3, vertical_alignment="bottom")
    boxes = (
        (left, "kind", say("Kind of member"), list(all_kinds())),
        (middle, "test", say("The test's result"), headers),
    )
    for place, name, title, choices in boxes:
        given = getattr(answers.options, name)
        state.control(
            place.selectbox,
            title,
            f"{answers.name}-{name}",
            given if given in choices else None,
            partial(choose, name),
            options=choices,
            index=None,
            placeholder=say("Found from the file"),
            format_func=translate if name == "kind" else str,
        )
    with right.popover(say("Assume a value"), width="stretch", key=f"ask-assume-{answers.name}"):
        widget_options = {"in_address": False, "accept_new_options": True}
        column = state.select_box(
            st, say("Column"), f"assumed-column-{answers.name}", list(COLUMNS), None, **widget_options
        )
        value = state.text_field(say("Value"), f"assumed-value-{answers.name}")
        answers.button(say("Assume it"), "assume", partial(_assumed, column, value))
    _profile_controls(answers)


def _assumed(column: str | None, value: str) -> list[ReadOptions]:
    if not column:
        raise InputError(say("Choose a column"))
    return [ReadOptions(fill={column: value})]


def _profile_controls(answers: Answers) -> None:
    with st.container(horizontal=True):
        show.download(say("Keep these answers as a profile"), "profile.toml", partial(profile_text, answers.options))
        with st.popover(say("Use a profile"), key=f"use-profile-{answers.name}"):
            if file := state.file(say("A profile"), f"profile-file-{answers.name}", ["toml"]):
                answers.button(say("Use these answers"), "profile", lambda: [parse_profile(file.getvalue(), file.name)])
