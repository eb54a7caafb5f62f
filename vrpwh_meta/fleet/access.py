"""Who can get to each stop of a pool, and why nobody can serve some."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from vrpwh_meta.fleet.pool import LOAD
from vrpwh_meta.fleet.problem import ANY_TRUCK, NO_TRUCK, FleetProblem
from vrpwh_meta.problem.durations import NEVER
from vrpwh_meta.problem.rounding import ROUNDING
from vrpwh_meta.support.arrays import Floats

Mask = NDArray[np.bool_]


class Access:
    """Each attribute is by stop.

    Attributes:
        parking: The driver's time to park. Infinity is never.
        drivable: Whether a truck can get there from a depot, and on to a depot.
        on_foot_only: Whether the truck cannot get there or cannot park there.
        needs_a_helper: Whether no driver can serve it, not even on a loop.
        walkable: Whether it is for a helper, and is neither too heavy nor too slow for one outing.
    """

    def __init__(self, problem: FleetProblem) -> None:
        self.problem = problem
        pool = problem.pool
        usual = np.full(len(pool), problem.crew.get("park", 0.0))
        self.parking = usual if pool.park is None else np.where(np.isnan(pool.park), usual, pool.park)
        self.drivable = self._reached([own.start for own in pool.vehicles], backward=False)
        self.drivable &= self._reached([own.end for own in pool.vehicles], backward=True)
        self.on_foot_only = (self.parking == NEVER) | ~self.drivable
        light = self._within(
            "carry_load", np.maximum(pool.amounts.get(LOAD, np.zeros(len(pool))), pool.pickups.get(LOAD, 0.0))
        )
        self.walkable = pool.eligible & light & self._within("max_outing", pool.service)
        self.needs_a_helper = self.on_foot_only
        if problem.driver_loops:
            walks = self._least_walks(self.on_foot_only)
            near = (walks < np.inf) & self._within("max_walk", walks) & self._within("max_outing", walks + pool.service)
            self.needs_a_helper = self.on_foot_only & ~(light & near)

    @cached_property
    def hopeless(self) -> dict[str, list[str]]:
        """The stops that no fleet can serve, by the cause."""
        ids = self.problem.pool.ids
        found = {}
        named = np.zeros(len(ids), bool)
        for cause, stops in (self._without_room() | self._out_of_reach()).items():
            if (stops & ~named).any():
                found[cause] = [ids[stop] for stop in np.flatnonzero(stops & ~named)]
                named |= stops
        return found

    @cached_property
    def servable(self) -> list[str]:
        """All the other stops."""
        hopeless = {stop for stops in self.hopeless.values() for stop in stops}
        return [stop for stop in self.problem.pool.ids if stop not in hopeless]

    @cached_property
    def has_alone(self) -> bool:
        """Whether lone drivers could serve all those."""
        return not self.needs_a_helper[self.problem.pool.places(self.servable)].any()

    def _reached(self, depots: list[int | None], backward: bool) -> Mask:
        pool = self.problem.pool
        if None in depots:  # That day may start, or end, at any stop.
            return np.ones(len(pool), bool)
        return pool.drive.reached(len(pool) + np.unique(np.array(depots, np.int64)), backward)[: len(pool)]

    def _within(self, term: str, amounts: Floats) -> Mask:
        most = self.problem.crew.get(term)
        return amounts <= (math.inf if most is None else most * (1 + ROUNDING))

    def _without_room(self) -> dict[str, Mask]:
        problem = self.problem
        loads = problem.loads
        on_the_road = np.array([vehicle.available > 0 for vehicle in problem.pool.vehicles])
        unfit: Mask = ~np.asarray(problem.fits[on_the_road].any(axis=0))
        causes: dict[str, Mask] = {"pinned to a truck that is off the road": problem.pins == NO_TRUCK}
        needs = np.maximum(loads.deliveries, loads.pickups).T
        for measure, amounts, most in zip(
            problem.pool.amounts, needs, loads.capacities[on_the_road].max(axis=0), strict=True
        ):
            cause = "heavier than any truck can take" if measure == LOAD else f"no truck has the {measure}"
            causes[cause] = unfit & (amounts > most)
        causes["pinned to a truck that lacks the room or the skills"] = unfit & (problem.pins != ANY_TRUCK)
        return causes | {"no one truck meets all the needs": unfit}

    def _out_of_reach(self) -> dict[str, Mask]:
        problem = self.problem
        helped = self.walkable & (problem.seats > 0)
        walks = self._least_walks(~self.drivable)
        no_way = "no truck can drive there, and"
        return {
            "the driver cannot park or drive there, and no helper may go": self.needs_a_helper & ~helped,
            f"{no_way} there is no way on foot": walks == np.inf,
            f"{no_way} the walk there and back is longer than --max-walk": ~self._within("max_walk", walks),
            f"{no_way} the outing there is longer than --max-outing": ~self.drivable
            & ~self._within("max_outing", walks + problem.pool.service),
        }

    def _least_walks(self, afar: Mask) -> Floats:
        """The least walk to each of some stops and back, from any depot or any of the other stops."""
        pool = self.problem.pool
        walks = np.zeros(len(pool))
        if len(remote := np.flatnonzero(afar)):
            stands = np.append(np.flatnonzero(~afar), len(pool) + np.arange(pool.depots))
            between = pool.walk.between(remote, remote)
            out = pool.walk.between(stands, remote).min(axis=0, initial=np.inf)
            back = pool.walk.between(remote, stands).min(axis=1, initial=np.inf)
            walks[remote] = _by_way_of_others(out, between) + _by_way_of_others(back, between.T)
        return walks


def _by_way_of_others(direct: Floats, between: Floats) -> Floats:
    """The least time to each place, given the direct ones and those between the places."""
    while ((shorter := (direct[:, None] + between).min(axis=0)) < direct).any():
        direct = shorter
    return direct
