"""Divides stops among a line-up: first as strings of stops, and then one by one."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from vrpwh_meta import Duty
from vrpwh_operators.fleet.strings import Strings

if TYPE_CHECKING:
    from vrpwh_meta import Region

STRING_SIZES = 3, 10
FEWEST_STRINGS = 12  # To a truck.
COARSE = 0.7  # The share of a division's effort that goes to strings.
MENDINGS = 2  # How often a division is corrected when its planned days turn out too long,
MENDING_EFFORT = 0.2  # with this share of the task,
MARGIN = 0.004  # aiming this much further below the shift each time.


def divide_within_hours(region: Region, lineup: list[Duty], effort: float) -> list[Duty]:
    """A division of all the region's stops. If it promises a gain, it is planned and any overtime is mended."""
    taken = {stop for duty in lineup for stop in duty.stops}
    loose = [*(stop for duty in region.duties for stop in duty.stops if stop not in taken), *region.unserved]
    tried = [divide(region, lineup, effort, loose=loose)]
    for mending in range(1, 1 + MENDINGS):
        duties = tried[-1]
        promising = region.rank(duties) < region.rank(region.duties)
        # Every crew is planned, and not only up to the first with overtime, since the estimates learn from each.
        if not (promising and any([region.day(duty).overtime for duty in duties if duty.helpers])):  # noqa: C419
            break
        shift = max(region.vehicles[duty.vehicle].shift for duty in duties)
        tried.append(divide(region, duties, MENDING_EFFORT, longest=shift * (1 - MARGIN * mending)))
    return min(tried, key=region.rank)


def divide(
    region: Region, lineup: list[Duty], effort: float, *, loose: Sequence[str] = (), longest: float = math.inf
) -> list[Duty]:
    """The best division found of a line-up's stops and some loose ones, with no day over `longest`.

    The trucks that stay idle are in it too. It never overloads a truck, so stops may be left out.
    """
    from vrpwh_operators.fleet.pyvrp_model import solve  # PyVRP is slow to import, and most runs plan one truck.

    stops = len(loose) + sum(len(duty.stops) for duty in lineup)
    if not (lineup and stops):
        return lineup
    optional = not set(region.unserved).isdisjoint(loose)
    size = min(region.rng.uniform(*STRING_SIZES), stops / len(lineup) / FEWEST_STRINGS)
    levels = [(size, COARSE), (1, 1 - COARSE)] if size >= 2 and not optional else [(1, 1.0)]
    everything = [*(stop for duty in lineup for stop in duty.stops), *loose]
    for size, share in levels:
        taken = {stop for duty in lineup for stop in duty.stops}
        strings = Strings(region, [*lineup, Duty(tuple(stop for stop in everything if stop not in taken))], size)
        duties = solve(region, strings, lineup, region.budget(effort * share), longest, optional)
        idle = Counter(replace(duty, stops=()) for duty in lineup) - Counter(replace(duty, stops=()) for duty in duties)
        lineup = [*duties, *idle.elements()]
    return [_unloaded(region, duty) for duty in lineup]


def _unloaded(region: Region, duty: Duty) -> Duty:
    """The largest stops stay behind, if PyVRP found no way to keep to a capacity."""
    while not region.allows([duty]):
        amounts = region.amounts[region.places(duty.stops)]
        over = np.argmax(amounts.sum(axis=0) - region.vehicles[duty.vehicle].capacity) if amounts.size else None
        largest = -1 if over is None else int(np.argmax(amounts[:, over]))
        duty = replace(duty, stops=tuple(stop for stop in duty.stops if stop != duty.stops[largest]))
    return duty
