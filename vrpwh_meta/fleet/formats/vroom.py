"""A VROOM problem as a pool. Its vehicles may differ in their depots, capacities, skills and hours."""

import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from vrpwh_meta.errors import InputError, warn
from vrpwh_meta.fleet.duty import Duty
from vrpwh_meta.fleet.formats.retiming import times_elsewhere
from vrpwh_meta.fleet.formats.routes import NO_TIMES
from vrpwh_meta.fleet.pool import LOAD, Pool, Vehicle, require_stops
from vrpwh_meta.fleet.times import Lines, Matrix, Times
from vrpwh_meta.formats import estimates
from vrpwh_meta.formats.options import ReadOptions
from vrpwh_meta.formats.vroom.breaks import break_terms
from vrpwh_meta.formats.vroom.common import lat_lon, services, time_of_day
from vrpwh_meta.formats.vroom.problem import VroomJob, VroomProblem, VroomVehicle, doubts, drive_times, parse_problem
from vrpwh_meta.problem.durations import own_parking
from vrpwh_meta.problem.matrices import checked_matrix
from vrpwh_meta.problem.values import distinct_ids
from vrpwh_meta.problem.windows import DAY, checked_windows, shifted
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.files import StrPath

Place = tuple[Any, int | None]  # A location, and an index into the matrix.
_NOWHERE: Place = None, None
_TASKS = "number of stops"


def vroom_pool(document: Any, path: StrPath, options: ReadOptions) -> Pool:
    """The jobs and the vehicles. Any `steps` are the routes to compare with."""
    problem = parse_problem(document)
    require_stops(len(jobs := problem.jobs))
    _require_alike(problem)
    for doubt in doubts(problem):
        warn(f"{path}: {doubt}")
    if any("costs" in (vehicle.model_extra or {}) for vehicle in problem.vehicles):
        warn(f"{path}: the vehicles' 'costs' are passed over. Give --truck-cost, --hour-cost and --helper-cost")
    depots = list(dict.fromkeys(end for own in problem.vehicles for end in _ends(own) if end != _NOWHERE))
    ids, first = distinct_ids([job.id for job in jobs], len(jobs)), problem.vehicles[0]
    places = [*((job.location, job.location_index) for job in jobs), *depots]
    coordinates = lat_lon([location for location, _ in places])
    drive, walk, how = _times(problem, places, coordinates, options)
    service, assumed = services([job.service_per_type.get(first.type, job.service) for job in jobs], options.service)
    setup = [job.setup_per_type.get(first.type, job.setup) for job in jobs]
    leaves = _departure(problem, drive, len(depots))
    depart, on_the_clock = time_of_day(leaves)
    terms = break_terms(first.breaks, leaves)
    names = [own.id or str(number) for number, own in enumerate(problem.vehicles, start=1)]
    if len(set(names)) < len(names):
        raise InputError(f"two vehicles have the id {Counter(names).most_common(1)[0][0]}")
    amounts = _amounts(problem)
    vehicles = [_vehicle(own, depots, amounts, leaves) for own in problem.vehicles]
    kinds = {kind: [name for name, own in zip(names, vehicles, strict=True) if own == kind] for kind in vehicles}
    assumed += ["A job's setup is the driver's time to park."] * any(setup)
    assumed += ["A pickup takes up its room all day, as a delivery does."] * any(any(job.pickup) for job in jobs)
    return Pool(
        name=Path(path).stem,
        ids=ids,
        service=np.array(service, float),
        eligible=np.ones(len(jobs), bool),
        drive=drive,
        walk=walk,
        depots=len(depots),
        vehicles=tuple(kind._replace(names=tuple(own), available=len(own)) for kind, own in kinds.items()),
        amounts=amounts,
        windows=shifted(checked_windows([job.time_windows for job in jobs], ids), -leaves),
        park=own_parking(setup, ids) if any(setup) else None,
        depart=leaves % DAY if terms else depart,
        time_unit="s",
        coordinates=coordinates,
        geographic=coordinates is not None,
        routes=_routes(problem, names, [list(kinds).index(own) for own in vehicles]),
        terms=terms,
        drive_is_estimated=isinstance(drive, Lines),
        assumptions=("A helper may serve every stop.", *how, *assumed, *on_the_clock),
    )


def _ends(vehicle: VroomVehicle) -> tuple[Place, Place]:
    return (vehicle.start, vehicle.start_index), (vehicle.end, vehicle.end_index)


def _require_alike(problem: VroomProblem) -> None:
    by_type = any(job.service_per_type or job.setup_per_type for job in problem.jobs)
    for key in "profile", "speed_factor", "breaks", *["type"] * by_type:
        values = [getattr(vehicle, key) for vehicle in problem.vehicles]
        values = [[(rest.time_windows, rest.service) for rest in own] for own in values] if key == "breaks" else values
        if any(value != values[0] for value in values):
            raise InputError(f"the vehicles differ in their {key!r}, and a fleet must have the same for all")
    for number, vehicle in enumerate(problem.vehicles, start=1):
        if _ends(vehicle) == (_NOWHERE, _NOWHERE):
            raise InputError(f"a fleet needs a depot, but vehicle {vehicle.id or number} has no start and no end")
        if vehicle.time_window and vehicle.time_window[1] < vehicle.time_window[0]:
            raise InputError(f"the time_window of vehicle {vehicle.id or number} closes before it opens")


def _times(
    problem: VroomProblem, places: list[Place], coordinates: Floats | None, options: ReadOptions
) -> tuple[Times, Times, list[str]]:
    """The drive and walk times, and what was assumed of them."""
    first, elsewhere = problem.vehicles[0], times_elsewhere(options)
    names = [*(f"job {job.id}" for job in problem.jobs), *["a vehicle's start or end"] * len(places)][: len(places)]
    drive: Times
    if (matrix := drive_times(problem, [index for _, index in places], names, loop=False)) is not None:
        # An instance has its depot first, and this only names the place of a bad time.
        checked = checked_matrix("drive", np.roll(matrix, 1, axis=(0, 1)), names[:-1]) / first.speed_factor  # type: ignore[operator]
        drive, how = Matrix(np.roll(checked, -1, axis=(0, 1))), []
    elif coordinates is not None:
        drive = Lines(coordinates, True, options.detour / options.drive_speed / first.speed_factor)
        how = [estimates.drive_legs(coordinates[:1], options)[1]]
    elif "drive" in elsewhere:
        drive, how = NO_TIMES, []
    else:
        lacking = next(name for name, (location, _) in zip(names, places, strict=True) if not location)
        raise InputError(f"{lacking} has no location, and there is no matrix for the profile {first.profile!r}")
    if "walk" in elsewhere:
        return drive, NO_TIMES, how
    how.append(estimates.walks(None if coordinates is None else coordinates[:2], np.zeros(1), options)[1])
    if options.alpha is not None:
        return drive, drive.scaled(options.alpha), how
    assert coordinates is not None
    return drive, Lines(coordinates, True, options.detour / options.walk_speed), how


def _departure(problem: VroomProblem, drive: Times, depots: int) -> float:
    """When the first truck may leave, in the file's own time. One with no hours can reach any window as it opens."""
    opens = [vehicle.time_window[0] for vehicle in problem.vehicles if vehicle.time_window]
    if len(opens) < len(problem.vehicles):
        stops = np.array([stop for stop, job in enumerate(problem.jobs) if job.time_windows], np.int64)
        ways = 0.0 if drive is NO_TIMES else drive.between(len(problem.jobs) + np.arange(depots), stops).min(axis=0)
        starts = [min(problem.jobs[stop].time_windows)[0] for stop in stops] - np.nan_to_num(ways, posinf=0.0)
        opens += [max(0.0, math.floor(min(starts)))] if len(stops) else []
    return min(opens, default=0.0)


def _load(job: VroomJob, kind: int) -> float:
    return max((job.delivery or job.amount)[kind : kind + 1] + job.pickup[kind : kind + 1], default=0.0)


def _measure(kind: int) -> str:
    return f"{LOAD} {kind + 1}" if kind else LOAD


def _amounts(problem: VroomProblem) -> dict[str, Floats]:
    """A skill is a measure too: a vehicle without it has no room for it."""
    jobs = problem.jobs
    kinds = max(len(own) for job in jobs for own in (job.delivery, job.amount, job.pickup))
    amounts = {_measure(kind): [_load(job, kind) for job in jobs] for kind in range(kinds)}
    if any(vehicle.max_tasks is not None for vehicle in problem.vehicles):
        amounts[_TASKS] = [1.0] * len(jobs)
    for skill in sorted({skill for job in jobs for skill in job.skills}):
        amounts[f"skill {skill}"] = [float(skill in job.skills) for job in jobs]
    return {measure: np.array(own) for measure, own in amounts.items()}


def _vehicle(vehicle: VroomVehicle, depots: list[Place], amounts: dict[str, Floats], leaves: float) -> Vehicle:
    capacity = {_measure(kind): room for kind, room in enumerate(vehicle.capacity)}
    capacity |= {} if vehicle.max_tasks is None else {_TASKS: vehicle.max_tasks}
    capacity |= {key: 0.0 for key in amounts if key.startswith("skill ") and key[6:] not in vehicle.skills}
    start, end = (None if place == _NOWHERE else depots.index(place) for place in _ends(vehicle))
    opens, closes = vehicle.time_window or (leaves, math.inf)
    limits = tuple((measure, room) for measure, room in capacity.items() if measure in amounts)
    return Vehicle(start=start, end=end, capacity=limits, leaves=opens - leaves, closes=closes - leaves)


def _routes(problem: VroomProblem, names: Sequence[str], kinds: Sequence[int]) -> dict[str, Duty]:
    waiting, routes = {job.id for job in problem.jobs}, {}
    for vehicle, name, kind in zip(problem.vehicles, names, kinds, strict=True):
        steps = dict.fromkeys(step.id for step in vehicle.steps if step.type == "job")
        if stops := tuple(stop for stop in steps if stop is not None and stop in waiting):
            routes[f"vehicle {name}"] = Duty(stops, vehicle=kind)
            waiting -= set(stops)
    return routes
