"""`read`: any input that holds routes."""

import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from vrpwh_meta.errors import InputError, located, warn
from vrpwh_meta.formats.amazon import challenge_files
from vrpwh_meta.formats.matrices.files import read_matrix
from vrpwh_meta.formats.matrices.fitting import with_its_depot
from vrpwh_meta.formats.plausibility import doubts
from vrpwh_meta.formats.records import is_table, table_routes
from vrpwh_meta.formats.retiming import retimed
from vrpwh_meta.formats.sniffing import is_folder, routes_of
from vrpwh_meta.formats.tables.headers import DRIVES
from vrpwh_meta.formats.tables.options import ReadOptions
from vrpwh_meta.formats.tables.routes import TableRoute
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.streets import WAYS
from vrpwh_meta.streets.stored import warn_of_impossible_walks
from vrpwh_meta.support.files import StrPath
from vrpwh_meta.support.text import listing

EXAMPLE = Path(__file__).parents[1] / "data" / "made-up-route.csv"
EXAMPLES = {"example": EXAMPLE, "example-day": EXAMPLE.with_name("made-up-day.csv")}
EXAMPLES["example-fleet"] = EXAMPLE.with_name("made-up-station.csv")
FILE_OPTIONS = ("map", "drive_matrix", "walk_matrix", "vehicles")
TABLE = "table"  # What a data frame or a list is called, for want of a file name.


def read(path: Any = None, **options: Any) -> Instance:
    """The one route of an input, or with no path, the bundled example. See `read_routes`."""
    routes = read_routes(path, **options)
    if len(routes) > 1:
        names = listing([route.name for route in routes])
        place = "the table" if is_table(path) else f"{path}: the {'folder' if is_folder(path or '') else 'file'}"
        raise InputError(f"{place} holds {len(routes)} routes ({names}): choose one with --route")
    return routes[0]


def read_routes(path: Any = None, **options: Any) -> list[Instance]:
    """Every route of an input, whose format is told from its content.

    It may be a JSON instance, a CSV or TSV table, a workbook, GPX, GeoJSON, a JSON list of stops, a VROOM
    problem or solution, a TSP-D file, a folder of Amazon's challenge files, or the name "example" or "example-day".
    In place of a path, give a data frame or a list of records, which is read as a table.

    The options are named as the flags are: `columns` (field to header), `route`, `sheet`, `encoding`, `decimal`,
    `unit`, `clock`, `distance_unit`, `walk_speed`, `drive_speed`, `detour`, `alpha`, `service`, `depot`, `depart`,
    `ignore_windows`, `map`, `drive_on`, `longest_walk`, `drive_matrix` and `walk_matrix`. `free_order` says whether
    the rule will be free to change the order of the stops. If it will not, a map is asked only for the listed legs.

    Notes:
        Any input gets a warning for these likely mistakes:

        - A day of over 24 hours, or in a pool a service of over 12 hours.
        - A window that opens over 18 hours after the departure, closed over a day before it, or is open over a week.
        - A huge time such as 9999. If it means that there is no way, write `null`.
        - A matrix that is half zeros, or whose title speaks of distances.
        - A drive to a depot that the route does not have.
        - A stop far from all the others, or stops near a pole, which suggests swapped coordinates.
        - Pooled routes with windows on different dates or in different time zones.
    """
    return [route.instance for route in read_with_sources(path, **options)]


def read_with_sources(path: Any, **options: Any) -> list[TableRoute]:
    """The routes of `read_routes`, each with what a table says of its columns and rows."""
    if options.get("vehicles") is not None:
        raise InputError("--vehicles belongs to a fleet, and not to one truck's route")
    chosen = ReadOptions(**{key: value for key, value in options.items() if value is not None})
    path, routes = as_the_input_has_them(path, chosen)
    instances = retimed(routes, chosen)
    for route, instance in zip(routes, instances, strict=True):
        ordered = chosen.free_order or route.table is None or route.table.cells.has("sequence", *DRIVES)
        for doubt in doubts(instance, route.rows, order_in_doubt=not ordered):
            warn(f"{path}: route {instance.name!r}: {doubt}" if routes[1:] else f"{path}: {doubt}")
    return [route._replace(instance=instance) for route, instance in zip(routes, instances, strict=True)]


def as_the_input_has_them(
    path: Any, chosen: ReadOptions, content: str | bytes | None = None
) -> tuple[StrPath, list[TableRoute]]:
    """What to call an input, and its routes before any matrix or map gives them other times."""
    axes = (read_matrix(file, chosen).rows for way in WAYS if (file := chosen.matrix_file(way)))
    labels = frozenset(label for axis in axes if not axis.is_counted for label in axis.labels or ())
    for_the_reader = chosen.model_copy(update={"labels": labels})
    if is_table(path):
        table, path = path, TABLE
        with located(path):
            routes = table_routes(table, path, for_the_reader)
    else:
        routes = routes_of(path := resolved(path), for_the_reader, content)
    if chosen.drive_matrix is not None and chosen.map is None:
        routes = [with_its_depot(route, read_matrix(chosen.drive_matrix, chosen)) for route in routes]
    for route in routes:
        warn_of_impossible_walks(route.instance, path)
    return path, routes


def resolved(path: Any) -> StrPath:
    """The file that a path or the name of an example stands for."""
    if path is None:
        return EXAMPLE
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"an input is a path, a data frame or a list of records, not {path!r:.60}")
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
    files: list[StrPath] = [options[key] for key in FILE_OPTIONS if options.get(key)]
    for path in map(resolved, sources):
        with suppress(InputError):
            files += challenge_files(Path(path)) if is_folder(path) else [path]
    return files
