"""VROOM's jobs as stops, whether for a route, a pool or a solution."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.documents import square
from vrpwh_meta.formats.limits import require_places
from vrpwh_meta.formats.tables import estimates
from vrpwh_meta.formats.vroom.schema import Place, Record, VroomJob, VroomProblem
from vrpwh_meta.problem.durations import own_parking
from vrpwh_meta.problem.setups import AFTER_SETUP
from vrpwh_meta.problem.values import distinct_ids
from vrpwh_meta.problem.windows import DAY, checked_windows, shifted
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.text import printable

OPTIONS = {*estimates.OPTIONS, "drive_speed", "service"}  # Those that can change the reading.


def fields(
    jobs: Sequence[VroomJob], vehicle_type: str, leaves: float, usual_service: float | None
) -> tuple[dict[str, Any], list[str]]:
    """The fields that `Instance` and `Pool` share, and what was assumed. `leaves` is in the file's own time."""
    ids = distinct_ids([job.id for job in jobs], len(jobs))
    service, assumed = services([job.service_per_type.get(vehicle_type, job.service) for job in jobs], usual_service)
    setups = [job.setup_per_type.get(vehicle_type, job.setup) for job in jobs]
    windows = checked_windows([job.time_windows for job in jobs], ids)
    assumed += ["A job's setup is the driver's time to park, which jobs in a row at one place share."] * any(setups)
    assumed += [AFTER_SETUP] * any(setup and job.time_windows for job, setup in zip(jobs, setups, strict=True))
    shared = {
        "ids": ids,
        "service": np.array(service, float),
        "park": own_parking(setups, ids) if any(setups) else None,
        "windows": shifted(windows, [(setup or 0.0) - leaves for setup in setups]),
        "details": {"notes": notes} if (notes := descriptions(jobs)) else {},
        "time_unit": "s",
    }
    return shared, assumed


def amounts(jobs: Sequence[VroomJob]) -> tuple[Floats, Floats]:
    """The deliveries and the pickups, each with a row for every job and a column for every figure."""
    rows = [*(job.delivery or job.amount for job in jobs), *(job.pickup for job in jobs)]
    figures = max(map(len, rows))
    table = np.array([row + (0.0,) * (figures - len(row)) for row in rows])
    return table[: len(jobs)], table[len(jobs) :]


def drive_matrix(problem: VroomProblem, places: Sequence[Place], names: Sequence[str]) -> Floats | None:
    """The file's drive times between places, if it has a matrix."""
    if problem.durations is None:
        return None
    require_places(len(places))
    times = square(problem.durations, "durations")
    for name, (_, index) in zip(names, places, strict=False):
        if index is None:
            raise InputError(f"{name} has no index into the matrix")
        if index >= len(times):
            raise InputError(f"{name} has index {index}, but the matrix has {len(times)} rows")
    np.fill_diagonal(times, 0.0)
    order = np.array([index for _, index in places])
    return times[np.ix_(order, order)] / problem.vehicles[0].speed_factor


def no_location(problem: VroomProblem, places: Sequence[Place], names: Sequence[str]) -> InputError:
    """The error for a problem that has neither a matrix nor every location."""
    name = next(name for name, (location, _) in zip(names, places, strict=False) if not location)
    return InputError(f"{name} has no location, and there is no matrix for the profile {problem.vehicles[0].profile!r}")


def in_time_for_all(jobs: Sequence[VroomJob], ways: Floats) -> float:
    """The latest departure that can reach any window as it opens, or infinity. `ways` are the drives to the jobs."""
    drives = zip(jobs, np.nan_to_num(ways, posinf=0.0), strict=True)
    latest = (max(0, math.floor(min(job.time_windows)[0] - way)) for job, way in drives if job.time_windows)
    return float(min(latest, default=math.inf))


def lat_lon(locations: Sequence[tuple[float, float] | None]) -> Floats | None:
    """Coordinates, if every place has them. VROOM puts the longitude first."""
    return None if None in locations else np.array(locations)[:, ::-1]


def descriptions(records: Sequence[Record]) -> tuple[str, ...]:
    """A text for each record, or nothing if none has one."""
    texts = tuple(" ".join(printable(str(record.description or "")).split()) for record in records)
    return texts if any(texts) else ()


def services(given: list[float | None], default: float | None) -> tuple[list[float], list[str]]:
    """The service times, and what was assumed of them."""
    assumed = f"{given.count(None)} of {len(given)} stops have the default service time of {default or 0:g} s."
    return [(default or 0.0) if time is None else time for time in given], [assumed] * (None in given)


def time_of_day(moment: float) -> tuple[float | None, list[str]]:
    """A departure on the clock, and what was assumed of it. A day that starts at 0 has no clock."""
    if moment == 0:
        return None, []
    kind = "UTC timestamps" if moment > DAY else "seconds since midnight"
    return moment % DAY, [f"The file's times are taken as {kind}."]
