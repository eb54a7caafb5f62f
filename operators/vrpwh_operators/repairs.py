"""Ways to place the removed stops again. A search hands them over in random order."""

from vrpwh_meta import Range, operator
from vrpwh_meta import toolkit as tk
from vrpwh_operators.placing import FIXED_ORDER, place

REGRET_WINDOW = 4  # Stops weighed against each other at a time.


@operator("repair", parameters={"skip": Range(0.0, 0.5, default=0.05)}, default_under=FIXED_ORDER)
@tk.kernel()
def greedy(state: tk.State, params: tk.Floats) -> None:
    """Puts each stop where it saves the most, overlooking a place now and then."""
    for index in range(tk.removed_count(state)):
        place(state, tk.removed(state, index), params[0])


@operator("repair", default_under=FIXED_ORDER)
@tk.kernel()
def regret(state: tk.State, params: tk.Floats) -> None:
    """Places first the stop that would lose the most by missing its best place."""
    start = 0
    while start < tk.removed_count(state):
        urgent, target, most, weighed = tk.NOWHERE, tk.NOWHERE, -1.0, 0
        for index in range(start, tk.removed_count(state)):
            stop = tk.removed(state, index)
            other, least, second = tk.NOWHERE, 0.0, 0.0
            if tk.is_free(state, stop):
                other, least, second = tk.cheapest_join(state, stop, 0.0)
            if other != tk.NOWHERE:
                weighed += 1
                if second - least > most:
                    urgent, target, most = stop, other, second - least
            elif weighed == 0:
                start = index + 1
            if weighed == REGRET_WINDOW:
                break
        if weighed:
            tk.join(state, urgent, target)


@operator("repair", default_under=FIXED_ORDER)
@tk.kernel()
def best_subset(state: tk.State, params: tk.Floats) -> None:
    """Refills the anchor that suits each stop with its best subset, then places the rest greedily."""
    for index in range(tk.removed_count(state)):
        stop = tk.removed(state, index)
        if place(state, stop, 0.0) and tk.helper_of(state, tk.anchor_of(state, stop)) == 0:
            tk.refill(state, tk.anchor_of(state, stop))
    for index in range(tk.removed_count(state)):
        place(state, tk.removed(state, index), 0.0)


@operator("repair", parameters={"samples": Range(1, 1000, default=3, log=True)}, default_under=FIXED_ORDER)
@tk.kernel()
def random_expansion(state: tk.State, params: tk.Floats) -> None:
    """The paper's randomized expansion over the removed stops. It never makes the driver wait."""
    tk.expand(state, int(params[0]))
