"""Strings of stops that stay together in a division.

PyVRP moves one or two clients at a time, and a truck may have hundreds. With a string for a client, it moves whole
streets, and each of its iterations is several times quicker.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING

import numpy as np

from vrpwh_meta import Duty

if TYPE_CHECKING:
    from vrpwh_meta import Region
    from vrpwh_meta import toolkit as tk

NOISE = 0.4  # On the legs' logarithms, so that strings end in other places each time.
# A crew's day shrinks when it is polished. It is given work for so many times as long as a window takes to open.
POLISHED = 1.02

Window = tuple[float, float]


class Strings:
    """Some duties' stops, cut at their longest legs. The nodes are the strings, and then the `depots`."""

    def __init__(self, region: Region, duties: Sequence[Duty], size: float) -> None:
        self._region = region
        self.places = [string for duty in duties if duty.stops for string in self._cut(duty, size)]
        self.depots = sorted({depot for vehicle in region.vehicles for depot in (vehicle.start, vehicle.end)})
        self._firsts = np.array([own[0] for own in self.places] + self.depots)
        self._lasts = np.array([own[-1] for own in self.places] + self.depots)
        self._starts = np.cumsum([0, *map(len, self.places)])  # Of each string, among all the stops in a row.

    def _cut(self, duty: Duty, size: float) -> list[tk.Ints]:
        region = self._region
        places = region.places(duty.stops)
        if size < 2:
            return list(places[:, None])
        legs = (region.path(Duty(duty.stops))[1:-1] - region.service[places[:-1]]).clip(0)
        several_windows = np.array([len(region.windows[place]) > 1 for place in places])
        cuts = several_windows[:-1] | several_windows[1:]
        cuts |= np.diff(region.change_costs(duty.vehicle)[places]) != 0
        cuts[[position - 1 for position in region.reloads(duty)]] = True
        cuts[
            np.argsort(-legs * region.rng.lognormal(0, NOISE, len(legs)), kind="stable")[: int(len(places) / size)]
        ] = True
        strings = np.split(places, np.flatnonzero(cuts) + 1)
        return [part for string in strings for part in np.array_split(string, math.ceil(len(string) / (2 * size)))]

    def __len__(self) -> int:
        return len(self.places)

    def sums(self, by_place: tk.Floats) -> tk.Floats:
        """By string, the sum of its stops' values or rows."""
        return np.add.reduceat(by_place[np.concatenate(self.places)], self._starts[:-1])

    def distances(self) -> tk.Floats:
        """The drive from the end of each node to the start of each, or the walk where there is no drive."""
        times = self._region.drives(self._lasts, self._firsts)
        if np.isinf(times).any():
            times = np.where(np.isinf(times), self._region.drives(self._lasts, self._firsts, on_foot=True), times)
        return times

    def legs(self, helpers: int) -> tk.Floats:
        """From the start of each node to the start of each."""
        legs = self._region.legs(self._lasts, self._firsts, helpers)
        legs[: len(self)] += np.array([own[-1] for own in self._offsets(helpers)])[:, None]
        return legs

    def windows(self, crews: Sequence[int]) -> list[tuple[Window, ...]]:
        """When each string may start, so that all its stops are on time with any of these numbers of helpers."""
        by_place = [own or ((-math.inf, math.inf),) for own in self._region.windows]
        if any(crews):
            by_place = [tuple((min(opens * POLISHED, closes), closes) for opens, closes in own) for own in by_place]
        found = []
        for places, *offsets in zip(self.places, *map(self._offsets, crews), strict=True):
            if len(places) == 1:
                found.append(by_place[places[0]])
                continue
            opens, closes = np.array([by_place[place][0] for place in places]).T
            known = np.nan_to_num(offsets, posinf=0.0)
            last = float((closes - known).min())
            found.append(((min(float((opens - known).max()), last), last),))
        return found

    def _offsets(self, helpers: int) -> list[list[float]]:
        """By string, how long after its first service each one starts."""
        stops = tuple(self._region.stops[place] for place in np.concatenate(self.places).tolist())
        legs = self._region.path(Duty(stops, helpers)).tolist()
        return [list(accumulate(legs[start + 1 : end], initial=0.0)) for start, end in pairwise(self._starts.tolist())]
