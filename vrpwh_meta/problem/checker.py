"""Says what, if anything, is wrong with a plan."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import PROOF_TOLERANCE, Plan, meets_bound
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.problem.replay import Points, Timeline, replay


@dataclass(frozen=True)
class Verdict:
    """The faults of a plan, as sentences, and its timeline if it could be played through."""

    faults: tuple[str, ...]
    timeline: Timeline | None = None

    @property
    def ok(self) -> bool:
        """Whether the plan is legal and its figures are true."""
        return not self.faults

    def __bool__(self) -> bool:
        return self.ok


def check(instance: Instance, plan: Plan) -> Verdict:
    """Hold a plan against the rules, replay it, and compare the figures that it states."""
    Problem(instance, plan.rule, plan.helpers, plan.carry)  # Refuses terms that make no sense.
    points = Points(instance)
    faults = tuple(_unknown_stops(plan, points)) or (
        *_coverage_faults(instance, plan),
        *_outing_faults(instance, plan, points),
        *_overlaps(plan, points),
    )
    if faults:
        return Verdict(faults)
    timeline = replay(instance, plan)
    return Verdict(tuple(_false_figures(instance, plan, timeline.makespan)), timeline)


def _unknown_stops(plan: Plan, points: Points) -> Iterator[str]:
    for name in plan.driver:
        if name not in points.of:
            yield f"the driver serves {name!r}, which is not a stop of this route"
    for number, outing in enumerate(plan.outings, start=1):
        for name in (*outing.serve, *(end for end in (outing.leave, outing.rejoin) if end is not None)):
            if name not in points.of:
                yield f"outing {number} names {name!r}, which is not a stop of this route"


def _coverage_faults(instance: Instance, plan: Plan) -> Iterator[str]:
    served = Counter(plan.driver)
    served.update(name for outing in plan.outings for name in outing.serve)
    for name in instance.ids:
        if served[name] == 0:
            yield f"nobody serves stop {name!r}"
        elif served[name] > 1:
            yield f"stop {name!r} is served {served[name]} times"


def _outing_faults(instance: Instance, plan: Plan, points: Points) -> Iterator[str]:
    drivers_own = set(plan.driver)
    for number, outing in enumerate(plan.outings, start=1):
        leave, rejoin = points.ends(outing)
        if not 1 <= outing.helper <= plan.helpers:
            yield f"outing {number} is for helper {outing.helper}, but the plan has {plan.helpers}"
        if plan.carry is not None and len(outing.serve) > plan.carry:
            yield f"outing {number} serves {len(outing.serve)} stops, but carry is {plan.carry}"
        for name in outing.serve:
            if not instance.eligible[points.of[name] - 1]:
                yield f"outing {number} serves {name!r}, which is not eligible for a helper"
        if rejoin < leave:
            yield f"outing {number} rejoins at {outing.rejoin!r}, before it leaves at {outing.leave!r}"
        elif plan.rule == "round-trip" and leave != rejoin:
            yield f"outing {number} is no round trip: it must leave from a stop and rejoin there"
        elif plan.rule == "round-trip" and outing.leave not in drivers_own:
            yield f"outing {number} leaves from {outing.leave!r}, which the driver does not serve"


def _overlaps(plan: Plan, points: Points) -> Iterator[str]:
    spans = sorted((outing.helper, *points.ends(outing), number) for number, outing in enumerate(plan.outings, 1))
    for (helper, _, rejoin, first), (next_helper, leave, _, second) in pairwise(spans):
        if helper != next_helper:
            continue
        if leave < rejoin:
            yield f"helper {helper} leaves on outing {second} while still away on outing {first}"
        elif leave == rejoin and plan.rule == "round-trip":
            yield f"helper {helper} has two outings at {points.names[leave]!r}: {first} and {second}"


def _false_figures(instance: Instance, plan: Plan, makespan: float) -> Iterator[str]:
    for figure, stated, true in ("makespan", plan.makespan, makespan), ("baseline", plan.baseline, instance.baseline):
        if stated is not None and not math.isclose(stated, true, rel_tol=PROOF_TOLERANCE, abs_tol=1e-12):
            yield f"the plan states a {figure} of {stated:.10g}, but it is {true:.10g}"
    if plan.lower_bound is not None and not plan.lower_bound <= makespan * (1 + PROOF_TOLERANCE):
        yield f"the lower bound, {plan.lower_bound:.10g}, is above the makespan, {makespan:.10g}"
    if plan.optimal and (plan.lower_bound is None or not meets_bound(makespan, plan.lower_bound)):
        yield "the plan is marked optimal, but its lower bound does not prove that"
