"""A Frictionless Data Package in a zip file. It is data: nothing in it is run, and nothing outside it is read."""

import hashlib
import io
import json
import re
import zlib
from dataclasses import dataclass, field, replace
from typing import Any
from zipfile import BadZipFile, ZipFile

import numpy as np
import pyarrow.compute as pc

from calibrate.errors import InputError
from calibrate.kinds.core.columns import FAILURE_MODES
from calibrate.kinds.core.registry import all_kinds, lacking_kind_error
from calibrate.messages import say
from calibrate.quoting import short_text, storable
from calibrate.reader.base import limits
from calibrate.reader.base.escapes import unescaped
from calibrate.reader.base.grid import Cells, Grid, Stored
from calibrate.reader.base.options import LACKING, ReadOptions
from calibrate.reader.base.units import find_unit
from calibrate.reader.formats.delimited import read_commas

DESCRIPTOR = "datapackage.json"
FORMAT_VERSION = 1
"""The version of what shearcal writes under its own key in the descriptor."""
SPECIMENS, HISTORY = "specimens", "history"
"""The names of its two tables."""
OTHER_LICENCE = "other"
"""The name of a licence that has only a title, since the standard asks for a name."""
_VALUE_TYPES = ("number", "integer", "boolean")
_MOST_DESCRIPTOR_BYTES = 10 * limits.MEGABYTE


@dataclass(frozen=True)
class Package:
    """What a package holds. One that another program wrote has a `text` to read as any file is, and no `grid`."""

    text: bytes = field(repr=False)
    title: str
    credit: str
    licence: str
    options: ReadOptions
    """How its descriptor says to read the table."""
    grid: Grid | None = None
    history: Grid | None = None
    cites: tuple[str, ...] = ()
    default_modes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    corrections: str = ""


def is_package(content: bytes) -> bool:
    try:
        return bool(_descriptors(ZipFile(io.BytesIO(content))))
    except (BadZipFile, NotImplementedError, ValueError):
        return False


def _descriptors(archive: ZipFile) -> list[str]:
    """The descriptor's path, the shortest first. Zipping a package's folder again puts it one level down."""
    return sorted((name for name in archive.namelist() if re.fullmatch(rf"([^/]+/)?{DESCRIPTOR}", name)), key=len)


def open_package(content: bytes) -> Package:
    archive = ZipFile(io.BytesIO(content))
    limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
    path = _descriptors(archive)[0]
    try:
        descriptor = json.loads(_member(archive, path, _MOST_DESCRIPTOR_BYTES))
        return _package(descriptor, archive, path.removesuffix(DESCRIPTOR))
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            say("The package's {name} is damaged, or is not as the standard has it.", name=DESCRIPTOR)
        ) from error


def _member(archive: ZipFile, path: str, most_bytes: int) -> bytes:
    if path not in archive.namelist():
        raise InputError(say("The package lacks its file {path}.", path=short_text(path)))
    if archive.getinfo(path).file_size > most_bytes:
        raise limits.LimitError(
            say(
                "The package's {path} is over the limit of {limit:,} MB.",
                path=short_text(path),
                limit=most_bytes // limits.MEGABYTE,
            )
        )
    try:
        return archive.read(path)
    except (BadZipFile, RuntimeError, EOFError, OSError, zlib.error) as error:
        raise InputError(say("The package's {path} is damaged or encrypted.", path=short_text(path))) from error


def _checked_file(resource: dict[str, Any], archive: ZipFile, folder: str) -> bytes:
    """A resource's content, once its path is known to be inside the package and its checksum to be right."""
    paths = resource["path"] if isinstance(resource["path"], list) else [resource["path"]]
    for path in (*paths, *(resource[key] for key in ("schema", "dialect") if isinstance(resource.get(key), str))):
        if re.search(r"^[/\\~]|:|(^|[/\\])\.\.([/\\]|$)", path):
            raise InputError(
                say(
                    "The package names {path}, which is outside it. Only its own files are read.", path=short_text(path)
                )
            )
    if len(paths) != 1:
        raise InputError(
            say("The package's {path} is in several files. Put them together.", path=short_text(resource.get("name")))
        )
    content = _member(archive, folder + paths[0].removeprefix("./"), limits.FILE_BYTES)
    method, _, digest = (resource.get("hash") or "").lower().rpartition(":")
    is_changed = digest and hashlib.new(method or "md5", content, usedforsecurity=False).hexdigest() != digest
    if is_changed or resource.get("bytes", len(content)) != len(content):
        message = say(
            "The checksum of {path} in the package is wrong: it has changed since it was packed.",
            path=short_text(paths[0]),
        )
        raise InputError(message)
    return content


def _package(descriptor: dict[str, Any], archive: ZipFile, folder: str) -> Package:
    resources = [resource for resource in descriptor["resources"] if "path" in resource]
    if len({json.dumps(resource["path"]) for resource in resources}) < len(resources):
        raise ValueError("a file is listed twice")
    files = {resource["name"]: _checked_file(resource, archive, folder) for resource in resources}
    tables = {r["name"]: r for r in resources if str(r["path"]).lower().rstrip("']").endswith((".csv", ".tsv"))}
    names = [SPECIMENS] if SPECIMENS in tables else list(tables)
    if len(names) != 1:
        raise InputError(
            say(
                "The package must hold one CSV table of specimens, and has {count}. Unzip it, and read that file.",
                count=len(names),
            )
        )
    resource, own = tables[names[0]], descriptor.get("shearcal")
    schema = resource.get("schema", {})
    schema = (
        json.loads(_member(archive, folder + schema, _MOST_DESCRIPTOR_BYTES)) if isinstance(schema, str) else schema
    )
    fields = schema.get("fields", [])
    units = {entry["name"]: entry["unit"] for entry in fields if find_unit(entry.get("unit") or "")}
    people = (entry.get("title") or "" for key in ("contributors", "sources") for entry in descriptor.get(key, ()))
    package = Package(
        files[names[0]],
        title=storable(descriptor.get("title") or ""),
        credit=storable(descriptor.get("credit", "; ".join(filter(None, people)))),
        licence=storable(" AND ".join(map(_licence_name, resource.get("licenses") or descriptor.get("licenses", ())))),
        options=ReadOptions(usual_units=units, encoding=resource.get("encoding")),
    )
    return package if own is None else _as_exported(package, own, fields, files.get(HISTORY))


def _licence_name(licence: dict[str, str]) -> str:
    name = licence.get("name", OTHER_LICENCE)
    return name if name != OTHER_LICENCE else licence.get("title") or licence["path"]


def _as_exported(package: Package, own: dict[str, Any], fields: list[dict[str, Any]], history: bytes | None) -> Package:
    """A package that shearcal wrote, whose table is in the stored names and has a type for each column."""
    if own["format"] > FORMAT_VERSION:
        raise InputError(say("The package is from a newer shearcal. Upgrade to read it."))
    if own["kind"] not in all_kinds():
        raise lacking_kind_error(say("The package"), short_text(own["kind"]), short_text(own.get("plugin", "")))
    lists = {key: tuple(map(storable, own[key])) for key in ("cites", "default_modes", "warnings", "lacking")}
    if not set(lists["default_modes"]) <= set(FAILURE_MODES):
        raise ValueError("an unknown failure mode")
    grid = _typed_grid(package.text, {entry["name"]: entry["type"] for entry in fields})
    if grid.head[0] != [entry["name"] for entry in fields]:
        raise ValueError("the fields are not the table's headers")
    return replace(
        package,
        options=ReadOptions(kind=own["kind"], fill=dict.fromkeys(lists.pop("lacking"), LACKING)),
        grid=grid,
        history=_typed_grid(history, {}) if history else None,
        corrections=storable(own["corrections"]),
        **lists,  # type: ignore[arg-type]
    )


def _typed_grid(content: bytes, types: dict[str, str]) -> Grid:
    """A CSV table as records: no row is taken for a title or a mean, and text that looks like a number stays text."""
    columns = []
    for cells in read_commas(content.decode("utf-8-sig")):
        is_value = types.get(cells.text[0].as_py()) in _VALUE_TYPES
        is_header = np.arange(len(cells.text)) == 0
        text = cells.text if is_value else pc.if_else(is_header, cells.text, unescaped(cells.text))
        columns.append(Cells(text, np.where(is_value & ~is_header, Stored.VALUE, Stored.TEXT).astype(np.int8)))
    return Grid(columns, records=True)
