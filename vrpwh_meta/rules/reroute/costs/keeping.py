"""The full cost of the changes so far, and keeping them."""

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.costs.meetings import settle
from vrpwh_meta.rules.reroute.costs.timing import replay
from vrpwh_meta.rules.reroute.data.saving import accept_changes, save_as_best
from vrpwh_meta.rules.reroute.data.state import ABSENT, LIBRARY, TOUCHED_GROUPS
from vrpwh_meta.rules.reroute.edits.insertion import bring_back
from vrpwh_meta.search.state import State, clear, tolerance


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
    if state.lists[TOUCHED_GROUPS, 0]:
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
def is_best(state: State) -> bool:
    lateness, least = ranked_lateness(state), state.totals.best_lateness
    return lateness < least or (lateness == least and state.sums.makespan < state.totals.best - tolerance(state))


@LIBRARY.kernel()
def commit(state: State) -> None:
    accept_changes(state)
    if is_best(state):
        state.totals.best, state.totals.best_lateness = state.sums.makespan, ranked_lateness(state)
        save_as_best(state)


@LIBRARY.kernel()
def keep(state: State) -> None:
    """See the toolkit."""
    cost(state)
    commit(state)
