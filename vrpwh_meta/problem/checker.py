"""Says what, if anything, is wrong with a plan."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from vrpwh_meta.naming.spelling import spelt
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import DRIVER, PROOF_TOLERANCE, Plan, made_without, meets_bound
from vrpwh_meta.problem.problem import Problem, terms_of
from vrpwh_meta.problem.referee import free_faults, listed_faults
from vrpwh_meta.problem.replay import replay
from vrpwh_meta.problem.rounding import exceeds
from vrpwh_meta.problem.rules import RULES
from vrpwh_meta.problem.setups import AFTER_SETUP, with_windows_before_setup
from vrpwh_meta.problem.timeline import Timeline


@dataclass(frozen=True)
class Verdict:
    """The faults of a plan, as sentences, and its timeline if it could be played through."""

    faults: tuple[str, ...]
    timeline: Timeline | None = None
    excess: Mapping[str, float] = field(default_factory=dict, hash=False)  # Of any constraints, by name.

    @property
    def ok(self) -> bool:
        """Whether the plan is legal and its figures are true."""
        return not self.faults

    def __bool__(self) -> bool:
        return self.ok


def check(instance: Instance, plan: Plan) -> Verdict:
    """Hold a plan against the rules, replay it, and compare the figures that it states.

    Lateness and overtime break no rule, and are in the timeline. `alone` is a search's finding, and is not verified.
    """
    problem = problem_of(instance, plan)
    instance = problem.instance
    plan = replace(plan, **terms_of(problem))
    faults_of_the_rule = free_faults.faults if problem.traits.free_order else listed_faults.faults
    faults = tuple(_unknown_stops(instance, plan)) or (
        *_coverage_faults(instance, plan),
        *_broken_terms(instance, plan),
        *faults_of_the_rule(instance, plan),
    )
    if faults:
        return Verdict(faults)
    timeline = replay(instance, plan)
    if (span := problem.break_span) is not None and timeline.break_ is None and exceeds(timeline.makespan, span[1]):
        ends = f"the day ends at {timeline.makespan:.10g}, after the break's window closes at {span[1]:.10g}"
        return Verdict((f"no call is marked for the break, but {ends}",))
    return Verdict((*_false_figures(problem, plan, timeline), *_false_proof(plan, timeline)), timeline)


def problem_of(instance: Instance, plan: Plan) -> Problem:
    """The instance as the plan was made for it, under the plan's terms. Raises InputError if those make no sense."""
    if made_without(AFTER_SETUP, plan.run):
        instance = with_windows_before_setup(instance)
    return Problem(instance.scheduled(plan.depart, plan.ignore_windows), **terms_of(plan))


def _unknown_stops(instance: Instance, plan: Plan) -> Iterator[str]:
    known = set(instance.ids)
    for name in plan.driver:
        if name not in known:
            yield f"the driver serves {name!r}, which is not a stop of this route"
    for number, call in enumerate(plan.truck or ()):
        if call.at is not None and call.at not in known:
            yield f"call {number} is at {call.at!r}, which is not a stop of this route"
    for number, outing in enumerate(plan.outings, start=1):
        for name in (*outing.serve, *(end for end in (outing.leave, outing.rejoin) if end is not None)):
            if name not in known:
                yield f"outing {number} names {name!r}, which is not a stop of this route"


def _coverage_faults(instance: Instance, plan: Plan) -> Iterator[str]:
    served = Counter(plan.driver)
    served.update(name for outing in plan.outings for name in outing.serve)
    for name in instance.ids:
        if served[name] == 0:
            yield f"nobody serves stop {name!r}"
        elif served[name] > 1:
            yield f"stop {name!r} is served {served[name]} times"


def _broken_terms(instance: Instance, plan: Plan) -> Iterator[str]:
    eligible = dict(zip(instance.ids, instance.eligible.tolist(), strict=True))
    for number, outing in enumerate(plan.outings, start=1):
        if outing.helper == DRIVER and not plan.driver_loops:
            yield f"outing {number} is for helper 0, which is the driver, but the plan does not allow driver_loops"
        elif not DRIVER <= outing.helper <= plan.helpers:
            yield f"outing {number} is for helper {outing.helper}, but the plan has {plan.helpers}"
        if plan.carry is not None and len(outing.serve) > plan.carry:
            yield f"outing {number} serves {len(outing.serve)} stops, but carry is {plan.carry}"
        for name in outing.serve:
            if outing.helper != DRIVER and not eligible[name]:
                yield f"outing {number} serves {name!r}, which is not eligible for a helper"


def _false_figures(problem: Problem, plan: Plan, timeline: Timeline) -> Iterator[str]:
    if not _agrees(plan.makespan, timeline.makespan):
        fits = _agrees(plan.makespan, replay(problem.instance.scheduled(ignore_windows=True), plan).makespan)
        hint = spelt(". It is right without the time windows, so --ignore-windows fits this plan") if fits else ""
        yield f"the plan states a makespan of {plan.makespan:.10g}, but it is {timeline.makespan:.10g}{hint}"
    if not _agrees(plan.baseline, problem.baseline):
        yield f"the plan states a baseline of {plan.baseline:.10g}, but it is {problem.baseline:.10g}"
    # Lateness is a difference of times, so its rounding grows with the length of the day.
    if not _agrees(plan.lateness, timeline.lateness, slack=1e-9 * timeline.makespan):
        yield f"the plan states a lateness of {plan.lateness:.10g}, but it is {timeline.lateness:.10g}"
    if not _agrees(plan.overtime, overtime := timeline.overtime or 0.0, slack=1e-9 * timeline.makespan):
        yield f"the plan states an overtime of {plan.overtime:.10g}, but it is {overtime:.10g}"


def _agrees(stated: float | None, true: float, slack: float = 0.0) -> bool:
    return stated is None or math.isclose(stated, true, rel_tol=PROOF_TOLERANCE, abs_tol=1e-12 + slack)


def _false_proof(plan: Plan, timeline: Timeline) -> Iterator[str]:
    makespan = timeline.makespan
    if plan.lower_bound is not None and not plan.lower_bound <= makespan * (1 + PROOF_TOLERANCE):
        yield f"the lower bound, {plan.lower_bound:.10g}, is above the makespan, {makespan:.10g}"
    if plan.optimal and (plan.lower_bound is None or not meets_bound(makespan, plan.lower_bound)):
        yield "the plan is marked optimal, but its lower bound does not prove that"
    elif plan.optimal and timeline.lateness and RULES[plan.rule].free_order:
        yield "the plan is marked optimal, but a bound on the makespan cannot prove that no plan is less late"
