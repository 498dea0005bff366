"""A question about a file, with the answers that may settle it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from calibrate.front_end import Options
from calibrate.reader.base.options import LACKING, ReadOptions

PLACEHOLDER = "VALUE"
"""In an answer, this takes the place of a value that only the user knows."""


@dataclass(frozen=True)
class Answer:
    options: ReadOptions
    words: str
    """What choosing it means, with the relevant values."""
    meanwhile: ReadOptions = field(default_factory=ReadOptions)
    """What else is needed to go on, as long as a `PLACEHOLDER` has no value."""

    @property
    def usable(self) -> ReadOptions:
        """The options in a form that can be tried at once: where the user must supply a value, it is left lacking."""

        def without(given: Mapping[str, str]) -> dict[str, str]:
            return {name: LACKING if text == PLACEHOLDER else text for name, text in given.items()}

        options = replace(self.options, fill=without(self.options.fill), recode=without(self.options.recode))
        return options | self.meanwhile

    @property
    def typed(self) -> Options:
        """The options as the user would type them, leaving out those that are not set."""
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

    def lines(self, most_answers: int | None = None) -> list[str]:
        answers = [answer for answer in self.answers if answer.typed][:most_answers]
        return [self.question, *(f"    {answer.typed}  ({answer.words})" for answer in answers)]

    def __str__(self) -> str:
        return "\n".join(self.lines())
