"""A convergence history that stays small however long the run is."""

from typing import NamedTuple

from vrpwh_meta.search.rank import Rank
from vrpwh_meta.support.tuples import WithExtras

MOST_POINTS = 256


class _Improvement(NamedTuple):
    seconds: float
    iteration: int
    makespan: float


class Improvement(WithExtras, _Improvement):
    """A new best plan, and when it was found. It unpacks into `seconds`, `iteration` and `makespan`."""

    _extras = ("lateness", "excess", "penalty")
    lateness: float = 0.0
    excess: float = 0.0
    penalty: float = 0.0

    @property
    def rank(self) -> Rank:
        """That plan's."""
        return Rank(self.lateness, self.makespan, self.excess, self.penalty)


class History:
    """Keeps the first and the latest improvement, and an even sample of those between."""

    def __init__(self) -> None:
        self.points: list[Improvement] = []
        self._stride = 1
        self._seen = 0

    def add(self, point: Improvement) -> None:
        """Record a new best."""
        if self.points and (self._seen - 1) % self._stride:
            self.points.pop()  # It was kept only for being the latest.
        if len(self.points) == MOST_POINTS:
            del self.points[1::2]
            self._stride *= 2
        self.points.append(point)
        self._seen += 1
