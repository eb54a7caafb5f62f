"""Plans one truck with the searches for a single route, from whatever is known of its stops."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from vrpwh_meta.errors import InputError, PluginError
from vrpwh_meta.fleet.pool import Duty
from vrpwh_meta.fleet.problem import Day, FleetProblem
from vrpwh_meta.fleet.search.effort import FEW_STOPS, Limit
from vrpwh_meta.fleet.search.inheriting import carried_over
from vrpwh_meta.problem.checker import check
from vrpwh_meta.problem.plan import Plan
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.search.assignment import Assignment, all_by_driver
from vrpwh_meta.search.rank import Rank
from vrpwh_meta.search.rulebook import Rulebook, rulebook_for
from vrpwh_meta.search.run import Restart
from vrpwh_meta.solving.departure import slack
from vrpwh_meta.solving.job import Job
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.solving.settings import Settings

INHERITED = 0.9  # The share of a truck's stops that an earlier one must have served, to hand its plan on.
PATCH_TEMPERATURE = 0.02
GUESSES = 30


@dataclass(frozen=True, eq=False)
class Truck:
    """A duty that has been planned. The assignment numbers the stops as the duty lists them."""

    duty: Duty
    day: Day
    plan: Plan = field(repr=False)
    assignment: Assignment = field(repr=False)

    @cached_property
    def stops(self) -> frozenset[str]:
        """Those that it serves."""
        return frozenset(self.duty.stops)


@dataclass(frozen=True)
class Planner:
    """Gives None for a duty that cannot be done, such as a lone driver's with a stop that has no parking.

    `settings` has the user's method and its parameters.
    """

    problem: FleetProblem
    settings: Settings
    registry: Registry
    rng: np.random.Generator
    halted: Callable[[], bool] = bool

    def search(self, duty: Duty, limit: Limit, earlier: Sequence[Truck] = ()) -> Truck | None:
        """The best plan found by the user's method, which starts from an earlier truck's if one is much like it."""
        return self._run(duty, self.settings, limit, earlier)

    def patch(self, duty: Duty, limit: Limit, earlier: Sequence[Truck] = ()) -> Truck | None:
        """The same after a small change, by a search that is cold enough to leave the rest of the day as it is."""
        return self._run(duty, self._by("alns", start_temperature=PATCH_TEMPERATURE), limit, earlier)

    def as_listed(self, duty: Duty) -> Truck | None:
        """The duty's own order, with no search."""
        return self._run(duty, self._by("baseline"), Limit(None, None), ())

    def adopt(self, duty: Duty, plan: Plan) -> Truck:
        """A plan from elsewhere, under this fleet's terms."""
        problem = self.problem.of_truck(duty)
        with (constraints := Job(problem, self.settings, self.registry).constraints()).blamed():
            rulebook = rulebook_for(problem, constraints)
            verdict = check(problem.instance, plan := rulebook.translated(plan))
            if (timeline := verdict.timeline) is None:
                raise InputError(verdict.faults[0])
            rank = rulebook.rank(assignment := rulebook.assignment_of(plan))
        plan = replace(plan, makespan=timeline.makespan, lateness=timeline.lateness)
        return self._truck(duty, problem, plan, assignment, rank)

    def _by(self, method: str, **parameters: Any) -> Settings:
        """Another method, with the user's values for operators and constraints."""
        return Settings(
            method=method, parameters={"operators": self.settings.parameters.get("operators", {})} | parameters
        )

    def _run(self, duty: Duty, how: Settings, limit: Limit, earlier: Sequence[Truck]) -> Truck | None:
        limits = {"time_limit": limit.seconds, "iterations": limit.iterations, "seed": int(self.rng.integers(2**62))}
        try:
            rulebook = rulebook_for(problem := self.problem.of_truck(duty))
            job = Job(problem, how.model_copy(update=limits), self.registry, reports_alone=not duty.helpers)

            def search_from(start: Assignment | None) -> Restart:
                return replace(job, start=start).run(0, limit.seconds, lambda _: False, lambda _: self.halted())

            found = search_from(_inherited(rulebook, duty, earlier))
            if duty.helpers and len(duty.stops) <= FEW_STOPS:
                guess = min(self._guesses(rulebook), key=rulebook.rank, default=found.assignment)
                if rulebook.rank(guess) < rulebook.rank(found.assignment):
                    found = min(found, search_from(guess), key=lambda restart: restart.rank)
            plan = rulebook.build(found.assignment)
        except PluginError:
            raise
        except InputError:
            return None
        if duty.helpers:
            return self._truck(duty, problem, plan, found.assignment, found.rank)
        # A lone driver's own order is the best one to divide from again.
        return self._truck(duty._replace(stops=plan.driver), problem, plan, _as_listed(len(duty.stops)), found.rank)

    def _guesses(self, rulebook: Rulebook) -> Iterator[Assignment]:
        """Random plans. With few stops they find what the operators pass over, such as a far stop for the helper."""
        stops, helpers = rulebook.count, rulebook.problem.helpers
        for _ in range(min(GUESSES, 3**stops)):
            who = self.rng.integers(helpers + 1, size=stops) * rulebook.problem.instance.eligible
            if rulebook.fault_in(guess := Assignment(np.arange(stops), who, self.rng.permutation(stops))) is None:
                yield guess

    def _truck(self, duty: Duty, problem: Problem, plan: Plan, assignment: Assignment, rank: Rank) -> Truck:
        assert plan.makespan is not None
        depart, waits = problem.instance.depart, problem.instance.windows is not None or problem.break_ > 0
        delay = slack(problem, plan) if self.problem.leaves_latest and waits else 0
        plan = replace(plan, depart=None if depart is None else depart + delay, makespan=plan.makespan - delay)
        day = self.problem.day(duty, plan.makespan or 0.0, plan.lateness or 0.0, delay)
        return Truck(duty, day._replace(excess=rank.excess, penalty=rank.penalty), plan, assignment)


def _as_listed(stops: int) -> Assignment:
    return Assignment(*all_by_driver(stops), np.arange(stops))


def _inherited(rulebook: Rulebook, duty: Duty, earlier: Sequence[Truck]) -> Assignment | None:
    """The plan of the truck that has most of the duty's stops, if that is enough of them."""
    stops, route = set(duty.stops), rulebook.problem.instance
    alike = [truck for truck in earlier if truck.duty.helpers == duty.helpers]
    source = max(alike, key=lambda truck: len(truck.stops & stops), default=None)
    if source is None or len(source.stops & stops) < INHERITED * len(stops):
        return None
    if source.duty == duty:
        return source.assignment
    if rulebook.problem.needs_a_helper or not route.starts_at_depot:  # The driver could not take just any stop.
        return None
    assignment = rulebook.assignment_of(carried_over(source.plan, route))
    return None if rulebook.fault_in(assignment) else assignment
