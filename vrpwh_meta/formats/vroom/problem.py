"""A VROOM problem, and the day of its one vehicle."""

import difflib
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field, StrictFloat

from vrpwh_meta.errors import InputError, warn
from vrpwh_meta.formats import estimates
from vrpwh_meta.formats.documents import number_rows, validate
from vrpwh_meta.formats.limits import require_places, require_points
from vrpwh_meta.formats.tables.options import TableOptions
from vrpwh_meta.formats.vroom.breaks import Break, break_terms
from vrpwh_meta.formats.vroom.common import Amount, Location, Record, lat_lon, services, time_of_day
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.windows import DAY, checked_windows, shifted
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.files import StrPath
from vrpwh_meta.support.text import listing

_Index = Annotated[int, Field(ge=0)]
_UNUSED = {"id", "description", "priority", "costs", "distances", "options"}  # VROOM's own, of no use here.
MOST_KEYS = 10
_MILLISECONDS = 1e11  # As seconds, this is a timestamp thousands of years ahead.


class VroomJob(Record):
    id: str
    location: Location | None = None
    location_index: _Index | None = None
    setup: Amount | None = None
    service: Amount | None = None
    setup_per_type: dict[str, Amount] = Field(default_factory=dict)
    service_per_type: dict[str, Amount] = Field(default_factory=dict)
    amount: tuple[Amount, ...] = ()  # The old name of `delivery`.
    delivery: tuple[Amount, ...] = ()
    pickup: tuple[Amount, ...] = ()
    skills: frozenset[str] = frozenset()
    time_windows: tuple[tuple[Amount, Amount], ...] = ()


class _Step(Record):
    type: str
    id: str | None = None


class VroomVehicle(Record):
    id: str | None = None
    profile: str = "car"
    type: str = ""
    start: Location | None = None
    start_index: _Index | None = None
    end: Location | None = None
    end_index: _Index | None = None
    capacity: tuple[Amount, ...] = ()
    skills: frozenset[str] = frozenset()
    time_window: tuple[Amount, Amount] | None = None
    speed_factor: Annotated[StrictFloat, Field(ge=1e-6)] = 1.0
    steps: tuple[_Step, ...] = ()
    breaks: tuple[Break, ...] = ()
    max_tasks: Amount | None = None
    max_travel_time: Any = None
    max_distance: Any = None


class VroomProblem(Record):
    vehicles: tuple[VroomVehicle, ...]
    jobs: tuple[VroomJob, ...] = ()
    shipments: tuple[Any, ...] = ()
    matrix: Any = None  # The old form of `matrices`.
    matrices: dict[str, dict[str, Any]] = Field(default_factory=dict)


def is_vroom_problem(document: Any) -> bool:
    """Whether parsed JSON has the keys of one."""
    return isinstance(document, dict) and "vehicles" in document and ("jobs" in document or "shipments" in document)


def vroom_problem(document: Any, path: StrPath, options: TableOptions) -> Instance:
    """The vehicle's day, with the jobs in the order of its `steps`, or else as they are listed."""
    problem = parse_problem(document)
    _require_one_vehicle_for_all(problem)
    vehicle = problem.vehicles[0]
    _check_capacity(vehicle, problem.jobs, path)
    for doubt in doubts(problem):
        warn(f"{path}: {doubt}")
    ranks = {step.id: rank for rank, step in enumerate(vehicle.steps) if step.type == "job"}
    jobs = sorted(problem.jobs, key=lambda job: ranks.get(job.id, len(vehicle.steps)))
    assumptions = ["A helper may serve every stop."]
    if any(job.id not in ranks for job in jobs):
        assumptions.append("A VROOM problem lists its jobs in no driving order, so the baseline is arbitrary.")
        if not options.free_order and len(jobs) > 2:
            warn(f"{path}: a VROOM problem lists its jobs in no driving order. To find one, give --rule reroute")
    if (vehicle.start, vehicle.start_index) == (None, None) and not ranks:
        urgent = min(jobs, key=lambda job: max((closes for _, closes in job.time_windows), default=np.inf))
        if urgent is not jobs[0] and urgent.time_windows and _is_late(_day(problem, [jobs[0], urgent], options, [])):
            jobs = [urgent, *(job for job in jobs if job is not urgent)]
            assumptions.append(f"Job {urgent.id} is put first, since its window is the first to close.")
    return _day(problem, jobs, options, assumptions, Path(path).stem)


def _is_late(pair: Instance) -> bool:
    """Whether the second of two stops is missed by starting at the first."""
    assert pair.windows is not None
    parked = 0.0 if pair.park is None else float(np.nan_to_num(pair.park[0]))
    starts = max([parked, *(opens for opens, _ in pair.windows[0][:1])])
    return bool(starts + pair.service[0] + pair.drive[1] > pair.windows[1][-1][1])


def _day(
    problem: VroomProblem, jobs: list[VroomJob], options: TableOptions, assumptions: list[str], name: str = ""
) -> Instance:
    vehicle = problem.vehicles[0]
    starts, ends = (
        (vehicle.start, vehicle.start_index) != (None, None),
        (vehicle.end, vehicle.end_index) != (None, None),
    )
    places = [(job.location, job.location_index) for job in jobs]
    places.insert(0, (vehicle.start, vehicle.start_index) if starts else places[0])
    places.append((vehicle.end, vehicle.end_index) if ends else places[-1])
    assumptions += ["The vehicle has no start, so the day starts at the first stop."] * (not starts)
    assumptions += ["The vehicle has no end, so the day ends at the last stop."] * (not ends)
    names = ["the vehicle's start", *(f"job {job.id}" for job in jobs), "the vehicle's end"]
    coordinates = lat_lon([location for location, _ in places])
    drive = drive_times(
        problem, [index for _, index in places], names, loop=starts and ends and places[0] == places[-1]
    )
    if drive is None:
        if coordinates is None:
            lacking = next(
                name for name, (location, _) in reversed(list(zip(names, places, strict=True))) if not location
            )
            raise InputError(f"{lacking} has no location, and there is no matrix for the profile {vehicle.profile!r}")
        drive, how = estimates.drive_legs(coordinates, options)
        assumptions.append(how)
    drive = drive / vehicle.speed_factor
    walk, how = estimates.walks(coordinates, drive, options)

    service, assumed = services([job.service_per_type.get(vehicle.type, job.service) for job in jobs], options.service)
    setup = [job.setup_per_type.get(vehicle.type, job.setup) for job in jobs]
    assumptions += [
        how,
        *assumed,
        *["A job's setup is the driver's time to park, which jobs in a row at one place share."] * any(setup),
    ]
    loads = [max((job.delivery or job.amount)[:1] + job.pickup[:1], default=0.0) for job in jobs]
    assumptions += ["A stop's load is the first figure of its delivery or pickup."] * any(loads)
    leaves, assumed = _departure(vehicle, jobs, drive, options)
    depart, on_the_clock = time_of_day(leaves)
    if terms := break_terms(vehicle.breaks, leaves):
        depart = leaves % DAY  # A break is taken by the clock.
        assumed.append("The crew takes the break together, unless the day ends before its window closes.")
    ids = [job.id for job in jobs]
    return Instance(
        service=service,
        drive=drive,
        walk=walk,
        ids=ids,
        name=name,
        time_unit="s",
        coordinates=coordinates,
        geographic=coordinates is not None,
        assumptions=assumptions + on_the_clock + assumed,
        windows=shifted(checked_windows([job.time_windows for job in jobs], ids), -leaves),
        load=loads if any(loads) else None,
        depart=depart,
        starts_at_depot=starts,
        ends_at_depot=ends,
        park=setup if any(setup) else None,
        depot_closes=vehicle.time_window[1] - leaves if vehicle.time_window else None,
        terms=terms,
    )


def doubts(problem: VroomProblem) -> Iterator[str]:
    """VROOM passes over a key that it does not know, so a slip of the pen loses a window or a service."""
    vehicle, keys = problem.vehicles[0], dict[str, str]()
    for owner, record in (
        ("the problem", problem),
        *(("a vehicle" if problem.vehicles[1:] else "the vehicle", own) for own in problem.vehicles),
        *(("a break", rest) for own in problem.vehicles for rest in own.breaks),
        *((f"job {own.id}", own) for own in problem.jobs),
    ):
        for key in sorted((record.model_extra or {}).keys() - _UNUSED - keys.keys())[: MOST_KEYS - len(keys)]:
            close = difflib.get_close_matches(key[:60], type(record).model_fields, n=1, cutoff=0.7)
            keys[key] = f"{key!r:.60} of {owner}" + (f" (did you mean {close[0]!r}?)" if close else "")
    if keys:
        yield f"keys that VROOM does not have are passed over: {', '.join(keys.values())}"
    steps = {step.id or "" for own in problem.vehicles for step in own.steps if step.type == "job"}
    if strays := sorted(steps - {job.id for job in problem.jobs}):
        yield f"'steps' for jobs that the problem does not have are passed over: {listing(strays)}"
    measures = max(len(own) for job in problem.jobs for own in (job.delivery, job.amount, job.pickup))
    if any(0 < len(own.capacity) < measures for own in problem.vehicles):
        yield f"the jobs' amounts have {measures} figures, but a 'capacity' has fewer, so the others are not limited"
    lacking = problem.matrix is None and "durations" not in problem.matrices.get(vehicle.profile, ())
    if problem.matrices and lacking and problem.jobs[0].location:
        yield f"the matrices have no 'durations' for the vehicle's profile {vehicle.profile!r}, so none is used"
    windows = [vehicle.time_window, *(window for job in problem.jobs for window in job.time_windows)]
    if (opens := max((window[0] for window in windows if window), default=0)) > _MILLISECONDS:
        yield f"a time window opens at {opens:.0f}, which seems to be in milliseconds, but VROOM's unit is seconds"


def parse_problem(document: Any) -> VroomProblem:
    """A problem with any number of vehicles, without what no plan here can keep."""
    require_points(len(document["jobs"]) if isinstance(document.get("jobs"), list) else 0, "jobs")
    problem = validate(VroomProblem, document)
    if problem.shipments:
        raise InputError("shipments are not supported: a stop cannot be tied to another. Only jobs are")
    if not (problem.jobs and problem.vehicles):
        raise InputError(f"the problem has no {'vehicles' if problem.jobs else 'jobs'}")
    for vehicle, key in product(problem.vehicles, ("max_travel_time", "max_distance")):
        if getattr(vehicle, key) is not None:
            raise InputError(f"the vehicle's {key!r} is not supported: remove it to plan without it")
    return problem


def _require_one_vehicle_for_all(problem: VroomProblem) -> None:
    if len(problem.vehicles) != 1:
        raise InputError(
            f"the problem has {len(problem.vehicles)} vehicles, and a route has one. To plan them all, use: vrpwh fleet"
        )
    vehicle = problem.vehicles[0]
    if vehicle.max_tasks is not None and vehicle.max_tasks < len(problem.jobs):
        raise InputError(f"every job must be served, but the vehicle's 'max_tasks' is {vehicle.max_tasks:g}")
    if unfit := [job.id for job in problem.jobs if not job.skills <= vehicle.skills]:
        raise InputError(f"every job must be served, but the vehicle lacks the 'skills' for {listing(unfit)}")


def _check_capacity(vehicle: VroomVehicle, jobs: tuple[VroomJob, ...], path: StrPath) -> None:
    for kind, room in enumerate(vehicle.capacity):
        amounts = [
            (sum((job.delivery or job.amount)[kind : kind + 1]), sum(job.pickup[kind : kind + 1])) for job in jobs
        ]
        if (needed := max(map(sum, zip(*amounts, strict=True)))) > room:
            raise InputError(f"every job must be served, but they need a 'capacity' of {needed:g}, not {room:g}")
        if sum(map(max, amounts)) > room:
            warn(f"{path}: an order with early pickups may exceed the vehicle's capacity, which a plan need not keep")


def drive_times(problem: VroomProblem, indices: list[int | None], names: list[str], loop: bool) -> Floats | None:
    """The file's drive times, with the start first and the stops in order."""
    rows = problem.matrices.get(problem.vehicles[0].profile, {}).get("durations", problem.matrix)
    if rows is None:
        return None
    require_places(len(indices) - loop)
    for number, row in enumerate(number_rows(rows, "durations"), start=1):
        if len(row) != len(rows):
            raise InputError(f"row {number} of the matrix has {len(row):,} times, not {len(rows):,}")
    # The jobs come first, since a missing depot has borrowed a job's index.
    for place in (*range(1, len(indices)), 0):
        if (index := indices[place]) is None or index >= len(rows):
            fault = (
                "no index into the matrix" if index is None else f"index {index}, but the matrix has {len(rows)} rows"
            )
            raise InputError(f"{names[place]} has {fault}")
    order = np.array(indices[: len(indices) - loop])
    try:
        matrix = np.array([rows[index] for index in order], dtype=np.float64)[:, order]
    except OverflowError:
        raise InputError("a time in the matrix is too large") from None
    matrix[np.equal.outer(order, order)] = 0.0
    return matrix


def _departure(
    vehicle: VroomVehicle, jobs: list[VroomJob], drive: Floats, options: TableOptions
) -> tuple[float, list[str]]:
    """When the truck leaves, in the file's own time, and the assumption that says why."""
    if vehicle.time_window:
        return vehicle.time_window[0], ["The truck leaves as the vehicle's time_window opens."] * (
            options.depart is None
        )
    openings = [(min(job.time_windows)[0], stop) for stop, job in enumerate(jobs, start=1) if job.time_windows]
    if not openings:
        return 0.0, []
    opens, stop = min(openings)
    coordinates = lat_lon([vehicle.start or jobs[0].location, jobs[stop - 1].location])
    way = drive[0, stop] if drive.ndim == 2 else estimates.drive_legs(coordinates, options)[0][0] / vehicle.speed_factor
    why = "The truck leaves so as to reach the earliest window as it opens."
    return max(0.0, float(np.floor(opens - np.nan_to_num(way)))), [why] * (options.depart is None)
