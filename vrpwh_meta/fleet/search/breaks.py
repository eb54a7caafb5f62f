"""The break as the estimates see it: they count working time, so whatever follows the break comes earlier."""

import math
from typing import NamedTuple

from vrpwh_meta.fleet.problem import FleetProblem
from vrpwh_meta.problem.durations import next_span
from vrpwh_meta.problem.windows import Window


class Break(NamedTuple):
    """How long it takes, and when it may start, counted from the pool's departure."""

    length: float = 0.0
    opens: float = math.inf
    closes: float = math.inf

    @classmethod
    def of(cls, problem: FleetProblem, vehicle: int) -> "Break":
        """That of a vehicle's crew."""
        crew = problem.crew_of(vehicle)
        own = problem.pool.vehicles[vehicle]
        depart = problem.pool.depart_of(own)
        if depart is None or not (crew.get("break_") and crew.get("break_window")):
            return cls()
        opens, closes = next_span(crew["break_window"], depart)
        return cls(crew["break_"], own.leaves + opens, own.leaves + closes)

    def working(self, time: float, starts: float) -> float:
        """The working time until some time, if the break starts at another."""
        return time if time <= starts else max(starts, time - self.length)

    def left_out_of(self, window: Window) -> Window:
        """A window in working time, which holds whenever the break is taken."""
        closes = self.working(window[1], self.opens)
        return min(self.working(window[0], self.closes), closes), closes
