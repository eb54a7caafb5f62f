"""Workers on this machine, in a loky pool of our own. joblib's shared pool belongs to the calling program."""

import atexit
import os
import signal
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import contextmanager, suppress
from typing import Any

from vrpwh_meta.solving.backend import Lost
from vrpwh_meta.solving.channels import Channel, FolderChannel

IDLE_SECONDS = 300  # After which a worker leaves.
_INTERRUPTS = {signal.SIGINT, signal.SIGTERM}  # A terminal, `timeout` or systemd sends them to the workers too.
_THREAD_LIMITS = "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"

# Idle pools by their owner's process and their size. Starting one takes longer than many a solve.
_spare: dict[tuple[int, int], Any] = {}
atexit.register(_spare.clear)  # While loky can still tidy up after them.


class Processes:
    """A `Backend`. A worker that dies takes the pool with it, and the next call starts another."""

    def __init__(self, jobs: int) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="vrpwh-", ignore_cleanup_errors=True)
        self.jobs = jobs
        self.channel: Channel = FolderChannel(self._folder.name)
        self._pool = _spare.pop((os.getpid(), jobs), None) or _new_pool(jobs)
        self._running: dict[Future[Any], Any] = {}

    def start(self, call: Callable[[], Any], task: Any) -> bool:
        with _interrupts_held_back():
            try:
                self._running[self._pool.submit(call)] = task
            except BrokenExecutor:
                self._pool = _new_pool(self.jobs)
                self._running[self._pool.submit(call)] = task
        return True

    def finished(self, seconds: float) -> Iterator[Any]:
        for future in wait(self._running, seconds, FIRST_COMPLETED).done:
            task = self._running.pop(future)
            yield Lost(task) if isinstance(future.exception(), BrokenExecutor) else future.result()

    def close(self) -> None:
        if self._running:
            # loky's own way to kill them needs psutil or pgrep.
            for pid in list(self._pool._processes):
                with suppress(OSError):  # It has ended already.
                    os.kill(pid, getattr(signal, "SIGKILL", signal.SIGTERM))
        else:
            _spare.clear()  # A pool that is let go shuts down.
            _spare[os.getpid(), self.jobs] = self._pool
        self._folder.cleanup()


def _new_pool(jobs: int) -> Any:
    from joblib.externals import loky

    threads = {name: os.environ.get(name, str(max(1, loky.cpu_count() // jobs))) for name in _THREAD_LIMITS}
    return loky.ProcessPoolExecutor(
        jobs, timeout=IDLE_SECONDS, initializer=_prepare_worker, initargs=(os.getpid(),), env=threads
    )


@contextmanager
def _interrupts_held_back() -> Iterator[None]:
    """Workers that are started in here inherit a mask, from their first instant."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker

    from joblib.externals.loky.backend import resource_tracker as loky_tracker

    # Starting a tracker unblocks the signals, so both are started first.
    resource_tracker.ensure_running()
    loky_tracker.ensure_running()
    usual = signal.pthread_sigmask(signal.SIG_BLOCK, _INTERRUPTS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, usual)


def _prepare_worker(parent: int) -> None:
    """Leave interrupts to the caller, by a handler: a mask or SIG_IGN would pass on to a plugin's own programs."""
    for interrupt in _INTERRUPTS:
        signal.signal(interrupt, lambda *_: None)
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _INTERRUPTS)
    if os.name == "posix":
        threading.Thread(target=_die_with, args=(parent,), daemon=True).start()


def _die_with(parent: int) -> None:
    """A worker whose caller was killed would otherwise work on, and then idle for minutes."""
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)
