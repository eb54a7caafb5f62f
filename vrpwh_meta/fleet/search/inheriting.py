"""Carries a truck's plan over to a duty with other stops or fewer helpers, so that its search can start there."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from vrpwh_meta.fleet.plan import TruckPlan
from vrpwh_meta.fleet.search.legs import detours
from vrpwh_meta.problem.checker import check
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import Call, Outing, Plan
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.problem.rounding import exceeds
from vrpwh_meta.problem.rules import FREE_RULE


def is_well_formed(plan: Plan) -> bool:
    """Whether a plan from a file would be legal on some route, so that it can be carried over."""
    if not (plan.truck and (stops := list(dict.fromkeys(TruckPlan(plan, "").stops)))):
        return False
    still = np.zeros((len(stops) + 1,) * 2)
    route = Instance(service=still[0, 1:], drive=still, walk=still, ids=stops)
    truck = tuple(call._replace(break_=False) for call in plan.truck)
    bare = Plan(rule=FREE_RULE, helpers=plan.helpers, driver=plan.driver, truck=truck, outings=plan.outings)
    return check(route, replace(bare, driver_loops=True, reload=0.0)).ok


def carried_over(plan: Plan, problem: Problem) -> Plan:
    """The plan without the stops and the helpers that have gone, and the outings that need one or carry too much.

    The driver serves every stop that is then left, where that adds least driving. So no helper walks any more.
    """
    assert plan.truck is not None
    route = problem.instance
    place: dict[str | None, int] = {name: number for number, name in enumerate([None, *route.ids])}
    outings = [own for own in plan.outings if all(stop in place for stop in (own.leave, *own.serve, own.rejoin))]
    outings = [own for own in outings if own.helper <= problem.helpers and _can_carry(problem, own, place)]
    needed = {0, len(plan.truck) - 1, *(call for outing in outings for call in outing.calls or ())}
    # Each call keeps its old number, by which the outings find it again.
    calls = [(old, call) for old, call in enumerate(plan.truck) if old in needed or (call.serve and call.at in place)]
    served = {call.at for _, call in calls if call.serve} | {stop for outing in outings for stop in outing.serve}
    drive = route.travel.drive
    for stop in (name for name in route.ids if name not in served):
        path = np.array([*(place[call.at] for _, call in calls[:-1]), route.travel.home])
        leg = int(np.argmin(detours(lambda origins, ends: drive[origins, ends], path[:-1], path[1:], place[stop])))
        calls.insert(leg + 1, (-1, Call(stop, serve=True)))
    return replace(with_only(plan, calls, outings), helpers=problem.helpers)


def _can_carry(problem: Problem, outing: Outing, place: Mapping[str | None, int]) -> bool:
    loads = problem.instance.load
    if loads is not None and problem.carry_load is not None:
        load = math.fsum(loads[place[stop] - 1] for stop in outing.serve)
        if exceeds(load, problem.carry_load):
            return False
    return len(outing.serve) <= (problem.carry or math.inf)


def with_only(plan: Plan, calls: Sequence[tuple[int, Call]], outings: Sequence[Outing]) -> Plan:
    """A plan with other calls, each beside its old number, and with those of its outings that are left."""
    position = {old: new for new, (old, _) in enumerate(calls)}

    def renumbered(outing: Outing) -> Outing:
        return outing._replace(calls=tuple(position[call] for call in outing.calls or ()))

    truck = tuple(call for _, call in calls)
    driver = tuple(str(call.at) for call in truck if call.serve)
    return replace(plan, driver=driver, truck=truck, outings=tuple(map(renumbered, outings)))


def without_idle_helpers(plan: Plan) -> Plan:
    """The plan with only the helpers who serve a stop, numbered anew."""
    working = sorted({outing.helper for outing in plan.outings if outing.helper})
    numbers = {old: new for new, old in enumerate([0, *working])}
    outings = tuple(outing._replace(helper=numbers[outing.helper]) for outing in plan.outings)
    return replace(plan, helpers=len(working), outings=outings)
