"""VRPLIB, Solomon and Cordeau files as pools. A part is taken out as it is honoured, and a warning names the rest."""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from vrpwh_meta.errors import InputError, warn
from vrpwh_meta.fleet.formats.benchmark_parts import Parts, cordeau_parts, solomon_parts, take, vrplib_parts
from vrpwh_meta.fleet.formats.benchmark_vehicles import take_vehicles
from vrpwh_meta.fleet.formats.listed import by_measure
from vrpwh_meta.fleet.own_costs import FILES_COSTS
from vrpwh_meta.fleet.pool import Pool, require_stops
from vrpwh_meta.fleet.times import Lines, Matrix, Times
from vrpwh_meta.formats.tables.options import ReadOptions
from vrpwh_meta.formats.unsupported import CORDEAU, SOLOMON, VRPLIB, passed_over
from vrpwh_meta.problem.matrices import checked_matrix
from vrpwh_meta.problem.values import MAX_TIME
from vrpwh_meta.problem.windows import checked_windows, shifted
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.text import listing

BENCHMARKS = {VRPLIB: vrplib_parts, SOLOMON: solomon_parts, CORDEAU: cordeau_parts}
_BY_PLACE = "node_coord", "demand", "linehaul", "backhaul", "time_window", "service_time"
_LABELS = {"edge_weight_format", "node_coord_type", "display_data", "display_data_type"}  # They ask nothing of a plan.
# The types that ask for no more than their sections do, or for open routes. VRPB, for one, also orders the stops.
_PLAIN_TYPE = re.compile(r"(A?TSP|(MD|HF|H|MT)*A?D?C?O?VRP(SPD|MPD)?)(TW)?R?|")
_ROUNDED: dict[str, Any] = {"CEIL_2D": np.ceil, "FLOOR_2D": np.floor, "EXACT_2D": np.round}


def benchmark_pool(text: str, name: str, kind: str, options: ReadOptions) -> Pool:
    """The stops keep the file's numbers. Distances are the drive times, and have no unit."""
    parts = BENCHMARKS[kind](text)
    if "PDP" in (problem_type := str(parts.pop("type", "")).upper()):
        raise InputError(f"its TYPE is {problem_type:.60}, but shipments are not supported")
    stops, depots = _places(parts, keep_order=kind != VRPLIB)
    require_stops(count := len(stops))
    order = stops + depots
    scale = 1000 if parts.get("edge_weight_type") == "EXACT_2D" else 1  # As in LKH-3, for every length of time.
    points = take(parts, "node_coord", order, width=2, least=-MAX_TIME) if "node_coord" in parts else None
    drive = _drives(parts, points, order, scale)
    alpha = options.drive_speed / options.walk_speed if options.alpha is None else options.alpha
    timed = "time_window" in parts
    hours = scale * take(parts, "time_window", order, [0, math.inf], width=2, least=-MAX_TIME, most=math.inf)
    windows = checked_windows(hours[:, None], list(map(str, order))) if timed else None
    leaves = float(hours[count:, 0].min())
    for doubt in _asked_of_depots(parts, depots):
        warn(f"{name}: {doubt}")
    usual = options.service or 0.0
    service = (
        scale * take(parts, "service_time", order)[:count, 0] if "service_time" in parts else np.full(count, usual)
    )
    pickups = by_measure(take(parts, "backhaul", order, [], width=0)[:count].T)
    deliveries = by_measure(take(parts, "demand" if "demand" in parts else "linehaul", order, [], width=0)[:count].T)
    deliveries = {measure: 0 * own for measure, own in pickups.items()} | deliveries
    depot_hours = dict(zip(depots, (hours[count:] - leaves).tolist(), strict=True))
    vehicles, terms = take_vehicles(parts, depot_hours, list(deliveries), scale)
    for doubt in passed_over((key, "", ()) for key in _unused(parts, problem_type)):
        warn(f"{name}: {doubt}")
    return Pool(
        name=name,
        ids=tuple(map(str, stops)),
        service=service,
        eligible=np.ones(count, bool),
        drive=drive,
        walk=drive.scaled(alpha),
        depots=len(depots),
        vehicles=tuple(own._replace(end=None) for own in vehicles) if "OVRP" in problem_type else vehicles,
        amounts=deliveries,
        pickups={measure: own for measure, own in pickups.items() if own.any()},
        windows=shifted(windows and windows[:count], -leaves),
        coordinates=points,
        terms=terms,
        leaves_latest=timed and ("shift" in terms or any(own.shift < math.inf for own in vehicles)),
        assumptions=(
            "Drive times are the file's distances" + ", not rounded" * isinstance(drive, Lines) + ".",
            *["With EXACT_2D, all distances and times are 1,000 times the file's."] * (scale > 1),
            f"Walk times are {alpha:.3g} × the drive times. Change that with --alpha.",
            "A helper may serve every stop.",
            *[FILES_COSTS] * (vehicles[0].truck_cost is not None),
        ),
    )


def _places(parts: Parts, keep_order: bool) -> tuple[list[int], list[int]]:
    """The numbers of the stops, and those of the depots."""
    if not isinstance(sized := parts.get("edge_weight", parts.get("node_coord")), dict | np.ndarray):
        raise InputError("it has neither a NODE_COORD_SECTION nor an EDGE_WEIGHT_SECTION")
    if len(sized) != (stated := parts.pop("dimension", len(sized))):
        raise InputError(f"its DIMENSION is {stated}, but it lists {len(sized):,} places")
    sections = (parts[key] for key in _BY_PLACE if isinstance(parts.get(key), dict) and len(parts[key]) == len(sized))
    places = list(next(sections, range(1, len(sized) + 1)))
    places = places if keep_order else sorted(places)
    depots = [depot for depot in np.atleast_1d(parts.pop("depot", places[:1])).tolist() if depot != -1]
    if not (depots and set(depots) < set(places) and len(set(depots)) == len(depots)):
        raise InputError("its DEPOT_SECTION must name some of its places, once each, and leave others as stops")
    return [place for place in places if place not in depots], list(map(int, depots))


def _drives(parts: Parts, points: Floats | None, order: list[int], scale: int) -> Times:
    kind = parts.pop("edge_weight_type", "EUC_2D")
    if "edge_weight" in parts:
        given = checked_matrix("drive", parts.pop("edge_weight"), list(map(str, sorted(order)[1:])))
        return Matrix(np.asarray(given)).among(np.searchsorted(sorted(order), order))
    if points is None or kind not in ("EUC_2D", *_ROUNDED):
        raise InputError(f"distances must be EXPLICIT, or between points in the plane as with EUC_2D, not {kind!r:.60}")
    lines = Lines(points, False, float(scale))
    places = np.arange(len(points))
    return Matrix(_ROUNDED[kind](lines.between(places, places))) if kind in _ROUNDED else lines


def _asked_of_depots(parts: Parts, depots: list[int]) -> Iterator[str]:
    for key in "demand", "linehaul", "backhaul", "service_time":
        rows = parts[key] if isinstance(parts.get(key), dict) else {}
        if asking := [str(depot) for depot in depots if np.any(rows.get(depot))]:
            yield f"place {listing(asking)} is read as a depot, so its {key.upper()} is passed over"


def _unused(parts: Parts, problem_type: str) -> Iterator[str]:
    """The parts that nothing has taken, if they state more than zeros."""
    for key, part in parts.items():
        if key not in _LABELS and (any(row.any() for row in part.values()) if isinstance(part, dict) else part):
            yield key.upper()
    if not _PLAIN_TYPE.fullmatch(problem_type[:60]):
        yield f"TYPE : {problem_type}"
