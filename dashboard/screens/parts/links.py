"""The addresses that lead from a finding to its tests, and from a test to its specimen."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

import pandas as pd

from calibrate.messages import say, translate
from calibrate.specimens.dataset import Dataset, is_excluded
from calibrate.views.text.titles import in_titles, model_title
from screens.core import show
from screens.core.state import choice


@dataclass(frozen=True)
class Subject:
    """What a table is about: some tests, and the model if no column names it."""

    dataset: Dataset
    models: Sequence[str] = ()
    """The models that the page of a specimen is to show."""
    where: str = ""
    modes: Sequence[str] = ()
    with_excluded: bool = False
    model: str = ""
    remarks: Sequence[str] = ()
    """What else a reader of the downloaded table must know."""

    @property
    def caption(self) -> list[str]:
        """The lines above a downloaded table, which say what model and tests it is about."""
        facts = {
            say("Model"): self.model and model_title(self.model),
            say("Dataset"): self.dataset.name,
            say("Filter, as SQL"): self.where,
            say("Failure modes that count as tests"): ", ".join(map(translate, self.modes)),
        }
        lines = [f"{name}: {fact}" for name, fact in facts.items() if fact]
        if self.with_excluded:
            lines.append(say("The excluded tests are included."))
        elif count := int(is_excluded(self.dataset.table).sum()):
            lines.append(say("Excluded rows that are left out: {count}.", count=count))
        return [*lines, *map(in_titles, self.remarks)]

    @property
    def view(self) -> dict[str, Any]:
        """The parameters of an address that choose these tests and models."""
        view = {"data": self.dataset.name, "model": list(self.models), "where": self.where, "modes": list(self.modes)}
        view |= {"with_excluded": "True" if self.with_excluded else "", "lang": choice().lang}
        return {name: value for name, value in view.items() if value}


def open_row(subject: Subject, row: int | None) -> None:
    """Go to the page of the specimen whose point was clicked, if one was."""
    if row is not None:
        chosen = choice()
        if chosen.data != subject.dataset.name:
            chosen.open_dataset(subject.dataset.name)
        chosen.model, chosen.where = list(subject.models) or None, subject.where
        ((chosen.specimen, chosen.series),) = _specimen_and_series(subject.dataset.table.loc[[row]])
        show.go_to("specimen")


def query_for_unsafe_tests(subject: Subject, model: str) -> dict[str, Any]:
    """The parameters that open Compare on all the tests for which a model is unsafe."""
    models = list(dict.fromkeys([model, *subject.models]))
    return subject.view | {
        "model": models,
        "worst-model": model,
        "unsafe": "True",
        "common": "False",
        "view-compare": "worst",
    }


def to_unsafe_tests(subject: Subject, models: pd.Series) -> list[str]:
    return [f"compare?{urlencode(query_for_unsafe_tests(subject, model), doseq=True)}" for model in models]


def to_specimens(subject: Subject, rows: pd.DataFrame) -> list[str | None]:
    """For each of `rows`, the address of its specimen's page, or None if it does not identify one specimen.

    Names can repeat between series. A row is matched by name and series, or else by a unique name, or else by its
    label.
    """
    table = subject.dataset.table
    start, known = f"specimen?{urlencode(subject.view, doseq=True)}", _specimen_and_series(table)
    by_label = dict(zip(table.index, known, strict=True))
    is_unique = ~table["specimen"].duplicated(keep=False).to_numpy()
    by_unique_name = {pair[0]: pair for pair, is_once in zip(known, is_unique, strict=True) if is_once}
    pairs = set(known)

    def find_specimen(label: object, name: str, series: str) -> tuple[str, str] | None:
        if "series" in rows and (name, series) in pairs:
            return name, series
        # A table with no series has the dataset's row labels, if it has any.
        is_labelled = not isinstance(rows.index, pd.RangeIndex) and by_label.get(label, ("",))[0] == name
        return by_unique_name.get(name) or (by_label[label] if is_labelled and "series" not in rows else None)

    specimens = (
        find_specimen(label, *pair) for label, pair in zip(rows.index, _specimen_and_series(rows), strict=True)
    )
    return [pair and f"{start}&{urlencode({'specimen': pair[0], 'series': pair[1]})}" for pair in specimens]


def _specimen_and_series(rows: pd.DataFrame) -> list[tuple[str, str]]:
    both = rows.reindex(columns=["specimen", "series"]).astype(object).fillna("")
    return list(zip(both["specimen"], both["series"], strict=True))
