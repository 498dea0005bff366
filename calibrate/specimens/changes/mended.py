"""The stored warnings of an import, once the user has corrected their causes.

The store has only the text of each, in the language of that day and with the row numbers of a file. So the causes are
looked for in the table as it was imported and as it is, and a text is known by its words.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from calibrate.kinds.core.kind import Kind
from calibrate.kinds.core.registry import get_kind
from calibrate.quoting import short_list
from calibrate.reader.values.derive import values_disagree
from calibrate.specimens.changes.deriving import checked_links
from calibrate.specimens.checks import copies
from calibrate.specimens.checks.relations import table_warnings
from calibrate.specimens.checks.table_check import TableCheck
from calibrate.specimens.dataset import Dataset, is_excluded, own_columns_of
from calibrate.specimens.stored_warnings import values_in
from calibrate.statements import Statement

_Cause = tuple[str, tuple[tuple[str, object], ...]]
"""A warning's code, and the values that tell it from others of that code."""


def without_resolved_warnings(dataset: Dataset, as_imported: pd.DataFrame) -> Dataset:
    """Drop each warning whose cause is gone. While some rows still have the cause, the warning names only those."""
    kind, warnings = get_kind(dataset.kind), list(dataset.warnings)
    before, now = (dict(_causes(table, kind)) for table in (as_imported, dataset.table))
    for cause, earlier in before.items():
        if cause in now and now[cause] == earlier:
            continue
        code, values = cause
        stored = (text for text in warnings if text.code in ("stored-warning", code))
        matching = [text for text in stored if values_in(text, code, dict(values)) is not None]
        warnings = [text for text in warnings if text not in matching]
        if matching and (remaining := now.get(cause)):
            if matching[0].code != remaining.code:
                remaining = Statement.from_store("stored-warning", remaining.stored_text)
            warnings.append(remaining)
    return replace(dataset, warnings=tuple(warnings))


def _causes(table: pd.DataFrame, kind: Kind) -> Iterator[tuple[_Cause, Statement | None]]:
    """The cause of each warning that a table deserves, with a fresh warning, or None if the stored text must stay."""
    table, names = table.drop(columns=own_columns_of(table)), table["specimen"].to_numpy()
    with np.errstate(all="ignore"):
        warnings = [
            warning for warning in table_warnings(TableCheck(table, kind, names)) if warning.code != copies.CODE
        ]
    for warning in warnings:
        yield (warning.code, tuple(pair for pair in warning.values.items() if pair[0] != "rows")), warning
    for link, rule in checked_links(table, kind):
        given, needs = table[link.target].to_numpy(float), (table[name].to_numpy(float) for name in rule.needs)
        with np.errstate(all="ignore"):
            disagrees = values_disagree(rule, link.values(table), given, rule.scale(*needs))
        if disagrees.any():
            facts = {"column": link.target, "header": link.column}
            warning = Statement("derived-value-differs", rows=short_list(names[disagrees]), **facts)
            yield (warning.code, tuple(facts.items())), warning
    for code, facts in _causes_without_rows(table, kind):
        yield (code, tuple(facts.items())), None


def _causes_without_rows(table: pd.DataFrame, kind: Kind) -> Iterator[tuple[str, dict[str, str]]]:
    """The code and values of each import warning that this table still deserves, among those that list no rows."""
    records = table["assumed"].dropna().unique() if "assumed" in table else []
    assumed = {name for record in records for name in str(record).split(", ")}
    assumed |= {rule.source for rule in kind.derivations if rule.target in assumed}
    yield from (("value-assumed", {"column": name}) for name in sorted(assumed))
    gaps = [name for name in kind.zero_inputs if name in table and table[name].isna().any()]
    yield from (("column-in-one-file", {"column": name}) for name in gaps)
    names, counted = table["specimen"], table["specimen"][~is_excluded(table)]
    numbered = r" \(\d+\)$"
    unnumbered = counted[counted.str.contains(numbered)].str.replace(numbered, "", regex=True)
    is_present = {
        "blank-series-kept": "series" in table and table["series"].isna().any(),
        "names-blank": names.str.fullmatch(r"row \d+").any(),
        "names-repeated": names.str.contains(numbered).any(),
        "merged-namesakes": unnumbered.isin(counted).any(),
    }
    yield from ((code, {}) for code, present in is_present.items() if present)
