"""A convergence history that is true to within a small delay, and stays small however long the run is."""

from typing import NamedTuple

from vrpwh_meta.search.rank import Rank
from vrpwh_meta.support.tuples import WithExtras

EXACT_POINTS = 256
DELAY = 0.01  # The most by which a later improvement may show late, as a share of the time so far.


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
    """Keeps the early improvements, and after those the last of any that come in quick succession."""

    def __init__(self) -> None:
        self.points: list[Improvement] = []
        self._since = 0.0  # The time of the first improvement that the last point stands for.

    def add(self, point: Improvement) -> None:
        """Record a new best."""
        if len(self.points) > EXACT_POINTS and point.seconds <= self._since * (1 + DELAY):
            self.points[-1] = point
        else:
            self.points.append(point)
            self._since = point.seconds
