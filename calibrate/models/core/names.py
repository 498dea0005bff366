"""The parts of a model's name, [builtin:]NAME[@SHAPE], and the names that a user's model may not take."""

from calibrate.errors import InputError
from calibrate.messages import say

BUILT_IN = "builtin:"
"""Before a name, this always means the built-in model. Without it, a user's own model of that name comes first."""
_FILES = (".toml", ".json")

RESERVED = frozenset(
    """
    aci-318-19 aci-318-83 aij-1980 aij-method-a arakawa-mean arakawa-min asce-41 caltrans ceb-1978 ceb-1990
    circular-direct circular-direct-derived cp110 en-1992-2004 jsce-1974 jsce-1986 kowalsky-priestley laupa mc-2010
    nielsen ohno-arakawa okamura-higai ot685-arakawa ot685-damage ot685-long-term ot685-plastic ot685-safety
    psr-aij-allowable psr-arakawa-1 psr-arakawa-2 psr-jsce regan shearcal-circular shearcal-deep superhoop785-arakawa
    superhoop785-damage superhoop785-ductility superhoop785-long-term superhoop785-plastic superhoop785-safety suzuki
    ussr zsutty
    """.split()  # noqa: SIM905
)
"""The models of the first release. No user's model has ever had one of these names. Never add to them."""


def base_name(name: str) -> str:
    """A model's name without `builtin:` and without a section replacement."""
    return name.removeprefix(BUILT_IN).partition("@")[0]


def split_shape(name: str) -> tuple[str, str | None]:
    """NAME@SHAPE as the name and the shape that replaces a circular section. A file's path may hold an @ of its own."""
    base, at, shape = name.rpartition("@")
    if not at or name.lower().endswith(_FILES):
        return name, None
    if "@" in base and not base.lower().endswith(_FILES):
        raise InputError(say("A model takes one section replacement, @square or @rectangle."))
    return base, shape


def join_shape(name: str, shape: str | None) -> str:
    return name if shape is None else f"{name}@{shape}"
