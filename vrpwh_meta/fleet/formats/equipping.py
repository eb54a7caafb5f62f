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
    drivers = {route: title for route in pool.routes if (title := meant_by(route, titles))}
    usual = {titles[title]: pool.vehicles[pool.routes[route].vehicle] for route, title in drivers.items()}
    stated = [kind.depart for kind in kinds if kind.depart is not None]
    depart = min(stated, default=None) if pool.depart is None else pool.depart
    vehicles = []
    for number, kind in enumerate(kinds):
        with located(kind.place):
            vehicles.append(_vehicle(pool, kind, [usual[number]] if number in usual else pool.vehicles, depart))
    if LOAD not in pool.amounts and (limited := [kind for kind in kinds if kind.vehicle.capacity]):
        warn(f"{limited[0].place}: a capacity binds nothing, since the stops have no load. Give --column load=HEADER")
        vehicles = [vehicle._replace(capacity=()) for vehicle in vehicles]
    assumptions = [line for line in pool.assumptions if len(stated) < len(kinds) or not line.startswith(LEAVES)]
    if pool.depart is None and 0 < len(stated) < len(kinds):
        assumptions.append("A truck with no departure of its own leaves with the first of the others.")
    pool = replace(pool, vehicles=tuple(vehicles), depart=depart, assumptions=tuple(assumptions))
    return _with_routes_driven(pool, drivers).scheduled(depart, pool.ignore_windows)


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


def _with_routes_driven(pool: Pool, drivers: dict[str, str]) -> Pool:
    """A route goes to the truck of its name. Of the others, the heaviest gets the largest truck."""
    kind_of = {name: number for number, vehicle in enumerate(pool.vehicles) for name in vehicle.names}
    spare = [kind for name, kind in kind_of.items() if name not in drivers.values()]
    spare.sort(key=lambda kind: dict(pool.vehicles[kind].capacity).get(LOAD, math.inf), reverse=True)
    loads = pool.amounts.get(LOAD, np.zeros(len(pool)))
    routes = dict(pool.routes)
    for name in sorted(routes, key=lambda name: loads[pool.places(routes[name].stops)].sum(), reverse=True):
        kind = kind_of[drivers[name]] if name in drivers else spare.pop(0) if spare else 0
        routes[name] = replace(routes[name], vehicle=kind)
    return replace(pool, routes=routes)
