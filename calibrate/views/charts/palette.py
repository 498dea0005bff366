"""Colours and marks. A name keeps its colour everywhere, and colour-blind readers can tell them apart."""

import zlib

from calibrate.messages import say
from calibrate.views.charts.chart import Chart

# The palette of Okabe and Ito without its yellow and black, which vanish on a light or a dark page, and two of Tol's.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#999933", "#AA4499")
GUIDE = "#888888"
_DASHES = (
    *((), (4, 2), (1, 1.5), (6, 1.5, 1, 1.5), (10, 2.5), (5, 1.5, 1, 1.5, 1, 1.5), (2, 4)),
    *((9, 1.5, 3, 1.5), (1, 1.2, 1, 4), (12, 1.5, 1, 1.5, 1, 1.5, 1, 1.5)),
)

# Models that are usually shown together, so that none of them shares a colour.
_SHOWN_TOGETHER = (
    ("psr-arakawa-2", "psr-jsce", "psr-arakawa-1", "psr-aij-allowable"),
    (
        "circular-direct",
        "arakawa-mean@rectangle",
        "circular-direct-derived",
        "arakawa-mean@square",
        "aij-method-a@rectangle",
        "shearcal-circular",
        "kowalsky-priestley",
        "caltrans",
    ),
    ("suzuki", "arakawa-mean", "jsce-1986", "aci-318-83", "ceb-1978", "okamura-higai", "zsutty", "regan"),
    ("shearcal-deep", "arakawa-mean", "en-1992-2004", "mc-2010", "aci-318-19", "arakawa-min", "asce-41"),
)
_FIXED_COLOURS = {name: COLOURS[place] for group in _SHOWN_TOGETHER for place, name in enumerate(group)}


def model_colour(name: str) -> str:
    """A model's colour: a fixed one, or else one from a checksum, which unlike `hash` is the same in every run."""
    return _FIXED_COLOURS.get(name) or COLOURS[zlib.crc32(name.encode()) % len(COLOURS)]


def area_opacity(colour: str) -> float:
    """Grey is a background, such as concrete, and the steel in it must stand out."""
    return 0.3 if colour == GUIDE else 0.9


def trace_styles(chart: Chart) -> dict[str, tuple[str, int]]:
    """For each trace name, its colour and its style: the number of its marker shape or its dash pattern.

    Names without a colour of their own take those that are still unused. The styles keep traces apart in grey print.
    """
    drawn = [trace for trace in chart.traces if trace.kind != "guide"]
    kinds = {trace.name: trace.kind for trace in drawn}
    colours = {trace.name: trace.colour for trace in drawn if trace.colour}
    colours |= {name: GUIDE for name in kinds if name == say("others")}
    spare = [colour for colour in COLOURS if colour not in colours.values()] or list(COLOURS)
    colours |= {name: spare[i % len(spare)] for i, name in enumerate(name for name in kinds if name not in colours)}
    marks = [name for name, kind in kinds.items() if kind == "points"]
    # Style 0 is a solid line, so a dashed trace never gets it.
    lines = [name for name, kind in kinds.items() if kind == "line"] or ["(solid)"]
    lines += [name for name, kind in kinds.items() if kind == "dashed"]
    curves = ["(open circles)", *(name for name, kind in kinds.items() if kind == "curve")]
    styles = {name: number for names in (marks, lines, curves) for number, name in enumerate(names)}
    if chart.is_drawing:
        styles = {name: int(kind == "dashed") for name, kind in kinds.items()}
    return {name: (colours[name], styles.get(name, 0)) for name in kinds}


def dashes(style: int) -> tuple[float, ...]:
    """The lengths of dash and gap, in line widths. There are none in a solid line."""
    return _DASHES[style % len(_DASHES)]
