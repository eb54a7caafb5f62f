"""The fleets that a search starts from: the input's routes, the user's own start, and a first division."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from vrpwh_meta.errors import InputError, located
from vrpwh_meta.fleet.checker import division_faults, duty_of
from vrpwh_meta.fleet.duty import Duty
from vrpwh_meta.fleet.plan import Fleet, TruckPlan, by_helpers
from vrpwh_meta.fleet.search.effort import FEWEST_ITERATIONS, Limit
from vrpwh_meta.fleet.search.first import first_division
from vrpwh_meta.fleet.search.incumbents import Incumbents
from vrpwh_meta.fleet.search.trucks import MisfitError, Planner, Truck
from vrpwh_meta.support import clock

WARM_UP_STOPS = 20
WARM_UP_ITERATIONS = 20
SHORT = Limit(None, FEWEST_ITERATIONS)


def given_trucks(planner: Planner) -> list[Truck]:
    """The input's own routes as they are listed, with no helper."""
    routes = planner.estimates.problem.pool.routes.values() if planner.estimates.access.has_alone else ()
    return [truck for duty in routes if (truck := planner.as_listed(duty))]


def first_fleets(planner: Planner, given: Sequence[Truck]) -> Incumbents:
    """The best of what takes no search."""
    problem = planner.estimates.problem
    best = Incumbents(problem)
    if problem.keep_routes:
        best.offer(_kept_routes(planner))
        return best
    best.offer([truck for truck in given if not problem.overloads(truck.duty)])
    best.offer(
        list(filter(None, (_first_plan(planner, duty) for duty in first_division(planner.estimates, planner.rng))))
    )
    return best


def take_up(best: Incumbents, planner: Planner, start: Fleet) -> None:
    """Offer a fleet's best with no helper, if that is legal, and then the fleet. Raises MisfitError if that is not."""
    with suppress(MisfitError):
        best.offer(_adopted(planner, start.alone_trucks))
    trucks = _adopted(planner, start.trucks)
    for truck in trucks:
        planner.estimates.learn(truck.duty, truck.day)
    best.offer([_with_a_lone_driver(planner, truck) for truck in trucks])


def warm_up(planner: Planner) -> None:
    """Compile here, which is off the clock, or each worker would do it on the clock."""
    stops = tuple(planner.estimates.access.servable[:WARM_UP_STOPS])
    apart = replace(planner, rng=np.random.default_rng(0))  # So that the workers change nothing else.
    with clock.uncounted():
        for helpers in {0, planner.estimates.problem.seats}:
            apart.search(Duty(stops, helpers), Limit(None, WARM_UP_ITERATIONS))


def _with_a_lone_driver(planner: Planner, truck: Truck) -> Truck:
    """A crew's truck beside a lone driver who keeps the crew's order, and adds each other stop where it is nearest."""
    if not truck.duty.helpers:
        return truck
    walked = by_helpers(truck.plan)
    driven = Duty(tuple(stop for stop in truck.duty.stops if stop not in walked), 0, truck.duty.vehicle)
    return replace(truck, lone=planner.as_listed(planner.estimates.inserted(driven, walked)))


def _first_plan(planner: Planner, duty: Duty) -> Truck | None:
    """A duty as it is listed. If it cannot be done, the stops that need a helper are left out until it can."""
    estimates = planner.estimates
    while duty.stops:
        if truck := planner.as_listed(duty) or planner.search(duty, SHORT):
            return truck
        awkward = [stop for stop in duty.stops if estimates.access.needs_a_helper[estimates.problem.pool.index[stop]]]
        left_out = (awkward or duty.stops)[len(awkward or duty.stops) * 3 // 4 :]
        duty = replace(duty, stops=tuple(stop for stop in duty.stops if stop not in left_out))
    return None


def _kept_routes(planner: Planner) -> list[Truck]:
    problem = planner.estimates.problem
    trucks = []
    for name, duty in problem.pool.routes.items():
        with located(f"{problem.pool.name}: route {name!r} cannot be kept"):
            for measure, amount, most in problem.overloads(duty):
                raise InputError(f"its {measure} is {amount:.10g}, but the capacity is {most:.10g}")
            needs_a_helper = planner.estimates.access.needs_a_helper[problem.pool.places(duty.stops)].any()
            duty = replace(duty, helpers=min(problem.seats, int(needs_a_helper)))
            problem.of_truck(duty, name).require_servable()
            if (truck := planner.as_listed(duty)) is None:
                raise InputError("no plan was found that serves all its stops")
        trucks.append(truck)
    if not problem.allows([truck.duty for truck in trucks]):
        raise InputError(f"{problem.pool.name}: its {len(trucks)} routes need more than --trucks or --helpers allow")
    return trucks


def _adopted(planner: Planner, plans: Sequence[TruckPlan]) -> list[Truck]:
    """Trucks from elsewhere, under this run's terms. Stops that they do not know of are unserved."""
    problem = planner.estimates.problem
    pool = problem.pool
    served = {stop for truck in plans for stop in truck.stops}
    fleet = Fleet(trucks=tuple(plans), unserved=tuple(stop for stop in pool.ids if stop not in served))
    seated = replace(problem, terms=problem.terms.model_copy(update={"seats": problem.seats}))
    with located("the fleet does not fit this pool and these terms"):
        for fault in division_faults(seated, fleet):
            raise MisfitError(fault)
        trucks = []
        for truck in plans:
            with located(truck.name):
                trucks.append(planner.adopt(duty_of(pool, truck), truck.plan))
        routes = {frozenset(own.stops) for own in pool.routes.values()}
        if problem.keep_routes and {own.stops for own in trucks} != routes:
            raise MisfitError("its trucks are not the input's routes, which --keep-routes asks for")
    return trucks
