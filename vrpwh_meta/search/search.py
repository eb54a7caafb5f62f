"""A solution under search, and all that a method can do to it."""

from collections.abc import Sequence

import numpy as np

from vrpwh_meta.errors import InputError
from vrpwh_meta.search.accept import Acceptance, AcceptanceRule, Allowance, metropolis
from vrpwh_meta.search.assignment import Assignment
from vrpwh_meta.search.calling import Judging
from vrpwh_meta.search.debugging import audit
from vrpwh_meta.search.loops import begin_repair
from vrpwh_meta.search.rank import Rank
from vrpwh_meta.search.run import Run
from vrpwh_meta.search.state import REMOVED, State, clear, kernels_of, random_nearby
from vrpwh_meta.support.arrays import Ints

STOPS_PER_CALL = 200  # Of a descent.


class Search:
    """One solution that operators change, from a start or else from the run's best.

    The best that it keeps counts as offered to the run, unless `offers` is False.
    """

    def __init__(self, run: Run, start: Assignment | None = None, *, offers: bool = True) -> None:
        self._run, self._rule, self._offers = run, run.rule, offers
        self._state = run.rule.new_state(run.best if start is None else self._checked(start), run.rng)
        self.accept_by(run.parameters.chosen_acceptance() or "metropolis")
        self._in_use()

    @property
    def state(self) -> State:
        """What the toolkit's functions take."""
        return self._in_use()

    @property
    def current(self) -> Assignment:
        """A copy of the solution, with every change so far."""
        return self._sealed(self._rule.current(self._state))

    @property
    def rank(self) -> Rank:
        """Its rank."""
        return self._rule.current_rank(self._state)

    @property
    def best(self) -> Assignment:
        """A copy of the best solution kept since the last `load`."""
        return self._sealed(self._rule.best(self._state))

    @property
    def best_rank(self) -> Rank:
        """Its rank."""
        return self._rule.best_rank(self._state)

    def load(self, assignment: Assignment) -> None:
        """Start afresh from an assignment."""
        assignment = self._checked(assignment)
        self._run.let_go(self._state)
        self._rule.load(self._in_use(), assignment)
        self._judging.memory[:] = 0.0

    def accept_by(self, rule: str | AcceptanceRule, **values: float) -> None:
        """Judge the trials from now on by this acceptance rule, with these changes to its parameters.

        At first a search has the rule that the run's parameters name. A rule's memory is wiped here and by `load`.
        """
        found = self._run.acceptance(rule) if isinstance(rule, str) else rule
        self._asked_at: object = None
        if isinstance(found, Acceptance):
            params = found.values(self._run.parameters.operator_values(found.name) | values)
            self._allowance: AcceptanceRule = metropolis  # Which hands the temperature on.
            memory = found.new_memory(params, self._run.problem.instance)
            self._judging = Judging(Allowance(), found, memory, params)
        elif values:
            raise InputError(f"the acceptance rule {rule!r} has no parameters")
        else:
            self._allowance, self._judging = found, Judging(Allowance())

    def apply(self, operator: str, stop: int | None = None, other: int | None = None) -> None:
        """Call a move, a destroy or a repair once. The change stands until `keep` or `undo`.

        A stop that is not given is drawn at random, and `other` from those near it.
        """
        caller, state = self._run.caller(operator), self._state
        if caller.operator.kind == "crossover":
            raise InputError(f"{operator!r} is a crossover, which `cross` calls")
        if caller.operator.kind == "repair":
            begin_repair(state)
            caller.call(state)
            clear(state, REMOVED)
            return
        stop = int(self._run.rng.integers(self._rule.count) if stop is None else stop)
        if caller.operator.kind == "destroy":
            caller.call(state, stop)
        elif other is None:
            caller.call(state, stop, random_nearby(state, stop) if caller.operator.pairs else stop)
        else:
            caller.call(state, stop, int(other))

    def keep(self) -> None:
        """Make the changes so far permanent."""
        clear(self._state, REMOVED)
        kernels_of(self._state).keep(self._in_use())
        if self._run.debug:
            audit(self._rule, self._state, "a change that was kept")

    def undo(self) -> None:
        """Take back every change since the last `keep`."""
        clear(self._state, REMOVED)
        kernels_of(self._state).undo(self._state)

    def cross(self, crossover: str, donor: Assignment) -> None:
        """Take over part of another solution, and keep the outcome."""
        self._run.caller(crossover, "crossover").apply(self._rule, self._in_use(), self._checked(donor))

    def try_moves(self, move: str, trials: int, temperature: float = 0.0) -> float:
        """Try a move along the route, and keep what the acceptance rule allows. Returns the share that improved."""
        return self._run.caller(move, "move").try_moves(self._in_use(), trials, self._at(temperature))

    def try_rebuilds(self, destroy: str, repair: str, rounds: int, temperature: float = 0.0) -> float:
        """The same for a destroy followed by a repair."""
        destroying, repairing = self._run.caller(destroy, "destroy"), self._run.caller(repair, "repair")
        return destroying.try_rebuilds(self._in_use(), repairing, rounds, self._at(temperature))

    def descend(self, stops: Ints | None = None, moves: Sequence[str] | None = None) -> bool:
        """Try every move at these stops or at all, then at those that changed, and so on. Says whether any improved."""
        run, improved = self._run, False
        callers = [run.caller(move, "move") for move in (run.operators("move") if moves is None else moves)]
        stops = np.arange(self._rule.count, dtype=np.int64) if stops is None else np.array(stops, np.int64).ravel()
        if len(stops) and not 0 <= stops.min() <= stops.max() < self._rule.count:
            raise InputError("a descent was given a stop that the route does not have")
        while len(stops):
            before = self.current
            for start in range(0, len(stops), STOPS_PER_CALL):
                for caller in callers:
                    rest = stops[start : start + STOPS_PER_CALL]
                    while len(rest):
                        better, rest = caller.descend(self._in_use(), rest)
                        improved = improved or better
                        if run.done():
                            return improved
            stops = self.current.differences(before)
        return improved

    def _at(self, temperature: float) -> Judging:
        if (moment := (temperature, self._run.iteration)) != self._asked_at:  # Once for both halves of an iteration.
            self._asked_at = moment
            self._judging = Judging(Allowance(*map(float, self._allowance(temperature))), *self._judging[1:])
        return self._judging

    def _sealed(self, assignment: Assignment) -> Assignment:
        """Mark an assignment as feasible for as long as it stays as it is. A check takes as long as many trials."""
        vars(assignment)["_seal"] = self._seal(assignment)
        return assignment

    def _checked(self, assignment: Assignment) -> Assignment:
        intact = isinstance(assignment, Assignment) and vars(assignment).get("_seal") == self._seal(assignment)
        return assignment if intact else self._run.feasible_copy(assignment)

    def _seal(self, assignment: Assignment) -> tuple[object, ...]:
        parts = *assignment, assignment.order, assignment.parked_at
        return id(self._run.problem), *(part.tobytes() for part in parts if isinstance(part, np.ndarray))

    def _in_use(self) -> State:
        if self._offers:
            self._run.watch(self._state)
        return self._state


def polish(run: Run) -> None:
    """Descend from the best plan, if there is time and any move."""
    if not run.done() and run.operators("move"):
        Search(run).descend()
