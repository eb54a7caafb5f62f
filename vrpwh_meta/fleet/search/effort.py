"""How the budget is cut into tasks, on the clock and off it."""

import math
from typing import NamedTuple

USUAL_TRUCK = 200  # Stops.
STEP = 0.001  # Seconds. An iteration of ALNS takes about so long.
FEWEST_PASSES, MOST_PASSES = 24, 60
SMALLEST = 30  # Stops. A search of fewer gets the time of so many.
FEW_STOPS = 10  # Estimates say little of a truck with no more, and it is quick to plan afresh.
SMALL_POOL = 2 * FEW_STOPS  # With no more stops, the same duties come up again and again.
FEW_ITERATIONS = 12, 40


class Limit(NamedTuple):
    """For one search. One of the two is None."""

    seconds: float | None
    iterations: int | None


class Effort(NamedTuple):
    """What one pass over a usual truck's stops may take, in iterations or in their time."""

    steps: float
    timed: bool

    @classmethod
    def within(cls, seconds: float, stops: int) -> "Effort":
        """The effort whose `passes` over so many stops take so much time on one core."""
        steps = seconds / STEP * USUAL_TRUCK / max(stops, SMALLEST)
        return cls(max((steps / 2) ** (2 / 3), steps / MOST_PASSES), timed=True)

    @property
    def passes(self) -> float:
        """How many passes over the pool make a whole search. A larger budget gives both more and longer ones."""
        return min(max(3 * math.sqrt(self.steps), FEWEST_PASSES), MOST_PASSES)

    def for_a_truck(self, passes: float, stops: int) -> Limit:
        """A search of few stops needs some iterations however little time there is, and gains nothing from many."""
        if stops > FEW_STOPS:
            return self._limit(passes, stops, 1.0)
        return Limit(None, round(min(max(passes * self.steps / 5, FEW_ITERATIONS[0]), FEW_ITERATIONS[1])))

    def for_a_division(self, passes: float, stops: int) -> Limit:
        """An iteration of PyVRP takes longer."""
        return self._limit(passes, stops, 0.5)

    def _limit(self, passes: float, stops: int, iterations_per_step: float) -> Limit:
        steps = passes * self.steps * max(stops, SMALLEST) / USUAL_TRUCK
        return Limit(steps * STEP, None) if self.timed else Limit(None, math.ceil(steps * iterations_per_step))
