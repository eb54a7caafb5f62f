"""Chooses the trucks and helpers that a region is to be divided among.

PyVRP hardly ever empties a long route or changes its crew by itself, so each division is told what to try.
"""

import math
from collections.abc import Iterator

import numpy as np

from vrpwh_meta.fleet.pool import Duty
from vrpwh_meta.fleet.problem import Aim
from vrpwh_meta.fleet.search.region import Region

CHANGES = {-2: 0.1, -1: 0.3, 0: 0.5, 1: 0.1}  # How often the number of trucks changes by so much.
AS_IT_IS = 0.35  # How often the line-up stays.
ALL_HANDS = 0.4  # How often a region in trouble gets more trucks and every helper, whatever they cost.
NOISE = 0.015  # On a line-up's rough cost, so that the runners-up get their turn.
HOPE = 0.97  # The share of the work that must fit by rough reckoning. A better division may save the rest.
TRIES = 4


def draw_lineup(region: Region) -> list[Duty]:
    """The duties to start from. The stops of a truck that is dropped are in none of them."""
    duties, rng, problem = [truck.duty for truck in region.trucks], region.rng, region.problem
    in_need = any(region.rank(region.trucks)[:3])
    if problem.aim is Aim.LONGEST_DAY:
        return _manned(region, with_spares(region, duties, len(problem.pool)))
    if not duties or (in_need and rng.random() < ALL_HANDS):
        return _manned(region, with_spares(region, duties, len(duties) + 1))
    if rng.random() > AS_IT_IS:
        rough = _Rough(region, duties)
        for change in rng.choice(list(CHANGES), TRIES, p=list(CHANGES.values())).tolist():
            lineups = [own for own in rough.crewed(_resized(region, duties, change)) if own != duties]
            costs = [rough.cost(own) * rng.lognormal(0, NOISE) for own in lineups]
            if costs and min(costs) < rough.cost(duties, must_fit=False) * (1 + NOISE):
                return lineups[int(np.argmin(costs))]
    return with_spares(region, duties, 1)


def with_spares(region: Region, duties: list[Duty], each: int) -> list[Duty]:
    """The duties, and up to so many idle trucks of each kind that is left."""
    problem = region.problem
    spares = [number for number, left in problem.spare_vehicles(duties).items() for _ in range(int(min(left, each)))]
    room = int(min(problem.most_trucks - len(duties), len(problem.pool) - len(duties), len(spares)))
    return duties + [Duty(number, 0, ()) for number in region.rng.permutation(spares)[:room].tolist()]


def _manned(region: Region, duties: list[Duty]) -> list[Duty]:
    """With all the helpers that there are, one to a truck at a time."""
    problem, duties = region.problem, list(duties)
    for seat in range(problem.seats):
        for position in region.rng.permutation(len(duties)).tolist():
            if duties[position].helpers == seat and sum(duty.helpers for duty in duties) < problem.most_helpers:
                duties[position] = duties[position]._replace(helpers=seat + 1)
    return duties


def _resized(region: Region, duties: list[Duty], change: int) -> list[Duty]:
    """With a truck more, or without some that have little to do. A truck may also take another vehicle."""
    if change > 0:
        return with_spares(region, duties, 1)[: len(duties) + change]
    weights = [len(duty.stops) for duty in duties] * region.rng.lognormal(0, 0.5, len(duties))
    kept = [duties[position] for position in sorted(np.argsort(weights)[-change:].tolist())]
    spares = [number for number, left in region.problem.spare_vehicles(kept).items() if left > 0]
    if kept and spares and region.rng.random() < 0.3:
        position = int(region.rng.integers(len(kept)))
        kept[position] = kept[position]._replace(vehicle=int(region.rng.choice(spares)))
    return kept


class _Rough:
    """Reckons with a region's work as if it could be poured from truck to truck."""

    def __init__(self, region: Region, duties: list[Duty]) -> None:
        self._region, self._problem = region, region.problem
        self._size = int(region.rng.integers(1, self._problem.seats + 1)) if self._problem.seats else 0
        sizes = {0, self._size, *(duty.helpers for duty in duties)}
        paths = {size: [region.estimates.path(duty._replace(helpers=size)) for duty in duties] for size in sizes}
        self._work = {size: math.fsum(path[1:-1].sum() for path in own) or 1.0 for size, own in paths.items()}
        self._approach = float(np.mean([path[0] + path[-1] for path in paths[self._size]]))
        self._gains = {
            duty.stops: float(np.nan_to_num(lone.sum() / (crew.sum() or 1.0)))
            for duty, lone, crew in zip(duties, paths[0], paths[self._size], strict=True)
        }

    def crewed(self, duties: list[Duty]) -> Iterator[list[Duty]]:
        """These trucks with each number of crews, where helpers gain most."""
        gains = [self._gains.get(duty.stops, 0.0) * self._region.rng.lognormal(0, 0.04) for duty in duties]
        turns = np.argsort(np.argsort(gains)[::-1]).tolist()
        for crews in range(int(min(len(duties), self._problem.most_helpers / self._size)) + 1 if self._size else 1):
            yield [duty._replace(helpers=self._size * (turn < crews)) for duty, turn in zip(duties, turns, strict=True)]

    def cost(self, lineup: list[Duty], must_fit: bool = True) -> float:
        """With the cheapest trucks filled first."""
        problem, left, total = self._problem, 1.0, 0.0
        truck = max(work for work in (1.0, *self._work.values()) if work < math.inf)  # Where trucks come first.

        def price(duty: Duty, time: float) -> float:
            return problem.terms.cost(duty.helpers, time) if problem.aim is Aim.COST else truck + time

        for duty in sorted(lineup, key=lambda duty: price(duty, self._work[duty.helpers])):
            with np.errstate(divide="ignore", invalid="ignore"):
                room = np.nanmin(problem.capacities[duty.vehicle] / problem.amounts.sum(axis=0), initial=1.0)
            work = self._work[duty.helpers]
            time = max(0.0, self._region.estimates.shift(duty.vehicle) - self._approach) / HOPE
            share = min(left, room, time / work) if work < math.inf else 0.0
            left, total = left - share, total + price(duty, self._approach + (share and share * work))
        return total if left < 1e-9 or not must_fit else math.inf
