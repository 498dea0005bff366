"""Which of a stored dataset's warnings from its import bear on a result."""

from collections.abc import Iterable, Sequence

from calibrate.analysis.formulas.tested_range import columns_consulted
from calibrate.analysis.selection import as_specimens
from calibrate.kinds.core.specimens import Specimens
from calibrate.models.core.model import Model
from calibrate.specimens.dataset import Dataset
from calibrate.specimens.stored_warnings import values_in
from calibrate.statements import Statement

_CODES_WITHOUT_EFFECT = (
    "cells-corrected",
    "encoding-guessed",
    "fill-unused",
    "names-as-dates",
    "names-blank",
    "names-repeated",
    "remark-rows",
    "rows-numbered",
    "summary-rows-left-out",
    "pasted-headers",
    "pdf-other-tables",
    "table-turned",
)
_CODES_ABOUT_ONE_COLUMN = ("column-in-one-file", "derived-value-differs", "unusual-value", "value-assumed")


def columns_that_affect(models: Iterable[Model], specimens: Specimens) -> frozenset[str]:
    """The columns that can move these models' results: those they read, and any that the reader derives others from."""
    kind = specimens.kind
    read = (column for model in models for column in columns_consulted(model, specimens))
    sources = (column for rule in kind.derivations for column in (rule.source, *rule.needs))
    return frozenset((kind.test_column, "failure_mode", "series", *read, *sources))


def is_minor(warning: Statement, columns: frozenset[str] | None = None) -> bool:
    """Whether this is a warning from the import that cannot move a result which reads `columns` (None for any)."""
    if warning.code != "stored-warning":
        return False
    if any(values_in(warning, code) is not None for code in _CODES_WITHOUT_EFFECT):
        return True
    if columns is None:
        return False
    matches = (values_in(warning, code) for code in _CODES_ABOUT_ONE_COLUMN)
    return any(values is not None and values["column"] not in columns for values in matches)


def minor_warnings(
    warnings: Sequence[Statement], models: Iterable[Model], dataset: Dataset, *, reads_more: bool
) -> tuple[Statement, ...]:
    """The import warnings that cannot move this result. `reads_more` means that any column may be read."""
    if not any(warning.code == "stored-warning" for warning in warnings):
        return ()
    columns = None if reads_more else columns_that_affect(models, as_specimens(dataset.table, dataset.kind))
    return tuple(warning for warning in warnings if is_minor(warning, columns))
