"""The toolkit's edits of whole groups: moving and reversing runs of them, and setting where they meet."""

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.costs.meetings import settle
from vrpwh_meta.rules.reroute.data.limits import freshest_helper
from vrpwh_meta.rules.reroute.data.links import link, set_leave, set_rejoin, tie_groups, unlink
from vrpwh_meta.rules.reroute.data.state import (
    CLOSING,
    OPENING,
    detour_after,
    detour_around,
    group_at,
    lane_at,
    node_at,
    some_depot,
    stop_at,
)
from vrpwh_meta.rules.reroute.edits.insertion import spares_parking_or_walking
from vrpwh_meta.rules.reroute.edits.lanes import reverse_lane
from vrpwh_meta.search.state import State, random
from vrpwh_meta.support.arrays import NOWHERE

LONGEST_RUN = 60  # Groups.


@kernel()
def move_groups(state: State, stop: int, count: int, other: int, backward: bool) -> bool:
    """See the toolkit."""
    first = last = node_at(state, stop).group
    target = node_at(state, other).group
    if first == NOWHERE or target == NOWHERE or first == target:
        return False
    for _ in range(count - 1):
        following = group_at(state, last).next
        if following == CLOSING or following == target:
            break
        last = following
    # Turned round, the run ends with the stop's group, and so goes before the other's.
    target = group_at(state, target).prev if backward else target
    if target == last or target == group_at(state, first).prev:
        return False
    return _move(state, first, last, target, backward)


@kernel()
def refit_groups(state: State, stop: int, count: int, noise: float) -> bool:
    """See the toolkit."""
    first = last = node_at(state, stop).group
    if first == NOWHERE:
        return False
    forward = random(state) < 0.5
    for _ in range(count - 1):
        if forward and group_at(state, last).next != CLOSING:
            last = group_at(state, last).next
        elif not forward and group_at(state, first).prev != OPENING:
            first = group_at(state, first).prev
    start, end, noise = group_at(state, first).leave, group_at(state, last).rejoin, noise * state.route.scale
    target, backward = group_at(state, first).prev, True
    least = detour_around(state, first, last, end, start) + noise * random(state)
    for later in range(2):
        group = group_at(state, last).next if later else group_at(state, group_at(state, first).prev).prev
        for _ in range(LONGEST_RUN):
            if group == NOWHERE or group == CLOSING:
                break
            for turned in range(2):
                price = detour_after(state, group, end, start) if turned else detour_after(state, group, start, end)
                price += noise * random(state) if price < least else 0.0
                if price < least:
                    least, target, backward = price, group, turned == 1
            group = group_at(state, group).next if later else group_at(state, group).prev
    return _move(state, first, last, target, backward)


@kernel()
def _move(state: State, first: int, last: int, target: int, backward: bool) -> bool:
    """Put a run after a group outside it."""
    before = group_at(state, first).prev
    if _hopeless(state, first, last, target, backward):
        return False
    if target != before:
        tie_groups(state, before, group_at(state, last).next)
        tie_groups(state, last, group_at(state, target).next)
        tie_groups(state, target, first)
    if backward:
        _turn_round(state, first, last)
    return True


@kernel(inline=True)
def _hopeless(state: State, first: int, last: int, target: int, backward: bool) -> bool:
    """Whether the extra driving alone rules out a move. Where windows bite, it may well pay."""
    start, end = group_at(state, first).leave, group_at(state, last).rejoin
    enters, leaves = (end, start) if backward else (start, end)
    if target == group_at(state, first).prev:
        change = detour_around(state, first, last, enters, leaves)
    else:
        change = detour_after(state, target, enters, leaves)
    return (
        change - detour_around(state, first, last, start, end) > state.totals.reach + 0.3 * state.route.scale
        and state.kept.makespan == state.kept.plain
        and not state.kept.lateness
    )


@kernel()
def reverse_groups(state: State, stop: int, other: int) -> bool:
    """See the toolkit."""
    first = group = node_at(state, stop).group
    last = node_at(state, other).group
    if first == NOWHERE or last == NOWHERE:
        return False
    if _hopeless(state, first, last, group_at(state, first).prev, True):
        return False
    for _ in range(LONGEST_RUN):
        if group == last:
            _turn_round(state, first, last)
            return True
        group = group_at(state, group).next
        if group == CLOSING:
            break
    return False


@kernel()
def _turn_round(state: State, first: int, last: int) -> None:
    before, following = group_at(state, first).prev, group_at(state, last).next
    group = first
    while True:
        record = group_at(state, group)
        onward = record.next
        tie_groups(state, group, following)
        leave = record.leave
        set_leave(state, group, record.rejoin)
        set_rejoin(state, group, leave)
        for person in range(state.route.helpers + 1 if record.walked or not state.route.loops else 0):
            reverse_lane(state, lane_at(state, group, person).first, lane_at(state, group, person).last)
        if group == last:
            break
        following, group = group, onward
    tie_groups(state, before, last)


@kernel()
def meet(state: State, stop: int, place: int, rejoining: bool) -> bool:
    """Set where a stop's group leaves or rejoins. NOWHERE is the depot, or either of two."""
    settle(state)
    group = node_at(state, stop).group
    if group == NOWHERE:
        return False
    record = group_at(state, group)
    if not record.walked:
        if not (stop_at(state, stop).eligible and spares_parking_or_walking(state, stop)):
            return False
        unlink(state, stop)
        link(state, stop, group, freshest_helper(state), NOWHERE)
        settle(state)
    if place == NOWHERE:
        place = some_depot(state)
    set_leave(state, group, record.leave if rejoining else place)
    set_rejoin(state, group, place if rejoining else record.rejoin)
    return True
