"""Which datasets the survey covers, and the validation of each. The overview shows these before the rest is ready."""

import pandas as pd

from calibrate.analysis.resolve import applicable_models, usual_models
from calibrate.analysis.validate import Validation, validate
from calibrate.kinds.psr import Psr
from calibrate.specimens.dataset import Dataset
from calibrate.specimens.sources import sources
from calibrate.store.store import Store


def is_built_in(listing: pd.DataFrame) -> pd.Series:
    """Which rows of `Store.datasets` come neither from the user nor from a plugin."""
    return (listing["origin"] != "imported") & (listing["plugin"] == "")


def titles(listing: pd.DataFrame) -> dict[str, str]:
    """Each dataset's title, by its name. A user's own dataset has its name as its title."""
    return {row.name: row.name if row.origin == "imported" else row.title for row in listing.itertuples()}


def family_names(listing: pd.DataFrame) -> list[str]:
    """The built-in families of tests that are stored: first those of the papers, and then the others."""
    stored = list(listing[is_built_in(listing)].dropna(subset="rows")["name"])
    of_papers = [name for name in ("psr-slabs", "circular-columns") if name in stored]
    return [*of_papers, *(name for name in stored if "validation" in sources()[name].report)]


def validate_family(dataset: Dataset, store: Store) -> Validation:
    """The slabs by their paper's models, and any other dataset by the usual ones, or else by all that can run on it."""
    if dataset.name == "psr-slabs" and not dataset.is_imported:
        return validate(dataset, Psr.compared_models)
    return validate(dataset, None if usual_models(dataset) else applicable_models(dataset, store))
