"""Which format an input has, told from its content, and its routes by that format's reader."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from vrpwh_meta.errors import located, warn
from vrpwh_meta.formats import unsupported
from vrpwh_meta.formats.amazon import amazon_routes
from vrpwh_meta.formats.documents import parse_json
from vrpwh_meta.formats.instance_json import parse_instance
from vrpwh_meta.formats.limits import content_of, require_few_objects
from vrpwh_meta.formats.points import GEOJSON_TYPES, geojson_routes, gpx_routes, is_gpx
from vrpwh_meta.formats.records import json_routes
from vrpwh_meta.formats.tables import estimates
from vrpwh_meta.formats.tables.options import ReadOptions
from vrpwh_meta.formats.tables.routes import TableRoute, read_table
from vrpwh_meta.formats.tspd import is_tspd, parse_tspd
from vrpwh_meta.formats.vroom.problem import is_vroom_problem, vroom_problem
from vrpwh_meta.formats.vroom.solution import vroom_solution
from vrpwh_meta.formats.vroom.stops import OPTIONS as VROOM_OPTIONS
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.support.files import StrPath

_FOR_ANY_FORMAT = {"encoding", "depart", "ignore_windows", "free_order", "most_stops", "labels", "spare_depot"}
_SOLUTION_KEYS = {"routes", "summary"}, {"routes", "unassigned"}, {"routes", "code"}, {"code", "error"}
_FOR_OTHER_TIMES = {"map", "drive_on", "longest_walk", "drive_matrix", "walk_matrix"}

is_folder = os.path.isdir  # Unlike `Path.is_dir`, it does not raise on a name that is too long.


def routes_of(path: StrPath, options: ReadOptions, content: str | bytes | None = None) -> list[TableRoute]:
    """The routes of a file or a folder, with the times that it gives or that can be estimated."""
    if is_folder(path):
        routes = amazon_routes(Path(path), options)
        return _finished(routes, path, options, "Amazon's data", {"route", *estimates.OPTIONS})
    text = content or content_of(path, options.encoding)
    with located(path):
        if isinstance(text, bytes):
            return read_table(text, path, options)
        if is_gpx(text):
            return gpx_routes(text, path, options)
        if is_tspd(text):
            return _finished([parse_tspd(text, Path(path).stem)], path, options, "a TSP-D file")
        unsupported.refuse_by_text(text)
        if re.match(r"\s*(\{|\[\s*[{[])", text) or Path(path).suffix.lower() in (".json", ".geojson"):
            require_few_objects(text)
            return _from_json(_parsed(text), path, options)
        return read_table(text, path, options)


def _parsed(text: str) -> Any:
    """JSON, in which a list of records may also be written with one on each line."""
    if re.match(r"\s*\{[^\n]{0,100000}\}\s*\n\{", text):
        text = "[" + re.sub(r"\}(?=\s*\n\{)", "},", text) + "]"
    return parse_json(text)


def _from_json(document: Any, path: StrPath, options: ReadOptions) -> list[TableRoute]:
    match document:
        case [{"type": "Feature"}, *_]:
            return geojson_routes({"type": "FeatureCollection", "features": document}, path, options)
        case list():
            return json_routes(document, path, options)
    if not isinstance(document, dict):
        raise unsupported.refusal("a lone JSON value")
    if "format" not in document:
        if document.get("type") in GEOJSON_TYPES:
            return geojson_routes(document, path, options)
        unsupported.refuse_by_keys(document)
        if is_vroom_problem(document):
            return _finished([vroom_problem(document, path, options)], path, options, "a VROOM problem", VROOM_OPTIONS)
        if any(document.keys() >= keys for keys in _SOLUTION_KEYS):
            routes = vroom_solution(document, path, options)
            return _finished(routes, path, options, "a VROOM solution", {"route", *VROOM_OPTIONS})
        if "version" not in document or "stops" not in document:
            return json_routes(document, path, options)
    return _finished([parse_instance(document, Path(path).stem)], path, options, "an instance file")


def _finished(
    routes: list[Instance], path: StrPath, options: ReadOptions, kind: str, honoured: Iterable[str] = ()
) -> list[TableRoute]:
    """The routes of a format that is no table, on the day that the options describe."""
    warn_of_idle_options(path, options, kind, honoured)
    return [
        TableRoute(route.scheduled(options.depart, options.ignore_windows), estimates.given_times(route), None, None)
        for route in routes
    ]


def warn_of_idle_options(path: StrPath, options: ReadOptions, kind: str, honoured: Iterable[str]) -> None:
    """Name the options that were given, though a format that is no table has no use for them."""
    others = options.model_fields_set - _FOR_ANY_FORMAT - _FOR_OTHER_TIMES - set(honoured)
    others -= {"walk_speed", "alpha"} if options.map else set()
    others -= {"alpha"} if options.drive_matrix else set()
    others -= {"unit", "clock", "decimal"} if options.drive_matrix or options.walk_matrix else set()
    if unused := sorted(key for key in others if getattr(options, key) != {}):
        warn(f"{path}: {kind} is complete as it is, so {', '.join(unused)} cannot change it")
