"""The times between a pool's places. A truck needs few of them, so estimates are worked out when they are asked for."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from vrpwh_meta.problem.geography import axes_of, great_circle, lines_between
from vrpwh_meta.support.arrays import Floats, Ints


class Times(Protocol):
    """The times for one way to travel. Infinity is no way."""

    def reached(self, places: Ints, backward: bool = False) -> NDArray[np.bool_]:
        """By place: whether any way leads there from one of these, or `backward`, from there to one of these."""

    def has_a_short_cut(self, path: Ints) -> bool:
        """Whether some leg of a path is quicker by way of another of its places."""

    def between(self, origins: Ints, ends: Ints) -> Floats:
        """A new matrix, with a row for each origin."""

    def along(self, origins: Ints, ends: Ints) -> Floats:
        """A new array, with the time from each origin to its own end."""

    def scaled(self, factor: float) -> "Times":
        """So many times as long."""

    def among(self, places: Ints) -> "Times":
        """The times of only these places, numbered anew."""


@dataclass(frozen=True, eq=False)
class Matrix:
    """Times that are all known."""

    times: Floats

    def reached(self, places: Ints, backward: bool = False) -> NDArray[np.bool_]:
        ways = (self.times.T if backward else self.times) < np.inf
        reached = np.zeros(len(ways), bool)
        while len(places):
            reached[places] = True
            places = np.flatnonzero(ways[places].any(axis=0) & ~reached)
        return reached

    def has_a_short_cut(self, path: Ints) -> bool:
        times = self.between(path, path)
        by_way_of_another = (times[:-1] + times[:, 1:].T).min(axis=1)
        return bool((by_way_of_another < np.diagonal(times, 1)).any())

    def between(self, origins: Ints, ends: Ints) -> Floats:
        return self.times[np.ix_(origins, ends)]

    def along(self, origins: Ints, ends: Ints) -> Floats:
        return self.times[origins, ends]

    def scaled(self, factor: float) -> "Matrix":
        return Matrix(np.multiply(self.times, factor, out=self.times.copy(), where=self.times < np.inf))

    def among(self, places: Ints) -> "Matrix":
        return Matrix(self.between(places, places))


@dataclass(frozen=True, eq=False)
class Lines:
    """Straight lines at a pace."""

    points: Floats
    geographic: bool
    pace: float

    @cached_property
    def _axes(self) -> Floats:
        return np.ascontiguousarray(axes_of(self.points, self.geographic))

    def reached(self, places: Ints, backward: bool = False) -> NDArray[np.bool_]:
        return np.full(len(self.points), len(places) > 0)

    def has_a_short_cut(self, path: Ints) -> bool:
        return False

    def between(self, origins: Ints, ends: Ints) -> Floats:
        return self.pace * lines_between(self._axes.take(origins, 1), self._axes.take(ends, 1), self.geographic)

    def along(self, origins: Ints, ends: Ints) -> Floats:
        one, other = self.points[origins], self.points[ends]
        return self.pace * (great_circle(one, other) if self.geographic else np.hypot(*(one - other).T))

    def scaled(self, factor: float) -> "Lines":
        return Lines(self.points, self.geographic, self.pace * factor)

    def among(self, places: Ints) -> "Lines":
        return Lines(self.points[places], self.geographic, self.pace)
