"""The process that opens a PDF. It sends back the letters and ruled lines of each page, or a picture of one.

A damaged or very detailed page can take any amount of time and memory, and only a separate process can be stopped.
It reads one request from its input, and writes one line of JSON for the document and then one for each page.
"""

import base64
import io
import json
import logging
import math
import os
import pickle
import signal
import statistics
import sys
import threading
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

_THICKEST_RULE = 2.5  # points
_PICTURE_PIXELS = 1400


def _open(content: bytes) -> tuple[Any, int]:
    """The document and its number of pages, as its catalogue states it."""
    import pdfplumber
    from pdfminer.pdftypes import resolve1

    document = pdfplumber.open(io.BytesIO(content))
    return document, int(resolve1(resolve1(document.doc.catalog["Pages"])["Count"]))


def _drawn(container: Any) -> Iterator[Any]:
    """Everything on a page, also inside its figures, since a pasted spreadsheet is a figure."""
    from pdfminer.layout import LTContainer

    for item in container:
        yield from _drawn(item) if isinstance(item, LTContainer) else (item,)


def _page(page: Any) -> dict[str, Any]:
    """A page's letters, the boxes of its horizontal and vertical rules, and whether a picture covers most of it."""
    from pdfminer.layout import LTChar, LTCurve, LTImage

    letters, rules, pictured = [], list[tuple[float, ...]](), 0.0
    for item in _drawn(page.layout):
        if isinstance(item, LTChar):
            letters.append(item)
        elif isinstance(item, LTCurve):
            rules += _rules_in(item)
        elif isinstance(item, LTImage):  # some printer drivers draw each rule as a thin picture
            rules += [item.bbox] if min(item.width, item.height) <= _THICKEST_RULE else []
            pictured += item.width * item.height
    return {"letters": list(_letters(letters)), "rules": rules, "is_picture": pictured > page.width * page.height / 2}


def _rules_in(shape: Any) -> Iterator[tuple[float, ...]]:
    """The rules that a shape draws: itself if it is thin, or else the straight sides of its outline."""
    if _is_white(shape.stroking_color if shape.stroke else shape.non_stroking_color):
        return
    if min(shape.width, shape.height) <= _THICKEST_RULE:
        yield shape.bbox
    elif shape.stroke:
        is_closed = shape.original_path and shape.original_path[-1][0] == "h"
        points = [*shape.pts, *shape.pts[:is_closed]]
        for (x0, y0), (x1, y1) in zip(points, points[1:], strict=False):  # noqa: RUF007
            if min(abs(x1 - x0), abs(y1 - y0)) < 0.5:
                yield min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)


def _is_white(colour: Any) -> bool:
    parts = colour if isinstance(colour, list | tuple) else [colour]
    return all(part == (0 if len(parts) == 4 else 1) for part in parts)  # four parts are inks, and fewer are light


def _letters(letters: list[Any]) -> Iterator[tuple[Any, ...]]:
    """Each letter as its text, font, direction in quarter turns, origin, width and size. Slanted text is left out."""
    measured, widths = [], defaultdict(list)
    for letter in letters:
        a, b, _, _, x, y = letter.matrix
        turns = math.atan2(b, a) / (math.pi / 2)
        if abs(turns - round(turns)) < 0.03:
            direction = round(turns) % 4
            font = letter.fontname, round(letter.width if direction % 2 else letter.height, 1)
            measured.append((letter.get_text(), font, direction, x, y, abs(letter.adv) * math.hypot(a, b)))
            widths[font].append(measured[-1][-1])
    sizes = {font: _size(font[1], statistics.median(widths[font])) for font in widths}
    for text, font, *place in measured:
        yield text, str(font[0]), *place, sizes[font]


def _size(stated: float, usual_width: float) -> float:
    """A font's size. One that is drawn and not embedded (Type 3) may state any size, so its letters are measured."""
    return stated if 0.6 * usual_width <= stated <= 8 * usual_width or not usual_width else 2 * usual_width


def _picture(page: Any, direction: int) -> str:
    """The page as a PNG in base 64, turned so that text in that direction is upright."""
    picture = page.to_image(resolution=72 * _PICTURE_PIXELS / max(page.width, page.height), antialias=True).original
    picture.rotate(-90 * direction, expand=True).save(buffer := io.BytesIO(), "PNG")
    return base64.b64encode(buffer.getvalue()).decode()


def _replies(content: bytes, numbers: list[int] | None, most_pages: int, direction: int | None) -> Iterator[Any]:
    """The page count, and then each page that is asked for, or all. With a `direction`, their pictures."""
    from pdfminer.pdfdocument import PDFEncryptionError

    try:
        document, count = _open(content)
        count = len(document.pages) if count <= most_pages else count
    except Exception as error:  # pdfminer raises errors of every type for a damaged file
        is_encrypted = any(isinstance(cause, PDFEncryptionError) for cause in (error, *error.args))
        yield {"error": "encrypted" if is_encrypted else "damaged"}
        return
    yield {"count": count}
    for number in range(1, count + 1) if numbers is None else numbers:
        try:
            page = document.pages[number - 1]
            yield _page(page) if direction is None else {"picture": _picture(page, direction)}
            page.close()
        except Exception:
            yield {"error": "damaged"}


def _end_with_the_parent() -> None:
    """The parent keeps this process's input open, so the end of the input means that the parent has gone."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl+C
    logging.disable()
    request = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_the_parent, daemon=True).start()
    for reply in _replies(*request):
        print(json.dumps(reply), flush=True)
