"""The toolkit's edits under round trips, on the groups' linked lists."""

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.fixed_order.neighborhoods import nearby, nearby_count, walk_time
from vrpwh_meta.rules.fixed_order.route import trip_time
from vrpwh_meta.rules.fixed_order.state import STALE, helper_of, set_helper, touch
from vrpwh_meta.rules.round_trip.costs import anchor_of, cost, dwell_at
from vrpwh_meta.search.state import State, enlist, is_eligible, mate_of, random, service
from vrpwh_meta.support.arrays import NOWHERE


@kernel()
def release(state: State, stop: int) -> None:
    """Give a stop to the driver, on its own. A group that it anchors passes to its longest other stop."""
    slots = state.slots
    if helper_of(state, stop) == 0:
        heir = member = slots[stop].next
        if heir == NOWHERE:
            return
        while member != NOWHERE:
            if service(state, member) > service(state, heir):
                heir = member
            member = slots[member].next
        _hand_over(state, heir)
    _unlink(state, stop)
    set_helper(state, stop, 0)


@kernel()
def assign(state: State, stop: int, anchor: int, helper: int) -> None:
    """See the toolkit."""
    if stop == anchor:
        raise ValueError("infeasible: a round trip cannot serve its own anchor")
    release(state, stop)
    if helper_of(state, anchor) > 0:
        release(state, anchor)
    if not _has_room(state, anchor, helper):
        raise ValueError("infeasible: the trip would serve more stops than carry allows")
    _link(state, stop, anchor, helper)


@kernel()
def join(state: State, stop: int, other: int) -> bool:
    """See the toolkit."""
    if stop == other:
        return False
    if anchor_of(state, stop) == anchor_of(state, other):
        release(state, stop)
    anchor = anchor_of(state, other)
    _, helper, leads = _cheapest_entry(state, stop, anchor)
    if helper == 0:
        return False
    release(state, stop)
    _link(state, stop, anchor, helper)
    if leads:
        _hand_over(state, stop)
    return True


@kernel()
def cheapest_join(state: State, stop: int, skip: float) -> tuple[int, float, float]:
    """See the toolkit."""
    cost(state)
    choice, least, second = NOWHERE, 0.0, 0.0
    for rank in range(nearby_count(state, stop)):
        other = nearby(state, stop, rank)
        if state.slots[other].helper == 0 and _entry_floor(state, stop, other) < second:
            change = _cheapest_entry(state, stop, other)[0]
            if change < second and (skip == 0 or random(state) >= skip):
                second = max(least, change)
                if change < least:
                    choice, least = other, change
    return choice, least, second


@kernel()
def exchange(state: State, stop: int, other: int) -> None:
    """See the toolkit."""
    helper, other_helper = helper_of(state, stop), helper_of(state, other)
    if state.slots[stop].anchor == state.slots[other].anchor:
        if helper == other_helper or not (is_eligible(state, stop) and is_eligible(state, other)):
            return
        if min(helper, other_helper) == 0:
            _hand_over(state, stop if helper else other)
        else:
            set_helper(state, stop, other_helper)
            set_helper(state, other, helper)
        return
    mate, other_mate = mate_of(state, stop), mate_of(state, other)
    release(state, stop)
    release(state, other)
    if other_mate != NOWHERE:
        join(state, stop, other_mate)
    if mate != NOWHERE:
        join(state, other, mate)


@kernel()
def _cheapest_entry(state: State, stop: int, anchor: int) -> tuple[float, int, bool]:
    """The change in cost if a free stop enters a group, the helper (0 if none can), and whether the stop leads."""
    route, slots = state.route, state.slots
    eligible, anchor_eligible = is_eligible(state, stop), is_eligible(state, anchor)
    may_lead = anchor_eligible and (not eligible or service(state, stop) > service(state, anchor))
    # With one helper the longest stop is always the best anchor.
    may_follow = eligible and not (may_lead and route.helpers == 1)
    own_helper, own_next, first_member = slots[stop].helper, slots[stop].next, slots[anchor].next
    least, choice, leads = np.inf, 0, False
    for helper in range(1, _helpers_worth_trying(state, anchor) + 1):
        if not _has_room(state, anchor, helper):
            continue
        if may_follow:
            slots[stop].helper = helper
            slots[anchor].next, slots[stop].next = stop, first_member
            change = dwell_at(state, anchor) - slots[anchor].dwell - service(state, stop)
            slots[anchor].next = first_member
            if change < least:
                least, choice, leads = change, helper, False
        if may_lead:
            slots[stop].next, slots[anchor].helper = anchor, helper
            change = dwell_at(state, stop) - slots[anchor].dwell - service(state, stop)
            slots[anchor].helper = 0
            if change < least:
                least, choice, leads = change, helper, True
    slots[stop].helper, slots[stop].next = own_helper, own_next
    return least, choice, leads


@kernel(inline=True)
def _helpers_worth_trying(state: State, anchor: int) -> int:
    """Those at work in a group, and one more: the idle ones are all alike."""
    if state.route.helpers <= 2:
        return state.route.helpers
    highest, member = 0, state.slots[anchor].next
    while member != NOWHERE:
        highest, member = max(highest, state.slots[member].helper), state.slots[member].next
    return min(highest + 1, state.route.helpers)


@kernel(inline=True)
def _entry_floor(state: State, stop: int, anchor: int) -> float:
    """A quick lower bound on `_cheapest_entry`: a helper must at least walk to one of the two, and serve it."""
    if anchor == state.slots[stop].anchor:
        return np.inf
    own, shorter = service(state, stop), min(service(state, stop), service(state, anchor))
    return trip_time(state.route, shorter, 0.0, walk_time(state, stop, anchor)) - state.slots[anchor].dwell - own


@kernel(inline=True)
def _has_room(state: State, anchor: int, helper: int) -> bool:
    room, member = state.route.carry, state.slots[anchor].next
    while member != NOWHERE and state.route.carry < len(state.slots):
        room -= state.slots[member].helper == helper
        member = state.slots[member].next
    return room > 0


@kernel(inline=True)
def _link(state: State, stop: int, anchor: int, helper: int) -> None:
    """Put a free stop on a trip."""
    set_helper(state, stop, helper)
    touch(state, anchor)
    state.slots[stop].anchor, state.slots[stop].next = anchor, state.slots[anchor].next
    state.slots[anchor].next = stop
    enlist(state, STALE, anchor)


@kernel(inline=True)
def _unlink(state: State, stop: int) -> None:
    slots = state.slots
    before = slots[stop].anchor
    enlist(state, STALE, before)
    while slots[before].next != stop:
        before = slots[before].next
        state.totals.effort += 1
    touch(state, before)
    touch(state, stop)
    slots[before].next = slots[stop].next
    slots[stop].anchor, slots[stop].next = stop, NOWHERE


@kernel()
def _hand_over(state: State, heir: int) -> None:
    """Make a helper's stop the anchor of its group. The old anchor takes its place on the trip."""
    slots = state.slots
    old, helper = slots[heir].anchor, slots[heir].helper
    _unlink(state, heir)
    set_helper(state, old, helper)
    set_helper(state, heir, 0)
    slots[heir].next = member = old
    while member != NOWHERE:
        touch(state, member)
        slots[member].anchor = heir
        state.totals.effort += 3
        member = slots[member].next
