"""A crew's day as if one person drove from stop to stop, which is quick to work out.

For a lone driver who parks at every stop that is the truth. One who walks loops goes on foot where that is quicker.
Helpers take a share of the serving and parking, and some of the driving between near stops. Where anyone walks, the
work is scaled by each stop's pace, which is learnt from the days that were planned there.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from vrpwh_meta.fleet.access import Access
from vrpwh_meta.fleet.duty import Day, Duty
from vrpwh_meta.fleet.problem import FleetProblem
from vrpwh_meta.fleet.times import Times
from vrpwh_meta.problem.durations import next_span
from vrpwh_meta.problem.referee.crew import window_at
from vrpwh_meta.problem.rounding import overrun
from vrpwh_meta.problem.windows import DAY, Window
from vrpwh_meta.support.arrays import Floats, Ints

HELPER_OUTPUT = 0.8  # Against the driver's, before anything is learnt.
NEAR_DRIVING = 0.88  # What a crew still drives of the legs between near stops.
LOOP_WALK = 1.5  # What a loop walks for each of its stops, against the way from the stop before.
LOOP_STOPS = 4  # Of a usual loop, if nothing limits them.
QUICKEST_PACE = 0.4
SLOWEST_PACE = 2.5
IDLE = 0.02  # The share of a day up to which its waiting is passed over.


class Estimates:
    """The estimates for a pool's stops. Time leaves out the break, so windows and shifts that follow it are earlier.

    The places are the stops, the depots, and then `nowhere`, which stands for a missing depot and is no time away.
    """

    def __init__(self, problem: FleetProblem) -> None:
        self.problem = problem
        self.access = Access(problem)
        pool = problem.pool
        crew = problem.crew
        self.nowhere = len(pool) + pool.depots
        self._paces: dict[int, Floats] = {}  # By the number of helpers, and by stop. NaN is not learnt yet.
        self._usual_paces: dict[int, float] = {}  # Those of the whole pool, where this is a part.
        self._service = self._placed(pool.service)
        self._park = self._placed(np.where(self.access.on_foot_only, 0.0, self.access.parking))
        self._barred = self._placed(np.where(self.access.needs_a_helper, np.inf, 0.0))  # To a lone driver.
        self._near = float(np.mean(pool.service + self._park[: len(pool)]))  # A leg up to this long joins near stops.
        self._break = crew.get("break_", 0.0)
        self._break_opens = self._break_closes = math.inf
        if self._break and pool.depart is not None and crew.get("break_window"):
            self._break_opens, self._break_closes = next_span(crew["break_window"], pool.depart)

    def _placed(self, by_stop: Floats, elsewhere: float = 0.0) -> Floats:
        return np.append(by_stop, np.full(self.problem.pool.depots + 1, elsewhere))

    def part(self, problem: FleetProblem) -> "Estimates":
        """The estimates for a problem with some of the stops, which learn on apart from these."""
        part = Estimates(problem)
        own = self.problem.pool.places(problem.pool.ids)
        part._near = self._near
        part._paces = {helpers: paces[own] for helpers, paces in self._paces.items()}
        part._usual_paces = {helpers: self._usual_pace(helpers) for helpers in self._paces}
        return part

    def ends(self, vehicle: int) -> tuple[int, int]:
        """The places at which a vehicle starts and ends its day."""
        own = self.problem.pool.vehicles[vehicle]
        start, end = (
            self.nowhere if depot is None else len(self.problem.pool) + depot for depot in (own.start, own.end)
        )
        return start, end

    def drives(self, origins: Ints, ends: Ints, on_foot: bool = False) -> Floats:
        """The time from each origin to each end."""
        return self._from_or_to_nowhere(self._times(on_foot).between, origins, ends, origins[:, None])

    def _times(self, on_foot: bool) -> Times:
        return self.problem.pool.walk if on_foot else self.problem.pool.drive

    def _from_or_to_nowhere(
        self, times: Callable[[Ints, Ints], Floats], origins: Ints, ends: Ints, rows: Ints
    ) -> Floats:
        found = times(origins % self.nowhere, ends % self.nowhere)
        if self.nowhere in origins or self.nowhere in ends:
            found[(rows == self.nowhere) | (ends == self.nowhere)] = 0.0
        return found

    def legs(self, helpers: int, origins: Ints, ends: Ints) -> Floats:
        """From the start of the service at each origin to the start of the service at each end."""
        return self._legs(helpers, origins[:, None], ends, partial(self.drives, origins, ends))

    def legs_along(self, helpers: int, origins: Ints, ends: Ints) -> Floats:
        """From the start of the service at each origin to the start of the service at its own end."""

        def times(on_foot: bool) -> Floats:
            return self._from_or_to_nowhere(self._times(on_foot).along, origins, ends, origins)

        return self._legs(helpers, origins, ends, times)

    def _legs(self, helpers: int, origins: Ints, ends: Ints, times: Callable[[bool], Floats]) -> Floats:
        """`times` gives the drives between the places, or with True the walks."""
        drive = times(False)
        if self.problem.walks(helpers) and (missing := drive == np.inf).any():
            drive[missing] = times(True)[missing]
        park = self._park[ends] * ((drive > 0) | (origins >= len(self.problem.pool)))
        if not self.problem.walks(helpers):
            return self._service[origins] + drive + park + self._barred[ends]
        near = np.minimum(drive, self._near)
        if helpers:
            helping = helpers * HELPER_OUTPUT * self.access.walkable
            share = self._placed(1 / np.where(self.access.on_foot_only, helpers * HELPER_OUTPUT, 1 + helping), 1.0)
            work = share[origins] * self._service[origins] + share[ends] * park + NEAR_DRIVING * near
        else:
            on_a_loop = LOOP_WALK * times(True) + (near + park) / (self.problem.crew["carry"] or LOOP_STOPS)
            work = self._service[origins] + np.minimum(near + park, on_a_loop)
        return drive - near + self._pace(helpers)[origins] * work + (0.0 if helpers else self._barred[ends])

    def path(self, duty: Duty) -> Floats:
        """The legs to each of a duty's stops, and home."""
        places = self._places(duty)
        return self.legs_along(duty.helpers, places[:-1], places[1:])

    def _places(self, duty: Duty) -> Ints:
        start, end = self.ends(duty.vehicle)
        return np.concatenate(([start], self.problem.pool.places(duty.stops), [end]))

    def inserted(self, duty: Duty, stops: Sequence[str]) -> Duty:
        """A duty with more stops, each where it lengthens the day least, windows aside."""
        pool = self.problem.pool
        places = self._places(duty)
        for place in pool.places(stops).tolist():
            leg = cheapest_leg(lambda origins, ends: self.legs_along(duty.helpers, origins, ends), places, place)
            places = np.concatenate((places[: leg + 1], [place], places[leg + 1 :]))
        return replace(duty, stops=tuple(pool.ids[place] for place in places[1:-1].tolist()))

    @cached_property
    def windows(self) -> list[tuple[Window, ...]]:
        """By stop, with the break left out."""
        given = self.problem.pool.windows or [()] * len(self.problem.pool)
        return [tuple(map(self._working_window, own)) for own in given]

    def _working_window(self, window: Window) -> Window:
        closes = self._working(window[1], self._break_opens)
        return min(self._working(window[0], self._break_closes), closes), closes

    def shift(self, vehicle: int) -> float:
        """A vehicle's longest day of work."""
        leaves = self.problem.pool.vehicles[vehicle].leaves
        return self._working(leaves + self.problem.shift(vehicle), self._break_closes) - leaves

    def _working(self, time: float, break_at: float) -> float:
        return time if time <= break_at else max(break_at, time - self._break)

    def day(self, duty: Duty, optimism: float = 0.0) -> Day:
        """What a duty would come to, if all its work were quicker by a share."""
        return self._played(duty, self.path(duty) * (1 - optimism), self.windows)

    def true_day(self, duty: Duty) -> Day | None:
        """The day in a duty's order, or None if it takes a search: for walks, for a break or for a short cut."""
        pool = self.problem.pool
        places = self._places(duty)
        if self.problem.walks(duty.helpers) or pool.drive.has_a_short_cut(places[places != self.nowhere]):
            return None
        day = self._played(duty, self.path(duty), pool.windows or self.windows)
        return day if day.leaves + day.length < self._break_closes else None

    def _played(self, duty: Duty, legs: Floats, windows: Sequence[Sequence[Window]]) -> Day:
        pool = self.problem.pool
        leaves = pool.vehicles[duty.vehicle].leaves
        *arrivals, back = (leaves + legs.cumsum()).tolist()
        lateness = waiting = 0.0
        slack = DAY - 1 - ((pool.depart or 0.0) + leaves) % DAY  # A departure is a time of day.
        for stop, arrival in zip(duty.stops, arrivals, strict=True) if pool.windows and back < math.inf else ():
            if own := windows[pool.index[stop]]:
                opens, closes = window_at(own, arrival + waiting)
                waiting = max(waiting, opens - arrival)
                lateness += overrun(arrival + waiting, closes)
                slack = min(slack, max(waiting, closes - arrival))
        delay = math.floor(min(waiting, slack)) if self.problem.leaves_latest else 0
        rest = self._break if back + waiting > self._break_closes else 0.0
        return self.problem.day(duty, back + waiting + rest - leaves - delay, lateness, delay)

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
        estimated = self.day(duty).length
        busy = float(self.path(duty).sum())
        paces = self._paces.setdefault(duty.helpers, np.full(len(self.problem.pool), np.nan))
        paces[places] = 0.0
        paced = busy - float(self.path(duty).sum())
        factor = 1 + (planned.length - estimated) / paced if 0 < paced < math.inf else 1.0
        if estimated - self._break > (1 + IDLE) * busy:  # So much waiting hides how quick the work may be.
            factor = max(1.0, factor)
        paces[places] = np.clip(before * factor, QUICKEST_PACE, SLOWEST_PACE)

    def _pace(self, helpers: int) -> Floats:
        paces = self._paces.get(helpers, np.full(len(self.problem.pool), np.nan))
        return self._placed(np.where(np.isnan(paces), self._usual_pace(helpers), paces), 1.0)

    def _usual_pace(self, helpers: int) -> float:
        """For the stops at which nothing is learnt."""
        if helpers in self._usual_paces or helpers not in self._paces:
            return self._usual_paces.get(helpers, 1.0)
        return float(np.nanmean(self._paces[helpers]))


def cheapest_leg(times: Callable[[Ints, Ints], Floats], path: Ints, place: int) -> int:
    """The leg of a path that a place lengthens least. `times` are from each origin to its own end."""
    by_way_of = np.full(len(path) - 1, place)
    origins = np.concatenate((path[:-1], by_way_of, path[:-1]))
    there, onward, direct = times(origins, np.concatenate((by_way_of, path[1:], path[1:]))).reshape(3, -1)
    with np.errstate(invalid="ignore"):
        detours = there + onward - direct
    return int(np.argmin(np.where(np.isnan(detours), np.inf, detours)))
