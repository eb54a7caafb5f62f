"""The part of a fleet that one task works on, with all that the task needs wherever it runs."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from vrpwh_meta.fleet.pool import Duty
from vrpwh_meta.fleet.problem import Day, FleetProblem
from vrpwh_meta.fleet.search.effort import FEW_STOPS, Effort
from vrpwh_meta.fleet.search.estimates import Estimates
from vrpwh_meta.fleet.search.trucks import Planner, Truck
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.solving.settings import Settings


class Outcome(NamedTuple):
    """The trucks that a task proposes for its region's stops, if any, and all that it planned on the way."""

    trucks: Sequence[Truck] | None
    planned: Sequence[Truck]


@dataclass
class Region:
    """Some neighbouring trucks and unserved stops. Its problem has only their stops, and what the other trucks leave.

    Attributes:
        settings: The user's method and its parameters.
        known: The best plan so far for each duty that need not be planned again. The region adds its own.
    """

    estimates: Estimates
    trucks: Sequence[Truck]
    settings: Settings
    registry: Registry
    effort: Effort
    rng: np.random.Generator
    known: dict[object, Truck | None]
    halted: Callable[[], bool] = bool
    planned: list[Truck] = field(default_factory=list)

    @property
    def problem(self) -> FleetProblem:
        """The region's own."""
        return self.estimates.problem

    @property
    def planner(self) -> Planner:
        """For the region's trucks."""
        return Planner(self.problem, self.settings, self.registry, self.rng, self.halted)

    def unserved(self, duties: Iterable[Duty]) -> list[str]:
        """The region's stops that these duties leave."""
        served = {stop for duty in duties for stop in duty.stops}
        return [stop for stop in self.problem.pool.ids if stop not in served]

    def rank(self, trucks: Sequence[Truck]) -> tuple[float, ...]:
        """How good these trucks are for the region."""
        return self.rank_of([truck.duty for truck in trucks], [truck.day for truck in trucks])

    def rank_of(self, duties: Sequence[Duty], days: Sequence[Day]) -> tuple[float, ...]:
        """The same for days that may be only estimates."""
        return self.problem.rank(days, len(self.problem.pool) - sum(len(duty.stops) for duty in duties))

    def search(self, duty: Duty, passes: float, earlier: Sequence[Truck]) -> Truck | None:
        """Plan a duty by the user's method."""
        return self.noted(duty, self.planner.search(duty, self.effort.for_a_truck(passes, len(duty.stops)), earlier))

    def patch(self, duty: Duty, passes: float, earlier: Sequence[Truck]) -> Truck | None:
        """Plan a duty that differs little from an earlier truck's."""
        if len(duty.stops) <= FEW_STOPS:
            return self.search(duty, 1.0, [])
        return self.noted(duty, self.planner.patch(duty, self.effort.for_a_truck(passes, len(duty.stops)), earlier))

    def noted(self, duty: Duty, truck: Truck | None) -> Truck | None:
        """Remember what came of planning a duty, and give its best plan so far."""
        self.planned += [] if truck is None else [truck]
        plans = filter(None, (self.known.get(duty.key), truck))
        self.known[duty.key] = min(plans, key=lambda own: self.rank([own]), default=None)
        return self.known[duty.key]
