"""VRPLIB and Solomon files as pools."""

import math
import re
import warnings
from operator import itemgetter
from typing import Any

import numpy as np

from vrpwh_meta.errors import InputError, warn
from vrpwh_meta.fleet.formats.solomon import parse_solomon
from vrpwh_meta.fleet.pool import LOAD, Pool, Vehicle, require_stops
from vrpwh_meta.fleet.times import Lines, Matrix, Times
from vrpwh_meta.formats.limits import MAX_PLACES
from vrpwh_meta.formats.options import ReadOptions
from vrpwh_meta.problem.matrices import checked_matrix
from vrpwh_meta.problem.values import distinct_ids, times
from vrpwh_meta.problem.windows import checked_windows, shifted
from vrpwh_meta.support.arrays import Floats, Ints
from vrpwh_meta.support.text import listing

_KNOWN = {"name", "comment", "type", "dimension", "vehicles", "capacity", "node_coord", "demand", "depot"}
_KNOWN |= {"time_window", "service_time", "edge_weight", "edge_weight_type", "edge_weight_format", "node_coord_type"}
_KNOWN |= {"display_data", "display_data_type", "distance", "vehicles_max_duration", "vehicles_depot", "numbers"}
_BY_PLACE = "node_coord", "demand", "time_window", "service_time"
_SECTION = re.compile(r"^[ \t]*(\w+)_SECTION\b(.*?)(?=^[ \t]*(?:\w+_SECTION|EOF)|\Z)", re.MULTILINE | re.DOTALL)
_ROUNDED: dict[str, Any] = {
    "CEIL_2D": np.ceil,
    "FLOOR_2D": np.floor,
    "EXACT_2D": lambda lengths: np.round(1000 * lengths),
}


def benchmark_pool(text: str, name: str, solomon: bool, options: ReadOptions) -> Pool:
    """The stops keep the file's numbers. Distances are the drive times, and have no unit."""
    _require_few_places(text, solomon)
    try:
        return _pool(parse_solomon(text) if solomon else _by_number(_parsed(text), text), name, options)
    except InputError:
        raise
    except (TypeError, ValueError, IndexError) as error:
        raise InputError(f"its sections do not fit together: {error}") from None


def _require_few_places(text: str, solomon: bool) -> None:
    """Refuse a pool that is far too large before it is parsed. A Solomon file has one more line of figures."""
    stated = re.search(r"^[ \t]*DIMENSION[ \t]*:[ \t]*(\d{1,15})", text[:10_000], re.MULTILINE)
    places = len(re.findall(r"^[ \t]*\d", text, re.MULTILINE)) - 1 if solomon else int(stated[1]) if stated else 0
    if places > MAX_PLACES:
        require_stops(places - 1)


def _parsed(text: str) -> dict[str, Any]:
    from vrplib.parse import parse_vrplib

    try:
        with warnings.catch_warnings(action="error"):
            data: dict[str, Any] = dict(parse_vrplib(_SECTION.sub(_unwrapped, text), compute_edge_weights=False))
        if data.get("edge_weight_format") == "FULL_MATRIX" and "edge_weight" in data:
            if (side := math.isqrt(count := data["edge_weight"].size)) ** 2 != count:
                raise ValueError(f"its FULL_MATRIX has {count:,} figures, which make no square")
            data["edge_weight"] = data["edge_weight"].reshape(side, side)
        return data
    except (RuntimeError, ValueError, TypeError, IndexError, OverflowError, Warning) as error:
        cause = " ".join(str(error).split())
        raise InputError(f"it cannot be read as a VRPLIB file: {cause:.200}") from None


def _unwrapped(section: re.Match[str]) -> str:
    """A matrix's lines may break anywhere, and the parser takes each for a row."""
    if section[1] != "EDGE_WEIGHT":
        return section[0]
    return "EDGE_WEIGHT_SECTION\n" + re.sub(r"^[ \t]*#.*|[\r\n:]", " ", section[2], flags=re.MULTILINE) + "\n"


def _by_number(data: dict[str, Any], text: str) -> dict[str, Any]:
    """The data with every section in the order of the places' `numbers`. The parser takes them to run 1, 2, 3."""
    sections = {
        key.lower(): [str(int(number)) for number in re.findall(r"^[ \t]*(\d{1,15})(?!\S)", body, re.MULTILINE)]
        for key, body in _SECTION.findall("\n".join(text.splitlines()))
        if key.lower() in _BY_PLACE and key.lower() in data
    }
    if not sections:
        return data
    numbers = sorted(next(iter(sections.values())), key=int)
    for key, own in sections.items():
        if sorted(own, key=int) != numbers or not len(own) == len(set(own)) == len(data[key]):
            raise ValueError(f"{key.upper()}_SECTION must list the same places as the others, each once by its number")
        data[key] = [row for _, row in sorted(zip(map(int, own), data[key], strict=True), key=itemgetter(0))]
    places = {int(number): place for place, number in enumerate(numbers)}
    if "depot" in data:  # The parser counts these from 0, and the vehicles' from 1.
        data["depot"] = [places.get(depot + 1, -1) for depot in data["depot"]]
    if "vehicles_depot" in data:
        data["vehicles_depot"] = [places.get(depot, -1) + 1 for depot in np.atleast_1d(data["vehicles_depot"])]
    return data | {"numbers": numbers}


def _pool(data: dict[str, Any], name: str, options: ReadOptions) -> Pool:
    if unknown := sorted(data.keys() - _KNOWN):
        warn(f"{name}: these parts of the file are passed over, and a fleet need not keep them: {listing(unknown)}")
    if (sized := data.get("edge_weight", data.get("node_coord"))) is None:
        raise InputError("it has neither a NODE_COORD_SECTION nor an EDGE_WEIGHT_SECTION")
    if (size := len(sized)) != data.get("dimension", size):
        raise InputError(f"its DIMENSION is {data['dimension']}, but it lists {size:,} places")
    depots = np.array(data.get("depot", [0]), np.int64)
    if not (len(depots) and 0 <= depots.min() <= depots.max() < size and len(set(depots)) == len(depots) < size):
        raise InputError("its DEPOT_SECTION must name some of its places, once each, and leave others as stops")
    stops = np.setdiff1d(np.arange(size), depots)
    require_stops(len(stops))
    if len(numbers := data.get("numbers", range(1, size + 1))) != size:
        raise ValueError(f"they list {size:,} places and {len(numbers):,}")
    order, ids = np.append(stops, depots), distinct_ids([str(numbers[stop]) for stop in stops], len(stops))
    demands = np.array(data.get("demand", 0), float)
    if loaded := [str(numbers[depot]) for depot in depots if demands.ndim == 1 and demands[depot] > 0]:
        warn(f"{name}: place {listing(loaded)} has a demand, but is read as a depot, so that is not delivered")

    def column(key: str, usual: float) -> Floats:
        given = data.get(key, usual)
        by_place = np.full(size, given) if np.ndim(given) == 0 else np.reshape(given, size)
        return times(key, by_place[stops], len(ids), ids)

    hours = np.array(data.get("time_window", [[0, math.inf]] * size), float).reshape(size, 2)
    leaves = float(hours[depots, 0].min())
    points = np.array(data["node_coord"], float).reshape(size, 2)[order] if "node_coord" in data else None
    drive, alpha = _drives(data, points, order), options.alpha
    alpha = options.drive_speed / options.walk_speed if alpha is None else alpha
    longest = data.get("vehicles_max_duration", data.get("distance"))
    return Pool(
        name=name,
        ids=ids,
        service=column("service_time", options.service or 0.0),
        eligible=np.ones(len(stops), bool),
        drive=drive,
        walk=drive.scaled(alpha),
        depots=len(depots),
        vehicles=_vehicles(data, depots, hours - leaves),
        amounts={LOAD: column("demand", 0.0)} if "demand" in data else {},
        windows=shifted(checked_windows(hours[stops, None], ids), -leaves) if "time_window" in data else None,
        coordinates=points,
        terms={"shift": float(longest)} if longest else {},
        assumptions=(
            "Drive times are the file's distances" + ", not rounded" * isinstance(drive, Lines) + ".",
            f"Walk times are {alpha:.3g} × the drive times. Change that with --alpha.",
            "A helper may serve every stop.",
        ),
    )


def _drives(data: dict[str, Any], points: Floats | None, order: Ints) -> Times:
    if "edge_weight" in data:
        given = checked_matrix("drive", data["edge_weight"], [str(place + 1) for place in range(1, len(order))])
        return Matrix(np.asarray(given)).among(order)
    kind = data.get("edge_weight_type", "EUC_2D")
    if points is None or not np.isfinite(points).all() or kind not in ("EUC_2D", *_ROUNDED):
        raise InputError(f"distances must be EXPLICIT, or between points in the plane as with EUC_2D, not {kind!r:.60}")
    lines, places = Lines(points, False, 1.0), np.arange(len(points))
    return Matrix(_ROUNDED[kind](lines.between(places, places))) if kind in _ROUNDED else lines


def _vehicles(data: dict[str, Any], depots: Ints, hours: Floats) -> tuple[Vehicle, ...]:
    """The file may give each vehicle a capacity and a depot. If not, the depots share the vehicles evenly."""
    count, capacity = data.get("vehicles", math.inf), np.array(data.get("capacity", math.inf), float)
    if not (count >= 1 and (capacity > 0).all()):
        raise InputError("its VEHICLES and its CAPACITY must be above 0")
    homes = np.array(data["vehicles_depot"]) - 1 if "vehicles_depot" in data else None
    if homes is None and capacity.ndim == 0:
        each = math.ceil(count / len(depots)) if count < math.inf else count
        kinds = {(int(depot), float(capacity)): each for depot in depots}
    else:
        listed = list(
            zip(
                *map(np.ndarray.tolist, np.broadcast_arrays(depots[0] if homes is None else homes, capacity)),
                strict=True,
            )
        )
        kinds = {kind: listed.count(kind) for kind in listed}
    vehicles, taken = [], 0
    for (depot, room), available in kinds.items():
        home, numbers = (
            list(depots).index(depot),
            range(taken + 1, taken + 1 + (available if available < math.inf else 1)),
        )
        limits = ((LOAD, room),) if "demand" in data and room < math.inf else ()
        names = tuple(map(str, numbers)) if len(kinds) > 1 else ()
        opens, closes = hours[depot].tolist()
        vehicles.append(Vehicle(names, home, home, limits, opens, closes, available))
        taken += len(numbers)
    return tuple(vehicles)
