"""Opening a table of members whose rows stand alone, so that a fault in one does not stop the others."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from calibrate.analysis.selection import Data, open_data
from calibrate.errors import InputError
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say, translate
from calibrate.reader.base.options import ReadOptions, Upload
from calibrate.reader.base.purpose import Purpose
from calibrate.specimens.checks.faults import FaultsError
from calibrate.specimens.dataset import Dataset


@dataclass(frozen=True)
class OpenedMembers:
    dataset: Dataset
    """The rows that have no fault, each under its position in the whole table."""
    faulty: pd.DataFrame
    """The `specimen` and the `cause` of each other row, under its position."""


def open_members(
    data: Data | Upload | OpenedMembers,
    purpose: Purpose,
    options: ReadOptions | None = None,
    tested: Dataset | None = None,
) -> OpenedMembers:
    """The members, without those that lack an input or are impossible. `tested` holds the tests that they go with.

    A file in which most rows have impossible values is still refused, since a column was probably read wrongly.
    """
    if isinstance(data, OpenedMembers):
        return data
    options = options or ReadOptions()
    if tested and (kind := get_kind(tested.kind)).is_free_form:  # nothing in the members' own table shows that kind
        options = replace(options, kind=options.kind or kind.name)
        if isinstance(data, pd.DataFrame) and kind.marker not in data:
            data = data.assign(**{kind.marker: tested.table[kind.marker].iloc[0]})
    try:
        whole = _open(data, replace(options, skip_faulty=False), purpose)
    except FaultsError as error:
        return _without_faulty_rows(data, purpose, options, error)
    return OpenedMembers(whole, pd.DataFrame(columns=["specimen", "cause"]))


def check_same_kind(table: Dataset, tests_name: str, tests_kind: str) -> None:
    if table.kind != tests_kind:
        facts = {"name": table.name, "kind": translate(table.kind), "data": tests_name, "other": translate(tests_kind)}
        raise InputError(say("{name} is of the kind “{kind}”, and {data} holds tests of the kind “{other}”.", **facts))


def _open(data: Data | Upload, options: ReadOptions, purpose: Purpose) -> Dataset:
    if not isinstance(data, Upload):
        return open_data(data, options, None, purpose)
    from calibrate.specimens.reading import read  # the reader is slow to import

    return read(data, options, purpose=purpose).as_dataset(data.name)


def _without_faulty_rows(
    data: Data | Upload, purpose: Purpose, options: ReadOptions, error: FaultsError
) -> OpenedMembers:
    faults = error.faults
    if faults["position"].isna().any() or faults["position"].nunique() == len(error.table):
        raise error
    is_kept = ~np.isin(np.arange(len(error.table)), faults["position"].to_numpy(int))
    if isinstance(data, pd.DataFrame):
        dataset = open_data(data.assign(specimen=error.table["specimen"].to_numpy())[is_kept], None, None, purpose)
    else:
        questions = getattr(getattr(error, "inspection", None), "doubts", ())
        if any(answer.options.units for doubt in questions for answer in doubt.answers[:1]):
            raise error  # a wrong unit spoils the other rows too
        dataset = _open(data, replace(options, skip_faulty=True), replace(purpose, skips_blanks=True))
    if len(dataset.table) != is_kept.sum():
        raise error
    causes = (faults["column"] + ": " + faults["cause"]).groupby(faults["position"].to_numpy(int)).agg(" ".join)
    return OpenedMembers(
        replace(
            dataset,
            table=dataset.table.set_axis(np.flatnonzero(is_kept)),
            warnings=tuple(warning for warning in dataset.warnings if warning.code != "faulty-rows-skipped"),
        ),
        pd.DataFrame({"specimen": error.table["specimen"].to_numpy()[causes.index], "cause": causes}),
    )
