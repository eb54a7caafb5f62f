"""The state under a fixed order: a slot per stop, and a log of the slots that changed.

Keeping, undoing and saving a new best each take time in proportion to what changed, not to the route.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from vrpwh_meta.jit import forwarder, kernel
from vrpwh_meta.rules.fixed_order.route import Route
from vrpwh_meta.search.dice import Dice
from vrpwh_meta.search.state import (
    REMOVED,
    State,
    clear,
    enlist,
    kernels_of,
    random,
    services_of_group,
    tolerance,
)
from vrpwh_meta.support.arrays import NOWHERE, Ints, Records

# The other rows of `lists`.
TOUCHED = 1  # Changed since the last keep or undo.
STALE = 2  # Changed since the last costing.
UNSAVED = 3  # Changed since the best solution was saved.

SLOT = np.dtype(
    [
        ("anchor", np.int64),
        ("helper", np.int64),
        ("next", np.int64),
        # Time beyond driving, booked on a group's anchor or on a stretch's first stop, and 0 elsewhere.
        ("dwell", np.float64),
        ("opens", np.bool_),  # Whether a stretch starts here. Drop-off has stretches in place of the lists.
    ],
    align=True,
)
NOTE = np.dtype(
    [(field, np.int64) for field in ("best_anchor", "best_helper", "behind", "ahead", "listed")], align=True
)
TOTALS = np.dtype(
    [
        ("stops", np.int64),
        ("kept", np.float64),  # The makespan as of the last keep.
        ("change", np.float64),
        ("best", np.float64),
        ("keeps", np.int64),
        ("cursor", np.int64),
        ("effort", np.int64),  # Steps through groups and stretches. A batch ends early if they are huge.
        ("doing", np.int64),
    ],
    align=True,
)


class FixedState(NamedTuple):
    """Each rule has a subclass, which picks its kernels."""

    route: Route
    slots: Records
    backup: Records
    notes: Records
    lists: Ints
    totals: Any
    dice: Dice
    path: Records  # Room for the rule's builder to work in.


@kernel()
def begin(state: State, dwells: float) -> None:
    """Take the slots as they have been filled for the kept and the best solution."""
    totals = state.totals
    totals.kept = state.route.drive + dwells
    totals.best, totals.change = totals.kept, 0.0
    for row in range(len(state.lists)):
        clear(state, row)
    for stop in range(len(state.slots)):
        _save(state, stop)


@kernel()
def keep(state: State) -> None:
    """See the toolkit."""
    totals = state.totals
    totals.kept, totals.change = kernels_of(state).cost(state), 0.0
    for index in range(1, state.lists[TOUCHED, 0] + 1):
        enlist(state, UNSAVED, state.lists[TOUCHED, index])
    clear(state, TOUCHED)
    totals.keeps += 1
    if totals.kept < totals.best - tolerance(state):
        totals.best = totals.kept
        for index in range(1, state.lists[UNSAVED, 0] + 1):
            _save(state, state.lists[UNSAVED, index])
        clear(state, UNSAVED)


@kernel()
def undo(state: State) -> None:
    """See the toolkit."""
    for index in range(1, state.lists[TOUCHED, 0] + 1):
        stop = state.lists[TOUCHED, index]
        state.slots[stop] = state.backup[stop]
    state.totals.change = 0.0
    clear(state, TOUCHED)
    clear(state, STALE)


@kernel(inline=True)
def judge(state: State, temperature: float, threshold: float) -> int:
    """Keep or undo the changes. Returns 1 if they shortened the day."""
    if state.lists[TOUCHED, 0] == 0:
        return 0
    kernels_of(state).cost(state)
    change = state.totals.change
    beyond = change - threshold
    if beyond <= 0 or (beyond < 20 * temperature and beyond < -temperature * math.log(1 - random(state))):
        keep(state)
        return 1 if change < -tolerance(state) else 0
    undo(state)
    return 0


@kernel(inline=True)
def improved(state: State) -> bool:
    """See the toolkit."""
    return kernels_of(state).cost(state) < state.totals.kept


@kernel(inline=True)
def kept_score(state: State) -> float:
    """What the trials are judged against."""
    return state.totals.kept


@forwarder
def set_heat(state: State, heat: float, reach: float) -> None:
    """No edit under a fixed order depends on it."""


@kernel(inline=True)
def remove(state: State, stop: int) -> None:
    """See the toolkit."""
    kernels_of(state).release(state, stop)
    enlist(state, REMOVED, stop)


@kernel(inline=True)
def helper_of(state: State, stop: int) -> int:
    """See the toolkit."""
    return state.slots[stop].helper


@kernel(inline=True)
def is_free(state: State, stop: int) -> bool:
    """See the toolkit."""
    return state.slots[stop].helper == 0 and state.slots[stop].next == NOWHERE


@kernel()
def waste(state: State, stop: int) -> float:
    """See the toolkit."""
    kernels_of(state).cost(state)
    anchor = kernels_of(state).anchor_of(state, stop)
    return state.slots[anchor].dwell - services_of_group(state, anchor) / (state.route.helpers + 1)


@kernel(inline=True)
def touch(state: State, stop: int) -> None:
    """Call this before changing a stop's slot."""
    if enlist(state, TOUCHED, stop):
        state.backup[stop] = state.slots[stop]


@kernel(inline=True)
def book(state: State, stop: int, time: float) -> None:
    """Set the dwell that is booked on a stop."""
    touch(state, stop)
    state.totals.change += time - state.slots[stop].dwell
    state.slots[stop].dwell = time


@kernel(inline=True)
def set_helper(state: State, stop: int, helper: int) -> None:
    """Change who serves a stop, and have its group costed anew."""
    touch(state, stop)
    state.slots[stop].helper = helper
    enlist(state, STALE, state.slots[stop].anchor)


@kernel(inline=True)
def _save(state: State, stop: int) -> None:
    state.notes[stop].best_anchor = state.slots[stop].anchor
    state.notes[stop].best_helper = state.slots[stop].helper
