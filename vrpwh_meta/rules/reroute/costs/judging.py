"""Decides whether a trial's changes are kept."""

import math

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.costs.balancing import rebalance
from vrpwh_meta.rules.reroute.costs.keeping import commit, complete, is_best
from vrpwh_meta.rules.reroute.costs.scores import adapt_weights, least_score, score
from vrpwh_meta.rules.reroute.costs.timing import replay
from vrpwh_meta.rules.reroute.data.state import LIBRARY, TOUCHED_GROUPS, undo
from vrpwh_meta.search.state import State, random, tolerance

NEAR_MISS = 1.5  # In units of the scale. A change that loses less gets its groups rebalanced before it is judged.


@LIBRARY.kernel()
def judge(state: State, temperature: float, threshold: float) -> int:
    """Keep or undo the changes. Returns 1 if they were for the better."""
    state.totals.reach = threshold + 4 * temperature
    if state.lists[TOUCHED_GROUPS, 0] == 0:
        return 0
    adapt_weights(state, max(temperature, threshold))
    complete(state)
    if temperature < state.sums.plain - state.kept.plain < NEAR_MISS * state.route.scale:
        rebalance(state)
    if not _is_acceptable(state, temperature, threshold):
        undo(state)
        return 0
    change = score(state, state.sums) - score(state, state.kept)
    commit(state)
    return 1 if change < -tolerance(state) else 0


@kernel(inline=True)
def _is_acceptable(state: State, temperature: float, threshold: float) -> bool:
    """Whether the changes are within the allowance, or make a new best. It costs them only as far as that needs."""
    totals, sums = state.totals, state.sums
    if state.kept.plain < state.route.no_way <= sums.plain:
        return False
    before = score(state, state.kept)
    room = before + threshold - least_score(state)
    luck = -temperature * math.log(1 - random(state)) if room > -20 * temperature and temperature > 0 else 0.0
    may_be_best = totals.best_lateness > 0 or sums.plain < totals.best - tolerance(state)
    if room + luck < 0 and not may_be_best:
        return False
    if not replay(state, max(totals.best_lateness, (room + luck) / totals.lateness_weight)):
        return False
    return score(state, sums) - before <= threshold + luck or is_best(state)
