"""Runs operators in batches, counts what they do, and names the one that fails."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numba
from numba.extending import is_jitted

from vrpwh_meta.errors import PluginError
from vrpwh_meta.jit.addresses import FLOATS
from vrpwh_meta.search import loops
from vrpwh_meta.search.accept import Allowance
from vrpwh_meta.search.assignment import Assignment, all_by_driver
from vrpwh_meta.search.operator import Operator
from vrpwh_meta.search.parameters import Kind
from vrpwh_meta.search.rulebook import Rulebook
from vrpwh_meta.search.state import REMOVED, State, clear, kernels_of
from vrpwh_meta.support import clock
from vrpwh_meta.support.arrays import Floats, Ints

# A plain Python call takes about this many times as long as a compiled one, so its batches are smaller.
PYTHON_SLOWDOWN = 50

# All the states of a rule have the same numba type, and working it out takes as long as a batch does.
_function_types: dict[tuple[Kind, type], Any] = {}
_compiled_loops: dict[Any, Callable[..., Any]] = {}


@dataclass
class OperatorStats:
    """What an operator did. A destroy and a repair are timed together, and share that time equally."""

    kind: Kind
    calls: int = 0
    improvements: int = 0
    seconds: float = 0.0

    def add(self, calls: int, improvements: int, seconds: float) -> None:
        """Count a batch."""
        self.calls += calls
        self.improvements += improvements
        self.seconds += seconds


class Caller:
    """An operator as one run uses it."""

    def __init__(self, operator: Operator, params: Floats) -> None:
        self.operator, self.params = operator, params
        self.stats = OperatorStats(operator.kind)
        self.compiled = is_jitted(operator.function)
        self._ready = False

    def try_moves(self, state: State, trials: int, allowance: Allowance) -> float:
        """Try a move along the route. Returns the share of trials that improved."""
        trials = _batch(trials, self.compiled)
        began = clock.now()
        move = self.operator
        trials, improvements = self._run(
            loops.try_moves, state, move.function, self.params, move.pairs, trials, *allowance
        )
        self.stats.add(trials, improvements, clock.now() - began)
        return improvements / trials

    def descend(self, state: State, stops: Ints) -> tuple[bool, Ints]:
        """Try a move in every way at the first of these stops. Returns whether it improved, and the other stops."""
        batch = stops[: _batch(len(stops), self.compiled)]
        began = clock.now()
        move = self.operator
        calls, improvements, done = self._run(loops.descend, state, move.function, self.params, move.pairs, batch)
        self.stats.add(calls, improvements, clock.now() - began)
        return improvements > 0, stops[done:]

    def try_rebuilds(self, state: State, repair: "Caller", rounds: int, allowance: Allowance) -> float:
        """Destroy with this operator and repair with another. Returns the share of rounds that improved."""
        rounds = _batch(rounds, self.compiled and repair.compiled)
        began = clock.now()
        pair = self.operator.function, self.params, repair.operator.function, repair.params
        rounds, improvements = self._run(loops.try_rebuilds, state, *pair, rounds, *allowance, repair=repair)
        for caller in self, repair:
            caller.stats.add(rounds, improvements, (clock.now() - began) / 2)
        return improvements / rounds

    def apply(self, rule: Rulebook, state: State, *donor: Assignment) -> None:
        """Call a repair, or a crossover with its donor, once, and keep whatever comes of it."""
        began, before = clock.now(), rule.current_rank(state)
        for parent in donor:
            rule.introduce(state, parent)
        self._invoke(state, *donor)
        clear(state, REMOVED)
        kernels_of(state).keep(state)
        self.stats.add(1, int(rule.current_rank(state).beats(before, 1e-8 * rule.scale)), clock.now() - began)

    def call(self, state: State, *stops: int) -> None:
        """Call a move, a destroy or a repair once, and leave the outcome undecided."""
        began = clock.now()
        self._invoke(state, *stops)
        self.stats.add(1, 0, clock.now() - began)

    def _invoke(self, state: State, *args: Any) -> None:
        try:
            self.operator.function(state, *args, self.params)
        except Exception as error:
            raise self._blame(error) from error

    def _run(self, loop: Any, state: State, *args: Any, repair: "Caller | None" = None) -> Any:
        callers = [self] if repair is None else [self, repair]
        for caller in callers:
            caller._compile(state)
        if not all(caller.compiled for caller in callers):
            loop = loop.py_func
        elif (key := (loop, type(state))) in _compiled_loops:
            loop = _compiled_loops[key]
        else:
            # Only a loop whose signature names function types, not functions, is found in the cache.
            with clock.uncounted():
                types = {
                    id(caller.operator.function): _function_type(caller.operator.kind, state) for caller in callers
                }
                signature = tuple(types.get(id(arg)) or numba.typeof(arg) for arg in (state, *args))
                _compiled_loops[key] = loop = loop.compile(signature)
        try:
            return loop(state, *args)
        except Exception as error:
            raise (repair if repair and state.totals["repairing"] else self)._blame(error) from error

    def _compile(self, state: State) -> None:
        """Compile a jitted operator apart from its loop, so that a failure is laid at its own door."""
        if self.compiled and not self._ready:
            function: Any = self.operator.function
            returns = PluginError(f"operator {self.operator.name!r} must return nothing")
            try:
                with clock.uncounted():
                    compiled = function.get_compile_result(_function_type(self.operator.kind, state).signature)
            except Exception as error:
                raise (returns if " to none" in str(error) else self._blame(error)) from error
            if compiled.signature.return_type != numba.void:  # An older numba does not refuse that itself.
                raise returns
            self._ready = True

    def _blame(self, error: Exception) -> PluginError:
        return PluginError.raised_by(f"operator {self.operator.name!r}", error)


def _function_type(kind: Kind, state: State) -> Any:
    if (kind, type(state)) not in _function_types:
        _function_types[kind, type(state)] = numba.types.FunctionType(signature_of(kind, numba.typeof(state)))
    return _function_types[kind, type(state)]


def signature_of(kind: Kind, state_type: Any) -> Any:
    """What an operator is compiled for. Python calls a crossover, which therefore has only its arguments' types."""
    if kind == "crossover":
        return state_type, numba.typeof(all_by_driver(0)), FLOATS
    return numba.void(state_type, *[numba.int64] * {"move": 2, "destroy": 1, "repair": 0}[kind], FLOATS)


def _batch(size: int, compiled: bool) -> int:
    return max(1, size if compiled else size // PYTHON_SLOWDOWN)
