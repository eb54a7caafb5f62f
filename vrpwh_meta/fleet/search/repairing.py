"""Fits a fleet from an earlier run to today's stops, trucks, helpers and terms, and changes as little as it can."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import zip_longest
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
MARGIN = 0.003  # The share by which a shortened day is aimed below its shift.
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
    sources = [truck or old for truck, old in zip(trucks, olds, strict=True)]
    duties = with_loose_stops(estimates, [source.duty for source in sources], loose)
    return _planned(planner, duties, sources, effort)


def without_overtime(planner: Planner, trucks: Sequence[Truck], effort: Effort) -> list[Truck]:
    """The trucks whose days are too long hand stops to those that have time, or else to new ones."""
    duties = [_shortened(planner.estimates, truck, trucks) for truck in trucks]
    left = {stop for duty in duties for stop in duty.stops}
    shed = [stop for truck in trucks for stop in truck.duty.stops if stop not in left]
    return _planned(planner, with_loose_stops(planner.estimates, duties, shed, in_time=True), trucks, effort)


def _shortened(estimates: Estimates, truck: Truck, trucks: Sequence[Truck]) -> Duty:
    """Those stops leave first that are nearest to another truck's. If that ends no overtime, none does."""
    problem = estimates.problem
    if not truck.day.overtime:
        return truck.duty
    pool = problem.pool
    free = [stop for stop in truck.duty.stops if stop not in problem.kept and stop not in problem.pinned]
    others = pool.places(stop for own in trucks if not own.day.overtime for stop in own.duty.stops)
    apart = estimates.drives(pool.places(free), others).min(axis=1, initial=np.inf)
    leaving = [free[position] for position in np.argsort(apart, kind="stable")][: len(truck.stops) - 1]

    def without(count: int) -> Duty:
        gone = set(leaving[:count])
        return replace(truck.duty, stops=tuple(stop for stop in truck.duty.stops if stop not in gone))

    def is_in_time(count: int) -> bool:
        return not estimates.day(without(count), -MARGIN).overtime

    fewest = bisect_left(range(len(leaving) + 1), True, key=is_in_time)
    return truck.duty if fewest > len(leaving) else without(fewest)


def _planned(planner: Planner, duties: Sequence[Duty], sources: Sequence[Truck | _Old], effort: Effort) -> list[Truck]:
    """Each duty from the source at its position. The last duties may have none."""
    found = []
    for duty, source in zip_longest(duties, sources):
        if isinstance(source, Truck) and source.duty == duty:
            found.append(source)
        elif truck := _patched(planner, duty, source, effort):
            found.append(_mended(planner, truck, effort))
    return found


def _on_the_road(estimates: Estimates, roster: Roster, plans: Sequence[TruckPlan]) -> list[_Old]:
    """The largest trucks, as far as the terms allow. A spare vehicle takes over from one that is off the road."""
    problem = estimates.problem
    waiting = set(estimates.access.servable)
    spare = problem.spare_vehicles([])
    olds: list[_Old] = []
    lost = []
    for truck in sorted(plans, key=lambda truck: -len(truck.stops)):
        duty = duty_of(roster.problem.pool, truck)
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
    kept = np.array([pool.ids[place] in problem.kept for place in places])
    leaving = places[np.lexsort((-size, problem.priority[places], kept))].tolist()
    while True:
        duty = estimates.loadable(replace(duty, stops=tuple(pool.ids[place] for place in places)))
        if problem.takes(duty):
            return duty
        places = places[places != leaving.pop(0)]


def _as_it_was(planner: Planner, old: _Old) -> Truck | None:
    plan = old.truck.plan
    if set(old.duty.stops) == set(old.truck.stops) and old.duty.helpers == plan.helpers:
        if not plan.helpers and len(plan.truck or ()) == len(plan.driver) + 2 and not plan.outings:
            return planner.as_listed(old.duty)  # Its order says it all, and this is much quicker.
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
