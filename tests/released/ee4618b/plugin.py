"""Plugins as they were written for the release ee4618b. Never edit them to suit a later one."""

from typing import Annotated

import numba
import numpy as np

from vrpwh_meta import Assignment, Parameters, Range, Run, method, operator
from vrpwh_meta import toolkit as tk


@operator("move", parameters={"chance": Range(0.0, 1.0, default=0.5)}, rules="reroute")
@numba.njit
def their_hop(state, stop, other, params):
    following = tk.served_next(state, stop, True)
    if following != tk.NOWHERE and tk.drive_time(state, stop, following) >= 0:
        tk.put_beside(state, stop, other, tk.random(state) < params[0])


@operator("move", rules=["reroute"])
def their_medley(state, stop, other, params):
    edits = [
        lambda: tk.reverse(state, stop, other),
        lambda: tk.swap_tails(state, stop, other),
        lambda: tk.split_group(state, stop, other),
        lambda: tk.merge_groups(state, stop, True),
        lambda: tk.move_groups(state, stop, 2, other, False),
        lambda: tk.refit_groups(state, stop, 2, 0.1),
        lambda: tk.reverse_groups(state, stop, other),
        lambda: tk.meet(state, stop, other, True),
        lambda: tk.refill(state, stop),
    ]
    edits[int(tk.random(state) * len(edits))]()


@operator("move", rules="reroute", default_under=())
def their_keeper(state, stop, other, params):
    before = tk.cost(state)
    tk.insert(state, stop, 0.1, 0.3)
    if tk.cost(state) < before:
        tk.keep(state)


@operator("destroy", rules="reroute")
@tk.kernel()
def their_pair(state: tk.State, stop: int, params: tk.Floats):
    tk.remove(state, stop)
    tk.remove(state, tk.random_nearby(state, stop))


@operator("repair", rules="reroute")
def their_insertion(state, params):
    if tk.random(state) < 0.5:
        tk.expand(state, 2)
        return
    for index in range(tk.removed_count(state)):
        tk.insert(state, tk.removed(state, index), 0.0, 0.2)


@operator("crossover", rules="reroute")
def their_start(state, donor, params):
    first, opens = tk.donor_next(state, tk.NOWHERE)
    assert opens
    assert first == donor.order[0]
    tk.inherit(state, first, 4)
    tk.keep(state)


class TheirParameters(Parameters):
    swaps: Annotated[int, Range(1, 5)] = 2


@method("late-acceptance", parameters=TheirParameters, time_limit=0.1, rules="reroute")
def their_method(run: Run, parameters: TheirParameters):
    """It has a name that a later built-in has."""
    run.details["theirs"] = run.problem.handover
    for _ in run.iterations():
        best = run.best
        for index in run.rng.integers(len(best.order) - 1, size=parameters.swaps):
            best.order[index : index + 2] = best.order[index : index + 2][::-1].copy()
        candidate = Assignment(best.anchor, best.helper, order=best.order)
        makespan = run.offer(candidate)
        assert isinstance(makespan, float)
        assert np.isclose(makespan, run.evaluate(candidate))
