"""Chooses the trucks and the unserved stops that make a region."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from vrpwh_meta.fleet.rank import Aim
from vrpwh_meta.fleet.search.incumbents import Incumbent, Trucks
from vrpwh_meta.fleet.search.trucks import Truck
from vrpwh_meta.support.arrays import Floats, Ints

FEWEST_TRUCKS = 3  # In a region, however many stops they have.
MOST_TRUCKS = 60
MOST_WITH_HOMES = 8, 800  # Trucks and stops. Where changes have a cost, a division needs a matrix for each truck.
MOST_UNSERVED = 200
SMALLEST_SHARE = 0.3  # A region has from this share of its most stops up to all of them.
SAMPLES = 12  # Of a truck's stops, which stand for it in the choice of its neighbours.
NOISE = 0.4  # On the logarithms of the distances, so that regions differ.
VISIT_NOISE = 0.5  # On the number of regions that a truck's stops have been in.
URGENT = 2.0  # A truck in trouble counts as having been in so many fewer.


class Neighbours:
    """Keeps count of how often each stop of one fleet has been in a region."""

    def __init__(self, fleet: Incumbent, servable: Sequence[str], most_stops: int, rng: np.random.Generator) -> None:
        self._fleet = fleet
        self._pool = fleet.problem.pool
        self._servable = servable
        self._most_stops = most_stops
        self._rng = rng
        self._visits = np.zeros(len(self._pool))

    def region(self, busy: Collection[frozenset[str]]) -> tuple[Trucks, list[str]]:
        """A truck that is in trouble or has waited longest, its nearest ones, and the unserved stops near them."""
        served = frozenset[str]().union(*(truck.stops for truck in self._fleet.current))
        unserved = [stop for stop in self._servable if stop not in served]
        free = [truck for truck in self._fleet.current if truck.stops not in busy]
        trucks = free if len(free) >= FEWEST_TRUCKS else self._fleet.current
        if not trucks:
            return (), unserved[:MOST_UNSERVED]
        places = self._pool.places(stop for truck in trucks for stop in truck.duty.stops)
        sizes = np.array([len(truck.stops) for truck in trucks])
        firsts = sizes.cumsum() - sizes  # Where each truck's places begin.

        centre = self._centre(trucks, np.add.reduceat(self._visits[places], firsts) / sizes)
        samples = self._rng.choice(self._pool.places(trucks[centre].duty.stops), SAMPLES)
        apart = self._blurred(
            np.minimum.reduceat(self._pool.drive.between(samples, places), firsts, axis=1).mean(axis=0)
        )
        problem = self._fleet.problem
        if len(problem.kept) == len(self._pool):  # Only helpers move, and it does not matter how far.
            apart = self._rng.random(len(trucks))
        apart[centre] = -1.0
        most_trucks, most_stops = MOST_WITH_HOMES if problem.change_cost and problem.homes else (MOST_TRUCKS, math.inf)
        nearest = np.argsort(apart, kind="stable")[:most_trucks]
        room = min(self._most_stops, most_stops) * self._rng.uniform(SMALLEST_SHARE, 1)
        chosen = [trucks[own] for own in nearest[: max(FEWEST_TRUCKS, (sizes[nearest].cumsum() <= room).sum())]]
        self._visits[self._pool.places(stop for truck in chosen for stop in truck.duty.stops)] += 1
        return self._with_a_helper_to_give(chosen, trucks), self._near(samples, unserved)

    def _centre(self, trucks: Sequence[Truck], visits: Floats) -> int:
        urgent = np.array([bool(truck.day.lateness or truck.day.overtime or truck.day.excess) for truck in trucks])
        if self._fleet.problem.aim is Aim.LONGEST:
            urgent[np.argmax([truck.day.length for truck in trucks])] = True
        return int(np.argmin(visits + self._rng.normal(0, VISIT_NOISE, len(trucks)) - URGENT * urgent))

    def _with_a_helper_to_give(self, chosen: list[Truck], trucks: Sequence[Truck]) -> Trucks:
        """If all the helpers are on other trucks, one of those comes too."""
        crews = [truck for truck in trucks if truck.duty.helpers]
        none_spare = sum(truck.duty.helpers for truck in self._fleet.current) >= self._fleet.problem.most_helpers
        if crews and none_spare and not any(truck.duty.helpers for truck in chosen):
            chosen.append(crews[self._rng.integers(len(crews))])
        return tuple(chosen)

    def _near(self, samples: Ints, stops: list[str]) -> list[str]:
        apart = self._blurred(self._pool.drive.between(samples, self._pool.places(stops)).min(axis=0))
        return [stops[position] for position in np.argsort(apart, kind="stable")[:MOST_UNSERVED]]

    def _blurred(self, times: Floats) -> Floats:
        return times * self._rng.lognormal(0, NOISE, len(times))
