"""Finds room for the stops that a division left over, by shifting and swapping stops between the trucks.

A stop goes where it overloads least. Stops then leave the overloaded trucks until none is. A truck that stays
overloaded weighs more each time, which passes its overload on to another (the breakout method).
"""

from dataclasses import replace

import numpy as np

from vrpwh_meta.fleet.duty import Duty
from vrpwh_meta.fleet.search.estimates import Estimates
from vrpwh_meta.problem.referee.crew import ROUNDING
from vrpwh_meta.problem.travel import MAX_FREE_STOPS
from vrpwh_meta.support.arrays import NOWHERE, Floats, Ints

WORK = 25_000_000  # Swaps that may be weighed in all, which takes about a second.
STEP_WORK = 4000  # What a step costs besides, in the same unit.
MOST_MOVERS = 20  # Of an overloaded truck's stops, that one step looks at.
NEARNESS = 1e-9  # What the way between two stops weighs, against an overload by a usual stop. It only breaks ties.


def packed(estimates: Estimates, duties: list[Duty], stops: Ints, rng: np.random.Generator) -> list[Duty]:
    """The duties with as many of the stops as were found to fit. Hours are no limit here."""
    if not duties or sum(len(duty.stops) for duty in duties) == len(stops):
        return duties
    packing = _Packing(estimates, duties, rng)
    before = packing.owners.copy()
    for stop in packing.wanted(stops):
        packing.place(stop)
    if (packing.owners != NOWHERE).sum() <= (before != NOWHERE).sum():
        return duties
    pool, found = estimates.problem.pool, []
    for truck, duty in enumerate(duties):
        kept = tuple(stop for stop in duty.stops if packing.owners[pool.index[stop]] == truck)
        gained = [pool.ids[stop] for stop in np.flatnonzero((packing.owners == truck) & (before != truck))]
        found.append(estimates.inserted(replace(duty, stops=kept), gained))
    return found


class _Packing:
    """`owners` has each stop's truck. Amounts and rooms are in usual stops. The number of stops is a measure too."""

    def __init__(self, estimates: Estimates, duties: list[Duty], rng: np.random.Generator) -> None:
        problem, vehicles = estimates.problem, [duty.vehicle for duty in duties]
        self._estimates = estimates
        self._rng = rng
        self._work = WORK
        crewed = np.array([duty.helpers > 0 for duty in duties])
        self._suits = problem.fits[vehicles] & (crewed[:, None] | ~estimates.access.needs_a_helper)
        amounts = np.column_stack((problem.amounts, np.ones(len(problem.pool))))
        rooms = np.column_stack((problem.capacities[vehicles], np.full(len(duties), MAX_FREE_STOPS)))
        binds = ((rooms > 0) & (rooms < amounts.sum(axis=0))).any(axis=0)  # A room of 0 is in `_suits` already.
        usual = amounts[:, binds].mean(axis=0)
        self._amounts = amounts[:, binds] / usual
        self._rooms = rooms[:, binds] * (1 + ROUNDING / 2) / usual
        self._depots = np.array([estimates.ends(vehicle)[0] for vehicle in vehicles])
        self.owners = np.full(len(problem.pool), NOWHERE)
        for truck, duty in enumerate(duties):
            self.owners[problem.pool.places(duty.stops)] = truck

    def wanted(self, stops: Ints) -> list[int]:
        """The stops to place, largest first. If the trucks cannot hold all, the largest leave, and are tried last."""
        stops = stops[self._suits[:, stops].any(axis=0)]
        stops = stops[np.lexsort((self.owners[stops] == NOWHERE, self._amounts[stops].sum(axis=1)))]
        within = (self._amounts[stops].cumsum(axis=0) <= self._rooms.sum(axis=0)).all(axis=1)
        self.owners[stops[~within]] = NOWHERE
        return [*stops[within & (self.owners[stops] == NOWHERE)][::-1].tolist(), *stops[~within].tolist()]

    def place(self, stop: int) -> None:
        """Give a stop to a truck, unless no way is found to make room."""
        loads = self._loads()
        if (loads.sum(axis=0) + self._amounts[stop] > self._rooms.sum(axis=0)).any():
            return
        before = self.owners.copy()
        places, trucks, _ = self._partners()
        overloads = self._overloads(loads + self._amounts[stop], self._rooms)[trucks]
        scores = overloads + self._apart(np.array([stop]), places)[0]
        self.owners[stop] = trucks[np.argmin(np.where(self._suits[trucks, stop], scores, np.inf))]
        weights = np.ones(len(self._rooms))
        give_up = self._work / 3
        while (overloads := self._overloads(loads := self._loads(), self._rooms)).any():
            if self._work <= max(give_up, STEP_WORK):
                self.owners = before
                return
            self._relieve(int(self._rng.choice(np.flatnonzero(overloads))), loads, weights)

    def _relieve(self, truck: int, loads: Floats, weights: Floats) -> None:
        """Make the best shift or swap of one of a truck's stops, or if none helps, weigh its overload more."""
        movers = self._rng.permutation(np.flatnonzero(self.owners == truck))[:MOST_MOVERS]
        places, trucks, amounts = self._partners()
        is_a_stop = places < len(self.owners)
        change = self._amounts[movers, None] - amounts
        now = weights * self._overloads(loads, self._rooms)
        after = weights[truck] * self._overloads(loads[truck] - change, self._rooms[truck])
        after += weights[trucks] * self._overloads(loads[trucks] + change, self._rooms[trucks])
        may_come = (trucks != truck) & (~is_a_stop | self._suits[truck, places * is_a_stop])
        allowed = may_come & self._suits[trucks, movers[:, None]]
        losses = np.where(allowed, after - now[truck] - now[trucks], np.inf)
        self._work -= STEP_WORK + losses.size
        if losses.min() > -NEARNESS:  # Stuck. A swap that changes nothing may still open a way.
            weights[truck] += 1
            scores = np.where(losses < NEARNESS, self._rng.random(losses.shape), np.inf)
        else:
            scores = losses + self._apart(movers, places)
        mover, partner = np.unravel_index(np.argmin(scores), scores.shape)
        if scores[mover, partner] < np.inf:
            self.owners[movers[mover]] = trucks[partner]
            if is_a_stop[partner]:
                self.owners[places[partner]] = truck

    def _partners(self) -> tuple[Ints, Ints, Floats]:
        """The place, truck and amounts of each stop on a truck, and of each truck's depot, which weighs nothing."""
        stops = np.flatnonzero(self.owners != NOWHERE)
        trucks = np.append(self.owners[stops], np.arange(len(self._rooms)))
        return np.append(stops, self._depots), trucks, np.vstack((self._amounts[stops], np.zeros(self._rooms.shape)))

    def _apart(self, stops: Ints, places: Ints) -> Floats:
        times = np.minimum(self._estimates.drives(stops, places), 1e15)
        return NEARNESS / 2 * times / (np.median(times) + times + 1e-9)

    def _loads(self) -> Floats:
        by_measure = [np.bincount(self.owners + 1, own, len(self._rooms) + 1)[1:] for own in self._amounts.T]
        return np.array(by_measure).reshape(self._rooms.T.shape).T

    @staticmethod
    def _overloads(loads: Floats, rooms: Floats) -> Floats:
        return np.maximum(0.0, loads - rooms).sum(axis=-1)
