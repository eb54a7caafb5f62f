"""Line-ups: the trucks and helpers to divide stops among, as duties that need not have all the stops yet."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from vrpwh_meta import Duty

if TYPE_CHECKING:
    from vrpwh_meta import Region

MOST_KINDS = 10  # Of idle trucks.
OTHER_VEHICLE = 0.3  # How often a truck takes another kind of vehicle.
MUST_FIT = 0.97, 1.05  # The share of the work that must fit by rough reckoning is drawn from between these.
COST_NOISE = 0.015  # On a line-up's rough cost, so that the runners-up get their turn.
GAIN_NOISE = 0.04  # On what a helper gains on each truck.


def with_idle_trucks(region: Region, lineup: list[Duty], each: int) -> list[Duty]:
    """A line-up with up to so many more trucks of each kind, as far as the terms allow."""
    lineup = list(lineup)
    for vehicle in region.rng.permutation(region.spare_vehicles)[:MOST_KINDS].tolist():
        for _ in range(each):
            if len(lineup) >= len(region.stops) or not region.allows(_bare([*lineup, Duty(vehicle=vehicle)])):
                break
            lineup.append(Duty(vehicle=vehicle))
    return lineup


def with_all_helpers(region: Region, lineup: list[Duty]) -> list[Duty]:
    """A line-up with all the helpers that there are, one to a truck at a time."""
    lineup = list(lineup)
    spare = _helpers(region) - sum(duty.helpers for duty in lineup)
    for seat in range(_most_seats(region)):
        for position in region.rng.permutation(len(lineup)).tolist():
            if lineup[position].helpers == seat < _seats(region, lineup[position]) and spare > 0:
                lineup[position] = replace(lineup[position], helpers=seat + 1)
                spare -= 1
    return lineup


def with_another_vehicle(region: Region, lineup: list[Duty]) -> list[Duty]:
    """Sometimes, a line-up in which one truck is of another kind."""
    if len(region.vehicles) == 1 or region.rng.random() > OTHER_VEHICLE:
        return lineup
    changed = list(lineup)
    position = int(region.rng.integers(len(lineup)))
    other = replace(lineup[position], vehicle=int(region.rng.integers(len(region.vehicles))))
    changed[position] = replace(other, helpers=min(other.helpers, _seats(region, other)))
    return changed if region.allows(_bare(changed)) else lineup


def _bare(lineup: list[Duty]) -> list[Duty]:
    return [replace(duty, stops=()) for duty in lineup]


def _seats(region: Region, duty: Duty) -> int:
    return region.vehicles[duty.vehicle].seats


def _most_seats(region: Region) -> int:
    return max(vehicle.seats for vehicle in region.vehicles)


def _helpers(region: Region) -> float:
    return region.spare_helpers + sum(duty.helpers for duty in region.duties)


class Pouring:
    """Reckons with a region's work as if it could be poured from truck to truck."""

    def __init__(self, region: Region) -> None:
        self._region = region
        seats = _most_seats(region)
        self._size = int(region.rng.integers(1, seats + 1)) if seats else 0  # Of a crew's helpers.
        sizes = {0, self._size, *(duty.helpers for duty in region.duties)}
        paths = {size: [region.path(replace(duty, helpers=size)) for duty in region.duties] for size in sizes}
        # By the number of helpers, how long all the stops would take, besides the ways out and home.
        self._work = {size: math.fsum(path[1:-1].sum() for path in own) or 1.0 for size, own in paths.items()}
        self._approach = float(np.mean([path[0] + path[-1] for path in paths[self._size]]))
        self._gains = {
            duty.stops: float(np.nan_to_num(lone.sum() / (crew.sum() or 1.0)))
            for duty, lone, crew in zip(region.duties, paths[0], paths[self._size], strict=True)
        }
        days = [region.estimate(duty) for duty in region.duties]
        busy = math.fsum(day.length for day in days)
        self._driven = math.fsum(day.driving for day in days) / busy if 0 < busy < math.inf else 1.0  # Of a day.
        self._amounts = region.amounts[region.places(stop for duty in region.duties for stop in duty.stops)].sum(axis=0)

    def cheapest_crews(self, lineup: list[Duty]) -> list[Duty] | None:
        """Some trucks with the helpers that cost least and get the work done, unless that is dearer than now."""
        rng = self._region.rng
        lineups = list(self._with_each_number_of_crews(lineup))
        must_fit = rng.uniform(*MUST_FIT)
        reckoned = (self._cost(own, must_fit) for own in lineups)
        costs = [cost * rng.lognormal(0, COST_NOISE) if fits else math.inf for cost, fits in reckoned]
        now, _ = self._cost(list(self._region.duties), MUST_FIT[0])
        return lineups[int(np.argmin(costs))] if min(costs) < now * (1 + COST_NOISE) else None

    def _with_each_number_of_crews(self, lineup: list[Duty]) -> Iterator[list[Duty]]:
        """The helpers go where they gain most."""
        gains = [self._gains.get(duty.stops, 0.0) * self._region.rng.lognormal(0, GAIN_NOISE) for duty in lineup]
        seated = [_seats(self._region, duty) >= self._size for duty in lineup]
        turns = np.argsort(np.lexsort((gains, seated))[::-1]).tolist()
        most = int(min(sum(seated), _helpers(self._region) / self._size)) if self._size else 0
        for crews in range(most + 1):
            yield [replace(duty, helpers=self._size * (turn < crews)) for duty, turn in zip(lineup, turns, strict=True)]

    def _cost(self, lineup: list[Duty], must_fit: float) -> tuple[float, bool]:
        """With the cheapest trucks filled first. Also whether all the work fits."""
        left = 1.0
        total = 0.0
        for duty in sorted(lineup, key=lambda duty: self._price(duty, self._work[duty.helpers])):
            vehicle = self._region.vehicles[duty.vehicle]
            work = self._work[duty.helpers]
            with np.errstate(divide="ignore", invalid="ignore"):
                room = np.nanmin(vehicle.capacity / self._amounts, initial=1.0, where=vehicle.capacity > 0)
            room *= 1 + vehicle.reloads
            hours = max(0.0, vehicle.shift - self._approach) / must_fit
            share = min(left, room, hours / work) if work < math.inf else 0.0
            left -= share
            total += self._price(duty, self._approach + (share and share * work))
        return total, left < 1e-9

    def _price(self, duty: Duty, time: float) -> float:
        if self._region.aim == "cost":
            return self._region.cost(duty, time, time * self._driven)
        return time + max(work for work in (1.0, *self._work.values()) if work < math.inf)  # Trucks come first.
