"""What a check of the audit gives."""

from dataclasses import dataclass, field
from typing import NamedTuple

from calibrate.statements import Statement

LIMIT = 3.0
"""How many robust SDs from the others make a test a suspect. It is Hampel's usual rule."""
FEWEST_TESTS = 5


class Suspect(NamedTuple):
    row: int
    check: str
    detail: str
    score: float
    """Robust SDs from the others. A check with no such measure gives a fixed score, to place it in the list."""


@dataclass
class CheckOutcome:
    suspects: list[Suspect] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """How a check was made."""
    warnings: list[Statement] = field(default_factory=list)
    """Checks that could not be made, and doubts about the whole table."""
