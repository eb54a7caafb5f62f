"""The one number that a search goes by.

A hot search may pass through plans that are late, walk too far or have some excess. Each of these has a weight,
which rises while the search stays in such plans and falls while it does not.
"""

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.data.limits import OUTING_WEIGHT
from vrpwh_meta.search.state import State
from vrpwh_meta.support.arrays import Records

PLAIN_SHARE = 0.1  # Of the score. Waiting for a window hides what a change saves before it, and this shows it.
LATENESS_STEP, WALK_STEP, EXCESS_STEP = 1.0002, 1.001, 1.01  # The factor on each weight, in one trial.
LIGHTEST, LIGHTEST_WALK, HEAVIEST = 0.3, 0.02, 1e6
HOT = 0.25  # In units of the scale. The weight of lateness is at most the square of this over the temperature.
MOST_FOR_EXCESS = 1e12  # In units of the scale. An excess has a unit of its own, so its weight has a wide range.


@kernel(inline=True)
def set_heat(state: State, heat: float, reach: float) -> None:
    """Before trials: the temperature that the weights go by, and the most by which a change could lose and be kept."""
    state.totals.heat, state.totals.reach = heat, reach


@kernel(inline=True)
def plain_score(state: State, sums: Records) -> float:
    """The part that needs no replay."""
    return sums.plain + OUTING_WEIGHT * sums.too_long + state.totals.walk_weight * sums.too_far


@kernel(inline=True)
def least_score(state: State) -> float:
    """Windows and constraints can only add to this, so most changes are turned down without a replay."""
    due = state.route.break_ if state.sums.plain > state.route.break_window.deadline else 0.0
    return plain_score(state, state.sums) + (1 - PLAIN_SHARE) * due


@kernel(inline=True)
def timed_score(state: State, sums: Records) -> float:
    """With the windows, and without the constraints."""
    delay = (1 - PLAIN_SHARE) * (sums.makespan - sums.plain)
    return plain_score(state, sums) + delay + state.totals.lateness_weight * sums.lateness


@kernel(inline=True)
def kept_score(state: State) -> float:
    """The whole score, before the changes."""
    kept = state.kept
    return timed_score(state, kept) + kept.penalty + state.totals.excess_weight * kept.excess


@kernel(inline=True)
def rise(state: State) -> float:
    """What the changes add to the score. With no heat, walking too far and excess outweigh everything."""
    sums, kept = state.sums, state.kept
    if state.totals.heat <= 0 and (sums.too_far != kept.too_far or sums.excess != kept.excess):
        return np.inf if (sums.too_far, sums.excess) > (kept.too_far, kept.excess) else -np.inf
    excess = state.totals.excess_weight * (sums.excess - kept.excess)
    return timed_score(state, sums) - timed_score(state, kept) + (sums.penalty - kept.penalty) + excess


@kernel(inline=True)
def adapt_weights(state: State) -> None:
    """The weights of lateness and of walking come to rest where the search has each about half of the time."""
    totals, heat = state.totals, state.totals.heat
    if state.route.timed:
        heaviest = min(HEAVIEST, max(1.0, (HOT * state.route.scale / heat) ** 2)) if heat > 0 else HEAVIEST
        late = state.kept.lateness > state.least.lateness or state.least.lateness > 0
        weight = totals.lateness_weight * (LATENESS_STEP if late else 1 / LATENESS_STEP)
        totals.lateness_weight = min(heaviest, max(LIGHTEST, weight)) if heat > 0 else HEAVIEST
    if state.route.limited:
        weight = totals.walk_weight * (WALK_STEP if state.kept.too_far > 0 else 1 / WALK_STEP)
        totals.walk_weight = min(HEAVIEST, max(LIGHTEST_WALK, weight))


@kernel(inline=True)
def adapt_excess_weight(state: State) -> None:
    """It falls only when a change runs into a constraint, so that an idle one does not lose its weight."""
    totals, scale = state.totals, state.route.scale
    if state.kept.excess > 0:
        totals.excess_weight = min(totals.excess_weight * EXCESS_STEP, MOST_FOR_EXCESS * scale / state.kept.excess)
    elif state.sums.excess > 0:
        totals.excess_weight = max(totals.excess_weight / EXCESS_STEP, scale / MOST_FOR_EXCESS / state.sums.excess)
