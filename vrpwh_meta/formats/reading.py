"""`read`: any file that holds routes."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from vrpwh_meta.errors import InputError, located, warn
from vrpwh_meta.formats.instance_json import parse_instance
from vrpwh_meta.formats.tables.options import TableOptions
from vrpwh_meta.formats.tables.routes import routes_in
from vrpwh_meta.formats.tables.sheets import text_sheet, workbook_sheet
from vrpwh_meta.formats.text import decode, read_bytes
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.support.files import StrPath

EXAMPLE = Path(__file__).parents[1] / "data" / "made-up-route.csv"


def read(path: StrPath | None = None, **options: Any) -> Instance:
    """The route in an instance file or a table, or with no path, the bundled example. See `read_routes`."""
    routes = read_routes(path, **options)
    if len(routes) > 1:
        names = ", ".join(repr(route.name) for route in routes[:5])
        raise InputError(f"{path}: the file holds {len(routes)} routes ({names}): choose one with --route")
    return routes[0]


def read_routes(path: StrPath | None = None, **options: Any) -> list[Instance]:
    """Every route in a JSON instance, a CSV or TSV table, or an XLSX workbook, told apart by content.

    The options are named as the flags are: `columns` (field to header), `route`, `sheet`, `encoding`, `decimal`,
    `unit`, `clock`, `distance_unit`, `walk_speed`, `drive_speed`, `detour`, `alpha` and `service`.
    """
    path = EXAMPLE if path is None else path
    table = TableOptions(**{key: value for key, value in options.items() if value is not None})
    content = read_bytes(path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this is an old or a password-protected workbook. Save it as plain XLSX or CSV")
    text = None if content.startswith(b"PK\x03\x04") else decode(content, path, table.encoding)
    with located(path):
        if text is None:
            return routes_in(workbook_sheet(content, table), path, table)
        if not text.lstrip().startswith("{") and Path(path).suffix.lower() != ".json":
            return routes_in(text_sheet(text, table), path, table)
        instance = parse_instance(text, Path(path).stem)
    if unused := sorted(key for key in table.model_fields_set - {"encoding"} if getattr(table, key)):
        warn(f"{path}: an instance file is complete as it is, so {', '.join(unused)} cannot change it")
    return [instance]


def read_all(sources: Iterable[StrPath | Instance], **options: Any) -> list[Instance]:
    """The routes of several files, with a number added to any name that repeats."""
    routes: dict[str, Instance] = {}
    for source in sources:
        for route in [source] if isinstance(source, Instance) else read_routes(source, **options):
            name, copy = route.name, 1
            while name in routes:
                copy += 1
                name = f"{route.name} ({copy})"
            routes[name] = route if copy == 1 else replace(route, name=name)
    return list(routes.values())
