"""The referee's part on loads. It follows a truck's load from call to call, with sums of its own."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from vrpwh_meta.fleet.duty import Duty
from vrpwh_meta.fleet.plan import TruckPlan
from vrpwh_meta.fleet.pool import LOAD, SKILL
from vrpwh_meta.fleet.problem import FleetProblem
from vrpwh_meta.problem.plan import Plan
from vrpwh_meta.problem.rounding import exceeds
from vrpwh_meta.support.text import counted

ByCall = dict[int, list[int]]  # The pool's places.


def load_faults(problem: FleetProblem, plan: Plan, duty: Duty) -> Iterator[str]:
    """Where a truck has too much aboard, lacks a skill, or reloads too often."""
    pool = problem.pool
    if len(plan.reloads) > (most := pool.vehicles[duty.vehicle].reloads):
        yield f"it makes {counted(len(plan.reloads), 'reload')}, but the most for its vehicle is {most:g}"
    leaving, boarding = _by_call(problem, plan)
    calls = max([0, *leaving, *boarding]) + 1
    for measure, capacity in zip(pool.amounts, problem.loads.capacities[duty.vehicle].tolist(), strict=True):
        deliveries = pool.amounts[measure]
        if measure.startswith(SKILL):
            lacking = [stop for stop in duty.stops if deliveries[pool.index[stop]] > capacity]
            yield from (f"it serves {stop!r}, which needs the {measure}" for stop in lacking[:1])
            continue
        reloads = plan.reloads if measure.startswith(LOAD) else ()
        for first, after in pairwise((0, *reloads, calls)):
            aboard = [deliveries[place] for call in range(first, after) for place in leaving[call]]
            if exceeds(load := math.fsum(aboard), capacity):
                when = f" after the reload at call {first}" if first else ""
                yield f"its {measure} is {load:.10g}{when}, but its capacity is {capacity:.10g}"
                break
            for call in range(first, after) if measure in pool.pickups else ():
                aboard += [-deliveries[place] for place in leaving[call]]
                aboard += [pool.pickups[measure][place] for place in boarding[call]]
                if exceeds(load := math.fsum(aboard), capacity):
                    yield f"its {measure} is {load:.10g} after call {call}, but its capacity is {capacity:.10g}"
                    break


def _by_call(problem: FleetProblem, plan: Plan) -> tuple[ByCall, ByCall]:
    """The stops whose deliveries leave the truck at each call, and those whose pickups come aboard."""
    spans = {call.at: (number, number) for number, call in enumerate(plan.truck or ()) if call.serve}
    spans |= {stop: outing.calls or (0, 0) for outing in plan.outings for stop in outing.serve}
    leaving: ByCall = defaultdict(list)
    boarding: ByCall = defaultdict(list)
    last = len(plan.truck or ())
    for stop in dict.fromkeys(TruckPlan(plan, "").stops):
        leave, rejoin = (min(max(call, 0), last) for call in spans.get(stop, (0, 0)))  # The replay names wrong ones.
        leaving[leave].append(problem.pool.index[stop])
        boarding[rejoin].append(problem.pool.index[stop])
    return leaving, boarding
