"""Names what cannot be read: formats that people have, and the parts of a file that are passed over."""

import re
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from itertools import islice

from vrpwh_meta.errors import InputError

SUPPORTED = (
    "CSV, TSV, XLSX, XLS, ODS, GPX, GeoJSON, a JSON list of stops, VROOM's JSON, vrpwh's JSON, TSP-D "
    "and a folder of Amazon's challenge files"
)

SOLOMON = "a Solomon benchmark instance"
CORDEAU = "a Cordeau benchmark instance"
VRPLIB = "a TSPLIB or VRPLIB instance"

_BY_BYTES = {
    rb"%PDF-": "a PDF",
    rb"PK\x03\x04.{26}mimetype.{0,40}opendocument(?!\.spreadsheet)": "an OpenDocument file",
    rb"PK\x03\x04.{26}[\w/ -]{1,80}\.kml": "a KMZ file",
    rb"PK\x03\x04.*word/(?:_rels/)?document\.xml": "a Word document",
    rb"PK\x03\x04.*xl/(?:_rels/)?workbook\.bin": "a binary workbook (XLSB)",
    rb"PK\x03\x04.{26}Index/.*\.iwa": "an Apple Numbers file",
    rb"PK\x03\x04.{26}[\w/ .-]{1,80}\.(?:shp|shx|dbf|prj|cpg)": "a zipped shapefile",
    rb"PK\x03\x04.{26}[\w/ .-]{1,80}\.(?:csv|tsv|json|txt|gpx|xlsx)": "a ZIP archive",
    rb"\x00\x00\x27\x0a": "a shapefile",
    rb"SQLite format 3\x00": "a GeoPackage or another SQLite database",
    rb"PAR1\x15": "a Parquet file",
    rb"\x1f\x8b\x08|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a": "a compressed archive",
    rb"\x00\x00.{4}OSMHeader": "a street map (it goes after --map)",
}
_BY_TEXT = {
    r"\s*<.*<(?:\w+:)?kml\b|\s*<kml\b": "a KML file",
    r"\s*<.*<osm\b|\s*<osm\b": "an OpenStreetMap XML file",
    r"\s*<.*urn:schemas-microsoft-com:office:spreadsheet": "an Excel 2003 XML workbook",
    r"\s*<(?:.*<)?(?:!doctype html|html|table)\b": "an HTML page",
    r"\s*<\?xml\b": "an XML file",
    r"\{\\rtf": "an RTF document",
    r"(?:[^\n]*\n){0,4}\s*VEHICLES?\s+NUMBER\s+CAPACITY\s": SOLOMON,
    r"(?:.*\n)? *(?:EDGE_WEIGHT_TYPE\s*:|(?:NODE_COORD|EDGE_WEIGHT)_SECTION\s)": VRPLIB,
    r" *[0-7]([ \t]+\d{1,9}){3} *\n *[\d.]+[ \t]+[\d.]+ *\n": CORDEAU,
}
_BY_KEYS = {
    ("type", "objects", "arcs"): "a TopoJSON file",
    ("code", "durations"): "a reply of OSRM's table service (it goes after --drive-matrix or --walk-matrix)",
    ("code", "waypoints"): "a reply of OSRM's route or trip service",
    ("sources_to_targets",): "a reply of Valhalla's matrix service (it goes after --drive-matrix or --walk-matrix)",
    ("plan", "fleet"): "a problem for HERE Tour Planning or the vrp solver",
    ("vehicles", "services"): "a GraphHopper problem",
    ("model",): "a Google Route Optimization request",
}
_HEAD = 4000
_MOST_NAMED = 10


def refuse_by_bytes(content: bytes) -> None:
    """Raise if the content opens as a known format does that is not text."""
    for pattern, kind in _BY_BYTES.items():
        if re.match(pattern, content[:_HEAD], re.DOTALL):
            raise refusal(kind)


def refuse_by_text(text: str) -> None:
    """Raise if a text opens as a known format does."""
    if (kind := kind_of_text(text)) in (SOLOMON, CORDEAU, VRPLIB):
        raise InputError(
            f"this is {kind}, which is not supported as one route. To plan its trucks, use: vrpwh fleet. "
            f"The formats of a route are {SUPPORTED}"
        )
    if kind is not None:
        raise refusal(kind)


def kind_of_text(text: str) -> str | None:
    """The known format that a text opens as, of those that hold no route."""
    head = "\n".join(filter(str.strip, text[:_HEAD].splitlines()))
    return next(
        (kind for pattern, kind in _BY_TEXT.items() if re.match(pattern, head, re.DOTALL | re.IGNORECASE)), None
    )


def refuse_by_keys(document: dict[str, object]) -> None:
    """Raise if a JSON object has the keys of a known format."""
    if any(key.startswith("RouteID_") for key in document):
        raise InputError("this is one of Amazon's challenge files: give the folder that holds them")
    for keys, kind in _BY_KEYS.items():
        if document.keys() >= set(keys):
            raise refusal(kind)


def refusal(kind: str) -> InputError:
    """The error for a format that is known and not read."""
    return InputError(f"this is {kind}, which is not supported as an input. The formats are {SUPPORTED}")


def passed_over(keys: Iterable[tuple[str, str, Collection[str]]]) -> list[str]:
    """A warning, if there are any such keys. Each comes with its owner and with the keys that it may be a slip for."""
    first: dict[tuple[str, tuple[str, ...]], str] = {}
    for key, owner, known in keys:
        first.setdefault((key, tuple(known)), owner)
    named = [
        f"{key[:60]!r}{owner}"
        + "".join(f" (did you mean {own!r}?)" for own in get_close_matches(key[:60], known, 1, 0.7))
        for (key, known), owner in islice(first.items(), _MOST_NAMED)
    ]
    more = f" and {len(first) - len(named):,} more" * (len(first) > len(named))
    return [f"these are passed over, so a plan need not keep them: {', '.join(named)}{more}"] * bool(named)
