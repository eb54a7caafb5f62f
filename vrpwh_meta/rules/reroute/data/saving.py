"""The best solution so far, and solutions as tables.

A descent finds a new best with nearly every change, so only what has changed since the last best is copied.
"""

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.data.loops import is_same_loop
from vrpwh_meta.rules.reroute.data.state import (
    CLOSING,
    LIBRARY,
    OPENING,
    TOUCHED_GROUPS,
    TOUCHED_STOPS,
    UNSAVED_GROUPS,
    UNSAVED_STOPS,
    copy_listed,
    copy_sums,
    forget_changes,
)
from vrpwh_meta.search.state import State, clear, enlist
from vrpwh_meta.support.arrays import NOWHERE, Records


@LIBRARY.kernel()
def accept_changes(state: State) -> None:
    """Put the changes beyond undoing."""
    for index in range(1, state.lists[TOUCHED_STOPS, 0] + 1):
        enlist(state, UNSAVED_STOPS, state.lists[TOUCHED_STOPS, index])
    for index in range(1, state.lists[TOUCHED_GROUPS, 0] + 1):
        enlist(state, UNSAVED_GROUPS, state.lists[TOUCHED_GROUPS, index])
    copy_sums(state, state.kept, state.sums)
    forget_changes(state)
    state.totals.keeps += 1


@kernel(inline=True)
def save_as_best(state: State) -> None:
    """For a state whose changes have been accepted."""
    copy_listed(state, UNSAVED_STOPS, UNSAVED_GROUPS, state.best, state.now)
    clear(state, UNSAVED_STOPS)
    clear(state, UNSAVED_GROUPS)


@kernel()
def tabulate(solution: Records, crew: int, table: Records) -> None:
    """Write out a complete, settled solution."""
    row, group = 0, solution.groups[OPENING].next
    while group != CLOSING:
        record, first_row = solution.groups[group], row
        for person in range(crew):
            stop = solution.lanes[group * crew + person].first
            before = NOWHERE
            while stop != NOWHERE:
                table[row].stop, table[row].helper, table[row].opens = stop, person, row == first_row
                table[row].leave, table[row].rejoin = record.leave, record.rejoin
                node = solution.nodes[stop]
                table[row].base = node.base if node.loop else 0
                table[row].loop = stop + 1 if node.loop else 0
                if before != NOWHERE and is_same_loop(node, solution.nodes[before]):
                    table[row].loop = table[row - 1].loop
                row += 1
                before = stop
                stop = node.next
        group = record.next
