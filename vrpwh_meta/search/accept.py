"""Acceptance rules. A rule is asked once per batch of compiled trials, so it answers with numbers."""

from typing import NamedTuple, Protocol, runtime_checkable


class Allowance(NamedTuple):
    """A change for the worse is kept if it is at most threshold + temperature × (an exponential draw)."""

    temperature: float = 0.0
    threshold: float = 0.0


@runtime_checkable
class AcceptanceRule(Protocol):
    """Turns the temperature of the cooling schedule, in the instance's time unit, into an allowance."""

    def __call__(self, temperature: float, /) -> Allowance: ...


def metropolis(temperature: float) -> Allowance:
    """Keep a change for the worse with probability exp(-change / temperature)."""
    return Allowance(temperature=temperature)


def threshold(temperature: float) -> Allowance:
    """Keep whatever is worse by no more than the temperature."""
    return Allowance(threshold=temperature)


def descent(temperature: float) -> Allowance:
    """Keep only what is no worse."""
    return Allowance()


ACCEPTANCE_RULES: dict[str, AcceptanceRule] = {rule.__name__: rule for rule in (metropolis, threshold, descent)}
