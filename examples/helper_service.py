"""A hard constraint: vrpwh solve --rule reroute --plugin examples/helper_service.py --set helper-service.most=1800"""

import numba

from vrpwh_meta import constraint
from vrpwh_meta import toolkit as tk


@constraint(parameters={"most": 3600})
@numba.njit
def helper_service(state: tk.State, params: tk.Floats) -> float:
    """The helpers spend at most so many seconds on services, in all."""
    seconds = 0.0
    for stop in range(tk.stop_count(state)):
        if tk.helper_of(state, stop):
            seconds += tk.service(state, stop)
    return max(0.0, seconds - params[0])
