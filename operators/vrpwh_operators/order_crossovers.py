"""Ways for a child to inherit part of the donor's order, together with who serves it."""

import numpy as np

from vrpwh_meta import Range, operator
from vrpwh_meta import toolkit as tk

LONGEST_RUN = 200  # Stops.


@operator("crossover", parameters={"share": Range(0.05, 0.5, default=0.2)}, rules="reroute", default_under=())
@tk.kernel()
def neighborhood(state: tk.State, donor: tk.Assignment, params: tk.Floats) -> None:
    """Inherits a run of the donor's groups whole, and puts it where it fits best."""
    count = tk.stop_count(state)
    tk.inherit(state, int(tk.random(state) * count), 1 + int(tk.random(state) * 2 * params[0] * count))


@operator("crossover", rules="reroute")
@tk.kernel(allocates=True)
def better_runs(state: tk.State, donor: tk.Assignment, params: tk.Floats) -> None:
    """Wherever a run of the donor's groups serves the same stops as some of the child's, takes the better way."""
    seen = np.empty(tk.stop_count(state), np.int64)
    for stop in range(len(seen)):
        seen[stop] = tk.NOWHERE
    stop, opens = tk.donor_next(state, tk.NOWHERE)
    while stop != tk.NOWHERE:
        if opens:
            _try_runs(state, stop, seen)
        stop, opens = tk.donor_next(state, stop)


@tk.kernel()
def _try_runs(state: tk.State, first: int, seen: tk.Ints) -> None:
    """Try the shortest runs from a stop that are made of whole groups in both parents."""
    stop, covered, tries = first, 0, 0
    for count in range(1, LONGEST_RUN):
        member = tk.anchor_of(state, stop)
        while member != tk.NOWHERE and seen[member] != first:
            seen[member], covered = first, covered + 1
            member = tk.next_in_group(state, member)
        stop, opens = tk.donor_next(state, stop)
        if opens and covered == count:
            tk.inherit(state, first, count)
            if tk.improved(state):
                tk.keep(state)
                return
            tk.undo(state)
            tries += 1
        if stop == tk.NOWHERE or tries == 4:
            return
