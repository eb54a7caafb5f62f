"""How an operator changes a state. Every change leaves it feasible, under either rule.

Under round trips these edit the groups' linked lists. Under drop-off only who serves a stop matters.
"""

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.schedule.route import trip_time
from vrpwh_meta.schedule.stretches import cut_into_stretches
from vrpwh_meta.search.reading import (
    anchor_of,
    helper_of,
    is_eligible,
    mate_of,
    nearby,
    nearby_count,
    random,
    service,
    walk_time,
)
from vrpwh_meta.search.state import REMOVED, SEARCH_STRETCH, STALE, State, cost, dwell_at, enlist, touch, window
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
    if not state.route.drop_off:
        _unlink(state, stop)
    _set_helper(state, stop, 0)


@kernel()
def remove(state: State, stop: int) -> None:
    """Release a stop, and list it for the repair operator."""
    release(state, stop)
    enlist(state, REMOVED, stop)


@kernel()
def assign(state: State, stop: int, anchor: int, helper: int) -> None:
    """Release a stop, and have this helper serve it from this anchor, which is released if it is no anchor.

    Raises ValueError if that is infeasible. `join` is the way that cannot fail.
    """
    if not 1 <= helper <= state.route.helpers:
        raise ValueError("infeasible: there is no such helper")
    if not is_eligible(state, stop):
        raise ValueError("infeasible: the stop is not eligible for a helper")
    if stop == anchor and not state.route.drop_off:
        raise ValueError("infeasible: a round trip cannot serve its own anchor")
    release(state, stop)
    if helper_of(state, anchor) > 0:
        release(state, anchor)
    if not _has_room(state, anchor, helper):
        raise ValueError("infeasible: the trip would serve more stops than carry allows")
    _link(state, stop, anchor, helper)


@kernel()
def join(state: State, stop: int, other: int) -> bool:
    """Move a stop into another's group, with the cheapest helper, or as its anchor if it suits that better.

    Returns False, and changes nothing, if eligibility or carry forbids it.
    """
    if stop == other:
        return False
    if state.route.drop_off and state.route.helpers == 1:  # Nothing to choose, so nothing to cost.
        if is_eligible(state, stop) and helper_of(state, stop) == 0:
            _set_helper(state, stop, 1)
        return is_eligible(state, stop)
    if anchor_of(state, stop) == anchor_of(state, other) and not state.route.drop_off:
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
    """For a free stop: the nearby stop that is best to `join`, the change in cost, and the runner-up's change.

    Staying free changes nothing, and is given as NOWHERE. Each group is overlooked with probability `skip`.
    """
    cost(state)
    choice, least, second = NOWHERE, 0.0, 0.0
    for rank in range(nearby_count(state, stop)):
        other = nearby(state, stop, rank)
        if state.route.drop_off or (state.slots[other].helper == 0 and _entry_floor(state, stop, other) < second):
            change = _cheapest_entry(state, stop, other)[0]
            if change < second and (skip == 0 or random(state) >= skip):
                second = max(least, change)
                if change < least:
                    choice, least = other, change
        if state.route.drop_off:
            break  # The builder picks the stretch, so every choice is the same.
    return choice, least, second


@kernel()
def exchange(state: State, stop: int, other: int) -> None:
    """Have two stops change places, as far as eligibility allows."""
    helper, other_helper = helper_of(state, stop), helper_of(state, other)
    if state.route.drop_off or state.slots[stop].anchor == state.slots[other].anchor:
        if helper == other_helper or not (is_eligible(state, stop) and is_eligible(state, other)):
            return
        if not state.route.drop_off and min(helper, other_helper) == 0:
            _hand_over(state, stop if helper else other)
        else:
            _set_helper(state, stop, other_helper)
            _set_helper(state, other, helper)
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
    may_lead = anchor_eligible and not route.drop_off
    may_lead = may_lead and (not eligible or service(state, stop) > service(state, anchor))
    # With one helper the longest stop is always the best anchor.
    may_follow = eligible and not (may_lead and route.helpers == 1)
    if route.drop_off:
        cost(state)
    own_helper, own_next, first_member = slots[stop].helper, slots[stop].next, slots[anchor].next
    least, choice, leads = np.inf, 0, False
    for helper in range(1, _helpers_worth_trying(state, anchor) + 1):
        if not _has_room(state, anchor, helper):
            continue
        if may_follow:
            slots[stop].helper = helper
            if route.drop_off:
                change = _recut_change(state, stop)
            else:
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
    """Those at work in a round-trip group, and one more: the idle ones are all alike."""
    if state.route.drop_off or state.route.helpers <= 2:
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
def _recut_change(state: State, stop: int) -> float:
    start, end = window(state, stop)
    change = cut_into_stretches(state.route, state.slots, state.path, start, end, SEARCH_STRETCH)
    for inside in range(start, end):
        change -= state.slots[inside].dwell
    return change


@kernel(inline=True)
def _has_room(state: State, anchor: int, helper: int) -> bool:
    room, member = state.route.carry, state.slots[anchor].next
    while member != NOWHERE and state.route.carry < len(state.slots):
        room -= state.slots[member].helper == helper
        member = state.slots[member].next
    return room > 0


@kernel(inline=True)
def _set_helper(state: State, stop: int, helper: int) -> None:
    touch(state, stop)
    state.slots[stop].helper = helper
    enlist(state, STALE, state.slots[stop].anchor)


@kernel(inline=True)
def _link(state: State, stop: int, anchor: int, helper: int) -> None:
    """Put a free stop on a trip."""
    _set_helper(state, stop, helper)
    if not state.route.drop_off:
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
    _set_helper(state, old, helper)
    _set_helper(state, heir, 0)
    slots[heir].next = member = old
    while member != NOWHERE:
        touch(state, member)
        slots[member].anchor = heir
        state.totals.effort += 3
        member = slots[member].next
