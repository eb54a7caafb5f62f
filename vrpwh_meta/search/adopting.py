"""Takes a plan that was made elsewhere into a search."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vrpwh_meta.errors import InputError
from vrpwh_meta.problem.checker import check
from vrpwh_meta.problem.plan import Plan
from vrpwh_meta.problem.replay import replay
from vrpwh_meta.search.assignment import Assignment
from vrpwh_meta.search.rank import Rank
from vrpwh_meta.search.rulebook import Rulebook

ROUNDING = 1e-12  # By this share the referee and a builder may differ on one plan.


class Adopted(NamedTuple):
    """The nearest assignment to a plan, with the plan itself if that is the better, and the rank of the better."""

    assignment: Assignment
    plan: Plan | None
    rank: Rank


def under_the_terms(rulebook: Rulebook, plan: Plan) -> Plan:
    """A plan under a rulebook's terms, with its true figures. Raises InputError if it is not legal there."""
    problem = rulebook.problem
    plan = rulebook.translated(plan)
    verdict = check(problem.instance, plan)
    if (timeline := verdict.timeline) is None:
        raise InputError(f"the plan does not fit this route and these terms: {verdict.faults[0]}")
    lateness = timeline.lateness if problem.traits.free_order else None
    return replace(plan, makespan=timeline.makespan, baseline=problem.baseline, lateness=lateness)


def adopt(rulebook: Rulebook, plan: Plan) -> Adopted:
    """A legal plan can meet the truck in ways that the builder does not try, so it may beat its own assignment."""
    plan = under_the_terms(rulebook, plan)
    assignment = rulebook.assignment_of(plan)
    nearest = rulebook.rank(assignment)
    own = rank_of_plan(plan, nearest)
    if own.beats(nearest, ROUNDING * own.makespan) and (not rulebook.constraints or is_held_exactly(rulebook, plan)):
        return Adopted(assignment, plan, own)
    return Adopted(assignment, None, nearest)


def is_held_exactly(rulebook: Rulebook, plan: Plan) -> bool:
    """Whether a legal plan's assignment gives that very day again, so that constraints can be asked about it."""

    def times(one: Plan) -> list[float]:
        timeline = replay(rulebook.problem.instance, one)
        spans = (span for day in (timeline.driver, *timeline.helpers) for span in day if span.kind == "serve")
        return [*(span.start for span in sorted(spans, key=lambda span: str(span.stop))), timeline.makespan]

    return np.allclose(times(plan), times(rulebook.build(rulebook.assignment_of(plan))), rtol=1e-9, atol=0.0)


def rank_of_plan(plan: Plan, searched: Rank) -> Rank:
    """The plan's own times, with what the search knows of the constraints."""
    assert plan.makespan is not None
    return Rank(plan.lateness or 0.0, plan.makespan, searched.excess, searched.penalty)
