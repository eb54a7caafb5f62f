"""A second process that compiles into the cache, so that a first run uses two cores."""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

from vrpwh_meta.jit.addresses import Library
from vrpwh_meta.jit.cache import PACKAGE, cache_folder, take_lock
from vrpwh_meta.jit.dispatcher import Kernel
from vrpwh_meta.jit.waiting import WAIT

Order = tuple[Any, Any]  # A function, and its signature or the types of its arguments.


@contextmanager
def compiling_ahead(library: Library, errand: Callable[[], object], callers: Iterable[Order]) -> Iterator[None]:
    """If a library has yet to be compiled, a companion works on it from the far end.

    It then runs the errand, which may use any kernels but the library's, and compiles the library's callers.
    """
    with ExitStack() as stack:
        start = partial(_start, stack, library, errand, callers)
        WAIT.on_miss.append(start)
        try:
            yield
        finally:
            with suppress(ValueError):
                WAIT.on_miss.remove(start)


def _start(stack: ExitStack, library: Library, errand: Callable[[], object], callers: Iterable[Order]) -> None:
    from joblib import cpu_count

    folder, own = cache_folder(PACKAGE), list(reversed(library.unlinked))
    new = any(entry.twin.is_new for entry, _ in own)
    if folder and new and cpu_count() > 1 and take_lock(stack, folder / "companion.lock", 0):
        cached = [order for order in callers if isinstance(order[0], Kernel) and order[0].is_new]
        with suppress(OSError), tempfile.TemporaryFile() as orders:
            pickle.dump((own, errand, cached), orders)
            orders.seek(0)
            environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
            silent: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            command = [sys.executable, "-P", "-m", __name__]
            stack.callback(stack.enter_context(subprocess.Popen(command, stdin=orders, env=environment, **silent)).kill)


def _work() -> None:
    own, errand, callers = pickle.load(sys.stdin.buffer)
    for library in Library.every:
        library.link_nowhere()
    _compile((entry.twin, signature) for entry, signature in own)
    errand()
    _compile(callers)


def _compile(orders: Iterable[Order]) -> None:
    for function, signature in orders:
        if function.is_new:
            (function.compile if isinstance(signature, tuple) else function.get_compile_result)(signature)


if __name__ == "__main__":
    _work()
