"""What `solve_fleet` returns."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from vrpwh_meta.errors import PluginError
from vrpwh_meta.fleet.duty import Day
from vrpwh_meta.fleet.plan import Change, Fleet
from vrpwh_meta.fleet.problem import FleetProblem
from vrpwh_meta.fleet.rank import FleetRank
from vrpwh_meta.search.calling import OperatorStats
from vrpwh_meta.solving.result import Result


class Figures(NamedTuple):
    """What a fleet comes to. `time` is the sum of the trucks' days, and `cost` is None if no costs are given."""

    cost: float | None
    trucks: int
    helpers: int
    time: float
    longest: float
    lateness: float
    overtime: float
    unserved: int
    excess: float
    overloaded: int = 0  # Only the input's own routes can be.

    @classmethod
    def of(cls, problem: FleetProblem, days: Sequence[Day], unserved: int) -> "Figures":
        """From the trucks' days."""
        sums = {key: math.fsum(getattr(day, key) for day in days) for key in ("lateness", "overtime", "excess")}
        helpers, lengths = sum(day.helpers for day in days), [day.length for day in days]
        times = math.fsum(lengths), max(lengths, default=0.0)
        return cls(problem.cost(days), len(days), helpers, *times, unserved=unserved, overloaded=0, **sums)


class FleetProgress(NamedTuple):
    """Where a search stands: its seconds, the share of its budget that is spent, and its two best fleets."""

    seconds: float
    spent: float
    plan: Figures
    alone: Figures


class FleetImprovement(NamedTuple):
    """A new best fleet, and when it was found."""

    seconds: float
    rank: FleetRank


@dataclass
class FleetOperatorStats(OperatorStats):
    """What a fleet operator did. Of its `calls` some gave `proposals`, and of those some were `dropped` as illegal."""

    proposals: int = 0
    dropped: int = 0

    # The rest serves the framework, and may change.

    def include(self, other: "FleetOperatorStats") -> None:
        """Count another task."""
        self.add(other.calls, other.improvements, other.seconds)
        self.proposals += other.proposals
        self.dropped += other.dropped


@dataclass(frozen=True, eq=False)
class FleetResult:
    """A verified fleet, beside the two that it is compared with.

    Attributes:
        fleet: What its file holds.
        trucks: Each truck as a result of its own, with its `instance`, `plan` and `timeline`.
        days: Each truck's figures.
        alone: The best fleet found with no helper. None if some stop needs one.
        given: The input's own routes as they are listed, with no helper. None if it has none.
        seconds: The search's wall-clock time, without compilation.
        history: Each new best fleet's `seconds` and `rank`.
        operators: What each fleet operator did.
    """

    problem: FleetProblem = field(repr=False)
    fleet: Fleet = field(repr=False)
    trucks: tuple[Result, ...] = field(repr=False)
    days: tuple[Day, ...] = field(repr=False)
    figures: Figures
    alone: Figures | None
    given: Figures | None
    seconds: float
    interrupted: bool
    history: tuple[FleetImprovement, ...] = field(default=(), repr=False)
    operators: Mapping[str, FleetOperatorStats] = field(default_factory=dict, repr=False)
    _start: Fleet | None = field(default=None, repr=False)

    @property
    def rank(self) -> FleetRank:
        """What fleets are compared by."""
        return self.problem.rank(self.days, [truck.stops for truck in self.fleet.trucks])

    @property
    def cost(self) -> float | None:
        """The fleet's cost, if costs were given."""
        return self.figures.cost

    @property
    def changes(self) -> tuple[Change, ...] | None:
        """How the fleet differs from the start, or None if there was none."""
        return self.fleet.changes

    @property
    def unserved(self) -> tuple[str, ...]:
        """The stops that no truck takes."""
        return self.fleet.unserved


class FleetCutShort(PluginError):
    """A plugin failed during the search. `result` is the best fleet until then."""

    result: FleetResult


def stored(figures: Figures | None) -> dict[str, Any] | None:
    """Figures as a fleet's file has them."""
    return None if figures is None else figures._asdict()
