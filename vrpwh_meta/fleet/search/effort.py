"""How the budget is cut into searches, on the clock and off it.

The unit is a pass: one search of each stop, of the usual length. A whole budget is a few dozen passes over the pool.
"""

import math
from typing import NamedTuple

USUAL_TRUCK = 200  # Stops.
STEP = 0.001  # Seconds. An iteration of ALNS takes about so long.
FEWEST_PASSES = 10
MOST_PASSES = 60
SMALLEST = 30  # Stops. A search of fewer gets the time of so many.
STOPS_PER_STEP = 8
FEW_STOPS = 10  # Estimates say little of a crew with no more, and it is quick to plan afresh.
SMALL_POOL = 2 * FEW_STOPS  # With no more stops, the same duties come up again and again.
FEWEST_ITERATIONS = 12  # A search of few stops needs so many, however little time there is,
MOST_ITERATIONS = 40  # and gains nothing from more than these.
STEPS_PER_ITERATION = 5  # Of such a search, between those two.
LEAST_STEPS_PER_STOP = 0.3  # With fewer, a crew's plan is so poor that it misleads the estimates.
SET_UP_STEPS = 20  # What a search on the clock spends before its first iteration.
FEWEST_OWN = 20  # Iterations of an operator's own search. Setting one up takes longer than these.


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
        """The effort that cuts so much time on one core into a few dozen passes over so many stops."""
        steps = seconds / STEP * USUAL_TRUCK / max(stops, SMALLEST)
        return cls(max((steps / 2) ** (2 / 3), steps / MOST_PASSES), timed=True)

    def passes(self, stops: int) -> float:
        """How many passes over a pool make a whole search off the clock. More iterations give more passes.

        A pool with too many stops to try every duty, but fewer than a usual truck's, gets more. Each is quick there.
        """
        if_middling = self.steps * math.sqrt(USUAL_TRUCK / stops) if SMALL_POOL < stops < USUAL_TRUCK else 0.0
        return min(max(5 * math.sqrt(self.steps), if_middling, FEWEST_PASSES), MOST_PASSES)

    @property
    def most_stops(self) -> int:
        """In a region. With more, its task would spend all its time in setting up."""
        return int(2 * USUAL_TRUCK + STOPS_PER_STEP * self.steps)

    def limit(self, passes: float, stops: int) -> Limit:
        """For so many passes over so many stops."""
        return self._of(self._steps(passes, stops))

    def _steps(self, passes: float, stops: int) -> float:
        return passes * self.steps * max(stops, SMALLEST) / USUAL_TRUCK

    def _of(self, steps: float) -> Limit:
        return Limit(steps * STEP, None) if self.timed else Limit(None, max(1, math.ceil(steps)))

    def for_an_operator(self, passes: float, stops: int) -> Limit:
        """The limit of an operator's own search. Its iterations on few stops are so quick that it gets no fewer."""
        if self.timed:
            return self.limit(passes, stops)
        return Limit(None, max(FEWEST_OWN, self.limit(2 * passes, max(stops, USUAL_TRUCK)).iterations or 0))

    def for_a_truck(self, passes: float, stops: int) -> Limit:
        """The limit of a truck's search. With few stops it is always in iterations."""
        if stops > FEW_STOPS:
            least = min(1.0, 2 * passes) * (SET_UP_STEPS * self.timed + LEAST_STEPS_PER_STOP * stops)
            return self._of(max(least, self._steps(passes, stops)))
        iterations = min(max(self.steps / STEPS_PER_ITERATION, FEWEST_ITERATIONS), MOST_ITERATIONS)
        return Limit(None, math.ceil(iterations * min(1.0, 2 * passes)))
