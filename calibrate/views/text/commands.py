"""The command line that repeats a result."""

from calibrate.front_end import shell_word
from calibrate.quoting import option_words


def command(*words: str, **options: object) -> str:
    """`shearcal` with arguments, and with options as `option_words` takes them."""
    return " ".join(map(shell_word, ["shearcal", *words, *option_words(options)]))
