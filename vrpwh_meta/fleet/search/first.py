"""The first division: quick, on estimates alone, and serving whatever fits."""

import math
from typing import Any

import numpy as np

from vrpwh_meta.fleet.access import Mask
from vrpwh_meta.fleet.duty import Duty
from vrpwh_meta.fleet.loads import Loads
from vrpwh_meta.fleet.rank import Aim, FleetRank
from vrpwh_meta.fleet.search.estimates import Estimates
from vrpwh_meta.fleet.search.packing import packed
from vrpwh_meta.problem.rounding import ROUNDING
from vrpwh_meta.problem.travel import MAX_FREE_STOPS
from vrpwh_meta.support.arrays import Floats, Ints

FAR = 1e30  # The trip to a stop with no direct way.
NEAR_ENOUGH = 1.25  # A truck leaves a stop to another depot's, if its own trip there is longer than this times theirs.
CHOICE = 3  # A truck chooses among so many times the stops that it is likely to take,
FEWEST_CHOICES = 50  # and at least among so many.


def first_division(estimates: Estimates, rng: np.random.Generator) -> list[Duty]:
    """Fills truck after truck within its hours. If the trucks run out, it gives even shares and packs the rest."""
    problem = estimates.problem
    stops = problem.pool.places(estimates.access.servable)
    filling = _Filling(estimates, stops)

    def unserved(duties: list[Duty]) -> FleetRank:
        return problem.rank([], [duty.stops for duty in duties])

    if problem.aim is not Aim.LONGEST and _served(duties := filling.trucks(timed=True)) == len(stops):
        return duties
    duties = packed(estimates, _with_the_idle(estimates, filling.trucks(timed=False)), stops, rng)
    vehicles = problem.pool.vehicles
    if _served(duties) < len(stops) and vehicles[1:] and problem.most_trucks < sum(own.available for own in vehicles):
        # Not every vehicle may drive, and the nearest ones may be too small.
        roomiest = filling.trucks(timed=False, roomiest=True)
        duties = min(duties, packed(estimates, _with_the_idle(estimates, roomiest), stops, rng), key=unserved)
    if unserved(duties).priority:
        duties = min(duties, packed(estimates, duties, stops, rng, urgent_first=True), key=unserved)
    return [duty for duty in duties if duty.stops]


def _served(duties: list[Duty]) -> int:
    return sum(len(duty.stops) for duty in duties)


def _with_the_idle(estimates: Estimates, duties: list[Duty]) -> list[Duty]:
    """The duties, and an empty one for each vehicle that is left, as far as the trucks go."""
    problem = estimates.problem
    spare = problem.spare_vehicles(duties)
    idle = [Duty(vehicle=number) for number, left in spare.items() if left < math.inf for _ in range(int(left))]
    return [*duties, *idle][: int(min(problem.most_trucks, len(duties) + len(problem.pool)))]


class _Hold:
    """The room that is left in a truck, for its present trip."""

    def __init__(self, loads: Loads, vehicle: int) -> None:
        self._empty = loads.trip_rooms[vehicle] * (1 + ROUNDING)
        self._room = self._empty
        self._day_room = loads.rooms[vehicle] * (1 + ROUNDING)
        self._reloads = loads.trips[vehicle] - 1

    def has_room_for(self, amounts: Floats) -> Any:
        return (amounts <= self._room).all(axis=-1)

    def has_room_after_a_reload(self, amounts: Floats) -> Any:
        return self._reloads > 0 and (amounts <= self._day_room).all(axis=-1)

    def take(self, amounts: Floats) -> None:
        if not self.has_room_for(amounts):
            self._room = np.minimum(self._empty, self._day_room)
            self._reloads -= 1
        self._room = self._room - amounts
        self._day_room = self._day_room - amounts


class _Filling:
    """A truck begins at the stop that fewest vehicles can take, or the furthest, and goes on to whichever is next."""

    def __init__(self, estimates: Estimates, stops: Ints) -> None:
        self._estimates = estimates
        self._problem = problem = estimates.problem
        self._trips = self._round_trips()
        self._takers = (self._trips < np.inf).sum(axis=0)
        windows = [own or ((-math.inf, math.inf),) for own in estimates.windows]
        self._opens = np.array([own[0][0] for own in windows])
        self._closes = np.array([own[-1][1] for own in windows])
        trip = np.nan_to_num(self._trips.min(axis=0), posinf=0.0)
        waits = self._opens > trip  # A stop that a truck would wait for is chosen last.
        order = np.lexsort((-trip, waits, self._takers, ~estimates.access.needs_a_helper))
        self._seeds = order[np.isin(order, stops)]
        totals = problem.loads.bulk[stops].sum(axis=0)
        rooms = problem.loads.rooms
        with np.errstate(divide="ignore", invalid="ignore"):
            # As a share of all the stops. A missing skill only leaves some of them out.
            self._room = np.nanmin(rooms / totals, axis=1, initial=1.0, where=rooms > 0)
        self._seats = np.array([problem.seats_of(vehicle) for vehicle in range(len(problem.pool.vehicles))])
        self._shifts = np.array([estimates.shift(vehicle) for vehicle in range(len(problem.pool.vehicles))])

    def _round_trips(self) -> Floats:
        """By vehicle and stop, the day with just that stop. It is infinite where the vehicle cannot take it."""
        estimates = self._estimates
        problem = self._problem
        stops = np.arange(len(problem.pool))
        by_ends = {}
        for start, end in {estimates.ends(vehicle) for vehicle in range(len(problem.pool.vehicles))}:
            lone, crew = (
                estimates.legs(helpers, np.array([start]), stops)[0]
                + estimates.legs(helpers, stops, np.array([end]))[:, 0]
                for helpers in (0, 1)
            )
            # With no direct way there may still be one by way of other stops.
            by_ends[start, end] = np.nan_to_num(np.where(lone < np.inf, lone, crew), posinf=FAR)
        trips = np.array(
            [by_ends[estimates.ends(vehicle)] for vehicle in range(len(problem.pool.vehicles))], np.float32
        )
        return np.where(problem.fits, trips, np.inf)

    def trucks(self, timed: bool, roomiest: bool = False) -> list[Duty]:
        """Unless they are `timed`, the trucks take even shares whatever their hours."""
        problem = self._problem
        duties: list[Duty] = []
        spare = np.array([own.available for own in problem.pool.vehicles], float)
        spare_helpers = problem.most_helpers
        waiting = np.isin(np.arange(len(problem.pool)), self._seeds)
        for seed in self._seeds.tolist():
            if not waiting[seed]:
                continue
            helpers = int(self._estimates.access.needs_a_helper[seed])
            trips = np.where((spare > 0) & (self._seats >= helpers), self._trips[:, seed], np.inf)
            if len(duties) >= problem.most_trucks or helpers > spare_helpers or trips.min() == np.inf:
                continue
            vehicle = self._vehicle_for(trips, roomiest)
            trucks_left = problem.most_trucks - len(duties)
            share = MAX_FREE_STOPS if timed or trucks_left == math.inf else math.ceil(waiting.sum() / trucks_left)
            choices = self._choices(seed, vehicle, waiting, spare > 0, timed)
            stops = self._tour(Duty((), helpers, vehicle), choices, min(share, MAX_FREE_STOPS), timed)
            duties.append(Duty(tuple(problem.pool.ids[stop] for stop in stops), helpers, vehicle))
            waiting[stops] = False
            spare[vehicle] -= 1
            spare_helpers -= helpers
        return duties

    def _vehicle_for(self, trips: Floats, roomiest: bool) -> int:
        """Of those that are back in time and start near enough, the one with most room and the longest hours."""
        overtime = np.maximum(0.0, np.minimum(trips, FAR) - self._shifts)
        far = trips > NEAR_ENOUGH * trips.min()
        keys = (trips, -self._shifts, -self._room, far, overtime)
        return int(np.lexsort((*keys, -self._room * roomiest, trips == np.inf))[0])

    def _choices(self, seed: int, vehicle: int, waiting: Mask, spare: Mask, timed: bool) -> Ints:
        """The seed, and then the waiting stops near it that are this vehicle's to take."""
        estimates = self._estimates
        pool = self._problem.pool
        stops = np.flatnonzero(waiting & (self._trips[vehicle] < np.inf))
        stops = stops[stops != seed]
        in_hours = self._shifts[vehicle] / (pool.service.mean() or 1e-9) if timed else math.inf
        count = int(min(len(stops), FEWEST_CHOICES + CHOICE * min(self._room[vehicle] * len(self._seeds), in_hours)))
        if count < len(stops):
            apart = estimates.drives(np.array([seed]), stops, not estimates.access.drivable[seed])[0]
            apart += 1e12 * (self._takers[stops] > self._takers[seed])
            stops = stops[np.argpartition(apart, count)[:count]]
        nearest = self._trips[np.ix_(spare, stops)].min(axis=0)
        return np.append(seed, np.sort(stops[self._trips[vehicle, stops] <= NEAR_ENOUGH * nearest]))

    def _tour(self, duty: Duty, choices: Ints, most: int, timed: bool) -> list[int]:
        """From the first choice, always to the one that can be served soonest and still fits. Scarce ones go first."""
        estimates = self._estimates
        problem = self._problem
        start, end = estimates.ends(duty.vehicle)
        leaves = problem.pool.vehicles[duty.vehicle].leaves
        home = estimates.legs(duty.helpers, choices, np.array([end]))[:, 0]
        latest = np.minimum(self._closes[choices], leaves + self._shifts[duty.vehicle] - home) if timed else np.inf
        scarce = self._takers[choices] <= self._takers[choices[0]]
        amounts = problem.loads.bulk[choices]
        hold = _Hold(problem.loads, duty.vehicle)
        from_the_depot = estimates.legs(duty.helpers, np.array([start]), choices)[0]
        reloading = estimates.legs(duty.helpers, choices, np.array([start]))[:, 0] + (problem.terms.reload or 0.0)
        left = np.ones(len(choices), bool)
        stops: list[int] = []
        chosen = 0
        now = max(self._opens[choices[0]], leaves + from_the_depot[0])
        while True:
            stops.append(int(choices[chosen]))
            hold.take(amounts[chosen])
            left[chosen] = False
            fits = hold.has_room_for(amounts)
            left &= fits | hold.has_room_after_a_reload(amounts)
            if len(stops) == most or not left.any():
                return stops
            legs = estimates.legs(duty.helpers, choices[[chosen]], choices)[0]
            starts = np.maximum(self._opens[choices], now + np.where(fits, legs, reloading[chosen] + from_the_depot))
            if not (possible := left & (starts <= latest) & (starts < np.inf)).any():
                return stops
            wanted = possible & scarce if (possible & scarce).any() else possible
            chosen = int(np.argmin(np.where(wanted, starts, np.inf)))
            now = starts[chosen]
