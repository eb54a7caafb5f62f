"""The builder's search for the places at which given groups leave and rejoin: a shortest path through the day.

Each gap between two groups has a few places. For each of them the best day so far that rejoins there is followed,
with its windows. The break and the constraints are left out, so the outcome is kept only if it ranks better.
"""

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.costs.meetings import settle
from vrpwh_meta.rules.reroute.costs.replaying import TRIED, advance, begin_day, copy_day
from vrpwh_meta.rules.reroute.data.limits import outing_time
from vrpwh_meta.rules.reroute.data.links import set_leave, set_rejoin
from vrpwh_meta.rules.reroute.data.state import (
    CLOSING,
    MOST_PLACES,
    OPENING,
    base_of,
    drive_time,
    group_at,
    lane_at,
    stop_at,
    undo,
)
from vrpwh_meta.rules.reroute.plans.builder import keep_if_better
from vrpwh_meta.search.state import State
from vrpwh_meta.support.arrays import NOWHERE, Records

NEAR_PLACES = 4  # Tried around the end of each lane.
FAULT_WEIGHT = 1e4  # Of lateness, and of an outing that is too long.
SPARE_SHARE = 1e-3  # Whoever is done early may be able to start early.
WALK_WEIGHTS = (0.0, 0.05, 0.15, 0.4, 1.0, 10.0)  # Tried in turn, where walking has a limit.

# A place in the gap before a group. For the best day that rejoins there: its score, the part of that which is not
# time, where that group left, and where the one before rejoined.
STEP = np.dtype(
    [*((name, np.int64) for name in ("place", "left", "came")), ("score", np.float64), ("extra", np.float64)]
)


def find_meetings(state: State) -> None:
    """Improve the meeting places of a state that has no changes pending."""
    steps = np.empty((state["totals"]["stops"] + 2, MOST_PLACES), STEP)
    for weight in WALK_WEIGHTS if state["route"]["max_walk"] < np.inf else WALK_WEIGHTS[:1]:
        if not _find(state, steps, weight):
            return


@kernel()
def _find(state: State, steps: Records, walk_weight: float) -> bool:
    """Returns whether the path that it found walks too far."""
    group, gap, count = OPENING, 0, _list_places(state, OPENING, steps[0])
    for index in range(count):
        steps[0, index].score, steps[0, index].extra = np.inf if index else 0.0, 0.0
    begin_day(state, state.days[_row(0, 0)], NOWHERE, 0.0, 0.0)
    while group != CLOSING:
        group = group_at(state, group).next
        count, gap = _extend(state, group, steps, gap, count, walk_weight), gap + 1
    undo(state)
    index = 0
    while group != OPENING:
        step, gap = steps[gap, index], gap - 1
        if group_at(state, group).walked:
            set_rejoin(state, group, step.place)
            set_leave(state, group, steps[gap, step.left].place)
        group, index = group_at(state, group).prev, step.came
    settle(state)
    too_far = state.sums.too_far > 0
    keep_if_better(state)
    return too_far


@kernel(inline=True)
def _row(gap: int, index: int) -> int:
    return TRIED + 1 + gap % 2 * MOST_PLACES + index


@kernel(inline=True)
def _extend(state: State, group: int, steps: Records, gap: int, count: int, walk_weight: float) -> int:
    """From the gap before a group to the gap after it. Returns how many places that has."""
    record, before, after = group_at(state, group), steps[gap], steps[gap + 1]
    following, own_leave = _list_places(state, group, after), record.leave
    for index in range(following):
        after[index].score = np.inf
    for leave in range(count):
        place, driven, least = before[leave].place, 0, np.inf
        for came in range(count if record.walked or place == own_leave else 0):
            if before[came].score + drive_time(state, before[came].place, place) < least:
                driven, least = came, before[came].score + drive_time(state, before[came].place, place)
        # The truck comes by the quickest way, or else is there already, so that someone can start early.
        for turn in range(0 if least == np.inf else 1 if driven == leave or before[leave].score == np.inf else 2):
            came = leave if turn else driven
            set_rejoin(state, record.prev, before[came].place)
            set_leave(state, group, place)
            for rejoin in range(following if record.walked else 1):
                set_rejoin(state, group, after[rejoin].place)
                copy_day(state, state.days[TRIED], state.days[_row(gap, came)])
                advance(state, TRIED, group)
                extra = before[came].extra + _price_on_foot(state, group, walk_weight)
                score, step = _score(state, state.days[TRIED]) + extra, after[rejoin]
                if score < step.score:
                    step.score, step.extra, step.left, step.came = score, extra, leave, came
                    copy_day(state, state.days[_row(gap + 1, rejoin)], state.days[TRIED])
    return following


@kernel(inline=True)
def _score(state: State, day: Records) -> float:
    spare = day.now - min(day.available[0], day.available[state.route.helpers])
    return day.now + FAULT_WEIGHT * day.lateness - SPARE_SHARE * spare


@kernel(inline=True)
def _price_on_foot(state: State, group: int, walk_weight: float) -> float:
    price = 0.0
    for helper in range(1, state.route.helpers + 1 if state.route.limited else 0):
        time = outing_time(state, group, helper)  # Its services are the same for all places.
        price += walk_weight * time + FAULT_WEIGHT * max(0.0, time - state.route.max_outing)
    return price


@kernel()
def _list_places(state: State, before: int, steps: Records) -> int:
    """For the gap after a group: where it rejoins, the groups' other ends, the depots, and around the lanes' ends."""
    after = CLOSING if before == CLOSING else group_at(state, before).next
    one, two = group_at(state, before), group_at(state, after)
    steps[0].place = one.rejoin
    count = _listed(steps, 1, two.leave)
    if one.walked or two.walked:
        for place in one.leave, two.rejoin, state.totals.stops, state.route.home:
            count = _listed(steps, count, place)
        for rank in range(-1, min(NEAR_PLACES, state.route.nearby)):
            for lane in range(2 * state.route.helpers + 2):
                end = lane_at(state, after, lane // 2).first if lane % 2 else lane_at(state, before, lane // 2).last
                if end != NOWHERE:
                    place = base_of(state, end) if rank < 0 else state.nearby[end, rank]
                    count = _listed(steps, count, stop_at(state, place).drop)
    return count


@kernel()
def _listed(steps: Records, count: int, place: int) -> int:
    for index in range(count):
        if steps[index].place == place:
            return count
    if count < MOST_PLACES:
        steps[count].place = place
    return min(count + 1, MOST_PLACES)
