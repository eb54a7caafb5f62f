"""The task that moves stops and helpers between a few trucks, with every trial at its true cost."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from vrpwh_meta.fleet.pool import Duty
from vrpwh_meta.fleet.search.effort import FEW_STOPS, SMALL_POOL
from vrpwh_meta.fleet.search.inheriting import cheapest_leg
from vrpwh_meta.fleet.search.lineups import with_spares
from vrpwh_meta.fleet.search.region import Outcome, Region
from vrpwh_meta.fleet.search.trucks import Truck

PLANS = 12  # How many a task makes at most,
TRIALS = 50  # and how many trials, of which some need no new plan.
NOISE = 0.5  # On the logarithms of the distances by which stops are chosen.
LATEST = 0.2  # How often the stop whose window opens last goes alone, since the day may be waiting for it.
KEEP_WORSE = 0.2  # How often trucks with few stops go on from a trial that lost, since their plans are soon all known.
AFRESH = 0.01  # How often such a plan is made again all the same, since a short search may have missed the best.
NOBODY = Duty(-1, 0, ())  # Who has the unserved stops.


def trade(region: Region) -> Outcome:
    """Hand a few stops from one truck to another, or both ways, and keep what is better."""
    best = current = list(region.trucks)
    small = len(region.problem.pool) <= SMALL_POOL
    for _ in range(TRIALS):
        if len(region.planned) >= PLANS or region.halted():
            break
        if (trial := _tried(region, current)) is not None:
            best = min(best, trial, key=region.rank)
            current = trial if small and region.rng.random() < KEEP_WORSE else min(current, trial, key=region.rank)
    return Outcome(best if region.rank(best) < region.rank(region.trucks) else None, region.planned)


def _tried(region: Region, trucks: list[Truck]) -> list[Truck] | None:
    """The trucks after one trade, if it is within the limits."""
    problem, duties = region.problem, [truck.duty for truck in trucks]
    parties = with_spares(region, duties, 1)[: len(duties) + 1]
    parties += [NOBODY._replace(stops=tuple(unserved))] if (unserved := region.unserved(duties)) else []
    giver = _giver(region, trucks, parties)
    takers = [position for position in range(len(parties)) if position != giver]
    if not takers:
        return None
    taker = int(region.rng.choice(takers, p=_shares([len(parties[own].stops) + 1 for own in takers])))
    changed = [duty for duty in _traded(region, parties[giver], parties[taker]) if duty.stops and duty.vehicle >= 0]
    others = [truck for position, truck in enumerate(trucks) if position not in (giver, taker)]
    if any(map(problem.overloads, changed)):
        return None
    choices = [list(_plans(region, duty, trucks)) for duty in changed]
    trials = ([*others, *new] for new in product(*choices))
    allowed = (trial for trial in trials if problem.allows([truck.duty for truck in trial]))
    return min(allowed, key=region.rank, default=None)


def _giver(region: Region, trucks: list[Truck], parties: list[Duty]) -> int:
    """More often one with a long day, and most often one in trouble."""
    longest = max((truck.day.length for truck in trucks), default=0.0) or 1.0
    weights = [0.2 + (truck.day.length / longest) ** 8 + 5 * any(region.rank([truck])[1:3]) for truck in trucks]
    weights += [5.0 * bool(duty.stops) for duty in parties[len(trucks) :]]
    return int(region.rng.choice(len(parties), p=_shares(weights)))


def _shares(weights: Sequence[float]) -> np.ndarray:
    return np.array(weights) / sum(weights)


def _traded(region: Region, giver: Duty, taker: Duty) -> tuple[Duty, Duty]:
    """Some stops that lie together and near the taker's go over, and sometimes others come back."""
    given = _cluster(region, giver.stops, taker.stops)
    returned = _cluster(region, taker.stops, giver.stops) if taker.stops and region.rng.random() < 0.4 else []
    return _exchanged(region, giver, given, returned), _exchanged(region, taker, returned, given)


def _cluster(region: Region, stops: Sequence[str], towards: Sequence[str]) -> list[str]:
    pool, rng, own = region.problem.pool, region.rng, region.problem.pool.places(stops)
    count = min(len(stops), int(rng.geometric(1 / (1.5 + len(stops) / 60))))
    if len(stops) <= FEW_STOPS:
        return [stops[position] for position in rng.permutation(len(stops))[:count]]
    if pool.windows is not None and rng.random() < LATEST:
        return [max(stops, key=lambda stop: region.estimates.windows[pool.index[stop]][0][0])]
    apart = pool.drive.between(own, pool.places(towards)).min(axis=1) if towards else np.ones(len(own))
    centre = np.argmin(apart * rng.lognormal(0, NOISE, len(own)))
    return [
        stops[position] for position in np.argsort(pool.drive.between(own[[centre]], own)[0], kind="stable")[:count]
    ]


def _exchanged(region: Region, duty: Duty, leaving: list[str], coming: list[str]) -> Duty:
    stops = [stop for stop in duty.stops if stop not in leaving]
    if duty.vehicle < 0 or not coming:
        return duty._replace(stops=(*stops, *coming))
    pool, vehicle = region.problem.pool, region.problem.pool.vehicles[duty.vehicle]
    ends = [len(pool) + (depot or 0) for depot in (vehicle.start, vehicle.end)]
    for stop in coming:
        path = np.array([ends[0], *pool.places(stops), ends[1]])
        stops.insert(cheapest_leg(pool.drive.along, path, pool.index[stop]), stop)
    return duty._replace(stops=tuple(stops))


def _plans(region: Region, duty: Duty, earlier: list[Truck]) -> Iterator[Truck]:
    """A duty's plan. If it has few stops, one for each number of helpers."""
    few = len(duty.stops) <= FEW_STOPS
    for helpers in range(min(region.problem.seats, len(duty.stops)) + 1) if few else [duty.helpers]:
        if (own := duty._replace(helpers=helpers)).key not in region.known or (few and region.rng.random() < AFRESH):
            region.patch(own, 1 / PLANS, earlier)
        if (truck := region.known[own.key]) is not None:
            yield truck
