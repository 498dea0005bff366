"""A question about a file, with the answers that may settle it."""

from dataclasses import dataclass

from calibrate.front_end import Options
from calibrate.reader.base.options import ReadOptions

PLACEHOLDER = "VALUE"
"""Stands in an answer for a number that only the user knows."""


@dataclass(frozen=True)
class Answer:
    options: ReadOptions
    words: str
    """What choosing it means, with the values that bear on it."""

    @property
    def typed(self) -> Options:
        """The options as the user gives them."""
        return Options.of(**{name: value for name, value in self.options.flags().items() if value})


@dataclass(frozen=True)
class Doubt:
    question: str
    answers: tuple[Answer, ...] = ()
    """The likeliest first. With none, the table cannot serve."""
    blocks: bool = True
    """Whether the file is refused until it is answered. Otherwise the doubt is a warning."""
    is_hint: bool = False
    """Whether it changes no capacity, and so is raised only when the reading is being looked at."""
    column: str = ""
    """The stored column that the likeliest answer gives, if any."""

    def __str__(self) -> str:
        return "\n".join(
            [self.question, *(f"    {answer.typed}  ({answer.words})" for answer in self.answers if answer.typed)]
        )
