"""A dataset as a Frictionless Data Package: its table, what each column means, its history, and whom to cite."""

import hashlib
import io
import json
import re
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import pandas as pd

from calibrate.analysis.selection import filtered
from calibrate.front_end import as_flag, using_front_end
from calibrate.kinds.core.columns import EXCLUSION
from calibrate.kinds.core.registry import get_kind, known_columns
from calibrate.messages import in_language
from calibrate.reader.base.escapes import MARK
from calibrate.reader.formats.package import DESCRIPTOR, FORMAT_VERSION, HISTORY, OTHER_LICENCE, SPECIMENS
from calibrate.reader.headers.header import parse_cell
from calibrate.specimens.changes.patch import types_of
from calibrate.specimens.dataset import (
    ORIGIN,
    PROBABLE,
    SOURCE_FILE,
    SOURCE_PAGE,
    Dataset,
    is_excluded,
    lacking_columns,
    own_columns_of,
)
from calibrate.specimens.export import csv_headers, csv_text
from calibrate.store.restoring import HISTORY_COLUMNS, WHOLE_NUMBERS, history_table
from calibrate.store.store import Store
from calibrate.version import __version__
from calibrate.views.text.bibliography import Work, bibtex, works_of_data
from calibrate.views.text.tables import escape_markdown

_FIELD_TYPES = {"number": "number", "whole": "integer", "truth": "boolean", "text": "string"}
_ADDED_COLUMNS = {
    SOURCE_FILE: "The PDF that the row was read from",
    SOURCE_PAGE: "Its page, counted from the first of the file",
    ORIGIN: "The datasets in which the test was found",
    PROBABLE: "An earlier row that this one probably repeats",
}


def package_bytes(name: str, where: str | None = None) -> bytes:
    """A stored dataset as a zip file, in English. The same dataset always gives the same bytes."""
    store = Store()
    with in_language("en"), using_front_end(as_flag):
        dataset, (changes, patches) = store.load_with_history(name)
        corrections = store.datasets().set_index("name").at[name, "corrections"]
        rows = filtered(dataset, where)
    history = history_table(changes, patches, None if len(rows) == len(dataset.table) else rows.index.tolist())
    # A column of the user's that has one of shearcal's names is marked, so that it is not read with that meaning.
    table = rows.rename(columns={column: MARK + column for column in own_columns_of(dataset.table)})
    fields, works = _fields(table, dataset.kind), _works(dataset, rows)
    warnings = [warning.stored_text for warning in dataset.warnings if warning.code == "stored-warning"]
    warnings += filter(None, [dataset.series_caution])
    history_fields = [
        {"name": column, "type": "integer" if column in WHOLE_NUMBERS else "string", "description": words}
        for column, words in HISTORY_COLUMNS.items()
    ]
    files = {
        f"{SPECIMENS}.csv": csv_text(table, is_typed=True),
        **({f"{HISTORY}.csv": csv_text(history, is_typed=True)} if len(history) else {}),
        "README.md": _readme(dataset, rows, where, fields, [*filter(None, [corrections]), *warnings], history),
        "references.bib": bibtex(works),
    }
    schemas = {f"{SPECIMENS}.csv": fields, f"{HISTORY}.csv": history_fields}
    descriptor = {
        "name": re.sub(r"[^a-z0-9_-]+", "-", name.lower()).strip("-") or "tests",
        **({"title": dataset.title} if dataset.title else {}),
        "description": f"{len(rows)} specimens of the kind {dataset.kind}, in the columns of shearcal.",
        "credit": dataset.credit,
        **({"licenses": _licences(dataset.licence)} if dataset.licence else {}),
        **({"sources": [{"title": work.text} for work in works]} if works else {}),
        "resources": [_resource(path, text.encode(), schemas.get(path)) for path, text in files.items()],
        "shearcal": {
            **{"format": FORMAT_VERSION, "version": __version__, "kind": dataset.kind},
            **{"plugin": get_kind(dataset.kind).plugin, "cites": dataset.cites, "corrections": corrections},
            **{"default_modes": dataset.default_modes, "warnings": warnings, "filter": where or ""},
            "lacking": _lacking(table, dataset.kind),
        },
    }
    with ZipFile(buffer := io.BytesIO(), "w") as archive:
        for path, text in {DESCRIPTOR: json.dumps(descriptor, indent=2, ensure_ascii=False) + "\n", **files}.items():
            member = ZipInfo(path)
            member.external_attr = 0o644 << 16
            archive.writestr(member, text, ZIP_DEFLATED)
    return buffer.getvalue()


def _lacking(table: pd.DataFrame, kind: str) -> list[str]:
    """The inputs whose blanks were accepted when the table was stored, and would otherwise be refused."""
    member_kind = get_kind(kind)
    blank = set(lacking_columns(table, kind)) - set(member_kind.zero_inputs)
    return [column.name for column in member_kind.columns if column.name in blank]


def _fields(table: pd.DataFrame, kind: str) -> list[dict[str, Any]]:
    """Each column's name, type, unit and meaning."""
    member_kind, fields = get_kind(kind), []
    known = known_columns(member_kind)
    for header, (name, value_type) in zip(csv_headers(table), types_of(table).items(), strict=True):
        field: dict[str, Any] = {"name": header, "type": _FIELD_TYPES[value_type]}
        if column := known.get(name):
            blank = column.absent or ("" if column.default is None else str(column.default))
            field["type"] = field["type"] if column.numeric else "string"
            field["description"] = f"{column.label}." + (f" A blank means: {blank}." if blank else "")
            unit = "fraction" if column.quantity == "ratio" else column.unit
        else:
            field["description"] = (
                _ADDED_COLUMNS.get(name, "A column of the compiler's own, kept as it was given") + "."
            )
            unit = found.name if (found := parse_cell(name).unit) else ""
        if member_kind.is_free_form:
            unit = _free_form_units(table, kind).get(name, "")
        fields.append(field | ({"unit": unit} if unit and field["type"] != "string" else {}))
    return fields


def _free_form_units(table: pd.DataFrame, kind: str) -> dict[str, str]:
    """The units of a custom table, which names them in its own columns."""
    member_kind, first = get_kind(kind), table.iloc[0].dropna()
    pairs = (pair.partition(": ") for pair in str(first.get("input_units", "")).split("; "))
    return {name: unit for name, _, unit in pairs} | {member_kind.test_column: str(first.get(member_kind.marker, ""))}


def _works(dataset: Dataset, rows: pd.DataFrame) -> list[Work]:
    """The works behind the dataset, and each that its rows name in `reference`."""
    references = rows["reference"].dropna().unique() if "reference" in rows else ()
    return [*works_of_data(dataset), *(Work(f"reference-{n}", note=str(text)) for n, text in enumerate(references, 1))]


def _licences(licence: str) -> list[dict[str, str]]:
    """The standard wants a licence's identifier or its address. Any other words become its title."""
    return [
        {"name": part}
        if re.fullmatch(r"[-\w.]+", part, re.ASCII) and part != OTHER_LICENCE
        else {"name": OTHER_LICENCE, "title": part}
        for part in licence.split(" AND ")
    ]


def _resource(path: str, content: bytes, fields: list[dict[str, Any]] | None) -> dict[str, Any]:
    stem, _, suffix = path.partition(".")
    resource = {"name": stem.lower(), "path": path, "format": suffix, "encoding": "utf-8", "bytes": len(content)}
    resource["hash"] = f"sha256:{hashlib.sha256(content).hexdigest()}"
    if fields is None:
        return resource | {"mediatype": "text/markdown" if suffix == "md" else "application/x-bibtex"}
    dialect = {"delimiter": ",", "doubleQuote": True, "skipInitialSpace": False}
    table = {"profile": "tabular-data-resource", "mediatype": "text/csv", "dialect": dialect}
    return resource | table | {"schema": {"fields": fields, "missingValues": [""]}}


def _readme(
    dataset: Dataset,
    rows: pd.DataFrame,
    where: str | None,
    fields: list[dict[str, Any]],
    cautions: list[str],
    history: pd.DataFrame,
) -> str:
    excluded, safe = int(is_excluded(rows).sum()), escape_markdown
    lines = [
        f"# {safe(dataset.title or dataset.name)}",
        f"`{SPECIMENS}.csv` holds {len(rows)} specimens of the kind {safe(dataset.kind)}, one in each row."
        + (f" They are those of {safe(dataset.name)} that meet the filter {safe(where)}." if where else "")
        + (f" Those with an `{EXCLUSION}`, {excluded} in all, are to be left out of statistics." if excluded else "")
        + f" These failure modes count as tests of shear strength: {', '.join(dataset.default_modes)}.",
        f"**Credit:** {safe(dataset.credit) or 'None is stated.'} `references.bib` has the works to cite.",
        f"**Licence:** {safe(dataset.licence) or 'None is stated.'}",
        *([f"`{HISTORY}.csv` records each change, with the old value and the reason."] if len(history) else []),
        f"This is a [Frictionless Data Package](https://datapackage.org), written by shearcal {__version__}. "
        "`shearcal data import FILE.zip --name NAME` restores it, and any program can read its CSV files. In those, "
        "text that begins with `=`, `+`, `-`, `@` or `'` has an apostrophe before it, so that no spreadsheet runs it.",
        *(["## Corrections and cautions", "\n".join(f"- {safe(text)}" for text in cautions)] if cautions else []),
        "## Columns",
        "| Column | Unit | Meaning |\n|:--|:--|:--|\n"
        + "\n".join(
            f"| {' | '.join(safe(f.get(key, '')) for key in ('name', 'unit', 'description'))} |" for f in fields
        ),
    ]
    return "\n\n".join(lines) + "\n"
