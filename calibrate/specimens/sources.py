"""The datasets that shearcal knows, from `data/sources.toml`."""

import tomllib
from dataclasses import dataclass
from functools import cache

from calibrate.files import shipped_path
from calibrate.specimens.dataset import SHEAR_MODES, Dataset

DOUBTS = "doubts.toml"


@dataclass(frozen=True)
class RemoteFile:
    name: str
    repository: str
    commit: str
    sha256: str
    folder: str = ""

    @property
    def path(self) -> str:
        """Its address below the host."""
        return "/".join(filter(None, (self.repository, self.commit, self.folder, self.name)))


@dataclass(frozen=True)
class Source:
    """A dataset is either `bundled`, as one CSV, or made from downloaded `files`."""

    name: str
    kind: str
    title: str
    credit: str
    corrections: str = ""
    licence: str = ""
    """What the place that a download comes from says of its use."""
    licence_name: str = ""
    """The licence of its rows, if one is stated for them."""
    plugin: str = ""
    """The package that adds it. `bundled` is then the whole path of its file."""
    series_caution: str = ""
    bundled: str = ""
    files: tuple[RemoteFile, ...] = ()
    default_modes: tuple[str, ...] = SHEAR_MODES
    added_columns: tuple[str, ...] = ()
    """Columns that release 0.1 did not have. Its calibrations are repeated without them."""
    is_addition: bool = False
    """Whether release 0.1 lacked it. A folder of files may then lack it too, and a user's dataset may have its name."""
    holds_tests: bool = True
    """False for a grid of computed cases."""
    report: tuple[str, ...] = ()
    """Its general sections in the report: "validation" by the usual models, and "failure-modes"."""


@cache
def sources() -> dict[str, Source]:
    listing = tomllib.loads(shipped_path("data", "sources.toml").read_text(encoding="utf-8"))
    by_name = {}
    for name, facts in listing["datasets"].items():
        files = tuple(RemoteFile(file, **listing["files"][file]) for file in facts.pop("files", ()))
        modes = tuple(facts.pop("default_modes", SHEAR_MODES))
        lists = {key: tuple(facts.pop(key, ())) for key in ("report", "added_columns")}
        by_name[name] = Source(name, files=files, default_modes=modes, **(facts | lists))
    return by_name


def source_of(dataset: Dataset) -> Source | None:
    """None for a user's own tests, whatever they are called."""
    return None if dataset.is_imported else sources().get(dataset.name)


@dataclass(frozen=True)
class NotedDoubt:
    series: str
    specimens: list[str]
    note: str


@cache
def noted_doubts() -> dict[str, list[NotedDoubt]]:
    """The doubts noted in `data/doubts.toml`, by dataset."""
    listing = tomllib.loads(shipped_path("data", DOUBTS).read_text(encoding="utf-8"))
    return {name: [NotedDoubt(**doubt) for doubt in doubts] for name, doubts in listing.items()}
