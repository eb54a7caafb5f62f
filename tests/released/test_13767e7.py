"""What was written for release 0.1 keeps working, and its rules keep their plans."""

import hashlib
import itertools
import json
import runpy
from pathlib import Path

import numba
import numpy as np
import pytest

from tests.support import HEURISTICS, RULES, SEARCHES, awkward
from vrpwh_meta import Assignment, check_operator, generate, operator, solve, toolkit

HERE = Path(__file__).with_name("13767e7")
OPERATORS = ("old_adopt", "old_try_both", "old_group", "old_cheapest", "old_copy")


def test_a_program(here):
    runpy.run_path(str(HERE / "program.py"))


@pytest.mark.thorough
@pytest.mark.parametrize("name", OPERATORS)
def test_an_operator_keeps_the_contract(name):
    check_operator(runpy.run_path(str(HERE / "plugin.py"))[name])


@pytest.mark.thorough
@pytest.mark.parametrize("rule", [*RULES, "reroute"])
def test_a_plugin_joins_the_searches(rule):
    instance, terms = generate("towns", stops=12), {"rule": rule, "plugins": [HERE / "plugin.py"]}
    small = {"population": 3, "offspring": 12, "trials": 100, "rounds": 50, "mutation_steps": 2}
    stats = solve(instance, "genetic", iterations=2, parameters=small, **terms).operators
    assert all(stats[name.replace("_", "-")].calls for name in OPERATORS)
    assert solve(instance, "old-pairs", **terms).plan.outings


def test_a_plugin_may_have_a_name_that_a_later_built_in_has():
    theirs = operator("move", "two-opt")(lambda state, stop, other, params: toolkit.release(state, stop))
    assert solve(generate(stops=8), "local-search", plugins=[theirs]).operators["two-opt"].calls > 0


def test_compiled_code_can_make_an_assignment():
    anchor, helper = numba.njit(lambda stops: Assignment(stops, helper=stops * 0))(np.arange(2))
    assert (anchor.tolist(), helper.tolist()) == ([0, 1], [0, 0])


def test_what_the_released_operators_imported_is_still_there():
    from vrpwh_meta.heuristics.expansion import expand
    from vrpwh_meta.heuristics.trips import best_trip
    from vrpwh_meta.schedule.route import Floats, offset

    assert all(map(callable, (expand, best_trip, offset)))
    assert Floats is toolkit.Floats


def digest_of_plans(method, rule):
    plans = []
    for seed, (helpers, carry) in enumerate(itertools.product((1, 2), (None, 2))):
        limit = {"iterations": 1 if method == "genetic" else 25, "seed": seed}
        plan = solve(awkward(seed, 40), method, rule=rule, helpers=helpers, carry=carry, **limit).plan
        plans.append([list(outing) for outing in plan.outings])
    return hashlib.sha256(json.dumps(plans).encode()).hexdigest()[:16]


@pytest.mark.parametrize("rule", ["round-trip", "drop-off"])
@pytest.mark.parametrize("method", [*HEURISTICS[1:], "local-search", *SEARCHES])
def test_a_seed_gives_the_plan_that_the_release_gave(method, rule):
    """The exact methods are left out, since their ties fall as the installed HiGHS has it."""
    assert digest_of_plans(method, rule) == json.loads((HERE / "plans.json").read_text())[f"{method}, {rule}"]
