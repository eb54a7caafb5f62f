"""Stopping rules. They keep no state, so one rule can serve any number of runs."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

from vrpwh_meta.search.rank import Rank
from vrpwh_meta.support.tuples import WithExtras


class _Progress(NamedTuple):
    restart: int
    seconds: float
    iterations: int
    stalled: int
    makespan: float
    lower_bound: float


class Progress(WithExtras, _Progress):
    """Where one restart stands. `makespan` is that of its best plan so far, found `stalled` iterations ago.

    It unpacks into `restart`, `seconds`, `iterations`, `stalled`, `makespan` and `lower_bound`. It also has that
    plan's `lateness`, `excess` and `penalty`.
    """

    _extras = ("lateness", "excess", "penalty")
    lateness: float = 0.0
    excess: float = 0.0
    penalty: float = 0.0

    @property
    def rank(self) -> Rank:
        """That plan's."""
        return Rank(self.lateness, self.makespan, self.excess, self.penalty)


class StopRule(Protocol):
    """Says whether to stop. A rule that knows how far along a run is also has `fraction(progress)`."""

    def __call__(self, progress: Progress, /) -> bool: ...


def fraction_done(rule: StopRule, progress: Progress) -> float | None:
    """How much of a rule's budget is spent, or None if it has none. Cooling follows this."""
    return rule.fraction(progress) if hasattr(rule, "fraction") else None


@dataclass(frozen=True)
class TimeLimit:
    """Stop after so many seconds."""

    seconds: float

    def __call__(self, progress: Progress) -> bool:
        return progress.seconds >= self.seconds

    def fraction(self, progress: Progress) -> float:
        return 1.0 if self(progress) else progress.seconds / self.seconds


@dataclass(frozen=True)
class IterationLimit:
    """Stop after so many iterations."""

    iterations: int

    def __call__(self, progress: Progress) -> bool:
        return progress.iterations >= self.iterations

    def fraction(self, progress: Progress) -> float:
        # The iteration under way counts, so that the last one runs at the end temperature.
        return 1.0 if self(progress) else (progress.iterations + 1) / self.iterations


@dataclass(frozen=True)
class NoImprovement:
    """Stop after so many iterations in a row without a new best."""

    iterations: int

    def __call__(self, progress: Progress) -> bool:
        return progress.stalled >= self.iterations


@dataclass(frozen=True)
class Target:
    """Stop at a plan that is this short, and has neither lateness nor excess."""

    makespan: float

    def __call__(self, progress: Progress) -> bool:
        return progress.makespan <= self.makespan and progress.rank.feasible


class _Combination:
    def __init__(self, *rules: StopRule) -> None:
        self.rules = rules

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(repr, self.rules))})"

    def _fractions(self, progress: Progress) -> list[float]:
        return [part for rule in self.rules if (part := fraction_done(rule, progress)) is not None]


class AnyOf(_Combination):
    """Stop as soon as one of the rules says so."""

    def __call__(self, progress: Progress) -> bool:
        return any(rule(progress) for rule in self.rules)

    def fraction(self, progress: Progress) -> float | None:
        return max(self._fractions(progress), default=None)


class AllOf(_Combination):
    """Stop once all of the rules say so."""

    def __call__(self, progress: Progress) -> bool:
        return all(rule(progress) for rule in self.rules)

    def fraction(self, progress: Progress) -> float | None:
        return min(self._fractions(progress), default=None)
