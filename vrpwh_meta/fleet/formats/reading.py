"""`read_pool`: any input that holds stops to divide."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from vrpwh_meta.errors import InputError, located, warn
from vrpwh_meta.fleet.formats.benchmarks import BENCHMARKS, benchmark_pool
from vrpwh_meta.fleet.formats.plausibility import doubts_of_clocks, doubts_of_stops, doubts_of_times
from vrpwh_meta.fleet.formats.retiming import pool_retimed, times_elsewhere
from vrpwh_meta.fleet.formats.routes import pool_of
from vrpwh_meta.fleet.formats.vroom import vroom_pool
from vrpwh_meta.fleet.pool import MAX_POOL_STOPS, Pool, require_stops
from vrpwh_meta.formats.documents import parse_json
from vrpwh_meta.formats.limits import require_few_objects
from vrpwh_meta.formats.options import ReadOptions
from vrpwh_meta.formats.plausibility import doubts
from vrpwh_meta.formats.reading import as_the_input_has_them, resolved
from vrpwh_meta.formats.records import is_table
from vrpwh_meta.formats.retiming import retimed
from vrpwh_meta.formats.sniffing import content_of, is_folder, warn_of_idle_options
from vrpwh_meta.formats.tables.routes import TableRoute
from vrpwh_meta.formats.unsupported import kind_of_text
from vrpwh_meta.formats.vroom.common import OPTIONS as VROOM_OPTIONS
from vrpwh_meta.formats.vroom.problem import is_vroom_problem
from vrpwh_meta.problem.travel import MAX_FREE_STOPS
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.files import StrPath

EXAMPLE = "example-fleet"
_ENDS = re.compile(r"[Tt]he day (starts|ends) at the (first|last) stop")
_LEAVES = "The truck leaves at"


def read_pool(path: Any = EXAMPLE, **options: Any) -> Pool:
    """The stops to divide among trucks, or with no path, the bundled example.

    It takes the inputs and the options of `read_routes`. Several routes make one pool, which keeps them to compare
    with. It also reads a VROOM problem with any number of vehicles, and VRPLIB, Solomon and Cordeau files.
    """
    options |= {"free_order": True, "most_stops": MAX_POOL_STOPS}
    chosen = ReadOptions(**{key: value for key, value in options.items() if value is not None})
    content = None if is_table(path) or is_folder(path := resolved(path)) else content_of(path, chosen)
    if isinstance(content, str) and (pool := _with_vehicles(content, path, chosen)):
        pool = pool_retimed(pool.scheduled(chosen.depart, chosen.ignore_windows), chosen)
        for doubt in (*doubts_of_stops(pool), *doubts_of_times(pool)):
            warn(f"{path}: {doubt}")
        return pool
    path, routes = as_the_input_has_them(path, chosen, content)
    name = Path(path).stem if routes[1:] else routes[0].instance.name
    with located(path):
        require_stops(stops := sum(len(route.instance) for route in routes))
        if chosen.map is not None and stops > MAX_FREE_STOPS:
            raise InputError(f"the pool has {stops:,} stops, and the limit with --map is {MAX_FREE_STOPS:,}")
    routes = _at_one_depot(_leaving_together(routes)) if routes[1:] else routes
    instances = [route.instance for route in routes] if routes[1:] else retimed(routes, chosen)
    for route, instance in zip(routes, instances, strict=True):
        for doubt in doubts(instance, route.rows, order_in_doubt=False, pool=not routes[1:]):
            warn(f"{path}: route {instance.name!r}: {doubt}" if routes[1:] else f"{path}: {doubt}")
    with located(path):
        pool = pool_of(instances, name, times_elsewhere(chosen) if routes[1:] else ())
    pool = replace(_returning(pool) if routes[0].layout else pool, ignore_windows=chosen.ignore_windows)
    if routes[1:]:
        pool = pool_retimed(pool, chosen, routes)
        for doubt in (*doubts_of_clocks(routes), *(doubts_of_times(pool) if times_elsewhere(chosen) else ())):
            warn(f"{path}: {doubt}")
    return pool


def _with_vehicles(text: str, path: StrPath, options: ReadOptions) -> Pool | None:
    """The pool of a format that describes its vehicles, or None for any other."""
    with located(path):
        if (kind := kind_of_text(text)) in BENCHMARKS:
            warn_of_idle_options(path, options, kind, {"alpha", "drive_speed", "walk_speed", "service"})
            return benchmark_pool(text, Path(path).stem, kind, options)
        if not (re.match(r"\s*\{", text) and '"vehicles"' in text):
            return None
        require_few_objects(text)
        if not is_vroom_problem(document := parse_json(text)):
            return None
        warn_of_idle_options(path, options, "a VROOM problem", VROOM_OPTIONS)
        return vroom_pool(document, path, options)


def _leaving_together(routes: list[TableRoute]) -> list[TableRoute]:
    """A departure that only follows from a route's windows is no limit on its truck, so all take the earliest."""
    first = min((route.instance for route in routes), key=lambda own: (own.depart is None, own.depart))
    together = []
    for route in routes:
        if route.leaves_for_windows and route.instance is not first:
            kept = [line for line in route.instance.assumptions if not line.startswith(_LEAVES)]
            route = route._replace(instance=replace(route.instance.scheduled(first.depart), assumptions=tuple(kept)))
        together.append(route)
    return together


def _at_one_depot(routes: list[TableRoute]) -> list[TableRoute]:
    """A depot that only the matrix has is drawn at each route's first stop, which would make it several depots."""
    drawn, moved = dict[str | None, Floats](), []
    for route in routes:
        layout, points = route.layout, route.instance.coordinates
        if layout and layout.start is None and route.instance.starts_at_depot and points is not None:
            depot = drawn.setdefault(route.start_id, points[:1])
            route = route._replace(
                instance=replace(route.instance, coordinates=np.vstack((depot, points[1:-1], depot)))
            )
        moved.append(route)
    return moved


def _returning(pool: Pool) -> Pool:
    """A table's one depot row is both where a truck starts and where it ends."""
    vehicles = []
    for vehicle in pool.vehicles:
        depots = [depot for depot in (vehicle.start, vehicle.end) if depot is not None] or [0]
        vehicles.append(vehicle._replace(start=depots[0], end=depots[-1]))
    assumptions = tuple(line for line in pool.assumptions if not _ENDS.search(line))
    return replace(pool, vehicles=tuple(vehicles), assumptions=assumptions)
