"""A VROOM solution: each vehicle's route, in its order."""

from typing import Any

import numpy as np
from pydantic import AliasChoices, Field

from vrpwh_meta.errors import InputError, located, warn
from vrpwh_meta.formats.documents import validate
from vrpwh_meta.formats.limits import require_points
from vrpwh_meta.formats.tables import estimates
from vrpwh_meta.formats.tables.options import ReadOptions
from vrpwh_meta.formats.vroom.schema import NO_SHIPMENTS, Amount, Id, Location, Record
from vrpwh_meta.formats.vroom.stops import descriptions, lat_lon, services, time_of_day
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.support.files import StrPath
from vrpwh_meta.support.text import listing
from vrpwh_meta.support.validation import unknown


class _Task(Record):
    id: Id | None = Field(default=None, validation_alias=AliasChoices("id", "job"))


class _Step(_Task):
    type: str
    location: Location | None = None
    arrival: Amount = 0.0
    duration: Amount | None = None  # The driving so far.
    setup: Amount = 0.0
    service: Amount = 0.0
    waiting_time: Amount = 0.0
    load: tuple[float, ...] = ()  # On board after the step.


class _Tour(Record):
    vehicle: Id
    steps: tuple[_Step, ...]


class _Solution(Record):
    error: str | None = None
    routes: tuple[_Tour, ...] = ()
    unassigned: tuple[_Task, ...] = ()


def vroom_solution(document: Any, path: StrPath, options: ReadOptions) -> list[Instance]:
    """A route for each vehicle, named as in "vehicle-1", or the one that the options name."""
    routes = document["routes"] if isinstance(document.get("routes"), list) else []
    steps = (route.get("steps") for route in routes if isinstance(route, dict))
    require_points(sum(len(own) for own in steps if isinstance(own, list)), "steps")
    solution = validate(_Solution, document)
    if solution.error is not None:
        raise InputError(f"VROOM found no solution, and said {solution.error!r:.200}")
    if not solution.routes:
        raise InputError("the solution has no routes")
    if left_out := [str(job.id) for job in solution.unassigned]:
        warn(f"{path}: jobs that VROOM gave to no vehicle are left out: {listing(left_out)}")
    instances = []
    for route in solution.routes:
        if options.route in (None, name := f"vehicle-{route.vehicle}", route.vehicle):
            with located(f"route {name!r}"):
                instances.append(_instance(route.steps, name, options))
            if waits := sum(step.waiting_time for step in route.steps):
                warn(f"{path}: route {name!r} waits {waits:g} s for windows, which a solution does not hold")
    if not instances:
        raise unknown("route", options.route, [f"vehicle-{route.vehicle}" for route in solution.routes])
    return instances


def _instance(steps: tuple[_Step, ...], name: str, options: ReadOptions) -> Instance:
    if any(step.type in ("pickup", "delivery") for step in steps):
        raise InputError(NO_SHIPMENTS)
    starts, ends = bool(steps) and steps[0].type == "start", bool(steps) and steps[-1].type == "end"
    stops = steps[starts : len(steps) - ends]
    if odd := [step.type for step in stops if step.type not in ("job", "break")]:
        raise InputError(f"a step of the type {odd[0]!r:.60} cannot be in the middle of a route")
    if not stops:
        raise InputError("the route has no stops")
    places = [steps[0], *stops, steps[-1]]
    locations = [step.location for step in places]
    for place, step in enumerate(places):  # A break has no place of its own.
        if step.type == "break" and step.location is None:
            locations[place] = next(filter(None, (*reversed(locations[:place]), *locations[place:])), None)
    coordinates = lat_lon(locations)

    breaks = [step.type == "break" for step in stops]
    assumptions = [f"A helper may serve every {'job, and a break is for the driver' if any(breaks) else 'stop'}."]
    so_far = [0.0 if step is steps[0] and step.duration is None else step.duration for step in places]
    if None in so_far:
        drive, how = estimates.drive_legs(coordinates, options)
        assumptions.append(how)
    else:
        drive = np.diff(np.array(so_far))
    walk, how = estimates.walks(coordinates, drive, options)
    service, assumed = services([step.setup + step.service or None for step in stops], options.service)
    # A change in what is on board is the job's delivery less its pickup.
    on_board = [step.load[0] for step in places[:-1] if step.load]
    loads = np.abs(np.diff(on_board)) if starts and len(on_board) == len(stops) + 1 else None
    depart, on_the_clock = time_of_day(steps[0].arrival)
    return Instance(
        service=service,
        drive=drive,
        walk=walk,
        eligible=np.logical_not(breaks),
        ids=[
            f"{'break ' * rest}{step.id or number}"
            for number, (step, rest) in enumerate(zip(stops, breaks, strict=True), 1)
        ],
        name=name,
        time_unit="s",
        coordinates=coordinates,
        geographic=coordinates is not None,
        assumptions=[*assumptions, how, *assumed, *on_the_clock, "A solution holds no windows, so none are kept."],
        load=loads,
        depart=depart,
        starts_at_depot=starts,
        ends_at_depot=ends,
        details={"notes": notes} if (notes := descriptions(stops)) else {},
    )
