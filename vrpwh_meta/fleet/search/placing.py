"""Gives loose stops to trucks that already have their work, and leaves that work as it is."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from vrpwh_meta.fleet.duty import Day, Duty
from vrpwh_meta.fleet.search.estimates import Estimates
from vrpwh_meta.fleet.search.legs import detours
from vrpwh_meta.problem.rounding import ROUNDING
from vrpwh_meta.support.arrays import Floats, Ints

TRUCKS = 3  # A stop is tried on so many of the nearest trucks,
NEAREST_LEGS = 3  # on so many of the nearest legs of each,
TIMES_OF_DAY = 10  # and if it has a window, on the nearest leg in each of so many parts of the day.


def with_loose_stops(
    estimates: Estimates, duties: Sequence[Duty], stops: Sequence[str], in_time: bool = False
) -> list[Duty]:
    """The duties with each stop where it does least harm. A truck is added if no other has room, or `in_time`, time."""
    pool = estimates.problem.pool
    placing = _Placing(estimates, duties)
    places = pool.places(stops)
    priority = estimates.problem.priority[places]
    for place in places[np.lexsort((estimates.problem.fits[:, places].sum(axis=0), -priority))].tolist():
        placing.place(place, in_time)
    return [duty for duty in placing.duties if duty.stops]


def spare_vehicle_for(estimates: Estimates, duties: Sequence[Duty], stops: Sequence[str]) -> int | None:
    """Of the vehicles that these duties leave, the one that takes most of some stops, and then the nearest."""
    problem = estimates.problem
    if len(duties) >= problem.most_trucks:
        return None
    places = problem.pool.places(stops)

    def merit(vehicle: int) -> tuple[int, float]:
        fitting = places[problem.fits[vehicle, places]]
        within = (problem.loads.bulk[fitting].cumsum(axis=0) <= problem.loads.rooms[vehicle]).all(axis=1)
        return int(within.sum()), -estimates.drives(np.array(estimates.ends(vehicle)[:1]), places).min()

    spare = [vehicle for vehicle, left in problem.spare_vehicles(duties).items() if left > 0]
    best = max(spare, key=merit, default=None)
    return best if best is not None and merit(best)[0] else None


class _Placing:
    """The duties so far, each with its path from depot to depot and what it has aboard."""

    def __init__(self, estimates: Estimates, duties: Sequence[Duty]) -> None:
        self._estimates = estimates
        self._problem = estimates.problem
        self.duties: list[Duty] = []
        self._paths: list[Ints] = []
        self._room_left: list[Floats] = []
        for duty in duties:
            self._hold(len(self.duties), duty)

    def _hold(self, truck: int, duty: Duty) -> None:
        loads = self._problem.loads
        path = self._estimates.places(duty)
        room = loads.rooms[duty.vehicle] * (1 + ROUNDING) - loads.bulk[path[1:-1]].sum(axis=0)
        self.duties[truck : truck + 1] = [duty]
        self._paths[truck : truck + 1] = [path]
        self._room_left[truck : truck + 1] = [room]

    def place(self, place: int, in_time: bool) -> None:
        """Give a stop to a truck, if any can take it."""
        problem = self._problem
        stop = problem.pool.ids[place]
        helpers = int(self._estimates.access.needs_a_helper[place])
        choices = [(truck, duty) for truck, duty in self._choices(place, helpers) if problem.takes(duty)]
        days = {truck: self._estimates.day(self.duties[truck]) for truck in dict(choices)}
        ranks = {choice: problem.rank(self._days_with(days, *choice)) for choice in choices}
        best = min(ranks, key=ranks.__getitem__, default=None)
        if best is None or (in_time and ranks[best].faults > problem.rank(list(days.values())).faults):
            best = self._on_a_new_truck(stop, helpers) or best
        if best is not None:
            self._hold(*best)

    def _on_a_new_truck(self, stop: str, helpers: int) -> tuple[int, Duty] | None:
        if (vehicle := spare_vehicle_for(self._estimates, self.duties, [stop])) is None:
            return None
        duty = Duty((stop,), helpers, vehicle)
        is_legal = self._problem.takes(duty) and self._problem.allows([*self.duties, duty])
        return (len(self.duties), duty) if is_legal else None

    def _days_with(self, days: dict[int, Day], truck: int, duty: Duty) -> list[Day]:
        return list((days | {truck: self._estimates.day(duty)}).values())

    def _choices(self, place: int, helpers: int) -> Iterator[tuple[int, Duty]]:
        problem = self._problem
        if not self.duties:
            return
        spare = problem.most_helpers - sum(duty.helpers for duty in self.duties)
        able = problem.fits[[duty.vehicle for duty in self.duties], place]
        able &= (problem.loads.bulk[place] <= np.array(self._room_left)).all(axis=1)
        able &= np.array([duty.helpers + spare >= helpers for duty in self.duties])
        if not len(trucks := np.flatnonzero(able)):
            return
        origins = np.concatenate([self._paths[truck][:-1] for truck in trucks])
        ends = np.concatenate([self._paths[truck][1:] for truck in trucks])
        added = detours(partial(self._estimates.legs_along, helpers), origins, ends, place)
        firsts = np.cumsum([0, *(len(self._paths[truck]) - 1 for truck in trucks)])
        for chosen in np.argsort(np.minimum.reduceat(added, firsts[:-1]), kind="stable")[:TRUCKS].tolist():
            duty = self.duties[trucks[chosen]]
            for leg in self._legs_to_try(place, added[firsts[chosen] : firsts[chosen + 1]]):
                stops = (*duty.stops[:leg], problem.pool.ids[place], *duty.stops[leg:])
                longer = replace(duty, stops=stops, helpers=max(helpers, duty.helpers))
                yield int(trucks[chosen]), self._estimates.loadable(longer)

    def _legs_to_try(self, place: int, added: Floats) -> list[int]:
        legs = np.argsort(added, kind="stable")[:NEAREST_LEGS].tolist()
        if self._estimates.windows[place]:
            parts = np.array_split(np.arange(len(added)), min(TIMES_OF_DAY, len(added)))
            legs += [int(part[np.argmin(added[part])]) for part in parts]
        return list(dict.fromkeys(legs))
