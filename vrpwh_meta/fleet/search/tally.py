"""What a fleet search has done: its history, its operators' figures, and whether its two fleets compare fairly."""

from vrpwh_meta.fleet.result import FleetImprovement, FleetOperatorStats
from vrpwh_meta.fleet.search.budget import Budget
from vrpwh_meta.fleet.search.incumbents import Incumbent, Incumbents
from vrpwh_meta.fleet.search.lanes import FleetTask
from vrpwh_meta.fleet.search.tasks import Finding
from vrpwh_meta.search.parameters import FLEET

ENOUGH = 10.0  # Iterations for each stop, below which a search is too short to say that helpers do not pay.
FULL_SIZE = 200  # Stops. A smaller pool needs fewer for each.
ALONE_NEEDS = 0.25  # Lone drivers need this share of them, since their estimates are true.


class Tally:
    """`crews` is how many have been planned."""

    def __init__(self, best: Incumbents) -> None:
        self._best = best
        self._effort: dict[Incumbent, float] = dict.fromkeys((best.plan, best.alone), 0.0)
        self._iterations = dict.fromkeys(self._effort, 0)
        self.history: list[FleetImprovement] = []
        self.operators: dict[str, FleetOperatorStats] = {}
        self.tasks = 0
        self.crews = 0

    def count(self, task: FleetTask, finding: Finding, budget: Budget) -> None:
        """A task that has ended, and whose finding has been offered."""
        self.tasks += 1
        self.crews += finding.crews
        self._effort[task.fleet] += finding.stats.seconds if budget.effort.timed else finding.spent
        self._iterations[task.fleet] += finding.iterations
        if task.operator is not None:
            self.operators.setdefault(task.operator, FleetOperatorStats(FLEET)).include(finding.stats)
        self.note_the_plan(budget.seconds)

    def note_the_plan(self, seconds: float) -> None:
        """Add the plan to the history, if it has changed."""
        if not self.history or self.history[-1].rank != self._best.plan.rank:
            self.history.append(FleetImprovement(seconds, self._best.plan.rank))

    def share_of(self, fleet: Incumbent) -> float:
        """Of the effort so far."""
        return self._effort[fleet] / (sum(self._effort.values()) or 1.0)

    @property
    def is_conclusive(self) -> bool:
        """Whether the fleet that lost has been searched for long enough."""
        plan = self._best.plan
        stops = len(plan.problem.pool) - plan.rank.unserved
        enough = ENOUGH * stops * min(1.0, stops / FULL_SIZE)
        if plan.rank.helpers:
            return self._iterations[self._best.alone] >= max(1, ALONE_NEEDS * enough)
        return self.crews > 0 and self._iterations[plan] >= enough
