"""Write the reference pages that come from the code: the commands, functions, models, columns, datasets and works.

python -m scripts.reference
"""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from calibrate.kinds.core.column import Column
from calibrate.kinds.core.columns import EVERY_KIND
from calibrate.kinds.core.design_columns import DESIGN
from calibrate.kinds.core.registry import all_kinds, get_kind
from calibrate.models.core import registry
from calibrate.models.core.model import STANDINGS, Model
from calibrate.models.core.replacement import CONVENTION, SHAPES
from calibrate.specimens.sources import noted_doubts, sources
from calibrate.views.equations.model_facts import model_facts, places_of_constants, symbol_first
from calibrate.views.equations.typeset import aligned, equation_latex
from calibrate.views.text.bibliography import works
from calibrate.views.text.tables import escape_markdown, markdown
from scripts import api_reference, command_reference

DOCS = Path(__file__).parent.parent / "docs"
REFERENCE = DOCS / "reference"
MARK = "<!-- From here on, written by `python -m scripts.reference`. -->\n"


def generated() -> dict[str, str]:
    """What follows `MARK` on each page, by the page's path under docs/reference."""
    by_family: dict[str, list[Model]] = {}
    for model in registry.all_models().values():
        by_family.setdefault(model.family, []).append(model)
    pages = {f"models/{family}.md": _family(family, models) for family, models in by_family.items()}
    return pages | {
        "models.md": _index(by_family),
        "columns.md": _symbols() + "\n" + _columns(),
        "datasets.md": _datasets(),
        "bibliography.md": _bibliography(),
        "json.md": command_reference.json_keys(),
        "command-line.md": command_reference.commands(),
        "api.md": api_reference.summary(),
    }


def current(page: str, text: str) -> str:
    """The page as it should be: its own introduction, then the generated text."""
    path = REFERENCE / page
    return (path.read_text(encoding="utf-8").partition(MARK)[0] if path.exists() else "") + MARK + "\n" + text


def _table(rows: list[dict[str, object]]) -> str:
    return markdown(pd.DataFrame(rows), raw=True)


def _family(family: str, models: list[Model]) -> str:
    parts = [
        f"# {registry.family_title(family)}\n",
        "Equations are in N, mm and MPa unless they say otherwise. [All models](../models.md).\n",
    ]
    if any(model.factors for model in models):
        factors = dict.fromkeys(factor for model in models for factor in model.factors)
        rows: list[dict[str, object]] = [
            {"Model": model.name, "Verification": model.standing, **{f: "●" * (f in model.factors) for f in factors}}
            for model in models
        ]
        parts += ["What each takes into account:\n", _table(rows)]
    for model in models:
        facts = model_facts(model)
        parts += [
            f"## {model.name}\n",
            f"{escape_markdown(model.title)}.\n",
            f"```math\n{equation_latex(model)}\n```\n",
        ]
        parts += ["".join(f"- {escape_markdown(fact)}\n" for fact in facts.findings)]
        places = f"```math\n{aligned(places_of_constants(model))}\n```\n"
        parts += ["<details markdown><summary>Its constants, and where they stand</summary>\n", places]
        parts += [markdown(symbol_first(facts.constants, model)), "</details>\n"]
    return "\n".join(parts)


def _index(by_family: dict[str, list[Model]]) -> str:
    parts = ["## Verification\n", _table([{"Verification": name, "Meaning": text} for name, text in STANDINGS.items()])]
    parts += [
        "## Section replacement\n",
        "".join(f"- `NAME@{shape}`: {rule}\n" for shape, rule in SHAPES.items()),
        CONVENTION + "\n",
    ]
    for family, models in by_family.items():
        rows: list[dict[str, object]] = [
            {"Model": m.name, "Verification": m.standing, "For": ", ".join(m.needs), "Title": m.title} for m in models
        ]
        parts += [f"## [{registry.family_title(family)}](models/{family}.md)\n", _table(rows)]
    return "\n".join(parts)


def _symbols() -> str:
    """Each symbol with the kinds that have it in that meaning."""
    kinds_of: dict[tuple[str, str, str], list[str]] = {}
    kinds = [kind for kind in all_kinds().values() if kind.symbols and not kind.is_free_form]
    for kind in kinds:
        for name, symbol in kind.symbols.items():
            written = name + " †" * (name not in kind.formula_symbols)
            kinds_of.setdefault((written, symbol.words, symbol.unit), []).append(kind.name)
    rows: list[dict[str, object]] = [
        {"Symbol": name, "Meaning": words, "Unit": unit, "Kinds": "all" if len(of) == len(kinds) else ", ".join(of)}
        for (name, words, unit), of in sorted(kinds_of.items(), key=lambda entry: entry[0][0].casefold())
    ]
    note = "A formula, a filter and a plot may use these. † marks one that a formula must work out from the others.\n"
    return "\n".join(["## Symbols\n", note, _table(rows)])


def _columns() -> str:
    def row(column: Column, required: Sequence[str]) -> dict[str, object]:
        span = f"{column.low:g} to {column.high:,.10g}" + ", or 0" * column.zero if column.high < float("inf") else ""
        absent = (
            "required"
            if column.name in required
            else column.absent or ("" if column.default is None else str(column.default))
        )
        return {
            "Column": column.name,
            "Meaning": column.label,
            "Possible": ", ".join(column.choices) or span,
            "If absent": absent,
        }

    groups: dict[str, tuple[Sequence[Column], Sequence[str]]] = {"Every kind": (EVERY_KIND, ["specimen"])}
    for kind in all_kinds().values():
        inherited = get_kind(kind.parent).columns if kind.parent else ()
        title = f"{kind.name}, beside the {kind.parent} columns" if kind.parent else kind.name
        groups[title] = [column for column in kind.columns if column not in inherited], kind.required
    groups["Design checks"] = DESIGN, []
    return "\n".join(
        f"## {title}\n\n" + _table([row(column, required) for column in group])
        for title, (group, required) in groups.items()
    )


def _datasets() -> str:
    parts = []
    for name, source in sources().items():
        how = "Bundled" if source.bundled else "Downloaded"
        parts += [f"## {name}\n", f"{source.title}. {how}; {source.kind}.\n", f"**Credit.** {source.credit}\n"]
        parts += [f"**Licence.** {source.licence}\n"] if source.licence else []
        parts += [f"**Corrections and gaps.** {source.corrections}\n"] if source.corrections else []
        doubts: list[dict[str, object]] = [
            {"Series": doubt.series, "Tests": "; ".join(doubt.specimens), "Doubt": doubt.note}
            for doubt in noted_doubts().get(name, ())
        ]
        parts += [_table(doubts)] if doubts else []
        parts += ["".join(f"- `{file.path}`\n" for file in source.files)] if source.files else []
    return "\n".join(parts)


def _bibliography() -> str:
    built_in = [name for name, model in registry.all_models().items() if model.standing != "user"]
    entries = []
    for work in sorted(works(), key=lambda work: (not work.author, work.author.strip("{").casefold(), work.year or 0)):
        uses = ", ".join(f"`{name}`" for name in (*filter(work.covers, built_in), *work.datasets))
        entries.append(f"- {escape_markdown(work.text)}" + (f" For {uses}." if uses else "") + "\n")
    return "".join(entries)


def main() -> None:
    for page, text in generated().items():
        (REFERENCE / page).write_text(current(page, text), encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
