"""An example of a plugin: a kind of member, a model for it, and a dataset."""

from pathlib import Path
from typing import ClassVar

import numpy as np

from calibrate.plugins import (
    Capacity,
    Column,
    Constant,
    Kind,
    Symbol,
    column,
    register_dataset,
    register_kind,
    register_model,
)


@register_kind
class Interface(Kind):
    """A plane across which concrete slides, as in a push-off test."""

    name = "interface"
    marker = "interface_area_mm2"
    columns = (
        Column("interface_area_mm2", "Area of the interface", "area", low=100, high=1e8),
        Column("clamping_mpa", "Clamping stress of the bars", "stress", low=0.01, high=50),
        column("fc_mpa"),
    )
    required = ("interface_area_mm2", "clamping_mpa", "fc_mpa")
    symbols: ClassVar = {
        "Ac": Symbol("Area of the interface", "mm²", lambda s: s["interface_area_mm2"]),
        "σs": Symbol("Clamping stress of the bars", "MPa", lambda s: s["clamping_mpa"]),
    }


@register_model(
    "shear-friction",
    title="Shear friction",
    needs={"interface": Interface.required},
    equation=["V = min({friction} · {σs}, {cap} · {fc}) · {Ac}"],
)
def shear_friction(
    s, *, friction=Constant(1.4, 0.1, 5, "Coefficient of friction"), cap=Constant(0.2, 0.01, 1, "Cap over fc")
):
    stress = np.minimum(friction * s["clamping_mpa"], cap * s["fc_mpa"])
    return Capacity({"friction": stress * s["interface_area_mm2"]})


register_dataset(
    "interface-cases",
    Path(__file__).with_name("cases.csv"),
    kind="interface",
    title="Computed interfaces, not tests",
    credit="Made for this example.",
    licence="MIT",
    holds_tests=False,
)
