"""Stops from GPX and GeoJSON. Their points become the rows of a table, and are read as any table's are."""

import math
import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from vrpwh_meta.errors import InputError, warn
from vrpwh_meta.formats.limits import require_points
from vrpwh_meta.formats.records import cell, sheet_from
from vrpwh_meta.formats.rows import Exact
from vrpwh_meta.formats.tables.options import ReadOptions
from vrpwh_meta.formats.tables.routes import TableRoute, read_table
from vrpwh_meta.support.files import StrPath

Point = dict[str, str]  # A row, by header.

GEOJSON_TYPES = ("FeatureCollection", "Feature", "GeometryCollection", "Point", "MultiPoint")
_LINES = ("LineString", "MultiLineString")
# WGS 84, and the systems in degrees that lie within metres of it, with or without heights.
_IN_DEGREES = re.compile(
    r"CRS:?8[34]|WGS ?84\W*$|"
    r"\b(?:4326|4979|4258|4937|4269|4617|6318|4283|7843|7844|4167|4171|4674|4612|6668|4490|4148)\b",
    re.IGNORECASE,
)
_TRACK_POINTS = re.compile(r"<((?:\w+:)?trkseg)[\s>]")


def is_gpx(text: str) -> bool:
    """Whether a text is XML with a GPX root."""
    return text.lstrip().startswith("<") and re.search(r"<(\w+:)?gpx\b", text[:5000]) is not None


def gpx_routes(text: str, path: StrPath, options: ReadOptions) -> list[TableRoute]:
    """A route for each of the file's routes, or else one through its waypoints."""
    text = _without_track_points(text)
    require_points(max(len(re.findall(rf"{tag}(?=\s+l[ao])", text)) for tag in ("wpt", "rtept")))
    try:
        root = fromstring(text.lstrip())
    except ParseError as error:
        raise InputError(f"not valid XML: {error}") from None
    except DefusedXmlException:
        raise InputError("the XML declares entities, which GPX has no use for") from None
    waypoints = [_gpx_point(element) for element in root.findall("{*}wpt")]
    for route in root.findall("{*}rte"):  # Garmin's shaping points only bend the line between two stops.
        route[:] = [child for child in route if child.find("{*}extensions/{*}ShapingPoint") is None]
    routes = [route for route in root.findall("{*}rte") if route.find("{*}rtept") is not None]
    # Beside waypoints, a route of unnamed points is only the line between them.
    if waypoints and root.find("{*}rte/{*}rtept/{*}name") is None:
        return _as_table(waypoints, path, options)
    if not routes:
        held = "only a recorded track, which does not say where the stops are" if len(root.findall("{*}trk")) else ""
        raise InputError(f"the GPX file has {held or 'no points'}. Stops are its waypoints or the points of a route")
    names = [route.findtext("{*}name", "").strip() for route in routes]
    points = []
    for number, (route, name) in enumerate(zip(routes, names, strict=True), start=1):
        label = name if name and names.count(name) == 1 else f"{name or 'route'} {number}"
        points += [
            _gpx_point(point) | ({"route": label} if len(routes) > 1 else {}) for point in route.findall("{*}rtept")
        ]
    on_a_route = {_rounded(point) for point in points}
    if astray := sum(_rounded(point) not in on_a_route for point in waypoints):
        warn(f"{path}: the stops are the points of the file's routes. Waypoints on no route are left out: {astray}")
    return _as_table(points, path, options)


def _without_track_points(text: str) -> str:
    """A recording may have millions of points, and none is a stop. The lines keep their numbers."""
    parts, end = [], 0
    while (segment := _TRACK_POINTS.search(text, end)) and (close := text.find(f"</{segment[1]}>", segment.end())) > 0:
        parts += [text[end : segment.end(1)], ">", "\n" * text.count("\n", segment.start(), close)]
        end = close
    return "".join([*parts, text[end:]])


def _gpx_point(element: Element) -> Point:
    def text(tag: str) -> str:
        return cell(element.findtext(f"{{*}}{tag}"))

    leaves = (leaf for leaf in element.findall("{*}extensions//*") if not len(leaf))
    point = {leaf.tag.rpartition("}")[2]: cell(leaf.text) for leaf in leaves}
    point |= {"name": text("name") or text("desc"), "type": text("type")}
    point["notes"] = text("cmt") or (text("desc") if text("name") else "")
    return point | {axis: element.get(axis, "") for axis in ("lat", "lon")}


def _rounded(point: Point) -> tuple[object, ...]:
    try:
        return round(float(point["lat"]), 5), round(float(point["lon"]), 5)
    except ValueError:
        return point["lat"], point["lon"]


def geojson_routes(document: dict[str, Any], path: StrPath, options: ReadOptions) -> list[TableRoute]:
    """The file's points in their order, with their properties as columns."""
    if (system := document.get("crs")) and not _IN_DEGREES.search(str(system)):
        named = system.get("properties", system) if isinstance(system, dict) else system
        advice = "Export them as longitude and latitude (EPSG:4326)"
        if not re.search(r"\b4[0-3]\d\d\b", str(named)):  # The older systems in degrees.
            raise InputError(f"the coordinates are in {named!s:.80}. {advice}")
        warn(f"{path}: the coordinates are in {named!s:.80}, which may be some way off a map's. {advice}")
    features = document.get("features") if document["type"] == "FeatureCollection" else [document]
    if not isinstance(features, list):
        raise InputError('"features" should be a list')
    require_points(len(features), "features")
    points, others = [], []
    for number, feature in enumerate(features, start=1):
        if not isinstance(feature, dict):
            raise InputError(f"feature {number} should be an object")
        properties = feature.get("properties")
        named = {"id": feature.get("id")} | (properties if isinstance(properties, dict) else {})
        cells = {key: _property(value) for key, value in named.items() if key.lower() not in ("lat", "lon")}
        for kind, position in _shapes(feature.get("geometry", feature)):
            if kind == "Point":
                points.append(cells | _lat_lon(position, number))
            elif kind not in _LINES:
                others.append(number)
        require_points(len(points))
    if not points:
        raise InputError("the GeoJSON has no points, and each stop must be one")
    if others:
        warn(
            f"{path}: features that are neither points nor lines are left out: {len(others)}, from feature {others[0]}"
        )
    return _as_table(points, path, options)


def _shapes(geometry: Any) -> Iterator[tuple[Any, Any]]:
    """The kind and the coordinates of each part of a geometry."""
    waiting = [geometry]
    while waiting:
        shape = part if isinstance(part := waiting.pop(), dict) else {}
        kind, coordinates = shape.get("type"), shape.get("coordinates")
        if kind == "GeometryCollection" and isinstance(shape.get("geometries"), list):
            waiting += reversed(shape["geometries"])
        elif kind == "MultiPoint" and isinstance(coordinates, list):
            require_points(len(coordinates))
            yield from (("Point", position) for position in coordinates)
        else:
            yield kind, coordinates


def _lat_lon(position: Any, number: int) -> Point:
    match position:
        case [int() | float() | str() as lon, int() | float() | str() as lat, *_]:
            return {"lat": cell(lat), "lon": cell(lon)}
    raise InputError(f"feature {number}: a point should be [longitude, latitude], not {position!r:.60}")


def _as_table(points: list[Point], path: StrPath, options: ReadOptions) -> list[TableRoute]:
    columns = {"lat": "lat", "lon": "lon"} | options.columns
    table = options.model_copy(update={"columns": columns, "decimal": options.decimal or "."})
    sheet = sheet_from([dict.fromkeys(("lat", "lon"), "") | point for point in points], first_row=2)
    try:
        return read_table([sheet], path, table)
    except InputError as error:
        raise InputError(re.sub(r"\brow (\d+)", lambda row: f"point {int(row[1]) - 1}", str(error))) from None


def _property(value: Any) -> str:
    """A whole number keeps the form that the file gives it, since it may be an id."""
    return Exact(value) if isinstance(value, float) and math.isfinite(value) else cell(value)
