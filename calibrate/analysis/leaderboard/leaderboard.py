"""`leaderboard`: for each family of tests, the models that are meant for it, ranked on the same tests."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from calibrate.analysis.formulas.own_formula import bind_to_dataset
from calibrate.analysis.import_warnings import is_minor
from calibrate.analysis.leaderboard.board import Board, board
from calibrate.analysis.resolve import (
    ModelLike,
    as_models,
    missing_columns,
    models_for,
    models_of_kind,
    open_for,
    resolve,
    usual_models,
    with_distinct_names,
)
from calibrate.analysis.result import Result
from calibrate.analysis.selection import Data, including_excluded
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.models.core.model import Model
from calibrate.quoting import short_list
from calibrate.specimens.dataset import Dataset
from calibrate.specimens.sources import sources
from calibrate.statements import Statement, join_statements
from calibrate.store.store import NotDownloadedError, Store, in_store


@dataclass(frozen=True, kw_only=True, eq=False)
class Leaderboard(Result):
    """What `leaderboard` gives: a ranking for each dataset."""

    scores: pd.DataFrame
    """One row for each dataset and model: first the ranked ones, by `cov`, and then those with a reason in `apart`.

    `mean` and `cov` are as published. `held_out_mean` and `held_out_cov` have the bias refitted with each series held
    out; a model that was fitted to these tests has all its fitted constants refitted.
    """
    boards: dict[str, Board] = field(default_factory=dict)
    """The same by dataset, each with its own findings and warnings."""

    main_columns = "dataset model n mean cov cov_low cov_high held_out_cov tied_with_best apart"

    @property
    def headline(self) -> tuple[Statement, ...]:
        """The ranking of each dataset."""
        return _collect_statements(self.boards, "headline")


@in_store
def leaderboard(
    data: Data | None = None,
    models: ModelLike | Sequence[ModelLike] | None = None,
    *,
    where: str | None = None,
    modes: Sequence[str] | None = None,
    with_excluded: bool = False,
    store: Store | None = None,
) -> Leaderboard:
    """Rank the models that are meant for some tests, with intervals, ties and held-out scores.

    Args:
        data: A dataset's name, a file's path, or a DataFrame in the project's columns. By default, every public
            dataset of tests that is stored.
        models: Formulas or saved calibrations of your own, which join the built-in models.
        where: A SQL condition on the rows, such as "fc_mpa < 60". It needs `data`.
        modes: The failure modes that count as tests, or "all". By default, each dataset's own.
        with_excluded: Include the excluded tests.
        store: Another store than the one that SHEARCAL_DB names, for the public datasets.

    Returns:
        The `scores` of all models, and the same by dataset in `boards`.

    Examples:
        >>> scores = calibrate.leaderboard("psr-slabs").scores
    """
    if data is None and where:
        raise InputError(say("A filter needs one dataset, since their columns differ. Name it."))
    families, missing = (
        _public_families(store or Store(), models) if data is None else ([_named_family(data, models)], [])
    )
    boards = {
        dataset.name: board(including_excluded(dataset, with_excluded), dataset_models, where, modes)
        for dataset, dataset_models in families
    }

    notes = [note for result in boards.values() for note in result.notes]
    if missing:
        notes.append(say("Not downloaded: {names}. `shearcal data fetch` gets them.", names=", ".join(missing)))
    if data is not None:
        notes += _skipped_notes(*families[0])
    return Leaderboard(
        scores=pd.concat([result.scores for result in boards.values()], ignore_index=True),
        boards=boards,
        findings=_collect_statements(boards, "findings"),
        notes=tuple(notes),
        warnings=(Statement("published-saw-these-tests"), *_collect_statements(boards, "warnings")),
        minor_warnings=tuple(warning for result in boards.values() for warning in result.warnings if is_minor(warning)),
    )


def _collect_statements(boards: Mapping[str, Board], part: str) -> tuple[Statement, ...]:
    """The findings, headlines or warnings of all boards. Where there are several, each starts with its dataset."""
    if len(boards) == 1:
        return getattr(next(iter(boards.values())), part)
    return tuple(
        join_statements([Statement("on-dataset", name=name), statement])
        for name, result in boards.items()
        for statement in getattr(result, part)
    )


def _named_family(data: Data, models: ModelLike | Sequence[ModelLike] | None) -> tuple[Dataset, list[Model]]:
    """The named dataset, with its usual built-in models and any that the user adds."""
    dataset = open_for(data, models)
    return dataset, _with_usual_models(dataset, models_for(dataset, models))


def _public_families(
    store: Store, models: ModelLike | Sequence[ModelLike] | None
) -> tuple[list[tuple[Dataset, list[Model]]], list[str]]:
    """Each stored public dataset with the models to rank on it, and the names of those that are not downloaded."""
    own_models, families, missing = [resolve(model, store) for model in as_models(models)], [], []
    for name in (name for name, source in sources().items() if source.holds_tests):
        try:
            dataset = store.load(name)
        except NotDownloadedError:
            missing.append(name)
            continue
        if dataset.is_imported:  # the user's own table, under a public dataset's name
            missing.append(name)
            continue
        of_this_kind = [
            bind_to_dataset(model, dataset) for model in own_models if model.needs_for(dataset.kind) is not None
        ]
        families.append(
            (dataset, _with_usual_models(dataset, [m for m in of_this_kind if not missing_columns(m, dataset)]))
        )
    entered = {model.name for _, entrants in families for model in entrants}
    if unsuited := [model.name for model in own_models if model.name not in entered]:
        raise InputError(
            say("{models} suits none of the stored public datasets. Name the data too.", models=", ".join(unsuited))
        )
    return families, missing


def _skipped_notes(dataset: Dataset, models: list[Model]) -> list[str]:
    """A note on the built-in models that are not on the board, each with the first column that it lacks."""
    names = {model.name for model in models}
    absent = [model for model in models_of_kind(dataset.kind) if model.name not in names]
    reasons = [f"{model.name} ({missing_columns(model, dataset)[0]})" for model in absent]
    return [say("Skipped, because a column is missing: {models}.", models=short_list(reasons, 6))] if absent else []


def _with_usual_models(dataset: Dataset, own: list[Model]) -> list[Model]:
    return list({model.name: model for model in with_distinct_names([*usual_models(dataset), *own])}.values())
