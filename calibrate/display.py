"""How a result or a model shows itself in a notebook.

The views are a higher layer, which a result cannot import. `calibrate.api.notebook` registers them here.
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
