"""The fleets that a search starts from: the input's routes, the user's own start, and a first division."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from vrpwh_meta.errors import InputError, located
from vrpwh_meta.fleet.checker import division_faults, duty_of
from vrpwh_meta.fleet.formats.fleet_json import read_fleet
from vrpwh_meta.fleet.plan import Fleet
from vrpwh_meta.fleet.pool import Duty
from vrpwh_meta.fleet.search.effort import Limit
from vrpwh_meta.fleet.search.estimates import Estimates
from vrpwh_meta.fleet.search.first import first_division
from vrpwh_meta.fleet.search.standings import Standings
from vrpwh_meta.fleet.search.trucks import Planner, Truck
from vrpwh_meta.fleet.settings import FleetSettings
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.support.files import StrPath

WARM_UP_STOPS, WARM_UP_ITERATIONS = 20, 30


class Start:
    """Has the first `standings`, the input's routes as `given` trucks, and whether a fleet `has_alone` at all."""

    def __init__(
        self,
        estimates: Estimates,
        servable: Sequence[str],
        settings: FleetSettings,
        registry: Registry,
        start: Fleet | StrPath | None,
    ) -> None:
        self._problem = problem = estimates.problem
        self._planner = Planner(problem, settings.for_a_truck, registry, np.random.default_rng([settings.seed, 0]))
        places = problem.pool.places(servable)
        self.standings, self.has_alone = Standings(problem), not estimates.never[places].any()
        self._warm_up(servable)
        self.given = self._planned(problem.pool.routes.values()) if self.has_alone else []
        if settings.keep_routes:
            self._offer(self._kept_routes(estimates))
        else:
            self._offer([truck for truck in self.given if not problem.overloads(truck.duty)])
            self._offer(self._planned(first_division(estimates, places, 0 if self.has_alone else problem.seats)))
        if start is not None:
            with located("start" if isinstance(start, Fleet) else start):
                self._offer(
                    self._adopted(start if isinstance(start, Fleet) else read_fleet(start), settings.keep_routes)
                )
        for truck in self.standings.plan.trucks:
            estimates.learn(truck.duty, truck.day)

    def _warm_up(self, stops: Sequence[str]) -> None:
        """Compile here, which is off the clock, or each worker would do it on the clock."""
        duty = Duty(0, self._problem.seats, tuple(stops[:WARM_UP_STOPS]))
        for plan in (self._planner.search, self._planner.patch) if stops else ():
            plan(duty, Limit(None, WARM_UP_ITERATIONS))

    def _offer(self, trucks: list[Truck]) -> None:
        self.standings.offer(trucks)
        self.standings.note(trucks)

    def _planned(self, duties: Iterable[Duty]) -> list[Truck]:
        return [truck for duty in duties if (truck := self._planner.as_listed(duty))]

    def _kept_routes(self, estimates: Estimates) -> list[Truck]:
        problem, trucks = self._problem, []
        for name, duty in problem.pool.routes.items():
            with located(f"{problem.pool.name}: route {name!r} cannot be kept"):
                for measure, amount, most in problem.overloads(duty):
                    raise InputError(f"its {measure} is {amount:.10g}, but the capacity is {most:.10g}")
                duty = duty._replace(
                    helpers=min(problem.seats, int(estimates.never[problem.pool.places(duty.stops)].any()))
                )
                problem.of_truck(duty, name).require_servable()
                if (truck := self._planner.as_listed(duty)) is None:
                    raise InputError("no plan was found that serves all its stops")
            trucks.append(truck)
        if not problem.allows([truck.duty for truck in trucks]):
            raise InputError(
                f"{problem.pool.name}: its {len(trucks)} routes need more than --trucks or --helpers allow"
            )
        return trucks

    def _adopted(self, fleet: Fleet, keep_routes: bool) -> list[Truck]:
        """The fleet under this run's terms. Stops that it does not know of are unserved."""
        problem, pool = self._problem, self._problem.pool
        served = {stop for truck in fleet.trucks for stop in truck.stops}
        unserved = tuple(stop for stop in pool.ids if stop not in served)
        seated = replace(problem, terms=problem.terms.model_copy(update={"seats": problem.seats}))
        with located("the fleet does not fit this pool and these terms"):
            for fault in division_faults(seated, replace(fleet, unserved=unserved)):
                raise InputError(fault)
            trucks = []
            for truck in fleet.trucks:
                with located(truck.name):
                    trucks.append(self._planner.adopt(duty_of(pool, truck), truck.plan))
            if keep_routes and {own.stops for own in trucks} != {frozenset(own.stops) for own in pool.routes.values()}:
                raise InputError("its trucks are not the input's routes, which --keep-routes asks for")
        return trucks
