"""The works behind the formulas and the tests, and their entries for BibTeX."""

import re
import tomllib
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import cache

from calibrate.analysis.saved.record import calibration_of
from calibrate.files import shipped_path
from calibrate.models.core.model import Model
from calibrate.models.core.names import base_name
from calibrate.specimens.dataset import Dataset
from calibrate.specimens.sources import source_of, sources
from calibrate.version import __version__
from calibrate.views.text.latex_text import escaped, with_engine_note

_ADVICE = "% These entries hold only what shearcal knows. Complete each from the work itself before you cite it.\n"


@dataclass(frozen=True)
class Work:
    key: str
    author: str = ""
    """In BibTeX's notation."""
    title: str = ""
    year: int | None = None
    note: str = ""
    models: list[str] = field(default_factory=list)
    datasets: list[str] = field(default_factory=list)
    methods: list[str] = field(default_factory=list)

    def covers(self, model: str) -> bool:
        return any(fnmatchcase(model, pattern) for pattern in self.models)

    @property
    def text(self) -> str:
        """The work as a line in a list of references. BibTeX's "Last, First" becomes "First Last"."""
        *first, last = (" ".join(reversed(name.split(", "))) for name in re.sub("[{}]", "", self.author).split(" and "))
        authors = " and ".join(filter(None, (", ".join(first), last))) + (f" ({self.year})" if self.year else "")
        return " ".join(part.rstrip(".") + "." for part in (authors, self.title, self.note) if part)


@cache
def works() -> tuple[Work, ...]:
    listing = tomllib.loads(shipped_path("data", "bibliography.toml").read_text(encoding="utf-8"))
    return tuple(Work(key, **facts) for key, facts in listing.items())


def works_behind(dataset: Dataset, models: Iterable[Model], methods: Collection[str] = ()) -> list[Work]:
    """The works that a study has to cite: shearcal, and the sources of its data, models and statistical `methods`.

    A saved calibration is cited as the model that it refits. A user's own data and formulas are cited by the credit
    that the user gave them.
    """
    built_in, user_citations = set(), {}
    for model in models:
        record = calibration_of(model)
        name = base_name(record.model if record else model.name)
        citation = (record.formula or {}).get("citation", "") if record else model.citation
        # A calibration of a user's model records its `formula`, or for a Python function a `probe` of its results.
        if not ((record.formula or record.probe) if record else model.standing == "user"):
            built_in.add(name)
            if citation and not any(work.covers(name) for work in works()):  # a plugin's model
                user_citations[citation] = name
        elif citation:
            user_citations[str(citation)] = name
    of_data = works_of_data(dataset)
    cited = [
        replace(work, note=f"Version {__version__}") if work.key == "shearcal" else work
        for work in works()
        if work.key == "shearcal"
        or work in of_data
        or any(map(work.covers, built_in))
        or set(work.methods) & set(methods)
    ]
    user_citations |= {work.note: work.title for work in of_data if work not in cited}
    return cited + [Work(f"own-{n}", title=name, note=note) for n, (note, name) in enumerate(user_citations.items(), 1)]


def works_of_data(dataset: Dataset) -> list[Work]:
    """The works behind the public datasets that a dataset's rows come from, and any credit that those do not cover."""
    names = {*dataset.cites, *([dataset.name] if source_of(dataset) else ())}
    cited = [work for work in works() if names & set(work.datasets)]
    is_covered = cited and dataset.credit in (sources()[name].credit for name in names & set(sources()))
    own = Work("dataset", title=dataset.title or dataset.name, note=dataset.credit)
    return cited + ([own] if dataset.credit and not is_covered else [])


def bibtex(cited: Iterable[Work]) -> str:
    return with_engine_note("\n".join([_ADVICE, *map(_bibtex_entry, cited)]))


def _bibtex_entry(work: Work) -> str:
    fields = {
        "author": work.author,
        "key": "" if work.author else work.key,  # BibTeX sorts by it where there is no author
        "title": work.title and f"{{{_bibtex_text(work.title)}}}",  # the inner braces keep its capitals
        "year": work.year,
        "note": _bibtex_text(work.note),
    }
    return (
        f"@misc{{{work.key},\n" + "".join(f"  {name} = {{{text}}},\n" for name, text in fields.items() if text) + "}\n"
    )


def _bibtex_text(words: str) -> str:
    """BibTeX counts a brace even when it is escaped, so braces are written as commands."""
    pieces = re.split("([{}])", words)
    return "".join({"{": r"\textbraceleft{}", "}": r"\textbraceright{}"}.get(p) or escaped(p) for p in pieces)
