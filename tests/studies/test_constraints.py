"""Whole studies under constraints. A pair saves 1 and costs 1.5, so the best plan has just enough pairs."""

import json
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest

from tests.support import ROOT
from vrpwh_meta import InputError, Instance, VrpwhWarning, bench, constraint, solve, tune

pytestmark = [
    pytest.mark.usefixtures("here", "blank_charts"),
    pytest.mark.filterwarnings("ignore:.*other (hardware or )?version"),
]

STORED = ROOT / "tests" / "formats" / "version_2"
CROWDS = [
    Instance(service=[1] * n, drive=np.zeros((n + 1, n + 1)), walk=np.zeros((n + 1, n + 1)), name=f"crowd{n}")
    for n in range(8, 12)
]
SHARING = {"rule": "reroute", "plugins": [STORED / "sharing.py"]}
ARMS = {str(pairs): {"method": "sharing", "parameters": {"pairs": pairs}} for pairs in range(1, 5)}


def least(value):
    return {"operators": {"enough": {"least": value}}}


def tuned(**more):
    usual = {"out": "tuned.toml", "trials": 8, "only": ["pairs"], "parameters": least(2)}
    return tune(CROWDS, "sharing", **SHARING | usual | more)


def benched(**more):
    usual = {"out": "benchmark", "methods": ARMS, "seeds": 1, "parameters": least(2)}
    return bench(CROWDS[:1], **SHARING | usual | more)


def figures(benchmark):
    return [(row["makespan"], row["excess"], row["penalty"]) for row in benchmark.runs]


@pytest.mark.parametrize("jobs", [1, pytest.param(2, marks=pytest.mark.thorough)])
def test_a_benchmark_ranks_by_excess_and_then_by_makespan_with_penalty(jobs):
    benchmark = benched(jobs=jobs)
    assert figures(benchmark) == [(7, 1, 1.5), (6, 0, 3), (5, 0, 4.5), (4, 0, 6)]
    assert [(row[0], row[-3]) for row in benchmark.main_table()[1:]] == [("2", "1"), ("3", "0"), ("4", "0"), ("1", "0")]
    assert str(benchmark).count("Constraints  enough (least = 2, hard), wear (price 1.5)") == 4


def test_the_search_for_a_best_plan_is_under_the_same_constraints():
    (row,) = benched(methods=["baseline"], bound_seconds=0.3).runs
    assert (row["excess"], row["gap_to"]) == (2, "best")
    assert row["reference"] >= 9  # Without them it would be 4.


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"parameters": None}, "b: its enough.least is 1, but that of a is 3"),
        ({}, "b: its enough.least is 1, but the benchmark's is 2"),
        ({"parameters": {"pairs": 1}}, "'pairs' is no loaded constraint"),
    ],
)
def test_arms_under_different_values_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        benched(methods={"a": "sharing", "b": {"method": "sharing", "parameters": least(1)}}, **change)


def test_a_constraint_that_one_arm_names_holds_for_all():
    with pytest.warns(VrpwhWarning, match="'enough' is a constraint, so it holds for every arm"):
        assert [row["excess"] for row in benched(methods=["baseline", "baseline+enough"]).runs] == [2, 2]


@pytest.mark.parametrize("jobs", [1, pytest.param(2, marks=pytest.mark.thorough)])
def test_tuning_meets_the_constraint_and_its_file_holds_the_problem(jobs):
    tuning = tuned(parameters=None, only=(), trials=6, jobs=jobs)
    pairs = min(trial.params["pairs"] for trial in tuning.study.trials if trial.params["pairs"] >= 3)
    assert (tuning.values["pairs"], set(tuning.values)) == ((0, pairs), {"pairs", "restarts"})
    assert (tuning.excess, tuning.penalty, tuning.helped) == ((3, 0), (0, 1.5 * pairs), True)
    written = tomllib.loads(Path("tuned.toml").read_text())
    assert (written["version"], written["parameters"]["operators"]) == (2, least(3)["operators"])
    with pytest.raises(InputError, match=r"not loaded: 'enough' \(from .*sharing.py\), 'wear' .*, 'sharing' "):
        solve(CROWDS[0], config="tuned.toml")
    with pytest.raises(InputError, match=r"enough.least belongs to a constraint"):
        tuned(only=["enough.least"])


def limit(most=1, price=None, scale=1.0):
    return constraint("limit", parameters={"most": most}, price=price)(lambda state, params: scale)


@pytest.mark.parametrize("plugins", [[], [limit(most=2)], [limit(price=1)], [limit(scale=2.0)]])
def test_nothing_resumes_under_other_constraints_even_of_the_same_name(plugins):
    def benching(plugins):
        bench(CROWDS[:1], ["baseline"], rule="reroute", seeds=1, plugins=plugins, out="benchmark")

    benching([limit()])
    benching([limit()])
    assert not Path("benchmark/replaced").exists()
    with pytest.warns(VrpwhWarning, match="'baseline': .*limit.*That replaces 1 run"):
        benching(plugins)


@pytest.mark.parametrize("through_data", [False, True])
def test_nothing_resumes_once_the_values_around_a_constraint_have_changed(through_data):
    def benching(zone):
        own = constraint("zone", data=lambda _: sorted(zone))(lambda *_: 0)
        own = own if through_data else constraint("zone")(lambda *_: 0 * len(zone))
        bench(CROWDS[:1], ["baseline"], rule="reroute", seeds=1, plugins=[own], out="benchmark")

    benching({0, 8})
    benching({8, 0})
    assert not Path("benchmark/replaced").exists()
    with pytest.warns(VrpwhWarning, match="constraint 'zone' uses 'zone', which changed. That replaces 1 run"):
        benching({0, 1})


def test_stored_studies_of_version_2_go_on():
    shutil.copytree(STORED, ".", dirs_exist_ok=True)
    assert solve(CROWDS[0], config="tuned.toml", plugins=["sharing.py"]).rank.key == (0, 0, 9)
    before = {path: path.read_bytes() for path in (Path("tuned.study"), *Path("benchmark/runs").iterdir())}
    with pytest.raises(InputError, match=r"constraints \(then \['enough \(least = 2, hard\)'\], now .*least = 1"):
        tuned(parameters=least(1))
    assert len(tuned(trials=4).study.trials) == 4
    arms = {"1": ARMS["1"], "plain": {"method": "baseline", "plugins": []}}
    assert figures(benched(methods=arms, seeds=2)) == [(7, 1, 1.5), (8, 2, 0)] * 2
    assert all(path.read_bytes().startswith(content) for path, content in before.items())
    assert json.loads(Path("benchmark/benchmark.json").read_text())["version"] == 2
