"""The toolkit's edits under drop-off. Only who serves a stop matters, since the builder picks the stretches."""

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.drop_off.costs import cost, recut_change
from vrpwh_meta.rules.fixed_order.neighborhoods import nearby, nearby_count
from vrpwh_meta.rules.fixed_order.state import helper_of, set_helper
from vrpwh_meta.search.state import State, is_eligible, random
from vrpwh_meta.support.arrays import NOWHERE


@kernel(inline=True)
def release(state: State, stop: int) -> None:
    """See the toolkit."""
    if helper_of(state, stop) > 0:
        set_helper(state, stop, 0)


@kernel()
def assign(state: State, stop: int, anchor: int, helper: int) -> None:
    """See the toolkit."""
    release(state, stop)
    release(state, anchor)
    set_helper(state, stop, helper)


@kernel()
def join(state: State, stop: int, other: int) -> bool:
    """See the toolkit."""
    if stop == other:
        return False
    if state.route.helpers == 1:  # Nothing to choose, so nothing to cost.
        if is_eligible(state, stop) and helper_of(state, stop) == 0:
            set_helper(state, stop, 1)
        return is_eligible(state, stop)
    helper = _cheapest_helper(state, stop)[1]
    if helper > 0:
        set_helper(state, stop, helper)
    return helper > 0


@kernel()
def cheapest_join(state: State, stop: int, skip: float) -> tuple[int, float, float]:
    """Every choice is the same, so the nearest stands for all."""
    cost(state)
    if nearby_count(state, stop) > 0:
        change = _cheapest_helper(state, stop)[0]
        if change < 0 and (skip == 0 or random(state) >= skip):
            return nearby(state, stop, 0), change, 0.0
    return NOWHERE, 0.0, 0.0


@kernel()
def exchange(state: State, stop: int, other: int) -> None:
    """See the toolkit."""
    helper, other_helper = helper_of(state, stop), helper_of(state, other)
    if helper != other_helper and is_eligible(state, stop) and is_eligible(state, other):
        set_helper(state, stop, other_helper)
        set_helper(state, other, helper)


@kernel()
def _cheapest_helper(state: State, stop: int) -> tuple[float, int]:
    """The change in cost if a helper takes a stop, and the helper, or 0 if none may."""
    cost(state)
    own, least, choice = helper_of(state, stop), np.inf, 0
    for helper in range(1, state.route.helpers + 1 if is_eligible(state, stop) else 0):
        state.slots[stop].helper = helper
        change = recut_change(state, stop)
        if change < least:
            least, choice = change, helper
    state.slots[stop].helper = own
    return least, choice
