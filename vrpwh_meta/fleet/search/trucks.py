"""Plans one truck with the searches for a single route, from whatever is known of its stops."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from vrpwh_meta.errors import InputError, PluginError
from vrpwh_meta.fleet.duty import Day, Duty
from vrpwh_meta.fleet.load_faults import load_faults
from vrpwh_meta.fleet.search.effort import FEW_STOPS, Limit
from vrpwh_meta.fleet.search.estimates import Estimates
from vrpwh_meta.fleet.search.inheriting import without_idle_helpers
from vrpwh_meta.fleet.search.seeds import along_the_listed_order, guesses, inherited
from vrpwh_meta.fleet.search.truck_problem import TruckProblem
from vrpwh_meta.problem.plan import Call, Plan
from vrpwh_meta.problem.problem import terms_of
from vrpwh_meta.search.assignment import Assignment, all_by_driver
from vrpwh_meta.search.constraint import Constraint, Constraints
from vrpwh_meta.search.cooling import CoolingParameters
from vrpwh_meta.search.rulebook import Rulebook, rulebook_for
from vrpwh_meta.search.run import Restart
from vrpwh_meta.solving.departure import slack
from vrpwh_meta.solving.job import Job
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.solving.settings import Settings
from vrpwh_meta.support.arrays import Floats

PATCH_TEMPERATURE = 0.02
NO_SEARCH = Limit(None, None)


class MisfitError(InputError):
    """A plan or a fleet from elsewhere is not legal in this pool, under these terms."""


@dataclass(frozen=True, eq=False)
class Truck:
    """A duty that has been planned.

    Attributes:
        assignment: It numbers the stops as the duty lists them. A truck that reloads has none.
        lone: For a crew in a fleet, the best plan found for its stops with no helper, if there is one.
    """

    duty: Duty
    day: Day
    plan: Plan = field(repr=False)
    assignment: Assignment | None = field(repr=False)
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
        if truck := self._driven(duty):
            return truck
        values = {"operators": self.settings.parameters.get("operators", {})}
        return self._run(duty, Settings(method="baseline", parameters=values), NO_SEARCH, None)

    def adopt(self, duty: Duty, plan: Plan) -> Truck:
        """A plan from elsewhere, under this fleet's terms."""
        fleet = self.estimates.problem
        if plan.reloads and fleet.loads.trips[duty.vehicle] <= len(plan.reloads):
            raise MisfitError("it reloads more often than the terms allow")
        try:
            own = TruckProblem(fleet, duty, [len(duty.stops)] * len(plan.reloads))
            rulebook = rulebook_for(own.searched)
            plan = own.replayed(own.as_stated(rulebook.translated(own.as_searched(plan))))
            for fault in load_faults(fleet, plan, duty):
                raise InputError(fault)
            return self._truck(own, plan, rulebook.assignment_of(own.as_searched(plan)))
        except PluginError:
            raise
        except InputError as error:
            raise MisfitError(*error.args) from None

    def _driven(self, duty: Duty) -> Truck | None:
        """A lone driver's plan that calls at each stop in turn, if that needs no search. It is 100 times quicker."""
        reloads = self.estimates.reloads(duty)
        if self.registry.constraints or (day := self.estimates.true_day(duty, reloads)) is None:
            return None
        problem = self.estimates.problem
        vehicle = problem.pool.vehicles[duty.vehicle]
        terms: dict[str, Any] = terms_of(problem.blank) | problem.crew_of(duty.vehicle)
        terms |= {"helpers": 0, "shift": problem.own_shift(duty.vehicle)}
        depart = problem.pool.depart_of(vehicle)
        calls = [Call(stop, True) for stop in duty.stops]
        for position in reversed(reloads):
            calls.insert(position, Call(None, reload=True))
        plan = Plan(
            **terms,
            reload=problem.terms.reload if reloads else None,
            depart=None if depart is None else depart + day.leaves - vehicle.leaves,
            makespan=day.length,
            lateness=day.lateness,
            driver=duty.stops,
            truck=(Call(None), *calls, Call(None)),
            outings=(),
        )
        return Truck(duty, day, plan, None if reloads else _as_listed(len(duty.stops)))

    def _run(self, duty: Duty, how: Settings, limit: Limit, source: Truck | None) -> Truck | None:
        fleet = self.estimates.problem
        reloads = self.estimates.reloads(duty)
        if source is not None and source.duty == duty:
            reloads += (len(duty.stops),) * (len(source.plan.reloads) - len(reloads))
        own = TruckProblem(fleet, duty, reloads)
        try:
            found, plan = self._best_plan(own, how, limit, source)
            truck = self._truck(own, own.replayed(plan) if reloads else plan, found.assignment)
        except PluginError:
            raise
        except InputError:
            return None
        if fleet.walks(duty.helpers):
            return truck
        # Where nobody walks, the driver's own order is the best one to divide from again.
        listed = None if reloads else _as_listed(len(duty.stops))
        truck = replace(truck, duty=replace(duty, stops=plan.driver), assignment=listed)
        # That order may need fewer reloads, and its departure can be worked out exactly.
        driven = self._driven(truck.duty) if reloads or fleet.leaves_latest else None
        return min(driven or truck, truck, key=lambda own: fleet.rank([own.day]))

    def _best_plan(self, own: TruckProblem, how: Settings, limit: Limit, source: Truck | None) -> tuple[Restart, Plan]:
        """Raises InputError if it finds none."""
        duty = own.duty
        limits = {"time_limit": limit.seconds, "iterations": limit.iterations, "seed": int(self.rng.integers(2**62))}
        job = _TruckJob(own.searched, how.model_copy(update=limits), self.registry, debug=self.debug)
        job = replace(job, reports_alone=not duty.helpers, own=own.constraints)
        rulebook = rulebook_for(own.searched, Constraints(own.constraints))

        def search_from(start: Assignment | None) -> Restart:
            found = replace(job, start=start).run(0, limit.seconds, lambda _: False, lambda _: self.halted())
            self.iterations += found.iterations
            self.crews += bool(duty.helpers)
            return found

        start = None if source is None else _start_from(source, own, rulebook)
        if own.load_binds and limit != NO_SEARCH and (start is None or rulebook.rank(start).excess):
            start = along_the_listed_order(rulebook)
        found = search_from(start)
        if len(duty.stops) <= FEW_STOPS and (duty.helpers or (own.constraints and limit.iterations)):
            guess = min(guesses(rulebook, self.rng), key=rulebook.rank, default=found.assignment)
            if rulebook.rank(guess) < rulebook.rank(found.assignment):
                found = min(found, search_from(guess), key=lambda restart: restart.rank)
        if own.load_binds and rulebook.rank(found.assignment).excess:
            raise InputError("no plan was found that keeps to the capacity")
        return found, own.as_stated(found.plan or rulebook.build(found.assignment))

    def _truck(self, own: TruckProblem, plan: Plan, assignment: Assignment) -> Truck:
        """The truck of a legal plan, whose assignment is one for the searched problem. An idle helper is taken off."""
        duty = own.duty
        if (fewer := without_idle_helpers(plan)).helpers < duty.helpers:
            return self.adopt(replace(duty, helpers=fewer.helpers), fewer)
        assert plan.makespan is not None
        route = own.stated.instance
        waits = route.windows is not None or own.stated.break_ > 0
        delay = slack(own.stated, plan) if own.fleet.leaves_latest and waits else 0
        depart = None if route.depart is None else route.depart + delay
        plan = replace(plan, depart=depart, makespan=plan.makespan - delay)
        day = own.fleet.day(duty, plan.makespan or 0.0, own.driving(plan), plan.lateness or 0.0, delay)
        if self.registry.constraints:
            with (constraints := Job(own.searched, self.settings, self.registry).constraints()).blamed():
                rank = rulebook_for(own.searched, constraints).rank(assignment)
            day = day._replace(excess=rank.excess, penalty=rank.penalty)
        return Truck(duty, day, plan, None if own.reloads else assignment)


@dataclass(frozen=True)
class _TruckJob(Job):
    """A job with constraints of the fleet's own, beside the user's."""

    own: Sequence[tuple[Constraint, Floats]] = ()

    def constraints(self) -> Constraints:
        return Constraints([*super().constraints(), *self.own])


def _as_listed(stops: int) -> Assignment:
    return Assignment(*all_by_driver(stops), np.arange(stops))


def _start_from(source: Truck, own: TruckProblem, rulebook: Rulebook) -> Assignment | None:
    if source.duty == own.duty and source.assignment is not None and not own.reloads:
        return source.assignment
    return inherited(rulebook, own.as_searched(source.plan))
