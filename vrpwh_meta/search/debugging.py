"""The debug mode: plugins run as plain Python, which checks every index, and the referee replays each kept change."""

import math
import types
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from numba.extending import is_jitted

from vrpwh_meta.errors import PLUGIN_MODULE, PluginError
from vrpwh_meta.problem.checker import check
from vrpwh_meta.search import loops
from vrpwh_meta.search.assignment import Assignment
from vrpwh_meta.search.calling import PYTHON_SLOWDOWN, Caller
from vrpwh_meta.search.operator import Operator
from vrpwh_meta.search.parts import Part
from vrpwh_meta.search.rulebook import Rulebook
from vrpwh_meta.search.state import State
from vrpwh_meta.support.arrays import Floats

AnyPart = TypeVar("AnyPart", bound=Part)


def uncompiled(part: AnyPart) -> AnyPart:
    """A part that runs as plain Python, as do the functions of its own that it calls."""
    return replace(part, function=_plain(part.function, {}))


def _plain(function: Any, namespaces: dict[int, dict[str, Any]]) -> Any:
    source = function.py_func if is_jitted(function) else function
    if not isinstance(source, types.FunctionType) or source.__module__.startswith("vrpwh_meta."):
        return function
    if not any(is_jitted(value) or _is_a_sibling(value) for value in source.__globals__.values()):
        return source
    return _with_globals(source, _plain_namespace(source.__globals__, namespaces))


def _plain_namespace(names: dict[str, Any], namespaces: dict[int, dict[str, Any]]) -> dict[str, Any]:
    """A module's globals, with plain functions for the jitted ones."""
    if id(names) not in namespaces:
        own = namespaces[id(names)] = dict(names)
        for name, value in names.items():
            if is_jitted(value):
                own[name] = _plain(value, namespaces)
            elif _is_a_sibling(value):
                own[name] = _StandIn(_plain_namespace(vars(value), namespaces))
    return namespaces[id(names)]


def _is_a_sibling(value: object) -> bool:
    return isinstance(value, types.ModuleType) and value.__name__.startswith(PLUGIN_MODULE)


class _StandIn:
    """For a module."""

    def __init__(self, names: dict[str, Any]) -> None:
        self.__dict__ = names


def _with_globals(function: Any, namespace: dict[str, Any]) -> Callable[..., Any]:
    copy = types.FunctionType(function.__code__, namespace, None, function.__defaults__, function.__closure__)
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy


class DebugCaller(Caller):
    """Holds an operator to its contract in every call."""

    def __init__(self, operator: Operator, params: Floats, rule: Rulebook, memory: Floats | None = None) -> None:
        plain = uncompiled(operator).function

        def guarded(state: State, *args: Any) -> None:
            keeps = state.totals["keeps"]
            plain(state, *args)
            if state.totals["keeps"] != keeps and operator.kind != "crossover":
                raise PluginError(f"{operator.label} calls keep, which a {operator.kind} must leave to the search")

        super().__init__(replace(operator, function=guarded), params, memory)
        self._rule = rule

    def apply(self, rule: Rulebook, state: State, *donor: Assignment) -> None:
        super().apply(rule, state, *donor)
        audit(rule, state, self.operator.label)

    def _prepared(self, loop: Any, parts: list[Part], args: tuple[Any, ...]) -> tuple[Callable[..., Any], int]:
        def judge(state: State, temperature: float, threshold: float) -> int:
            keeps, improved = state.totals["keeps"], loops.judge(state, temperature, threshold)
            if state.totals["keeps"] != keeps:
                audit(self._rule, state, " with ".join(part.label for part in parts if isinstance(part, Operator)))
            return improved

        return _with_globals(loop.py_func, vars(loops) | {"judge": judge}), PYTHON_SLOWDOWN


def caller_of(operator: Operator, changes: Mapping[str, float], rule: Rulebook, debug: bool) -> Caller:
    """An operator with these changes to its parameters, its data for the rulebook's route, and a new memory."""
    *memory, params = operator.arguments(changes, rule.problem.instance)
    return DebugCaller(operator, params, rule, *memory) if debug else Caller(operator, params, *memory)


def audit(rule: Rulebook, state: State, author: str) -> None:
    """Raise unless a state's solution is feasible, and the referee confirms its running cost."""
    assignment, running = rule.current(state), rule.current_rank(state)
    fault = rule.fault_in(assignment)
    if not fault and rule.is_legal(state):
        plan = rule.build(assignment)
        verdict, rebuilt = check(rule.problem.instance, plan), plan.makespan or 0.0
        fault = next(iter(verdict.faults), None)
        # Under a fixed order, if the truck drives on, a rebuild may move meeting points far from the change.
        better = rule.problem.traits.drives_on and not rule.problem.traits.free_order and rebuilt < running.makespan
        if not (better or math.isclose(running.makespan, rebuilt, rel_tol=1e-9)):
            fault = f"its running cost is {running.makespan}, but a rebuild gives {rebuilt}"
        if not math.isclose(running.lateness, plan.lateness or 0.0, abs_tol=1e-7 * max(rebuilt, rule.scale)):
            fault = f"its running lateness is {running.lateness}, but a rebuild gives {plan.lateness}"
    if fault:
        raise PluginError(f"{author} left a broken solution: {fault}")
