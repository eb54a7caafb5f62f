"""The fleets that a search starts from: the input's routes, the user's own start, and a first division."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from vrpwh_meta.errors import InputError, located
from vrpwh_meta.fleet.duty import Duty
from vrpwh_meta.fleet.plan import Fleet, TruckPlan, by_helpers, duty_of
from vrpwh_meta.fleet.roster import Roster
from vrpwh_meta.fleet.search.effort import FEWEST_ITERATIONS, Effort, Limit
from vrpwh_meta.fleet.search.first import first_division
from vrpwh_meta.fleet.search.incumbents import Incumbents
from vrpwh_meta.fleet.search.placing import with_loose_stops
from vrpwh_meta.fleet.search.repairing import repaired, without_overtime
from vrpwh_meta.fleet.search.truck_problem import compile_constraints
from vrpwh_meta.fleet.search.trucks import MisfitError, Planner, Truck
from vrpwh_meta.support import clock

WARM_UP_STOPS = 20
WARM_UP_ITERATIONS = 20
SHORT = Limit(None, FEWEST_ITERATIONS)


def given_trucks(planner: Planner) -> list[Truck]:
    """The input's own routes as they are listed, with no helper."""
    routes = planner.estimates.problem.pool.routes.values() if planner.estimates.access.has_alone else ()
    return [truck for duty in routes if (truck := planner.as_listed(duty))]


def first_fleets(planner: Planner, roster: Roster, given: Sequence[Truck]) -> Incumbents:
    """The best of what takes no search."""
    problem = planner.estimates.problem
    best = Incumbents(problem)
    if problem.keep_routes:
        best.offer(_kept_routes(planner, roster), from_the_plan=roster.start is None)
        return best
    best.offer([truck for truck in given if problem.takes(truck.duty)], from_the_plan=False)
    if problem.homes:  # A new division would change nearly everything.
        return best
    duties = map(planner.estimates.loadable, first_division(planner.estimates, planner.rng))
    best.offer(list(filter(None, (_first_plan(planner, duty) for duty in duties))), from_the_plan=False)
    return best


def take_up(best: Incumbents, planner: Planner, roster: Roster, effort: Effort) -> None:
    """Repair the start's best fleet with no helper and the start itself, and offer them."""
    start = roster.start
    assert start is not None
    if start.alone_trucks and planner.estimates.access.has_alone:
        best.offer(repaired(planner, roster, start.alone_trucks, effort), from_the_plan=False)
    if start.trucks:
        trucks = [_with_a_lone_driver(planner, truck) for truck in repaired(planner, roster, start.trucks, effort)]
        best.offer(trucks)
        if any(truck.day.overtime for truck in trucks):
            # With a truck more it is only a fallback, since the search may yet do without.
            in_time = [_with_a_lone_driver(planner, truck) for truck in without_overtime(planner, trucks, effort)]
            best.offer(in_time, from_the_plan=len(in_time) <= len(trucks))


def offer_as_it_is(best: Incumbents, planner: Planner, roster: Roster, fleet: Fleet) -> None:
    """Offer a fleet's best with no helper and the fleet itself, each if it is legal with no repair."""
    for plans in fleet.alone_trucks, fleet.trucks:
        with suppress(MisfitError):
            best.offer([_with_a_lone_driver(planner, truck) for truck in _adopted(planner, roster, plans)])


def warm_up(planner: Planner) -> None:
    """Compile here, which is off the clock, or each worker would do it on the clock."""
    problem = planner.estimates.problem
    stops = tuple(planner.estimates.access.servable[:WARM_UP_STOPS])
    apart = replace(planner, rng=np.random.default_rng(0))  # So that the workers change nothing else.
    with clock.uncounted():
        for helpers in {0, problem.seats}:
            apart.search(Duty(stops, helpers), Limit(None, WARM_UP_ITERATIONS))
        compile_constraints(problem)


def _with_a_lone_driver(planner: Planner, truck: Truck) -> Truck:
    """A crew's truck beside a lone driver who keeps the crew's order, and adds each other stop where it is nearest."""
    if not truck.duty.helpers or truck.lone is not None:
        return truck
    walked = by_helpers(truck.plan)
    driven = Duty(tuple(stop for stop in truck.duty.stops if stop not in walked), 0, truck.duty.vehicle)
    duty = planner.estimates.inserted(driven, walked)
    return replace(truck, lone=planner.as_listed(duty) if planner.estimates.problem.takes(duty) else None)


def _first_plan(planner: Planner, duty: Duty) -> Truck | None:
    """A duty as it is listed. If it cannot be done, the stops that need a helper are left out until it can."""
    estimates = planner.estimates
    while duty.stops:
        if estimates.problem.takes(duty) and (truck := planner.as_listed(duty) or planner.search(duty, SHORT)):
            return truck
        awkward = [stop for stop in duty.stops if estimates.access.needs_a_helper[estimates.problem.pool.index[stop]]]
        left_out = (awkward or duty.stops)[len(awkward or duty.stops) * 3 // 4 :]
        duty = estimates.loadable(replace(duty, stops=tuple(stop for stop in duty.stops if stop not in left_out)))
    return None


def _kept_routes(planner: Planner, roster: Roster) -> list[Truck]:
    """The routes as they are listed, and then with the new orders."""
    estimates = planner.estimates
    problem = estimates.problem
    trucks = {}
    for name, duty in roster.routes().items():
        with located(f"{problem.pool.name}: route {name!r} cannot be kept"):
            for measure, amount, most in problem.loads.overloads(duty := estimates.loadable(duty)):
                raise InputError(f"its {measure} is {amount:.10g}, but the capacity is {most:.10g}")
            needs_a_helper = estimates.access.needs_a_helper[problem.pool.places(duty.stops)].any()
            duty = replace(duty, helpers=min(problem.seats_of(duty.vehicle), int(needs_a_helper)))
            if duty.stops:
                problem.of_truck(duty, name).require_servable()
                if (truck := planner.as_listed(duty)) is None:
                    raise InputError("no plan was found that serves all its stops")
                trucks[duty] = truck
    if not problem.allows(list(trucks)):
        raise InputError(f"{problem.pool.name}: its {len(trucks)} routes need more than --trucks or --helpers allow")
    new_orders = [stop for stop in estimates.access.servable if stop not in problem.kept]
    longer = zip_longest(with_loose_stops(estimates, list(trucks), new_orders), trucks.values())
    return list(filter(None, (trucks.get(duty) or planner.as_listed(duty) or truck for duty, truck in longer)))


def _adopted(planner: Planner, roster: Roster, plans: Sequence[TruckPlan]) -> list[Truck]:
    """Trucks of this pool's from another run, under this run's terms."""
    problem = planner.estimates.problem
    trucks = []
    for truck in plans:
        if (vehicle := roster.vehicle_of(truck)) is None:
            raise MisfitError(f"{truck.name} is off the road")
        duty = planner.estimates.loadable(replace(duty_of(problem.pool, truck), vehicle=vehicle))
        if not problem.takes(duty):
            raise MisfitError(f"{truck.name} cannot take its duty")
        trucks.append(planner.adopt(duty, truck.plan))
    return trucks
