"""A duty's whole day from its estimated legs, with its windows and reloads, and what planned days teach."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from vrpwh_meta.fleet.duty import Day, Duty
from vrpwh_meta.fleet.problem import FleetProblem
from vrpwh_meta.fleet.search.breaks import Break
from vrpwh_meta.fleet.search.legs import Legs, detours
from vrpwh_meta.fleet.search.trips import best_reloads, with_pickups_put_off
from vrpwh_meta.problem.rounding import exceeds, overrun
from vrpwh_meta.problem.windows import DAY, Window
from vrpwh_meta.support.arrays import Floats, Ints

QUICKEST_PACE = 0.4
SLOWEST_PACE = 2.5
IDLE = 0.02  # The share of a day up to which its waiting is passed over.


class Estimates(Legs):
    """Time leaves out the break, so windows and shifts that follow it are earlier."""

    def __init__(self, problem: FleetProblem) -> None:
        super().__init__(problem)
        self._drive_shares: dict[int, Floats] = {}  # By the number of helpers, and by stop.
        self._breaks = [Break.of(problem, vehicle) for vehicle in range(len(problem.pool.vehicles))]

    def part(self, problem: FleetProblem) -> "Estimates":
        """The estimates for a problem with some of the stops, which learn on apart from these."""
        part = Estimates(problem)
        own = self.problem.pool.places(problem.pool.ids)
        part._near = self._near
        part._paces = {helpers: paces[own] for helpers, paces in self._paces.items()}
        part._usual_paces = {helpers: self._usual_pace(helpers) for helpers in self._paces}
        part._drive_shares = {helpers: shares[own] for helpers, shares in self._drive_shares.items()}
        return part

    def inserted(self, duty: Duty, stops: Sequence[str]) -> Duty:
        """A duty with more stops, each where it lengthens the day least, windows aside."""
        path = self.places(duty)
        for place in self.problem.pool.places(stops).tolist():
            leg = int(np.argmin(self._detours(duty.helpers, path, place)))
            path = np.concatenate((path[: leg + 1], [place], path[leg + 1 :]))
        return self.loadable(self._along(duty, path))

    def loadable(self, duty: Duty) -> Duty:
        """The duty itself, unless its pickups come too early for the truck to have room."""
        loads = self.problem.loads
        if not (loads.has_pickups and loads.overloads(duty)):
            return duty
        path = with_pickups_put_off(loads, duty.vehicle, self.places(duty), partial(self._detours, duty.helpers))
        return self._along(duty, path)

    def _detours(self, helpers: int, path: Ints, place: int) -> Floats:
        return detours(partial(self.legs_along, helpers), path[:-1], path[1:], place)

    def _along(self, duty: Duty, path: Ints) -> Duty:
        return replace(duty, stops=tuple(self.problem.pool.ids[place] for place in path[1:-1].tolist()))

    def reloads(self, duty: Duty) -> tuple[int, ...]:
        """The positions of the stops before which a truck had best reload, if it may and must."""
        loads = self.problem.loads
        if loads.trips[duty.vehicle] == 1 or not duty.stops or not (starts := loads.trip_starts(duty))[-1]:
            return ()
        leaves = self.problem.pool.vehicles[duty.vehicle].leaves
        places = self.places(duty)
        spans = (self.windows[place] or [(-math.inf, math.inf)] for place in places[1:-1].tolist())
        windows = [(own[0][0] - leaves, own[-1][1] - leaves) for own in spans]
        return best_reloads(starts, self.path(duty), self._by_the_depot(duty), windows, loads.trips[duty.vehicle])

    def _by_the_depot(self, duty: Duty) -> Floats:
        """Each leg's time if the truck reloads on the way."""
        places = self.places(duty)
        depot = np.full(len(places) - 1, places[0])
        there = self.legs_along(duty.helpers, places[:-1], depot)
        return there + (self.problem.terms.reload or 0.0) + self.legs_along(duty.helpers, depot, places[1:])

    @cached_property
    def windows(self) -> list[tuple[Window, ...]]:
        """By stop, with the break left out. Where the vehicles' breaks differ, a window allows for any of them."""
        given = self.problem.pool.windows or [()] * len(self.problem.pool)
        rests = [rest for rest in self._breaks if rest.length] or self._breaks
        lengths, opens, closes = zip(*rests, strict=True)
        return [tuple(map(Break(max(lengths), min(opens), max(closes)).left_out_of, own)) for own in given]

    def shift(self, vehicle: int) -> float:
        """A vehicle's longest day of work."""
        leaves = self.problem.pool.vehicles[vehicle].leaves
        rest = self._breaks[vehicle]
        return rest.working(leaves + self.problem.shift(vehicle), rest.closes) - leaves

    def day(self, duty: Duty, optimism: float = 0.0) -> Day:
        """What a duty would come to, if all its work were quicker by a share."""
        return self._played(duty, self.reloads(duty), 1 - optimism, self.windows)

    def true_day(self, duty: Duty, reloads: Sequence[int]) -> Day | None:
        """The day in a duty's order, or None if it takes a search: for walks, for a break or for a short cut."""
        pool = self.problem.pool
        places = self._stands(duty, reloads)
        if self.problem.walks(duty.helpers) or pool.drive.has_a_short_cut(places[places != self.nowhere]):
            return None
        day = self._played(duty, reloads, 1.0, pool.windows or self.windows)
        return day if day.leaves + day.length < self._breaks[duty.vehicle].closes else None

    def _stands(self, duty: Duty, reloads: Sequence[int]) -> Ints:
        """The places at which a lone driver's truck stands, in turn."""
        places = self.places(duty)
        return np.insert(places, np.add(reloads, 1), places[0]) if reloads else places

    def _driving(self, duty: Duty, reloads: Sequence[int]) -> float:
        """Where anyone walks, the truck is spared the share that it was spared in the days that were planned there."""
        places = self._stands(duty, reloads)
        drives = self._from_or_to_nowhere(self.problem.pool.drive.along, places[:-1], places[1:], places[:-1])
        shares = self._drive_shares.get(duty.helpers)
        share = 1.0 if shares is None or not duty.stops else shares[self.problem.pool.places(duty.stops)].mean()
        return float(drives[drives < np.inf].sum() * share)

    def _played(self, duty: Duty, reloads: Sequence[int], pace: float, windows: Sequence[Sequence[Window]]) -> Day:
        pool = self.problem.pool
        leaves = pool.vehicles[duty.vehicle].leaves
        legs = self.path(duty)
        if reloads:
            legs[list(reloads)] = self._by_the_depot(duty)[list(reloads)]
        *arrivals, back = (leaves + pace * legs.cumsum()).tolist()
        lateness = waiting = 0.0
        # On a clock, a departure is a time of day.
        slack = math.inf if pool.depart is None else DAY - 1 - (pool.depart + leaves) % DAY
        for stop, arrival in zip(duty.stops, arrivals, strict=True) if pool.windows and back < math.inf else ():
            if own := windows[pool.index[stop]]:
                opens, closes = next((span for span in own if not exceeds(arrival + waiting, span[1])), own[-1])
                waiting = max(waiting, opens - arrival)
                lateness += overrun(arrival + waiting, closes)
                slack = min(slack, max(waiting, closes - arrival))
        delay = min(waiting, slack) if self.problem.leaves_latest else 0
        delay = delay if pool.depart is None else math.floor(delay)
        rest = self._breaks[duty.vehicle]
        length = back + waiting + (rest.length if back + waiting > rest.closes else 0.0) - leaves - delay
        return self.problem.day(duty, length, self._driving(duty, reloads), lateness, delay)

    def has_learnt(self, duty: Duty) -> bool:
        """Whether such a crew has been planned for most of a duty's stops."""
        paces = self._paces.get(duty.helpers)
        return paces is not None and np.isnan(paces[self.problem.pool.places(duty.stops)]).mean() < 0.5

    def learn(self, duty: Duty, planned: Day) -> None:
        """Set the paces of a duty's stops so that its estimate is the planned day."""
        if not self.problem.walks(duty.helpers):
            return
        places = self.problem.pool.places(duty.stops)
        before = self._pace(duty.helpers)[places]
        self._drive_shares.setdefault(duty.helpers, np.ones(len(self.problem.pool)))[places] = 1.0
        day = self.day(duty)
        self._drive_shares[duty.helpers][places] = planned.driving / day.driving if day.driving else 1.0
        estimated = day.length
        busy = float(self.path(duty).sum())
        paces = self._paces.setdefault(duty.helpers, np.full(len(self.problem.pool), np.nan))
        paces[places] = 0.0
        paced = busy - float(self.path(duty).sum())
        factor = 1 + (planned.length - estimated) / paced if 0 < paced < math.inf else 1.0
        waiting = estimated - self._breaks[duty.vehicle].length - busy
        if waiting > IDLE * busy and not self.reloads(duty):  # So much hides how quick the work may be.
            factor = max(1.0, factor)
        paces[places] = np.clip(before * factor, QUICKEST_PACE, SLOWEST_PACE)
