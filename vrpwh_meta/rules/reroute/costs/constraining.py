"""Asks the constraints, each of which is called by its address."""

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.jit.addresses import call_at
from vrpwh_meta.rules.reroute.data.state import APPRAISED, LIBRARY, STALE, TOUCHED_GROUPS
from vrpwh_meta.search.state import State

MOST_EXCESS = 1e100  # Stands for infinity, from which nothing could be subtracted.
SPLITTER = 2.0**23 + 1  # Rounds to 30 bits, so that the order of a sum does not decide between two plans.


@LIBRARY.kernel()
def ask_constraints(state: State) -> None:
    """Put the excess and the penalty of a replayed solution in the sums. One that needs a missing way has none."""
    sums, excess, penalty = state.sums, 0.0, 0.0
    for index in range(state.route.constraints if sums.plain < state.route.no_way else 0):
        constraint, before = state.constraints[index], _fingerprint(state)
        state.totals.asking = constraint.asked = 1
        constraint.value = call_at(constraint.function, state, constraint.params, constraint.count)
        if not constraint.value >= 0:
            raise ValueError("a constraint must not be negative")
        if _fingerprint(state) != before:
            raise ValueError("a constraint must not change the solution")
        state.totals.asking = constraint.asked = 0
        state.totals.effort += constraint.effort * state.totals.stops
        value = min(constraint.value, MOST_EXCESS)
        if np.isnan(constraint.price):
            excess += value
        else:
            penalty += constraint.price * value
    split = excess * SPLITTER
    sums.excess, sums.penalty, sums.known = split - (split - excess), penalty, APPRAISED


@kernel(inline=True)
def _fingerprint(state: State) -> tuple[int, int, float]:
    return state.lists[STALE, 0], state.lists[TOUCHED_GROUPS, 0], state.sums.plain
