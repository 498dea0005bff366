"""The fields for a dataset's title, credit and licence."""

from calibrate.messages import say
from calibrate.specimens.dataset import Dataset
from screens.core import state


def label_fields(dataset: Dataset, slot: str) -> dict[str, str]:
    """Draw the three fields, starting on what the dataset says, and return their texts."""
    titles = {"title": say("Title"), "credit": say("Credit"), "licence": say("Licence")}
    hints = {"title": say("What it holds"), "credit": say("Whom to cite"), "licence": "CC-BY-4.0"}
    return {
        key: state.text_field(title, f"{key}-{slot}", getattr(dataset, key), placeholder=hints[key])
        for key, title in titles.items()
    }
