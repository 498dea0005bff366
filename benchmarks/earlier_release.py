"""Four commands against the same ones of an earlier release, which is taken from the git history."""

import compileall
import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.measure import Line, seconds, timed

_RELEASE = "c949e6c"
_ROOT = Path(__file__).parent.parent
# Each command, with its target and the number of turns.
_COMMANDS = {
    "report": (0.5, 5),
    "leaderboard": (0.6, 10),
    "validate psr-slabs": (0.85, 20),
    "fit en-1992-2004 --data deep-beams --free all": (1.5, 3),
}


def earlier_release() -> Iterator[Line]:
    """Both versions are compiled to bytecode, as pip would install them, and each has a store in its own format.

    The public databases are read from `sources` in the folder that SHEARCAL_SHARED names.
    """
    sources = Path(os.environ.get("SHEARCAL_SHARED", _ROOT.parent / "shared"), "sources").resolve()
    if not sources.is_dir():
        sys.exit(f"The files of the public databases must be in {sources}. Name its parent in SHEARCAL_SHARED.")
    with tempfile.TemporaryDirectory() as folder:
        present, earlier = Path(folder, "present"), Path(folder, "earlier")
        for part in ("calibrate", "data"):
            shutil.copytree(_ROOT / part, present / part)
        archive = subprocess.check_output(["git", "archive", _RELEASE, "calibrate", "data"], cwd=_ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(earlier, filter="data")
        for version in (present, earlier):
            compileall.compile_dir(version / "calibrate", quiet=1, force=True)
            _shearcal(version, "data", "fetch", "--from", str(sources))
        for command, (target, turns) in _COMMANDS.items():
            jobs = (partial(_shearcal, version, *command.split()) for version in (present, earlier))
            (ours, _), (peer, _) = timed(*jobs, repeats=turns)
            yield Line(f"`{command}` over {_RELEASE}", seconds(ours), seconds(peer), ours / peer, at_most=target)


def _shearcal(version: Path, *arguments: str) -> None:
    """Run a command with the code and the store that are in the folder `version`."""
    environment = os.environ | {"PYTHONPATH": str(version), "SHEARCAL_DB": str(version / "store.duckdb")}
    line = [sys.executable, "-m", "calibrate", *arguments]
    subprocess.run(line, cwd=version, env=environment, capture_output=True, check=True)
