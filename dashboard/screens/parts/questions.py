"""The doubts about an uploaded file as menus, and the options that go beyond one column."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from operator import or_
from typing import Any

import streamlit as st

from calibrate.analysis.quantities import label
from calibrate.errors import InputError
from calibrate.kinds.core.registry import COLUMNS, all_kinds
from calibrate.messages import say, translate
from calibrate.reader.base.doubts import PLACEHOLDER, Doubt
from calibrate.reader.base.options import ReadOptions
from calibrate.reader.base.profile import parse_profile, profile_text
from screens.core import changing, show, state


@dataclass
class Answers:
    """What the visitor has said about one file."""

    name: str
    options: ReadOptions = field(default_factory=ReadOptions)
    followed: ReadOptions = field(default_factory=ReadOptions)
    """The last options that the reader could follow."""

    def add(self, *answers: ReadOptions) -> None:
        more = reduce(or_, answers)
        if blank := [column for column, text in more.fill.items() if not text]:
            raise InputError(say("Type the value to assume for {column}.", column=", ".join(blank)))
        self.options |= more

    def button(self, label: str, name: str, make: Callable[[], Sequence[ReadOptions]], **look: Any) -> None:
        slot = f"{name}-{self.name}"
        changing.button(label, slot, slot, lambda: self.add(*make()), **look)
        changing.outcome(slot)


def ask(doubts: Sequence[Doubt], answers: Answers, *, is_refused: bool) -> None:
    with st.container():
        for doubt in doubts:
            if not doubt.answers:
                st.error(show.literal_text(doubt.question))
    if not (open_doubts := [doubt for doubt in doubts if doubt.answers]):
        st.empty()
        return
    with st.container(border=True, key="questions"):
        name = f"{answers.name}-{answers.options!r}"
        chosen = [_answer_menu(doubt, f"{name}-{number}") for number, doubt in enumerate(open_doubts)]
        # A second click must not answer the questions that follow these.
        question_texts = [doubt.question for doubt in open_doubts]
        widget_options = {"type": "primary" if is_refused else "secondary"}
        answers.button(
            say("Use these answers"), f"answers-{hash(tuple(question_texts))}", lambda: chosen, **widget_options
        )


def _answer_menu(doubt: Doubt, name: str) -> ReadOptions:
    words = [answer.words for answer in doubt.answers]
    question = show.literal_text(doubt.question)
    number = state.select_box(st, question, name, range(len(words)), format_func=words.__getitem__, in_address=False)
    options = doubt.answers[number].options
    fill = {
        column: state.text_field(show.literal_text(label(column)), f"{name}-{column}") if text == PLACEHOLDER else text
        for column, text in options.fill.items()
    }
    return replace(options, fill=fill)


def more_options(headers: Sequence[str], answers: Answers) -> None:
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
