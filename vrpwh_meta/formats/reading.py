"""`read`: any input that holds routes."""

import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from vrpwh_meta.errors import InputError, warn
from vrpwh_meta.formats.amazon import challenge_files
from vrpwh_meta.formats.options import ReadOptions
from vrpwh_meta.formats.plausibility import doubts
from vrpwh_meta.formats.retiming import retimed
from vrpwh_meta.formats.sniffing import is_folder, routes_of
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.streets.stored import warn_of_impossible_walks
from vrpwh_meta.support.files import StrPath
from vrpwh_meta.support.text import listing

EXAMPLE = Path(__file__).parents[1] / "data" / "made-up-route.csv"
EXAMPLES = {"example": EXAMPLE, "example-day": EXAMPLE.with_name("made-up-day.csv")}


def read(path: StrPath | None = None, **options: Any) -> Instance:
    """The one route of an input, or with no path, the bundled example. See `read_routes`."""
    routes = read_routes(path, **options)
    if len(routes) > 1:
        names = listing([route.name for route in routes])
        kind = "folder" if is_folder(path or "") else "file"
        raise InputError(f"{path}: the {kind} holds {len(routes)} routes ({names}): choose one with --route")
    return routes[0]


def read_routes(path: StrPath | None = None, **options: Any) -> list[Instance]:
    """Every route of an input, whose format is told from its content.

    It may be a JSON instance, a CSV or TSV table, an XLSX workbook, GPX, GeoJSON, a VROOM problem or solution, a
    TSP-D file, a folder of Amazon's challenge files, or the name "example" or "example-day".

    The options are named as the flags are: `columns` (field to header), `route`, `sheet`, `encoding`, `decimal`,
    `unit`, `clock`, `distance_unit`, `walk_speed`, `drive_speed`, `detour`, `alpha`, `service`, `depot`, `depart`,
    `ignore_windows`, `map`, `drive_matrix` and `walk_matrix`. `free_order` says whether the rule will be free to
    change the order of the stops. If it will not, a map is asked only for the listed legs.
    """
    path = _resolved(path)
    chosen = ReadOptions(**{key: value for key, value in options.items() if value is not None})
    routes = routes_of(path, chosen.with_times_elsewhere())
    for route in routes:
        warn_of_impossible_walks(route.instance, path)
    instances = retimed(routes, chosen)
    for route, instance in zip(routes, instances, strict=True):
        for doubt in doubts(instance, route.rows, order_in_doubt=not (route.ordered or chosen.free_order)):
            warn(f"{path}: route {instance.name!r}: {doubt}" if routes[1:] else f"{path}: {doubt}")
    return instances


def _resolved(path: StrPath | None) -> StrPath:
    if path is None:
        return EXAMPLE
    return path if os.fspath(path) not in EXAMPLES or Path(path).is_file() else EXAMPLES[os.fspath(path)]


def read_all(sources: Iterable[StrPath | Instance], **options: Any) -> list[Instance]:
    """The routes of several inputs, with a number added to any name that repeats."""
    routes: dict[str, Instance] = {}
    for source in sources:
        for route in [source] if isinstance(source, Instance) else read_routes(source, **options):
            name, copy = route.name, 1
            while name in routes:
                copy += 1
                name = f"{route.name} ({copy})"
            routes[name] = route if copy == 1 else replace(route, name=name)
    return list(routes.values())


def input_files(sources: Iterable[StrPath], **options: Any) -> list[StrPath]:
    """The files that reading these inputs opens, which no output may replace."""
    files: list[StrPath] = [options[key] for key in ("map", "drive_matrix", "walk_matrix") if options.get(key)]
    for path in map(_resolved, sources):
        with suppress(InputError):
            files += challenge_files(Path(path)) if is_folder(path) else [path]
    return files
