"""`read`: any input that holds routes."""

# ruff: noqa: PTH112, PTH113 - pathlib raises on a name that is too long, which read_bytes has words for.
import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from vrpwh_meta.errors import InputError, located, warn
from vrpwh_meta.formats import estimates
from vrpwh_meta.formats.amazon import amazon_routes, challenge_files
from vrpwh_meta.formats.documents import parse_json
from vrpwh_meta.formats.instance_json import large_instance, parse_instance
from vrpwh_meta.formats.options import ReadOptions
from vrpwh_meta.formats.tables.routes import read_table
from vrpwh_meta.formats.text import decode, read_bytes
from vrpwh_meta.formats.tspd import is_tspd, parse_tspd
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.support.files import StrPath
from vrpwh_meta.support.text import listing

EXAMPLE = Path(__file__).parents[1] / "data" / "made-up-route.csv"
EXAMPLES = {"example": EXAMPLE, "example-day": EXAMPLE.with_name("made-up-day.csv")}
_FOR_ANY_FORMAT = {"encoding", "depart", "ignore_windows", "free_order"}


def read(path: StrPath | None = None, **options: Any) -> Instance:
    """The one route of an input, or with no path, the bundled example. See `read_routes`."""
    routes = read_routes(path, **options)
    if len(routes) > 1:
        names = listing([route.name for route in routes])
        kind = "folder" if os.path.isdir(path or "") else "file"
        raise InputError(f"{path}: the {kind} holds {len(routes)} routes ({names}): choose one with --route")
    return routes[0]


def read_routes(path: StrPath | None = None, **options: Any) -> list[Instance]:
    """Every route of an input, whose format is told from its content.

    It may be a JSON instance, a CSV or TSV table, an XLSX workbook, a TSP-D file, a folder of Amazon's challenge
    files, or the name "example" or "example-day".

    The options are named as the flags are: `columns` (field to header), `route`, `sheet`, `encoding`, `decimal`,
    `unit`, `clock`, `distance_unit`, `walk_speed`, `drive_speed`, `detour`, `alpha`, `service`, `depot`, `depart`
    and `ignore_windows`. `free_order` says whether the rule will be free to change the order of the stops.
    """
    path = _resolved(path)
    chosen = ReadOptions(**{key: value for key, value in options.items() if value is not None})
    if os.path.isdir(path):
        routes = amazon_routes(Path(path), chosen)
        return _finished(routes, path, chosen, "Amazon's data is", {"route", *estimates.OPTIONS})
    content = large_instance(path) or read_bytes(path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this is an old or a password-protected workbook. Save it as plain XLSX or CSV")
    text = None if content.startswith(b"PK\x03\x04") else decode(content, path, chosen.encoding)
    name = Path(path).stem
    with located(path):
        if text is not None and (text.lstrip().startswith("{") or Path(path).suffix.lower() == ".json"):
            return _finished([parse_instance(parse_json(text), name)], path, chosen, "an instance file is")
        if text is not None and is_tspd(text):
            return _finished([parse_tspd(text, name)], path, chosen, "a TSP-D file is")
        return [route.instance for route in read_table(content if text is None else text, path, chosen.for_table())]


def _resolved(path: StrPath | None) -> StrPath:
    if path is None:
        return EXAMPLE
    return path if os.path.isfile(path) else EXAMPLES.get(os.fspath(path), path)


def _finished(
    routes: list[Instance], path: StrPath, options: ReadOptions, subject: str, honoured: Iterable[str] = ()
) -> list[Instance]:
    """The routes of a format that is no table, on the day that the options describe."""
    others = options.model_fields_set - _FOR_ANY_FORMAT - set(honoured)
    if unused := sorted(key for key in others if getattr(options, key) != {}):
        warn(f"{path}: {subject} complete as it is, so {', '.join(unused)} cannot change it")
    return [route.scheduled(options.depart, options.ignore_windows) for route in routes]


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
            files += challenge_files(Path(path)) if os.path.isdir(path) else [path]
    return files
