"""The contract of an operator for one truck, which `check_operator` holds it to."""

import itertools
import math
from typing import Any

import numpy as np

from vrpwh_meta.errors import PluginError
from vrpwh_meta.jit import kernel
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.search.accept import Allowance
from vrpwh_meta.search.assignment import Assignment
from vrpwh_meta.search.calling import Judging
from vrpwh_meta.search.debugging import caller_of
from vrpwh_meta.search.operator import Operator
from vrpwh_meta.search.rulebook import rulebook_class, rulebook_for
from vrpwh_meta.search.state import State, kernels_of, random_nearby
from vrpwh_meta.support.arrays import Floats

CALLS = 25
WITH_LOOPS: dict[str, Any] = {"driver_loops": True, "park": 60.0}


def check_on_routes(operator: Operator) -> None:
    """Raise PluginError unless an operator for one truck keeps its contract on the rules' sample routes."""
    changed = False
    cases = ((rule, *sample) for rule in operator.rules for sample in rulebook_class(rule).samples())
    for seed, ((rule, instance, shape), helpers, carry) in enumerate(itertools.product(cases, (1, 2, 3), (None, 2))):
        problem = Problem(instance, rule, helpers, carry=carry, **(WITH_LOOPS if operator.loops else {}))
        try:
            _exercise(operator, problem, seed, debug=True)  # First, since compiled code may not survive a bad index.
            trail = _exercise(operator, problem, seed, debug=False)
            if any(map(_differ, trail, _exercise(operator, problem, seed, debug=False))):
                raise PluginError(f"operator {operator.name!r} is not reproducible: draw from toolkit.random only")
        except PluginError as error:
            case = f"{shape}, {rule}, helpers {helpers}, carry {carry}"
            raise PluginError(f"{error} (on a test route: {case})") from error
        changed = changed or any(_differ(step, trail[0]) for step in trail)
    if not changed:
        raise PluginError(f"operator {operator.name!r} never changed anything")


def _exercise(operator: Operator, problem: Problem, seed: int, debug: bool) -> list[Assignment]:
    """Call an operator again and again, keeping every outcome. Returns the solutions on the way."""
    rule, rng = rulebook_for(problem), np.random.default_rng(seed)
    state = rule.new_state(rule.construct("neighbor-expansion", bool), rng)
    donor = rule.current(state)
    rule.load(state, rule.construct("lookahead", bool))
    partner = Operator("repair", "none", _leave) if operator.kind == "destroy" else Operator("destroy", "few", _loosen)
    caller, other = (caller_of(one, {}, rule, debug) for one in (operator, partner))
    trail, anything = [rule.current(state)], Judging(Allowance(threshold=math.inf))
    for _ in range(CALLS):
        if operator.kind == "move":
            caller.try_moves(state, 1, anything)
        elif operator.kind == "destroy":
            caller.try_rebuilds(state, other, 1, anything)
        elif operator.kind == "repair":
            other.try_rebuilds(state, caller, 1, anything)
        else:
            caller.apply(rule, state, donor)
        trail.append(rule.current(state))
    return trail


def _differ(one: Assignment, other: Assignment) -> bool:
    return len(one.differences(other)) > 0 or not np.array_equal(one.meetings, other.meetings)


@kernel()
def _loosen(state: State, stop: int, params: Floats) -> None:
    for _ in range(4):
        kernels_of(state).remove(state, random_nearby(state, stop))


@kernel()
def _leave(state: State, params: Floats) -> None:
    pass
