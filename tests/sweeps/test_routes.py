"""Sweeps of one route."""

import csv
import itertools
import json
import signal
from pathlib import Path

import pytest

from tests.support import RULES, tangled
from vrpwh_meta import InputError, VrpwhWarning, check, constraint, generate, read_plan, solve, sweep, write
from vrpwh_meta import toolkit as tk
from vrpwh_meta.sweeps.chart import sweep_figure

pytestmark = pytest.mark.filterwarnings("ignore::vrpwh_meta.errors.VrpwhWarning")

TOWNS = generate("towns", stops=25, seed=2)
HASTY = {"method": "alns", "iterations": 1, "parameters": {"trials": 20, "rounds": 5}}


def ranks(found):
    return [result.rank for result in found.results.values()]


def never_rises(figures):
    return all(later <= earlier for earlier, later in itertools.pairwise(figures))


@pytest.mark.parametrize("rule", [*RULES, "reroute"])
def test_more_carry_never_shows_a_longer_day_though_the_runs_alone_do(rule):
    rose = False
    for seed in range(3):
        route, terms = generate("towns", stops=40, seed=seed), HASTY | {"rule": rule, "helpers": 2}
        alone = [solve(route, carry=carry, **terms).rank for carry in (1, 2, 3, 5, 8)]
        found = sweep(route, "carry", [1, 2, 3, 5, 8], **terms)
        rose = rose or not never_rises(alone)
        assert never_rises(ranks(found))
        assert all(swept <= own for swept, own in zip(ranks(found), alone, strict=True))
        for (carry, result), own in zip(found.results.items(), alone, strict=True):
            assert (result.plan.carry, check(route, result.plan).ok) == (carry, True)
            assert (carry in found.origins) == (result.rank < own)
    assert rose


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("key", "loosening", "terms"),
    [
        ("handover", [3, 2, 1, 0], {}),
        ("park", [4, 3, "2s", 0], {"carry": 2}),
        ("max-walk", [5, 10, 20, None], {}),
        ("helpers", [0, 1, 2, 3], {}),
        ("carry_load", [2, 3, 4, 9], {"depart": "latest"}),
        ("break", [9, 6, 3], {"break_window": [8 * 3600 + 20, 8 * 3600 + 90]}),
    ],
)
def test_a_looser_term_never_ranks_worse(key, loosening, terms):
    for seed in range(2):
        route = tangled(seed, 14, windows=1).scheduled("08:00")
        found = sweep(route, key, loosening, rule="reroute", seed=seed, **HASTY, **terms)
        assert list(found.results) == loosening
        assert never_rises(ranks(found))
        assert all(check(route, result.plan).ok for result in found.results.values())


def test_the_rule_can_be_swept():
    assert never_rises(ranks(sweep(TOWNS, "rule", [*RULES, "reroute"], **HASTY)))


def test_the_helpers_get_credit_only_against_the_best_lone_driver_of_the_sweep():
    found = sweep(tangled(2, 30, windows=1), "helpers", [2, 1, 0], rule="reroute", **HASTY)
    assert {(result.alone_lateness, result.alone) for result in found.results.values()} == {(*found.results[0].rank,)}


def test_a_constraints_parameter_is_part_of_the_problem():
    @constraint(parameters={"most": 0})
    def few(state, params):
        return max(0, sum(tk.helper_of(state, stop) > 0 for stop in range(tk.stop_count(state))) - params[0])

    found = sweep(generate("towns", stops=10), "few.most", [0, 1, 2, 4], rule="reroute", plugins=[few], **HASTY)
    assert never_rises(ranks(found))
    assert ranks(found)[-1] < ranks(found)[0]
    for most, result in found.results.items():
        assert 10 - len(result.plan.driver) <= most == result.plan.run["constraints"]["few"]["parameters"]["most"]


def test_an_operators_parameter_shows_each_runs_own_plan():
    def own(size):
        parameters = HASTY["parameters"] | {"destroys": "segment", "operators": {"segment": {"size": size}}}
        return solve(TOWNS, **HASTY | {"parameters": parameters}).rank

    terms = HASTY | {"parameters": HASTY["parameters"] | {"destroys": "segment"}}
    assert ranks(sweep(TOWNS, "segment.size", [3, 12], **terms)) == [own(3), own(12)]
    assert own(3) != own(12)


def test_a_value_with_no_plan_is_left_out_and_named():
    with pytest.warns(VrpwhWarning, match="park=never is left out: .*"):
        found = sweep(TOWNS, "park", [0, "never"], rule="reroute", helpers=0, **HASTY)
    assert list(found.results) == [0]
    with pytest.raises(InputError, match='`park` belongs to rule="reroute"'):
        sweep(TOWNS, "park", [10, 20])


def test_a_warning_that_holds_for_one_value_names_it():
    with pytest.warns(VrpwhWarning) as said:
        sweep(tangled(1, 8, windows=1), "rule", ["drop-off", "reroute"], **HASTY)
    (about_windows,) = (str(one.message) for one in said if "ignores time windows" in str(one.message))
    assert about_windows.startswith("rule=drop-off: ")


def test_ctrl_c_keeps_the_values_so_far():
    def interrupt(done, total):
        if done == 1:
            signal.raise_signal(signal.SIGINT)

    found = sweep(TOWNS, "carry", [1, 2, 3], progress=interrupt, **HASTY)
    assert (list(found.results), found.interrupted) == ([1, 2], True)


def test_the_plot_shows_the_walking_beside_the_makespan():
    found = sweep(TOWNS, "carry", [3, 1, 2], method="exact")
    left, right = sweep_figure(found).axes
    results = [found.results[carry] for carry in (1, 2, 3)]
    assert (left.get_ylabel(), right.get_ylabel()) == ("Makespan (minutes)", "Walking (minutes)")
    assert left.lines[0].get_xydata().tolist() == [[one.plan.carry, one.makespan / 60] for one in results]
    assert right.lines[0].get_ydata().tolist() == [one.timeline.walking[0] / 60 for one in results]


@pytest.mark.thorough
def test_the_command_and_its_files(here, five_file, vrpwh):
    outs = [word for form in ("json", "csv", "html", "svg") for word in ("--out", f"s.{form}")]
    exit_code, out, _ = vrpwh("solve", five_file, "--sweep", "carry=1, 2,none", *outs)
    assert exit_code == 0
    assert [line.split()[0] for line in out.splitlines()[2:6]] == ["carry", "1", "2", "none"]
    plans = json.loads(vrpwh("solve", five_file, "--sweep", "carry=1,2,none", "--json")[1])
    assert [(plan["sweep"], plan["carry"]) for plan in plans] == [(1, 1), (2, 2), (None, None)]
    makespans = [plan["makespan"] for plan in plans]
    assert makespans[-1] == 34
    assert [plan["makespan"] for plan in json.loads(Path("s.json").read_text())] == makespans
    assert [float(row["makespan"]) for row in csv.DictReader(Path("s.csv").read_text().splitlines())] == makespans
    assert read_plan("s-none.json").makespan == 34
    assert vrpwh("check", five_file, "s-2.json")[0] == 0
    assert all(text in Path("s.html").read_text() for text in ('href="s-none.html"', "<svg", "Walking"))
    assert Path("s-none.html").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--sweep carry", "is not of the form KEY=A,B,C"),
        ("--sweep carry=1,,2", "is not of the form KEY=A,B,C"),
        ("--sweep cary=1,2", "did you mean 'carry'?"),
        ("--sweep segment.sise=1,2", "did you mean 'segment.size'?"),
        ("--sweep carry=1", "a sweep takes 2 to 50 values"),
        ("--sweep carry=1,2,1", "the sweep has carry=1 twice"),
        ("--sweep carry=1,x", "carry: should be a valid integer"),
        ("--sweep carry=1,2 --carry 3", "carry is swept"),
        ("--sweep carry=1,2 --sweep helpers=1,2", "one key can be swept at a time"),
        ("--sweep carry=1,none --config typical-crew", "carry=none cannot take that back"),
        ("--sweep segment.size=5,none", "operators.segment.size: should be a valid number"),
        ("--sweep carry=1,2 --out in.json", "in-1.json: this is an input file"),
    ],
)
def test_a_mistake_is_refused_before_any_run(here, five, vrpwh, monkeypatch, flags, message):
    monkeypatch.delattr("vrpwh_meta.sweeps.routes.solve")
    write(five, "in-1.json")
    exit_code, _, error = vrpwh("solve", "in-1.json", *flags.split())
    assert exit_code == 2
    assert message in error
