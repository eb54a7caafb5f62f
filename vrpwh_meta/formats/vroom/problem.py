"""A VROOM problem with one vehicle."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field, StrictFloat

from vrpwh_meta.errors import InputError, warn
from vrpwh_meta.formats import estimates
from vrpwh_meta.formats.documents import number_rows, validate
from vrpwh_meta.formats.tables.options import TableOptions
from vrpwh_meta.formats.vroom.common import Amount, Location, Record, lat_lon, services, time_of_day
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.travel import MAX_FREE_STOPS
from vrpwh_meta.problem.windows import checked_windows, shifted
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.files import StrPath
from vrpwh_meta.support.text import listing

_Index = Annotated[int, Field(ge=0)]


class _Job(Record):
    id: str
    location: Location | None = None
    location_index: _Index | None = None
    setup: Amount = 0.0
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


class _Vehicle(Record):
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
    breaks: tuple[Any, ...] = ()
    max_tasks: Amount | None = None
    max_travel_time: Any = None
    max_distance: Any = None


class _Problem(Record):
    vehicles: tuple[_Vehicle, ...]
    jobs: tuple[_Job, ...] = ()
    shipments: tuple[Any, ...] = ()
    matrix: Any = None  # The old form of `matrices`.
    matrices: dict[str, dict[str, Any]] = Field(default_factory=dict)


def vroom_problem(document: Any, path: StrPath, options: TableOptions) -> Instance:
    """The vehicle's day, with the jobs in the order of its `steps`, or else as they are listed."""
    problem = validate(_Problem, document)
    _refuse_what_is_not_modelled(problem)
    vehicle = problem.vehicles[0]
    _check_capacity(vehicle, problem.jobs, path)
    ranks = {step.id: rank for rank, step in enumerate(vehicle.steps) if step.type == "job"}
    jobs = sorted(problem.jobs, key=lambda job: ranks.get(job.id, len(vehicle.steps)))
    assumptions = ["A helper may serve every stop."]
    if any(job.id not in ranks for job in jobs):
        assumptions.append("A VROOM problem lists its jobs in no driving order, so the baseline is arbitrary.")
        if not options.free_order and len(jobs) > 2:
            warn(f"{path}: a VROOM problem lists its jobs in no driving order. To find one, give --rule reroute")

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
    drive = _matrix(problem, [index for _, index in places], names, loop=starts and ends and places[0] == places[-1])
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
    assumptions += [how, *assumed, *["Setup time counts as service, at every stop."] * any(setup)]
    loads = [max((job.delivery or job.amount)[:1] + job.pickup[:1], default=0.0) for job in jobs]
    assumptions += ["A stop's load is the first figure of its delivery or pickup."] * any(loads)
    leaves, assumed = _departure(vehicle, jobs, drive, options)
    depart, on_the_clock = time_of_day(leaves)
    ids = [job.id for job in jobs]
    instance = Instance(
        service=np.add(service, setup),
        drive=drive,
        walk=walk,
        ids=ids,
        name=Path(path).stem,
        time_unit="s",
        coordinates=coordinates,
        geographic=coordinates is not None,
        assumptions=assumptions + on_the_clock + assumed,
        windows=shifted(checked_windows([job.time_windows for job in jobs], ids), -leaves),
        load=loads if any(loads) else None,
        depart=depart,
        starts_at_depot=starts,
        ends_at_depot=ends,
    )
    if vehicle.time_window and instance.baseline > vehicle.time_window[1] - leaves:
        warn(f"{path}: the listed order runs past the end of the vehicle's time_window, which a plan need not keep")
    return instance


def _refuse_what_is_not_modelled(problem: _Problem) -> None:
    if problem.shipments:
        raise InputError("shipments are not supported: a stop cannot be tied to another. Only jobs are")
    if len(problem.vehicles) != 1:
        raise InputError(
            f"the problem has {len(problem.vehicles)} vehicles, and only a problem with one is supported. "
            "For several, solve it with VROOM and give its solution"
        )
    if not problem.jobs:
        raise InputError("the problem has no jobs")
    vehicle = problem.vehicles[0]
    for key in "breaks", "max_travel_time", "max_distance":
        if getattr(vehicle, key) not in (None, ()):
            raise InputError(f"the vehicle's {key!r} is not supported: remove it to plan without it")
    if vehicle.max_tasks is not None and vehicle.max_tasks < len(problem.jobs):
        raise InputError(f"every job must be served, but the vehicle's 'max_tasks' is {vehicle.max_tasks:g}")
    if unfit := [job.id for job in problem.jobs if not job.skills <= vehicle.skills]:
        raise InputError(f"every job must be served, but the vehicle lacks the 'skills' for {listing(unfit)}")


def _check_capacity(vehicle: _Vehicle, jobs: tuple[_Job, ...], path: StrPath) -> None:
    for kind, room in enumerate(vehicle.capacity):
        amounts = [
            (sum((job.delivery or job.amount)[kind : kind + 1]), sum(job.pickup[kind : kind + 1])) for job in jobs
        ]
        if (needed := max(map(sum, zip(*amounts, strict=True)))) > room:
            raise InputError(f"every job must be served, but they need a 'capacity' of {needed:g}, not {room:g}")
        if sum(map(max, amounts)) > room:
            warn(f"{path}: an order with early pickups may exceed the vehicle's capacity, which a plan need not keep")


def _matrix(problem: _Problem, indices: list[int | None], names: list[str], loop: bool) -> Floats | None:
    """The file's drive times, with the start first and the stops in order."""
    rows = problem.matrices.get(problem.vehicles[0].profile, {}).get("durations", problem.matrix)
    if rows is None:
        return None
    if len(indices) - 2 > 2 * MAX_FREE_STOPS:
        raise InputError(
            f"the problem has {len(indices) - 2:,} jobs, and with a matrix the limit is {2 * MAX_FREE_STOPS:,}"
        )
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
    try:
        matrix = np.array(rows, dtype=np.float64)
    except OverflowError:
        raise InputError("a time in the matrix is too large") from None
    np.fill_diagonal(matrix, 0.0)
    order = np.array(indices[: len(indices) - loop])
    return matrix[np.ix_(order, order)]


def _departure(vehicle: _Vehicle, jobs: list[_Job], drive: Floats, options: TableOptions) -> tuple[float, list[str]]:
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
