"""Operators and a method as they were written for release 0.1. Never edit them to suit a later one."""

import numba
import numpy as np

from vrpwh_meta import Assignment, Parameters, Range, Run, method, operator
from vrpwh_meta import toolkit as tk


@operator("move", parameters={"ratio": Range(0.1, 2.0, default=1.5)})
@numba.njit
def old_adopt(state: tk.State, stop, other, params):
    if tk.service(state, other) < params[0] * tk.service(state, stop) and tk.walk_time(state, stop, other) >= 0:
        tk.join(state, other, stop)


@operator("move")
def old_try_both(state, stop, other, params):
    before = tk.cost(state)
    tk.exchange(state, stop, other)
    if tk.cost(state) > before:
        tk.undo(state)
        if tk.mate_of(state, stop) != tk.NOWHERE and tk.waste(state, stop) > 0:
            tk.release(state, stop)


@operator("destroy")
def old_group(state, stop, params):
    members, member = [], tk.anchor_of(state, tk.random_nearby(state, stop))
    while member != tk.NOWHERE:
        members.append(member)
        member = tk.next_in_group(state, member)
    for member in members:
        tk.remove(state, member)
    for rank in range(min(2, tk.nearby_count(state, stop))):
        tk.remove(state, tk.nearby(state, stop, rank))


@operator("repair")
def old_cheapest(state, params):
    for index in range(tk.removed_count(state)):
        stop = tk.removed(state, index)
        if tk.is_free(state, stop):
            other, _, _ = tk.cheapest_join(state, stop, 0.0)
            if other != tk.NOWHERE:
                tk.join(state, stop, other)


@operator("crossover")
def old_copy(state, donor: tk.Assignment, params):
    anchor, helper = donor
    start = int(tk.random(state) * tk.stop_count(state))
    stops = [stop for stop in range(tk.stop_count(state)) if anchor[stop] >= start]
    for stop in stops:
        tk.release(state, stop)
    for stop in stops:
        if donor.helper[stop] > 0 and tk.is_eligible(state, stop) and helper[stop] <= tk.helper_count(state):
            tk.assign(state, stop, donor.anchor[stop], donor.helper[stop])
    tk.keep(state)


@method(time_limit=None)
def old_pairs(run: Run, parameters: Parameters):
    anchor, helper = run.best
    for stop in np.flatnonzero(run.problem.instance.eligible[1::2]) * 2 + 1:
        anchor[stop], helper[stop] = stop - 1, 1
        if run.offer(Assignment(anchor, helper)) > run.makespan:
            anchor[stop], helper[stop] = stop, 0
    assert run.evaluate(run.best) == run.makespan
