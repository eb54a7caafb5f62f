"""One restart of one method: its budget, its operators, and the best that it has found."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from vrpwh_meta.errors import InputError
from vrpwh_meta.problem.bounds import workload_bound
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.schedule import builder
from vrpwh_meta.schedule.assignment import Assignment, all_by_driver, fault_in
from vrpwh_meta.schedule.route import route_of
from vrpwh_meta.search import state as states
from vrpwh_meta.search.calling import Caller, OperatorStats
from vrpwh_meta.search.history import History, Improvement
from vrpwh_meta.search.operator import Operator, choose
from vrpwh_meta.search.parameters import Kind, Parameters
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
        self.problem, self.route, self.start, self.index = problem, route_of(problem), start, index
        self.rng = np.random.default_rng(seed)
        self.details: dict[str, Any] = {}
        self.lower_bound = workload_bound(problem)
        self._seed, self._stop, self._observe, self._halt = seed, stop, observe, halt
        self._operators, self._parameters = operators, parameters
        self._callers: dict[str, Caller] = {}
        self._iterations = self._improved_at = 0
        self._stopped = False
        self._history = History()
        self._state: states.State | None = None
        self._makespan = math.inf
        self._best: Assignment | None = None  # None while the watched state holds it.
        self.offer(all_by_driver(len(problem.instance)))
        if start is not None:
            self.offer(start)

    @property
    def makespan(self) -> float:
        """The best makespan so far."""
        if self._state is not None:
            self._note(float(self._state.totals["best"]), None)
        return self._makespan

    @property
    def best(self) -> Assignment:
        """A copy of the best assignment so far."""
        if self.makespan < math.inf and self._best is None and self._state is not None:
            self._best = states.best(self._state)
        assert self._best is not None
        return _own_copy(self._best)

    def evaluate(self, assignment: Assignment) -> float:
        """An assignment's makespan. Raises InputError if it is infeasible."""
        assignment = _own_copy(assignment)
        if fault := fault_in(self.route, assignment):
            raise InputError(f"infeasible assignment: {fault}")
        return builder.makespan(self.route, assignment)

    def offer(self, assignment: Assignment) -> float:
        """Evaluate an assignment, and keep it if it is the best so far."""
        makespan = self.evaluate(assignment)
        if makespan < self.makespan:
            self._note(makespan, _own_copy(assignment))
        return makespan

    def prove(self, lower_bound: float) -> None:
        """Record that no legal plan is shorter than this."""
        self.lower_bound = max(self.lower_bound, float(lower_bound))

    def callers(self, kind: Kind) -> list[Caller]:
        """The operators of a kind that the parameters chose."""
        names = self._parameters.chosen_operators().get(kind)
        return [self.caller(operator.name) for operator in choose(self._operators, kind, names)]

    def caller(self, name: str) -> Caller:
        """One registered operator."""
        if name not in self._callers:
            operator = self._operators[name]
            self._callers[name] = Caller(operator, operator.values(self._parameters.operator_values(name)))
        return self._callers[name]

    def watched_state(self, assignment: Assignment) -> states.State:
        """A new state whose best solution counts as offered, without being copied each time."""
        self._best = self.best
        self._state = states.new_state(self.route, assignment, self.rng)
        return self._state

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
        optimal = progress.makespan - self.lower_bound <= SETTLED * progress.makespan
        self._stopped = self._stopped or optimal or self._stop(progress) or self._halt(self)
        return self._stopped

    def progress(self) -> Progress:
        """Where the run stands."""
        makespan = self.makespan
        stalled = max(0, self._iterations - self._improved_at)
        return Progress(self.index, clock.now() - self._began, self._iterations, stalled, makespan, self.lower_bound)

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
        )

    def finish(self) -> Restart:
        """Tell the callbacks how the restart ended, and sum it up."""
        # Under drop-off the builder may find better meeting points than the search held.
        self.offer(self.best)
        self._report()
        return self.summary()

    def _report(self) -> None:
        self._stopped = self._observe(self.progress()) or self._stopped

    def _note(self, makespan: float, assignment: Assignment | None) -> None:
        if makespan < self._makespan - SETTLED * self.route.scale:
            self._makespan, self._best, self._improved_at = makespan, assignment, self._iterations + 1
            self._history.add(Improvement(clock.now() - self._began, self._iterations, makespan))


def _own_copy(assignment: Assignment) -> Assignment:
    try:
        return Assignment(*(np.asarray(part).astype(np.int64, casting="same_kind") for part in assignment))
    except (TypeError, ValueError):
        raise InputError("an assignment is two arrays of whole numbers, `anchor` and `helper`") from None
