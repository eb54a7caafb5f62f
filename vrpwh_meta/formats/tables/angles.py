"""Latitudes and longitudes as they are written."""

import math
import re

import numpy as np

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.tables.headers import Column
from vrpwh_meta.formats.tables.vocabulary import concepts
from vrpwh_meta.problem.geography import great_circle
from vrpwh_meta.support.arrays import Floats

DEGREE_PAIR = re.compile(
    r"(?P<wkt>point\s*)?[(\[]?\s*(?P<one>[+-]?\d{1,3}(?:(?P<mark>[.,])\d+)?°?\s?[nsew]?)\s*[,;/|\s]\s*"
    r"(?P<other>[+-]?\d{1,3}(?:(?(mark)(?P=mark)|\.)\d+)?°?\s?[nsew]?)\s*[)\]]?"
)
_BEARING = re.compile(r"([nsew]?)\s*([^°nsew]+?)\s*°?\s*([nsew]?)")


def degree_pair(text: str, column: Column) -> tuple[float, float]:
    """The latitude comes first, unless the header, a bearing or the POINT notation says otherwise."""
    if (found := DEGREE_PAIR.fullmatch(text)) is None:
        raise ValueError("is not a latitude and a longitude in decimal degrees")
    one, other = decimal_degrees(found["one"], column), decimal_degrees(found["other"], column)
    return (other, one) if found["wkt"] or first_axis(column) == "lon" or found["one"][-1] in "ew" else (one, other)


def depot_position(text: str) -> tuple[float, float] | None:
    """The latitude and longitude that --depot gives, or None if it gives a name."""
    if not (DEGREE_PAIR.fullmatch(pair := text.strip().lower().replace("−", "-")) and re.search("[.,;]", pair)):
        return None
    lat, lon = degree_pair(pair, Column(0, "", (), None, None))
    if abs(lat) > 90 or abs(lon) > 180:
        raise InputError(f"the depot at {text!r} is out of range. Give the latitude first, as in --depot 50.1,8.7")
    return lat, lon


def require_the_right_way_round(position: tuple[float, float], stop: Floats, what: str) -> None:
    """Refuse a position that is far from a stop, and would be near it with its two figures swapped."""
    as_given, swapped = great_circle(np.array([position, position[::-1]]), stop)
    if as_given > max(100_000, 10 * swapped):
        raise InputError(
            f"{what} would be {as_given / 1000:,.0f} km from the stops, so its latitude and longitude seem to be "
            f"swapped. They should be {position[1]:.10g},{position[0]:.10g}"
        )


def first_axis(column: Column) -> str | None:
    """Which of "lat" and "lon" a header names first."""
    return next((axis for word in column.words for axis in sorted(concepts([word]) & {"lat", "lon"})), None)


def decimal_degrees(text: str, column: Column) -> float:
    """One angle, with any bearing."""
    try:
        angle = float(text.replace(",", "."))  # No angle has thousands.
    except ValueError:
        bearing = _BEARING.fullmatch(text)
        if bearing is None or not re.fullmatch(r"[+-]?\d+([.,]\d+)?", bearing[2]):
            raise ValueError("is not in decimal degrees") from None
        angle = float(bearing[2].replace(",", "."))
        angle = -abs(angle) if {"s", "w"} & {bearing[1], bearing[3]} else angle
    if not math.isfinite(angle):
        raise ValueError("is not a finite number")
    return angle
