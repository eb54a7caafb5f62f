"""The `kernel` decorator: numba compilation with a disk cache that cannot go stale."""

import sys
from collections.abc import Callable
from typing import Any, cast

import numba

from vrpwh_meta.errors import PLUGIN_MODULE
from vrpwh_meta.jit.cache import PACKAGE
from vrpwh_meta.jit.dispatcher import Function, compiled, twin_of


def kernel(*, allocates: bool = False, inline: bool = False) -> Callable[[Function], Function]:
    """Compile a function on first use.

    Unless it `allocates` arrays, it runs without reference counting, which would otherwise cost more
    than a move does. It must then return no array.
    """

    def decorate(function: Function) -> Function:
        options: dict[str, Any] = {"_nrt": allocates, "forceinline": inline}
        package = function.__module__.partition(".")[0]
        if package.startswith(PLUGIN_MODULE) or not hasattr(sys.modules.get(package), "__path__"):
            # A lone file is no package whose sources could name a cache, and a plugin's may be on another machine.
            return cast(Function, numba.njit(error_model="numpy", **options)(function))
        entry: Any = compiled(function, **options)
        if function.__module__.startswith(f"{PACKAGE}."):
            entry.twin = twin_of(function, runs_alone=False, **options)
            entry.stand_in = numba.types.Dispatcher(entry.twin)
        return entry

    return decorate


def forwarder(function: Function) -> Function:
    """A kernel that only hands over to another. Its text goes into its callers, which saves compiling it."""
    return compiled(function, _nrt=False, inline="always")
