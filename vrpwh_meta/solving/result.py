"""What `solve` returns."""

from dataclasses import dataclass, field

from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import Plan
from vrpwh_meta.problem.replay import Timeline
from vrpwh_meta.schedule.assignment import Assignment
from vrpwh_meta.search.calling import OperatorStats
from vrpwh_meta.search.history import Improvement
from vrpwh_meta.search.run import Restart


@dataclass(frozen=True, eq=False)
class Result:
    """A verified plan, and how it was found.

    Attributes:
        lower_bound: No legal plan is shorter.
        seconds: The search's wall-clock time, without compilation and start-up.
        history: The improvements of the restart that found the plan.
        interrupted: Whether Ctrl-C ended the search.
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

    @property
    def baseline(self) -> float:
        """The makespan with no helper."""
        return self.instance.baseline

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
    def operators(self) -> dict[str, OperatorStats]:
        """Each operator's calls, improvements and time, over all restarts."""
        totals: dict[str, OperatorStats] = {}
        for restart in self.restarts:
            for name, stats in restart.operators.items():
                totals.setdefault(name, OperatorStats(stats.kind)).add(stats.calls, stats.improvements, stats.seconds)
        return totals
