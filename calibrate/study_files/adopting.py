"""Copying a study's data and calibrations into the store, so that the user can continue to work on them."""

from itertools import count

from calibrate.analysis.calibrations.calibrations import save_record
from calibrate.analysis.resolve import with_distinct_names
from calibrate.analysis.saved.record import calibration_of
from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.models.core.names import join_shape, split_shape
from calibrate.reader.base.profile import profile_of
from calibrate.specimens.reading import read
from calibrate.store.importing import import_reading
from calibrate.store.store import Store
from calibrate.study_files.packing import as_file
from calibrate.study_files.running import StudyRun


def is_stored(run: StudyRun) -> bool:
    """Whether the study's table is a stored dataset. A file, or a table that the study changed, has no revision."""
    return bool(run.study.dataset.revision)


def adopt(run: StudyRun, name: str, store: Store) -> tuple[str, list[str]]:
    """Copy a study into the store. Returns the dataset's name, and the names of the study's models to use on it.

    A table that is not stored becomes the new dataset `name`, with the study's changes in its history. Nothing is
    replaced. A user's formula that is not a calibration is not stored, so it is left out.
    """
    dataset = run.study.dataset
    if not is_stored(run):
        if name in set(store.datasets()["name"]):
            raise InputError(say("There is a dataset {name} already. Choose another name.", name=name))
        file, keys = as_file(run.study.source)
        reading = read(file, profile_of(keys, file.name))
        import_reading(store, reading, name, file=file.name, credit=dataset.credit)
        for change in run.study.changes:
            store.amend(name, change.applied, change.deed)
    models = []
    for model in run.models:
        if record := calibration_of(model):
            models.append(join_shape(_save_under_free_name(record.to_json(), store), split_shape(model.name)[1]))
        elif model.standing != "user":
            models.append(with_distinct_names([model], store.calibration_names())[0].name)
    return dataset.name if is_stored(run) else name, models


def _save_under_free_name(record: dict[str, object], store: Store) -> str:
    """Save a calibration and return its name. A number is added if another calibration has that name."""
    saved = store.calibrations()
    names = (f"{record['name']}-{number}" if number > 1 else str(record["name"]) for number in count(1))
    name = next(name for name in names if name not in saved or saved[name] == record | {"name": name})
    return name if name in saved else save_record(record, name, store=store)
