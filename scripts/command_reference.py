"""The reference of the command line, from its own help texts, and of the JSON keys that each command promises."""

import tomllib
from collections.abc import Iterator
from enum import Enum
from pathlib import Path
from typing import Any

import typer.main

from calibrate.cli.main import app
from calibrate.views.text.headings import EXPLANATIONS

PROMISED_KEYS = Path(__file__).parent.parent / "tests/cli/json_keys.toml"
_ONLY_HEADINGS = ("interval", "series_interval", "bootstrap_interval", "audit", "symbol")
"""These head a table's column on a screen, and are no keys."""


def commands() -> str:
    """Each command with its arguments and options. An option that a panel of the help shares is described once."""
    root = typer.main.get_command(app)
    found = dict(_commands_under(root, "shearcal"))
    rows = "".join(
        f"| [`{name}`](#{_anchor(name)}) | {_cell(_summary(command))} |\n" for name, command in found.items()
    )
    parts = ["## Commands\n", "| Command | What it does |\n|:--|:--|\n" + rows]
    parts += ["These options come before the command:\n", _options([_row(option) for option in _shown(root)])]
    panels: dict[str, dict[str, str]] = {}
    for name, command in found.items():
        own, shared = [], dict[str, list[str]]()
        for option in _shown(command):
            panel = getattr(option, "rich_help_panel", None)
            if panel and panels.setdefault(panel, {}).setdefault(option.opts[0], _row(option)) == _row(option):
                shared.setdefault(panel, []).append(f"`{option.opts[0]}`")
            else:
                own.append(_row(option))
        parts += [f"### {name}\n", _cell(command.help or "") + "\n", *([_options(own)] if own else [])]
        lines = (f"- [{panel}](#{_anchor(panel)}): {', '.join(flags)}\n" for panel, flags in shared.items())
        parts += ["".join(lines)] if shared else []
    for panel, options in panels.items():
        parts += [f"## {panel}\n", _options(list(options.values()))]
    return "\n".join(parts)


def _commands_under(group: Any, prefix: str) -> Iterator[tuple[str, Any]]:
    for name, command in sorted(group.commands.items()):
        if hasattr(command, "commands"):
            yield from _commands_under(command, f"{prefix} {name}")
        elif not command.hidden:
            yield f"{prefix} {name}".removeprefix("shearcal "), command


def _shown(command: Any) -> list[Any]:
    return [option for option in command.params if not getattr(option, "hidden", False) and option.expose_value]


def _summary(command: Any) -> str:
    return (command.help or "").split("\n\n")[0]


def _row(option: Any) -> str:
    choices = [choice.value for choice in type(option.default)] if isinstance(option.default, Enum) else []
    value = option.metavar or "|".join(choices) or option.opts[0].lstrip("-").upper()
    if option.param_type_name == "argument":
        written = f"`{option.metavar or str(option.name).upper()}`"
    else:
        written = f"`{', '.join([*option.opts, *option.secondary_opts])}`" + ("" if option.is_flag else f" `{value}`")
    default = getattr(option.default, "value", option.default)
    has_default = type(default) in (int, float, str) and default != "" and "efault" not in (option.help or "")
    meaning = " ".join([option.help or "", *([f"Default: {default}."] if has_default else [])])
    return f"| {written.replace('|', ', ')} | {_cell(meaning)} |\n"


def _options(rows: list[str]) -> str:
    return "| Give | Meaning |\n|:--|:--|\n" + "".join(rows)


def _cell(text: str) -> str:
    """A help text on one line, with the signs that Markdown would read made harmless."""
    return " ".join(text.split()).replace("\\[", "[").replace("|", "\\|").replace("<", "&lt;").replace("*", "\\*")


def _anchor(heading: str) -> str:
    return heading.lower().replace(" ", "-")


def promised_keys() -> dict[str, dict[str, list[str]]]:
    """The keys of each table of each command line. A command with one table has it under the name ""."""
    lines = tomllib.loads(PROMISED_KEYS.read_text(encoding="utf-8"))
    statistics = lines.pop("STATISTICS")
    return {
        line: {name: keys.replace("STATISTICS", statistics).split() for name, keys in tables.items()}
        for line, tables in lines.items()
    }


def json_keys() -> str:
    rows = [
        f"| {f'`{line}`' * (place == 0)} | {f'`{name}`' * bool(name)} | {', '.join(f'`{key}`' for key in keys)} |\n"
        for line, tables in promised_keys().items()
        for place, (name, keys) in enumerate(tables.items())
    ]
    meanings = [f"| `{key}` | {EXPLANATIONS[key]} |\n" for key in sorted(set(EXPLANATIONS) - set(_ONLY_HEADINGS))]
    return "\n".join(
        [
            "## Each command\n",
            "| Example | Table | Keys |\n|:--|:--|:--|\n" + "".join(rows),
            "## What the keys mean\n",
            "| Key | Meaning |\n|:--|:--|\n" + "".join(meanings),
        ]
    )
