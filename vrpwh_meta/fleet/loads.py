"""What the stops take up in a truck through its day, and what each vehicle holds."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from vrpwh_meta.fleet.duty import Duty
from vrpwh_meta.fleet.pool import LOAD, Pool
from vrpwh_meta.fleet.terms import FleetTerms
from vrpwh_meta.problem.rounding import ROUNDING
from vrpwh_meta.support.arrays import Floats, Ints


class Loads:
    """Each table has a column for each of the pool's measures.

    Attributes:
        deliveries: By stop, what is aboard until it is served, and `pickups` what is aboard after that.
        capacities: By vehicle.
        trips: By vehicle, how often it may set out from its depot.
        reloaded: By measure, whether a reload makes room. It does not for a limit on the number of stops.
    """

    def __init__(self, pool: Pool, terms: Sequence[FleetTerms]) -> None:
        """`terms` are each vehicle's."""
        self._pool = pool
        self.deliveries = _table([pool.amounts[measure] for measure in pool.amounts], len(pool))
        self.pickups = _table([pool.pickups.get(measure, np.zeros(len(pool))) for measure in pool.amounts], len(pool))
        self.has_pickups = bool(self.pickups.any())
        self.reloaded = np.array([measure.startswith(LOAD) for measure in pool.amounts], bool)
        capacities = []
        self.trips = []
        for vehicle, own in zip(pool.vehicles, terms, strict=True):
            limits = dict(vehicle.capacity)
            if own.capacity is not None and not (vehicle.titled and LOAD in limits):
                limits[LOAD] = min(limits.get(LOAD, math.inf), own.capacity)
            capacities.append([limits.get(measure, math.inf) for measure in pool.amounts])
            self.trips.append(1 if own.reload is None or vehicle.start is None else 1 + vehicle.reloads)
        self.capacities = np.array(capacities, float)

    @cached_property
    def fits(self) -> NDArray[np.bool_]:
        """By vehicle and stop: whether the empty vehicle has the room for it, and the skills."""
        most = np.maximum(self.deliveries, self.pickups)
        rooms, kinds = np.unique(self.capacities, axis=0, return_inverse=True)
        return np.array([(most <= room * (1 + ROUNDING)).all(axis=1) for room in rooms])[kinds.ravel()]

    @cached_property
    def bulk(self) -> Floats:
        """By stop, amounts whose sums must fit in `rooms`, in whatever order: the deliveries, and then any pickups."""
        return np.hstack((self.deliveries, self.pickups[:, self.pickups.any(axis=0)]))

    @cached_property
    def rooms(self) -> Floats:
        """By vehicle, the most of each column of `bulk` that it takes in a day."""
        trips = np.where(self.reloaded & (self.capacities > 0), np.array(self.trips, float)[:, None], 1.0)
        return self._in_bulk(self.capacities * trips)

    @cached_property
    def trip_rooms(self) -> Floats:
        """By vehicle, the most of each column of `bulk` that it takes on one trip."""
        return self._in_bulk(self.capacities)

    def _in_bulk(self, rooms: Floats) -> Floats:
        return np.hstack((rooms, rooms[:, self.pickups.any(axis=0)]))

    def aboard(self, places: Ints) -> Floats:
        """The load on each leg of one trip to some stops and home."""
        changes = self.pickups[places] - self.deliveries[places]
        return np.vstack((self.deliveries[places].sum(axis=0), changes)).cumsum(axis=0)

    def overloads(self, duty: Duty) -> list[tuple[str, float, float]]:
        """Each measure of which a duty in its order has too much, with the most that is aboard and the capacity."""
        places = self._pool.places(duty.stops)
        capacity = self.capacities[duty.vehicle]
        most = self.aboard(places).max(axis=0) if self.has_pickups else self.deliveries[places].sum(axis=0)
        over = most > capacity * (1 + ROUNDING)
        if over.any() and self.trips[duty.vehicle] > 1 and self._fewest_trips(duty) <= self.trips[duty.vehicle]:
            over &= ~self.reloaded | ~self.fits[duty.vehicle, places].all()
        measures = list(self._pool.amounts)
        return [(measures[column], most.item(column), capacity.item(column)) for column in np.flatnonzero(over)]

    def trip_starts(self, duty: Duty) -> list[int]:
        """For each of a duty's stops, the earliest position from which one trip can go on as far as that stop."""
        places = self._pool.places(duty.stops)
        deliveries = self.deliveries[places][:, self.reloaded]
        pickups = self.pickups[places][:, self.reloaded]
        room = self.capacities[duty.vehicle, self.reloaded] * (1 + ROUNDING)
        peaks = np.zeros_like(deliveries)  # By the position at which the trip starts.
        collected = np.zeros_like(deliveries)
        starts = []
        first = 0
        for last in range(len(places)):
            under_way = slice(first, last + 1)
            collected[under_way] += pickups[last]
            peaks[under_way] = np.maximum(peaks[under_way] + deliveries[last], collected[under_way])
            first = min(last, first + int((peaks[under_way] > room).any(axis=1).sum()))
            starts.append(first)
        return starts

    def _fewest_trips(self, duty: Duty) -> int:
        starts = self.trip_starts(duty)
        left = len(starts)
        trips = 0
        while left:
            left = starts[left - 1]
            trips += 1
        return trips


def _table(columns: list[Floats], stops: int) -> Floats:
    return np.array(columns, float).reshape(len(columns), stops).T
