"""An option that a message names, as the control that does its job in the dashboard."""

from collections.abc import Mapping

from calibrate.front_end import Setting, as_flag
from calibrate.messages import say
from calibrate.reader.base.options import KEEP


def as_control(name: str, value: Setting) -> str:
    """The quoted label of an option's control, with any value. An option without one is given as its flag."""
    if name == "map" and isinstance(value, Mapping) and set(value.values()) == {KEEP}:
        return "“" + say("Keep it, unused") + "”"
    if not (label := _labels().get(name)):
        return say("{option} on the command line", option=as_flag(name, value))
    if isinstance(value, Mapping):
        value = ", ".join(f"{key} = {text}" for key, text in value.items())
    return f"“{label}” ({value})" if isinstance(value, str) and name != "example" else f"“{label}”"


def _labels() -> dict[str, str]:
    return {
        "append": say("Add to it"),
        "axial": say("Axial force (kN), positive in compression"),
        "variables": say("Your own variables"),
        "common": say("Only the tests that every model covers"),
        "cov": say("CoV in practice"),
        "decimal": say("Decimal mark"),
        "derive": say("Derive again"),
        "drop_probable": say("Leave out probable repeats"),
        "encoding": say("Encoding"),
        "fill": say("Assume a value"),
        "keep_changes": say("Keep my changes"),
        "kind": say("Kind of member"),
        "test": say("The test's result"),
        "map": say("Quantity"),
        "modes": say("Failure modes that count as tests"),
        "replace": say("Replace it"),
        "sheet": say("Sheet"),
        "specimen": say("Specimen"),
        "unit": say("Its unit"),
        "where": say("Filter, as SQL"),
        "with_excluded": say("Include the excluded tests"),
        "model": say("Models"),
        "censored": say("Use members that yielded first as lower bounds"),
        "profile": say("Use a profile"),
        "pages": say("Pages"),
        "join": say("Join a second file"),
        "join_pages": say("Join a second table"),
        "cell": say("the cells beside the page"),
        "printed": say("Printed column"),
        "input": say("Inputs"),
        "vary": say("Inputs that may change"),
        "like": say("Start from this specimen"),
        "level": say("Range"),
        "against": say("Use the sidebar's tests and models"),
        "label": say("Credit and licence"),
        "undo": say("Undo"),
        "predict": say("Specimen"),
        "example": say("An example file to start from"),
    }
