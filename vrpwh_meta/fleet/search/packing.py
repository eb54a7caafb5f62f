"""Finds room for the stops that a division left over, by dealing the stops of two trucks anew.

A stop goes where it overloads least. Then an overloaded truck and another share out a few of their stops in the best of
all ways, again and again, until no truck is overloaded.
"""

from dataclasses import replace

import numpy as np

from vrpwh_meta.fleet.duty import Duty
from vrpwh_meta.fleet.search.estimates import Estimates
from vrpwh_meta.problem.rounding import ROUNDING
from vrpwh_meta.problem.travel import MAX_FREE_STOPS
from vrpwh_meta.support.arrays import NOWHERE, Floats, Ints

DEALT = 10  # The most stops that one deal shares out. It weighs every way to do so.
DEALS = (np.arange(2**DEALT)[:, None] >> np.arange(DEALT)) & 1  # In each row, 1 marks the stops that change trucks.
DEALS_PER_STOP = 150
MOST_DEALS = 6000  # In all, which takes about a second.
NOISE = 0.02  # In usual stops. Where no deal helps, one that overloads by about so much more may be taken.
KICK = 0.02  # How often it is then any deal at all.
TIE = 1e-9  # What a change of trucks or the way to a truck weighs, against an overload by a usual stop.


def packed(
    estimates: Estimates, duties: list[Duty], stops: Ints, rng: np.random.Generator, urgent_first: bool = False
) -> list[Duty]:
    """The duties with as many of the stops as were found to fit, or as much priority. Hours are no limit here."""
    if not duties or sum(len(duty.stops) for duty in duties) == len(stops):
        return duties
    packing = _Packing(estimates, duties, rng)
    before = packing.owners.copy()
    for stop in packing.urgent(stops) if urgent_first else packing.wanted(stops):
        packing.place(stop)
    if not urgent_first and (packing.owners != NOWHERE).sum() <= (before != NOWHERE).sum():
        return duties
    pool = estimates.problem.pool
    found = []
    for truck, duty in enumerate(duties):
        kept = tuple(stop for stop in duty.stops if packing.owners[pool.index[stop]] == truck)
        gained = [pool.ids[stop] for stop in np.flatnonzero((packing.owners == truck) & (before != truck))]
        found.append(estimates.inserted(replace(duty, stops=kept), gained))
    return found


class _Packing:
    """`owners` has each stop's truck. Amounts and rooms are in usual stops. The number of stops is a measure too."""

    def __init__(self, estimates: Estimates, duties: list[Duty], rng: np.random.Generator) -> None:
        problem = estimates.problem
        vehicles = [duty.vehicle for duty in duties]
        self._estimates = estimates
        self._rng = rng
        self._deals_left = min(MOST_DEALS, DEALS_PER_STOP * len(problem.pool))
        crewed = np.array([duty.helpers > 0 for duty in duties])
        self._suits = problem.fits[vehicles] & (crewed[:, None] | ~estimates.access.needs_a_helper)
        amounts = np.column_stack((problem.loads.bulk, np.ones(len(problem.pool))))
        rooms = np.column_stack((problem.loads.rooms[vehicles], np.full(len(duties), MAX_FREE_STOPS)))
        binds = ((rooms > 0) & (rooms < amounts.sum(axis=0))).any(axis=0)  # A room of 0 is in `_suits` already.
        usual = amounts[:, binds].mean(axis=0)
        self._amounts = amounts[:, binds] / usual
        self._rooms = rooms[:, binds] * (1 + ROUNDING / 2) / usual
        self._depots = np.array([estimates.ends(vehicle)[0] for vehicle in vehicles])
        self.owners: Ints = np.full(len(problem.pool), NOWHERE)
        for truck, duty in enumerate(duties):
            self.owners[problem.pool.places(duty.stops)] = truck

    def wanted(self, stops: Ints) -> list[int]:
        """The stops to place, largest first. If the trucks cannot hold all, the largest leave, and are tried last."""
        stops = stops[self._suits[:, stops].any(axis=0)]
        stops = stops[np.lexsort((self.owners[stops] == NOWHERE, self._amounts[stops].sum(axis=1)))]
        within = (self._amounts[stops].cumsum(axis=0) <= self._rooms.sum(axis=0)).all(axis=1)
        self.owners[stops[~within]] = NOWHERE
        return [*stops[within & (self.owners[stops] == NOWHERE)][::-1].tolist(), *stops[~within].tolist()]

    def urgent(self, stops: Ints) -> list[int]:
        """The stops to place, by their priority for their size. Those that come after an unserved one leave first."""
        priority = self._estimates.problem.pool.priority
        assert priority is not None
        stops = stops[self._suits[:, stops].any(axis=0)]
        sizes = self._amounts[stops].sum(axis=1) + TIE
        stops = stops[np.lexsort((self.owners[stops] == NOWHERE, sizes, -priority[stops] / sizes))]
        stops = stops[np.argmax(self.owners[stops] == NOWHERE) :]
        self.owners[stops] = NOWHERE
        return list(stops.tolist())

    def place(self, stop: int) -> None:
        """Give a stop to a truck, unless no way is found to make room."""
        loads = self._loads()
        if (loads.sum(axis=0) + self._amounts[stop] > self._rooms.sum(axis=0)).any():
            return
        before = self.owners.copy()
        scores = self._overloads(loads + self._amounts[stop], self._rooms) + TIE * self._remoteness(stop)
        self.owners[stop] = int(np.argmin(np.where(self._suits[:, stop], scores, np.inf)))
        give_up = self._deals_left // 4
        while (overloaded := self._overloads(loads := self._loads(), self._rooms) > 0).any():
            if self._deals_left <= give_up or len(self._rooms) == 1:
                self.owners = before
                return
            truck = int(self._rng.choice(np.flatnonzero(overloaded)))
            self._deal(truck, self._partner(truck, loads), loads)

    def _remoteness(self, stop: int) -> Floats:
        """By truck and from 0 to 1, how far a stop is from its depot or its nearest stop."""
        taken = np.flatnonzero(self.owners != NOWHERE)
        times = self._estimates.drives(np.array([stop]), self._depots)[0]
        np.minimum.at(times, self.owners[taken], self._estimates.drives(np.array([stop]), taken)[0])
        return np.argsort(np.argsort(times)) / len(times)

    def _partner(self, truck: int, loads: Floats) -> int:
        """Another truck, which half of the time is one with room to spare."""
        others = np.arange(len(loads)) != truck
        roomy = others & (self._rooms - loads > TIE)[:, loads[truck] > self._rooms[truck]].all(axis=1)
        return int(self._rng.choice(np.flatnonzero(roomy if roomy.any() and self._rng.random() < 0.5 else others)))

    def _deal(self, one: int, other: int, loads: Floats) -> None:
        """Share out some of two trucks' stops, with the least overload. If none is less than now, change something."""
        self._deals_left -= 1
        either = ((self.owners == one) | (self.owners == other)) & self._suits[one] & self._suits[other]
        stops = self._rng.permutation(np.flatnonzero(either))[:DEALT]
        if not len(stops):
            return
        deals = DEALS[: 2 ** len(stops), : len(stops)]
        gains = deals @ (self._amounts[stops] * np.where(self.owners[stops] == one, -1, 1)[:, None])
        overloads = self._overloads(loads[one] + gains, self._rooms[one])
        overloads += self._overloads(loads[other] - gains, self._rooms[other])
        if overloads.min() < overloads[0] - TIE:
            scores = overloads + TIE * deals.sum(axis=1)
        else:
            scores = overloads * (self._rng.random() > KICK) + NOISE * self._rng.random(len(deals))
            scores[0] += NOISE
        moved = stops[deals[np.argmin(scores)] > 0]
        self.owners[moved] = one + other - self.owners[moved]

    def _loads(self) -> Floats:
        trucks = self.owners - NOWHERE  # The unserved stops make a first one.
        by_measure = [np.bincount(trucks, own, len(self._rooms) + 1)[1:] for own in self._amounts.T]
        return np.array(by_measure, float).reshape(self._rooms.T.shape).T

    @staticmethod
    def _overloads(loads: Floats, rooms: Floats) -> Floats:
        return np.maximum(0.0, loads - rooms).sum(axis=-1)
