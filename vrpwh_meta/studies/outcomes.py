"""What a study keeps of a run, and how a timed run is scored."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np
from pydantic import BaseModel, Field

from vrpwh_meta.fleet.pool import Pool
from vrpwh_meta.fleet.problem import FleetProblem
from vrpwh_meta.fleet.rank import Aim, FleetRank
from vrpwh_meta.fleet.result import Figures, FleetResult
from vrpwh_meta.problem.timeline import Timeline
from vrpwh_meta.search.rank import Rank
from vrpwh_meta.solving.result import Result

HUGE = 1e30  # Stands for a constraint's infinite value, which could be neither averaged nor written as JSON.
GRACE_SHARE = 0.1
GRACE_SECONDS = 0.05
PRIORITY_WEIGHT = 10_000  # More stops than a pool may have, so that a point of priority counts before them all.
FLEET_FIGURES = "cost", "trucks", "helpers", "time", "longest"


def deadline(time_limit: float) -> float:
    """The last moment at which a plan counts."""
    return time_limit * (1 + GRACE_SHARE) + GRACE_SECONDS


class Point(NamedTuple):
    """A run's best plan from a moment on."""

    seconds: float
    makespan: float
    lateness: float = 0.0
    excess: float = 0.0
    penalty: float = 0.0
    unserved: int | None = None

    @property
    def rank(self) -> Rank:
        """A fleet's unserved stops count before its excess, so each is a unit, and the excess is a part of one."""
        excess = self.excess if self.unserved is None else self.unserved + self.excess / (1 + self.excess)
        return Rank(self.lateness, self.makespan, excess, self.penalty)


class Outcome(BaseModel):
    """A run's figures. If it failed there is an `error`, and they mean nothing.

    For a fleet, `makespan` is its aim as one number, and `lateness` includes overtime.
    """

    error: str | None = None
    makespan: float = 0.0
    lower_bound: float = 0.0
    seconds: float = 0.0
    iterations: int = 0
    history: list[tuple[float, float]] = []  # Seconds and makespan.
    operators: dict[str, dict[str, Any]] = {}
    lateness: float = 0.0
    lateness_history: list[float] = []  # At each point of the history. Empty if none of them is late.
    alone: float | None = None  # None where the order is fixed, and it is the baseline.
    loose_bound: bool = False
    baseline: float | None = None  # With any parking and break. None in runs of earlier releases.
    needs_a_helper: bool = False  # There is then no `alone`.
    excess: float = 0.0
    penalty: float = 0.0
    constraint_history: list[tuple[float, float]] = []  # Excess and penalty at each point. Empty if all are 0.
    unserved: int | None = None  # None for a route.
    unserved_history: list[int] = []
    restarts: list[int] = []  # The iterations of each restart that ran.
    figures: dict[str, float | None] = {}  # Others of the scored plan, such as its walking and waiting.
    overrun: float = 0.0  # Seconds past the time limit, if that is more than the grace.
    set_back: bool = False  # Whether the plan that it ended with came too late, so that an earlier one is scored.
    plan: str | None = Field(default=None, exclude=True)  # The file of the plan that it ended with.

    @property
    def cost(self) -> float:
        """The makespan plus the penalty."""
        return self.makespan + self.penalty

    @property
    def scored(self) -> Point:
        """The plan that counts, at the end of the run."""
        return Point(self.seconds, self.makespan, self.lateness, self.excess, self.penalty, self.unserved)

    @property
    def rank(self) -> Rank:
        """The better of two runs has the lesser."""
        return self.scored.rank

    @property
    def points(self) -> list[Point]:
        """The history, with every figure."""
        count = len(self.history)
        lateness = self.lateness_history or [0.0] * count
        constrained = self.constraint_history or [(0.0, 0.0)] * count
        unserved: Sequence[int | None] = self.unserved_history or [None] * count
        columns = zip(self.history, lateness, constrained, unserved, strict=True)
        return [Point(*timed, late, *own, left) for timed, late, own, left in columns]

    def at_limit(self, time_limit: float | None) -> "Outcome":
        """The run as it is scored: by the best plan that it had at the deadline, or else by the one it started from."""
        if time_limit is None or self.error is not None or self.seconds <= deadline(time_limit):
            return self
        first, *later = self.points
        in_time = [first, *(point for point in later if point.seconds <= deadline(time_limit))]
        changes: dict[str, Any] = {"overrun": self.seconds - time_limit}
        if len(in_time) < len(self.history):
            changes |= fields_of(in_time[-1], in_time) | {"figures": {}, "set_back": True}
        return self.model_copy(update=changes)


def fields_of(scored: Point, history: Sequence[Point]) -> dict[str, Any]:
    """The fields of an `Outcome` that hold the scored plan's rank, and the history."""
    lateness = [point.lateness for point in history]
    constrained = [(point.excess, point.penalty) for point in history]
    return {key: value for key, value in scored._asdict().items() if key != "seconds"} | {
        "history": [(point.seconds, point.makespan) for point in history],
        "lateness_history": lateness if any(lateness) else [],
        "constraint_history": constrained if any(map(any, constrained)) else [],
        "unserved_history": [point.unserved for point in history if point.unserved is not None],
    }


def improving(points: Iterable[Point]) -> list[Point]:
    """Those that are better than all before them."""
    kept: list[Point] = []
    for point in points:
        if not kept or point.rank < kept[-1].rank:
            kept.append(point)
    return kept


def crew_figures(timelines: Sequence[Timeline]) -> dict[str, float | None]:
    """How long the crews walk, and how long their members wait for each other, in all."""
    days = [day for timeline in timelines for day in (timeline.driver, *timeline.helpers)]
    return {
        "walking": math.fsum(span.end - span.start for day in days for span in day if span.kind == "walk"),
        "waiting": math.fsum(timeline.driver_waiting + timeline.helper_waiting for timeline in timelines),
    }


def route_point(seconds: float, rank: Rank) -> Point:
    """A route's plan at a moment."""
    return Point(seconds, rank.makespan, rank.lateness, min(rank.excess, HUGE), min(rank.penalty, HUGE))


def route_outcome(result: Result) -> Outcome:
    """What `solve` found, with restarts that ran one after another."""
    return Outcome(
        **fields_of(route_point(result.seconds, result.rank), improving(_points_of_restarts(result))),
        lower_bound=result.lower_bound,
        seconds=result.seconds,
        iterations=sum(restart.iterations for restart in result.restarts),
        restarts=[restart.iterations for restart in result.restarts],
        operators={name: asdict(stats) for name, stats in result.operators.items()},
        alone=result.plan.alone,
        loose_bound=result.loose_bound,
        baseline=result.baseline,
        needs_a_helper=result.alone is None,
        figures=crew_figures([result.timeline]),
    )


def _points_of_restarts(result: Result) -> Iterator[Point]:
    before = 0.0
    for restart in result.restarts:
        yield from (route_point(before + point.seconds, point.rank) for point in restart.history)
        before += restart.seconds


def fleet_point(seconds: float, rank: FleetRank, problem: FleetProblem) -> Point:
    """A fleet at a moment. Between fleets of as many trucks the time decides, so it counts as a part of one truck."""
    aim = rank.aim
    if problem.aim is Aim.TRUCKS and rank.time:
        aim += rank.time / (rank.time + _time_with_a_truck_for_each_stop(problem.pool))
    unserved = rank.unserved + round(PRIORITY_WEIGHT * rank.priority)
    return Point(seconds, aim, rank.lateness, min(rank.excess, HUGE), unserved=unserved)


def _time_with_a_truck_for_each_stop(pool: Pool) -> float:
    """Roughly, from the first depot. It only sets a scale, which is the same for every run on the pool."""
    stops = np.arange(len(pool))
    drives = pool.drive.along(np.full_like(stops, len(pool)), stops)
    return float(pool.service.sum() + 2 * drives[drives < math.inf].sum()) or 1.0


def fleet_figures(figures: Figures, timelines: Sequence[Timeline]) -> dict[str, float | None]:
    """What a fleet comes to, whatever its aim."""
    return {name: getattr(figures, name) for name in FLEET_FIGURES} | crew_figures(timelines)


def fleet_outcome(result: FleetResult) -> Outcome:
    """What `solve_fleet` found. It has no bound."""
    history = improving(fleet_point(seconds, rank, result.problem) for seconds, rank in result.history)
    ended = fleet_point(result.seconds, result.rank, result.problem)
    return Outcome(
        **fields_of(ended, history or [ended]),
        seconds=result.seconds,
        operators={name: asdict(stats) for name, stats in result.operators.items()},
        loose_bound=True,
        figures=fleet_figures(result.figures, [truck.timeline for truck in result.trucks]),
    )
