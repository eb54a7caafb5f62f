"""Runs a fleet's tasks, here or on workers."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from typing import Any, NamedTuple

from vrpwh_meta.errors import warn
from vrpwh_meta.fleet.search.budget import Budget
from vrpwh_meta.fleet.search.incumbents import Incumbent, Trucks
from vrpwh_meta.fleet.search.tasks import Finding
from vrpwh_meta.fleet.search.workspace import Workspace
from vrpwh_meta.solving.backend import ClusterLost, Lost
from vrpwh_meta.solving.channels import Channel
from vrpwh_meta.solving.restarts import GRACE, REPORT_EVERY
from vrpwh_meta.solving.workers import Workers
from vrpwh_meta.support.text import counted

ATTEMPTS = 3  # Of a task whose worker dies.


@dataclass(eq=False)
class FleetTask:
    """Work on a region of a fleet, which had the trucks `origin` when the task began. A polish has no `operator`."""

    work: Callable[[Workspace], Finding]
    workspace: Workspace
    fleet: Incumbent
    origin: Trucks
    operator: str | None = None
    finding: Finding | None = field(default=None, init=False)
    deaths: int = field(default=0, init=False)


class _Order(NamedTuple):
    """What travels to a worker."""

    number: int
    work: Callable[[Workspace], Finding]
    workspace: Workspace


class Lanes:
    """Off the clock the findings come back in the order in which their tasks began, so that any workers agree."""

    def __init__(self, budget: Budget, workers: Workers | None) -> None:
        self._budget = budget
        self._workers = workers
        self._numbers = count()
        self._under_way: dict[int, FleetTask] = {}
        self._waiting: deque[_Order] = deque()
        self._news: Iterator[Any] = iter(())
        self._halted_at: float | None = None
        self._deaths = 0
        self.closed = False  # Whether no more findings will come.

    @property
    def busy(self) -> set[frozenset[str]]:
        """The stops of each truck that a task is working on. A truck that comes back from a worker is a copy."""
        return {truck.stops for task in self._under_way.values() for truck in task.workspace.trucks}

    def start(self, task: FleetTask) -> None:
        """Put a task in a free lane."""
        number = next(self._numbers)
        self._under_way[number] = task
        self._waiting.append(_Order(number, task.work, task.workspace))

    def until_one_is_free(self) -> Iterator[tuple[FleetTask, Finding]]:
        """The tasks that end until then."""
        return self._ending(self._budget.lanes - 1)

    def until_all_are_free(self) -> Iterator[tuple[FleetTask, Finding]]:
        """The tasks that end until then. After a halt, those that are slow to end are given up."""
        yield from self._ending(0)
        yield from ((task, task.finding) for task in self._under_way.values() if task.finding is not None)
        if any(task.deaths >= ATTEMPTS for task in self._under_way.values()):
            warn(f"workers died {ATTEMPTS} times on one task, so the search ended. The best fleet so far is kept")
        elif self._deaths:
            warn(f"a worker died, and {counted(self._deaths, 'task')} had to be done again")

    def _ending(self, left: int) -> Iterator[tuple[FleetTask, Finding]]:
        while len(self._under_way) > left and not self.closed:
            ended = (
                number for number, task in self._under_way.items() if task.finding or not self._budget.effort.timed
            )
            number = next(ended, None)
            if number is not None and (finding := self._under_way[number].finding) is not None:
                yield self._under_way.pop(number), finding
            elif self._workers is None:
                self._work_here()
            else:
                self._hear_from(self._workers)

    def _work_here(self) -> None:
        self.closed = self._budget.is_halted()
        if not self.closed:
            number, work, workspace = self._waiting.popleft()
            workspace.planner.halted = self._budget.is_halted
            self._under_way[number].finding = work(workspace)

    def _hear_from(self, workers: Workers) -> None:
        try:
            news = next(self._news)
        except StopIteration:
            self._news = workers.work_off(partial(_work, workers.channel), self._waiting)
            self.closed = self._halted_at is not None
            return
        except ClusterLost as error:
            warn(f"{error}. The best fleet so far is kept")
            self.closed = True
            return
        if isinstance(news, Lost):
            self._retry(news.task)
        elif news is not None:
            number, finding = news
            self._under_way[number].finding = finding
        if self._halted_at is None and self._budget.is_halted():
            self._halted_at = time.perf_counter()
            workers.halt()
        self.closed |= self._halted_at is not None and time.perf_counter() - self._halted_at > GRACE

    def _retry(self, order: _Order) -> None:
        self._deaths += 1
        task = self._under_way[order.number]
        task.deaths += 1
        self.closed = task.deaths >= ATTEMPTS  # It may be the task that kills them.
        self._waiting.appendleft(order)


def _work(channel: Channel, order: _Order) -> tuple[int, Finding]:
    due = 0.0
    halted = False

    def is_halted() -> bool:
        nonlocal due, halted
        if not halted and time.perf_counter() >= due:
            due = time.perf_counter() + REPORT_EVERY
            halted = channel.halted()
        return halted

    order.workspace.planner.halted = is_halted
    return order.number, order.work(order.workspace)
