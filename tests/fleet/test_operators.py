"""Fleet operators as plugins: what they may return, and what becomes of the fleet when one fails."""

import json
import random
import shutil
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np
import pytest

from tests.fleet.pools import COSTS, town
from vrpwh_meta import Duty, InputError, Instance, PluginError, check_fleet, check_operator, operator, solve_fleet
from vrpwh_meta.fleet.generator import generate_pool
from vrpwh_meta.solving.registry import Registry

pytestmark = pytest.mark.filterwarnings("ignore::vrpwh_meta.VrpwhWarning")
POOL, TERMS = town(0, 24), {"capacity": 40, "helpers": 0, "iterations": 1, **COSTS}
BUILT_IN = {name: one for name, one in Registry().operators.items() if one.kind == "fleet"}


def solved_with(function, **terms):
    only = {"fleet": {"operators": ["mine"], "calls": 3}}
    return solve_fleet(POOL, plugins=[operator("fleet", "mine")(function)], parameters=only, **TERMS | terms)


def on_one_truck(region, params):
    return [Duty(region.stops)]


def test_a_proposal_that_is_better_is_kept():
    def sorted_along_the_street(region, params):
        return [Duty(sorted(region.stops))]

    line = np.abs(np.subtract.outer(*[[0, 1, 2, 3, 100]] * 2))
    line[4, 0] = 10  # The first division drives out to the furthest stop first, but the quick way is home from it.
    pool = Instance(service=[1] * 4, drive=line, walk=line, ids=list("abcd"))
    mine, only = operator("fleet", "mine")(sorted_along_the_street), {"fleet": {"operators": "mine", "calls": 1}}
    result = solve_fleet(pool, plugins=[mine], parameters=only, trucks=1, helpers=0, iterations=1)
    assert result.operators["mine"].improvements and result.figures.time == 114 < result.history[0].rank.time


@pytest.mark.parametrize(
    "function",
    [
        on_one_truck,
        lambda region, params: [replace(duty, helpers=1) for duty in region.duties],
        lambda region, params: [Duty([stop]) for stop in region.stops],
    ],
    ids=["capacity", "helpers", "trucks"],
)
def test_a_proposal_that_breaks_a_term_is_dropped_and_counted(function):
    result = solved_with(function, trucks=5)
    stats = result.operators["mine"]
    assert stats.calls == stats.proposals == stats.dropped > 0 == stats.improvements
    assert check_fleet(result.problem.pool, result.fleet)


@pytest.mark.parametrize(
    ("proposal", "message"),
    [
        (Duty(("s1",)), "must return a list of duties or None"),
        ([("s1",)], r"returned \('s1',\) in its list, which is no Duty"),
        ([Duty("s1")], "whose stops are 's1', and not a tuple"),
        ([Duty((1,))], "the stop 1, which is not the id of one in its region"),
        ([Duty(("s1",)), Duty(("s1",))], "the stop 's1' 2 times"),
        ([Duty(("s1",), helpers=-1)], "with -1 helpers"),
        ([Duty(("s1",), vehicle=3)], "the vehicle 3, but the vehicles are 0 to 0"),
    ],
)
def test_a_malformed_proposal_is_an_error_that_names_the_operator(proposal, message):
    with pytest.raises(PluginError, match=f"operator 'mine' .*{message}"):
        solved_with(lambda region, params: proposal)


def test_a_plugin_that_raises_late_leaves_the_best_fleet_so_far(here, vrpwh):
    calls = count()
    late = operator("fleet", "late")(lambda region, params: None if next(calls) < 9 else 1 / 0)
    with pytest.raises(PluginError, match="operator 'late' raised ZeroDivisionError") as caught:
        solve_fleet(POOL, plugins=[late], **TERMS | {"iterations": 50})
    best = caught.value.result
    assert best.rank < best.history[0].rank and check_fleet(best.problem.pool, best.fleet)

    Path("bad.py").write_text("from vrpwh_meta import operator\nbad = operator('fleet', 'bad')(lambda *_: 1 / 0)\n")
    flags = "--plugin", "bad.py", "--set", "fleet.operators=bad", "--iterations", 1, "--out", "f.json"
    exit_code, _, errors = vrpwh("fleet", "example-fleet", *flags)
    assert exit_code == 2 and "operator 'bad' raised ZeroDivisionError: division by zero (bad.py, line 2)" in errors
    assert json.loads(Path("f.json").read_text())["unserved"] == []


@pytest.mark.thorough
def test_a_loaded_operator_joins_the_defaults_and_is_listed_set_and_counted(here, vrpwh):
    shutil.copy(Path(__file__).with_name("hand_over.py"), "mine.py")
    listed = vrpwh("list", "fleet", "--plugin", "mine.py")[1]
    assert all(word in listed for word in (*BUILT_IN, "hand-over.most", "fleet.polish_share"))
    flags = "--trucks=2", "--helpers=0", "--iterations=1", "--plugin=mine.py", "--set=hand-over.most=2"
    out = vrpwh(
        "fleet", Path(__file__).with_name("inputs") / "p12.csv", *flags, "--set=fleet.calls=2", "--stats", "--debug"
    )[1]
    assert "Calls  Proposals  Dropped  Improvements" in out and all(name in out for name in (*BUILT_IN, "hand-over"))


@pytest.mark.parametrize(
    ("own", "message"),
    [
        ({"call": 3}, "parameters of the fleet: unknown key 'call'; did you mean 'calls'"),
        ({"polish_share": 2}, "polish_share: should be less than or equal to 1"),
        ({"operators": "trade"}, "unknown fleet operator 'trade'"),
        ({"operators": "relocate"}, "it is of the kind move"),
    ],
)
def test_the_fleets_parameters_are_checked(own, message):
    with pytest.raises(InputError, match=message):
        solve_fleet(POOL, parameters={"fleet": own}, **TERMS)


@pytest.mark.thorough
@pytest.mark.parametrize("name", BUILT_IN)
def test_the_built_in_operators_keep_the_contract(name):
    check_operator(BUILT_IN[name])


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda region, params: None, "never proposed a change"),
        (lambda region, params: [region.duties[1]], r"raised IndexError.*\(on a test pool: one stop\)"),
        (lambda region, params: [Duty([random.choice(region.stops)])], "not reproducible"),
    ],
)
def test_the_contract_check_catches_a_bad_fleet_operator(function, message):
    with pytest.raises(PluginError, match=message):
        check_operator(operator("fleet", "mine")(function))


@pytest.mark.thorough
def test_emptying_a_truck_adds_the_helpers_that_it_takes():
    only = {"fleet": {"operators": "empty-truck", "calls": 2}}
    result = solve_fleet(generate_pool("town", 0, 90), carry=3, iterations=1, parameters=only, **COSTS)
    assert result.operators["empty-truck"].improvements and result.figures.trucks < result.alone.trucks
