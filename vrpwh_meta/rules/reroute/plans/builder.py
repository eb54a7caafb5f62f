"""The builder's second half: fills a state from a table of groups, and finds their meetings if need be."""

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.costs.keeping import appraise, commit, improved
from vrpwh_meta.rules.reroute.costs.meetings import settle
from vrpwh_meta.rules.reroute.costs.scores import plain_score
from vrpwh_meta.rules.reroute.data.links import hand_over_tail, link, open_group, set_leave, set_rejoin, tie_groups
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
    stop_at,
    undo,
)
from vrpwh_meta.search.state import REMOVED, State, clear, tolerance
from vrpwh_meta.support.arrays import NOWHERE, Ints, Records

LONGEST_STRETCH = 64  # Free stops that the builder tries to add to an outing.
NEAR_PLACES = 8  # Tried for a meeting, around the end of each lane beside it.
MOST_PLACES, MOST_SWEEPS = 64, 4
MOST_EFFORT = 5_000_000  # For replays of meetings that are longer but may be more punctual.


@kernel()
def _empty(state: State) -> None:
    stops = state.totals.stops
    forget_changes(state)
    clear(state, REMOVED)
    for stop in range(stops):
        node_at(state, stop).group = NOWHERE
    for group in range(2 * stops + SPARE_GROUPS):
        record = group_at(state, group)
        record.prev, record.next, record.walked, record.time = NOWHERE, group + 1, 0, 0.0
        record.parked, record.parks, record.too_long = 0, 0.0, 0.0
        for person in range(state.route.helpers + 1):
            lane = lane_at(state, group, person)
            lane.first, lane.last, lane.count, lane.timed = NOWHERE, NOWHERE, 0, 0
            lane.inner = lane.load = lane.spare = lane.walk = 0.0
    record.next = NOWHERE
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
        link(state, table[row].stop, group, table[row].helper, lane_at(state, group, table[row].helper).last)
    if not rough:
        clear(state, LOOSE)
    appraise(state)
    commit(state, True)


@LIBRARY.kernel()
def _keep_if_better(state: State, thorough: bool) -> bool:
    """A change that is no shorter with the windows aside gets a replay only if `thorough`."""
    settle(state)
    shorter = plain_score(state, state.sums) < plain_score(state, state.kept) - tolerance(state)
    if (shorter or thorough) and improved(state):
        commit(state, True)
        return True
    undo(state)
    return False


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
        _keep_if_better(state, False)
        group = group_at(state, group).next


@kernel(inline=True)
def _take_in(state: State, group: int) -> bool:
    following = group_at(state, group).next
    if not is_free_stop(state, following):
        return False
    hand_over_tail(state, lane_at(state, following, DRIVER).first, group, DRIVER)
    settle(state)
    return True


@kernel()
def find_meetings(state: State, places: Ints) -> None:
    """Try other places for each meeting at their true cost, until none helps."""
    for _ in range(MOST_SWEEPS):
        before, changed = OPENING, False
        while before != CLOSING:
            after = group_at(state, before).next
            ending, starting = group_at(state, before).walked > 0, group_at(state, after).walked > 0
            for index in range(_list_places(state, before, after, places) if ending or starting else 0):
                for ends in range(1, 4):  # As bits: 1 moves the rejoining, and 2 the leaving.
                    if (ending or not ends & 1) and (starting or not ends & 2):
                        if ends & 1:
                            set_rejoin(state, before, places[index])
                        if ends & 2:
                            set_leave(state, after, places[index])
                        changed |= _keep_if_better(state, _is_held_up(state))
            before = after
        if not changed:
            return


@kernel(inline=True)
def _is_held_up(state: State) -> bool:
    kept = state.kept
    delay = kept.makespan - kept.plain - state.route.break_ + kept.lateness + kept.excess + kept.penalty + kept.too_far
    return delay > tolerance(state) and state.totals.effort < MOST_EFFORT


@kernel(inline=True)
def _list_places(state: State, before: int, after: int, places: Ints) -> int:
    """The depots, the groups' ends, the ends of their lanes, and the stops near those."""
    places[0], places[1] = state.totals.stops, state.route.home
    places[2], places[3] = group_at(state, before).rejoin, group_at(state, after).leave
    places[4], places[5], count = group_at(state, before).leave, group_at(state, after).rejoin, 6
    for rank in range(-1, min(NEAR_PLACES, state.route.nearby)):
        for lane in range(2 * state.route.helpers + 2):
            end = lane_at(state, after, lane // 2).first if lane % 2 else lane_at(state, before, lane // 2).last
            if end != NOWHERE and count < len(places):
                places[count], seen = stop_at(state, end).drop if rank < 0 else state.nearby[end, rank], 0
                while places[seen] != places[count]:
                    seen += 1
                count += seen == count
    return count
