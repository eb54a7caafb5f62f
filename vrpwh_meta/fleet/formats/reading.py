"""`read_pool`: any input that holds stops to divide."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from vrpwh_meta.errors import InputError, located, warn
from vrpwh_meta.fleet.formats.benchmarks import BENCHMARKS, benchmark_pool
from vrpwh_meta.fleet.formats.equipping import further_depots, with_routes_driven, with_vehicles
from vrpwh_meta.fleet.formats.orders import with_orders
from vrpwh_meta.fleet.formats.plausibility import doubts_of_clocks, doubts_of_stops, doubts_of_times
from vrpwh_meta.fleet.formats.retiming import pool_retimed, times_elsewhere
from vrpwh_meta.fleet.formats.routes import pool_of
from vrpwh_meta.fleet.formats.vehicles import Kind, read_vehicles
from vrpwh_meta.fleet.formats.vroom import vroom_pool
from vrpwh_meta.fleet.pool import MAX_POOL_STOPS, Pool, require_stops
from vrpwh_meta.formats.documents import parse_json
from vrpwh_meta.formats.limits import content_of, require_few_objects
from vrpwh_meta.formats.plausibility import doubts
from vrpwh_meta.formats.reading import as_the_input_has_them, resolved
from vrpwh_meta.formats.records import is_table
from vrpwh_meta.formats.retiming import retimed
from vrpwh_meta.formats.sniffing import is_folder, warn_of_idle_options
from vrpwh_meta.formats.tables.day import LEAVES
from vrpwh_meta.formats.tables.options import ReadOptions
from vrpwh_meta.formats.tables.routes import TableRoute
from vrpwh_meta.formats.unsupported import kind_of_text
from vrpwh_meta.formats.vroom.problem import is_vroom_problem
from vrpwh_meta.formats.vroom.stops import OPTIONS as VROOM_OPTIONS
from vrpwh_meta.problem.streets import WAYS
from vrpwh_meta.problem.travel import MAX_FREE_STOPS
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.files import StrPath

EXAMPLE = "example-fleet"
_ENDS = re.compile(r"[Tt]he day (starts|ends) at the (first|last) stop")


def read_pool(path: Any = EXAMPLE, *, vehicles: Any = None, **options: Any) -> Pool:
    """The stops to divide among trucks, or with no path, the bundled example.

    It takes the inputs and the options of `read_routes`. Several routes make one pool, which keeps them to compare
    with. It also reads a VROOM problem with any number of vehicles, and VRPLIB, Solomon and Cordeau files.
    `vehicles` is a table with a row for each kind of truck, as a path, a data frame or a list of records.
    """
    options |= {"free_order": True, "most_stops": MAX_POOL_STOPS}
    chosen = ReadOptions(**{key: value for key, value in options.items() if value is not None})
    content = None if is_table(path) or is_folder(path := resolved(path)) else content_of(path, chosen.encoding)
    if isinstance(content, str) and (pool := _listing_vehicles(content, path, chosen)):
        if vehicles is not None:
            raise InputError(f"{path}: the file lists vehicles of its own, so it cannot take --vehicles")
        pool = pool_retimed(pool.scheduled(chosen.depart, chosen.ignore_windows), chosen)
        for doubt in (*doubts_of_stops(pool), *doubts_of_times(pool)):
            warn(f"{path}: {doubt}")
        return pool
    kinds = [] if vehicles is None else read_vehicles(vehicles, chosen)
    path, routes = as_the_input_has_them(path, _with_defaults_from(kinds, chosen), content)
    return _pool_of_routes(path, sorted(routes, key=lambda route: route.new), kinds, chosen)


def _with_defaults_from(kinds: list[Kind], options: ReadOptions) -> ReadOptions:
    """Trucks that all have a depot or a departure of their own need none from the input."""
    defaults: dict[str, Any] = {}
    if kinds and all(kind.position for kind in kinds):
        defaults["spare_depot"] = kinds[0].position
    if kinds and options.depart is None and all(kind.depart is not None for kind in kinds):
        defaults["depart"] = min(kind.depart or 0.0 for kind in kinds)
    return options.model_copy(update=defaults)


def _pool_of_routes(path: StrPath, routes: list[TableRoute], kinds: list[Kind], options: ReadOptions) -> Pool:
    """One route gets its times from a matrix or a map before it is a pool, and anything more gets them after."""
    name = Path(path).stem if routes[1:] else routes[0].instance.name
    with located(path):
        require_stops(stops := sum(len(route.instance) for route in routes))
        if options.map is not None and stops > MAX_FREE_STOPS:
            raise InputError(f"the pool has {stops:,} stops, and the limit with --map is {MAX_FREE_STOPS:,}")
    routes = _at_one_depot(_leaving_together(routes)) if routes[1:] else routes
    instances = [route.instance for route in routes]
    by_matrix = any(options.matrix_file(way) or getattr(instances[0], f"{way}_matrix") is not None for way in WAYS)
    depots = further_depots(kinds, instances, by_matrix)
    as_a_whole = bool(routes[1:] or depots)
    instances = instances if as_a_whole else retimed(routes, options)
    for route, instance in zip(routes, instances, strict=True):
        for doubt in doubts(instance, route.rows, order_in_doubt=False, pool=route.new or not routes[1:]):
            warn(f"{path}: route {instance.name!r}: {doubt}" if routes[1:] else f"{path}: {doubt}")
    driven = sum(not route.new for route in routes) or len(routes)
    elsewhere = times_elsewhere(options) if as_a_whole else ()
    with located(path):
        pool = pool_of(instances[:driven], name, elsewhere, instances[driven:], depots)
    pool = replace(_returning(pool) if routes[0].layout else pool, ignore_windows=options.ignore_windows)
    if as_a_whole:
        pool = pool_retimed(pool, options, routes)
        for doubt in (*doubts_of_clocks(routes), *(doubts_of_times(pool) if elsewhere else ())):
            warn(f"{path}: {doubt}")
    pool = with_vehicles(pool, kinds) if kinds else pool
    pool = with_orders(pool, routes, [kind.skills for kind in kinds])
    return with_routes_driven(pool) if kinds and pool.routes else pool


def _listing_vehicles(text: str, path: StrPath, options: ReadOptions) -> Pool | None:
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
    stated = any(route.instance.depart is not None and not (route.leaves_for_windows or route.new) for route in routes)
    timed = (route.instance for route in routes if not (stated and route.new))
    first = min(timed, key=lambda own: (own.depart is None, own.depart))
    together = []
    for route in routes:
        if route.leaves_for_windows and route.instance is not first:
            kept = [line for line in route.instance.assumptions if not line.startswith(LEAVES)]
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
