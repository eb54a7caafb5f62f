"""Time that leaves out compilation and other start-up, so that a first run searches as long as a later one."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from numba.core import event


class _Pause(threading.local):
    depth = 0
    since = 0.0
    total = 0.0

    def begin(self) -> None:
        if self.depth == 0:
            self.since = time.perf_counter()
        self.depth += 1

    def end(self) -> None:
        self.depth -= 1
        if self.depth == 0:
            self.total += time.perf_counter() - self.since


class _CompilerListener(event.Listener):
    def on_start(self, _: event.Event) -> None:
        _pause.begin()

    def on_end(self, _: event.Event) -> None:
        _pause.end()


_pause = _Pause()
# numba holds this lock both to compile and to load from its cache.
event.register("numba:compiler_lock", _CompilerListener())


def now() -> float:
    """Seconds of wall-clock time, less the pauses. Only readings from the same thread can be compared."""
    return time.perf_counter() - _pause.total


def paused_for() -> float:
    """How long the pause under way has lasted, or 0 if there is none."""
    return time.perf_counter() - _pause.since if _pause.depth else 0.0


@contextmanager
def uncounted() -> Iterator[None]:
    """A context in which this thread's clock stands still, as for the import of a library."""
    _pause.begin()
    try:
        yield
    finally:
        _pause.end()
