"""The one number that a search goes by. Plans rank by lateness first, but a hot search may pass through late ones."""

from vrpwh_meta.jit import kernel
from vrpwh_meta.search.state import State
from vrpwh_meta.support.arrays import Records

PLAIN_SHARE = 0.1  # Of the score. Waiting for a window hides what a change saves before it, and this shows it.
WEIGHT_STEP = 1.0002  # By which the weight of lateness rises in each trial while the state is late, and else falls.
LIGHTEST, HEAVIEST = 0.3, 1e6
HOT = 0.25  # In units of the scale. The weight is at most the square of this over the temperature.


@kernel(inline=True)
def score(state: State, sums: Records) -> float:
    """Without windows it is the makespan."""
    return sums.makespan + PLAIN_SHARE * (sums.plain - sums.makespan) + state.totals.lateness_weight * sums.lateness


@kernel(inline=True)
def least_score(state: State) -> float:
    """What is known before a replay. Windows can only add to it, so most changes are turned down without one."""
    return state.sums.plain


@kernel(inline=True)
def adapt_weights(state: State, heat: float) -> None:
    """The weight of lateness comes to rest where the search is late about half of the time."""
    totals = state.totals
    if not state.route.timed:
        return
    heaviest = min(HEAVIEST, max(1.0, (HOT * state.route.scale / heat) ** 2)) if heat > 0 else HEAVIEST
    late = state.kept.lateness > totals.best_lateness or totals.best_lateness > 0
    weight = totals.lateness_weight * (WEIGHT_STEP if late else 1 / WEIGHT_STEP)
    totals.lateness_weight = min(heaviest, max(LIGHTEST, weight)) if heat > 0 else HEAVIEST
