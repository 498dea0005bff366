"""The reference of the Python API: a summary that reads as Markdown, and the whole docstrings for the site."""

import inspect
from collections.abc import Iterator
from typing import Any, get_args

import calibrate
from calibrate import plugins, types

_MODULES = {"Functions": calibrate, "Results": types, "Plugins": plugins}


def _public() -> Iterator[tuple[str, str, dict[str, Any]]]:
    """For each public module: its heading, its name, and its objects by name."""
    for heading, module in _MODULES.items():
        yield heading, module.__name__, {name: inspect.unwrap(getattr(module, name)) for name in module.__all__}


def summary() -> str:
    """Each public name with the first line of its docstring."""
    parts = []
    for heading, module, objects in _public():
        rows = "".join(f"| `{name}` | {_first_line(found)} |\n" for name, found in objects.items())
        parts += [f"## {heading}\n", f"| In `{module}` | What it is |\n|:--|:--|\n{rows}"]
    return "\n".join(parts)


def _first_line(found: Any) -> str:
    """A dataclass with no docstring is given its signature as one, which says nothing here."""
    if _is_union(found):
        return "Any of: " + ", ".join(f"`{getattr(part, '__name__', part)}`" for part in get_args(found)) + "."
    line = (found.__doc__ or "").strip().split("\n")[0]
    return "" if line.startswith(f"{found.__name__}(") else line.replace("|", "\\|")


def _is_union(found: Any) -> bool:
    return bool(get_args(found))


def in_full() -> str:
    """In place of the summary, an instruction to mkdocstrings for each name."""
    parts, seen = [], set()
    for heading, module, objects in _public():
        parts += [f"## {heading}\n", f"These are in `{module}`.\n"]
        for name, found in objects.items():
            if _is_union(found):
                parts.append(f"### {name}\n\n{_first_line(found)}\n")
                continue
            path = f"{found.__module__}.{found.__qualname__}"
            options = f"    options:\n      heading: {name}\n      toc_label: {name}\n"
            parts.append(f"`{name}` is described above.\n" if path in seen else f"::: {path}\n{options}")
            seen.add(path)
    return "\n".join(parts)
