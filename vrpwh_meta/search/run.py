"""One restart of one method: its budget, its operators, and the best that it has found."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from vrpwh_meta.errors import InputError
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.search.assignment import Assignment, Rank
from vrpwh_meta.search.calling import Caller, OperatorStats
from vrpwh_meta.search.history import History, Improvement
from vrpwh_meta.search.operator import Operator, choose
from vrpwh_meta.search.parameters import Kind, Parameters
from vrpwh_meta.search.rulebook import rulebook_for
from vrpwh_meta.search.state import State
from vrpwh_meta.search.stop import IterationLimit, Progress, StopRule, TimeLimit, fraction_done
from vrpwh_meta.support import clock

# Tighter than what a plan needs to be called optimal, so that a search does not settle for a near miss.
SETTLED = 1e-9
SIDE_ITERATIONS = 100  # What a side run gets when the clock is off.


@dataclass(frozen=True)
class Restart:
    """What one restart found, and how. `details` holds what is particular to its method."""

    index: int
    seed: int
    makespan: float
    lower_bound: float
    iterations: int
    seconds: float
    assignment: Assignment = field(repr=False)
    history: tuple[Improvement, ...] = field(repr=False)
    operators: Mapping[str, OperatorStats] = field(repr=False)
    details: Mapping[str, Any] = field(repr=False)
    lateness: float = 0.0
    alone: Rank = field(default=Rank(math.inf, math.inf), repr=False)

    @property
    def rank(self) -> Rank:
        """The better of two restarts has the lesser."""
        return Rank(self.lateness, self.makespan)


class Run:
    """What a method works with.

    For plugins: `problem`, `rng`, `start`, `details`, `best`, `makespan`, `iterations()`, `done()`,
    `offer()` and `evaluate()`. The rest serves the built-in methods, and may change.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        seed: int,
        stop: StopRule,
        operators: Mapping[str, Operator],
        parameters: Parameters,
        start: Assignment | None = None,
        index: int = 0,
        observe: Callable[[Progress], bool] = lambda progress: False,
        halt: Callable[["Run"], bool] = lambda run: False,
    ) -> None:
        """`observe` is told of each iteration, and `halt` is asked more often. Either stops the run with True."""
        self._began = clock.now()
        self.problem, self.rule, self.start, self.index = problem, rulebook_for(problem), start, index
        self.rng = np.random.default_rng(seed)
        self.details: dict[str, Any] = {}
        self.lower_bound = self.rule.bound()
        self._seed, self._stop, self._observe, self._halt = seed, stop, observe, halt
        self._operators, self._parameters = operators, parameters
        self._callers: dict[str, Caller] = {}
        self._iterations = self._improved_at = 0
        self._stopped = False
        self._history = History()
        self._state: State | None = None
        self._rank = Rank(math.inf, math.inf)
        self._best: Assignment | None = None  # None while the watched state holds it.
        self.alone = self.consider(self.rule.baseline())  # The best order found with no helper.
        if start is not None:
            self.consider(start)

    @property
    def rank(self) -> Rank:
        """The lateness and makespan of the best plan so far."""
        if self._state is not None:
            self._note(self.rule.best_rank(self._state), None)
        return self._rank

    @property
    def makespan(self) -> float:
        """The makespan of the best plan so far."""
        return self.rank.makespan

    @property
    def best(self) -> Assignment:
        """A copy of the best assignment so far."""
        if self.makespan < math.inf and self._best is None and self._state is not None:
            self._best = self.rule.best(self._state)
        assert self._best is not None
        return self._own_copy(self._best)

    def evaluate(self, assignment: Assignment) -> float:
        """An assignment's makespan. Raises InputError if it is infeasible."""
        return self._ranked(self._own_copy(assignment)).makespan

    def offer(self, assignment: Assignment) -> float:
        """Evaluate an assignment, and keep it if it is the best so far."""
        return self.consider(assignment).makespan

    def consider(self, assignment: Assignment) -> Rank:
        """As `offer`, but it gives the lateness too."""
        assignment = self._own_copy(assignment)
        if (rank := self._ranked(assignment)) < self.rank:
            self._note(rank, assignment)
        return rank

    def prove(self, lower_bound: float) -> None:
        """Record that no legal plan is shorter than this."""
        self.lower_bound = max(self.lower_bound, float(lower_bound))

    def callers(self, kind: Kind) -> list[Caller]:
        """The operators of a kind that the parameters chose."""
        names = self._parameters.chosen_operators().get(kind)
        return [self.caller(operator.name) for operator in choose(self._operators, kind, names, self.problem.rule)]

    def caller(self, name: str) -> Caller:
        """One registered operator."""
        if name not in self._callers:
            operator = self._operators[name]
            self._callers[name] = Caller(operator, operator.values(self._parameters.operator_values(name)))
        return self._callers[name]

    def watched_state(self, assignment: Assignment) -> State:
        """A new state whose best solution counts as offered, without being copied each time."""
        self._best = self.best
        self._state = self.rule.new_state(assignment, self.rng)
        return self._state

    def reload(self, assignment: Assignment) -> None:
        """Start the watched state afresh, without losing its best solution."""
        self._best = self.best
        self.rule.load(self._state, assignment)

    def iterations(self) -> Iterator[int]:
        """Count iterations until the run is done, and report each to the callbacks."""
        while not self.done():
            try:
                yield self._iterations
            finally:
                self._iterations += 1
            self._report()

    def done(self) -> bool:
        """Whether to stop: by a stopping rule, a callback or Ctrl-C, or because the best plan is optimal."""
        progress = self.progress()
        optimal = progress.makespan - self.lower_bound <= SETTLED * progress.makespan and not progress.lateness
        self._stopped = self._stopped or optimal or self._stop(progress) or self._halt(self)
        return self._stopped

    def halted(self) -> bool:
        """Whether Ctrl-C or another restart asks this one to stop, whatever its own stopping rule says."""
        return self._halt(self)

    def progress(self) -> Progress:
        """Where the run stands."""
        (lateness, makespan), seconds = self.rank, clock.now() - self._began
        stalled = max(0, self._iterations - self._improved_at)
        progress = Progress(self.index, seconds, self._iterations, stalled, makespan, self.lower_bound)
        return progress._replace(lateness=lateness) if lateness else progress

    def fraction(self) -> float | None:
        """How much of the budget is spent, or None if the stopping rule sets none."""
        return fraction_done(self._stop, self.progress())

    def seconds_left(self) -> float:
        """What remains of the time limit, which is infinite if there is none."""
        timed = self.progress()._replace(iterations=-1)
        spent = fraction_done(self._stop, timed)
        return timed.seconds * (1 - spent) / spent if spent else math.inf

    def phase(self, share: float) -> Callable[[], bool]:
        """A test for the end of a phase that may take this share of the time that is left."""
        deadline = clock.now() + share * self.seconds_left()
        return lambda: self.done() or clock.now() >= deadline

    def side_run(self, problem: Problem, share: float) -> "Run":
        """A run on a narrower problem, whose solutions serve this one too. It gets a share of the time left."""
        seconds = share * self.seconds_left()
        return Run(
            problem,
            seed=int(self.rng.integers(2**63)),
            stop=TimeLimit(seconds) if seconds < math.inf else IterationLimit(SIDE_ITERATIONS),
            operators=self._operators,
            parameters=self._parameters,
            halt=lambda _: self.done(),
        )

    def summary(self) -> Restart:
        """The restart as it stands. Asking for it changes nothing in the search."""
        progress = self.progress()
        return Restart(
            index=self.index,
            seed=self._seed,
            makespan=progress.makespan,
            lower_bound=self.lower_bound,
            iterations=progress.iterations,
            seconds=progress.seconds,
            assignment=self.best,
            history=tuple(self._history.points),
            operators={name: caller.stats for name, caller in self._callers.items()},
            details=self.details,
            lateness=progress.lateness,
            alone=self.alone,
        )

    def finish(self) -> Restart:
        """Tell the callbacks how the restart ended, and sum it up."""
        # The builder may find better meeting points than the search held.
        self.offer(self.best)
        self._report()
        return self.summary()

    def _report(self) -> None:
        self._stopped = self._observe(self.progress()) or self._stopped

    def _own_copy(self, assignment: Assignment) -> Assignment:
        return self.rule.own_copy(assignment, lambda: self.best)

    def _ranked(self, assignment: Assignment) -> Rank:
        if fault := self.rule.fault_in(assignment):
            raise InputError(f"infeasible assignment: {fault}")
        return self.rule.rank(assignment)

    def _note(self, rank: Rank, assignment: Assignment | None) -> None:
        if rank.beats(self._rank, SETTLED * self.rule.scale):
            self._rank, self._best, self._improved_at = rank, assignment, self._iterations + 1
            self._history.add(Improvement(clock.now() - self._began, self._iterations, rank.makespan, rank.lateness))
