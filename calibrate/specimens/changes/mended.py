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
from calibrate.quoting import listed
from calibrate.reader.values.derive import are_apart
from calibrate.specimens.changes.deriving import checked_links
from calibrate.specimens.checks import copies
from calibrate.specimens.checks.relations import table_warnings
from calibrate.specimens.checks.table_check import TableCheck
from calibrate.specimens.dataset import Dataset, is_excluded, own_columns_of
from calibrate.specimens.stored_warnings import values_in
from calibrate.statements import Statement

_Cause = tuple[str, tuple[tuple[str, object], ...]]
"""A warning's code, and the values that tell it from others of that code."""


def without_mended_warnings(dataset: Dataset, as_imported: pd.DataFrame) -> Dataset:
    """A warning goes with the last row that had its cause. Until then it names the specimens that are left."""
    kind, said = get_kind(dataset.kind), list(dataset.warnings)
    before, now = (dict(_causes(table, kind)) for table in (as_imported, dataset.table))
    for cause, earlier in before.items():
        if cause in now and now[cause] == earlier:
            continue
        code, values = cause
        stored = (text for text in said if text.code in ("stored-warning", code))
        found = [text for text in stored if values_in(text, code, dict(values)) is not None]
        said = [text for text in said if text not in found]
        if found and (left := now.get(cause)):
            said.append(
                left if found[0].code == left.code else Statement.from_store("stored-warning", left.stored_text)
            )
    return replace(dataset, warnings=tuple(said))


def _causes(table: pd.DataFrame, kind: Kind) -> Iterator[tuple[_Cause, Statement | None]]:
    """Each with its warning by the specimens' names, or with None where the stored words must do."""
    table, names = table.drop(columns=own_columns_of(table)), table["specimen"].to_numpy()
    with np.errstate(all="ignore"):
        said = [warning for warning in table_warnings(TableCheck(table, kind, names)) if warning.code != copies.CODE]
    for warning in said:
        yield (warning.code, tuple(pair for pair in warning.values.items() if pair[0] != "rows")), warning
    for link, rule in checked_links(table, kind):
        given, needs = table[link.target].to_numpy(float), (table[name].to_numpy(float) for name in rule.needs)
        with np.errstate(all="ignore"):
            apart = are_apart(rule, link.values(table), given, rule.scale(*needs))
        if apart.any():
            facts = {"column": link.target, "header": link.column}
            warning = Statement("derived-value-differs", rows=listed(names[apart]), **facts)
            yield (warning.code, tuple(facts.items())), warning
    for code, facts in _causes_without_rows(table, kind):
        yield (code, tuple(facts.items())), None


def _causes_without_rows(table: pd.DataFrame, kind: Kind) -> Iterator[tuple[str, dict[str, str]]]:
    records = table["assumed"].dropna().unique() if "assumed" in table else []
    assumed = {name for record in records for name in str(record).split(", ")}
    assumed |= {rule.source for rule in kind.derivations if rule.target in assumed}
    yield from (("value-assumed", {"column": name}) for name in sorted(assumed))
    gaps = [name for name in kind.zero_inputs if name in table and table[name].isna().any()]
    yield from (("column-in-one-file", {"column": name}) for name in gaps)
    names, counted = table["specimen"], table["specimen"][~is_excluded(table)]
    numbered = r" \(\d+\)$"
    holds = {
        "blank-series-kept": "series" in table and table["series"].isna().any(),
        "names-blank": names.str.fullmatch(r"row \d+").any(),
        "names-repeated": names.str.contains(numbered).any(),
        "merged-namesakes": counted[counted.str.contains(numbered)]
        .str.replace(numbered, "", regex=True)
        .isin(counted)
        .any(),
    }
    yield from ((code, {}) for code, is_so in holds.items() if is_so)
