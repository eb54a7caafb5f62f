"""What the operators on groups share."""

from vrpwh_meta import toolkit as tk

# These operators serve every rule, but where the order is free most earn no place among the defaults.
FIXED_ORDER = ("round-trip", "drop-off")


@tk.kernel()
def place(state: tk.State, stop: int, skip: float) -> bool:
    """Put a stop, if it is still free, where it saves the most."""
    if not tk.is_free(state, stop):
        return False
    other = tk.cheapest_join(state, stop, skip)[0]
    return other != tk.NOWHERE and tk.join(state, stop, other)
