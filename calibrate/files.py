"""The paths of the files that ship with the package."""

from pathlib import Path


def shipped_path(*parts: str) -> Path:
    """A path under `data` or `dashboard`: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parent
    root = package if (package / parts[0]).is_dir() else package.parent
    return root.joinpath(*parts)
