"""The task that divides a region anew: on estimates first, and if that promises a gain, at the true cost."""

import math
from collections.abc import Sequence

import numpy as np

from vrpwh_meta.fleet.pool import Duty
from vrpwh_meta.fleet.problem import Aim
from vrpwh_meta.fleet.search.dividing import divide
from vrpwh_meta.fleet.search.lineups import draw_lineup
from vrpwh_meta.fleet.search.region import Outcome, Region
from vrpwh_meta.fleet.search.strings import Strings
from vrpwh_meta.fleet.search.trucks import Truck

STRING_SIZES = 3, 10
FEWEST_STRINGS = 12  # To a truck.
COARSE = 0.7  # The share of a division's effort that goes to strings.
MENDINGS = 2  # How often a division is corrected when its planned days turn out too long.
MARGIN = 0.004  # By which each correction aims below the shift.
BALANCINGS = 3


def redivide(region: Region, lineup: Sequence[Duty] | None = None) -> Outcome:
    """Divide the region's stops among a line-up, which is by default drawn at random."""
    for truck in region.trucks:
        region.estimates.learn(truck.duty, truck.day)
    duties = _divided(region, draw_lineup(region) if lineup is None else lineup, 1.0)
    earlier, best = list(region.trucks), region.trucks
    for mending in range(1 + MENDINGS):
        if region.rank_of(duties, list(map(region.estimates.day, duties))) >= region.rank(best):
            break
        trucks = list(filter(None, (_planned(region, duty, earlier, 1 / (1 + mending)) for duty in duties)))
        best, earlier = min(best, trucks, key=region.rank), trucks
        if mending == MENDINGS or region.halted() or not _needs_mending(region, trucks):
            break
        for truck in trucks:
            region.estimates.learn(truck.duty, truck.day)
        shift = max(region.estimates.shift(duty.vehicle) for duty in duties)
        duties = _divided(region, duties, 0.2, shift * (1 - MARGIN * (1 + mending)))
    return Outcome(None if best is region.trucks else best, region.planned)


def _needs_mending(region: Region, trucks: Sequence[Truck]) -> bool:
    """Whether a crew's true day is off its estimate in a way that matters."""
    crews = [truck.day for truck in trucks if truck.duty.helpers]
    return any(day.overtime for day in crews) or bool(crews and region.problem.aim is Aim.LONGEST_DAY)


def _divided(region: Region, lineup: Sequence[Duty], passes: float, longest: float = math.inf) -> list[Duty]:
    """Where the longest day counts, each of a few divisions aims some way below the best one's, or at its mean day."""
    if region.problem.aim is not Aim.LONGEST_DAY:
        return _by_strings_and_by_stops(region, lineup, passes, longest)
    days, found = [region.estimates.day(truck.duty) for truck in region.trucks], []
    for _ in range(BALANCINGS):
        lengths = [day.length for day in days] or [math.inf]
        # A day that waits for a window cannot come down to the mean, and such a limit would only pile stops onto it.
        waits = any(map(region.estimates.waits, (duty for duty in lineup if duty.stops)))
        lowered = max(lengths) * (1 - MARGIN) * (1 - region.rng.uniform(0, 0.3) ** 2) if waits else 0.0
        longest = max((1 - MARGIN) * sum(lengths) / len(lineup), lowered)
        duties = _by_strings_and_by_stops(region, lineup, passes / BALANCINGS, longest)
        found.append((region.rank_of(duties, list(map(region.estimates.day, duties))), duties))
        days, lineup = list(map(region.estimates.day, min(found)[1])), _with_the_idle(min(found)[1], lineup)
    return min(found)[1]


def _by_strings_and_by_stops(region: Region, lineup: Sequence[Duty], passes: float, longest: float) -> list[Duty]:
    estimates, stops, present = region.estimates, len(region.problem.pool), [truck.duty for truck in region.trucks]
    optional = bool(region.unserved(present))
    size = min(region.rng.uniform(*STRING_SIZES), stops / max(1, len(lineup)) / FEWEST_STRINGS)
    single = Strings.single(estimates)
    levels = [(single, 1.0)]
    if size >= 2 and not optional:
        loose = set(region.unserved(lineup))
        dropped = [duty._replace(stops=tuple(stop for stop in duty.stops if stop in loose)) for duty in present]
        levels = [(Strings.along(estimates, [*lineup, *dropped], size, region.rng), COARSE), (single, 1 - COARSE)]
    for strings, share in levels if lineup else ():
        limit = region.effort.for_a_division(passes * share, stops)
        duties = divide(strings, lineup, limit, region.rng, region.halted, longest=longest, optional=optional)
        lineup = _with_the_idle(duties, lineup)
    return [duty for duty in (_unloaded(region, duty) for duty in lineup) if duty.stops]


def _with_the_idle(duties: list[Duty], lineup: Sequence[Duty]) -> list[Duty]:
    idle = [duty._replace(stops=()) for duty in lineup]
    for duty in duties:
        idle.remove(duty._replace(stops=()))
    return duties + idle


def _unloaded(region: Region, duty: Duty) -> Duty:
    """A capacity is never exceeded, so the largest stops stay behind if PyVRP found no way to keep it."""
    pool = region.problem.pool
    while overloads := region.problem.overloads(duty):
        largest = int(np.argmax(pool.amounts[overloads[0][0]][pool.places(duty.stops)]))
        duty = duty._replace(stops=duty.stops[:largest] + duty.stops[largest + 1 :])
    return duty


def _planned(region: Region, duty: Duty, earlier: Sequence[Truck], passes: float) -> Truck | None:
    """A lone driver's estimate is the truth, so PyVRP's order stands unless something is wrong with it."""
    known = region.known.get(duty.key)
    if known is not None and (duty.helpers or known.duty == duty):
        return known
    if duty.helpers:
        return region.search(duty, passes, earlier)
    truck = region.noted(duty, region.planner.as_listed(duty))
    if truck is not None and (truck.day.lateness or truck.day.excess or truck.day.penalty):
        truck = region.search(duty, passes / 4, [truck])
    return truck
