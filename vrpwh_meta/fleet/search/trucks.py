"""Plans one truck with the searches for a single route, from whatever is known of its stops."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from vrpwh_meta.errors import InputError, PluginError
from vrpwh_meta.fleet.duty import Day, Duty
from vrpwh_meta.fleet.search.effort import FEW_STOPS, Limit
from vrpwh_meta.fleet.search.estimates import Estimates
from vrpwh_meta.fleet.search.inheriting import carried_over, without_idle_helpers
from vrpwh_meta.problem.checker import check
from vrpwh_meta.problem.plan import Call, Plan
from vrpwh_meta.problem.problem import Problem, terms_of
from vrpwh_meta.search.assignment import Assignment, all_by_driver
from vrpwh_meta.search.cooling import CoolingParameters
from vrpwh_meta.search.rank import Rank
from vrpwh_meta.search.rulebook import Rulebook, rulebook_for
from vrpwh_meta.search.run import Restart
from vrpwh_meta.solving.departure import slack
from vrpwh_meta.solving.job import Job
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.solving.settings import Settings

PATCH_TEMPERATURE = 0.02
GUESSES = 30


class MisfitError(InputError):
    """A plan or a fleet from elsewhere is not legal in this pool, under these terms."""


@dataclass(frozen=True, eq=False)
class Truck:
    """A duty that has been planned. The assignment numbers the stops as the duty lists them.

    Attributes:
        lone: For a crew in a fleet, the best plan found for its stops with no helper, if there is one.
    """

    duty: Duty
    day: Day
    plan: Plan = field(repr=False)
    assignment: Assignment = field(repr=False)
    lone: "Truck | None" = field(default=None, repr=False)

    @cached_property
    def stops(self) -> frozenset[str]:
        """Those that it serves."""
        return frozenset(self.duty.stops)


@dataclass
class Planner:
    """Gives None for a duty that cannot be done, such as a lone driver's with a stop that has no parking.

    Attributes:
        settings: The user's method and its parameters.
        iterations: How many its searches have run, and `crews` how many of those searches were for a crew.
    """

    estimates: Estimates
    settings: Settings
    registry: Registry
    rng: np.random.Generator
    debug: bool = False
    halted: Callable[[], bool] = bool
    iterations: int = 0
    crews: int = 0

    def search(self, duty: Duty, limit: Limit, source: Truck | None = None) -> Truck | None:
        """The best plan found by the user's method, which may start from another truck's plan."""
        return self._run(duty, self.settings, limit, source)

    def patch(self, duty: Duty, limit: Limit, source: Truck) -> Truck | None:
        """Mend another truck's plan. A method that cools starts cold, to leave the rest of the day as it is."""
        settings = self.settings
        parameters = self.registry.parameters(settings.method, settings.parameters, self.estimates.problem.blank.rule)
        if isinstance(parameters, CoolingParameters):
            cold = {"start_temperature": max(PATCH_TEMPERATURE, parameters.end_temperature)}
            settings = settings.model_copy(update={"parameters": cold | settings.parameters})
        return self._run(duty, settings, limit, source)

    def as_listed(self, duty: Duty) -> Truck | None:
        """The duty's own order, with no search."""
        if not self.registry.constraints and (day := self.estimates.true_day(duty)) is not None:
            return self._driven(duty, day)
        values = {"operators": self.settings.parameters.get("operators", {})}
        return self._run(duty, Settings(method="baseline", parameters=values), Limit(None, None), None)

    def adopt(self, duty: Duty, plan: Plan) -> Truck:
        """A plan from elsewhere, under this fleet's terms."""
        try:
            problem = self.estimates.problem.of_truck(duty)
            with (constraints := Job(problem, self.settings, self.registry).constraints()).blamed():
                rulebook = rulebook_for(problem, constraints)
                verdict = check(problem.instance, plan := rulebook.translated(plan))
                if (timeline := verdict.timeline) is None:
                    raise InputError(verdict.faults[0])
                rank = rulebook.rank(assignment := rulebook.assignment_of(plan))
        except PluginError:
            raise
        except InputError as error:
            raise MisfitError(*error.args) from None
        plan = replace(plan, makespan=timeline.makespan, lateness=timeline.lateness)
        return self._truck(duty, problem, plan, assignment, rank)

    def _driven(self, duty: Duty, day: Day) -> Truck:
        """A lone driver's plan that calls at each stop in turn. It takes a hundredth of the time of a search's."""
        problem = self.estimates.problem
        vehicle = problem.pool.vehicles[duty.vehicle]
        terms: dict[str, Any] = {**terms_of(problem.blank), "helpers": 0, "shift": problem.own_shift(duty.vehicle)}
        depart = problem.pool.depart_of(vehicle)
        plan = Plan(
            **terms,
            depart=None if depart is None else depart + day.leaves - vehicle.leaves,
            makespan=day.length,
            lateness=day.lateness,
            driver=duty.stops,
            truck=(Call(None), *(Call(stop, True) for stop in duty.stops), Call(None)),
            outings=(),
        )
        return Truck(duty, day, plan, _as_listed(len(duty.stops)))

    def _run(self, duty: Duty, how: Settings, limit: Limit, source: Truck | None) -> Truck | None:
        limits = {"time_limit": limit.seconds, "iterations": limit.iterations, "seed": int(self.rng.integers(2**62))}
        try:
            rulebook = rulebook_for(problem := self.estimates.problem.of_truck(duty))
            job = Job(problem, how.model_copy(update=limits), self.registry, debug=self.debug)
            job = replace(job, reports_alone=not duty.helpers)

            def search_from(start: Assignment | None) -> Restart:
                found = replace(job, start=start).run(0, limit.seconds, lambda _: False, lambda _: self.halted())
                self.iterations += found.iterations
                self.crews += bool(duty.helpers)
                return found

            found = search_from(None if source is None else _inherited(rulebook, duty, source))
            if duty.helpers and len(duty.stops) <= FEW_STOPS:
                guess = min(self._guesses(rulebook), key=rulebook.rank, default=found.assignment)
                if rulebook.rank(guess) < rulebook.rank(found.assignment):
                    found = min(found, search_from(guess), key=lambda restart: restart.rank)
            plan = found.plan or rulebook.build(found.assignment)
        except PluginError:
            raise
        except InputError:
            return None
        if self.estimates.problem.walks(duty.helpers):
            return self._truck(duty, problem, plan, found.assignment, found.rank)
        # Where nobody walks, the driver's own order is the best one to divide from again.
        return self._truck(replace(duty, stops=plan.driver), problem, plan, _as_listed(len(duty.stops)), found.rank)

    def _guesses(self, rulebook: Rulebook) -> Iterator[Assignment]:
        """Random plans. With few stops they find what the operators pass over, such as a far stop for the helper."""
        stops = rulebook.count
        for _ in range(min(GUESSES, 3**stops)):
            who = self.rng.integers(rulebook.problem.helpers + 1, size=stops) * rulebook.problem.instance.eligible
            if rulebook.fault_in(guess := Assignment(np.arange(stops), who, self.rng.permutation(stops))) is None:
                yield guess

    def _truck(self, duty: Duty, problem: Problem, plan: Plan, assignment: Assignment, rank: Rank) -> Truck:
        """The truck of a legal plan. A helper who serves no stop is taken off."""
        if (fewer := without_idle_helpers(plan)).helpers < duty.helpers:
            return self.adopt(replace(duty, helpers=fewer.helpers), fewer)
        assert plan.makespan is not None
        fleet = self.estimates.problem
        depart = problem.instance.depart
        waits = problem.instance.windows is not None or problem.break_ > 0
        delay = slack(problem, plan) if fleet.leaves_latest and waits else 0
        plan = replace(plan, depart=None if depart is None else depart + delay, makespan=plan.makespan - delay)
        day = fleet.day(duty, plan.makespan or 0.0, plan.lateness or 0.0, delay)
        return Truck(duty, day._replace(excess=rank.excess, penalty=rank.penalty), plan, assignment)


def _as_listed(stops: int) -> Assignment:
    return Assignment(*all_by_driver(stops), np.arange(stops))


def _inherited(rulebook: Rulebook, duty: Duty, source: Truck) -> Assignment | None:
    """Another truck's plan as a start for this duty, if it can be made one."""
    route = rulebook.problem.instance
    if source.duty == duty:
        return source.assignment
    if rulebook.problem.needs_a_helper or not route.starts_at_depot:  # The driver could not take just any stop.
        return None
    assignment = rulebook.assignment_of(carried_over(source.plan, route, duty.helpers))
    return None if rulebook.fault_in(assignment) else assignment
