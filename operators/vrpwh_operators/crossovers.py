"""Ways for a child to inherit whole groups from a second parent, the donor."""

import numpy as np

from vrpwh_meta import Range, operator
from vrpwh_meta import toolkit as tk
from vrpwh_operators.placing import FIXED_ORDER


@operator("crossover", parameters={"share": Range(0.05, 0.5, default=0.3)}, default_under=FIXED_ORDER)
@tk.kernel(allocates=True)
def route_segment(state: tk.State, donor: tk.Assignment, params: tk.Floats) -> None:
    """Inherits the groups that are anchored in one segment of the route."""
    count = tk.stop_count(state)
    start, length = int(tk.random(state) * count), 1 + int(params[0] * count)
    following = np.empty(count, np.int64)
    first = tk.NOWHERE
    for stop in range(count):
        if (donor.anchor[stop] - start) % count < length:
            following[stop], first = first, stop
    _inherit(state, donor, first, following)


@operator("crossover", parameters={"share": Range(0.02, 0.5, default=0.1)}, default_under=FIXED_ORDER)
@tk.kernel(allocates=True)
def random_groups(state: tk.State, donor: tk.Assignment, params: tk.Floats) -> None:
    """Inherits groups at random from all along the route."""
    count = tk.stop_count(state)
    draws, following = np.empty(count), np.empty(count, np.int64)
    for stop in range(count):
        draws[stop] = tk.random(state)
    first = tk.NOWHERE
    for stop in range(count):
        if draws[donor.anchor[stop]] < params[0]:
            following[stop], first = first, stop
    _inherit(state, donor, first, following)


@operator("crossover", default_under=FIXED_ORDER)
@tk.kernel(allocates=True)
def best_groups(state: tk.State, donor: tk.Assignment, params: tk.Floats) -> None:
    """Wherever the parents group the same stops differently, takes the better way."""
    count = tk.stop_count(state)
    _inherit_where_better(state, donor, np.empty(count, np.int64), np.empty(count, np.int64))


@tk.kernel()
def _inherit_where_better(state: tk.State, donor: tk.Assignment, parent: tk.Ints, following: tk.Ints) -> None:
    # A part is a smallest set of stops that is made of whole groups in both parents.
    for stop in range(len(parent)):
        parent[stop], following[stop] = stop, tk.NOWHERE
    for stop in range(len(parent)):
        for anchor in (tk.anchor_of(state, stop), donor.anchor[stop]):
            parent[_root(parent, stop)] = _root(parent, anchor)
    for stop in range(len(parent)):
        root = _root(parent, stop)
        if root != stop:
            following[stop], following[root] = following[root], stop
    for stop in range(len(parent)):
        if parent[stop] == stop:
            _inherit(state, donor, stop, following)
            if tk.improved(state):
                tk.keep(state)
            else:
                tk.undo(state)


@tk.kernel(inline=True)
def _root(parent: tk.Ints, stop: int) -> int:
    while parent[stop] != stop:
        parent[stop] = parent[parent[stop]]
        stop = parent[stop]
    return stop


@tk.kernel()
def _inherit(state: tk.State, donor: tk.Assignment, first: int, following: tk.Ints) -> None:
    """Copy the donor's assignment of a linked list of stops, which holds whole groups of the donor."""
    stop = first
    while stop != tk.NOWHERE:
        tk.release(state, stop)
        stop = following[stop]
    stop = first
    while stop != tk.NOWHERE:
        if donor.helper[stop] > 0:
            tk.assign(state, stop, donor.anchor[stop], donor.helper[stop])
        stop = following[stop]
