"""How far a sum may be over a limit and still meet it."""

ROUNDING = 1e-11  # Relative. A sum such as 0.1 + 0.2 must not miss a limit of 0.3.


def exceeds(amount: float, limit: float) -> bool:
    """Whether a sum is over its limit by more than rounding."""
    return amount - limit > ROUNDING * abs(amount)


def overrun(amount: float, limit: float) -> float:
    """By how much a sum is over its limit, or 0."""
    return amount - limit if exceeds(amount, limit) else 0.0
