"""Ctrl-C as a request to stop, so that the best plan so far can still be returned."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from vrpwh_meta.support import clock


class Interrupt:
    """A SIGINT handler that sets `requested`. It raises only when nothing would look at that soon."""

    requested = False

    def __call__(self, *_: Any) -> None:
        again, self.requested = self.requested, True
        if again or clock.paused_for() > 0.3:  # A second Ctrl-C, or one during compilation.
            raise KeyboardInterrupt


@contextmanager
def catching_interrupt() -> Iterator[Interrupt]:
    """Handle Ctrl-C for a while. Nested uses share one flag, and a program's own handler is left alone."""
    usual = signal.getsignal(signal.SIGINT)
    interrupt = usual if isinstance(usual, Interrupt) else Interrupt()
    replaceable = usual in (signal.default_int_handler, signal.SIG_IGN)
    if not replaceable or threading.current_thread() is not threading.main_thread():
        yield interrupt
        return
    signal.signal(signal.SIGINT, interrupt)
    try:
        yield interrupt
    finally:
        signal.signal(signal.SIGINT, usual)
