"""From a path or an upload to the grid that holds the specimens. The content tells the format, not the name."""

import hashlib
import re
from dataclasses import dataclass
from pathlib import Path

from calibrate.errors import InputError, suggestion
from calibrate.messages import say
from calibrate.quoting import short_list
from calibrate.reader.base import limits
from calibrate.reader.base.cells import plain
from calibrate.reader.base.doubts import Answer, Doubt
from calibrate.reader.base.grid import Grid
from calibrate.reader.base.options import ReadOptions, Upload
from calibrate.reader.formats.delimited import read_delimited
from calibrate.reader.formats.encoding import decode
from calibrate.reader.formats.records import read_json, read_parquet
from calibrate.reader.formats.workbook import OLE, ZIP, Workbook
from calibrate.reader.headers.layout import best_header_row

_JSON = re.compile(r'\s*(\[\s*[{\[\]]|\{\s*["}])')
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table)", re.IGNORECASE)


@dataclass(frozen=True)
class OpenedFile:
    grid: Grid
    checksum: str
    sheets: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()


def open_source(source: Path | Upload, options: ReadOptions) -> OpenedFile:
    if options.decimal not in (None, ".", ","):
        raise InputError(say("{option_decimal} takes a point or a comma, not {mark}.", mark=options.decimal))
    content = source.content if isinstance(source, Upload) else _read_bytes(Path(source))
    limits.check_size(len(content))
    if not content or content.isspace():
        raise InputError(say("The file is empty."))
    checksum = hashlib.sha256(content).hexdigest()
    if content.startswith((ZIP, OLE)):
        book = Workbook(content)
        grid, doubts = _choose_data_sheet(book, options)
        return OpenedFile(grid, checksum, book.sheets, doubts)
    if options.sheet is not None:
        raise InputError(say("The file is not a workbook, so it has no sheets. Leave out {option_sheet}."))
    if content.startswith(b"PAR1"):
        return OpenedFile(read_parquet(content), checksum)
    text, guessed = decode(content, options.encoding)
    del content
    if _MARKUP.match(text):
        raise InputError(say("The file is a web page or XML. Open it in a spreadsheet and save it as xlsx or CSV."))
    return OpenedFile(read_json(text) if _JSON.match(text) else read_delimited(text, options, guessed), checksum)


def _read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(say("{path} is a folder. Name a file in it.", path=path))
        limits.check_size(path.stat().st_size)
        with path.open("rb") as file:
            # The size of a pipe is not known in advance, so the read itself is limited.
            return file.read() if path.is_file() else file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(say("There is no file {path}. Check its name and folder.", path=path)) from None
    except OSError as error:
        raise InputError(
            say("{path} cannot be read: {reason}.", path=path, reason=error.strerror or type(error).__name__)
        ) from None


def _choose_data_sheet(book: Workbook, options: ReadOptions) -> tuple[Grid, tuple[Doubt, ...]]:
    """The sheet with the most known headers, and a question if several have at least 4 and 60 % of that number."""
    if not book.sheets:
        raise InputError(say("The file is empty."))
    if options.sheet is not None:
        return book.grid(_named_sheet(book.sheets, options.sheet)), ()
    best, scores, rows = Grid([]), dict[str, int](), dict[str, int]()
    for name in book.visible or book.sheets:
        try:
            grid = book.grid(name)
        except limits.LimitError as error:
            if len(book.sheets) == 1:
                raise
            advice = say(
                "That is sheet {name}; if the specimens are on another, name it with {option_sheet}.", name=name
            )
            raise limits.LimitError(f"{error} {advice}") from None
        row, score = best_header_row(grid, options)
        score = score if row + 1 < grid.height else 0
        if score > max(scores.values(), default=-1) or not best.height:
            best = grid
        scores[name], rows[name] = score, grid.height - row - 1
    candidates = [name for name, score in scores.items() if score >= max(4, 0.6 * max(scores.values()))]
    if len(candidates) > 1:
        question = say("Several sheets hold specimens: {names}. Choose one.", names=short_list(candidates, 20))
        answers = (
            Answer(
                ReadOptions(sheet=name), say("{rows} rows, {count} known headers", rows=rows[name], count=scores[name])
            )
            for name in sorted(candidates, key=lambda name: scores[name] * rows[name], reverse=True)
        )
        return best, (Doubt(question, tuple(answers)),)
    return best, ()


def _named_sheet(sheets: tuple[str, ...], wanted: str) -> str:
    alike = [name for name in sheets if plain(name).casefold() == plain(wanted).casefold()]
    if wanted in sheets or len(alike) == 1:
        return wanted if wanted in sheets else alike[0]
    raise InputError(say("The workbook has no sheet {name}. {hint}", name=wanted, hint=suggestion(wanted, sheets)))
