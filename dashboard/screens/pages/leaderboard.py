"""Leaderboard: the models that are meant for the chosen tests, ranked."""

import pandas as pd
import streamlit as st

from calibrate.analysis.leaderboard.leaderboard import leaderboard
from calibrate.analysis.resolve import usual_models
from calibrate.messages import say
from calibrate.views.charts.ratio_charts import board_charts
from calibrate.views.text.commands import command
from screens.core import show
from screens.core.state import cached
from screens.parts import exhibits, links
from screens.parts.selection import offer_own_formula, select


def page() -> None:
    """Rank the dataset's built-in models with any others chosen in the sidebar. Each links to its unsafe tests."""
    selected = select()
    if not selected.models:
        offer_own_formula()
        return
    usual = {model.name for model in usual_models(selected.dataset)}
    added_names = [name for name in selected.names if name not in usual]
    models = [selected.available[name] for name in added_names]
    with st.spinner(say("Ranking")):
        result = cached(
            ("leaderboard", selected.key, tuple(added_names)),
            lambda: leaderboard(selected.dataset, models, **selected.tests),
        )
    board = result.boards[selected.dataset.name]
    show.answer(result.headline)
    subject = selected.subject()

    def table(rows: pd.DataFrame, name: str, title: str = "", whole: pd.DataFrame | None = None) -> None:
        addresses = {"model": links.to_unsafe_tests(subject, rows["model"])}
        exhibits.table(rows, name, title, whole=whole, of=subject, links=addresses)

    if len(board.ranked):
        address = links.query_for_unsafe_tests(subject, board.ranked["model"].iloc[0])
        with show.toolbar():
            show.link("compare", say("The unsafe tests of the best model"), query_params=address)
    show.warnings_of(result)
    left, right = st.columns([4, 3])
    with left:
        table(
            board.ranked.filter(["model", "mean", "cov", "held_out_cov", "tied_with_best"]),
            "leaderboard",
            whole=board.ranked,
        )
    with right:
        for chart in board_charts(result):
            exhibits.chart(chart, 530, title=False)
    show.words(result.other_findings)
    show.notes(
        [
            say("Click a model to see its unsafe tests."),
            say(
                "Every built-in model for these tests takes part. To add a saved calibration, choose it under Models "
                "in the sidebar. The held-out CoV has the bias refitted, with each series held out."
            ),
            *result.notes,
        ]
    )
    table(board.apart, "leaderboard-apart", say("Not ranked"))
    with st.expander(say("All statistics")):
        table(board.ranked, "leaderboard-whole")
    show.repeat_command(command("leaderboard", selected.dataset.name, model=added_names, **selected.tests))
