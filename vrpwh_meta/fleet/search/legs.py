"""A crew's day as if one person drove from stop to stop, which is quick to work out.

For a lone driver who parks at every stop that is the truth. One who walks loops goes on foot where that is quicker.
Helpers take a share of the serving and parking, and some of the driving between near stops. Where anyone walks, the
work is scaled by each stop's pace, which is learnt from the days that were planned there.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from vrpwh_meta.fleet.access import Access
from vrpwh_meta.fleet.duty import Duty
from vrpwh_meta.fleet.problem import FleetProblem
from vrpwh_meta.fleet.times import Times
from vrpwh_meta.support.arrays import Floats, Ints

HELPER_OUTPUT = 0.8  # Against the driver's, before anything is learnt.
NEAR_DRIVING = 0.88  # What a crew still drives of the legs between near stops.
LOOP_WALK = 1.5  # What a loop walks for each of its stops, against the way from the stop before.
LOOP_STOPS = 4  # Of a usual loop, if nothing limits them.


class Legs:
    """The places are the stops, the depots, and then `nowhere`: a missing depot, which is no time away."""

    def __init__(self, problem: FleetProblem) -> None:
        self.problem = problem
        self.access = Access(problem)
        pool = problem.pool
        self.nowhere = len(pool) + pool.depots
        self._paces: dict[int, Floats] = {}  # By the number of helpers, and by stop. NaN is not learnt yet.
        self._usual_paces: dict[int, float] = {}  # Those of the whole pool, where this is a part.
        self._service = self._placed(pool.service)
        self._park = self._placed(np.where(self.access.on_foot_only, 0.0, self.access.parking))
        self._barred = self._placed(np.where(self.access.needs_a_helper, np.inf, 0.0))  # To a lone driver.
        self._near = float(np.mean(pool.service + self._park[: len(pool)]))  # A leg up to this long joins near stops.

    def _placed(self, by_stop: Floats, elsewhere: float = 0.0) -> Floats:
        return np.append(by_stop, np.full(self.problem.pool.depots + 1, elsewhere))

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
        """The legs to each of a duty's stops, and home, with no reload."""
        places = self.places(duty)
        return self.legs_along(duty.helpers, places[:-1], places[1:])

    def places(self, duty: Duty) -> Ints:
        """A duty's start, its stops and its end."""
        start, end = self.ends(duty.vehicle)
        return np.concatenate(([start], self.problem.pool.places(duty.stops), [end]))

    def _pace(self, helpers: int) -> Floats:
        paces = self._paces.get(helpers, np.full(len(self.problem.pool), np.nan))
        return self._placed(np.where(np.isnan(paces), self._usual_pace(helpers), paces), 1.0)

    def _usual_pace(self, helpers: int) -> float:
        """For the stops at which nothing is learnt."""
        if helpers in self._usual_paces or helpers not in self._paces:
            return self._usual_paces.get(helpers, 1.0)
        return float(np.nanmean(self._paces[helpers]))


def detours(times: Callable[[Ints, Ints], Floats], origins: Ints, ends: Ints, place: int) -> Floats:
    """What a place adds to the leg from each origin to its own end. `times` are those of such legs."""
    by_way_of = np.full(len(origins), place)
    legs = times(np.concatenate((origins, by_way_of, origins)), np.concatenate((by_way_of, ends, ends)))
    there, onward, direct = legs.reshape(3, -1)
    with np.errstate(invalid="ignore"):
        added = there + onward - direct
    return np.where(np.isnan(added), np.inf, added)
