"""What `solve` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from vrpwh_meta.itinerary.rows import records
from vrpwh_meta.itinerary.workday import Pickup
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import Plan
from vrpwh_meta.problem.problem import Problem, terms_of
from vrpwh_meta.problem.replay import Timeline
from vrpwh_meta.search.assignment import Assignment
from vrpwh_meta.search.calling import OperatorStats
from vrpwh_meta.search.history import Improvement
from vrpwh_meta.search.rank import Rank
from vrpwh_meta.search.run import Restart

LOOSE_GAP = 0.02


@dataclass(frozen=True, eq=False)
class Result:
    """A verified plan, and how it was found.

    Attributes:
        lower_bound: No legal plan is shorter.
        seconds: The search's wall-clock time, without compilation and start-up.
        history: The improvements of the restart that found the plan.
        interrupted: Whether Ctrl-C ended the search.
        alone_lateness: The lateness of the order behind `alone`.
        workload_bound: Under a fixed order, the paper's Proposition 3.1.
        excess: Each constraint's value for the plan, by name. It is 0 if the constraint is met.
        pickups: For a fleet's truck, what is picked up at each stop that has a pickup.
    """

    instance: Instance
    makespan: float
    lower_bound: float
    seconds: float
    interrupted: bool
    plan: Plan = field(repr=False)
    timeline: Timeline = field(repr=False)
    assignment: Assignment = field(repr=False)
    history: tuple[Improvement, ...] = field(repr=False)
    restarts: tuple[Restart, ...] = field(repr=False)
    alone_lateness: float = field(default=0.0, repr=False)
    workload_bound: float | None = field(default=None, repr=False)
    excess: Mapping[str, float] = field(default_factory=dict, repr=False)
    _constrained: tuple[float, float] = field(default=(0.0, 0.0), repr=False)  # The rank's excess and penalty.
    pickups: Mapping[str, Pickup] = field(default_factory=dict, repr=False)

    @cached_property
    def problem(self) -> Problem:
        """The instance with the plan's terms."""
        return Problem(self.instance, **terms_of(self.plan))

    @property
    def baseline(self) -> float:
        """The makespan of the listed order with no helper, windows aside. It includes parking and the break."""
        return self.problem.baseline

    @property
    def alone(self) -> float | None:
        """The makespan of the best order found with no helper. Under a fixed order that is the baseline.

        If some stop is out of the driver's reach there is no such day, and this and the saving's two parts are None.
        """
        if self.problem.needs_a_helper:
            return None
        return self.baseline if self.plan.alone is None else self.plan.alone

    @property
    def lateness(self) -> float:
        """The total time by which services and the break start too late. A fixed order ignores them, and has 0."""
        return self.plan.lateness or 0.0

    @property
    def rank(self) -> Rank:
        """What plans are compared by."""
        return Rank(self.lateness, self.makespan, *self._constrained)

    @property
    def reordering_saving(self) -> float | None:
        """The part of the saving that needs no helper, any loops included. Windows can make it negative."""
        return None if self.alone is None else self.baseline - self.alone

    @property
    def helper_saving(self) -> float | None:
        """The rest of the saving."""
        return None if self.alone is None else self.alone - self.makespan

    @property
    def saving(self) -> float:
        """The time saved against the baseline."""
        return self.baseline - self.makespan

    @property
    def relative_saving(self) -> float:
        """The saving as a share of the baseline."""
        return self.saving / self.baseline if self.baseline else 0.0

    @property
    def gap(self) -> float:
        """The most by which the plan can be above the optimum, as a share of the optimum."""
        return self.plan.gap or 0.0

    @property
    def optimal(self) -> bool:
        """Whether the bound proves the plan optimal."""
        return self.plan.optimal

    @property
    def loose_bound(self) -> bool:
        """Whether the gap says more about the bound than about the plan."""
        return self.plan.truck is not None and self.lower_bound * (1 + LOOSE_GAP) < self.makespan

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What was assumed in reading the route and in estimating its times, as sentences."""
        return self.instance.assumptions + (() if self.plan.truck is None else self.instance.travel.assumptions)

    @property
    def steps(self) -> list[dict[str, Any]]:
        """The run sheet's rows as plain records, as for `pandas.DataFrame`. Times are numbers, from the day's start."""
        return records(self)

    @property
    def operators(self) -> dict[str, OperatorStats]:
        """Each operator's calls, improvements and time, over all restarts."""
        totals: dict[str, OperatorStats] = {}
        for restart in self.restarts:
            for name, stats in restart.operators.items():
                totals.setdefault(name, OperatorStats(stats.kind)).add(stats.calls, stats.improvements, stats.seconds)
        return totals
