"""The times between a pool's places. A truck needs few of them, so estimates are worked out when they are asked for."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from vrpwh_meta.problem.geography import great_circle, straight_lines
from vrpwh_meta.support.arrays import Floats, Ints


class Times(Protocol):
    """The times for one way to travel. Infinity is no way."""

    def cut_off(self) -> Ints:
        """The places that no way leads to, or none from."""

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

    def cut_off(self) -> Ints:
        ways = self.times < np.inf  # Each place has one to itself.
        return np.flatnonzero((ways.sum(axis=0) == 1) | (ways.sum(axis=1) == 1))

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

    def cut_off(self) -> Ints:
        return np.empty(0, np.int64)

    def between(self, origins: Ints, ends: Ints) -> Floats:
        return self.pace * straight_lines(self.points[origins], self.geographic, self.points[ends])

    def along(self, origins: Ints, ends: Ints) -> Floats:
        one, other = self.points[origins], self.points[ends]
        return self.pace * (great_circle(one, other) if self.geographic else np.hypot(*(one - other).T))

    def scaled(self, factor: float) -> "Lines":
        return Lines(self.points, self.geographic, self.pace * factor)

    def among(self, places: Ints) -> "Lines":
        return Lines(self.points[places], self.geographic, self.pace)
