"""From a job's restarts to one result that `check` has passed."""

import sys
from dataclasses import replace
from typing import Any

from vrpwh_meta.errors import warn
from vrpwh_meta.problem.checker import check
from vrpwh_meta.problem.plan import Plan, meets_bound
from vrpwh_meta.search.adopting import is_held_exactly, rank_of_plan
from vrpwh_meta.search.rank import Rank
from vrpwh_meta.search.rulebook import Rulebook
from vrpwh_meta.search.run import Restart
from vrpwh_meta.solving.result import Result


def verified(
    rulebook: Rulebook, restarts: list[Restart], warm: Plan | None, record: dict[str, Any], ignore_windows: bool
) -> Result:
    """The best plan of the restarts and the warm start, with the best bound and the best order with no helper."""
    problem, best = rulebook.problem, min(restarts, key=lambda restart: restart.rank)
    plan, assignment, rank = best.plan or rulebook.build(best.assignment), best.assignment, best.rank
    # A plan made elsewhere can meet the truck in ways that the builder does not try.
    if warm is not None:
        own = rulebook.assignment_of(warm)
        if rulebook.constraints and not is_held_exactly(rulebook, warm):
            warn(
                "the constraints cannot see the start plan itself, so the nearest plan that a search can hold stood in"
            )
        elif (warm_rank := rank_of_plan(warm, rulebook.rank(own))) < rank_of_plan(plan, rank):
            plan, assignment, rank = warm, own, warm_rank
    excess = rulebook.excess_of(assignment)
    for name, value in excess.items():
        record["constraints"][name]["value"] = min(value, sys.float_info.max)
    rank = rank_of_plan(plan, rank)
    makespan = rank.makespan
    bound = max(restart.lower_bound for restart in restarts)
    if meets_bound(bound, makespan):
        bound = min(bound, makespan)  # Rounding only. A bound that is truly too high is left for `check` to find.
    plan = replace(plan, lower_bound=bound, optimal=meets_bound(rank.cost, bound) and rank.feasible, run=record)
    alone = min([restart.alone for restart in restarts] + [Rank(*rank)] * (not plan.helped))
    if problem.traits.free_order:
        plan = replace(plan, depart=problem.instance.depart, ignore_windows=ignore_windows)
        plan = replace(plan, alone=None if problem.needs_a_helper else alone.makespan)
    verdict = check(problem.instance, plan)
    if verdict.faults or verdict.timeline is None:
        raise RuntimeError(f"the plan failed its own check, which is a bug in vrpwh-meta: {verdict.faults[0]}")
    return Result(
        instance=problem.instance,
        makespan=makespan,
        lower_bound=bound,
        seconds=record["seconds"],
        interrupted=record["interrupted"],
        plan=replace(plan, overtime=verdict.timeline.overtime) if problem.traits.free_order else plan,
        timeline=verdict.timeline,
        assignment=assignment,
        history=best.history,
        restarts=tuple(restarts),
        alone_lateness=alone.lateness,
        excess=excess,
        _constrained=(rank.excess, rank.penalty),
        workload_bound=None if problem.traits.free_order else rulebook.bound(),
    )
