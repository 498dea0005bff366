"""A profile: the answers about one file, and a user's own headers, in a small TOML file."""

import json
from pathlib import Path
from typing import Any

from calibrate import toml_files
from calibrate.errors import InputError, suggestion
from calibrate.messages import say
from calibrate.reader.base.options import ReadOptions

_TEXTS = ("sheet", "encoding", "decimal", "kind", "test", "pages", "join_pages")
_TABLES = ("map", "unit", "fill", "recode")
_KEYS = (*_TEXTS, "skip_faulty", *_TABLES)
_MAX_BYTES = 1_000_000


def read_profile(path: str | Path) -> ReadOptions:
    try:
        with Path(path).open("rb") as file:
            return parse_profile(file.read(_MAX_BYTES + 1), str(path))
    except OSError as error:
        raise InputError(say("Cannot read {path}: {cause}.", path=path, cause=error.strerror)) from error


def parse_profile(content: bytes, name: str) -> ReadOptions:
    if len(content) > _MAX_BYTES:
        raise InputError(say("{path} is too large to be a profile.", path=name))
    return profile_of(toml_files.decode_toml(content, name), name)


def profile_of(given: dict[str, Any], name: str) -> ReadOptions:
    """The options in a parsed profile. Its headers go in the `usual_` options, since a file need not have them all."""
    for key, value in given.items():
        if key not in _KEYS:
            raise InputError(say("A profile has no key '{key}'. {hint}", key=key, hint=suggestion(key, _KEYS)))
        if not _is_well_formed(key, value):
            raise InputError(
                say("Check {key} in {path}: it is not written as in a profile that shearcal saves.", key=key, path=name)
            )
    tables = {key: {header: str(value) for header, value in given.get(key, {}).items()} for key in _TABLES}
    texts: dict[str, Any] = {key: given.get(key) for key in _TEXTS}
    return ReadOptions(
        **texts,
        fill=tables["fill"],
        skip_faulty=given.get("skip_faulty", False),
        usual_mapping=tables["map"],
        usual_units=tables["unit"],
        usual_recode=tables["recode"],
        profile=name,
    )


def _is_well_formed(key: str, value: Any) -> bool:
    if key in _TABLES:
        return isinstance(value, dict) and all(type(entry) in (str, int, float) for entry in value.values())
    return isinstance(value, str if key in _TEXTS else bool)


def profile_text(options: ReadOptions) -> str:
    lines = ["# How shearcal reads a table. Give this file as the profile when you read one."]
    lines += [f"{key} = {_quoted(getattr(options, key))}" for key in _TEXTS if getattr(options, key)]
    lines += ["skip_faulty = true"] if options.skip_faulty else []
    tables = {
        "map": {**options.usual_mapping, **options.mapping},
        "unit": {**options.usual_units, **options.units},
        "fill": options.fill,
    }
    if codes := {**options.usual_recode, **options.recode}:
        tables["recode"] = codes
    for key, entries in tables.items():
        lines += ["", f"[{key}]", *(f"{_quoted(name)} = {_quoted(value)}" for name, value in entries.items())]
    return "\n".join([*lines, ""])


def _quoted(text: str) -> str:
    """A TOML string. A JSON string is valid TOML, except that TOML also escapes the character DEL."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
