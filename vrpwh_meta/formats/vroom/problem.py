"""A VROOM problem as the day of its one vehicle."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from vrpwh_meta.errors import InputError, warn
from vrpwh_meta.formats.tables import estimates
from vrpwh_meta.formats.tables.options import ReadOptions
from vrpwh_meta.formats.vroom import stops
from vrpwh_meta.formats.vroom.schema import NOWHERE, VroomJob, VroomProblem, doubts, parse_problem
from vrpwh_meta.problem.geography import great_circle
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.windows import DAY
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.files import StrPath
from vrpwh_meta.support.text import listing


def is_vroom_problem(document: Any) -> bool:
    """Whether parsed JSON has the keys of one."""
    return isinstance(document, dict) and "vehicles" in document and ("jobs" in document or "shipments" in document)


def vroom_problem(document: Any, path: StrPath, options: ReadOptions) -> Instance:
    """The vehicle's day, with the jobs in the order of its `steps`, or else as they are listed."""
    problem = parse_problem(document)
    _require_one_vehicle_for_all(problem, path)
    vehicle = problem.vehicles[0]
    for doubt in doubts(problem, idle={"costs"}):
        warn(f"{path}: {doubt}")
    ranks = {stop: rank for rank, stop in enumerate(vehicle.route)}
    jobs = sorted(problem.jobs, key=lambda job: ranks.get(job.id, len(ranks)))
    assumptions = ["A helper may serve every stop."]
    if any(job.id not in ranks for job in jobs):
        assumptions.append("A VROOM problem lists its jobs in no driving order, so the baseline is arbitrary.")
        if not options.free_order and len(jobs) > 2:
            warn(f"{path}: a VROOM problem lists its jobs in no driving order. To find one, give --rule reroute")
    if vehicle.ends[0] == NOWHERE and not ranks:
        urgent = min(jobs, key=lambda job: max((closes for _, closes in job.time_windows), default=np.inf))
        if urgent is not jobs[0] and urgent.time_windows and _is_late(_day(problem, [jobs[0], urgent], options, [])):
            jobs = [urgent, *(job for job in jobs if job is not urgent)]
            assumptions.append(f"Job {urgent.id} is put first, since its window is the first to close.")
    return _day(problem, jobs, options, assumptions, Path(path).stem)


def _require_one_vehicle_for_all(problem: VroomProblem, path: StrPath) -> None:
    vehicle, *others = problem.vehicles
    if others:
        raise InputError(
            f"the problem has {len(others) + 1} vehicles, and a route has one. To plan them all, use: vrpwh fleet"
        )
    if vehicle.max_tasks is not None and vehicle.max_tasks < len(problem.jobs):
        raise InputError(f"every job must be served, but the vehicle's 'max_tasks' is {vehicle.max_tasks:g}")
    if unfit := [job.id for job in problem.jobs if not job.skills <= vehicle.skills]:
        raise InputError(f"every job must be served, but the vehicle lacks the 'skills' for {listing(unfit)}")
    deliveries, pickups = stops.amounts(problem.jobs)
    for room, delivered, collected in zip(vehicle.capacity, deliveries.T, pickups.T, strict=False):
        if (needed := max(delivered.sum(), collected.sum())) > room:
            raise InputError(f"every job must be served, but they need a 'capacity' of {needed:g}, not {room:g}")
        if np.maximum(delivered, collected).sum() > room:
            warn(f"{path}: an order with early pickups may exceed the vehicle's capacity, which a plan need not keep")


def _is_late(pair: Instance) -> bool:
    """Whether the second of two stops is missed by starting at the first."""
    assert pair.windows is not None
    parks = np.zeros(2) if pair.park is None else np.nan_to_num(pair.park)
    starts = max([parks[0], *(opens for opens, _ in pair.windows[0][:1])])
    return bool(starts + pair.service[0] + pair.drive[1] + parks[1] > pair.windows[1][-1][1])


def _day(
    problem: VroomProblem, jobs: list[VroomJob], options: ReadOptions, assumptions: list[str], name: str = ""
) -> Instance:
    vehicle = problem.vehicles[0]
    start, end = vehicle.ends
    starts, ends = (place != NOWHERE for place in vehicle.ends)
    places = [start if starts else jobs[0].place, *(job.place for job in jobs), end if ends else jobs[-1].place]
    names = [f"job {job.id}" for job in jobs]
    names = ["the vehicle's start" if starts else names[0], *names, "the vehicle's end"]
    assumptions += ["The vehicle has no start, so the day starts at the first stop."] * (not starts)
    assumptions += ["The vehicle has no end, so the day ends at the last stop."] * (not ends)
    coordinates = stops.lat_lon([location for location, _ in places])
    if (drive := stops.drive_matrix(problem, places[:-1] if starts and start == end else places, names)) is not None:
        ways = drive[0, 1 : len(jobs) + 1]
    elif coordinates is None:
        raise stops.no_location(problem, places, names)
    else:
        legs, how = estimates.drive_legs(coordinates, options)
        drive = legs / vehicle.speed_factor
        ways = options.detour * great_circle(coordinates[1:-1], coordinates[0]) / options.drive_speed
        ways /= vehicle.speed_factor
        assumptions.append(how)
    walk, how = estimates.walks(coordinates, drive, options)
    leaves, has_a_clock = (vehicle.time_window[0], False) if vehicle.time_window else _departure(jobs, ways)
    fields, assumed = stops.fields(jobs, vehicle.type, leaves, options.service)
    loads = np.maximum(*stops.amounts(jobs))[:, :1].ravel()
    assumed += ["A stop's load is the first figure of its delivery or pickup."] * any(loads)
    depart, on_the_clock = stops.time_of_day(leaves)
    assumed += on_the_clock
    if options.depart is None and vehicle.time_window:
        assumed.append("The truck leaves as the vehicle's time_window opens.")
    elif options.depart is None and fields["windows"]:
        assumed.append("The truck leaves early enough to reach any window as it opens.")
    if terms := vehicle.break_terms(leaves):
        assumed.append("The crew takes the break together, unless the day ends before its window closes.")
    return Instance(
        **fields,
        drive=drive,
        walk=walk,
        name=name,
        coordinates=coordinates,
        geographic=coordinates is not None,
        assumptions=[*assumptions, how, *assumed],
        load=loads if any(loads) else None,
        depart=leaves % DAY if terms or has_a_clock else depart,  # A break is taken by the clock.
        starts_at_depot=starts,
        ends_at_depot=ends,
        depot_closes=vehicle.time_window[1] - leaves if vehicle.time_window else None,
        terms=terms,
    )


def _departure(jobs: list[VroomJob], ways: Floats) -> tuple[float, bool]:
    """When a vehicle with no hours leaves, in the file's own time, and whether that is a time of day even if it is 0.

    A plan states its departure as a time of day. So the truck sets out on the date on which it must leave for the
    earliest window, unless it would then miss another window altogether.
    """
    timed = [(job.time_windows, way) for job, way in zip(jobs, np.nan_to_num(ways), strict=True) if job.time_windows]
    if not timed:
        return 0.0, False
    windows, way = min(timed, key=lambda own: min(own[0])[0])
    for_the_earliest = math.floor(min(windows)[0] - way)
    midnight = for_the_earliest // DAY * DAY
    missed = any(max(windows)[1] - way < midnight for windows, way in timed)
    return max(stops.in_time_for_all(jobs, ways), 0.0 if missed else midnight), for_the_earliest > 0
