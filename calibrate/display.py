"""How a result or a model shows itself in a notebook.

The views stand above the results, so a result cannot import them. `calibrate.api.notebook` registers them here.
"""

from functools import singledispatch
from typing import Any


@singledispatch
def body_text(subject: object) -> str:
    """A result's main table, or a model's equation."""
    return ""


@singledispatch
def body_html(subject: object) -> str:
    return ""


@singledispatch
def figure_of(subject: object, **options: Any) -> Any:
    raise NotImplementedError("Results can be drawn once a function of `calibrate` has been used.")
