"""A plan: who serves which stop, and where the helpers leave and rejoin the truck."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from vrpwh_meta.problem.problem import Rule

PROOF_TOLERANCE = 1e-6


def meets_bound(makespan: float, lower_bound: float) -> bool:
    """Whether a bound proves a makespan optimal."""
    return bool(makespan - lower_bound <= PROOF_TOLERANCE * makespan)


class Outing(NamedTuple):
    """One spell off the truck. Helpers count from 1, `serve` is in walking order, and None is the depot."""

    helper: int
    leave: str | None
    serve: tuple[str, ...]
    rejoin: str | None


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The contents of a plan file. A plan written by hand may leave out the figures that default to None."""

    rule: Rule = "round-trip"
    helpers: int = 1
    carry: int | None = None
    makespan: float | None = None
    baseline: float | None = None
    lower_bound: float | None = None
    optimal: bool = False
    driver: tuple[str, ...] = field(repr=False)
    outings: tuple[Outing, ...] = field(repr=False)
    run: Mapping[str, Any] = field(default_factory=dict, repr=False)

    @property
    def gap(self) -> float | None:
        """The most by which the plan can be above the optimum, as a share of the optimum, if that is known."""
        if self.makespan is None or self.lower_bound is None:
            return None
        return self.makespan / self.lower_bound - 1 if self.lower_bound > 0 else None if self.makespan else 0.0
