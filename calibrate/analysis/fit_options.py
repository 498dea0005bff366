"""What a user asks of a fit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

ERRORS = ("log", "additive")


@dataclass(frozen=True)
class FitOptions:
    """Everything but the model and the data that decides a fit's result."""

    free: Sequence[str]
    constants: Mapping[str, float] = field(default_factory=dict)
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    where: str | None = None
    modes: Sequence[str] = ()
    error: str = "log"
    censored: bool = False
    bootstrap: int = 0
    seed: int = 0
    round: bool = False
