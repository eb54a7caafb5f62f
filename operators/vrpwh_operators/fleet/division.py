"""Divides stops among a line-up: first as strings of stops, and then one by one."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, count
from typing import TYPE_CHECKING

import numpy as np

from vrpwh_meta import Duty
from vrpwh_operators.fleet.strings import Strings

if TYPE_CHECKING:
    from vrpwh_meta import Region

STRING_SIZES = 2, 10
FEWEST_STRINGS = 8  # To a truck.
ROUND = 4  # Iterations for each string. Other strings then open more than more iterations would.
COARSE = 0.7  # The share of a division's effort that goes to strings.
MENDINGS = 2  # How often a division is corrected when its planned days turn out too long,
MENDING_EFFORT = 0.25  # with this share of the task,
MARGIN = 0.004  # aiming this much further below the shift each time.


def race(region: Region, lineups: Iterator[list[Duty]], effort: float) -> list[Duty] | None:
    """The best of a short division of the region's stops among each line-up, for as long as the effort lasts."""
    if (first := next(lineups, None)) is None:
        return None
    is_spent = region.budget(effort)
    found = []
    for lineup in chain([first], lineups):
        found.append(_round(region, lineup, _all_stops(region), is_spent, math.inf))
        if is_spent():
            break
    return min(found, key=lambda duties: (not region.allows(duties), region.rank(duties)))


def divide_within_hours(region: Region, lineup: list[Duty], effort: float) -> list[Duty]:
    """A division of all the region's stops. If it promises a gain, it is planned and any overtime is mended."""
    tried = [divide(region, lineup, _all_stops(region), effort)]
    for mending in range(1, 1 + MENDINGS):
        duties = [duty for duty in tried[-1] if duty.stops]
        promising = region.rank(duties) < region.rank(region.duties)
        # Every truck is planned, and not only up to the first with overtime, since the estimates learn from each.
        if not (promising and any([_is_over(region, duty) for duty in duties])):  # noqa: C419
            break
        shift = max(region.vehicles[duty.vehicle].shift for duty in duties)
        stops = [stop for duty in duties for stop in duty.stops]
        tried.append(divide(region, duties, stops, MENDING_EFFORT, shift * (1 - MARGIN * mending)))
    return min(tried, key=region.rank)


def _is_over(region: Region, duty: Duty) -> bool:
    """Whether a duty's true day has more overtime than the estimate had."""
    expected = region.estimate(duty).overtime
    return region.day(duty).overtime > expected * (1 + MARGIN)


def divide(
    region: Region, lineup: list[Duty], stops: Sequence[str], effort: float, longest: float = math.inf
) -> list[Duty]:
    """The best division found of some stops, starting from those that the line-up has, with no day over `longest`.

    The trucks that stay idle are in it too. It never overloads a truck, so stops may be left out.
    """
    if not (lineup and stops):
        return lineup
    if has_strings(region, lineup, stops):
        is_spent = region.budget(effort * COARSE)
        lineup = _round(region, lineup, stops, is_spent, longest)
        while not is_spent():
            lineup = _round(region, lineup, stops, is_spent, longest)
        effort *= 1 - COARSE
    lineup = _solved(region, lineup, Strings(region, _in_full(lineup, stops), 1), region.budget(effort), longest)
    return [_unloaded(region, duty) for duty in lineup]


def has_strings(region: Region, lineup: list[Duty], stops: Sequence[str]) -> bool:
    """Whether the trucks have stops enough for strings. Where stops are unserved, each must be free to stay behind."""
    return len(stops) >= STRING_SIZES[0] * FEWEST_STRINGS * len(lineup) and set(region.unserved).isdisjoint(stops)


def _round(
    region: Region, lineup: list[Duty], stops: Sequence[str], is_spent: Callable[[], bool], longest: float
) -> list[Duty]:
    """A short division of new strings."""
    size = min(region.rng.uniform(*STRING_SIZES), len(stops) / len(lineup) / FEWEST_STRINGS)
    strings = Strings(region, _in_full(lineup, stops), size if has_strings(region, lineup, stops) else 1)
    iterations = count()
    return _solved(region, lineup, strings, lambda: is_spent() or next(iterations) > ROUND * len(strings), longest)


def _solved(
    region: Region, lineup: list[Duty], strings: Strings, is_spent: Callable[[], bool], longest: float
) -> list[Duty]:
    from vrpwh_operators.fleet.pyvrp_model import solve  # PyVRP is slow to import, and most runs plan one truck.

    optional = bool(np.isin(region.places(region.unserved), np.concatenate(strings.places)).any())
    duties = solve(region, strings, lineup, is_spent, longest, optional)
    idle = Counter(replace(duty, stops=()) for duty in lineup) - Counter(replace(duty, stops=()) for duty in duties)
    return [*duties, *idle.elements()]


def _all_stops(region: Region) -> list[str]:
    """In their present order, along which the strings of a truck that is taken out are cut."""
    return [*(stop for duty in region.duties for stop in duty.stops), *region.unserved]


def _in_full(lineup: list[Duty], stops: Sequence[str]) -> list[Duty]:
    """A line-up, and one more duty with the stops that it lacks."""
    taken = {stop for duty in lineup for stop in duty.stops}
    return [*lineup, Duty(tuple(stop for stop in stops if stop not in taken))]


def _unloaded(region: Region, duty: Duty) -> Duty:
    """The least urgent and largest stops stay behind, if PyVRP found no way to keep to a capacity."""
    while duty.stops and not region.allows([duty]):
        places = region.places(duty.stops)
        amounts = np.maximum(region.amounts[places], region.pickups[places])
        over = np.argmax(amounts.sum(axis=0) - region.vehicles[duty.vehicle].capacity) if amounts.size else None
        largest = (
            -1
            if over is None
            else int(np.lexsort((-amounts[:, over], region.priority[places], amounts[:, over] == 0))[0])
        )
        duty = replace(duty, stops=tuple(stop for stop in duty.stops if stop != duty.stops[largest]))
    return duty
