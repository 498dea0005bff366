"""The wrapper of every public function, which makes it behave as the user of a notebook expects."""

from collections.abc import Callable
from functools import wraps
from inspect import signature
from typing import Any

import pandas as pd

from calibrate.analysis.result import Result
from calibrate.api import arguments
from calibrate.errors import InputError, warn_user
from calibrate.plugin_loading import failures, load_plugins

_WARNED: set[str] = set()
"""The failures of plugins that have been reported. Each is said once."""


def public(function: Callable[..., Any], name: str) -> Callable[..., Any]:
    """The function as `calibrate.<name>`.

    It takes a Series or an array for a mapping or a list, and names an argument of the wrong type. Its result keeps
    the row labels of the caller's DataFrame, and raises the warnings that need action.
    """
    parameters = signature(function).parameters

    @wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        load_plugins()
        try:
            bound = signature(function).bind(*args, **kwargs)
        except TypeError as error:
            raise TypeError(f"{name}(): {error}") from None
        given = bound.arguments
        given.update({key: arguments.as_plain(value, parameters[key].annotation) for key, value in given.items()})
        if wrong := arguments.text_for_a_switch(call, given):
            raise wrong
        store = {"store": given.pop("store")} if "store" in given else {}  # `in_store` looks for it by name
        try:
            result = function(*bound.args, **bound.kwargs, **store)
        except InputError as error:
            raise (arguments.swapped_error(given) or error) from error.__cause__
        except (TypeError, ValueError, AttributeError, LookupError) as error:
            # The types are checked only now, so that whatever a function can use stays allowed.
            if explained := arguments.swapped_error(given) or arguments.type_error(call, {**given, **store}):
                raise explained from error
            raise
        finally:
            for failure in set(failures()) - _WARNED:
                _WARNED.add(failure)
                warn_user(failure)
        if not isinstance(result, Result):
            return result
        for warning in result.warnings_to_act_on:
            warn_user(warning)
        rows = given.get(result.rows_from)
        return result.with_index(rows.index) if isinstance(rows, pd.DataFrame) else result

    call.__module__, call.__name__, call.__qualname__ = "calibrate", name, name
    return call
