"""How much of a fleet search's budget is spent, and whether it must stop at once."""

import math
from collections.abc import Callable

from vrpwh_meta.fleet.search.effort import SMALLEST, Effort
from vrpwh_meta.fleet.settings import FleetSettings
from vrpwh_meta.solving.restarts import REPORT_EVERY
from vrpwh_meta.support import clock

STOPS_PER_LANE = 800  # Off the clock two tasks are under way at once, and one more for each so many stops.


class Budget:
    """`watch` is called with the share that is spent, and ends the search by returning True.

    Attributes:
        lanes: How many tasks are under way at once. Off the clock it does not depend on the workers.
        passes: How many passes over the pool there are in all.
    """

    def __init__(
        self, settings: FleetSettings, stops: int, jobs: int, began: float, watch: Callable[[float], bool]
    ) -> None:
        self._stops = max(stops, SMALLEST)
        self._time_limit = settings.time_limit or math.inf
        self._began = began
        self._watch = watch
        self._watched_at = -math.inf
        self._halted = False
        self._charged = 0.0
        self.lanes = 2 + stops // STOPS_PER_LANE
        self.effort = Effort(settings.iterations or 0, timed=False)
        self.passes = self.effort.passes(stops)
        if not settings.iterations:
            # More workers than the pool has regions make more tasks, and not longer ones.
            self.effort = Effort.within(self._time_limit * min(jobs, self.lanes), stops)
            self.passes = self._time_limit * jobs / (self.effort.limit(1.0, stops).seconds or math.inf)
            self.lanes = jobs

    @property
    def seconds(self) -> float:
        """Since the search began."""
        return clock.now() - self._began

    @property
    def spent(self) -> float:
        """The share of the passes or of the time."""
        counted = 0.0 if self.effort.timed else self._charged / self.passes
        return max(counted, self.seconds / self._time_limit)

    def charge(self, effort: float) -> None:
        """Count a task's passes times its stops."""
        self._charged += effort / self._stops

    def passes_left(self, stops: int) -> float:
        """The most passes over so many stops that could still end in time."""
        seconds = self.effort.limit(1.0, stops).seconds
        return math.inf if seconds is None else (self._time_limit - self.seconds) / seconds

    def is_halted(self) -> bool:
        """Whether the time is up or the user has had enough, so that even the tasks under way must end."""
        if not self._halted and clock.now() - self._watched_at > REPORT_EVERY / 2:
            self._watched_at = clock.now()
            self._halted = self._watch(min(1.0, self.spent))
        return self._halted or self.seconds >= self._time_limit

    def is_spent(self) -> bool:
        """Whether no more tasks should start."""
        return self.is_halted() or self.spent >= 1
