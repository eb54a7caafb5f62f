"""Fits a fleet from an earlier run to today's stops, trucks, helpers and terms, and changes as little as it can."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vrpwh_meta.errors import InputError
from vrpwh_meta.fleet.duty import Day, Duty
from vrpwh_meta.fleet.plan import Fleet, TruckPlan, by_helpers, duty_of
from vrpwh_meta.fleet.pool import Pool
from vrpwh_meta.fleet.roster import Roster
from vrpwh_meta.fleet.search.effort import Effort
from vrpwh_meta.fleet.search.estimates import Estimates
from vrpwh_meta.fleet.search.inheriting import is_well_formed
from vrpwh_meta.fleet.search.placing import spare_vehicle_for, with_loose_stops
from vrpwh_meta.fleet.search.trucks import MisfitError, Planner, Truck

RELATED = 0.2  # A start is of another pool if less than this share of the stops, its own or the pool's, is in both.
PATCH_PASSES = 0.5
MENDING_PASSES = 2.0  # For a truck that is late or over after its patch.


class _Old(NamedTuple):
    """A truck of the start, and what is left of its duty."""

    truck: TruckPlan
    duty: Duty


def require_related(pool: Pool, start: Fleet) -> None:
    """Refuse a start that was made for other stops altogether."""
    stops = {*start.unserved, *(stop for truck in start.trucks for stop in truck.stops)}
    shared = len(stops & pool.index.keys())
    if stops and shared < RELATED * min(len(stops), len(pool)):
        stranger = min(stops - pool.index.keys())
        raise InputError(
            f"it is a fleet for another pool: {pool.name} has {shared or 'none'} of its {len(stops):,} stops, "
            f"and lacks {stranger!r} for one"
        )


def repaired(planner: Planner, roster: Roster, plans: Sequence[TruckPlan], effort: Effort) -> list[Truck]:
    """Legal trucks for today, each with its old plan if that still holds, or else with a patched one."""
    estimates = planner.estimates
    olds = _on_their_routes(roster, plans) if estimates.problem.keep_routes else _on_the_road(estimates, roster, plans)
    olds = _within_the_terms(estimates, olds)
    trucks = [_as_it_was(planner, old) for old in olds]
    for unchanged in filter(None, trucks):
        estimates.learn(unchanged.duty, unchanged.day)
    served = {stop for old in olds for stop in old.duty.stops}
    if loose := [stop for stop in estimates.access.servable if stop not in served]:
        # A crew's estimate is only as good as what is learnt, and its day decides where a loose stop can go.
        trucks = [truck or _patched(planner, old.duty, old, effort) for truck, old in zip(trucks, olds, strict=True)]
    duties = [old.duty if truck is None else truck.duty for truck, old in zip(trucks, olds, strict=True)]
    found = []
    for position, duty in enumerate(with_loose_stops(estimates, duties, loose)):
        truck = trucks[position] if position < len(olds) else None
        if truck is None or truck.duty != duty:
            truck = _patched(planner, duty, truck or (olds[position] if position < len(olds) else None), effort)
            truck = truck and _mended(planner, truck, effort)
        found.append(truck)
    return list(filter(None, found))


def _on_the_road(estimates: Estimates, roster: Roster, plans: Sequence[TruckPlan]) -> list[_Old]:
    """The largest trucks, as far as the terms allow. A spare vehicle takes over from one that is off the road."""
    problem = estimates.problem
    waiting = set(estimates.access.servable)
    spare = problem.spare_vehicles([])
    olds: list[_Old] = []
    lost = []
    for truck in sorted(plans, key=lambda truck: -len(truck.stops)):
        duty = duty_of(problem.pool, truck)
        duty = replace(duty, stops=tuple(stop for stop in duty.stops if stop in waiting))
        waiting -= set(duty.stops)
        vehicle = roster.vehicle_of(truck)
        if duty.stops and vehicle is not None and spare[vehicle] > 0 and len(olds) < problem.most_trucks:
            spare[vehicle] -= 1
            olds.append(_Old(truck, replace(duty, vehicle=vehicle)))
        elif duty.stops:
            lost.append(_Old(truck, duty))
    for truck, duty in lost:
        if (vehicle := spare_vehicle_for(estimates, [old.duty for old in olds], duty.stops)) is not None:
            olds.append(_Old(truck, replace(duty, vehicle=vehicle)))
    return olds


def _on_their_routes(roster: Roster, plans: Sequence[TruckPlan]) -> list[_Old]:
    """Each route, beside the truck that has most of its stops, and with that truck's new orders."""
    problem = roster.searched
    owners = {stop: number for number, truck in enumerate(plans) for stop in truck.stops}
    free = problem.pool.index.keys() - problem.kept
    olds = []
    for route in roster.routes().values():
        shares = Counter(owners.get(stop, 0) for stop in route.stops)
        truck = plans[max(shares, key=shares.__getitem__, default=0)]
        duty = duty_of(problem.pool, truck)
        own = set(route.stops)
        stops = dict.fromkeys([*(stop for stop in duty.stops if stop in own or stop in free), *route.stops])
        free -= stops.keys()
        olds.append(_Old(truck, Duty(tuple(stops), duty.helpers, route.vehicle)))
    return olds


def _within_the_terms(estimates: Estimates, olds: Sequence[_Old]) -> list[_Old]:
    """If helpers are short, the trucks on which they serve most stops keep theirs."""
    problem = estimates.problem
    spare = problem.most_helpers
    found = []
    for truck, duty in sorted(olds, key=lambda old: -len(by_helpers(old.truck.plan)) / max(1, old.duty.helpers)):
        helpers = int(min(duty.helpers, problem.seats_of(duty.vehicle), spare))
        if (duty := _lightened(estimates, replace(duty, helpers=helpers))).stops:
            spare -= helpers
            found.append(_Old(truck, duty))
    return found


def _lightened(estimates: Estimates, duty: Duty) -> Duty:
    """Without the stops that the truck may not take, and then the least urgent and largest, until the rest fit."""
    problem = estimates.problem
    pool = problem.pool
    places = pool.places(duty.stops)
    able = problem.fits[duty.vehicle, places] & (duty.helpers > 0 or ~estimates.access.needs_a_helper[places])
    places = places[able]
    size = (problem.loads.bulk[places] / np.maximum(problem.loads.rooms[duty.vehicle], 1e-9)).sum(axis=1)
    priority = np.zeros(len(places)) if pool.priority is None else pool.priority[places]
    kept = np.array([pool.ids[place] in problem.kept for place in places])
    leaving = places[np.lexsort((-size, priority, kept))].tolist()
    while True:
        duty = estimates.loadable(replace(duty, stops=tuple(pool.ids[place] for place in places)))
        if problem.takes(duty):
            return duty
        places = places[places != leaving.pop(0)]


def _as_it_was(planner: Planner, old: _Old) -> Truck | None:
    plan = old.truck.plan
    if set(old.duty.stops) == set(old.truck.stops) and old.duty.helpers == plan.helpers:
        with suppress(MisfitError):
            return planner.adopt(old.duty, plan)
    return None


def _patched(planner: Planner, duty: Duty, source: Truck | _Old | None, effort: Effort) -> Truck | None:
    if isinstance(source, _Old):
        plan = source.truck.plan
        source = Truck(Duty(), Day(0, 0.0), plan, None) if is_well_formed(plan) else None
    limit = effort.for_a_truck(PATCH_PASSES, len(duty.stops))
    truck = None
    if not planner.estimates.problem.walks(duty.helpers):
        truck = planner.as_listed(duty)
    elif source is not None:
        truck = planner.patch(duty, limit, source)
    if truck := truck or planner.search(duty, limit):
        planner.estimates.learn(truck.duty, truck.day)
    return truck


def _mended(planner: Planner, truck: Truck, effort: Effort) -> Truck:
    """A search of the truck itself may spare the fleet a change."""
    rank = planner.estimates.problem.rank
    if rank([truck.day]).feasible:
        return truck
    searched = planner.search(truck.duty, effort.for_a_truck(MENDING_PASSES, len(truck.stops)), truck)
    return min(truck, searched or truck, key=lambda own: rank([own.day]))
