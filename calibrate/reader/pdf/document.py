"""Asking the worker process for the pages of a PDF, within the limits on their number, time and memory."""

import base64
import json
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, suppress
from typing import Any

import psutil

from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.reader.base import limits

_POLL_INTERVAL = 0.05  # seconds

# The visitors of one dashboard share the machine's memory, so only two PDFs are open at a time.
_FEW_AT_A_TIME = threading.Semaphore(2)


def pages_of(
    content: bytes, numbers: list[int] | None, direction: int | None = None
) -> Generator[tuple[int, int, Any], None, None]:
    """Each page that is asked for, or all, as its number, the file's count of pages, and the worker's reply."""
    # -P keeps a file such as random.py in the user's folder from being imported.
    command = [sys.executable, "-P", "-m", f"{__package__}.worker"]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with (
        _FEW_AT_A_TIME,
        subprocess.Popen(command, env=environment, **pipes) as process,
        ThreadPoolExecutor(1) as thread,
    ):
        assert process.stdin
        try:
            deadline = time.monotonic() + limits.PDF_SECONDS
            with suppress(OSError):  # the worker has died, which its empty reply shows
                process.stdin.write(pickle.dumps((content, numbers, limits.PDF_PAGES, direction)))
                process.stdin.flush()
            count = _reply(process, thread, None)["count"]
            _check_pages(numbers or [], count)
            wanted = list(range(1, count + 1)) if numbers is None else numbers
            for number in wanted:
                if time.monotonic() > deadline:
                    message = say(
                        "The PDF takes over the limit of {minutes:g} minutes. Name fewer pages with {option_pages}.",
                        minutes=limits.PDF_SECONDS / 60,
                    )
                    raise limits.LimitError(message)
                try:
                    reply = _reply(process, thread, number)
                except PageError as error:
                    error.page, error.count = number, count
                    raise
                yield number, count, reply
        finally:
            for member in _with_children(process):
                with suppress(psutil.Error):
                    member.kill()


def page_picture(content: bytes, number: int, direction: int = 0) -> bytes:
    """A page as a PNG, turned so that a table whose text runs in `direction` is upright."""
    with closing(pages_of(content, [number], direction)) as pages:
        return base64.b64decode(next(pages)[2]["picture"])


class PageError(InputError):
    """One `page` of a file's `count` cannot be read. The others may be."""

    page: int
    count: int


def _check_pages(numbers: list[int], count: int) -> None:
    if count > limits.PDF_PAGES:
        raise limits.LimitError(
            say("The PDF has more than the limit of {limit:,} pages. Split it.", limit=limits.PDF_PAGES)
        )
    if not count:
        raise _damaged(None)
    if max(numbers, default=0) > count:
        raise InputError(say("The PDF has no page {page}; its last is {count}.", page=max(numbers), count=count))


def _reply(process: subprocess.Popen[bytes], thread: ThreadPoolExecutor, page: int | None) -> Any:
    """Wait for the worker's next line, which is about a `page` or else about the whole document."""
    assert process.stdout
    line, deadline = thread.submit(process.stdout.readline), time.monotonic() + limits.PDF_PAGE_SECONDS
    while not wait([line], _POLL_INTERVAL).done:
        memory = 0
        with suppress(psutil.Error):  # it has just ended
            memory = sum(member.memory_info().rss for member in _with_children(process))
        if memory > limits.PDF_MEMORY or time.monotonic() > deadline:
            raise _too_detailed(page)
    reply = json.loads(line.result()) if line.result().endswith(b"\n") else {"error": "damaged"}
    if reply.get("error") == "encrypted":
        raise InputError(say("The PDF is encrypted with a password. Save or print a copy without one."))
    if "error" in reply:
        raise _damaged(page)
    if len(reply.get("letters", ())) > limits.PDF_PAGE_LETTERS:
        raise _too_detailed(page)
    return reply


def _damaged(page: int | None) -> InputError:
    if page is None:
        return InputError(say("The PDF is damaged or cut short. Download or save it again."))
    return PageError(say("Page {page} of the PDF is damaged. Download or save the file again.", page=page))


def _too_detailed(page: int | None) -> InputError:
    facts = {"seconds": limits.PDF_PAGE_SECONDS, "size": limits.PDF_MEMORY // limits.MEGABYTE}
    if page is None:
        return limits.LimitError(say("The PDF does not open within {seconds:g} s and {size:,} MB.", **facts))
    message = say("Page {page} is too detailed to read within {seconds:g} s and {size:,} MB.", page=page, **facts)
    return PageError(message)


def _with_children(process: subprocess.Popen[bytes]) -> list[psutil.Process]:
    """The process, and on Windows its children, since a virtual environment's python.exe launches the real one."""
    with suppress(psutil.Error):
        watched = psutil.Process(process.pid)
        return [*(watched.children() if psutil.WINDOWS else ()), watched]
    return []
