"""The `kernel` decorator: numba compilation with a disk cache that cannot go stale.

numba checks only a function's own file, so a cached caller would outlive an edit to its callee. The cache
folder is therefore named by a hash of every file that has an `@kernel` or is called `kernels.py`. Types and constants
that kernels use must live in such files.
"""

import hashlib
import importlib
import logging
import os
import re
import sys
import tempfile
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numpy as np
import platformdirs
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.extending import intrinsic

from vrpwh_meta.support import clock

Function = TypeVar("Function", bound=Callable[..., Any])

_DECLARES = re.compile(rb"@(\w+\.)?kernel\(")
_NUMBERS = {int: numba.int64, float: numba.float64, bool: numba.int8, None: numba.void}


class _ForgivingCache(FunctionCache):
    """A damaged file or a full disk costs a compilation, and no more."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # Unpickling can raise anything.
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            try:
                super().save_overload(sig, data)
            except OSError:
                raise
            except Exception:  # Saving reads the index first.
                self.flush()
                super().save_overload(sig, data)


class _Kernel(CPUDispatcher):
    twin: Any = None  # The same function with no entry from Python, which is quicker to compile.
    stand_in: Any = None  # How compiled callers reach the twin.

    @property
    def _numba_type_(self) -> Any:
        return self.stand_in or numba.types.Dispatcher(self)

    def enable_caching(self) -> None:
        self._cache = _ForgivingCache(self.py_func)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # numba would compile one more copy for each constant that a caller passes.
        return super().get_call_template(tuple(map(numba.types.unliteral, args)), kws)

    def get_compile_result(self, sig: Any) -> Any:
        # For each batch that an operator is passed to, numba asks twice for this and for an address. Both are slow
        # to find, and a signature is slow even to compare.
        known = vars(self).setdefault("_results", {})
        if id(sig) not in known:
            result: Any = super().get_compile_result(sig)
            result.library.get_pointer_to_function = cache(result.library.get_pointer_to_function)
            known[id(sig)] = result, sig  # Which keeps its id from being used again.
        return known[id(sig)][0]

    def _compile_for_args(self, *args: Any, **kws: Any) -> Any:
        # Working out the arguments' types, the first time, is start-up too.
        with clock.uncounted():
            return super()._compile_for_args(*args, **kws)  # type: ignore[misc]

    def __reduce__(self) -> tuple[Any, ...]:
        # By name. A copy in a worker would have no cache, and would be compiled all over again.
        return _kernel_named, (self.py_func.__module__, self.py_func.__name__)


def _kernel_named(module: str, name: str) -> Any:
    found = getattr(importlib.import_module(module), name)
    return getattr(found, "function", found)  # The name may belong to the operator around the kernel.


class _Announcer(event.Listener):
    """Explains the wait, once, when a kernel is not in the cache."""

    announced = False

    def on_start(self, compiling: event.Event) -> None:
        if isinstance(compiling.data["dispatcher"], _Kernel) and not self.announced:
            self.announced = True
            later = "Later runs reuse it." if _cache_folder(__package__) else "Set NUMBA_CACHE_DIR to keep it."
            logging.getLogger(__package__).warning("Compiling, which takes up to a minute. %s", later)

    def on_end(self, _: event.Event) -> None:
        pass


event.register("numba:compile", _Announcer())


def kernel(*, allocates: bool = False, inline: bool = False) -> Callable[[Function], Function]:
    """Compile a function on first use.

    Unless it `allocates` arrays, it runs without reference counting, which would otherwise cost more
    than a move does. It must then return no array.
    """

    def decorate(function: Function) -> Function:
        options: dict[str, Any] = {"_nrt": allocates, "forceinline": inline}
        if not hasattr(sys.modules.get(function.__module__.partition(".")[0]), "__path__"):
            # A lone file, such as a plugin's, is no package whose sources could name a cache.
            return cast(Function, numba.njit(error_model="numpy", **options)(function))
        if not function.__module__.startswith(f"{__package__}."):
            return _compiled(function, **options)
        compiled: Any = _compiled(function, **options)
        compiled.twin = _compiled(function, "lean", no_cfunc_wrapper=True, no_cpython_wrapper=True, **options)
        compiled.stand_in = numba.types.Dispatcher(compiled.twin)
        return compiled

    return decorate


def forwarder(function: Function) -> Function:
    """A kernel that only hands over to another. Its text goes into its callers, which saves compiling it."""
    return _compiled(function, _nrt=False, inline="always")


def _float_at(_: Any, address: Any, index: Any) -> Any:
    def load(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.inttoptr(args[0], context.get_value_type(numba.float64).as_pointer())
        return builder.load(builder.gep(first, [args[1]]))

    return numba.float64(numba.int64, numba.int64), load


# For kernels: an item of the array of floats at an address. A record can so refer to an array that it shares.
float_at = cast(Callable[[int, int], float], intrinsic(_float_at))


class Library:
    """Kernels that compiled code calls by their address. numba would compile an ordinary one again into each caller.

    Such a kernel takes a record and then annotated numbers, and cannot raise. `link` must have been called before
    any of their callers is compiled or loaded, so it belongs where the records are made.
    """

    def __init__(self, record: np.dtype) -> None:
        self._record, self._unlinked = numba.from_dtype(record), deque[tuple[str, Any, Any]]()

    def kernel(self) -> Callable[[Function], Function]:
        """Add a function, after any others that it calls."""

        def decorate(function: Function) -> Function:
            *numbers, result = (_NUMBERS[kind] for kind in list(function.__annotations__.values())[1:])
            name, signature = f"{function.__module__}.{function.__name__}", result(self._record, *numbers)
            compiled: Any = _compiled(function, _nrt=False, no_cfunc_wrapper=True)
            compiled.stand_in = numba.types.ExternalFunction(name, signature)
            compiled.twin = _compiled(function, "lean", _nrt=False, no_cpython_wrapper=True)
            self._unlinked.append((name, signature, compiled.twin))
            return compiled

        return decorate

    def link(self) -> None:
        """Compile or load the functions, and give out their addresses."""
        if self._unlinked:
            with global_compiler_lock:
                while self._unlinked:
                    name, signature, body = self._unlinked[0]
                    wrapper = numba.types.CompileResultWAP(body.get_compile_result(signature))
                    llvmlite.binding.add_symbol(name, wrapper.__wrapper_address__())
                    self._unlinked.popleft()


def _compiled(function: Function, shelf: str = "", **options: Any) -> Function:
    compiled = _Kernel(function, targetoptions={"nopython": True, "error_model": "numpy"} | options)
    if folder := _cache_folder(function.__module__.partition(".")[0]):
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder / shelf)  # type: ignore[attr-defined]
        try:
            compiled.enable_caching()
        finally:
            numba.config.CACHE_DIR = usual  # type: ignore[attr-defined]
    return cast(Function, compiled)


@cache
def _cache_folder(package: str) -> Path | None:
    """Where a package's kernels are cached, or None if nowhere can be written."""
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("vrpwh-meta")
    folder = Path(root, f"{_digest(__package__)}-{_digest(package)}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


@cache
def _digest(package: str) -> str:
    files = sorted(Path(sys.modules[package].__path__[0]).rglob("*.py"))
    sources = (source for file in files if _DECLARES.search(source := file.read_bytes()) or file.stem == "kernels")
    return hashlib.sha256(b"".join(sources)).hexdigest()[:12]
