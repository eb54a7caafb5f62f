"""One restart of one method: its budget, its operators, and the best that it has found."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Any

import numpy as np

from vrpwh_meta.errors import InputError
from vrpwh_meta.problem.plan import Plan
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.search.accept import Acceptance, AcceptanceRule, acceptance_named
from vrpwh_meta.search.adopting import Adopted, adopt
from vrpwh_meta.search.assignment import Assignment
from vrpwh_meta.search.calling import Caller, OperatorStats
from vrpwh_meta.search.constraint import Constraints
from vrpwh_meta.search.debugging import caller_of, uncompiled
from vrpwh_meta.search.history import History, Improvement
from vrpwh_meta.search.operator import Operator, choose
from vrpwh_meta.search.parameters import KINDS, Kind, Parameters
from vrpwh_meta.search.parts import Part
from vrpwh_meta.search.rank import Rank
from vrpwh_meta.search.rulebook import Halted, rulebook_for
from vrpwh_meta.search.state import State
from vrpwh_meta.search.stop import IterationLimit, Progress, StopRule, TimeLimit, fraction_done
from vrpwh_meta.support import clock
from vrpwh_meta.support.validation import unknown

# Tighter than what a plan needs to be called optimal, so that a search does not settle for a near miss.
NEGLIGIBLE = 1e-9
SIDE_ITERATIONS = 100  # What a side run gets when the clock is off.
SEEDING_SHARE = 0.3  # Of a time limit.
EXPANSION_REPAIR = "random-expansion"
HEURISTICS = ("baseline", "lookahead", "knapsack", "neighbor-expansion", "randomized-expansion")


@dataclass(frozen=True)
class Restart:
    """What one restart found, and how. `details` holds what is particular to its method.

    `plan` is the plan that the method handed in, if that is better than what the builder makes of `assignment`.
    """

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
    excess: float = 0.0
    penalty: float = field(default=0.0, repr=False)
    plan: Plan | None = field(default=None, repr=False)

    @property
    def rank(self) -> Rank:
        """The better of two restarts has the lesser."""
        return Rank(self.lateness, self.makespan, self.excess, self.penalty)


class Run:
    """What a method works with: the problem, the budget, the operators and the best plan so far.

    Attributes:
        problem: The `instance`, the `rule` and the terms, such as `helpers` and `carry`.
        rng: The run's own numpy generator.
        start: The assignment behind `--start`, or None.
        details: Whatever a method puts here comes back in `result.restarts`.
        iteration: How many iterations have ended.
        scale: The unit of temperatures, which is about a mean service time.
    """

    problem: Problem
    rng: np.random.Generator
    start: Assignment | None
    details: dict[str, Any]
    iteration: int
    scale: float

    def __init__(
        self,
        problem: Problem,
        *,
        seed: int,
        stop: StopRule,
        operators: Mapping[str, Part],
        parameters: Parameters,
        start: Assignment | None = None,
        index: int = 0,
        observe: Callable[[Progress], bool] = lambda progress: False,
        halt: Callable[["Run"], bool] = lambda run: False,
        constraints: Constraints | None = None,
        debug: bool = False,
        reports_alone: bool = True,
    ) -> None:
        """`observe` is told of each iteration, and `halt` is asked more often. Either stops the run with True."""
        self._began = clock.now()
        self.problem, self.rule, self.start, self.index = problem, rulebook_for(problem, constraints), start, index
        self.rng = np.random.default_rng(seed)
        self.details = {}
        self.lower_bound = self.rule.bound()
        self._seed, self._stop, self._observe, self._halt = seed, stop, observe, halt
        self.parts, self.parameters, self.scale = operators, parameters, self.rule.scale
        self._callers: dict[str, Caller] = {}
        self._chosen: dict[Kind, list[str]] = {}
        self.iteration = self._improved_at = 0
        self._stopped, self.debug = False, debug
        self.reports_alone = reports_alone
        self._history = History()
        self._watched: list[State] = []  # Those that may have a new best. The last stays, as it may be changed unseen.
        self._rank = Rank(math.inf, math.inf, math.inf)
        self._best: Any = None  # An assignment, or a state or a side run that stands for its best until that is read.
        self._plan: Plan | None = None
        self.alone = self.consider(self.rule.baseline())  # The best order found with no helper.
        if start is not None:
            self.consider(start)

    @property
    def rank(self) -> Rank:
        """The rank of the best plan so far."""
        for state in self._watched:
            self._note(self.rule.best_rank(state), state)
        del self._watched[:-1]
        return self._rank

    @property
    def makespan(self) -> float:
        """The makespan of the best plan so far."""
        return self.rank.makespan

    @property
    def best(self) -> Assignment:
        """A copy of the best assignment so far."""
        if self.makespan < math.inf and not isinstance(self._best, Assignment):
            self._best = self._best.best if isinstance(self._best, Run) else self.rule.best(self._best)
        return self._own_copy(self._best)

    def rank_of(self, assignment: Assignment | Plan) -> Rank:
        """The rank of an assignment or a plan. Raises InputError if it is not legal under the run's terms."""
        return self._adopted(assignment).rank

    def consider(self, assignment: Assignment | Plan) -> Rank:
        """Rank an assignment or a plan, and keep it if it is the best so far."""
        found = self._adopted(assignment)
        if found.rank < self.rank:
            self._note(found.rank, found.assignment, found.plan)
        return found.rank

    def evaluate(self, assignment: Assignment | Plan) -> float:
        """The makespan alone of `rank_of`. It hides lateness and excess."""
        return self.rank_of(assignment).makespan

    def offer(self, assignment: Assignment | Plan) -> float:
        """The makespan alone of `consider`. It hides lateness and excess."""
        return self.consider(assignment).makespan

    def seeds(self, initial: str = "best") -> list[Assignment]:
        """The warm start, or else one heuristic's solution or the deterministic ones', best first. All are offered."""
        if self.start is not None:
            return [self.start]
        halted = self.phase(SEEDING_SHARE)
        found = (self.construct(name, halted) for name in (HEURISTICS[1:4] if initial == "best" else [initial]))
        ranked = [(self.consider(seed), seed) for seed in found]  # Each counts as soon as it is built.
        return [seed for _, seed in sorted(ranked, key=itemgetter(0))]

    def construct(self, heuristic: str, halted: Halted | None = None) -> Assignment:
        """One solution by a heuristic of the paper. It hurries once `halted` says so, which is by default `done`."""
        if heuristic not in HEURISTICS:
            raise unknown("heuristic", heuristic, HEURISTICS)
        if heuristic == "randomized-expansion":
            return self.construct_with(EXPANSION_REPAIR, halted)
        return self.rule.construct(heuristic, halted or self.done)

    def construct_with(self, repair: str, halted: Halted | None = None) -> Assignment:
        """One solution in which a repair operator has placed every stop."""
        return self.rule.construct_with(self.caller(repair, "repair"), self.rng, halted or self.done)

    def operators(self, kind: Kind) -> list[str]:
        """The names of the operators of a kind that the parameters choose, or else of the rule's defaults."""
        if kind not in KINDS:
            raise unknown("kind", kind, KINDS)
        if kind not in self._chosen:
            chosen = choose(
                self.parts,
                kind,
                self.parameters.chosen_operators().get(kind),
                self.problem.rule,
                self.problem.driver_loops,
            )
            self._chosen[kind] = [self.caller(operator.name).operator.name for operator in chosen]
        return list(self._chosen[kind])

    def off_the_clock(self) -> AbstractContextManager[None]:
        """A context whose time does not count, as for the import of a library."""
        return clock.uncounted()

    def iterations(self) -> Iterator[int]:
        """Count iterations until the run is done, and report each to the callbacks."""
        while not self.done():
            try:
                yield self.iteration
            finally:
                self.iteration += 1
            self._report()

    def done(self) -> bool:
        """Whether to stop: by a stopping rule, a callback or Ctrl-C, or because the best plan is optimal."""
        progress, rank = self.progress(), self._rank
        optimal = rank.cost - self.lower_bound <= NEGLIGIBLE * rank.makespan and rank.feasible
        self._stopped = self._stopped or optimal or self._stop(progress) or self._halt(self)
        return self._stopped

    def progress(self) -> Progress:
        """Where the run stands."""
        rank, seconds = self.rank, clock.now() - self._began
        stalled = max(0, self.iteration - self._improved_at)
        figures = self.index, seconds, self.iteration, stalled, rank.makespan, self.lower_bound
        return Progress(*figures, *faults) if any(faults := rank.faults) else Progress(*figures)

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

    # The rest serves the framework and the exact methods, and may change.

    def halted(self) -> bool:
        """Whether Ctrl-C or another restart asks this one to stop, whatever its own stopping rule says."""
        return self._halt(self)

    def prove(self, lower_bound: float) -> None:
        """Record that no legal plan is shorter than this."""
        self.lower_bound = max(self.lower_bound, float(lower_bound))

    def caller(self, name: str, kind: Kind | None = None) -> Caller:
        """A registered operator, which must serve the rule and be of this kind, if one is given."""
        if name not in self._callers or kind not in (None, self._callers[name].operator.kind):
            operators = {name: one for name, one in self.parts.items() if isinstance(one, Operator)}
            if kind is None and name not in operators:
                raise unknown("operator", name, operators)
            (operator,) = choose(operators, kind or operators[name].kind, (name,), self.problem.rule)
            self._callers[name] = caller_of(operator, self.parameters.operator_values(name), self.rule, self.debug)
        return self._callers[name]

    def acceptance(self, name: str) -> AcceptanceRule | Acceptance:
        """A registered acceptance rule, which must serve the rule."""
        found = acceptance_named(self.parts, name, self.problem.rule)
        return uncompiled(found) if self.debug and isinstance(found, Acceptance) else found

    def watch(self, state: State) -> None:
        """Have a state's best solution count as offered, without being copied each time."""
        if not self._watched or self._watched[-1] is not state:
            self._watched = [other for other in self._watched if other is not state] + [state]

    def let_go(self, state: State) -> None:
        """Copy the best plan out of a state that is about to start afresh."""
        if self.makespan < math.inf and self._best is state:
            self._best = self.rule.best(state)

    def feasible_copy(self, assignment: Assignment) -> Assignment:
        """A copy of what a method handed over. Compiled code trusts it, so it is checked here."""
        copy = self._own_copy(assignment)
        if fault := self.rule.fault_in(copy):
            raise InputError(f"infeasible assignment: {fault}")
        return copy

    def side_run(self, problem: Problem, share: float) -> "Run":
        """A run on a narrower problem, whose solutions serve this one too. It gets a share of the time left."""
        seconds = share * self.seconds_left()

        def take_over(side: Run) -> bool:
            self._note(side.rank, side)
            return self.done()

        return Run(
            problem,
            seed=int(self.rng.integers(2**63)),
            stop=TimeLimit(seconds) if seconds < math.inf else IterationLimit(SIDE_ITERATIONS),
            operators=self.parts,
            parameters=self.parameters,
            halt=take_over,
            debug=self.debug,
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
            excess=progress.excess,
            penalty=progress.penalty,
            plan=self._plan,
        )

    def finish(self) -> Restart:
        """Tell the callbacks how the restart ended, and sum it up."""
        # The builder may find better meeting points than the search held.
        self.offer(self.best)
        self._report()
        return self.summary()

    def _report(self) -> None:
        self._stopped = self._observe(self.progress()) or self._stopped

    def _adopted(self, found: Assignment | Plan) -> Adopted:
        if isinstance(found, Plan):
            return adopt(self.rule, found)
        assignment = self.feasible_copy(found)
        return Adopted(assignment, None, self.rule.rank(assignment))

    def _own_copy(self, assignment: Assignment) -> Assignment:
        return self.rule.own_copy(assignment, lambda: self.best)

    def _note(self, rank: Rank, best: "Assignment | State | Run", plan: Plan | None = None) -> None:
        if rank.beats(self._rank, NEGLIGIBLE * self.rule.scale):
            self._rank = rank
            self._best = best
            self._plan = plan
            self._improved_at = self.iteration + 1
            self._history.add(Improvement(clock.now() - self._began, self.iteration, rank.makespan, *rank.faults))
