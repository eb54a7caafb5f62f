"""A plan: who serves which stop, and where the helpers leave and rejoin the truck."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, get_type_hints

from vrpwh_meta.problem.rules import DEFAULT_RULE, Rule
from vrpwh_meta.problem.terms import CrewTerms
from vrpwh_meta.support.tuples import WithExtras

PROOF_TOLERANCE = 1e-6
DRIVER = 0  # As a member of the crew. The helpers count from 1.


def meets_bound(makespan: float, lower_bound: float) -> bool:
    """Whether a bound proves a makespan optimal."""
    return bool(makespan - lower_bound <= PROOF_TOLERANCE * makespan)


def made_without(assumption: str, run: Mapping[str, Any]) -> bool:
    """Whether a run's record shows that its input was read without an assumption, as an earlier release may have."""
    return isinstance(recorded := run.get("assumptions"), list | tuple) and assumption not in recorded


class _Call(NamedTuple):
    at: str | None
    serve: bool = False
    home: bool = False


class Call(WithExtras, _Call):
    """The truck at a place. None is the depot: the end depot in the last call or if `home`, else the start depot.

    It unpacks into `at`, `serve` and `home`. It also has `break_`: whether the crew takes its break here,
    and `reload`: whether the truck is back at its start depot to load again.
    """

    _extras = ("break_", "reload")
    break_: bool = False
    reload: bool = False


class _Outing(NamedTuple):
    helper: int
    leave: str | None
    serve: tuple[str, ...]
    rejoin: str | None


class Outing(WithExtras, _Outing):
    """One spell off the truck. Helpers count from 1, `serve` is in walking order, and None is the depot.

    It unpacks into `helper`, `leave`, `serve` and `rejoin`. Where the order is free it also has `calls`: the
    positions in the plan's `truck` at which it leaves and rejoins. A loop of the driver's is an outing of helper 0,
    whose two calls are the same.
    """

    _extras = ("calls",)
    calls: tuple[int, int] | None = None


@dataclass(frozen=True, kw_only=True)
class _Staffing:
    rule: Rule = DEFAULT_RULE
    helpers: int = 1


@dataclass(frozen=True, kw_only=True)
class Plan(CrewTerms, _Staffing):
    """The contents of a plan file. A plan written by hand may leave out the figures that default to None.

    Where the order is free, `truck` lists the calls, `alone` is the makespan of the best order found with no helper,
    and `depart` and `ignore_windows` say how the instance was scheduled. The terms are those of `Problem`.
    `driver` lists the stops that are served at calls. Those on the driver's loops are in `outings`.
    `reload` is how long a fleet's truck takes to load again, at each call that is marked for it.
    """

    reload: float | None = None
    depart: float | None = None
    ignore_windows: bool = False
    makespan: float | None = None
    baseline: float | None = None
    alone: float | None = None
    lateness: float | None = None
    overtime: float | None = None
    lower_bound: float | None = None
    optimal: bool = False
    driver: tuple[str, ...] = field(repr=False)
    truck: tuple[Call, ...] | None = field(default=None, repr=False)
    outings: tuple[Outing, ...] = field(repr=False)
    run: Mapping[str, Any] = field(default_factory=dict, repr=False)

    @property
    def loops(self) -> tuple[Outing, ...]:
        """The driver's outings."""
        return tuple(outing for outing in self.outings if outing.helper == DRIVER)

    @property
    def reloads(self) -> tuple[int, ...]:
        """The positions of the calls at which the truck loads again."""
        return tuple(number for number, call in enumerate(self.truck or ()) if call.reload)

    @property
    def helped(self) -> bool:
        """Whether a helper makes an outing."""
        return any(outing.helper != DRIVER for outing in self.outings)

    @property
    def gap(self) -> float | None:
        """The most by which the plan can be above the optimum, as a share of the optimum, if that is known."""
        if self.makespan is None or self.lower_bound is None:
            return None
        return self.makespan / self.lower_bound - 1 if self.lower_bound > 0 else None if self.makespan else 0.0


# So that `help` shows plain types, without the checks.
Plan.__init__.__annotations__ |= get_type_hints(CrewTerms)
