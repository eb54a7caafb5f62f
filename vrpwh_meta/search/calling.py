"""Runs operators in batches, counts what they do, and names the one that fails."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from types import FrameType
from typing import Any, NamedTuple

import numba
import numpy as np

from vrpwh_meta.jit.addresses import FLOATS
from vrpwh_meta.search import loops
from vrpwh_meta.search.accept import Acceptance, Allowance, Trial
from vrpwh_meta.search.assignment import Assignment, all_by_driver
from vrpwh_meta.search.constraint import Constraints
from vrpwh_meta.search.memory import packed
from vrpwh_meta.search.operator import Operator
from vrpwh_meta.search.parameters import Kind
from vrpwh_meta.search.parts import Part
from vrpwh_meta.search.rulebook import Rulebook
from vrpwh_meta.search.state import REMOVED, State, clear, kernels_of
from vrpwh_meta.support import clock
from vrpwh_meta.support.arrays import Floats, Ints

# A plain Python call takes about this many times as long as a compiled one, so its batches are smaller.
PYTHON_SLOWDOWN = 50

# All the states of a rule have the same numba type, and working it out takes as long as a batch does.
_function_types: dict[tuple[str, type], Any] = {}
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


class Judging(NamedTuple):
    """What a batch's trials are held to: an allowance, or an acceptance plugin and the allowance's temperature."""

    allowance: Allowance
    plugin: Acceptance | None = None
    memory: Floats = np.empty(0)
    params: Floats = np.empty(0)

    @property
    def arguments(self) -> tuple[Any, ...]:
        """The last five of a loop."""
        return *self.allowance, self.plugin and self.plugin.function, self.memory, self.params


class Caller:
    """An operator as one run uses it."""

    def __init__(self, operator: Operator, params: Floats, memory: Floats | None = None) -> None:
        self.operator, self.params = (operator, params) if memory is None else packed(operator, memory, params)
        self.stats = OperatorStats(operator.kind)
        self._loops: dict[Any, tuple[Callable[..., Any], int]] = {}

    def try_moves(self, state: State, trials: int, judging: Judging) -> float:
        """Try a move along the route. Returns the share of trials that improved."""
        began, move = clock.now(), self.operator
        parts = move, None, judging.plugin
        first = move.function, self.params, move.pairs
        trials, improvements = self._run(loops.try_moves, parts, state, first, trials, judging.arguments)
        self.stats.add(trials, improvements, clock.now() - began)
        return improvements / max(1, trials)

    def descend(self, state: State, stops: Ints) -> tuple[bool, Ints]:
        """Try a move in every way at the first of these stops. Returns whether it improved, and the other stops."""
        began, move = clock.now(), self.operator
        first = move.function, self.params, move.pairs
        calls, improvements, done = self._run(loops.descend, (move, None, None), state, first, stops, ())
        self.stats.add(calls, improvements, clock.now() - began)
        return improvements > 0, stops[done:]

    def try_rebuilds(self, state: State, repair: "Caller", rounds: int, judging: Judging) -> float:
        """Destroy with this operator and repair with another. Returns the share of rounds that improved."""
        began, parts = clock.now(), (self.operator, repair.operator, judging.plugin)
        first = self.operator.function, self.params, repair.operator.function, repair.params
        rounds, improvements = self._run(loops.try_rebuilds, parts, state, first, rounds, judging.arguments)
        for caller in self, repair:
            caller.stats.add(rounds, improvements, (clock.now() - began) / 2)
        return improvements / max(1, rounds)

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
            raise self.operator.blame(error) from error

    def _run(self, loop: Any, parts: Any, state: State, first: Any, batch: Any, last: Any) -> Any:
        """`parts` are by `totals.doing`. The batch is a count, or stops."""
        if (key := (loop, *map(id, parts))) not in self._loops:
            self._loops[key] = self._prepared(loop, [part for part in parts if part], (state, *first, batch, *last))
        prepared, slowdown = self._loops[key]
        if slowdown > 1:
            batch = batch[: max(1, len(batch) // slowdown)] if np.ndim(batch) else max(1, batch // slowdown)
        try:
            return prepared(state, *first, batch, *last)
        except Exception as error:
            raise (parts[state.totals["doing"]] or self.operator).blame(error) from error

    def _prepared(self, loop: Any, parts: list[Part], args: tuple[Any, ...]) -> tuple[Callable[..., Any], int]:
        """The loop in the form that suits these parts, and how much slower that is than a compiled one."""
        state = args[0]
        with clock.uncounted():
            types = {id(part.function): _function_type(part.kind, state) for part in parts}
            for part in parts:
                if part.compiled:
                    part.compile(types[id(part.function)].signature)
            if not all(part.compiled for part in parts):
                return loop.py_func, PYTHON_SLOWDOWN
            if (key := (loop, type(state), len(parts))) not in _compiled_loops:
                # Only a loop whose signature names function types, not functions, is found in the cache.
                _compiled_loops[key] = loop.compile(tuple(types.get(id(arg)) or numba.typeof(arg) for arg in args))
        return _compiled_loops[key], 1


def running_part(frames: Iterable[FrameType]) -> str | None:
    """For another thread to ask: the label of the part that these frames, innermost first, are waiting for."""
    found: Part | None = None
    for own in (frame.f_locals for frame in frames):
        if isinstance(constraints := own.get("constraints"), Constraints) and (asked := constraints.unanswered()):
            return asked[0].label
        if found is None and isinstance(caller := own.get("self"), Caller):
            found = own["parts"][own["state"].totals["doing"]] if "prepared" in own else caller.operator
    return None if found is None else found.label


def _function_type(kind: str, state: State) -> Any:
    if (kind, type(state)) not in _function_types:
        _function_types[kind, type(state)] = numba.types.FunctionType(signature_of(kind, numba.typeof(state)))
    return _function_types[kind, type(state)]


def signature_of(kind: str, state_type: Any) -> Any:
    """What a part is compiled for. Python calls a crossover, which therefore has only its arguments' types."""
    if kind == "crossover":
        return state_type, numba.typeof(all_by_driver(0)), FLOATS
    if kind == "acceptance":
        return numba.float64(state_type, numba.typeof(Trial(0, 0.0, 0.0, 0.0)), FLOATS, FLOATS)
    return numba.void(state_type, *[numba.int64] * {"move": 2, "destroy": 1, "repair": 0}[kind], FLOATS)
