"""Runs tasks through joblib, on local processes or on Dask, while the caller stays free to watch them."""

import multiprocessing
import os
import queue
import signal
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, suppress
from functools import cache
from itertools import takewhile
from typing import Any, TypeVar

from vrpwh_meta.errors import InputError
from vrpwh_meta.solving.channels import Channel, DaskChannel, FolderChannel

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

TICK = 0.05
CONNECT_SECONDS = 10


class WorkerLost(Exception):
    """A worker process died. The outcomes yielded before this are whole."""


def job_count(jobs: int | None) -> int:
    """The number of local jobs that a setting means: 1 if it is None, and one per core if it is -1."""
    if jobs == -1:
        import joblib

        return int(joblib.cpu_count())
    if jobs is not None and not 1 <= jobs <= 1024:
        raise InputError(f"jobs must be from 1 to 1024, or -1 for every core, not {jobs}")
    return jobs or 1


class Workers:
    """A context manager. If it is left with tasks unfinished, or after `kill`, no local worker survives."""

    channel: Channel

    def __init__(self, jobs: int | None, scheduler: str | None = None) -> None:
        self.jobs, self._stack, self._client = job_count(jobs), ExitStack(), None
        self._pump: threading.Thread | None = None
        self._open = True
        if scheduler is None:
            self.channel = FolderChannel(
                self._stack.enter_context(tempfile.TemporaryDirectory(prefix="vrpwh-", ignore_cleanup_errors=True))
            )
        else:
            self._client, threads = _connect(scheduler)
            self._stack.callback(self._client.close)
            self.channel = DaskChannel(self._client)
            self.jobs = threads if jobs in (None, -1) else min(self.jobs, threads)

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        with self._stack:
            if self._pump is not None and self._pump.is_alive():
                self.kill()

    def map(self, function: Callable[[Task], Outcome], tasks: Iterable[Task]) -> Iterator[Outcome | None]:
        """Yield the outcomes as they come, and None every few hundredths of a second in between."""
        inbox: queue.SimpleQueue[tuple[Any, BaseException | None] | None] = queue.SimpleQueue()
        wanted = takewhile(lambda _: self._open, tasks)
        self._pump = threading.Thread(target=self._drive, args=(function, wanted, inbox), daemon=True)
        self._pump.start()
        while True:
            try:
                message = inbox.get(timeout=TICK)
            except queue.Empty:
                yield None
                continue
            if message is None:
                self._pump.join()
                return
            outcome, error = message
            if isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker":
                raise WorkerLost from error
            if error is not None:
                raise error
            yield outcome

    def halt(self) -> None:
        """Start no more tasks, and ask those under way to finish."""
        self._open = False
        self.channel.halt()

    def kill(self) -> None:
        """End the local workers now. A Dask cluster is not ours, so its workers are only asked to stop."""
        self.halt()
        # Again and again, since joblib may still be starting some.
        for _ in range(20 if self._client is None else 0):
            for process in multiprocessing.active_children():
                if process.name.startswith("LokyProcess") and process.pid is not None:
                    _end(process.pid)
            if self._pump is None or not self._pump.is_alive():
                break
            self._pump.join(TICK)

    def _drive(self, function: Callable[[Any], Any], tasks: Iterable[Any], inbox: "queue.SimpleQueue[Any]") -> None:
        import joblib

        local = self._client is None
        backend = {"backend": "loky", "max_nbytes": None} if local else {"backend": "dask", "client": self._client}
        try:
            if local:
                _shield_children_from_ctrl_c()
            with joblib.parallel_config(**backend):
                parallel = joblib.Parallel(max(2, self.jobs), return_as="generator_unordered", batch_size=1)
                calls = (joblib.delayed(_work)(function, task, os.getpid() if local else None) for task in tasks)
                for outcome in parallel(calls):
                    inbox.put((outcome, None))
        except BaseException as error:
            inbox.put((None, error))
        inbox.put(None)


def _connect(address: str) -> tuple[Any, int]:
    """A Dask client, and the number of tasks that its cluster runs at once."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('a scheduler needs Dask: install the project with its extra, as ".[dask]"') from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler {address}: cannot connect: {error}") from error
    try:
        client.wait_for_workers(1, timeout=CONNECT_SECONDS)
    except TimeoutError as error:
        client.close()
        raise InputError(f"scheduler {address}: it has no workers") from error
    return client, sum(client.nthreads().values())


def _end(pid: int) -> None:
    with suppress(OSError):  # It has ended already.
        os.kill(pid, getattr(signal, "SIGKILL", signal.SIGTERM))


def _shield_children_from_ctrl_c() -> None:
    """A terminal sends Ctrl-C to the workers too. They inherit this thread's signal mask, from their first instant."""
    if os.name == "posix":
        from multiprocessing import resource_tracker

        from joblib.externals.loky.backend import resource_tracker as loky_tracker

        # Starting a tracker unblocks the signal, so both are started first.
        resource_tracker.ensure_running()
        loky_tracker.ensure_running()
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})


def _work(function: Callable[[Task], Outcome], task: Task, parent: int | None) -> Outcome:
    if parent is not None and parent != os.getpid() and os.name == "posix":
        _die_with(parent)
    return function(task)


@cache
def _die_with(parent: int) -> None:
    """A worker whose caller was killed would otherwise work on, and then idle for minutes."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
