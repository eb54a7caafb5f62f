"""From a search's best fleets to one result that the referee has passed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from vrpwh_meta.fleet.changes import changes_between
from vrpwh_meta.fleet.checker import verdict_on
from vrpwh_meta.fleet.names import number_in, titles_of
from vrpwh_meta.fleet.pickups import pickups_at
from vrpwh_meta.fleet.plan import Fleet, TruckPlan
from vrpwh_meta.fleet.pool import Pool
from vrpwh_meta.fleet.problem import FleetProblem
from vrpwh_meta.fleet.result import Figures, FleetResult, stored
from vrpwh_meta.fleet.roster import Roster
from vrpwh_meta.fleet.search.incumbents import Incumbents
from vrpwh_meta.fleet.search.trucks import Truck
from vrpwh_meta.problem.checker import Verdict
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import Plan
from vrpwh_meta.problem.problem import Problem, terms_of
from vrpwh_meta.search.assignment import Assignment
from vrpwh_meta.search.rulebook import rulebook_for
from vrpwh_meta.solving.result import Result


def figures_of(problem: FleetProblem, trucks: Sequence[Truck]) -> Figures:
    """What some trucks come to, as a fleet for the whole pool."""
    unserved = len(problem.pool) - sum(len(truck.stops) for truck in trucks)
    return Figures.of(problem, [truck.day for truck in trucks], unserved)


def given_figures(problem: FleetProblem, given: Sequence[Truck]) -> Figures | None:
    """What the input's own routes come to, if it has any."""
    overloaded = sum(bool(problem.loads.overloads(truck.duty)) for truck in given)
    return figures_of(problem, given)._replace(overloaded=overloaded) if given else None


def verified(
    best: Incumbents, roster: Roster, given: Figures | None, has_alone: bool, record: dict[str, Any]
) -> FleetResult:
    """The plan, with its trucks named and in order, beside the fleet with no helper and the input's own."""
    problem = roster.problem
    pool = problem.pool
    named = dict(_named(roster, best.plan.trucks))
    served = {stop for truck in named for stop in truck.stops}
    figures = figures_of(problem, list(named))
    alone = figures_of(roster.searched, best.alone.trucks) if has_alone else None
    lone_drivers = _named(roster, best.alone.trucks) if has_alone and figures.helpers else ()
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
    routes = [pool.route(truck.duty, stated.name, stated.delay) for truck, stated in named.items()]
    if not (verdict := verdict_on(problem, fleet, routes, {})):
        raise RuntimeError(f"the fleet failed its own check, which is a bug in vrpwh-meta: {verdict.faults[0]}")
    parts = zip(routes, named, fleet.trucks, verdict.trucks, strict=True)
    results = tuple(_result(*own, record, pool) for own in parts)
    with_overtime = (
        stated._replace(plan=replace(stated.plan, overtime=result.plan.overtime))
        for stated, result in zip(fleet.trucks, results, strict=True)
    )
    changes = None if roster.start is None else changes_between(roster.start, fleet)
    fleet = replace(fleet, trucks=tuple(with_overtime), changes=changes)
    days = tuple(truck.day for truck in named)
    ended = {"seconds": record["seconds"], "interrupted": record["interrupted"]}
    return FleetResult(problem, fleet, results, days, figures, alone, given, **ended, _start=roster.start)


def _named(roster: Roster, trucks: Sequence[Truck]) -> Iterator[tuple[Truck, TruckPlan]]:
    """With the pool's own kinds, and in the order of their names."""
    pool = roster.problem.pool
    trucks = sorted(trucks, key=lambda own: (roster.origin(own.duty.vehicle), -own.duty.helpers, -own.day.length))
    names = roster.names([truck.duty for truck in trucks])
    turns = {name: turn for turn, name in enumerate(titles_of(pool) or roster.known)}
    named = sorted(zip(trucks, names, strict=True), key=lambda pair: number_in(pair[1][0]) or turns.get(pair[1][0], 0))
    for truck, (name, vehicle) in named:
        kind = roster.origin(truck.duty.vehicle)
        truck = replace(truck, duty=replace(truck.duty, vehicle=kind), day=truck.day._replace(vehicle=kind))
        # A pool lists no order, so a truck's plan has no baseline.
        plan = replace(truck.plan, baseline=None, ignore_windows=pool.ignore_windows)
        yield truck, TruckPlan(plan, name, vehicle, delay=roster.problem.delay_of(truck.day))


def _result(
    route: Instance, truck: Truck, stated: TruckPlan, verdict: Verdict, run: dict[str, Any], pool: Pool
) -> Result:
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
        assignment=truck.assignment or _nearest_assignment(route, stated.plan),
        history=(),
        restarts=(),
        pickups=pickups_at(pool, route.ids),
    )


def _nearest_assignment(route: Instance, plan: Plan) -> Assignment:
    """An assignment cannot say where a truck reloads."""
    return rulebook_for(Problem(route.scheduled(plan.depart), **terms_of(plan))).assignment_of(plan)
