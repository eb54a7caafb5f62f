"""The vehicles of a VRPLIB, Solomon or Cordeau file."""

import math
import re
from typing import Any

from vrpwh_meta.errors import InputError
from vrpwh_meta.fleet.formats.benchmark_parts import Parts, take
from vrpwh_meta.fleet.formats.listed import kinds_of
from vrpwh_meta.fleet.pool import Vehicle
from vrpwh_meta.fleet.terms import HOUR
from vrpwh_meta.problem.values import MAX_STOPS
from vrpwh_meta.support.arrays import Floats


def take_vehicles(
    parts: Parts, depot_hours: dict[int, list[float]], measures: list[str], scale: int
) -> tuple[tuple[Vehicle, ...], dict[str, Any]]:
    """The kinds of vehicle, and the terms that they share. If no section lists them, the depots share them evenly."""
    depots = list(depot_hours)
    sections = [part for key, part in parts.items() if re.match("vehicles_|capacity$", key) and isinstance(part, dict)]
    count = parts.pop("vehicles", len(sections[0]) if sections else math.inf)
    if not (isinstance(count, int | float) and count >= 1):
        raise InputError("its VEHICLES must be a number above 0")
    numbers = list(range(1, 1 + (len(depots) if count == math.inf else int(min(count, MAX_STOPS)))))
    numbers = sorted(sections[0]) if sections and len(sections[0]) == len(numbers) else numbers
    if sections or "vehicles_depot" in parts:
        homes = take(parts, "vehicles_depot", numbers, depots[0])[:, 0].tolist()
    else:
        homes = [depots[at * len(depots) // len(numbers)] for at in range(len(numbers))]
    if not set(homes) <= set(depots):
        raise InputError("its VEHICLES_DEPOT_SECTION names a place that is not in its DEPOT_SECTION")
    if not (capacities := take(parts, "capacity", numbers, [], width=len(measures), most=math.inf)).all():
        raise InputError("its CAPACITY must be above 0")
    columns, terms = _own_terms(parts, numbers, homes, scale)
    listed = []
    for at, (home, rooms) in enumerate(zip(homes, capacities.tolist(), strict=True)):
        depot = depots.index(home)
        limits = tuple((measure, room) for measure, room in zip(measures, rooms, strict=False) if room < math.inf)
        own: dict[str, Any] = {field: float(column[at]) for field, column in columns.items()}
        opens, closes = depot_hours[home]
        listed.append(Vehicle(start=depot, end=depot, capacity=limits, leaves=opens, closes=closes, **own))
    kinds = kinds_of(listed, list(map(str, numbers)))
    kinds = kinds if kinds[1:] else (kinds[0]._replace(names=()),)
    return tuple(kind._replace(available=math.inf) if count == math.inf else kind for kind in kinds), terms


def _own_terms(
    parts: Parts, numbers: list[int], homes: list[int], scale: int
) -> tuple[dict[str, Floats], dict[str, Any]]:
    """Longest days, reloads and costs: for some fields of `Vehicle` a figure for each, and the terms that all share."""
    columns = {"reloads": take(parts, "vehicles_max_reloads", numbers, math.inf, most=math.inf)[:, 0]}
    terms = {}
    longest = "vehicles_max_duration" if "vehicles_max_duration" in parts else "distance"
    shifts = scale * take(parts, longest, numbers, most=math.inf)[:, 0]
    shifts[shifts == 0] = math.inf
    if shifts.min() == shifts.max() < math.inf:
        terms["shift"] = float(shifts[0])
    else:
        columns["shift"] = shifts
    if isinstance(where := parts.get("vehicles_reload_depot"), dict):
        own = [(set(where.get(number, ())), home) for number, home in zip(numbers, homes, strict=True)]
        columns["reloads"][[home not in allowed for allowed, home in own]] = 0
        terms["reload"] = 0.0
        # A truck loads again only at its own depot. If it may use others too, the part stays, to be named.
        parts["vehicles_reload_depot"] = any(allowed - {home} for allowed, home in own)
    if parts.keys() & {"vehicles_fixed_cost", "vehicles_unit_distance_cost"}:
        columns["truck_cost"] = take(parts, "vehicles_fixed_cost", numbers)[:, 0]
        columns["drive_cost"] = HOUR * take(parts, "vehicles_unit_distance_cost", numbers, 1.0)[:, 0]
    return columns, terms
