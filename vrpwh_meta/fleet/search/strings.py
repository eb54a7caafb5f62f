"""Strings of stops that stay together in a division.

PyVRP moves one or two clients at a time, and a truck may have hundreds. With a string for a client, it moves whole
streets, and each of its iterations is several times quicker.
"""

import math
from collections.abc import Sequence

import numpy as np

from vrpwh_meta.fleet.pool import Duty
from vrpwh_meta.fleet.search.estimates import Estimates
from vrpwh_meta.problem.windows import Window
from vrpwh_meta.support.arrays import Floats, Ints

NOISE = 0.4  # On the legs' logarithms, so that strings end in other places each time.


class Strings:
    """Every stop of the estimates is in one string. The nodes are the strings, the depots, and any missing depot."""

    def __init__(self, estimates: Estimates, strings: Sequence[Ints]) -> None:
        self.estimates, self.stops = estimates, strings
        pool = estimates.problem.pool
        depots = len(pool) + np.minimum(np.arange(pool.depots + 1), pool.depots - 1)
        self._firsts, self._lasts = (np.append([own[end] for own in strings], depots) for end in (0, -1))

    @classmethod
    def single(cls, estimates: Estimates) -> "Strings":
        """A string for each stop."""
        return cls(estimates, list(np.arange(len(estimates.problem.pool))[:, None]))

    @classmethod
    def along(cls, estimates: Estimates, duties: Sequence[Duty], size: float, rng: np.random.Generator) -> "Strings":
        """The duties, cut at their longest legs into strings of about this size. Other stops stay single."""
        pool, strings = estimates.problem.pool, []
        apart = np.array([len(own) > 1 for own in estimates.windows])
        for stops in (pool.places(duty.stops) for duty in duties if duty.stops):
            legs = estimates.drives(0, stops[:-1], stops[1:]) * rng.lognormal(0, NOISE, len(stops) - 1)
            cuts = apart[stops[:-1]] | apart[stops[1:]]
            cuts[np.argsort(-legs, kind="stable")[: int(len(stops) / size)]] = True
            for string in np.split(stops, np.flatnonzero(cuts) + 1):
                strings += np.array_split(string, math.ceil(len(string) / (2 * size)))
        loose = np.setdiff1d(np.arange(len(pool)), [stop for string in strings for stop in string]).astype(np.int64)
        return cls(estimates, [*strings, *loose[:, None]])

    def __len__(self) -> int:
        return len(self.stops)

    def amounts(self) -> Floats:
        """By string and by measure."""
        return np.array([self.estimates.problem.amounts[own].sum(axis=0) for own in self.stops])

    def drives(self, helpers: int) -> Floats:
        """From the end of each node to the start of each."""
        return np.pad(self.estimates.ways(helpers, self._lasts[:-1], self._firsts[:-1]), (0, 1))

    def legs(self, helpers: int, drives: Floats) -> Floats:
        """From the start of each node to the start of each."""
        legs = self.estimates.legs(helpers, self._lasts[:, None], self._firsts, drives)
        legs[: len(self)] += np.array([own[-1] for own in self._offsets(helpers)])[:, None]
        return legs

    def windows(self, crews: Sequence[int]) -> list[tuple[Window, ...]]:
        """When a string may start, so that each of its stops is on time with any of these numbers of helpers."""
        by_stop, found = self.estimates.windows, []
        for stops, *offsets in zip(self.stops, *map(self._offsets, crews), strict=True):
            if len(stops) == 1:
                found.append(by_stop[stops[0]])
                continue
            opens, closes = np.array([by_stop[stop][0] for stop in stops]).T
            known = np.nan_to_num(offsets, posinf=0.0)
            first, last = float((opens - known).max()), float((closes - known).min())
            found.append(((min(first, last), last),))
        return found

    def _offsets(self, helpers: int) -> list[Floats]:
        """By string, how long after its first service each one starts."""
        origins, ends = (np.concatenate([own[part] for own in self.stops]) for part in (slice(-1), slice(1, None)))
        legs = self.estimates.legs(helpers, origins, ends, self.estimates.drives(helpers, origins, ends))
        parts = np.split(legs, np.cumsum([len(own) - 1 for own in self.stops])[:-1])
        return [np.concatenate(([0.0], own.cumsum())) for own in parts]
