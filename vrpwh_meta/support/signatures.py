"""Keyword arguments that several functions share."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast, get_args

Function = TypeVar("Function", bound=Callable[..., Any])


def spelt_out(after: str) -> Callable[[Function], Function]:
    """Make a function's `**shared: Unpack[Keys]` behave as if each key were written out, after the named argument.

    Each key then has a default of None and shows in `help`, and any other keyword is a TypeError.
    """

    def decorate(function: Function) -> Function:
        written = inspect.signature(function)
        *own, shared = written.parameters.values()
        keys = get_args(shared.annotation)[0].__annotations__
        place = list(written.parameters).index(after) + 1
        own[place:place] = [
            inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
            for key, annotation in keys.items()
        ]
        whole = written.replace(parameters=own)

        @wraps(function)
        def checked(*args: Any, **keywords: Any) -> Any:
            for key in keywords.keys() - whole.parameters.keys():
                raise TypeError(f"{function.__name__}() got an unexpected keyword argument {key!r}")
            return function(*args, **dict.fromkeys(keys) | keywords)

        checked.__signature__ = whole  # type: ignore[attr-defined]
        checked.__annotations__ = {one.name: one.annotation for one in own} | {"return": whole.return_annotation}
        return cast(Function, checked)

    return decorate
