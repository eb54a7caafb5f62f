"""A drop-off state's stretches, and its running cost."""

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.drop_off.stretches import cut_into_stretches
from vrpwh_meta.rules.fixed_order.state import STALE, begin, book
from vrpwh_meta.search.state import State, clear
from vrpwh_meta.support.arrays import NOWHERE, Ints

SEARCH_STRETCH = 64  # The longest stretch that a search forms.
MARGIN = 2  # Stops to each side of a change that are cut into stretches anew, with their whole stretches.


@kernel()
def load(state: State, anchor: Ints, helper: Ints) -> None:
    """Start afresh from a feasible assignment."""
    slots = state.slots
    for stop in range(len(slots)):
        slots[stop].anchor, slots[stop].helper, slots[stop].next = stop, helper[stop], NOWHERE
    begin(state, _recut(state, 0, len(slots)))


@kernel()
def cost(state: State) -> float:
    """See the toolkit."""
    for index in range(1, state.lists[STALE, 0] + 1):
        stop = state.lists[STALE, index]
        if state.notes[stop].listed & 1 << STALE:
            start, end = _window(state, stop)
            _recut(state, start, end)
    clear(state, STALE)
    return state.totals.kept + state.totals.change


@kernel(inline=True)
def recut_change(state: State, stop: int) -> float:
    """What `cost` would add for a change to this stop's helper."""
    start, end = _window(state, stop)
    change = cut_into_stretches(state.route, state.slots, state.path, start, end, SEARCH_STRETCH)
    for inside in range(start, end):
        change -= state.slots[inside].dwell
    return change


@kernel(inline=True)
def anchor_of(state: State, stop: int) -> int:
    """The first stop of its stretch, as last costed."""
    while not state.slots[stop].opens:
        stop -= 1
    return stop


@kernel(inline=True)
def next_in_group(state: State, stop: int) -> int:
    """See the toolkit."""
    return stop + 1 if stop + 1 < len(state.slots) and not state.slots[stop + 1].opens else NOWHERE


@kernel(inline=True)
def _window(state: State, stop: int) -> tuple[int, int]:
    """The whole stretches around a stop, as a half-open range. Meeting points outside it stay as they are."""
    start, end = anchor_of(state, max(0, stop - MARGIN)), min(len(state.slots), stop + MARGIN + 1)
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
