"""Decides whether a trial's changes are kept."""

import math

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.costs.balancing import rebalance
from vrpwh_meta.rules.reroute.costs.constraining import ask_constraints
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
from vrpwh_meta.rules.reroute.edits.insertion import complete
from vrpwh_meta.rules.reroute.trials.keeping import commit, is_best
from vrpwh_meta.search.state import State, random, tolerance

NEAR_MISS = 1.5  # In units of the scale. A change that loses less gets its groups rebalanced before it is judged.
LUCKIEST = 20  # Temperatures.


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

    They are costed in three stages, each dearer than the last: without the windows, with them, and with constraints.
    """
    before = _score_to_match(state)
    room = before + threshold - least_score(state)
    luck = _luck(state, room, temperature)
    if not _passes_without_windows(state, room + luck):
        return False
    if not _passes_with_windows(state, room + luck, before + threshold + luck):
        return False
    ask_constraints(state)
    adapt_excess_weight(state)
    return rise(state) <= threshold + luck or is_best(state)


@kernel(inline=True)
def _score_to_match(state: State) -> float:
    """That of the kept solution. If it has excess, or walks too far in a cold search, less may be worth any time."""
    if state.kept.excess > 0 or (state.kept.too_far > 0 and state.totals.heat <= 0):
        return math.inf
    return kept_score(state)


@kernel(inline=True)
def _luck(state: State, room: float, temperature: float) -> float:
    """What the temperature adds to the allowance. Nothing is drawn for a change that no draw would save."""
    if temperature > 0 and room > -LUCKIEST * temperature:
        return -temperature * math.log(1 - random(state))
    return 0.0


@kernel(inline=True)
def _makespan_to_beat(state: State) -> float:
    """For a new best. While the best has lateness or excess, a plan of any length may beat it."""
    least = state.least
    return least.makespan + least.penalty - tolerance(state) if least.excess + least.lateness == 0 else math.inf


@kernel(inline=True)
def _passes_without_windows(state: State, room: float) -> bool:
    """Whether the plain makespan leaves room in the allowance, or hope of a new best."""
    return not (room < 0 and (state.sums.plain >= _makespan_to_beat(state) or state.sums.too_far > 0))


@kernel(inline=True)
def _passes_with_windows(state: State, room: float, most_score: float) -> bool:
    """Replay the day, for as long as its lateness fits in the room or is no more than the best solution's."""
    most_lateness = max(state.least.lateness, room / state.totals.lateness_weight)
    if not replay(state, math.inf if state.least.excess > 0 else most_lateness):
        return False
    return timed_score(state, state.sums) <= most_score or state.sums.makespan < _makespan_to_beat(state)
