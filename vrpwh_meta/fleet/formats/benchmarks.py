"""VRPLIB and Solomon files, as the `vrplib` package parses them."""

import math
import re
import warnings
from typing import Any

import numpy as np

from vrpwh_meta.errors import InputError, warn
from vrpwh_meta.fleet.pool import LOAD, Pool, Vehicle, require_stops
from vrpwh_meta.fleet.times import Lines, Matrix, Times
from vrpwh_meta.formats.options import ReadOptions
from vrpwh_meta.problem.matrices import checked_matrix
from vrpwh_meta.problem.values import times
from vrpwh_meta.problem.windows import checked_windows, shifted
from vrpwh_meta.support.arrays import Floats, Ints
from vrpwh_meta.support.text import listing

_KNOWN = {"name", "comment", "type", "dimension", "vehicles", "capacity", "node_coord", "demand", "depot"}
_KNOWN |= {"time_window", "service_time", "edge_weight", "edge_weight_type", "edge_weight_format", "node_coord_type"}
_KNOWN |= {"display_data", "display_data_type", "distance", "vehicles_max_duration", "vehicles_depot"}
_ROUNDED: dict[str, Any] = {
    "CEIL_2D": np.ceil,
    "FLOOR_2D": np.floor,
    "EXACT_2D": lambda lengths: np.round(1000 * lengths),
}


def benchmark_pool(text: str, name: str, solomon: bool, options: ReadOptions) -> Pool:
    """The stops keep the file's numbers. Distances are the drive times, and have no unit."""
    data = _parsed(text, solomon)
    try:
        return _pool(data, name, 0 if solomon else 1, options)
    except InputError:
        raise
    except (TypeError, ValueError, IndexError) as error:
        raise InputError(f"its sections do not fit together: {error}") from None


def _parsed(text: str, solomon: bool) -> dict[str, Any]:
    from vrplib.parse import parse_solomon, parse_vrplib

    if solomon and (decimal := re.search(r"^\s*\d+\s.*?(\S*\d\.\d\S*)", text.partition("SERVICE")[2], re.MULTILINE)):
        raise InputError(f"a Solomon file holds whole numbers, not {decimal[1]!r:.60}")
    try:
        with warnings.catch_warnings(action="error"):
            return dict((parse_solomon if solomon else parse_vrplib)(text, compute_edge_weights=False))
    except (RuntimeError, ValueError, TypeError, IndexError, OverflowError, Warning) as error:
        cause = " ".join(str(error).split())
        raise InputError(f"it cannot be read as a {'Solomon' if solomon else 'VRPLIB'} file: {cause:.200}") from None


def _pool(data: dict[str, Any], name: str, first_number: int, options: ReadOptions) -> Pool:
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
    order, ids = np.append(stops, depots), tuple(str(stop + first_number) for stop in stops)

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
