"""What one task works with, wherever it runs: some trucks, the plans known for their stops, and a budget."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

from vrpwh_meta.fleet.duty import Day, Duty, DutyKey
from vrpwh_meta.fleet.parameters import FleetParameters
from vrpwh_meta.fleet.problem import FleetProblem
from vrpwh_meta.fleet.rank import FleetRank
from vrpwh_meta.fleet.search.effort import FEW_STOPS, SMALLEST, Effort, Limit
from vrpwh_meta.fleet.search.estimates import Estimates
from vrpwh_meta.fleet.search.trucks import Planner, Truck
from vrpwh_meta.support import clock

INHERITED = 0.85  # The share of a crew's stops that an earlier crew must have served, to hand its plan on.
LEAST_PATCH = 0.1  # The passes of a patch for one stop. One for the most that may be new takes a whole pass.
LONE_PASSES = 0.15  # A lone driver's search needs less than a crew's.
LEAST_CHARGE = 6.0  # A search takes as long to set up as a pass over so many stops takes to run.
AFRESH = 0.01  # How often a known plan of few stops is made again, since a short search may have missed the best.


@dataclass
class Workspace:
    """Its problem has only the region's stops, and the trucks and helpers that the rest of the fleet leaves.

    Attributes:
        known: The best plan so far for each duty that need not be planned again, or None if it has none.
        thorough: Whether the pool is so small that every duty is worth a search.
        planned: All that it has planned.
        spent: The effort so far, as passes times stops.
    """

    planner: Planner
    trucks: Sequence[Truck]
    known: dict[DutyKey, Truck | None]
    parameters: FleetParameters
    effort: Effort
    thorough: bool
    planned: list[Truck] = field(default_factory=list)
    spent: float = 0.0

    @property
    def estimates(self) -> Estimates:
        """They learn from each crew that is planned here."""
        return self.planner.estimates

    @property
    def problem(self) -> FleetProblem:
        """The region's own."""
        return self.estimates.problem

    @property
    def one_pass(self) -> float:
        """The effort of a pass over the region."""
        return max(len(self.problem.pool), SMALLEST)

    def rank(self, trucks: Sequence[Truck]) -> FleetRank:
        """How good these trucks are for the region."""
        return self.rank_of([truck.duty for truck in trucks], [truck.day for truck in trucks])

    def rank_of(self, duties: Sequence[Duty], days: Sequence[Day]) -> FleetRank:
        """How good some duties are for the region, with days that may be only estimates."""
        return self.problem.rank(days, [duty.stops for duty in duties])

    def best_guess(self, duty: Duty, optimism: float = 0.0) -> Day:
        """A duty's true day if it has been planned, and else its estimate. A lone driver may have a better order."""
        known = self.known.get(duty.key)
        if known is not None and (self.problem.walks(duty.helpers) or known.duty == duty):
            return known.day
        estimate = self.estimates.day(duty, optimism * self.problem.walks(duty.helpers))
        if known is None:
            return estimate
        estimate = estimate._replace(excess=known.day.excess, penalty=known.day.penalty)
        return min(known.day, estimate, key=lambda day: self.problem.rank([day]))

    def plan(self, duty: Duty) -> Truck | None:
        """A duty's truck, with the least search that gives a fair plan."""
        few = len(duty.stops) <= FEW_STOPS
        if duty.key in self.known and not (few and self.thorough and self.planner.rng.random() < AFRESH):
            known = self.known[duty.key]
            if known is None or self.best_guess(duty) == known.day:
                return known
        if not self.problem.walks(duty.helpers):
            return self._plan_alone(duty, searched=few and self.thorough)
        source, new = self._source_for(duty)
        passes = self.parameters.crew_effort
        if few or source is None or new > 1 - INHERITED:
            return self.search(duty, passes)
        passes *= LEAST_PATCH + (1 - LEAST_PATCH) * new / (1 - INHERITED)
        return self._noted(duty, self.planner.patch(duty, self._charged(duty, passes), source))

    def search(self, duty: Duty, passes: float, source: Truck | None = None) -> Truck | None:
        """Plan a duty by the user's method, and give its best plan so far."""
        return self._noted(duty, self.planner.search(duty, self._charged(duty, passes), source))

    def budget(self, passes: float) -> Callable[[], bool]:
        """A test for the end of an operator's own search, to be asked once in each iteration."""
        self.spent += passes * self.one_pass
        seconds, iterations = self.effort.for_an_operator(passes, len(self.problem.pool))
        ends = clock.now() + (seconds or math.inf)
        asked = count()

        def is_spent() -> bool:
            self.planner.iterations += 1
            return next(asked) >= (iterations or math.inf) or clock.now() >= ends or self.planner.halted()

        return is_spent

    def is_spent(self, seconds: float) -> bool:
        """Whether a task that has run for so long has had its pass over the region."""
        limit = self.effort.limit(1.0, len(self.problem.pool)).seconds
        return (self.spent >= self.one_pass if limit is None else seconds >= limit) or self.planner.halted()

    def with_a_lone_driver(self, truck: Truck) -> Truck:
        """A crew's truck beside the plan of a lone driver for its stops, from the crew's own order."""
        if not truck.duty.helpers or truck.lone is not None:
            return truck
        passes = self.parameters.crew_effort if self.problem.driver_loops else LONE_PASSES
        return replace(truck, lone=self.search(replace(truck.duty, helpers=0), passes, truck))

    def _plan_alone(self, duty: Duty, searched: bool) -> Truck | None:
        """A lone driver's order stands, unless something is wrong with it."""
        truck = self._noted(duty, self.planner.as_listed(duty))
        if truck is not None and (searched or truck.day.lateness or truck.day.excess or truck.day.penalty):
            return self.search(truck.duty, LONE_PASSES, truck)
        return truck

    def _source_for(self, duty: Duty) -> tuple[Truck | None, float]:
        """The crew whose stops are most like a duty's, and the share of the stops in which they differ."""
        stops = frozenset(duty.stops)
        crews = [truck for truck in (*self.planned, *self.trucks) if truck.duty.helpers == duty.helpers]
        source = min(crews, key=lambda truck: len(truck.stops ^ stops), default=None)
        return source, 1.0 if source is None else max(len(stops - source.stops), len(source.stops - stops)) / len(stops)

    def _charged(self, duty: Duty, passes: float) -> Limit:
        least = min(LEAST_CHARGE, len(self.problem.pool) / 3)  # A few stops have few duties, and all are worth a try.
        self.spent += max(passes * len(duty.stops), least if duty.helpers else least / 2)
        return self.effort.for_a_truck(passes, len(duty.stops))

    def _noted(self, duty: Duty, truck: Truck | None) -> Truck | None:
        """Remember what came of planning a duty, and give its best plan so far."""
        if truck is not None:
            self.planned.append(truck)
        plans = filter(None, (self.known.get(duty.key), truck))
        best = self.known[duty.key] = min(plans, key=lambda own: self.problem.rank([own.day]), default=None)
        if best is not None:
            self.estimates.learn(duty, best.day)
        return best
