"""Decides whether a trial's changes are kept."""

import math

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.costs.balancing import rebalance
from vrpwh_meta.rules.reroute.costs.constraining import ask_constraints
from vrpwh_meta.rules.reroute.costs.keeping import commit, complete, is_best
from vrpwh_meta.rules.reroute.costs.replaying import replay
from vrpwh_meta.rules.reroute.costs.scores import (
    adapt_excess_weight,
    adapt_weights,
    kept_score,
    least_score,
    rise,
    timed_score,
)
from vrpwh_meta.rules.reroute.data.state import LIBRARY, TOUCHED_GROUPS, undo
from vrpwh_meta.search.state import State, random, tolerance

NEAR_MISS = 1.5  # In units of the scale. A change that loses less gets its groups rebalanced before it is judged.


@LIBRARY.kernel()
def judge(state: State, temperature: float, threshold: float) -> int:
    """Keep or undo the changes. Returns 1 if they were for the better."""
    if state.lists[TOUCHED_GROUPS, 0] == 0:
        return 0
    adapt_weights(state)
    complete(state)
    if state.totals.heat < state.sums.plain - state.kept.plain < NEAR_MISS * state.route.scale:
        rebalance(state)
    if _breaks_a_term(state) or not _is_acceptable(state, temperature, threshold):
        undo(state)
        return 0
    better = rise(state) < -tolerance(state)
    commit(state, False)
    return 1 if better else 0


@kernel(inline=True)
def _breaks_a_term(state: State) -> bool:
    """Whether the changes bring in a way that does not exist, or make an outing too long."""
    return state.kept.plain < state.route.no_way <= state.sums.plain or state.sums.too_long > state.kept.too_long


@kernel(inline=True)
def _is_acceptable(state: State, temperature: float, threshold: float) -> bool:
    """Whether the changes are within the allowance, or make a new best.

    They are costed in three steps, each dearer than the last: without the windows, with them, and with the constraints.
    """
    sums, least, before = state.sums, state.least, kept_score(state)
    if state.kept.excess > 0 or (state.kept.too_far > 0 and state.totals.heat <= 0):
        before = math.inf  # Less of either may be worth any time.
    room = before + threshold - least_score(state)
    luck = -temperature * math.log(1 - random(state)) if room > -20 * temperature and temperature > 0 else 0.0
    to_beat = least.makespan + least.penalty - tolerance(state) if least.excess + least.lateness == 0 else math.inf
    if room + luck < 0 and (sums.plain >= to_beat or sums.too_far > 0):
        return False
    most_lateness = max(least.lateness, (room + luck) / state.totals.lateness_weight)
    if not replay(state, math.inf if least.excess > 0 else most_lateness):
        return False
    if timed_score(state, sums) > before + threshold + luck and sums.makespan >= to_beat:
        return False
    ask_constraints(state)
    adapt_excess_weight(state)
    return rise(state) <= threshold + luck or is_best(state)
