"""How the searches reach a rule's solutions, states and plans."""

import importlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any, ClassVar, Protocol

import numpy as np

from vrpwh_meta.errors import InputError
from vrpwh_meta.jit.addresses import Library
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import Plan
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.problem.rules import Rule
from vrpwh_meta.search.assignment import Assignment, all_by_driver
from vrpwh_meta.search.constraint import Constraints
from vrpwh_meta.search.rank import Rank
from vrpwh_meta.search.state import State
from vrpwh_meta.support import clock
from vrpwh_meta.support.arrays import Ints

Halted = Callable[[], bool]


class Repair(Protocol):
    """A repair operator as a run uses it."""

    def apply(self, rule: "Rulebook", state: State) -> None:
        """Place the state's removed stops, and keep the outcome."""


class Rulebook(ABC):
    """One problem, as one rule plans it. A run has one of its own.

    The rule's states also name a module of kernels (see `register_state`). It has a namesake for each function
    that the toolkit forwards, and `set_heat`, `kept_score` and `judge` for the loops.
    """

    iterations_per_stop: ClassVar[float] = 0.1  # What a search needs to make up for a full start temperature.

    library: ClassVar[Library | None] = None  # Where the rule's kernels are called by address.

    scale: float  # The unit of temperatures and tolerances.

    def __init__(self, problem: Problem, constraints: Constraints) -> None:
        self.problem, self.constraints, self.count = problem, constraints, len(problem.instance)

    @staticmethod
    def temperature(hottest: float, coldest: float, cooled: float) -> float:
        """How a cooling falls, as `cooled` goes from 0 to 1."""
        return hottest * (coldest / hottest) ** cooled

    @staticmethod  # noqa: B027
    def compile_borrowed() -> None:
        """Run the kernels that the rule borrows from another, so that a companion compiles them ahead."""

    # Assignments and plans.

    def baseline(self) -> Assignment:
        """The listed order, with no helper."""
        return all_by_driver(self.count)

    def own_copy(self, assignment: Assignment, best: Callable[[], Assignment]) -> Assignment:
        """A copy of what a plugin handed over. Whatever it leaves open is taken from the best so far."""
        return Assignment(*map(whole_numbers, _pair(assignment)))

    def fault_in(self, assignment: Assignment) -> str | None:
        """Why an assignment is infeasible, or None if it is feasible."""
        anchor, helper = assignment
        if anchor.shape != (self.count,) or helper.shape != (self.count,):
            return f"it must have one anchor and one helper for each of the {self.count} stops"
        if anchor.min() < 0 or anchor.max() >= self.count:
            return "an anchor is not a stop"
        if helper.min() < 0 or helper.max() > self.problem.helpers:
            return f"a helper's number is not between 0 and {self.problem.helpers}"
        if (barred := np.flatnonzero((helper > 0) & ~self.problem.instance.eligible)).size:
            return f"stop {barred[0]} is not eligible for a helper"
        return None

    @abstractmethod
    def rank(self, assignment: Assignment) -> Rank:
        """That of a feasible assignment's plan."""

    def excess_of(self, assignment: Assignment) -> dict[str, float]:
        """Each constraint's value for it."""
        return {}

    @abstractmethod
    def build(self, assignment: Assignment) -> Plan:
        """The plan, with its outings in the order in which they start."""

    @abstractmethod
    def translated(self, plan: Plan) -> Plan:
        """What a plan, which may be of another rule, comes to under these terms. It need not be legal."""

    @abstractmethod
    def assignment_of(self, plan: Plan) -> Assignment:
        """The assignment behind a legal plan."""

    @abstractmethod
    def bound(self) -> float:
        """A lower bound that needs no search."""

    # States.

    @abstractmethod
    def new_state(self, assignment: Assignment, rng: np.random.Generator) -> State:
        """A state that holds a feasible assignment."""

    @abstractmethod
    def load(self, state: State, assignment: Assignment) -> None:
        """Start afresh from a feasible assignment."""

    @abstractmethod
    def current(self, state: State) -> Assignment:
        """A copy of the present solution."""

    @abstractmethod
    def current_rank(self, state: State) -> Rank:
        """Its running cost."""

    @abstractmethod
    def best(self, state: State) -> Assignment:
        """A copy of the best solution kept since the last load."""

    @abstractmethod
    def best_rank(self, state: State) -> Rank:
        """Its running cost."""

    def is_legal(self, state: State) -> bool:
        """Whether the present solution keeps the terms. A search may pass through some that do not."""
        return True

    def introduce(self, state: State, donor: Assignment) -> None:  # noqa: B027 - Most rules need nothing.
        """Tell a state whatever a crossover cannot read from the donor's pair of arrays."""

    # Constructions.

    @abstractmethod
    def construct(self, heuristic: str, halted: Halted) -> Assignment:
        """The solution of one of the paper's deterministic heuristics, or of "baseline"."""

    @abstractmethod
    def construct_with(self, repair: Repair, rng: np.random.Generator, halted: Halted) -> Assignment:
        """Have a repair operator place every stop."""

    @classmethod
    @abstractmethod
    def samples(cls) -> Iterator[tuple[Instance, str]]:
        """Small instances of every shape, each with a description, for `check_operator`."""


def rulebook_class(rule: Rule) -> type[Rulebook]:
    """A rule's own class."""
    return module_of(rule, "rulebook").RULEBOOK


def module_of(rule: Rule, name: str) -> ModuleType:
    """From the package that has the rule's name. An import takes as long as a short search, so it is off the clock."""
    with clock.uncounted():
        return importlib.import_module(f"vrpwh_meta.rules.{rule.replace('-', '_')}.{name}")


def rulebook_for(problem: Problem, constraints: Constraints | None = None) -> Rulebook:
    """A new rulebook for a problem."""
    return rulebook_class(problem.rule)(problem, constraints or Constraints())


def whole_numbers(part: Any) -> Ints:
    """A copy of one of an assignment's arrays."""
    try:
        return np.asarray(part).astype(np.int64, casting="same_kind")
    except (TypeError, ValueError):
        raise InputError(_NO_ASSIGNMENT) from None


def _pair(assignment: Any) -> tuple[Any, Any]:
    try:
        anchor, helper = assignment
    except (TypeError, ValueError):
        raise InputError(f"{_NO_ASSIGNMENT}, and this is a {type(assignment).__name__}") from None
    return anchor, helper


_NO_ASSIGNMENT = "an assignment is two arrays of whole numbers, `anchor` and `helper`"
