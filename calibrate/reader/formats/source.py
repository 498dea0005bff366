"""From a path or an upload to the grid that holds the specimens. The content tells the format, not the name."""

import hashlib
import re
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from calibrate.errors import InputError, suggestion
from calibrate.front_end import Options
from calibrate.messages import say
from calibrate.quoting import short_list
from calibrate.reader.base import limits
from calibrate.reader.base.cells import plain
from calibrate.reader.base.doubts import Answer, Doubt
from calibrate.reader.base.grid import Grid
from calibrate.reader.base.options import STANDARD_INPUT, ReadOptions, Upload
from calibrate.reader.formats.delimited import SPACES, read_delimited
from calibrate.reader.formats.encoding import decode
from calibrate.reader.formats.package import Package, is_package, open_package
from calibrate.reader.formats.records import read_json, read_parquet
from calibrate.reader.formats.workbook import OLE, ZIP, Workbook
from calibrate.reader.headers.layout import best_header_row
from calibrate.reader.headers.turning import in_rows, runs_across

if TYPE_CHECKING:
    from calibrate.reader.pdf.tables import Table

_JSON = re.compile(r'\s*(\[\s*[{\[\]]|\{\s*["}])')
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table)", re.IGNORECASE)
_PIPED: WeakKeyDictionary[object, bytes] = WeakKeyDictionary()
"""What standard input held. It can be read only once, and a file is read again after each answer."""


@dataclass(frozen=True)
class OpenedFile:
    grid: Grid
    checksum: str
    sheets: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    table: "Table | None" = None
    """For a PDF, the table that the grid holds."""
    package: Package | None = None
    """For a data package, what it says of its table."""
    joined: "OpenedFile | None" = None
    """The second table that the options name."""


def open_source(source: Path | Upload, options: ReadOptions) -> OpenedFile:
    if options.decimal not in (None, ".", ","):
        raise InputError(say("{option_decimal} takes a point or a comma, not {mark}.", mark=options.decimal))
    file = _in_memory(source)
    opened = _open(file, options, "pages", None)
    if options.join is None and options.join_pages is None:
        return opened
    second = file if options.join is None else _in_memory(options.join)
    is_same = second.content == file.content
    reading = replace(options, pages=options.join_pages, sheet=None)
    other = _open(second, reading, "join_pages", opened if is_same else None)
    if other.doubts or (is_same and not (other.table or other.sheets)):
        raise InputError(
            say("{name} does not hold one second table. Save that table as a file of its own.", name=second.name)
        )
    if opened.table and is_same:  # read again, so that no warning says that the second table was left out
        opened = _open(file, options, "pages", other)
    return replace(opened, joined=other)


def is_pdf(content: bytes) -> bool:
    """Whether a file is a PDF. Its mark may follow a few stray bytes, but a table's cell that quotes it is no mark."""
    return not content.startswith((ZIP, OLE)) and bool(re.search(rb"(^|[\r\n\xbf])\s*%PDF-\d", content[:1024]))


def _in_memory(source: str | Path | Upload) -> Upload:
    if isinstance(source, Upload):
        return source
    if str(source) != STANDARD_INPUT or Path(source).is_file():
        return Upload(Path(source).name, _read_bytes(Path(source)))
    if sys.stdin not in _PIPED:
        _PIPED[sys.stdin] = sys.stdin.buffer.read(limits.FILE_BYTES + 1)
    return Upload(STANDARD_INPUT, _PIPED[sys.stdin])


def _open(file: Upload, options: ReadOptions, pages_option: str, first: OpenedFile | None) -> OpenedFile:
    """Open one table. `first` is another table of the same file, which is therefore not the one that is meant."""
    content = file.content
    limits.check_size(len(content))
    if not content or content.isspace():
        raise InputError(say("The file is empty."))
    checksum = hashlib.sha256(content).hexdigest()
    is_book = content.startswith((ZIP, OLE)) and not is_package(content)
    if options.sheet is not None and not is_book:
        raise InputError(say("The file is not a workbook, so it has no sheets. Leave out {option_sheet}."))
    if is_pdf(content):
        from calibrate.reader.formats.pdf_choice import choose_table

        taken = first.table if first else None
        table, grid = choose_table(file, options.pages, pages_option, takes_likeliest=options.accept, taken=taken)
        return OpenedFile(in_rows(grid, options), checksum, table=table)
    if options.pages is not None:
        option = Options.of(**{pages_option: None})
        raise InputError(
            say("{name} is not a PDF, so it has no pages. Leave out {option}.", name=file.name, option=option)
        )
    if is_book:
        book = Workbook(content)
        grid, doubts = _choose_data_sheet(book, options, but=first.grid.sheet if first else None)
        return OpenedFile(grid, checksum, book.sheets, doubts)
    if content.startswith(ZIP):
        package = open_package(content)
        return OpenedFile(package.grid or _read_text(package.text, options), checksum, package=package)
    return OpenedFile(read_parquet(content) if content.startswith(b"PAR1") else _read_text(content, options), checksum)


def _read_text(content: bytes, options: ReadOptions) -> Grid:
    text, guessed = decode(content, options.encoding)
    if _MARKUP.match(text):
        raise InputError(say("The file is a web page or XML. Open it in a spreadsheet and save it as xlsx or CSV."))
    if _JSON.match(text):
        return read_json(text)
    grid = read_delimited(text, options, guessed)
    if _may_be_pasted(grid, options):
        from calibrate.reader.formats.pasted import read_pasted

        if pasted := read_pasted(text):
            return pasted
    return in_rows(grid, options)


def _may_be_pasted(grid: Grid, options: ReadOptions) -> bool:
    """Whether the separator gave no headers, or blanks gave headers or units that are not one for each column."""
    row, known = best_header_row(grid, options)
    if grid.separator != SPACES or grid.lengths is None:
        return known < 3 and not runs_across(grid.head, options.headers)
    lengths = grid.lengths[row:][: limits.HEAD_ROWS]
    return known < 3 or len(set(lengths[lengths > 0][:4])) > 1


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


def _choose_data_sheet(book: Workbook, options: ReadOptions, but: str | None) -> tuple[Grid, tuple[Doubt, ...]]:
    """The sheet with the most known headers, and a question if several have at least 4 and 60 % of that number."""
    if not book.sheets:
        raise InputError(say("The file is empty."))
    if options.sheet is not None:
        return in_rows(book.grid(_named_sheet(book.sheets, options.sheet)), options), ()
    best, scores, rows = Grid([]), dict[str, int](), dict[str, int]()
    for name in (name for name in book.visible or book.sheets if name != but):
        try:
            grid = in_rows(book.grid(name), options)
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
