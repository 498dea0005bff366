"""Running a program with the code of a release, taken from the git history."""

import io
import os
import shutil
import subprocess
import sys
import tarfile

import pytest

from tests.conftest import ROOT

RELEASES = ["42e7fc2", "c949e6c"]
"""The commit of each release. Add the next one here."""


def run_in_release(commit, folder, program, *arguments):
    """It runs in `folder`, where its store is `old.duckdb`."""
    line = ["git", "archive", commit, "calibrate", "data"]
    archive = shutil.which("git") and subprocess.run(line, cwd=ROOT, capture_output=True).stdout
    if not archive:
        pytest.skip(f"needs a git clone whose history has {commit}")
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / "release", filter="data")
    environment = os.environ | {"SHEARCAL_DB": str(folder / "old.duckdb"), "PYTHONPATH": str(folder / "release")}
    line = [sys.executable, "-W", "ignore", "-c", program, *map(str, arguments)]
    run = subprocess.run(line, cwd=folder, env=environment, capture_output=True, encoding="utf-8")
    assert run.returncode == 0, run.stderr[-3000:]
