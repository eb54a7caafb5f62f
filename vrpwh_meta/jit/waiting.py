"""What happens while kernels are compiled: no garbage is collected, and a long wait is explained."""

import gc
import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from vrpwh_meta.jit.cache import PACKAGE, cache_folder

NOTICEABLE = 1.5  # Seconds.


class Wait:
    """A process's time on kernels that were not in the cache. numba's compiler lock guards it."""

    def __init__(self) -> None:
        self.on_miss: list[Callable[[], None]] = []
        self._depth, self._seconds, self._announced, self._collecting = 0, 0.0, False, False
        self._since: float | None = None

    @contextmanager
    def during(self) -> Iterator[None]:
        """Around the compiling or loading of one kernel, which may need others."""
        self._depth += 1
        try:
            yield
        finally:
            self._depth -= 1
            if self._depth == 0 and self._since is not None:
                self._seconds, self._since = self._seconds + time.perf_counter() - self._since, None
                if self._collecting:
                    gc.enable()
                    gc.collect(1)  # While the search's clock still stands.

    def missed(self) -> None:
        """A kernel is not in the cache."""
        if self._since is None:
            self._since, self._collecting = time.perf_counter(), gc.isenabled()
            gc.disable()  # The compiler makes so many objects that collections would take 6% of its time.
        while self.on_miss:
            self.on_miss.pop()()
        if self._seconds + time.perf_counter() - self._since >= NOTICEABLE and not self._announced:
            self._announced = True
            later = "Later runs reuse it." if cache_folder(PACKAGE) else "Set NUMBA_CACHE_DIR to keep it."
            logging.getLogger(PACKAGE).warning("Compiling, which takes up to a minute. %s", later)


WAIT = Wait()
