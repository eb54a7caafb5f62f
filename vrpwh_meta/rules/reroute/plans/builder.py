"""The builder's second half: fills a state from a table of groups, and stretches them if need be."""

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.costs.meetings import settle
from vrpwh_meta.rules.reroute.data.links import hand_over_tail, link_row, open_group, set_rejoin, tie_groups
from vrpwh_meta.rules.reroute.data.state import (
    CLOSING,
    DRIVER,
    LIBRARY,
    LOOSE,
    OPENING,
    SPARE_GROUPS,
    forget_changes,
    group_at,
    is_free_stop,
    lane_at,
    node_at,
    undo,
)
from vrpwh_meta.rules.reroute.trials.keeping import appraise, commit, improved
from vrpwh_meta.search.state import REMOVED, State, clear, tolerance
from vrpwh_meta.support.arrays import NOWHERE, Records

LONGEST_STRETCH = 64  # Free stops that the builder tries to add to an outing.


@kernel()
def _empty(state: State) -> None:
    stops = state.totals.stops
    forget_changes(state)
    clear(state, REMOVED)
    for stop in range(stops):
        node_at(state, stop).group = NOWHERE
    for group in range(2 * stops + SPARE_GROUPS):
        record = group_at(state, group)
        record.prev = record.next = NOWHERE
        record.next_unused = group + 1
        record.walked = record.parked = record.looped = 0
        record.time = record.parks = record.too_long = 0.0
        for person in range(state.route.helpers + 1):
            lane = lane_at(state, group, person)
            lane.first, lane.last, lane.count, lane.timed = NOWHERE, NOWHERE, 0, 0
            lane.inner = lane.load = lane.spare = lane.walk = 0.0
    record.next_unused = NOWHERE
    for person in range(state.route.helpers + 1):
        state.sums.walks[person] = 0.0
    state.sums.break_gap = NOWHERE
    state.sums.unused, state.totals.effort = CLOSING + 1, 0
    state.sums.plain = state.sums.too_long = state.sums.too_far = 0.0
    group_at(state, OPENING).leave = group_at(state, OPENING).rejoin = stops
    group_at(state, CLOSING).leave = group_at(state, CLOSING).rejoin = state.route.home
    tie_groups(state, OPENING, CLOSING)


@kernel()
def load(state: State, table: Records, rough: bool) -> None:
    """Start afresh from a solution. If its meeting places are `rough`, they are chosen anew by estimates."""
    _empty(state)
    group = OPENING
    for row in range(len(table)):
        if table[row].opens:
            group = open_group(state, group, table[row].leave)
            set_rejoin(state, group, table[row].rejoin)
        link_row(state, table[row], group)
    if not rough:
        clear(state, LOOSE)
    appraise(state)
    commit(state, True)


@LIBRARY.kernel()
def keep_if_better(state: State) -> None:
    """As the solution that the search starts from."""
    if improved(state):
        commit(state, True)
    else:
        undo(state)


@kernel()
def stretch(state: State) -> None:
    """Have each group with an outing take in as many of the driver's next stops as is best."""
    group = group_at(state, OPENING).next
    while group != CLOSING:
        best, least, taken = 0, state.sums.plain, 0
        while group_at(state, group).walked and taken < min(best + 3, LONGEST_STRETCH) and _take_in(state, group):
            taken += 1
            if state.sums.plain < least - tolerance(state):
                best, least = taken, state.sums.plain
        undo(state)
        for _ in range(best):
            _take_in(state, group)
        keep_if_better(state)
        group = group_at(state, group).next


@kernel(inline=True)
def _take_in(state: State, group: int) -> bool:
    following = group_at(state, group).next
    if not is_free_stop(state, following):
        return False
    hand_over_tail(state, lane_at(state, following, DRIVER).first, group, DRIVER)
    settle(state)
    return True
