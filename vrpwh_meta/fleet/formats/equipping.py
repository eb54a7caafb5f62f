"""Gives a pool the trucks of a table of vehicles, in place of as many alike as it needs."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vrpwh_meta.errors import InputError, located, warn
from vrpwh_meta.fleet.formats.vehicles import Kind
from vrpwh_meta.fleet.names import meant_by
from vrpwh_meta.fleet.pool import LOAD, Pool, Vehicle
from vrpwh_meta.formats.tables.angles import require_the_right_way_round
from vrpwh_meta.formats.tables.day import LEAVES
from vrpwh_meta.problem.geography import great_circle
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.windows import DAY

SAME_DEPOT = 1.0  # Metres.
_UNTIMED = "A truck with no departure of its own"
_BY_NAME = 1e6  # A shared name outweighs any number of faults, and a fault any drive.


def further_depots(kinds: Sequence[Kind], routes: Sequence[Instance], by_matrix: bool) -> list[tuple[float, float]]:
    """The trucks' own depots that are none of the routes'."""
    found = []
    for kind in (kind for kind in kinds if kind.position):
        with located(kind.place):
            points = [route.coordinates for route in routes if route.geographic and route.coordinates is not None]
            if not points or kind.position is None:
                raise InputError("a truck's own lat and lon need those of the stops too, and the input has none")
            require_the_right_way_round(kind.position, points[0][1], "the truck's depot")
            depots = [own[0] for own, route in zip(points, routes, strict=False) if route.starts_at_depot]
            if not depots or great_circle(np.array(depots), np.array(kind.position)).min() > SAME_DEPOT:
                if by_matrix:
                    raise InputError("the matrix has no times for this truck's own depot. Leave out its lat and lon")
                found.append(kind.position)
    return found


def with_vehicles(pool: Pool, kinds: Sequence[Kind]) -> Pool:
    """A truck takes the depot and the hours that its row lacks from its namesake among the routes, or from the pool."""
    titles = {name: number for number, kind in enumerate(kinds) for name in kind.vehicle.names}
    namesakes = {meant_by(name, titles): pool.vehicles[route.vehicle] for name, route in pool.routes.items()}
    usual = {titles[title]: vehicle for title, vehicle in namesakes.items() if title}
    stated = [kind.depart for kind in kinds if kind.depart is not None]
    depart = min(stated, default=None) if pool.depart is None else pool.depart
    vehicles = []
    for number, kind in enumerate(kinds):
        with located(kind.place):
            vehicles.append(_vehicle(pool, kind, [usual[number]] if number in usual else pool.vehicles, depart))
    if LOAD not in pool.amounts and (limited := [kind for kind in kinds if kind.vehicle.capacity]):
        warn(f"{limited[0].place}: a capacity binds nothing, since the stops have no load. Give --column load=HEADER")
        vehicles = [vehicle._replace(capacity=()) for vehicle in vehicles]
    kept = (line for line in pool.assumptions if len(stated) < len(kinds) or not line.startswith(LEAVES))
    assumptions = [line.replace(LEAVES, f"{_UNTIMED} leaves at") if stated else line for line in kept]
    if pool.depart is None and 0 < len(stated) < len(kinds):
        assumptions.append(f"{_UNTIMED} leaves with the first of the others.")
    pool = replace(pool, vehicles=tuple(vehicles), depart=depart, assumptions=tuple(assumptions))
    return pool.scheduled(depart, pool.ignore_windows)


def _vehicle(pool: Pool, kind: Kind, usual: Sequence[Vehicle], depart: float | None) -> Vehicle:
    ends = {(own.start, own.end) for own in usual}
    if kind.position and pool.coordinates is not None:
        depot = int(np.argmin(great_circle(pool.coordinates[len(pool) :], np.array(kind.position))))
        ends = {(depot, depot)}
        usual = [own for own in usual if own.start == depot]
    elif len(ends) > 1:
        raise InputError("the routes have several depots, so the truck needs its lat and lon, or a route's name")
    start, end = ends.pop()
    leaves = min((own.leaves for own in usual), default=0.0) if kind.depart is None else kind.depart - (depart or 0.0)
    follows = kind.depart is None and not leaves
    closes = max((own.closes for own in usual), default=math.inf)
    if depart is None and (kind.back is not None or kind.vehicle.break_window):
        raise InputError("the truck's times of day need a departure. Give it one, or give --depart HH:MM")
    if kind.back is not None:
        closes = min(closes, leaves + ((kind.back - (depart or 0.0) - leaves) % DAY or DAY))
    return kind.vehicle._replace(start=start, end=end, leaves=leaves, closes=closes, follows_depart=follows)


def with_routes_driven(pool: Pool) -> Pool:
    """Each route takes the name of its truck: its namesake, or else the nearest that may take its stops."""
    from scipy.optimize import linear_sum_assignment

    kinds = {name: number for number, vehicle in enumerate(pool.vehicles) for name in vehicle.names}
    depots = np.array([len(pool) + (pool.vehicles[kind].start or 0) for kind in kinds.values()])
    costs = np.empty((len(pool.routes), len(kinds)))
    for cost, (name, route) in zip(costs, pool.routes.items(), strict=True):
        places = pool.places(route.stops)
        loads = {measure: amounts[places].sum() for measure, amounts in pool.amounts.items()}
        overloads = [sum(loads[measure] > most for measure, most in own.capacity) for own in pool.vehicles]
        pinned = {pool.pins[stop] for stop in route.stops if stop in pool.pins}
        namesake = meant_by(name, kinds)
        cost[:] = [overloads[kind] + len(pinned - {truck}) for truck, kind in kinds.items()]
        cost -= [_BY_NAME * (truck == namesake) for truck in kinds]
        cost += np.minimum(pool.drive.between(depots, places[:1])[:, 0] / DAY, 1.0)
    chosen = dict(zip(*linear_sum_assignment(costs), strict=True))
    trucks = list(kinds)
    drivers = {name: trucks[chosen[at]] for at, name in enumerate(pool.routes) if at in chosen}
    routes = {
        drivers.get(name, name): replace(route, vehicle=kinds.get(drivers.get(name, ""), 0))
        for name, route in pool.routes.items()
    }
    given = [f"{name} to {truck}" for name, truck in drivers.items() if meant_by(name, kinds) != truck]
    assumed = [f"Routes that have no truck's name go to one that suits them: {', '.join(given)}."] * bool(given)
    return replace(pool, routes=routes, assumptions=(*pool.assumptions, *assumed))
