"""Runs tasks on local processes or on Dask, while the caller stays free to watch them."""

import multiprocessing
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TypeVar

from vrpwh_meta.errors import InputError, warn
from vrpwh_meta.naming.spelling import names_flags, naming_flags
from vrpwh_meta.solving.backend import Backend, Lost
from vrpwh_meta.solving.cluster import Cluster
from vrpwh_meta.solving.processes import Processes

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

TICK = 0.05


def job_count(jobs: int | None) -> int:
    """The number of jobs that a setting means: 1 if it is None, and one per core if it is -1."""
    if jobs == -1:
        import joblib

        return int(joblib.cpu_count())
    if jobs is not None and not 1 <= jobs <= 1024:
        raise InputError(f"jobs must be from 1 to 1024, or -1 for every core, not {jobs}")
    return jobs or 1


def local_jobs(jobs: int | None) -> int:
    """As many of those as this process can have."""
    count = job_count(jobs)
    if count > 1 and multiprocessing.current_process().daemon:
        warn("a daemonic process cannot start workers, so there is one job")
        return 1
    return count


class Workers:
    """A context manager. If it is left with tasks unfinished, none of its local workers survives."""

    def __init__(self, jobs: int | None, scheduler: str | None = None) -> None:
        count = job_count(jobs)
        self._backend: Backend = (
            Processes(count) if scheduler is None else Cluster(scheduler, None if jobs in (None, -1) else count)
        )
        self.jobs, self.channel = self._backend.jobs, self._backend.channel
        self._open = True

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        self._backend.close()

    def map(self, function: Callable[[Task], Outcome], tasks: Iterable[Task]) -> Iterator[Outcome | Lost | None]:
        """Yield the outcomes as they come, and None every few hundredths of a second in between."""
        return self.work_off(function, deque(tasks))

    def work_off(self, function: Callable[[Task], Outcome], waiting: deque[Task]) -> Iterator[Outcome | Lost | None]:
        """As `map`, for a queue that the caller may add to whenever it is handed an outcome."""
        running = 0
        while running or (waiting and self._open):
            while waiting and self._open and running < self.jobs:
                if not self._backend.start(partial(_call, function, waiting[0], names_flags()), waiting[0]):
                    break
                waiting.popleft()
                running += 1
            busy = running
            for outcome in self._backend.finished(TICK):
                running -= 1
                yield outcome
            if running == busy:
                yield None

    def drain(self) -> None:
        """Start no more tasks."""
        self._open = False

    def halt(self) -> None:
        """Start no more tasks, and ask those under way to finish."""
        self.drain()
        self.channel.halt()


def _call(function: Callable[[Task], Outcome], task: Task, flags: bool) -> Outcome:
    """A worker words its messages as its caller would."""
    with naming_flags(flags):
        return function(task)
