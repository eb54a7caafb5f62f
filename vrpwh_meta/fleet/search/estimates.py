"""A crew's day as if one person drove from stop to stop, which is all that PyVRP can reckon with.

For a lone driver that is the truth. Helpers take a share of the serving and parking, and some of the driving between
near stops. What is left is scaled by each stop's pace, which is learnt from the crews that were planned there.
"""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from vrpwh_meta.fleet.pool import LOAD, Duty
from vrpwh_meta.fleet.problem import Day, FleetProblem
from vrpwh_meta.problem.durations import NEVER, next_span
from vrpwh_meta.problem.referee.crew import overrun, window_at
from vrpwh_meta.problem.windows import Window
from vrpwh_meta.support.arrays import Floats, Ints

HELPER_OUTPUT = 0.8  # Against the driver's, before anything is learnt.
NEAR_DRIVING = 0.88  # What a crew still drives of the legs between near stops.
PACES = 0.4, 2.5
IDLE = 0.02  # The share of a day up to which its waiting is passed over.


class Estimates:
    """The estimates for a pool's stops. Time leaves out the break, so windows and shifts that follow it are earlier."""

    def __init__(self, problem: FleetProblem) -> None:
        self.problem, pool, crew = problem, problem.pool, problem.crew
        self._paces: dict[int, Floats] = {}  # By the number of helpers, and by stop. NaN is not learnt yet.
        park = np.full(len(pool), crew.get("park", 0.0))
        park = park if pool.park is None else np.where(np.isnan(pool.park), park, pool.park)
        self.never = (park == NEVER) | np.isin(np.arange(len(pool)), pool.drive.cut_off())  # Only for a helper.
        self.walkable = self._walkable()
        self._service, self._park = self._placed(pool.service), self._placed(np.where(self.never, 0.0, park))
        self._near = float(np.mean(self._service + self._park))  # A leg up to this long joins near stops.
        self._break, self._break_span = crew.get("break_", 0.0), (math.inf, math.inf)
        if self._break and pool.depart is not None and crew.get("break_window"):
            self._break_span = next_span(crew["break_window"], pool.depart)

    def _walkable(self) -> NDArray[np.bool_]:
        pool, crew = self.problem.pool, self.problem.crew
        limits = (pool.amounts.get(LOAD, 0.0), crew.get("carry_load")), (pool.service, crew.get("max_outing"))
        light, quick = (amounts <= (math.inf if most is None else most) for amounts, most in limits)
        return pool.eligible & light & quick

    def _placed(self, by_stop: Floats, at_depots: float = 0.0) -> Floats:
        return np.append(by_stop, np.full(self.problem.pool.depots, at_depots))

    def part(self, problem: FleetProblem) -> "Estimates":
        """The same for a problem with some of the stops, to learn on apart from these."""
        part, own = Estimates(problem), self.problem.pool.places(problem.pool.ids)
        part._near, part._paces = self._near, {helpers: self._pace(helpers)[own] for helpers in self._paces}
        return part

    def legs(self, helpers: int, origins: Ints, ends: Ints, drive: Floats) -> Floats:
        """From the start of one service to the start of the next. The arguments are broadcast together."""
        park = self._park[ends] * (drive > 0)
        if not helpers:
            return self._service[origins] + drive + np.where(self._placed(self.never)[ends], np.inf, park)
        hands = np.where(self.never, helpers * HELPER_OUTPUT, 1 + helpers * HELPER_OUTPUT * self.walkable)
        share, near = self._placed(1 / hands, 1.0), np.minimum(drive, self._near)
        work = share[origins] * self._service[origins] + share[ends] * park + NEAR_DRIVING * near
        return drive - near + self._pace(helpers)[origins] * work

    def ways(self, helpers: int, origins: Ints, ends: Ints) -> Floats:
        """The drive times from each origin to each end. Where the truck has no way, a helper may walk."""
        pool = self.problem.pool
        drive = pool.drive.between(origins, ends)
        if helpers and (missing := drive == np.inf).any():
            drive[missing] = pool.walk.between(origins, ends)[missing]
        return drive

    def drives(self, helpers: int, origins: Ints, ends: Ints) -> Floats:
        """The same from each origin to its own end."""
        drive = self.problem.pool.drive.along(origins, ends)
        return np.where(drive < np.inf, drive, self.problem.pool.walk.along(origins, ends)) if helpers else drive

    def _pace(self, helpers: int) -> Floats:
        known = self._paces.get(helpers, np.ones(len(self.problem.pool)))
        return self._placed(np.nan_to_num(known, nan=float(np.nanmean(known))), 1.0)

    @cached_property
    def windows(self) -> list[tuple[Window, ...]]:
        """By stop. One with no window has one that is always open."""
        given = self.problem.pool.windows or [()] * len(self.problem.pool)
        opens, closes = self._break_span
        return [
            tuple((min(self._working(first, closes), end := self._working(last, opens)), end) for first, last in own)
            or ((-math.inf, math.inf),)
            for own in given
        ]

    def shift(self, vehicle: int) -> float:
        """A vehicle's longest day of work."""
        leaves = self.problem.pool.vehicles[vehicle].leaves
        return self._working(leaves + self.problem.shift(vehicle), self._break_span[1]) - leaves

    def _working(self, time: float, break_at: float) -> float:
        return time if time <= break_at else max(break_at, time - self._break)

    def path(self, duty: Duty) -> Floats:
        """The legs to each of a duty's stops, and home."""
        pool, vehicle = self.problem.pool, self.problem.pool.vehicles[duty.vehicle]
        stops = pool.places(duty.stops)
        start, end = (len(pool) + (depot or 0) for depot in (vehicle.start, vehicle.end))
        origins, ends = np.append(start, stops), np.append(stops, end)
        drive = self.drives(duty.helpers, origins, ends)
        drive[[0, -1]] = np.where([vehicle.start is None, vehicle.end is None], 0.0, drive[[0, -1]])
        return self.legs(duty.helpers, origins, ends, drive)

    def day(self, duty: Duty) -> Day:
        """What a duty would come to."""
        leaves = now = self.problem.pool.vehicles[duty.vehicle].leaves
        *legs, home = self.path(duty).tolist()
        lateness, waiting, slack = 0.0, 0.0, math.inf
        for stop, leg in zip(self.problem.pool.places(duty.stops).tolist(), legs, strict=True):
            opens, closes = window_at(self.windows[stop], now + leg)
            now, waiting = max(now + leg, opens), waiting + max(0.0, opens - now - leg)
            lateness, slack = lateness + overrun(now, closes), min(slack, waiting + max(0.0, closes - now))
        delay = min(waiting, slack) if self.problem.leaves_latest else 0.0
        length = now + home - leaves - delay + self._break * (now + home > self._break_span[1])
        return self.problem.day(duty, length, lateness, delay)

    def waits(self, duty: Duty) -> bool:
        """Whether so much of a day would be waiting for windows that it hides how long the work takes."""
        return self.day(duty).length - self._break > (1 + IDLE) * float(self.path(duty).sum())

    def learn(self, duty: Duty, planned: Day) -> None:
        """Set the paces of a crew's stops so that its estimate is the planned day."""
        if not duty.helpers:
            return
        places = self.problem.pool.places(duty.stops)
        paces = self._pace(duty.helpers)[places]
        estimated, busy, waits = self.day(duty).length, float(self.path(duty).sum()), self.waits(duty)
        known = self._paces.setdefault(duty.helpers, np.full(len(self.problem.pool), np.nan))
        known[places] = 0.0
        scaled = busy - float(self.path(duty).sum())
        factor = 1 + (planned.length - estimated) / scaled if 0 < scaled < math.inf else 1.0
        factor = max(1.0, factor) if waits else factor
        known[places] = np.clip(paces * factor, *PACES)
