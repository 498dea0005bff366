"""Users' SQL in a process of its own, which is stopped when it takes too much memory or time, or on Ctrl+C.

DuckDB's own memory limit does not cover long strings or the answer to a query, and not every step of a query can be
interrupted. Only a separate process can always be stopped.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any

import psutil

from calibrate.errors import InputError
from calibrate.messages import LANGUAGE, say
from calibrate.store.queries.sandbox import Filter, Query, too_much_memory

_MAX_MEMORY = 900_000_000
"""Bytes that the process may hold, beside `_COPIES` times the tables that it is given."""
_COPIES = 6
_POLL_INTERVAL = 0.01  # seconds

# Visitors of one dashboard take turns, so that the limit holds for all of them together.
_ONE_AT_A_TIME = threading.Lock()


def run_in_subprocess(job: Filter | Query, seconds: float) -> Any:
    """Call `job.run()` in a new process, within `seconds`. Its answer is returned, or its `InputError` raised."""
    request = pickle.dumps((LANGUAGE.get(), job))
    # -P keeps a file such as random.py in the user's folder from being imported.
    command = [sys.executable, "-P", "-m", __name__]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    with (
        _ONE_AT_A_TIME,
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment) as process,
        ThreadPoolExecutor(1) as thread,
    ):
        watched = psutil.Process(process.pid)
        try:
            reply = thread.submit(_exchange, process, request)
            _watch(watched, reply, seconds, _MAX_MEMORY + _COPIES * len(request))
        finally:
            for member in _with_children(watched):
                with suppress(psutil.Error):
                    member.kill()
    if reply.exception():
        raise InputError(say("DuckDB stopped while it ran this SQL. Make it simpler.")) from reply.exception()
    if isinstance(answer := reply.result(), InputError):
        raise answer
    return answer


def _exchange(process: subprocess.Popen[bytes], request: bytes) -> Any:
    """Send the job and wait for the reply. The input stays open, or the worker would take its parent to be gone."""
    assert process.stdin and process.stdout
    process.stdin.write(request)
    process.stdin.flush()
    return pickle.load(process.stdout)


def _watch(process: psutil.Process, reply: Future[Any], seconds: float, memory: int) -> None:
    """Wait for the reply. Raises `InputError` if the process runs over `seconds` or holds over `memory` bytes."""
    deadline = time.monotonic() + seconds
    while not wait([reply], _POLL_INTERVAL).done:
        with suppress(psutil.Error):  # it has just ended
            if sum(member.memory_info().rss for member in _with_children(process)) > memory:
                raise too_much_memory()
        if time.monotonic() > deadline:
            raise InputError(
                say("The SQL ran for too long, over {seconds:g} s, and was stopped. Make it simpler.", seconds=seconds)
            )


def _with_children(process: psutil.Process) -> list[psutil.Process]:
    """The process, and on Windows its children, since a virtual environment's python.exe launches the real one."""
    with suppress(psutil.Error):
        return [*(process.children() if psutil.WINDOWS else ()), process]
    return []


def _end_with_the_parent() -> None:
    """The parent keeps this process's input open, so the end of the input means that the parent has gone."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def _serve() -> None:
    """The worker's side: read one pickled job from standard input, and write its answer to standard output."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl+C
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # DuckDB prints a progress bar there
    language, job = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_the_parent, daemon=True).start()
    LANGUAGE.set(language)
    try:
        answer = job.run()
    except InputError as error:
        answer = error
    pickle.dump(answer, replies)
    replies.flush()


if __name__ == "__main__":
    _serve()
