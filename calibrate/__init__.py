"""Validate and recalibrate shear formulas for reinforced concrete against real tests.

    import calibrate
    slabs = calibrate.load("psr-slabs")
    calibrate.validate(slabs, ["psr-jsce", "psr-arakawa-2"]).summary
    calibrate.fit("psr-arakawa-2", slabs, free=["anchorage_multiple", "bias"])

`__all__` is the supported API, with the types in `calibrate.types`. It is imported on first use, so that the
command line starts quickly.
"""

from typing import TYPE_CHECKING, Any

from calibrate.version import __version__ as __version__

if TYPE_CHECKING:
    from calibrate.api import *  # noqa: F403

__all__ = [  # noqa: F405
    "Constant",
    "InputError",
    "add_test",
    "assess",
    "audit",
    "backup",
    "check_file",
    "check_hoops",
    "compare",
    "coverage",
    "cross_validate",
    "curves",
    "dashboard",
    "describe",
    "describe_calibration",
    "describe_model",
    "design_example",
    "design_suzuki",
    "design_values",
    "diff",
    "discover",
    "edit",
    "equation_latex",
    "exclude",
    "export_calibration",
    "export_dataset",
    "fetch",
    "fit",
    "formula",
    "history",
    "import_calibration",
    "import_dataset",
    "include",
    "label_dataset",
    "leaderboard",
    "list_calibrations",
    "list_datasets",
    "list_models",
    "load",
    "merge",
    "plan",
    "predict",
    "purge",
    "query",
    "reliability",
    "remove_calibration",
    "remove_dataset",
    "repeat_calibration",
    "report",
    "reproduce",
    "run",
    "save_calibration",
    "save_figure",
    "save_sheet",
    "study",
    "template",
    "to_latex",
    "to_markdown",
    "undo",
    "validate",
]


def __getattr__(name: str) -> Any:
    """Import a public name on first use and keep it. A function is wrapped by `api.public`, and a class is not."""
    from importlib import import_module

    if name in ("types", "plugins"):
        return import_module(f"calibrate.{name}")
    if name not in __all__:
        raise AttributeError(f"module 'calibrate' has no attribute '{name}'")
    api = import_module("calibrate.api")
    member = getattr(api, name)
    globals()[name] = member if isinstance(member, type) else api.public(member, name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
