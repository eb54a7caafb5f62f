"""From a search's best fleets to one result that the referee has passed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import cycle
from typing import Any

from vrpwh_meta.fleet.checker import verdict_on
from vrpwh_meta.fleet.plan import Fleet, TruckPlan
from vrpwh_meta.fleet.problem import FleetProblem
from vrpwh_meta.fleet.result import Figures, FleetResult, stored
from vrpwh_meta.fleet.search.incumbents import Incumbents
from vrpwh_meta.fleet.search.trucks import Truck
from vrpwh_meta.problem.checker import Verdict
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.solving.result import Result


def figures_of(problem: FleetProblem, trucks: Sequence[Truck]) -> Figures:
    """What some trucks come to, as a fleet for the whole pool."""
    unserved = len(problem.pool) - sum(len(truck.stops) for truck in trucks)
    return Figures.of(problem, [truck.day for truck in trucks], unserved)


def given_figures(problem: FleetProblem, given: Sequence[Truck]) -> Figures | None:
    """What the input's own routes come to, if it has any."""
    overloaded = sum(bool(problem.overloads(truck.duty)) for truck in given)
    return figures_of(problem, given)._replace(overloaded=overloaded) if given else None


def verified(best: Incumbents, given: Figures | None, has_alone: bool, record: dict[str, Any]) -> FleetResult:
    """The plan, with its trucks named and in order, beside the fleet with no helper and the input's own."""
    problem = best.plan.problem
    pool = problem.pool
    named = dict(_named(problem, best.plan.trucks))
    served = {stop for truck in named for stop in truck.stops}
    figures = figures_of(problem, best.plan.trucks)
    alone = figures_of(problem, best.alone.trucks) if has_alone else None
    lone_drivers = _named(problem, best.alone.trucks) if has_alone and figures.helpers else ()
    fleet = Fleet(
        trucks=tuple(named.values()),
        unserved=tuple(stop for stop in pool.ids if stop not in served),
        terms=problem.terms,
        depart=pool.depart,
        cost=figures.cost,
        alone=stored(alone),
        given=stored(given),
        run=record,
        alone_trucks=tuple(stated for _, stated in lone_drivers),
    )
    routes = [pool.route(truck.duty, stated.name) for truck, stated in named.items()]
    if not (verdict := verdict_on(problem, fleet, routes, {})):
        raise RuntimeError(f"the fleet failed its own check, which is a bug in vrpwh-meta: {verdict.faults[0]}")
    parts = zip(routes, named, fleet.trucks, verdict.trucks, strict=True)
    results = tuple(_result(*own, record) for own in parts)
    with_overtime = (
        stated._replace(plan=replace(stated.plan, overtime=result.plan.overtime))
        for stated, result in zip(fleet.trucks, results, strict=True)
    )
    fleet = replace(fleet, trucks=tuple(with_overtime))
    days = tuple(truck.day for truck in named)
    return FleetResult(problem, fleet, results, days, figures, alone, given, record["seconds"], record["interrupted"])


def _named(problem: FleetProblem, trucks: Sequence[Truck]) -> Iterator[tuple[Truck, TruckPlan]]:
    """By their vehicles if the input lists those, else by its routes if they are kept, else by number."""
    pool = problem.pool
    routes = {frozenset(duty.stops): name for name, duty in pool.routes.items()}
    turns = {stops: turn for turn, stops in enumerate(routes)} if routes.keys() == {own.stops for own in trucks} else {}
    vehicles = [cycle(vehicle.names or [""]) for vehicle in pool.vehicles]
    trucks = sorted(
        trucks, key=lambda own: (turns.get(own.stops, 0), own.duty.vehicle, -own.duty.helpers, -own.day.length)
    )
    for number, truck in enumerate(trucks, start=1):
        vehicle, name = next(vehicles[truck.duty.vehicle]), routes[truck.stops] if turns else f"truck {number}"
        if vehicle and pool.vehicles[truck.duty.vehicle].available < math.inf:
            name = f"vehicle {vehicle}"
        # A pool lists no order, so a truck's plan has no baseline.
        yield truck, TruckPlan(replace(truck.plan, baseline=None, ignore_windows=pool.ignore_windows), name, vehicle)


def _result(route: Instance, truck: Truck, stated: TruckPlan, verdict: Verdict, run: dict[str, Any]) -> Result:
    timeline = verdict.timeline
    assert timeline is not None
    return Result(
        instance=route.scheduled(stated.plan.depart),
        makespan=timeline.makespan,
        lower_bound=0.0,
        seconds=run["seconds"],
        interrupted=run["interrupted"],
        plan=replace(stated.plan, overtime=timeline.overtime, run=run),
        timeline=timeline,
        assignment=truck.assignment,
        history=(),
        restarts=(),
    )
