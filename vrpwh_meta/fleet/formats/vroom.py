"""A VROOM problem as a pool. Its vehicles may differ in their depots, capacities, skills, hours, breaks and costs."""

import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from vrpwh_meta.errors import InputError, located, warn
from vrpwh_meta.fleet.duty import Duty
from vrpwh_meta.fleet.formats.listed import by_measure, kinds_of
from vrpwh_meta.fleet.formats.retiming import times_elsewhere
from vrpwh_meta.fleet.formats.routes import NO_TIMES
from vrpwh_meta.fleet.own_costs import FILES_COSTS
from vrpwh_meta.fleet.pool import Pool, Vehicle, require_stops
from vrpwh_meta.fleet.times import Lines, Matrix, Times
from vrpwh_meta.formats.tables import estimates
from vrpwh_meta.formats.tables.options import ReadOptions
from vrpwh_meta.formats.vroom import stops
from vrpwh_meta.formats.vroom.schema import NOWHERE, Place, VroomCosts, VroomProblem, doubts, parse_problem
from vrpwh_meta.problem.matrices import checked_matrix
from vrpwh_meta.problem.windows import DAY
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.files import StrPath

_TASKS = "number of stops"


def vroom_pool(document: Any, path: StrPath, options: ReadOptions) -> Pool:
    """The jobs and the vehicles. Any `steps` are the routes to compare with."""
    problem = parse_problem(document)
    require_stops(len(jobs := problem.jobs))
    names = [own.id or str(number) for number, own in enumerate(problem.vehicles, start=1)]
    _require_a_fleet(problem, names)
    for doubt in doubts(problem):
        warn(f"{path}: {doubt}")
    depots = list(dict.fromkeys(end for own in problem.vehicles for end in own.ends if end != NOWHERE))
    places = [*(job.place for job in jobs), *depots]
    coordinates = stops.lat_lon([location for location, _ in places])
    drive, walk, how = _times(problem, places, coordinates, options)
    leaves = _departure(problem, drive, len(depots))
    depart, on_the_clock = stops.time_of_day(leaves)
    fields, assumed = stops.fields(jobs, problem.vehicles[0].type, leaves, options.service)
    deliveries, pickups = (by_measure(table.T) for table in stops.amounts(jobs))
    deliveries |= _other_measures(problem)
    breaks = _breaks(problem, names, leaves)
    shared_break = breaks[0] if all(own == breaks[0] for own in breaks) else {}
    listed = [
        _vehicle(problem, number, depots, deliveries, leaves)._replace(**{} if shared_break else own_break)
        for number, own_break in enumerate(breaks)
    ]
    vehicles = kinds_of(listed, names, stops.descriptions(problem.vehicles))
    priority = np.array([job.priority or 0.0 for job in jobs])
    assumed += [FILES_COSTS] * (listed[0].truck_cost is not None)
    return Pool(
        **fields,
        name=Path(path).stem,
        eligible=np.ones(len(jobs), bool),
        drive=drive,
        walk=walk,
        depots=len(depots),
        vehicles=vehicles,
        amounts=deliveries,
        pickups={measure: own for measure, own in pickups.items() if own.any()},
        priority=priority if priority.any() else None,
        depart=leaves % DAY if any(breaks) else depart,
        coordinates=coordinates,
        geographic=coordinates is not None,
        routes=_routes(problem, names, vehicles),
        terms=shared_break,
        drive_is_estimated=isinstance(drive, Lines),
        assumptions=("A helper may serve every stop.", *how, *assumed, *on_the_clock),
    )


def _require_a_fleet(problem: VroomProblem, names: Sequence[str]) -> None:
    by_type = any(job.service_per_type or job.setup_per_type for job in problem.jobs)
    for key in "profile", "speed_factor", *["type"] * by_type:
        if len({getattr(vehicle, key) for vehicle in problem.vehicles}) > 1:
            raise InputError(f"the vehicles differ in their {key!r}, and a fleet must have the same for all")
    if len(set(names)) < len(names):
        raise InputError(f"two vehicles have the id {Counter(names).most_common(1)[0][0]}")
    for name, vehicle in zip(names, problem.vehicles, strict=True):
        if vehicle.ends == (NOWHERE, NOWHERE):
            raise InputError(f"a fleet needs a depot, but vehicle {name} has no start and no end")
        if vehicle.time_window and vehicle.time_window[1] < vehicle.time_window[0]:
            raise InputError(f"the time_window of vehicle {name} closes before it opens")


def _times(
    problem: VroomProblem, places: list[Place], coordinates: Floats | None, options: ReadOptions
) -> tuple[Times, Times, list[str]]:
    """The drive and walk times, and what was assumed of them."""
    elsewhere = times_elsewhere(options)
    names = [*(f"job {job.id}" for job in problem.jobs), *["a vehicle's start or end"] * len(places)][: len(places)]
    drive: Times = NO_TIMES
    how = []
    if (matrix := stops.drive_matrix(problem, places, names)) is not None:
        # An instance has its depot first, and this only names the place of a bad time.
        checked = np.asarray(checked_matrix("drive", np.roll(matrix, 1, axis=(0, 1)), names[:-1]))
        drive = Matrix(np.roll(checked, -1, axis=(0, 1)))
    elif coordinates is not None:
        drive = Lines(coordinates, True, options.detour / options.drive_speed / problem.vehicles[0].speed_factor)
        how.append(estimates.drive_legs(coordinates[:1], options)[1])
    elif "drive" not in elsewhere:
        raise stops.no_location(problem, places, names)
    if "walk" in elsewhere:
        return drive, NO_TIMES, how
    how.append(estimates.walks(None if coordinates is None else coordinates[:2], np.zeros(1), options)[1])
    if options.alpha is not None:
        return drive, drive.scaled(options.alpha), how
    assert coordinates is not None
    return drive, Lines(coordinates, True, options.detour / options.walk_speed), how


def _departure(problem: VroomProblem, drive: Times, depots: int) -> float:
    """When the first truck may leave, in the file's own time. One with no hours can reach any window as it opens."""
    own = np.arange(len(problem.jobs))
    ways = np.zeros((1, len(own))) if drive is NO_TIMES else drive.between(len(own) + np.arange(depots), own)
    in_time = stops.in_time_for_all(problem.jobs, ways.min(axis=0))
    leaves = min(vehicle.time_window[0] if vehicle.time_window else in_time for vehicle in problem.vehicles)
    return 0.0 if leaves == math.inf else leaves


def _other_measures(problem: VroomProblem) -> dict[str, Floats]:
    """The number of stops may be limited as a load is. So is a skill: a vehicle without it has no room for it."""
    limited = any(vehicle.max_tasks is not None for vehicle in problem.vehicles)
    measures = {_TASKS: np.ones(len(problem.jobs))} if limited else {}
    for skill in sorted({skill for job in problem.jobs for skill in job.skills}):
        measures[f"skill {skill}"] = np.array([skill in job.skills for job in problem.jobs], float)
    return measures


def _breaks(problem: VroomProblem, names: Sequence[str], leaves: float) -> list[dict[str, Any]]:
    breaks = []
    for name, vehicle in zip(names, problem.vehicles, strict=True):
        with located(f"vehicle {name}"):
            breaks.append(vehicle.break_terms(leaves))
    return breaks


def _vehicle(
    problem: VroomProblem, number: int, depots: list[Place], measures: dict[str, Floats], leaves: float
) -> Vehicle:
    vehicle = problem.vehicles[number]
    capacity = by_measure(vehicle.capacity) | ({} if vehicle.max_tasks is None else {_TASKS: vehicle.max_tasks})
    capacity |= {key: 0.0 for key in measures if key.startswith("skill ") and key[6:] not in vehicle.skills}
    start, end = (None if place == NOWHERE else depots.index(place) for place in vehicle.ends)
    opens, closes = vehicle.time_window or (leaves, math.inf)
    limits = tuple((measure, room) for measure, room in capacity.items() if measure in measures)
    own = Vehicle(start=start, end=end, capacity=limits, leaves=opens - leaves, closes=closes - leaves)
    costs = vehicle.costs or VroomCosts()
    priced = any(other.costs for other in problem.vehicles)
    return own._replace(truck_cost=costs.fixed, drive_cost=costs.per_hour) if priced else own


def _routes(problem: VroomProblem, names: Sequence[str], kinds: Sequence[Vehicle]) -> dict[str, Duty]:
    kind_of = {name: number for number, kind in enumerate(kinds) for name in kind.names}
    waiting = {job.id for job in problem.jobs}
    routes = {}
    for vehicle, name in zip(problem.vehicles, names, strict=True):
        if route := tuple(stop for stop in vehicle.route if stop in waiting):
            routes[f"vehicle {name}"] = Duty(route, vehicle=kind_of[name])
            waiting -= set(route)
    return routes
