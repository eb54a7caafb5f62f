"""One route as a pool, or several as a pool that is already divided."""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from vrpwh_meta.errors import InputError
from vrpwh_meta.fleet.duty import Duty
from vrpwh_meta.fleet.pool import LOAD, Pool, Vehicle, require_stops
from vrpwh_meta.fleet.times import Lines, Matrix, Times
from vrpwh_meta.formats.tables.estimates import is_estimate
from vrpwh_meta.problem.geography import straight_lines
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.streets import WAYS, Way
from vrpwh_meta.problem.travel import fit_to_legs
from vrpwh_meta.problem.windows import shifted
from vrpwh_meta.support.arrays import Floats, Ints

NO_TIMES = Matrix(np.empty((0, 0)))


def pool_of(
    routes: Sequence[Instance],
    name: str,
    elsewhere: Collection[str] = (),
    new: Sequence[Instance] = (),
    further_depots: Sequence[tuple[float, float]] = (),
) -> Pool:
    """All the routes' stops. Each distinct pair of depots, with its hours, makes a kind of vehicle.

    The caller will replace the times of the ways that it has `elsewhere`. The stops of `new` are on no route, and
    come last. `further_depots` are the positions of depots that no route has.
    """
    parts = [*routes, *new]
    require_stops(count := sum(map(len, parts)))
    if not any(route.starts_at_depot or route.ends_at_depot for route in routes):
        raise InputError(
            "a fleet needs a depot, and there is none. Give its position with --depot LAT,LON. "
            "If a row is the depot, give --depot NAME"
        )
    if len({(route.time_unit, route.geographic, route.coordinates is None) for route in parts}) > 1:
        raise InputError("the routes must all have the same kind of coordinates and of times")
    depart = min((part.depart for part in parts if part.depart is not None), default=None)
    depots: dict[Any, int] = {}
    vehicles = [_vehicle(route, depots, depart) for route in routes]
    further = {depots.setdefault(str(list(position)), len(depots)): position for position in further_depots}
    kinds = {vehicle: number for number, vehicle in enumerate(dict.fromkeys(vehicles))}
    stops = np.split(np.arange(count), np.cumsum([len(part) for part in parts])[:-1])
    paths = [_path(own, vehicle, count) for own, vehicle in zip(stops, vehicles, strict=False)]
    coordinates = None
    if points := [part.coordinates for part in parts if part.coordinates is not None]:
        coordinates = np.vstack([*(own[1:-1] for own in points), np.empty((len(depots), 2))])
        for own, path in zip(points, paths, strict=False):
            coordinates[path[path >= 0]] = own[path >= 0]
        for depot, position in further.items():
            coordinates[count + depot] = position
    ids = _distinct_ids(routes, new)
    times = {way: NO_TIMES if way in elsewhere else _times(way, routes, paths, coordinates, count) for way in WAYS}
    windows = [own for part in parts for own in shifted(part.windows, _leaves(part, depart)) or [()] * len(part)]
    duties = [Duty(ids[path[1] : path[-2] + 1], 0, kinds[own]) for own, path in zip(vehicles, paths, strict=True)]
    fitted = [
        way for way in WAYS if isinstance(times[way], Matrix) and way not in elsewhere and not _is_known(way, routes)
    ]
    assumptions = [sentence for route in routes for sentence in route.assumptions]
    of_new = (sentence for part in new for sentence in part.assumptions)
    assumptions += [sentence for sentence in of_new if not any(is_estimate(sentence, way) for way in WAYS)]
    assumptions += [f"{way.capitalize()} times that the input lacks are fitted to its legs." for way in fitted]
    if new:
        assumptions.append(f"Stops that have no route are new orders: {sum(map(len, new)):,}.")
    loads = _joined(parts, "load", 0.0)
    return Pool(
        name=name,
        ids=ids,
        service=np.concatenate([part.service for part in parts]),
        eligible=np.concatenate([part.eligible for part in parts]),
        drive=times["drive"],
        walk=times["walk"],
        depots=len(depots),
        vehicles=tuple(own._replace(names=(routes[vehicles.index(own)].name,) * (len(kinds) > 1)) for own in kinds),
        amounts={} if loads is None else {LOAD: loads},
        details=_details(parts),
        windows=tuple(windows) if any(windows) else None,
        park=_joined(parts, "park", math.nan),
        depart=depart,
        time_unit=routes[0].time_unit,
        coordinates=coordinates,
        geographic=routes[0].geographic,
        streets=None if routes[1:] else routes[0].streets,
        on_the_map=np.append(np.arange(1, count + 1), [0, count + 1][not routes[0].starts_at_depot :]).astype(np.int64),
        routes=dict(zip((route.name for route in routes), duties, strict=True)) if parts[1:] else {},
        terms=dict(routes[0].terms) if all(route.terms == routes[0].terms for route in routes) else {},
        drive_is_estimated=routes[0].geographic and not _is_known("drive", routes),
        assumptions=tuple(dict.fromkeys(assumptions)),
    )


def _leaves(route: Instance, depart: float | None) -> float:
    return 0.0 if depart is None or route.depart is None else route.depart - depart


def _vehicle(route: Instance, depots: dict[Any, int], depart: float | None) -> Vehicle:
    """A route's vehicle. Its depots are added to those known, which are told apart by their positions."""
    own = [matrix for matrix in (route.drive_matrix, route.walk_matrix) if matrix is not None]
    apart = any(len(matrix) == len(route) + 2 for matrix in own)
    if route.coordinates is None:
        start, end = "start", "end" if apart else "start"
    else:
        start, end = map(str, route.coordinates[[0, -1]].tolist())
    leaves = _leaves(route, depart)
    return Vehicle(
        start=depots.setdefault(start, len(depots)) if route.starts_at_depot else None,
        end=depots.setdefault(end + "'" * (apart and start == end), len(depots)) if route.ends_at_depot else None,
        leaves=leaves,
        closes=math.inf if route.depot_closes is None else leaves + route.depot_closes,
    )


def _path(stops: Ints, vehicle: Vehicle, count: int) -> Ints:
    """The pool's place for a route's depot, each of its stops and its depot again. A missing depot is -1."""
    start, end = (-1 if depot is None else count + depot for depot in (vehicle.start, vehicle.end))
    return np.concatenate(([start], stops, [end]))


def _distinct_ids(routes: Sequence[Instance], new: Sequence[Instance]) -> tuple[str, ...]:
    """A name that several routes use gets the route's in front. A new order changes no other stop's name."""
    uses = Counter(stop for route in routes for stop in route.ids)
    ids = tuple(stop if uses[stop] == 1 else f"{route.name}/{stop}" for route in routes for stop in route.ids)
    uses.update(stop for part in new for stop in part.ids)
    ids += tuple(stop if uses[stop] == 1 else f"{part.name}/{stop}" for part in new for stop in part.ids)
    if len(set(ids)) < len(ids):
        raise InputError(f"two stops are called {Counter(ids).most_common(1)[0][0]!r}: give the routes distinct names")
    return ids


def _joined(routes: Sequence[Instance], field: str, usual: float) -> Floats | None:
    own = [getattr(route, field) for route in routes]
    filled = [np.full(len(route), usual) if part is None else part for route, part in zip(routes, own, strict=True)]
    return None if all(part is None for part in own) else np.concatenate(filled)


def _details(routes: Sequence[Instance]) -> dict[str, tuple[str, ...]]:
    headings = dict.fromkeys(heading for route in routes for heading in route.details)
    return {
        heading: tuple(text for route in routes for text in route.details.get(heading, [""] * len(route)))
        for heading in headings
    }


def _is_known(way: Way, routes: Sequence[Instance]) -> bool:
    return len(routes) == 1 and getattr(routes[0], f"{way}_matrix") is not None


def _times(way: Way, routes: Sequence[Instance], paths: list[Ints], coordinates: Floats | None, count: int) -> Times:
    """The routes' own matrices or legs, and between all other places an estimate that agrees with the legs."""
    matrices = [getattr(route, f"{way}_matrix") for route in routes]
    origins, ends = (np.concatenate([path[part] for path in paths]) for part in (slice(-1), slice(1, None)))
    real = (origins >= 0) & (ends >= 0)
    origins, ends, legs = origins[real], ends[real], np.concatenate([getattr(route, way) for route in routes])[real]
    if coordinates is None or _is_known(way, routes):
        if any(matrix is None for matrix in matrices):
            raise InputError(f"a fleet needs {way} times between all stops. Give coordinates, or --{way}-matrix")
        times = np.full((max(map(np.max, paths)) + 1,) * 2, np.inf)
    else:
        geographic = routes[0].geographic
        lengths = Lines(coordinates, geographic, 1.0).along(origins, ends)
        pace = legs.sum() / (lengths.sum() or 1.0)
        if np.allclose(legs, pace * lengths, rtol=1e-6, atol=1e-6 * pace) and all(own is None for own in matrices):
            return Lines(coordinates, geographic, pace)
        times = straight_lines(coordinates, geographic)
        local = (origins < count) & (ends < count)
        # The way to and from a depot is often a highway, and has a pace of its own.
        far = fit_to_legs(lengths[~local], legs[~local])(times[count:])
        times = fit_to_legs(lengths[local], legs[local])(times)
        times[count:], times[:, count:] = far, far.T
        times[ends, origins] = legs
        times[origins, ends] = legs
    for matrix, path in zip(matrices, paths, strict=True):
        if matrix is not None:
            own = np.flatnonzero(path[: len(matrix)] >= 0)
            times[np.ix_(path[own], path[own])] = matrix[np.ix_(own, own)]
    np.fill_diagonal(times, 0.0)
    return Matrix(times)
