"""`--depart latest`: a finished plan, put off for as long as it would only wait."""

import math
import re
from bisect import bisect_left
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from vrpwh_meta.errors import InputError, warn
from vrpwh_meta.problem.checker import check
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import Plan, meets_bound
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.problem.referee.crew import Person
from vrpwh_meta.problem.replay import replay
from vrpwh_meta.problem.rounding import exceeds
from vrpwh_meta.problem.rules import FREE_RULE
from vrpwh_meta.problem.windows import DAY, clock_time
from vrpwh_meta.search.rulebook import rulebook_for
from vrpwh_meta.solving.job import Job
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.solving.result import Result

LATEST = "latest"
_LEAVES = "The truck leaves "  # How the readers' assumptions on the departure begin.


class Leaving(NamedTuple):
    """What `--depart` says: the user's own time, if any, and whether the truck may leave later than that."""

    earliest: str | float | None = None
    latest: bool = False

    @classmethod
    def of(cls, depart: str | float | None) -> "Leaving":
        """From a time of day, "latest", or both, as in "09:30-latest"."""
        if isinstance(depart, str) and (found := re.fullmatch(rf"(?:(.+?) *- *)?{LATEST}", depart)):
            return cls(found[1], latest=True)
        return cls(depart)

    @property
    def advice(self) -> str:
        """The flag that lets the truck leave late, and keeps the user's own time as the earliest."""
        if self.earliest is None:
            return f"--depart {LATEST}"
        minutes, seconds = divmod(int(clock_time(self.earliest)), 60)
        return f"--depart {minutes // 60:02}:{minutes % 60:02}{f':{seconds:02}' * bool(seconds)}-{LATEST}"


def require_a_clock(problem: Problem) -> None:
    """Refuse a problem whose departure cannot be put off."""
    if not problem.traits.free_order:
        raise InputError(f"--depart {LATEST} belongs to --rule {FREE_RULE}, and the rule is {problem.rule}")
    if problem.instance.depart is None and problem.instance.windows is not None:
        raise InputError(
            f"{problem.instance.name}: --depart {LATEST} needs the time of day that the windows count from. "
            "Write it into the instance with: vrpwh convert --depart HH:MM"
        )


def slack(problem: Problem, plan: Plan) -> int:
    """The most whole seconds by which the truck can leave later, with no more lateness and no later end.

    A plan's departure is a time of day, so it cannot pass midnight.
    """
    instance, first = problem.instance, replay(problem.instance, plan)
    midnight = math.inf if instance.depart is None else DAY - 1 - instance.depart
    most = min(first.makespan, midnight, (problem.break_span or (0, math.inf))[1])

    def costs(delay: int) -> bool:
        later = replay(instance, plan, partial(Person, now=float(delay)))
        return exceeds(later.makespan, first.makespan) or later.lateness - first.lateness > 1e-9 * first.makespan

    return 0 if costs(1) else bisect_left(range(1, math.floor(most) + 1), True, key=costs)


def leaving_latest(result: Result, job: Job) -> Result:
    """The result with the latest departure. The day with no helper gets a latest departure of its own."""
    if result.instance.windows is None and not result.plan.break_:
        return result
    delay = slack(job.problem, result.plan)
    if delay and _changes_a_constraint(result, job, delay):
        warn(f"{result.instance.name}: the truck does not leave later, because that would change a constraint's value")
        delay = 0
    problem = replace(job.problem, instance=_later(result.instance, delay))
    plan = replace(result.plan, depart=problem.instance.depart, run={**result.plan.run, "delay": delay})
    timeline = replay(problem.instance, plan)
    bound = min(_bound_for_any_departure(job.problem), timeline.makespan)
    late, alone = result.alone_lateness, plan.alone
    if not plan.helped:
        late, alone = timeline.lateness, timeline.makespan
    elif alone is not None:
        days = [(late, alone)]
        for own in (job.problem, problem)[: 1 + bool(delay)]:
            with suppress(InputError):  # The truck may have no way to some stop.
                days.append(_day_alone(replace(job, problem=own)))
        late, alone = min(days)
    plan = replace(plan, makespan=timeline.makespan, lateness=timeline.lateness, overtime=timeline.overtime)
    plan = replace(plan, baseline=problem.baseline, alone=alone, lower_bound=bound)
    plan = replace(plan, optimal=meets_bound(timeline.makespan, bound) and result.rank.faults == (0, 0, 0))
    if faults := check(problem.instance, plan).faults:
        raise RuntimeError(f"the plan failed its own check, which is a bug in vrpwh-meta: {faults[0]}")
    result = replace(result, instance=problem.instance, plan=plan, timeline=timeline, alone_lateness=late)
    return replace(result, makespan=timeline.makespan, lower_bound=bound)


def _bound_for_any_departure(problem: Problem) -> float:
    """Another plan may leave later still and wait for nothing, so neither the windows nor the break count."""
    timeless = replace(problem, instance=problem.instance.scheduled(ignore_windows=True), break_=0.0)
    return rulebook_for(timeless).bound()


def _changes_a_constraint(result: Result, job: Job, delay: int) -> bool:
    later = replace(job.problem, instance=_later(result.instance, delay))
    with (constraints := replace(job, problem=later).constraints()).blamed():
        values = rulebook_for(later, constraints).excess_of(result.assignment) if constraints else {}
    return not all(math.isclose(value, result.excess[name], abs_tol=1e-9) for name, value in values.items())


def _later(instance: Instance, delay: int) -> Instance:
    if not delay:
        return instance
    assert instance.depart is not None
    others = (sentence for sentence in instance.assumptions if not sentence.startswith(_LEAVES))
    own = f"{_LEAVES}as late as costs no lateness and ends the day no later."
    return replace(instance.scheduled(instance.depart + delay), assumptions=(*others, own))


def _day_alone(job: Job) -> tuple[float, float]:
    """The lateness and makespan of the best order found with no helper, once that too leaves as late as it can."""
    rulebook = rulebook_for(job.problem)
    # With a start, the baseline method does just what comes before any search: it looks for that order.
    settings = job.settings.model_copy(update={"method": "baseline", "parameters": {}, "target": None})
    lone = replace(job, settings=settings, registry=Registry(), start=rulebook.baseline(), stop=None)
    found = lone.run(0, job.time_limit and job.time_limit / 2, lambda progress: False, lambda run: False)
    plan = rulebook.build(found.assignment)
    delay = slack(job.problem, plan)
    timeline = replay(job.problem.instance, plan, partial(Person, now=float(delay)))
    return timeline.lateness, timeline.makespan - delay
