"""Which task comes next. Each is chosen from the fleets as they stand when a worker is ready for it."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from vrpwh_meta.fleet.pool import Duty
from vrpwh_meta.fleet.problem import EVEN, Aim
from vrpwh_meta.fleet.search.effort import FEW_STOPS, SMALL_POOL
from vrpwh_meta.fleet.search.estimates import Estimates
from vrpwh_meta.fleet.search.lineups import with_spares
from vrpwh_meta.fleet.search.redividing import redivide
from vrpwh_meta.fleet.search.region import Outcome, Region
from vrpwh_meta.fleet.search.standings import Standing, Standings, Trucks
from vrpwh_meta.fleet.search.trading import trade
from vrpwh_meta.fleet.search.trucks import Truck

ALONE_FIRST, TRYING_CREWS, REMATCH, DIVIDING = 0.25, 0.5, 0.65, 0.8  # Where in the budget these end, or come.
ALONE_LATER = 0.2  # The share of the later divisions that the fleet with no helper gets.
REGION_STOPS = 400, 1100
MOST_TRUCKS, MOST_UNSERVED = 30, 200  # In a region.
MOST_REMATCHED = 2000  # Stops, which are all in one region.
SAMPLES = 12  # Of a truck's stops, which stand for it in the choice of neighbours.
POLISH = 3.0  # Passes.


class Task(NamedTuple):
    """Work on some trucks of a fleet, and on some stops that it leaves unserved. It takes about so many passes."""

    work: Callable[[Region], Outcome]
    standing: Standing
    trucks: Sequence[Truck]
    unserved: Sequence[str] = ()
    passes: float = 1.0


class Strategy:
    """`spent` gives the share of the budget that has gone, and `busy` the trucks that tasks are working on."""

    def __init__(
        self,
        standings: Standings,
        estimates: Estimates,
        servable: Sequence[str],
        rng: np.random.Generator,
        spent: Callable[[], float],
        busy: Callable[[], set[Truck]],
    ) -> None:
        self._standings, self._pool, self._servable = standings, estimates.problem.pool, servable
        self._rng, self._spent, self._busy = rng, spent, busy
        self._plan, self._alone, self._seats = standings.plan, standings.alone, estimates.problem.seats
        self._has_alone = not estimates.never[self._pool.places(servable)].any()
        self._turns = {own: np.zeros(len(self._pool)) for own in (id(self._plan), id(self._alone))}
        self._polished = Counter[object]()

    def dividing(self) -> Iterator[Task | None]:
        """The tasks of a whole search. None asks that those under way end first."""
        while self._has_alone and self._spent() < (ALONE_FIRST if self._seats else DIVIDING):
            yield self._across_trucks(self._alone)
        yield from self._with_other_crews(until=TRYING_CREWS)
        yield None
        yield from self._dividing_until(REMATCH)
        if self._has_alone and 0 < sum(len(truck.stops) for truck in self._crews()) <= MOST_REMATCHED:
            yield Task(without_helpers, self._plan, self._crews(), passes=2.0)
        yield from self._dividing_until(DIVIDING)
        while self._spent() < 1:
            in_need = any(self._plan.rank()[:3]) or not any(len(own.stops) > FEW_STOPS for own in self._crews())
            in_need = in_need or bool(_uneven_rest(self._plan))
            yield self._across_trucks(self._plan) if in_need and self._rng.random() < 0.7 else self._polish()

    def keeping_routes(self) -> Iterator[Task | None]:
        """The tasks of a search that only shares out helpers."""
        for truck in self._alone.trucks:
            yield self._replan(self._alone, truck, 0, 1.0)
        while self._spent() < 1:
            yield from self._with_other_crews(until=1.0)
            for _ in self._plan.trucks:
                yield self._polish()

    def _dividing_until(self, share: float) -> Iterator[Task]:
        while self._spent() < share:
            yield self._across_trucks(
                self._alone if self._has_alone and self._rng.random() < ALONE_LATER else self._plan
            )

    def _with_other_crews(self, until: float) -> Iterator[Task]:
        """Each truck with each other number of helpers. The estimates learn from these plans."""
        for helpers in range(self._seats + 1):
            for truck in self._plan.trucks:
                if helpers != truck.duty.helpers and helpers <= len(truck.stops) and self._spent() < until:
                    yield self._replan(self._plan, truck, helpers, 1.0)

    def _crews(self) -> list[Truck]:
        return [truck for truck in self._plan.trucks if truck.duty.helpers]

    def _polish(self) -> Task:
        """A longer search for the truck that has had the fewest. A crew has more to gain from one."""
        trucks = [*self._plan.trucks, *self._alone.trucks]
        if not trucks:
            return self._across_trucks(self._plan)
        truck = min(trucks, key=lambda own: (self._polished[own.duty.key] + 0.5) * (1 if own.duty.helpers else 3))
        self._polished[truck.duty.key] += 1
        standing = self._plan if truck in self._plan.trucks else self._alone
        return self._replan(standing, truck, truck.duty.helpers, POLISH if truck.duty.helpers else 0.3)

    def _replan(self, standing: Standing, truck: Truck, helpers: int, passes: float) -> Task:
        known = self._standings.plan_for(duty := truck.duty._replace(helpers=helpers))
        return Task(partial(replan, duty if known is None else known.duty, passes), standing, [truck], passes=passes)

    def _across_trucks(self, standing: Standing) -> Task:
        """Trades matter where estimates fail: in a small pool, in trouble, for even days, and for crews."""
        small, crewed = len(self._servable) <= SMALL_POOL, any(truck.duty.helpers for truck in standing.trucks)
        by_longest = standing.problem.aim is Aim.LONGEST_DAY
        if self._rng.random() < max(0.7 * small, 0.3 * (by_longest or any(standing.rank()[:3])), 0.1 * crewed):
            return Task(trade, standing, *self._region(standing, SMALL_POOL, MOST_TRUCKS if small else 2))
        if (rest := _uneven_rest(standing)) and (self._spent() > DIVIDING or self._rng.random() < 0.3):
            return Task(redivide, standing, *self._region(standing, REGION_STOPS[1], MOST_TRUCKS, rest), 2.0)
        # Days are evened out in pairs too, since one that cannot be shortened sets the limit of its whole region.
        most = 2 if by_longest and self._rng.random() < 0.5 else MOST_TRUCKS
        return Task(redivide, standing, *self._region(standing, self._rng.uniform(*REGION_STOPS), most), 2.0)

    def _region(self, standing: Standing, stops: float, most: int, among: Trucks = ()) -> tuple[Trucks, list[str]]:
        """A truck that is in trouble or has waited longest, its nearest ones, and the unserved stops near them."""
        served = {stop for truck in standing.trucks for stop in truck.stops}
        unserved = [stop for stop in self._servable if stop not in served]
        turns, busy = self._turns[id(standing)], self._busy()
        among = among or standing.trucks
        free = [truck for truck in among if truck not in busy]
        trucks = free if len(free) > 2 else list(among)
        if not trucks:
            return (), unserved[:MOST_UNSERVED]
        samples = np.array([self._rng.choice(self._pool.places(truck.duty.stops), SAMPLES) for truck in trucks])
        troubled = np.array([any(standing.rank([truck])[1:3]) for truck in trucks])
        first = int(np.argmin(turns[samples].mean(axis=1) + self._rng.normal(0, 0.5, len(trucks)) - 2 * troubled))
        times = self._pool.drive.between(samples[first], samples.ravel()).reshape(SAMPLES, -1, SAMPLES)
        apart = times.min(axis=2).mean(axis=0) * self._rng.lognormal(0, 0.4, len(trucks))
        apart[first], chosen = -1.0, list[Truck]()
        for position in np.argsort(apart, kind="stable")[:most]:
            if len(chosen) >= min(3, most) and sum(len(own.stops) for own in (*chosen, trucks[position])) > stops:
                break
            chosen.append(trucks[position])
            turns[self._pool.places(chosen[-1].duty.stops)] += 1
        near = self._pool.drive.between(samples[first], self._pool.places(unserved)).min(axis=0)
        near = np.argsort(near * self._rng.lognormal(0, 0.4, len(near)), kind="stable")[:MOST_UNSERVED]
        return tuple(chosen), [unserved[position] for position in near]


def _uneven_rest(standing: Standing) -> Trucks:
    """The trucks whose days are well below the longest, if that is the aim and they also differ from each other."""
    longest = max((truck.day.length for truck in standing.trucks), default=0.0)
    rest = tuple(truck for truck in standing.trucks if truck.day.length < EVEN * longest)
    lengths = [truck.day.length for truck in rest] or [0.0]
    return rest if standing.problem.aim is Aim.LONGEST_DAY and min(lengths) < EVEN * max(lengths) else ()


def replan(duty: Duty, passes: float, region: Region) -> Outcome:
    """The task that plans one duty, or goes on with its plan."""
    region.search(duty, passes, [truck for truck in region.known.values() if truck is not None])
    return Outcome(None, region.planned)


def without_helpers(region: Region) -> Outcome:
    """The task that gives the plan's crews' stops to lone drivers. A lucky division is not the helpers' doing."""
    lone = [truck.duty._replace(helpers=0) for truck in region.trucks]
    region.trucks = [truck for duty in lone if (truck := region.planner.as_listed(duty))]
    return redivide(region, with_spares(region, lone, len(lone)))
