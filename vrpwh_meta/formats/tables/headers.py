"""Which column holds which field, and in what unit, going by the headers."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from vrpwh_meta.errors import InputError
from vrpwh_meta.support.validation import unknown

SECONDS = {
    **dict.fromkeys(("ms", "millis", "milliseconds"), 0.001),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0),
}
METRES = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 1.0),
    **dict.fromkeys(("km", "kms", "kilometer", "kilometers", "kilometre", "kilometres"), 1000.0),
    **dict.fromkeys(("ft", "feet"), 0.3048),
    **dict.fromkeys(("mi", "mile", "miles"), 1609.344),
}
_FILLERS = {"in", "the", "deg", "degrees", "wgs84", "planned", "est", "estimated", "mm", "hh", "ss", "y", "n"}
_CLOCK = re.compile(r"\b(hh?:mm:ss|hh?:mm|mm?:ss)\b")

_FROM = "(from(prev|previous|last|prior)(stop)?)?"
_TO_NEXT = "(to)?next(stop)?"
_DRIVE = "(leg)?(drive|driving|travel|transit)(time|duration)?"
_WALK = "(leg)?(walk|walking)(time|duration)?"
_NUMBER = "(id|name|code|no|nr|num|number)?"
# Each field's names, without spaces or units. A name further down a list gives way to one further up.
_NAMES = {
    "id": (
        "(stop)?id",
        "(customer|location|delivery|order|job)id|stop(code|ref)|ref|reference",
        "(stop|customer|location)?name",
        "(stop)?label",
        "(stop|street|delivery)?address",
        "stop|customer|location",
    ),
    "route": ("route(id|code|no|nr|num|number)?", "routename", f"(tour|vehicle|truck|van){_NUMBER}"),
    "sequence": ("(stop|visit|route|delivery)?(seq|sequence)(no|nr|num|number)?|(stop|visit|route|driving)order",),
    "counter": ("stop(no|nr|num|number|index)", "order", "step|position|stop|index|no|nr|number"),
    "depot": ("(is)?depot(flag)?", "(stop|location|point|row)?(type|kind)"),
    "lat": ("(stop|gps)?(lat|latitude)",),
    "lon": ("(stop|gps)?(lon|lng|long|longitude)",),
    "distance": (
        "(cum|cumulative|total|route)(dist|distance)|(dist|distance)(along(route)?|from(start|depot))|odometer|chainage",
        "(travel|driving|drive|walking|walk)?(dist|distance)|position|mileage|",
    ),
    "leg_distance": ("leg(dist|distance|length)|(dist|distance)from(prev|previous|last)(stop)?",),
    "distance_to_next": (f"(dist|distance){_TO_NEXT}",),
    "service": (
        "(service|svc|dwell|unload|unloading|handling)(time|duration)?|(stop|delivery)?duration|stoptime"
        "|time(at|on)(stop|site)",
    ),
    "drive": (f"{_DRIVE}{_FROM}|leg(time|duration)?|timefrom(prev|previous|last)(stop)?",),
    "drive_to_next": (f"({_DRIVE}|time){_TO_NEXT}|tonext(stop)?|next(leg|{_DRIVE})",),
    "walk": (f"{_WALK}{_FROM}",),
    "walk_to_next": (f"{_WALK}{_TO_NEXT}",),
    "eligible": ("(is)?(helper)?(eligible|eligibility)(for(a)?helper)?|helper(ok|allowed|canserve)?",),
    "driver_only": ("driveronly|ineligible|noteligible|nohelper|(needs|requires)driver|driverrequired",),
}
FIELDS = tuple(field for field in _NAMES if field != "counter")
DURATIONS = ("service", "drive", "drive_to_next", "walk", "walk_to_next")
_RIVALS = (
    ("drive", "drive_to_next"),
    ("walk", "walk_to_next"),
    ("leg_distance", "distance_to_next"),
    ("eligible", "driver_only"),
)


class Column(NamedTuple):
    """`unit` is the unit word in the header and `clock` its clock format, where it has them."""

    place: int
    header: str
    name: str
    unit: str | None
    clock: str | None
    rank: int = 0  # How far down its field's list the name is, or -1 if the user chose the column.


def describe_columns(headers: Sequence[str]) -> list[Column]:
    """The columns that have a header."""
    return [Column(index, header, *_parts(header[:200])) for index, header in enumerate(headers) if header]


@lru_cache(maxsize=4096)
def _parts(header: str) -> tuple[str, str | None, str | None]:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", header)).casefold()
    words = re.findall(r"[^\W_]+", text.replace("#", " no ") if text.rstrip().endswith("#") else text)
    clock = _CLOCK.search(text)
    units = [] if clock else [word for word in words if word in SECONDS or word in METRES]
    name = "".join(word for word in words if word not in _FILLERS and word not in SECONDS and word not in METRES)
    # A leading "min" is a minimum, and of two units neither can be trusted.
    if words[:1] == ["min"] or len(units) > 1:
        return "".join(words), None, None
    if not name and not (units and units[0] in METRES):
        name = "".join(words) or header
    return name, units[0] if units else None, clock and {"h": "hh:mm", "m": "mm:ss"}[clock[0][0]]


def _rank(field: str, column: Column) -> int | None:
    # A unit must suit the field: "Drive (km)" is no drive time, and "Stop (min)" is no id.
    suitable = SECONDS if field in DURATIONS else METRES if "distance" in field else {}
    if column.unit is not None and column.unit not in suitable:
        return None
    if column.name == "position" and field == "distance" and column.unit is None:
        return None
    if column.name in ("stop", "deliverytime") and field == "service" and column.unit:
        return 0
    return next((rank for rank, name in enumerate(_NAMES[field]) if re.fullmatch(name, column.name)), None)


def header_score(cells: Sequence[str], chosen: Mapping[str, str]) -> int:
    """How many of a row's cells read as headers. A service column counts triple, since a title can name the rest."""
    wanted = {_plain(header) for header in chosen.values()}

    def score(column: Column) -> int:
        if _plain(column.header) in wanted or _rank("service", column) is not None:
            return 3
        return any(_rank(field, column) is not None for field in _NAMES)

    return sum(map(score, describe_columns(cells)))


def has_unit(header: str) -> bool:
    """Whether a header names a unit or a clock format."""
    return any(_parts(header[:200])[1:])


def unit_word(cell: str) -> str | None:
    """The unit or clock format that a cell consists of, as in a row of units under the header."""
    word = cell.casefold().strip("()[] ")
    return word if word in SECONDS or word in METRES or _CLOCK.fullmatch(word) else None


def match_columns(columns: Sequence[Column], chosen: Mapping[str, str]) -> dict[str, Column]:
    """Each field's column. `chosen` overrides the usual names, and an empty header there turns a field off."""
    matched = {field: _named(columns, header)._replace(rank=-1) for field, header in chosen.items() if header}
    free = [column for column in columns if all(column.place != taken.place for taken in matched.values())]
    settled = set(chosen) | {field for rivals in _RIVALS if matched.keys() & rivals for field in rivals}
    for field in (field for field in _NAMES if field not in settled):
        ranked = [column._replace(rank=rank) for column in free if (rank := _rank(field, column)) is not None]
        best = [column for column in ranked if column.rank == min(other.rank for other in ranked)]
        if len(best) > 1 and field != "counter":
            raise InputError(
                f"columns {best[0].header!r} and {best[1].header!r} could both be the {field}: "
                f"choose with --column {field}=HEADER"
            )
        if best:
            matched[field] = best[0]
    for one, other in _RIVALS:
        if one in matched and other in matched:
            raise InputError(
                f"columns {matched[one].header!r} and {matched[other].header!r} say the same thing in two ways: "
                f"choose with --column {one}=HEADER or --column {other}=HEADER"
            )
    for field in matched.keys() & {"drive", "walk", "drive_to_next", "walk_to_next"}:
        if matched[field].unit in METRES:
            raise InputError(
                f"column {matched[field].header!r} may be a distance, not a time. For minutes, head it with (min); "
                f"for a distance, give --column {field}= --column leg_distance=HEADER"
            )
    if "sequence" in matched or "sequence" in chosen:
        matched.pop("counter", None)
    return matched


def _named(columns: Sequence[Column], header: str) -> Column:
    found = [column for column in columns if column.header == header]
    found = found or [column for column in columns if _plain(column.header) == _plain(header)]
    if not found:
        raise unknown("column", header, [column.header for column in columns])
    if len(found) > 1:
        raise InputError(f"two columns are headed {header!r}: rename one of them")
    return found[0]


def _plain(header: str) -> str:
    return " ".join(header.casefold().split())
