"""A solution under search. Changes are tentative until kept, and are costed only where they act.

Keeping, undoing and saving a new best each take time in proportion to what changed, not to the route.
"""

from typing import Any, NamedTuple

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.schedule.assignment import Assignment
from vrpwh_meta.schedule.groups import SLOT, dwell, link_groups
from vrpwh_meta.schedule.route import Route, offset
from vrpwh_meta.schedule.stretches import cut_into_stretches, new_path
from vrpwh_meta.support.arrays import NOWHERE, Ints, Records
from vrpwh_meta.support.dice import Dice, new_dice

# The rows of `State.lists`. Each holds its length, and then distinct stops.
TOUCHED = 0  # Changed since the last keep or undo.
STALE = 1  # Changed since the last costing.
UNSAVED = 2  # Changed since the best solution was saved.
REMOVED = 3  # Handed from a destroy operator to a repair operator.

NARROWEST, WIDEST = 5, 64  # Limits on how many stops to each side count as nearby.
SEARCH_STRETCH = 64  # The longest stretch that a search forms.
MARGIN = 2  # Stops to each side of a change that are cut into stretches anew, with their whole stretches.

NOTE = np.dtype(
    [(field, np.int64) for field in ("best_anchor", "best_helper", "behind", "ahead", "listed")], align=True
)
TOTALS = np.dtype(
    [
        ("kept", np.float64),  # The makespan as of the last keep.
        ("change", np.float64),
        ("best", np.float64),
        ("cursor", np.int64),
        ("effort", np.int64),  # Steps through groups and stretches. A batch ends early if they are huge.
        ("repairing", np.int64),  # Tells which of two operators was running, should one raise.
    ],
    align=True,
)


class State(NamedTuple):
    """Operators read and change it through `vrpwh_meta.toolkit`. Its fields are private."""

    route: Route
    slots: Records
    backup: Records
    notes: Records
    lists: Ints
    path: Records
    totals: Any
    dice: Dice


def new_state(route: Route, assignment: Assignment, rng: np.random.Generator) -> State:
    """A state that holds a feasible assignment."""
    count = len(route.stops)
    state = State(
        route=route,
        slots=np.zeros(count, SLOT),
        backup=np.zeros(count, SLOT),
        notes=np.zeros(count, NOTE),
        lists=np.zeros((4, count + 1), np.int64),
        path=new_path(route),
        totals=np.zeros(1, TOTALS)[0],
        dice=new_dice(rng),
    )
    _measure_neighborhoods(route, state.notes)
    load(state, assignment)
    return state


def current(state: State) -> Assignment:
    """A copy of the present solution."""
    return Assignment(state.slots["anchor"].copy(), state.slots["helper"].copy())


def best(state: State) -> Assignment:
    """A copy of the best solution kept since the last load."""
    return Assignment(state.notes["best_anchor"].copy(), state.notes["best_helper"].copy())


@kernel()
def load(state: State, assignment: Assignment) -> None:
    """Start afresh from a feasible assignment."""
    slots, totals = state.slots, state.totals
    if state.route.drop_off:
        for stop in range(len(slots)):
            slots[stop].anchor, slots[stop].helper, slots[stop].next = stop, assignment.helper[stop], NOWHERE
        totals.kept = state.route.drive + _recut(state, 0, len(slots))
    else:
        totals.kept = state.route.drive + link_groups(state.route, assignment.anchor, assignment.helper, slots)
    totals.best, totals.change = totals.kept, 0.0
    for row in range(len(state.lists)):
        clear(state, row)
    for stop in range(len(slots)):
        _save(state, stop)


@kernel()
def cost(state: State) -> float:
    """The makespan, with every change so far."""
    for index in range(1, state.lists[STALE, 0] + 1):
        stop = state.lists[STALE, index]
        if not state.route.drop_off:
            book(state, stop, dwell_at(state, stop) if state.slots[stop].helper == 0 else 0.0)
        elif state.notes[stop].listed & 1 << STALE:
            start, end = window(state, stop)
            _recut(state, start, end)
    clear(state, STALE)
    return state.totals.kept + state.totals.change


@kernel()
def keep(state: State) -> None:
    """Make the changes so far permanent. In a move, destroy or repair operator, leave this to the search."""
    totals = state.totals
    totals.kept, totals.change = cost(state), 0.0
    for index in range(1, state.lists[TOUCHED, 0] + 1):
        enlist(state, UNSAVED, state.lists[TOUCHED, index])
    clear(state, TOUCHED)
    if totals.kept < totals.best - tolerance(state):
        totals.best = totals.kept
        for index in range(1, state.lists[UNSAVED, 0] + 1):
            _save(state, state.lists[UNSAVED, index])
        clear(state, UNSAVED)


@kernel()
def undo(state: State) -> None:
    """Take back every change since the last `keep`."""
    for index in range(1, state.lists[TOUCHED, 0] + 1):
        stop = state.lists[TOUCHED, index]
        state.slots[stop] = state.backup[stop]
    state.totals.change = 0.0
    clear(state, TOUCHED)
    clear(state, STALE)


@kernel(inline=True)
def tolerance(state: State) -> float:
    """Changes in cost below this are rounding."""
    return 1e-8 * state.route.scale


@kernel(inline=True)
def enlist(state: State, row: int, stop: int) -> bool:
    """Add a stop to a list, and say whether it is new there."""
    if state.notes[stop].listed & 1 << row:
        return False
    state.notes[stop].listed |= 1 << row
    state.lists[row, 0] += 1
    state.lists[row, state.lists[row, 0]] = stop
    return True


@kernel(inline=True)
def clear(state: State, row: int) -> None:
    """Empty a list."""
    for index in range(1, state.lists[row, 0] + 1):
        state.notes[state.lists[row, index]].listed &= ~(1 << row)
    state.lists[row, 0] = 0


@kernel(inline=True)
def touch(state: State, stop: int) -> None:
    """Call this before changing a stop's slot."""
    if enlist(state, TOUCHED, stop):
        state.backup[stop] = state.slots[stop]


@kernel(inline=True)
def dwell_at(state: State, anchor: int) -> float:
    """Work out a round-trip group's dwell afresh."""
    time, steps = dwell(state.route, state.slots, anchor)
    state.totals.effort += steps
    return time


@kernel(inline=True)
def book(state: State, stop: int, time: float) -> None:
    """Set the dwell that is booked on a stop."""
    touch(state, stop)
    state.totals.change += time - state.slots[stop].dwell
    state.slots[stop].dwell = time


@kernel(inline=True)
def window(state: State, stop: int) -> tuple[int, int]:
    """The whole stretches around a stop, as a half-open range. Meeting points outside it stay as they are."""
    start, end = max(0, stop - MARGIN), min(len(state.slots), stop + MARGIN + 1)
    while not state.slots[start].opens:
        start -= 1
    while end < len(state.slots) and not state.slots[end].opens:
        end += 1
    state.totals.effort += (end - start) * min(end - start, SEARCH_STRETCH)
    return start, end


@kernel()
def _recut(state: State, start: int, end: int) -> float:
    slots, path = state.slots, state.path
    total = cut_into_stretches(state.route, slots, path, start, end, SEARCH_STRETCH)
    while end > start:
        first = path[end].first
        for stop in range(first, end):
            time = path[end].cost - path[first].cost if stop == first else 0.0
            if slots[stop].dwell != time or slots[stop].opens != (stop == first):
                book(state, stop, time)
                slots[stop].opens = stop == first
            if state.notes[stop].listed & 1 << STALE:
                state.notes[stop].listed ^= 1 << STALE
        end = first
    return total


@kernel(inline=True)
def _save(state: State, stop: int) -> None:
    state.notes[stop].best_anchor = state.slots[stop].anchor
    state.notes[stop].best_helper = state.slots[stop].helper


@kernel()
def _measure_neighborhoods(route: Route, notes: Records) -> None:
    """Two stops are near if one could be walked to and from during the other's service."""
    count = len(notes)
    narrowest = count if count <= 2 * NARROWEST else NARROWEST
    for stop in range(count):
        for step in range(1, min(WIDEST + 1, count)):
            other = stop + step
            if other >= count:
                if route.lap == np.inf:
                    break
                other -= count
            longer = max(route.stops[stop].service, route.stops[other].service)
            if step <= narrowest or 0 <= 2 * offset(route, stop, other) < longer:
                notes[stop].ahead = step
                notes[other].behind = max(notes[other].behind, step)
