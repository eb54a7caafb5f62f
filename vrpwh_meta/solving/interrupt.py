"""Ctrl-C and SIGTERM as a request to stop, so that the best plan so far can still be returned."""

import logging
import os
import signal
import socket
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from vrpwh_meta.search.calling import running_part
from vrpwh_meta.support import clock

PATIENCE = 2.0  # Seconds for compiled code to return after a Ctrl-C.
INTERRUPTED = 130
SIGNALS = signal.SIGINT, signal.SIGTERM
NO_HANDLER = signal.default_int_handler, signal.SIG_DFL, signal.SIG_IGN


class Interrupt:
    """A signal handler that sets `requested`. It raises only when nothing would look at that soon."""

    requested = False

    def __init__(self) -> None:
        self.handled = threading.Event()

    def __call__(self, number: int, _: Any) -> None:
        self.handled.set()
        again = self.requested and number == signal.SIGINT  # `timeout` sends one SIGTERM twice.
        self.requested = True
        if again or clock.paused_for() > 0.3:  # A second Ctrl-C, or one during compilation.
            raise KeyboardInterrupt


@contextmanager
def catching_interrupt() -> Iterator[Interrupt]:
    """Handle both for a while. Nested uses share one flag, and a program's own handler is left alone."""
    usual = {number: signal.getsignal(number) for number in SIGNALS}
    interrupt = next((handler for handler in usual.values() if isinstance(handler, Interrupt)), Interrupt())
    replaced = {number: handler for number, handler in usual.items() if handler in NO_HANDLER}
    if not replaced or threading.current_thread() is not threading.main_thread():
        yield interrupt
        return
    for number in replaced:
        signal.signal(number, interrupt)
    try:
        with _watching(interrupt):
            yield interrupt
    finally:
        for number, handler in replaced.items():
            signal.signal(number, handler)


@contextmanager
def _watching(interrupt: Interrupt) -> Iterator[None]:
    """Python runs no handler while compiled code loops, but it does write each signal to a socket."""
    reader, writer = socket.socketpair()
    with writer:
        writer.setblocking(False)
        if (usual := signal.set_wakeup_fd(writer.fileno())) != -1:
            signal.set_wakeup_fd(usual)  # An event loop has it.
        threading.Thread(target=_watch, args=(reader, interrupt), daemon=True).start()
        try:
            yield
        finally:
            signal.set_wakeup_fd(usual)


def _watch(reader: socket.socket, interrupt: Interrupt) -> None:
    told, log = False, logging.getLogger(__package__)
    with reader:
        while number := reader.recv(1):
            if number[0] not in SIGNALS or interrupt.handled.wait(0.0 if told else PATIENCE):
                continue
            frame = sys._current_frames()[threading.main_thread().ident or 0]
            if (part := running_part(own for own, _ in traceback.walk_stack(frame))) is None:
                continue
            if told:
                log.error("Stopped inside %s. With --debug it runs as plain Python, which can be interrupted.", part)
                os._exit(INTERRUPTED)
            told = True
            log.error("%s does not return, and may be in an endless loop. Press Ctrl-C again to quit.", part)
