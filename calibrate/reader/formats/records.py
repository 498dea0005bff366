"""Parquet and JSON records, as a grid."""

import json
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.quoting import short_text
from calibrate.reader.base import limits
from calibrate.reader.base.cells import trimmed
from calibrate.reader.base.grid import Cells, Grid, Stored, typed_cells


def read_parquet(content: bytes) -> Grid:
    """Read in batches, so that the size limit applies as the data unpack. An index that pandas saved is left out."""
    try:
        file = pq.ParquetFile(pa.BufferReader(content))
        metadata, names = file.metadata, file.schema_arrow.names
        limits.check_shape(metadata.num_rows, metadata.num_columns)
        limits.check_unpacked(
            sum(metadata.row_group(group).total_byte_size for group in range(metadata.num_row_groups))
        )
        batches, size = [], 0
        for batch in file.iter_batches(batch_size=4096, use_threads=False):
            batch.validate(full=True)
            limits.check_unpacked(size := size + batch.nbytes)
            batches.append(batch)
        table = pa.Table.from_batches(batches, file.schema_arrow)
        columns = [
            _with_header(name, _arrow_cells(column.combine_chunks()))
            for name, column in zip(names, table.columns, strict=True)
            if not name.startswith("__index_level_")
        ]
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError):
        raise InputError(say("The Parquet file is damaged or cut short. Save or copy it again.")) from None
    return Grid(columns, records=True)


def _arrow_cells(values: pa.Array) -> Cells:
    """A Parquet column as text cells, which record whether the file held them as numbers or as text."""
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    arrow_type = values.type
    if pa.types.is_floating(arrow_type):
        values = pc.if_else(pc.is_nan(values), None, values)
    if pa.types.is_floating(arrow_type) or pa.types.is_integer(arrow_type) or pa.types.is_boolean(arrow_type):
        stored = Stored.VALUE
    elif pa.types.is_decimal(arrow_type):
        stored, values = Stored.VALUE, pc.cast(pc.cast(values, pa.string()), pa.float64())
    elif pa.types.is_string(arrow_type) or pa.types.is_large_string(arrow_type) or pa.types.is_binary(arrow_type):
        stored = Stored.TEXT
    else:
        return typed_cells(values.to_pylist())
    return Cells(trimmed(pc.cast(values, pa.large_string())), np.full(len(values), stored, dtype=np.int8))


def _with_header(name: str, cells: Cells) -> Cells:
    header = typed_cells([name])
    return Cells(pa.concat_arrays([header.text, cells.text]), np.concatenate([header.stored, cells.stored]))


def read_json(text: str) -> Grid:
    """An array of records, an object that holds one such array, or one record a line."""
    records = _parse_documents(text)
    if len(records) == 1 and isinstance(records[0], list):
        records = records[0]
    elif len(records) == 1 and isinstance(records[0], dict):
        arrays = [value for value in records[0].values() if isinstance(value, list | dict)]
        tables = [value for value in arrays if isinstance(value, list) and value and isinstance(value[0], dict)]
        records = tables[0] if len(tables) == 1 else [] if arrays else records
    if not records or not all(isinstance(record, dict) for record in records):
        raise InputError(say("The JSON file must hold one array of records, with one object for each specimen."))
    names = list(dict.fromkeys(name for record in records for name in record))
    limits.check_shape(len(records), len(names))
    try:
        columns = [typed_cells([name, *(_as_scalar(record.get(name)) for record in records)]) for name in names]
    except (UnicodeError, RecursionError):
        raise InputError(say("The JSON file holds a value that is not valid text. Save it again.")) from None
    return Grid(columns, records=True)


def _parse_documents(text: str) -> list[Any]:
    """Each JSON value in the text: one for an ordinary file, and one a line for JSON Lines."""
    decoder, documents = json.JSONDecoder(object_pairs_hook=_record_without_duplicates), []
    position, text = 0, text.rstrip()
    try:
        while position < len(text):
            while text[position].isspace():
                position += 1
            document, position = decoder.raw_decode(text, position)
            documents.append(document)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", 1)
        raise InputError(say("The file is not valid JSON at line {line}. Correct it there.", line=line)) from None
    return documents


def _record_without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        seen: set[str] = set()
        for name, _ in pairs:
            if name in seen:
                raise InputError(say("A JSON record gives {name} twice. Keep one.", name=short_text(name)))
            seen.add(name)
    return record


def _as_scalar(value: Any) -> Any:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value
