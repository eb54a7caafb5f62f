"""Runs a fleet's tasks, here or on workers, and keeps what they find."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from vrpwh_meta.errors import warn
from vrpwh_meta.fleet.search.effort import SMALLEST, Effort
from vrpwh_meta.fleet.search.estimates import Estimates
from vrpwh_meta.fleet.search.region import Outcome, Region
from vrpwh_meta.fleet.search.standings import Standings, Trucks
from vrpwh_meta.fleet.search.strategy import Strategy, Task
from vrpwh_meta.fleet.search.trucks import Truck
from vrpwh_meta.fleet.settings import FleetSettings
from vrpwh_meta.solving.backend import ClusterLost, Lost
from vrpwh_meta.solving.channels import Channel
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.solving.restarts import GRACE, REPORT_EVERY
from vrpwh_meta.solving.workers import Workers
from vrpwh_meta.support import clock
from vrpwh_meta.support.text import counted

STOPS_PER_LANE = 800  # Off the clock, two tasks are under way at once, and one more for each so many stops.
ATTEMPTS = 3  # Of a task whose worker dies.


class _Order(NamedTuple):
    """A task as it travels."""

    number: int
    work: Callable[[Region], Outcome]
    region: Region


@dataclass
class _Ticket:
    """A task under way."""

    task: Task
    origin: Trucks
    order: _Order
    attempts: int = 1
    outcome: Outcome | None = None


class FleetSearch:
    """Off the clock a fixed number of tasks is under way and outcomes count in turn, so that any workers agree.

    `watch` is called with the share of the budget that is spent, and ends the search by returning True.
    """

    def __init__(
        self,
        standings: Standings,
        estimates: Estimates,
        servable: Sequence[str],
        settings: FleetSettings,
        registry: Registry,
        began: float,
        watch: Callable[[float], bool],
    ) -> None:
        self._standings, self._estimates, self._settings, self._registry = standings, estimates, settings, registry
        self._began, self._watch, self._stops = began, watch, max(len(servable), SMALLEST)
        self._rng = np.random.default_rng([settings.seed, 1])
        strategy = Strategy(standings, estimates, servable, self._rng, self._spent, self._busy)
        self._tasks: Iterator[Task | None] = (strategy.keeping_routes if settings.keep_routes else strategy.dividing)()
        self._tickets: dict[int, _Ticket] = {}
        self._effort, self._lanes = Effort(settings.iterations or 0, timed=False), 2 + len(servable) // STOPS_PER_LANE
        self._handed_out, self._waits, self._over, self._watched_at = 0.0, False, False, -math.inf
        self._numbers = count()
        self.tasks = self.crews = 0  # How many have ended, and how many were planned in them.

    def run(self, workers: Workers | None) -> None:
        """Until the budget is spent."""
        if not self._settings.iterations:
            # More workers than the pool has regions make more tasks, and not longer ones.
            jobs = 1 if workers is None else workers.jobs
            self._effort = Effort.within((self._settings.time_limit or 0.0) * min(jobs, self._lanes), self._stops)
            self._lanes = jobs
        waiting = deque(self._new_orders())
        if workers is not None:
            self._run_on(workers, waiting)
        while workers is None and waiting and not self._is_over():
            order = waiting.popleft()
            waiting += self._take(order.number, order.work(replace(order.region, halted=self._is_over)))
        for ticket in self._tickets.values():
            self._keep(ticket)

    def _run_on(self, workers: Workers, waiting: deque[_Order]) -> None:
        halted_at, deaths = None, 0
        try:
            for news in workers.work_off(partial(_work, workers.channel), waiting):
                if isinstance(news, Lost):
                    deaths, ticket = deaths + 1, self._tickets[news.task.number]
                    ticket.attempts += 1
                    if ticket.attempts <= ATTEMPTS:
                        waiting.appendleft(ticket.order)
                    else:  # It may be the task that kills them.
                        self._over = True
                elif news is not None:
                    waiting += self._take(*news)
                if halted_at is None and self._is_over():
                    halted_at = time.perf_counter()
                    workers.halt()
                if halted_at is not None and time.perf_counter() - halted_at > GRACE:
                    break
        except ClusterLost as error:
            warn(f"{error}. The best fleet so far is kept")
        if any(ticket.attempts > ATTEMPTS for ticket in self._tickets.values()):
            warn(f"workers died {ATTEMPTS} times on one task, so the search ended. The best fleet so far is kept")
        elif deaths:
            warn(f"a worker died, and {counted(deaths, 'task')} had to be done again")

    def _spent(self) -> float:
        handed_out = 0.0 if self._effort.timed else self._handed_out / self._stops / self._effort.passes
        return max(handed_out, self._time_spent())

    def _time_spent(self) -> float:
        return (clock.now() - self._began) / (self._settings.time_limit or math.inf)

    def _busy(self) -> set[Truck]:
        return {truck for ticket in self._tickets.values() for truck in ticket.task.trucks}

    def _is_over(self) -> bool:
        if not self._over and clock.now() - self._watched_at > REPORT_EVERY / 2:
            self._watched_at, self._over = clock.now(), self._watch(min(1.0, self._spent()))
        return self._over or self._time_spent() >= 1

    def _new_orders(self) -> Iterator[_Order]:
        while len(self._tickets) < self._lanes and not (self._waits and self._tickets) and not self._is_over():
            try:
                task = next(self._tasks)
            except StopIteration:
                return
            self._waits = task is None
            if task is not None:
                order = _Order(next(self._numbers), task.work, self._region_for(task))
                self._handed_out += task.passes * max(len(order.region.problem.pool), SMALLEST / 2)
                self._tickets[order.number] = _Ticket(task, task.standing.trucks, order)
                yield order

    def _region_for(self, task: Task) -> Region:
        stops = [*(stop for truck in task.trucks for stop in truck.duty.stops), *task.unserved]
        others = [truck.duty for truck in task.standing.trucks if truck not in task.trucks]
        own = frozenset(stops)
        known = [*task.trucks, *(truck for truck in self._standings.known.values() if truck.stops <= own)]
        return Region(
            estimates=self._estimates.part(task.standing.problem.part(stops, others)),
            trucks=task.trucks,
            settings=self._settings.for_a_truck,
            registry=self._registry,
            effort=self._effort,
            rng=self._rng.spawn(1)[0],
            known={truck.duty.key: truck for truck in known},
        )

    def _take(self, number: int, outcome: Outcome) -> Iterator[_Order]:
        """Keep the outcomes whose turn it is, and give the orders that follow each."""
        self._tickets[number].outcome = outcome
        while self._tickets:
            turn = min(self._tickets, key=lambda own: (self._effort.timed and not self._tickets[own].outcome, own))
            if self._tickets[turn].outcome is None:
                return
            self._keep(self._tickets.pop(turn))
            yield from self._new_orders()

    def _keep(self, ticket: _Ticket) -> None:
        if (outcome := ticket.outcome) is None:
            return
        self.tasks, self.crews = self.tasks + 1, self.crews + sum(bool(own.duty.helpers) for own in outcome.planned)
        for truck in outcome.planned:
            self._estimates.learn(truck.duty, truck.day)
        if outcome.trucks is not None:
            self._standings.offer_part(frozenset(ticket.order.region.problem.pool.ids), outcome.trucks, ticket.origin)
        self._standings.note(outcome.planned)


def _work(channel: Channel, order: _Order) -> tuple[int, Outcome]:
    due, halted = 0.0, False

    def asks() -> bool:
        nonlocal due, halted
        if not halted and time.perf_counter() >= due:
            due, halted = time.perf_counter() + REPORT_EVERY, channel.halted()
        return halted

    return order.number, order.work(replace(order.region, halted=asks))
