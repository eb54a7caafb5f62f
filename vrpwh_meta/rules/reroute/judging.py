"""Keeping a change, and deciding whether to."""

import math

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.balancing import rebalance
from vrpwh_meta.rules.reroute.entries import bring_back
from vrpwh_meta.rules.reroute.meetings import settle
from vrpwh_meta.rules.reroute.saving import accept_changes, save_as_best
from vrpwh_meta.rules.reroute.state import ABSENT, LIBRARY, TOUCHED_BLOCKS, undo
from vrpwh_meta.rules.reroute.timing import replay
from vrpwh_meta.search.state import State, clear, random, tolerance
from vrpwh_meta.support.arrays import Records

PLAIN_SHARE = 0.1  # Of the score. Waiting for a window hides what a change saves before it, and this shows it.
WEIGHT_STEP = 1.0002  # By which the weight of lateness rises in each trial while the state is late, and else falls.
LIGHTEST, HEAVIEST = 0.3, 1e6
NEAR_MISS = 1.5  # In units of the scale. A change that loses less gets its groups rebalanced before it is judged.
HOT = 0.25  # In units of the scale. The weight is at most the square of this over the temperature.


@LIBRARY.kernel()
def complete(state: State) -> None:
    """Give the driver any stop that is still out, and settle."""
    for index in range(1, state.lists[ABSENT, 0] + 1):
        bring_back(state, state.lists[ABSENT, index])
    clear(state, ABSENT)
    settle(state)


@LIBRARY.kernel()
def cost(state: State) -> float:
    """See the toolkit."""
    if state.lists[TOUCHED_BLOCKS, 0]:
        complete(state)
        replay(state, np.inf)
    return state.sums.makespan


@kernel(inline=True)
def ranked_lateness(state: State) -> float:
    """Lateness without its rounding errors. A plan that needs a missing way ranks after all that do not."""
    sums = state.sums
    if sums.plain >= state.route.no_way:
        return sums.plain * state.totals.stops
    return np.rint(sums.lateness / state.route.grain) * state.route.grain


@kernel(inline=True)
def _is_best(state: State) -> bool:
    lateness, least = ranked_lateness(state), state.totals.best_lateness
    return lateness < least or (lateness == least and state.sums.makespan < state.totals.best - tolerance(state))


@LIBRARY.kernel()
def _commit(state: State) -> None:
    accept_changes(state)
    if _is_best(state):
        state.totals.best, state.totals.best_lateness = state.sums.makespan, ranked_lateness(state)
        save_as_best(state)


@LIBRARY.kernel()
def keep(state: State) -> None:
    """See the toolkit."""
    cost(state)
    _commit(state)


@kernel(inline=True)
def _score(state: State, sums: Records, makespan: float, lateness: float) -> float:
    """What the search goes by. Without windows it is the makespan."""
    return makespan + PLAIN_SHARE * (sums.plain - makespan) + state.totals.lateness_weight * lateness


@LIBRARY.kernel()
def judge(state: State, temperature: float, threshold: float) -> int:
    """Keep or undo the changes. Returns 1 if they were for the better."""
    totals, sums, kept = state.totals, state.sums, state.kept
    totals.reach = threshold + 4 * temperature
    if state.lists[TOUCHED_BLOCKS, 0] == 0:
        return 0
    if state.route.timed:
        _weigh_lateness(state, max(temperature, threshold))
    complete(state)
    if temperature < sums.plain - kept.plain < NEAR_MISS * state.route.scale:
        rebalance(state)
    if kept.plain < state.route.no_way <= sums.plain:
        undo(state)
        return 0
    before = _score(state, kept, kept.makespan, kept.lateness)
    # Windows can only add to the cost, so most changes are turned down before any replay.
    room = before + threshold - _score(state, sums, sums.plain, 0.0)
    luck = -temperature * math.log(1 - random(state)) if room > -20 * temperature and temperature > 0 else 0.0
    hopeful = totals.best_lateness > 0 or sums.plain < totals.best - tolerance(state)
    if (hopeful or room + luck >= 0) and replay(
        state, max(totals.best_lateness, (room + luck) / totals.lateness_weight)
    ):
        change = _score(state, sums, sums.makespan, sums.lateness) - before
        if change <= threshold + luck or _is_best(state):
            _commit(state)
            return 1 if change < -tolerance(state) else 0
    undo(state)
    return 0


@kernel(inline=True)
def _weigh_lateness(state: State, heat: float) -> None:
    """A hot search may pass through late plans. The weight settles where it is late about half of the time."""
    totals = state.totals
    heaviest = min(HEAVIEST, max(1.0, (HOT * state.route.scale / heat) ** 2)) if heat > 0 else HEAVIEST
    late = state.kept.lateness > totals.best_lateness or totals.best_lateness > 0
    weight = totals.lateness_weight * (WEIGHT_STEP if late else 1 / WEIGHT_STEP)
    totals.lateness_weight = min(heaviest, max(LIGHTEST, weight)) if heat > 0 else HEAVIEST
