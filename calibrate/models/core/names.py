"""Who has a model's name. A user's model keeps its name when a release adds a built-in one that is called the same."""

BUILT_IN = "builtin:"
"""Before a name, this always means the built-in model."""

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
"""The models of the first release, whose names no user has ever had. Never add to them."""


def plain(name: str) -> str:
    """A model's name without `builtin:` and without a section replacement."""
    return name.removeprefix(BUILT_IN).partition("@")[0]
