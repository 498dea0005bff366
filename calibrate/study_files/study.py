"""A study that has been opened: its plan, with the tests and the models that it names."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from calibrate.analysis.selection import including_excluded, select_tests
from calibrate.messages import say
from calibrate.models.core.model import Model
from calibrate.models.core.names import split_shape
from calibrate.models.core.replacement import with_shape
from calibrate.reader.base.options import ReadOptions
from calibrate.specimens.dataset import Dataset
from calibrate.study_files.data import TableChange
from calibrate.study_files.folder import Folder
from calibrate.study_files.plan import Plan


@dataclass(frozen=True, eq=False)
class Study:
    plan: Plan
    folder: Folder
    source: Dataset
    changes: list[TableChange]
    dataset: Dataset
    """The source after the study's changes."""
    read_options: ReadOptions
    models: Mapping[str, Model]
    """The models by their names in the study. The study's own fits are not among them."""
    files: dict[str, Any] = field(default_factory=dict)
    """What the steps have read from their own files, by the key that names the file, such as reliability[1].cases."""

    @property
    def title(self) -> str:
        return " ".join(self.plan.title.split()) or say("A study of {name}", name=self.dataset.name)

    @property
    def account(self) -> str:
        """A note in words on which rows count as tests, and why the others do not."""
        plan = self.plan
        return select_tests(including_excluded(self.dataset, plan.with_excluded), plan.where, plan.modes).account


def model_named(name: str, known: Mapping[str, Model]) -> Model:
    """The model of this name, which may end in @square or @rectangle."""
    if name in known:
        return known[name]
    base, shape = split_shape(name)
    return with_shape(known[base], shape)
