"""How a plan stands up when things take longer or shorter than planned. The crew keeps to the plan."""

import math
import random
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from vrpwh_meta.problem.plan import Plan
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.problem.referee.crew import Pace, Person
from vrpwh_meta.problem.replay import replay
from vrpwh_meta.problem.rounding import exceeds
from vrpwh_meta.problem.timeline import Timeline

MOST_DAYS, FEWEST_DAYS = 1000, 20
MOST_STOPS_IN_ALL = 200_000  # A long route gets fewer days, and its times vary less in sum.
SLOW_WALKS = 1.5


@dataclass(frozen=True)
class Variation:
    """What many replays found.

    Attributes:
        makespans: Each day's, in order of length.
        late: For each stop that was ever late, the share of the days on which it was.
        late_break: The share of the days with a late break, or with none although the day ran past its window.
        overtime: The share of the days with overtime, or None if the day has no limit.
        slow_walks: The one day on which only the walks differ, each taking `SLOW_WALKS` times as long.
    """

    makespans: tuple[float, ...]
    late: Mapping[str, float]
    late_break: float
    overtime: float | None
    slow_walks: Timeline

    def within(self, share: float) -> float:
        """The makespan that this share of the days keep to."""
        return kept_to(self.makespans, share)


def kept_to(ordered: Sequence[float], share: float) -> float:
    """The least of some figures, which are in rising order, that a share of them do not exceed."""
    return ordered[math.ceil(round(share * len(ordered), 6)) - 1]


def days_for(stops: int) -> int:
    """How many days to replay."""
    return min(MOST_DAYS, max(FEWEST_DAYS, MOST_STOPS_IN_ALL // stops))


def vary(
    problem: Problem,
    plan: Plan,
    spread: float,
    seed: int = 0,
    days: int | None = None,
    observe: Callable[[Timeline], object] = lambda timeline: None,
) -> Variation:
    """Replay a legal plan with each drive, walk, service, parking and handover off by a chance share up to `spread`.

    `observe` is shown each of those days.
    """
    dice = random.Random(seed)
    days = days or days_for(len(problem.instance))

    def day(pace: Pace) -> Timeline:
        return replay(problem.instance, plan, partial(Person, pace=pace))

    makespans, late, late_breaks, overtimes = [], Counter[str](), 0, 0
    for _ in range(days):
        timeline = day(lambda kind: dice.uniform(1 - spread, 1 + spread))
        observe(timeline)
        makespans.append(timeline.makespan)
        late.update(timeline.late.keys())
        overtimes += bool(timeline.overtime)
        if problem.break_span is not None:
            rests = timeline.makespan if timeline.break_ is None else timeline.break_.starts
            late_breaks += exceeds(rests, problem.break_span[1])
    return Variation(
        makespans=tuple(sorted(makespans)),
        late={stop: count / days for stop, count in late.most_common()},
        late_break=late_breaks / days,
        overtime=None if problem.longest_day is None else overtimes / days,
        slow_walks=day(lambda kind: SLOW_WALKS if kind == "walk" else 1.0),
    )
