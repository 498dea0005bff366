"""Loading the plugins that other packages offer through the entry-point group `shearcal.plugins`."""

import threading
from collections.abc import Callable
from contextlib import ExitStack

from calibrate.statements import Statement

GROUP = "shearcal.plugins"

_LOCK = threading.RLock()
_is_started = False
_loading: list[tuple[str, ExitStack]] = []
"""The plugin that is being loaded, with the steps that take back what it has registered so far."""
_failures: list[Statement] = []


def load_plugins() -> None:
    """Import each plugin, once. One that fails is passed over whole, and `failures` names it."""
    global _is_started
    with _LOCK:
        if _is_started:
            return
        _is_started = True
        from importlib.metadata import entry_points

        for entry in sorted(entry_points(group=GROUP), key=lambda entry: entry.name):
            name = entry.dist.name if entry.dist else entry.name
            try:
                with ExitStack() as undo:
                    _loading.append((name, undo))
                    if callable(loaded := entry.load()):
                        loaded()
                    undo.pop_all()
            except (Exception, SystemExit) as error:  # the plugin's own code
                note_failure(name, error)
            finally:
                _loading.pop()


def note_registered(undo: Callable[[], object]) -> None:
    """Keep the step that takes a registration back, in case the plugin fails later on."""
    if _loading:
        _loading[-1][1].callback(undo)


def current_plugin() -> str:
    """The name under which the plugin that is being loaded was installed, or "" if none is."""
    return _loading[-1][0] if _loading else ""


def note_failure(plugin: str, error: BaseException) -> None:
    from calibrate.quoting import short_text  # it imports NumPy, which --help must not wait for

    cause = f"{type(error).__name__}: {' '.join(str(error).split())[:300]}".rstrip(". ")
    _failures.append(Statement("plugin-failed", plugin=short_text(plugin), cause=cause))


def failures() -> list[Statement]:
    return list(_failures)
