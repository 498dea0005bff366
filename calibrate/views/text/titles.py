"""Models by their titles, as a paper names them. A user's formula or calibration keeps the name that it was given."""

import re
from collections.abc import Iterator

from calibrate.messages import say, translate
from calibrate.models.core.names import split_shape
from calibrate.models.core.registry import find
from calibrate.models.hoops.ductility import BOND
from calibrate.statements import Statement

_NAME = re.compile(r"(?<![\w.@/-])(?:builtin:)?[a-z][a-z0-9]*(?:-[a-z0-9]+)*(?:@[a-z]+)?(?![\w@-])", re.ASCII)
_MODEL_NAME_KEYS = {"model", "model_label", "models", "other", "others", "better", "started_from"}
"""The values of a statement that hold models' names. Any other may be a user's text that only looks like one."""


def model_title(label: str) -> str:
    """The title for a model's name, or for NAME@shape. What follows the name, such as changed constants, is kept."""
    name, space, rest = label.partition(" ")
    base, shape = split_shape(name)
    model = BOND if base == BOND.name else find(base)
    title = translate(model.title) if model else base
    if shape == "rectangle":
        title = say("{model}, rectangle replacement", model=title)
    elif shape:
        title = say("{model}, square replacement", model=title)
    return title + space + rest


def with_titles(sentence: str) -> list[tuple[str, bool]]:
    """A sentence with models' names replaced by titles, as pairs of a run of text and whether it is a title."""
    names = {name for name in _models_named(sentence) if model_title(name) != name}
    runs, start = [], 0
    for match in _NAME.finditer(sentence):
        if match[0] in names:
            runs += [(sentence[start : match.start()], False), (model_title(match[0]), True)]
            start = match.end()
    return [*runs, (sentence[start:], False)]


def _models_named(sentence: object) -> Iterator[str]:
    """The models' names among the values of a `Statement`, and of any nested in it. Plain text names none."""
    for part in (sentence.parts or (sentence,)) if isinstance(sentence, Statement) else ():
        for key, value in part.values.items():
            yield from _NAME.findall(str(value)) if key in _MODEL_NAME_KEYS else _models_named(value)


def in_titles(sentence: str) -> str:
    """The sentence as plain text, with its models' names replaced by their titles."""
    return "".join(text for text, _ in with_titles(sentence))
