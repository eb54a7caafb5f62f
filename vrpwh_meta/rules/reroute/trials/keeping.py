"""The full cost of the changes so far, how that ranks, and keeping them."""

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.costs.constraining import ask_constraints
from vrpwh_meta.rules.reroute.costs.replaying import replay
from vrpwh_meta.rules.reroute.data.saving import accept_changes, save_as_best
from vrpwh_meta.rules.reroute.data.state import APPRAISED, LIBRARY, UNKNOWN
from vrpwh_meta.rules.reroute.edits.insertion import complete
from vrpwh_meta.search.state import State, tolerance
from vrpwh_meta.support.arrays import Records


@LIBRARY.kernel()
def cost(state: State) -> float:
    """See the toolkit."""
    complete(state)
    if state.sums.known == UNKNOWN:
        replay(state, np.inf)
    return state.sums.makespan


@LIBRARY.kernel()
def appraise(state: State) -> None:
    """Bring all the sums up to date."""
    if state.totals.asking:
        raise ValueError("a constraint cannot use excess, improved or keep, which ask the constraints")
    cost(state)
    if state.sums.known != APPRAISED:
        ask_constraints(state)


@kernel(inline=True)
def rank_key(state: State, sums: Records) -> tuple[float, float, float]:
    """Excess, lateness without its rounding errors, and cost. An illegal plan ranks after all the others."""
    route, overrun = state.route, sums.too_long + sums.too_far
    if sums.plain >= route.no_way or overrun > 0:
        lateness = (max(sums.plain, route.no_way) + overrun) * state.totals.stops
        return np.inf if route.constraints else 0.0, lateness, sums.makespan + sums.penalty
    return sums.excess, np.rint(sums.lateness / route.grain) * route.grain, sums.makespan + sums.penalty


@kernel()
def current_rank(state: State) -> tuple[float, float, float, float]:
    """Lateness, makespan, excess and penalty."""
    appraise(state)
    excess, lateness, _ = rank_key(state, state.sums)
    return lateness, state.sums.makespan, excess, state.sums.penalty


@LIBRARY.kernel()
def improved(state: State) -> bool:
    """See the toolkit."""
    appraise(state)
    return rank_key(state, state.sums) < rank_key(state, state.kept)


@kernel(inline=True)
def is_best(state: State) -> bool:
    """Whether an appraised solution beats the best since the last load."""
    least = state.least
    return rank_key(state, state.sums) < (
        least.excess,
        least.lateness,
        least.makespan + least.penalty - tolerance(state),
    )


@LIBRARY.kernel()
def commit(state: State, afresh: bool) -> None:
    """Keep an appraised solution. It is the best from now on if it beats that, or if the search starts afresh."""
    accept_changes(state)
    if afresh or is_best(state):
        least = state.least
        least.excess, least.lateness, _ = rank_key(state, state.sums)
        least.makespan, least.penalty = state.sums.makespan, state.sums.penalty
        save_as_best(state)


@kernel(inline=True)
def keep(state: State) -> None:
    """See the toolkit."""
    appraise(state)
    commit(state, False)
