"""The state under reroute, and the log that lets a change be taken back.

It is one record of a fixed size, of which only the part in use takes memory. A kernel thus gets one pointer, and finds
every array at a known offset. That makes a move about twice as quick, and compiling too, as a tuple of arrays would.
"""

from typing import Any, NoReturn

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.jit.addresses import Library, float_at
from vrpwh_meta.problem.problem import MAX_HELPERS
from vrpwh_meta.problem.travel import MAX_FREE_STOPS
from vrpwh_meta.rules.reroute.data.nearness import NEARBY
from vrpwh_meta.search.constraint import CONSTRAINT, MOST_CONSTRAINTS
from vrpwh_meta.search.state import State, clear, enlist, random, register_state
from vrpwh_meta.support.arrays import Records

ROOM = MAX_FREE_STOPS + 2  # For places.
SPARE_GROUPS = 64  # A group that was emptied stays until it is costed, so there are two for each stop, and these.
GROUPS = 2 * MAX_FREE_STOPS + SPARE_GROUPS
MOST_WINDOWS = 16 * ROOM
MOST_OPTIONS = 12  # Places weighed for one meeting.
MOST_PLACES = 32  # The same, in the builder.
LONGEST_TRIP = 8  # Stops, in randomized expansion.

OPENING, CLOSING = 0, 1  # Two empty groups, at the depots.
DRIVER = 0
LONG_AGO = -1e300

# The other rows of `lists`.
ABSENT = 1  # Stops that were taken out, and may not be back yet.
TOUCHED_STOPS, TOUCHED_GROUPS = 2, 3  # Changed since the last keep or undo.
STALE = 4  # Groups that need timing.
LOOSE = 5  # Groups before which the meeting places need choosing.
UNSAVED_STOPS, UNSAVED_GROUPS = 6, 7  # Changed since the best solution.


def _record(whole: str = "", real: str = "", *others: tuple[str, Any], small: str = "") -> np.dtype:
    kinds = (whole, np.int64), (small, np.int32), (real, np.float64)
    return np.dtype([*((name, kind) for names, kind in kinds for name in names.split()), *others], align=True)


# A stop is `drivable` if the driver can get there and park, `eligible` if a helper may serve it, and `walkable` if a
# loop may. `base` and `loop` are what its node gets when it goes to the driver. The depots follow the stops.
STOP = _record(
    "drop pick_up base loop timed first_window last_window",
    "service load park",
    *((name, np.bool_) for name in ("eligible", "drivable", "walkable")),
)
WINDOW = _record(real="opens closes deadline")  # The deadline is the close, with room for rounding.
# `times` is the address of the drive matrix, which the walk matrix follows. `timed`, `parks` and `limited` say whether
# there are any windows, parking times and limits on foot, and `loops` whether the driver may walk any.
ROUTE = _record(
    "times helpers carry places home nearby timed parks limited loops constraints",
    "carry_load handover max_outing max_walk break_ scale no_way grain",
    ("break_window", WINDOW),
    ("stops", (STOP, (ROOM,))),
)

# A stop in its lane. `group` is NOWHERE while it is taken out. For a stop on a loop, `base` is where the truck stands,
# and `loop` a number that its neighbors on that loop share. Any other stop is its own `base`, and has `loop` 0.
NODE = _record("prev next group helper base loop")
# `walked` counts the helpers' stops. `time` runs from the end of the group before, windows aside. `parks` is the
# parking before the driver's first stop, and `parked` says whether the truck ends where the driver last parked.
# `looped` says whether the last thing that the driver did there was a loop.
# A group that is not in use has `prev` NOWHERE, and `next_unused` leads to the next such.
GROUP = _record("prev next leave rejoin", "time parks too_long", small="walked parked looped next_unused")
# `timed` counts the stops with windows. `inner` runs from the start of the first service to the end of the last.
# At the group's end its person has been done for `slack`, and free to start something else at the truck for `spare`.
# `walk` is its walking, where that has a limit.
LANE = _record("first last", "inner load slack spare walk", small="count timed")
SOLUTION = np.dtype(
    [("nodes", NODE, (ROOM,)), ("groups", GROUP, (GROUPS,)), ("lanes", LANE, (GROUPS * (MAX_HELPERS + 1),))], align=True
)
# A solution as a table, with a row per stop, group by group and lane by lane. A loop's number is one more than its
# first stop. A row with `loop` 0 has `base` 0.
MEETING = _record("stop helper opens leave rejoin base loop")

# What an undo restores. `plain` is the makespan with the windows and the break aside. `too_long` and `too_far` are
# the overruns of the limits on outings and on walking. `walks` has each person's walking in the day.
# `known` says how much of the rest is up to date. The break follows `break_gap` groups, or is NOWHERE.
SUMS = _record(
    "unused known break_gap break_on_arrival",
    "plain too_long too_far makespan lateness excess penalty",
    ("walks", (np.float64, (MAX_HELPERS + 1,))),
)
UNKNOWN, REPLAYED, APPRAISED = 0, 1, 2
# `asking` is set while a constraint runs, and `scheduled` while the notes hold the start of every service.
TOTALS = _record(
    "stops cursor effort doing keeps meetings loops asking scheduled",
    "heat reach lateness_weight walk_weight excess_weight",
)
# A day so far, in the search for the best meetings or the best break. That follows `gap` groups, or is NOWHERE.
DAY = _record("gap on_arrival", "now lateness", ("available", (np.float64, (MAX_HELPERS + 1,))))

STATE_FIELDS = [
    ("totals", TOTALS),
    ("sums", SUMS),
    ("kept", SUMS),
    ("least", _record(real="excess lateness makespan penalty")),  # The rank of the best solution.
    ("dice", np.dtype([("word", np.uint64)])),
    ("entry", _record("group helper after last base loop turn", "price")),  # The best place found so far for a stop.
    ("options", _record("place", "ends driver_spare helper_spare starts overrun"), (MOST_OPTIONS,)),
    ("gap", _record("before after")),  # In a meeting's choice: the driver's last base before it, and first after it.
    ("crew", _record(real="available ready rest"), (MAX_HELPERS + 1,)),
    ("days", DAY, (3 + 2 * MOST_PLACES,)),
    ("constraints", CONSTRAINT, (MOST_CONSTRAINTS,)),
    ("route", ROUTE),
    ("notes", _record("listed", "starts"), (GROUPS,)),  # `starts` is a stop's time in the last replay.
    ("lists", np.int64, (UNSAVED_GROUPS + 1, GROUPS + 1)),
    ("trip", np.int64, (LONGEST_TRIP,)),
    ("trips", _record("", "slack", ("word", np.uint64)), (ROOM,)),  # By anchor. The dice can draw a trip again.
    ("weighed", np.int64, (ROOM, 2)),  # The last turn in which the place before, and after, a stop was weighed.
    ("offered", np.int64, (ROOM,)),  # By place: the last of `totals.meetings` for which it was an option.
    ("donor", MEETING, (ROOM,)),
    ("donor_row", np.int64, (ROOM,)),
    ("nearby", np.int64, (ROOM, NEARBY)),
    ("windows", WINDOW, (MOST_WINDOWS,)),
    ("now", SOLUTION),
    ("old", SOLUTION),  # What an undo restores, of the parts that were touched.
    ("best", SOLUTION),
]


class RerouteState(np.void):  # type: ignore[misc]
    """Groups, lanes and stops, as linked lists."""

    @property
    def totals(self) -> Records:
        """For the loops, when they run as plain Python."""
        return self["totals"]

    @property
    def data(self) -> memoryview:
        """numba asks for this in each call from Python. numpy's own would spell out every field, which takes 40 µs."""
        return memoryview(self.base.view(np.uint8))  # type: ignore[attr-defined]

    def _no_copy(self, *_: object) -> NoReturn:
        """A copy would have the address of the times, and no hold on them."""
        raise TypeError("a state cannot be copied or pickled: take a change back with the toolkit's undo")

    copy = __copy__ = __deepcopy__ = __reduce__ = _no_copy  # type: ignore[assignment]


STATE = np.dtype((RerouteState, np.dtype(STATE_FIELDS, align=True)))
register_state(RerouteState, "vrpwh_meta.rules.reroute.kernels", STATE)
LIBRARY = Library(STATE)
LOOP_LIBRARY = Library(STATE, optional=True)  # Called only if `route.loops`.


@kernel(inline=True)
def drive_time(state: State, here: int, there: int) -> float:
    """By the quickest way."""
    return float_at(state.route.times, here * state.route.places + there)


@kernel(inline=True)
def _detour(state: State, here: int, enters: int, leaves: int, there: int) -> float:
    """What the truck drives more on its way, to take in a part that it enters at one place and leaves at another."""
    return drive_time(state, here, enters) + drive_time(state, leaves, there) - drive_time(state, here, there)


@kernel(inline=True)
def detour_after(state: State, group: int, enters: int, leaves: int) -> float:
    """The detour from the gap that follows a group."""
    record = group_at(state, group)
    return _detour(state, record.rejoin, enters, leaves, group_at(state, record.next).leave)


@kernel(inline=True)
def detour_around(state: State, first: int, last: int, enters: int, leaves: int) -> float:
    """The detour from the gap that a run of groups would leave."""
    before, after = group_at(state, first).prev, group_at(state, last).next
    return _detour(state, group_at(state, before).rejoin, enters, leaves, group_at(state, after).leave)


@kernel(inline=True)
def walk_time(state: State, here: int, there: int) -> float:
    """Straight there."""
    return travel_time(state, 1, here, there)


@kernel(inline=True)
def travel_time(state: State, person: int, here: int, there: int) -> float:
    """By truck for the driver, and on foot for a helper."""
    places = state.route.places
    return float_at(state.route.times, (here + (places if person != DRIVER else 0)) * places + there)


@kernel(inline=True)
def node_at(state: State, stop: int) -> Records:
    """An unsigned index spares the test for a negative one."""
    return state.now.nodes[np.uint64(stop)]


@kernel(inline=True)
def group_at(state: State, group: int) -> Records:
    """See `node_at`."""
    return state.now.groups[np.uint64(group)]


@kernel(inline=True)
def stop_at(state: State, stop: int) -> Records:
    """See `node_at`."""
    return state.route.stops[np.uint64(stop)]


@kernel(inline=True)
def lane_at(state: State, group: int, person: int) -> Records:
    """One person's lane in a group."""
    return state.now.lanes[np.uint64(group * (state.route.helpers + 1) + person)]


@kernel(inline=True)
def base_of(state: State, stop: int) -> int:
    """The place that a stop takes in its lane's way: the stop itself or, on a loop, where the truck stands."""
    return node_at(state, stop).base


@kernel(inline=True)
def some_depot(state: State) -> int:
    """The start depot or the end depot, by chance."""
    return state.route.home if random(state) < 0.5 else state.totals.stops


@kernel(inline=True)
def is_free_stop(state: State, group: int) -> bool:
    """Whether a settled group is one call of the driver's, with any loops from there, and with the helpers aboard."""
    return group > CLOSING and not group_at(state, group).walked


@kernel(inline=True)
def changing_node(state: State, stop: int) -> Records:
    """A stop's node, for writing."""
    if enlist(state, TOUCHED_STOPS, stop):
        state.old.nodes[np.uint64(stop)] = node_at(state, stop)
    return node_at(state, stop)


@kernel(inline=True)
def changing_group(state: State, group: int) -> Records:
    """A group, for writing to it or to its lanes."""
    if enlist(state, TOUCHED_GROUPS, group):
        _copy_group(state, group, state.old, state.now)
    return group_at(state, group)


@kernel(inline=True)
def forget_changes(state: State) -> None:
    """Empty the log."""
    state.totals.effort += 8 * state.lists[TOUCHED_STOPS, 0]
    for row in range(ABSENT, LOOSE + 1):
        clear(state, row)


@kernel(inline=True)
def _copy_group(state: State, group: int, target: Records, source: Records) -> None:
    target.groups[np.uint64(group)] = source.groups[np.uint64(group)]
    crew = state.route.helpers + 1
    for lane in range(group * crew, (group + 1) * crew):
        target.lanes[np.uint64(lane)] = source.lanes[np.uint64(lane)]


@kernel(inline=True)
def copy_listed(state: State, stops: int, groups: int, target: Records, source: Records) -> None:
    """Copy what two rows of the lists name, from one solution to another."""
    for index in range(1, state.lists[stops, 0] + 1):
        stop = np.uint64(state.lists[stops, index])
        target.nodes[stop] = source.nodes[stop]
    for index in range(1, state.lists[groups, 0] + 1):
        _copy_group(state, state.lists[groups, index], target, source)


@LIBRARY.kernel()
def undo(state: State) -> None:
    """See the toolkit."""
    copy_listed(state, TOUCHED_STOPS, TOUCHED_GROUPS, state.now, state.old)
    copy_sums(state, state.sums, state.kept)
    state.totals.scheduled = 0
    forget_changes(state)


@kernel(inline=True)
def copy_sums(state: State, target: Records, source: Records) -> None:
    """Field by field, since numba cannot assign a nested record."""
    target.unused, target.known, target.plain = source.unused, source.known, source.plain
    target.too_long, target.too_far = source.too_long, source.too_far
    target.makespan, target.lateness = source.makespan, source.lateness
    target.excess, target.penalty = source.excess, source.penalty
    target.break_gap = source.break_gap
    target.break_on_arrival = source.break_on_arrival
    for person in range(state.route.helpers + 1 if state.route.limited else 0):
        target.walks[person] = source.walks[person]
