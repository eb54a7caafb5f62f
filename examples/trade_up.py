"""An operator of your own. Try: vrpwh solve --method alns --plugin examples/trade_up.py --stats"""

import numba
import numpy as np

from vrpwh_meta import Range, operator
from vrpwh_meta import toolkit as tk


@operator("move", parameters={"margin": Range(1.0, 3.0, default=1.2)})
@numba.njit  # Optional: without it, the same function runs as plain Python.
def trade_up(state: tk.State, stop: int, other: int, params: np.ndarray) -> None:
    """Gives a helper a longer stop in place of a shorter one."""
    longer = tk.service(state, other) > params[0] * tk.service(state, stop)
    if longer and tk.helper_of(state, stop) > 0 and tk.is_free(state, other):
        tk.exchange(state, stop, other)
