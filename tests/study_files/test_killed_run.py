"""A run that is killed while it swaps its files loses nothing of the user's."""

import json
import shutil
from pathlib import Path

import pytest

import calibrate
from calibrate.study_files.output.contents import MANIFEST, checksum
from calibrate.study_files.output.writing import _changed_by_the_user, _restored
from calibrate.writing import write_folder


def output(files):
    record = {"format": 1, "versions": {"shearcal": ""}, "data": {}, "inputs": {}, "exclusions": []}
    record |= {"files": list(files), "checksums": {name: checksum(content) for name, content in files.items()}}
    return files | {MANIFEST: json.dumps(record).encode()}


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def states_of_a_swap(folder, files, monkeypatch):
    """A copy of the folder before each move, which is what a kill at that moment leaves."""
    copies, move = [], Path.replace
    earlier = json.loads((folder / MANIFEST).read_bytes())

    def copy_and_move(source, target):
        copies.append(shutil.copytree(folder, folder.with_name(f"killed-{len(copies)}")))
        return move(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", copy_and_move)
        write_folder(folder, files | dict(_changed_by_the_user(folder, earlier)), [*earlier["files"], MANIFEST], [])
    return copies


@pytest.fixture
def killed(tmp_path, monkeypatch):
    """The folder's contents before the run, and the folder after a kill at each moment."""
    folder = tmp_path / "out"
    write_folder(folder, output({"references.bib": b"old", "tables/a.csv": b"1", "gone.csv": b"2"}), [], [])
    (folder / "references.bib").write_bytes(b"completed")
    (folder / "notes.txt").write_bytes(b"mine")
    new = output({"references.bib": b"new", "tables/a.csv": b"1", "tables/b.csv": b"3"})
    return contents(folder), states_of_a_swap(folder, new, monkeypatch)


def test_the_folder_is_restored_after_a_kill_at_any_moment(killed):
    before, folders = killed
    assert len(folders) == 4 + 5
    for moves, folder in enumerate(folders):
        said = _restored(folder)
        assert contents(folder) == before
        assert [warning.code for warning in said] == (["study-files-restored"] if moves else [])


def test_a_file_that_was_edited_again_after_the_kill_is_kept_too(killed):
    folder = killed[1][-1]
    (folder / "references.bib").write_bytes(b"again")
    _restored(folder)
    assert {b"again", b"completed"} <= set(contents(folder).values())


@pytest.mark.slow
def test_the_next_run_says_so_and_keeps_the_edited_file(killed, tmp_path):
    (tmp_path / "study.toml").write_text('data = "psr-slabs"\nmodels = ["psr-jsce"]\n')
    folder = killed[1][5]
    said = {warning.code: warning for warning in calibrate.run(tmp_path / "study.toml", folder).warnings}
    assert said["study-files-restored"].values["files"].startswith("references.bib")
    assert (folder / "references.edited-1.bib").read_bytes() == b"completed"
    assert not list(folder.glob(".*"))
