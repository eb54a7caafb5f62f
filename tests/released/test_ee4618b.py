"""What was written for the release that brought the free order keeps working."""

import runpy
from pathlib import Path

import pytest

from tests.support import tangled
from vrpwh_meta import check_operator, solve

pytestmark = pytest.mark.filterwarnings("ignore::vrpwh_meta.errors.VrpwhWarning")

HERE = Path(__file__).with_name("ee4618b")
OPERATORS = ("their_hop", "their_medley", "their_pair", "their_insertion", "their_start")
TERMS = {"rule": "reroute", "handover": 1.5, "plugins": [HERE / "plugin.py"]}


def test_a_program(here):
    runpy.run_path(str(HERE / "program.py"))


@pytest.mark.thorough
@pytest.mark.parametrize("name", OPERATORS)
def test_an_operator_keeps_the_contract(name):
    check_operator(runpy.run_path(str(HERE / "plugin.py"))[name])


@pytest.mark.thorough
def test_the_operators_join_a_search():
    small = {"population": 3, "offspring": 12, "trials": 100, "rounds": 50, "mutation_steps": 2, "founding_steps": 3}
    stats = solve(tangled(1, 12, windows=1), "genetic", iterations=2, parameters=small, **TERMS).operators
    assert all(stats[name.replace("_", "-")].calls for name in OPERATORS)


def test_a_move_that_keeps_its_own_changes():
    result = solve(tangled(1, 12), "annealing", iterations=5, parameters={"moves": "their-keeper"}, **TERMS)
    assert result.makespan < solve(tangled(1, 12), "knapsack", **TERMS).alone


def test_a_method_keeps_its_name():
    result = solve(tangled(1, 12, windows=1), "late-acceptance", iterations=5, parameters={"swaps": 1}, **TERMS)
    assert result.restarts[0].details == {"theirs": 1.5}
