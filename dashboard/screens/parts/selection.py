"""The sidebar: dataset, models and filter, which carry from page to page."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from calibrate.analysis.quantities import label
from calibrate.analysis.resolve import applicable_models, suggested_models
from calibrate.analysis.selection import filtered, parse_modes
from calibrate.errors import InputError
from calibrate.kinds.core.columns import FAILURE_MODES
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say, translate
from calibrate.models.core.model import Model
from calibrate.specimens.dataset import Dataset, is_excluded
from calibrate.store.store import NotDownloadedError, Store
from calibrate.views.text.titles import model_title
from screens.core import show
from screens.core.late_imports import IMPORT_LOCK
from screens.core.state import cached, choice, choice_widget, control, persistent_value, read_only, select_box
from screens.parts import exhibits, filtering
from screens.parts.links import Subject


@dataclass(frozen=True)
class Selection:
    """What the sidebar has chosen. `available` holds every model that applies to the dataset, by name."""

    dataset: Dataset
    rows: pd.DataFrame
    """The rows that meet the filter."""
    models: list[Model]
    available: dict[str, Model]
    where: str
    modes: list[str]
    with_excluded: bool

    @property
    def key(self) -> tuple[Any, ...]:
        """The tests chosen, for a cache key."""
        return self.dataset.name, self.where, tuple(self.modes), self.with_excluded

    @property
    def test_values(self) -> pd.Series:
        """The test results of the rows that have one."""
        return self.rows.get(get_kind(self.dataset.kind).test_column, pd.Series()).dropna()

    @property
    def names(self) -> list[str]:
        return [model.name for model in self.models]

    @property
    def tests(self) -> dict[str, Any]:
        """The keyword arguments that choose these tests, for an analysis and for its command alike."""
        return {"where": self.where, "modes": self.modes, "with_excluded": self.with_excluded}

    def subject(self, model: str = "") -> Subject:
        """What a table on these tests is about, with the model that its columns do not name."""
        return Subject(self.dataset, self.names, self.where, self.modes, self.with_excluded, model)

    def titled(self, name: str) -> str:
        """A model's title for a menu, with its standing: how far it has been checked against its source."""
        return f"{model_title(name)} · {translate(self.available[name].standing)}"

    @property
    def mark_by(self) -> str | None:
        """The column that gives points their shapes."""
        column = persistent_value("mark-by", None)
        return column if column in self.rows else None


def datasets() -> pd.DataFrame:
    return cached("datasets", Store().datasets)


def load(name: str) -> Dataset:
    """Load a stored dataset. Only a name is accepted, because the address must never lead to a file."""
    return cached(("dataset", name), lambda: Store().load(name))


def select() -> Selection:
    """Draw the sidebar and return what it says. Raises `InputError` where that cannot be used."""
    chosen, listing = choice(), datasets().set_index("name")
    # The circular columns have to be downloaded. Until then, a visit starts on the slabs, which are bundled.
    chosen.data = chosen.data or (
        "psr-slabs" if pd.isna(listing.at["circular-columns", "rows"]) else "circular-columns"
    )
    control(
        st.sidebar.selectbox,
        say("Dataset"),
        "choice-data",
        chosen.data if chosen.data in listing.index else None,
        lambda name: chosen.open_dataset(name or ""),
        options=list(listing.index),
        format_func=lambda name: name if listing.at[name, "origin"] == "imported" else listing.at[name, "title"],
    )
    if chosen.data not in listing.index:
        raise InputError(say("The store has no dataset '{name}'. Choose one in the sidebar.", name=chosen.data))
    dataset = load(chosen.data)
    available = cached(("models", dataset.name), lambda: {m.name: m for m in applicable_models(dataset, Store())})
    unusable = [name for name in chosen.model or () if name not in available]
    wanted = (suggested_models(dataset) or list(available)[:4]) if chosen.model is None else chosen.model
    names = [name for name in dict.fromkeys(wanted) if name in available]
    with st.sidebar:
        choice_widget(st.multiselect, say("Models"), "model", names, options=list(available), format_func=model_title)
        modes = [mode for mode in chosen.modes if mode in FAILURE_MODES] or list(dataset.default_modes)
        title = say("Failure modes that count as tests")
        choice_widget(st.multiselect, title, "modes", modes, options=FAILURE_MODES, format_func=translate)
        if excluded := int(is_excluded(dataset.table).sum()):
            title = say("Include the excluded tests ({count})", count=excluded)
            choice_widget(st.toggle, title, "with_excluded", chosen.with_excluded)
        filled = cached(("filled", dataset.name), lambda: list(dataset.table.dropna(axis=1, how="all")))
        filtering.controls(dataset)
        with st.expander(say("Figures")):
            columns = [name for name in filled if name != "specimen"]
            select_box(
                st, say("Mark the points by"), "mark-by", columns, None, format_func=label, index=None, placeholder=""
            )
            exhibits.figure_controls()
    if (unusable or (available and not names)) and show.button(say("Use the usual models"), "usual-models"):
        chosen.model = None
        st.rerun()
    if unusable:
        raise InputError(
            say(
                "These models do not exist, or do not apply to {name}: {models}. Choose others in the sidebar.",
                name=dataset.name,
                models=", ".join(unusable),
            )
        )
    if available and not names:
        raise InputError(say("Choose one or more models in the sidebar."))
    chosen.model, chosen.modes = names or None, list(parse_modes(chosen.modes))
    rows = cached(("rows", dataset.name, chosen.where), lambda: filtered(dataset, chosen.where))
    models, with_excluded = [available[name] for name in names], chosen.with_excluded and bool(excluded)
    return Selection(dataset, rows, models, available, chosen.where, list(chosen.modes), with_excluded)


def offer_own_formula() -> None:
    """What a page shows in place of results where no model applies."""
    st.info(say("No built-in model suits this dataset. Fit a formula of your own and save it; it then shows here."))
    show.link("calibrate", say("Calibrate"))


def offer_download(error: NotDownloadedError | None = None) -> None:
    """One button for all the public databases."""
    if error:
        st.info(say("This needs a public database that is not downloaded yet."))
    if read_only():
        show.notes(
            [say("This dashboard is read-only. Its owner can download the databases with `shearcal data fetch`.")]
        )
    elif show.button(say("Download the public databases"), "fetch", type="primary", icon=":material/download:"):
        with IMPORT_LOCK:
            from calibrate.store.fetch import fetch_missing

        with show.progress(say("Downloading and checking")) as advance:
            failures = fetch_missing(Store(), advance)
        if not failures:
            st.rerun()
        st.error(show.literal_text("\n".join(failures)))
