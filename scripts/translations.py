"""Bring each catalogue up to date with the code, and list what is left to translate.

python -m scripts.translations
"""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from babel.messages import Catalog
from babel.messages.extract import extract_from_dir
from babel.messages.pofile import read_po, write_po

from calibrate.design import forms
from calibrate.kinds.core.columns import FAILURE_MODES
from calibrate.kinds.core.registry import DERIVED, SYMBOLS, all_kinds
from calibrate.kinds.core.specimens import Specimens
from calibrate.messages import TranslatedText, catalogue_path
from calibrate.models.core import registry
from calibrate.models.core.model import NOT_STEEL, STANDINGS, Model
from calibrate.models.core.notation import in_notation
from calibrate.models.core.replacement import replacements
from calibrate.models.hoops.ductility import BOND
from calibrate.models.mechanics import flexure
from calibrate.reader.base.targets import TARGETS
from calibrate.specimens.sources import sources
from calibrate.statements import wordings
from calibrate.views.text.headings import EXPLANATIONS, HEADINGS, INTERVAL
from calibrate.views.text.key import WORD_MEANINGS

ROOT = Path(__file__).parent.parent
LANGUAGES = ("ja",)
_ON_SUZUKI_SHEET = ("suzuki", "jsce-1986")
Text = str | tuple[str, str]
"""English text, or its singular and its plural."""


def english() -> set[Text]:
    """Every text that is looked up in a catalogue."""
    texts = {*_in_code(), *_in_wording(), *_in_facts(), *_in_models()}
    return {text for text in texts if isinstance(text, tuple) or not re.fullmatch(r"({\w+})?", text)}


def _in_code() -> Iterator[Text]:
    for folder in ("calibrate", "dashboard"):
        for _, _, text, _, _ in extract_from_dir(ROOT / folder, keywords={"say": None, "say_plural": (1, 2)}):
            yield text if isinstance(text, str) else (text[0], text[1])


def _in_wording() -> Iterator[Text]:
    for words in wordings().values():
        yield words if isinstance(words, str) else (words["one"], words["other"])


def _in_facts() -> Iterator[str]:
    yield from (*STANDINGS, *STANDINGS.values(), *FAILURE_MODES, *all_kinds(), *HEADINGS.values(), INTERVAL)
    yield from (symbol.words for symbol in (*SYMBOLS.values(), *DERIVED.values()))
    yield from EXPLANATIONS.values()
    yield from (meaning for meanings in WORD_MEANINGS.values() for meaning in meanings.values())
    yield NOT_STEEL
    for name, kind in all_kinds().items():
        yield from (rule.caution for rule in kind.derivations)
        yield from (variable.words for variable in kind.random_inputs)
        with np.errstate(all="ignore"):
            yield from [*(gap.reason for gap in kind.gaps(_empty(name))), *kind.contradictions(_empty(name))]
    yield from (target.label for target in TARGETS.values())
    yield from (choice for choices in forms.CHOICES.values() for choice in choices)
    for source in sources().values():
        yield from (source.title, source.credit, source.corrections, source.series_caution)
    lines = (ROOT / "calibrate/locale/table_words.txt").read_text(encoding="utf-8").splitlines()
    yield from (line for line in lines if not line.startswith("#"))


def _in_models() -> Iterator[str]:
    """A model names all its branches, flags and reasons whatever its input, so one empty specimen shows them."""
    built_in = [model for model in registry.all_models().values() if model.standing != "user"]
    replaced = [other for model in built_in for other in replacements(model)]
    for model in (*built_in, BOND, *replaced):
        yield from (model.title, *model.notes, *model.factors, *model.steps, *model.corrections, model.code_factors)
        if model.family == "hoops" or model.name in _ON_SUZUKI_SHEET:  # only calculation sheets translate a citation
            yield model.citation
        expressions = (line.partition(" = ")[2] for line in model.equation)
        yield from (words for words in expressions if in_notation(words) is None)
        yield from (*model.fit_notes.values(), *(constant.meaning for constant in model.constants.values()))
        yield from (text for text in _conditions(model) if not isinstance(text, TranslatedText))
    for kind in flexure.NEEDS:
        with np.errstate(all="ignore"):
            reasons = flexure.flexural_capacity(_empty(kind)).no_value
        yield from (text for text in reasons if not isinstance(text, TranslatedText))


def _conditions(model: Model) -> Iterator[str]:
    for kind in all_kinds():
        if model.needs_for(kind) is not None:
            answer = model.evaluate(_empty(kind))
            yield from (*answer.governs, *answer.flags, *answer.no_value)
            yield from (f"Part {part.replace('_', ' ')}" for part in answer.parts)


def _empty(kind: str) -> Specimens:
    return Specimens({"v_test_kn": np.nan}, kind)


def read_catalogue(language: str) -> Catalog:
    with catalogue_path(language).open("rb") as file:
        return read_po(file)


def update(language: str) -> list[Text]:
    """Add new texts to a catalogue and drop unused ones. Returns those that have no translation."""
    catalogue, wanted = read_catalogue(language), english()
    known = {_key(message.id): message.string for message in catalogue if message.id}
    for key in known:
        catalogue.delete(key)
    missing = []
    for text in sorted(wanted, key=_key):
        words = known.get(_key(text)) or ""
        catalogue.add(text, (words,) if isinstance(text, tuple) and isinstance(words, str) else words).flags.clear()
        missing += [] if any(words) else [text]
    with catalogue_path(language).open("wb") as file:
        write_po(file, catalogue, width=0, no_location=True)
    return missing


def _key(text: str | tuple[str, ...] | list[str]) -> str:
    return text if isinstance(text, str) else text[0]


def main() -> None:
    for language in LANGUAGES:
        missing = update(language)
        print(f"{catalogue_path(language).relative_to(ROOT)} lacks {len(missing)}.", *missing, sep="\n  ")


if __name__ == "__main__":
    main()
