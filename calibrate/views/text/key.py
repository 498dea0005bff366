"""The key to a table: what its unfamiliar headings and words mean, for a reader who has no glossary at hand."""

from collections.abc import Iterable, Iterator, Mapping

import pandas as pd

from calibrate.messages import say, translate, translate_table_value
from calibrate.models.core.model import STANDINGS

WORD_MEANINGS: dict[str, Mapping[str, str]] = {
    "standing": {str(word): meaning for word, meaning in STANDINGS.items()},
    "method": {
        "formula": "The formula as it is.",
        "learner-series": "By machine learning, with each test series predicted from the other series.",
        "learner-random": "By machine learning, with each test predicted from a random share of the others.",
        "in-sample": "Scored on the tests that the constants were fitted to, which is too optimistic.",
    },
    "regression": {
        "linear": "νc against fc.",
        "exponential": "ln νc against fc.",
        "size": "νc / exp(−fc/41) against the diameter D.",
        "axial": "νc / exp(−fc/41) against the axial force ratio η.",
        "gamma": "The γp that each slab's strength implies, against the published γp.",
    },
    "verdict": {"other tests": "The paper's own tests are not published, so the two figures need not agree."},
}
"""For a column that holds the program's own words, what each of them means."""

PLAIN_COLUMNS = {
    *("n", "mean", "sd", "cov", "other_cov", "least", "greatest", "ratio", "standing"),
    *("v_test_kn", "series", "stage", "published", "estimate", "status", "symbol", "apart", "outside"),
    *("beta_least", "beta_mean", "left_out", "p_value"),
}
"""The columns that an engineer can read unaided. They are explained on hover, but left out of a printed key."""


def word_meanings(name: str, values: pd.Series) -> dict[str, str]:
    """The meaning of each of the program's words in one column, by the word as it is shown."""
    meanings = WORD_MEANINGS.get(name, {})
    present = set(values) if meanings and values.dtype.kind == "O" else set()
    return {translate_table_value(word): translate(meanings[word]) for word in meanings if word in present}


def replacement_lines(models: Iterable[str]) -> list[str]:
    """The key's line on names such as arakawa-mean@square, if there are any."""
    if not any("@square" in name or "@rectangle" in name for name in models):
        return []
    return [say("@square, @rectangle: The circular section is replaced by that shape, of the same area.")]


def key_lines(name: str, heading: str, explanation: str, meanings: Mapping[str, str]) -> Iterator[str]:
    """One column's lines of the key."""
    is_plain = name in PLAIN_COLUMNS or (name.endswith("interval") and name != "bootstrap_interval")
    if explanation and not is_plain:
        term = say("Effect") if name.endswith("_spread") else heading  # one line serves all such columns
        yield say("{term}: {meaning}", term=term, meaning=explanation)
    for word, meaning in meanings.items():
        yield say("{term}: {meaning}", term=word, meaning=meaning)
