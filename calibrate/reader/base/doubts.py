"""A question about a file, with the answers that may settle it."""

from dataclasses import dataclass

from calibrate.front_end import Options
from calibrate.reader.base.options import ReadOptions

PLACEHOLDER = "VALUE"
"""In an answer, this takes the place of a number that only the user knows."""


@dataclass(frozen=True)
class Answer:
    options: ReadOptions
    words: str
    """What choosing it means, with the relevant values."""

    @property
    def typed(self) -> Options:
        """The options as the user gives them."""
        return Options.of(**{name: value for name, value in self.options.flags().items() if value})


@dataclass(frozen=True)
class Doubt:
    question: str
    answers: tuple[Answer, ...] = ()
    """The likeliest comes first. If there are no answers, the table cannot be used."""
    blocks: bool = True
    """Whether the file is refused until it is answered. Otherwise the doubt is a warning."""
    is_hint: bool = False
    """Whether it changes no capacity, and so is shown only when the user inspects the file."""
    column: str = ""
    """The stored column that the likeliest answer gives, if any."""

    def __str__(self) -> str:
        return "\n".join(
            [self.question, *(f"    {answer.typed}  ({answer.words})" for answer in self.answers if answer.typed)]
        )
