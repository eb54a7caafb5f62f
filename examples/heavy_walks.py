"""A cost: vrpwh solve example-day --rule reroute --plugin examples/heavy_walks.py --set heavy-walks.light=8"""

import numba

from vrpwh_meta import constraint
from vrpwh_meta import toolkit as tk


@constraint(parameters={"light": 10}, price=0.5)
@numba.njit
def heavy_walks(state: tk.State, params: tk.Floats) -> float:
    """Each second of walking on an outing whose load is not light counts as half a second of the day."""
    seconds, first = 0.0, tk.next_outing(state, tk.NOWHERE)
    while first != tk.NOWHERE:
        load, stop = 0.0, first
        while stop != tk.NOWHERE:
            load, stop = load + tk.load_of(state, stop), tk.next_in_outing(state, stop)
        if load > params[0]:
            seconds += tk.outing_walk(state, first)
        first = tk.next_outing(state, first)
    return seconds
