"""The four Japanese sources, each in a few words for a reader who has not met it."""

from calibrate.messages import say


def on_slabs() -> str:
    return say(
        "Takaine and Okayasu strengthen slabs with bars that are set into drilled holes. Such a bar needs a length to "
        "anchor, so they multiply its contribution by an efficiency, γp."
    )


def on_circular_columns() -> str:
    return say(
        "Practice replaces a circular column by a square or a rectangle. A Japanese paper proposes a direct method, a "
        "truss and an arch on the circle itself, in which νc is the effective share of the concrete's strength."
    )


def on_suzuki() -> str:
    return say(
        "Suzuki, Kang and Ozaka (1991) treat shear, flexure and axial force in one theory, and compare it with the "
        "codes and formulas of their day."
    )


def on_hoops() -> str:
    return say(
        "The SABTEC guideline gives the shear checks for beams and columns with the high-strength hoops OT685 and "
        "Super Hoop 785."
    )
