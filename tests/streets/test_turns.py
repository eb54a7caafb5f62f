"""The truck's turns are counted, and its driver is told of them."""

from dataclasses import replace
from pathlib import Path

import pytest

from vrpwh_meta import Plan, check, solve, write
from vrpwh_meta.itinerary.steps import steps
from vrpwh_meta.problem.plan import Call
from vrpwh_meta.reports.terminal import summary

# From the depot along Near Quay: past a, on to b and c at one kerb, back to d, and home.
STOPS = {"a": (100, 205), "b": (300, 205), "c": (300, 195), "d": (200, 205)}


def test_only_leaving_the_way_it_came_is_a_turn(on_the_map):
    assert on_the_map(**STOPS).streets.turns(range(6)) == [3]
    corners = on_the_map(depot=(0, 500), a=(0, 600), b=(1000, 600), c=(1000, 400), d=(0, 400))
    assert corners.streets.turns(range(6)) == []
    assert corners.streets.turns([0, 1, 0, 4, 4, 0]) == [1, 4]


@pytest.mark.parametrize(
    ("rule", "said"), [("round-trip", "The truck turns round."), ("reroute", "Turn round, and drive to ")]
)
def test_the_outputs_mark_the_turn_and_state_its_time(on_the_map, rule, said):
    result = solve(replace(on_the_map(**STOPS), eligible=[False] * 4), "lookahead", rule=rule)
    assert f"1 time, untimed. At 20 s each that adds at most 20 s ({20 / result.makespan:.1%})" in summary(result)
    write(result, "plan.csv")
    assert Path("plan.csv").read_text("utf-8").count(said) == 1


def test_each_turn_is_in_the_step_that_makes_it(on_the_map):
    route = on_the_map(**STOPS)
    calls = Call(None), Call("b", True), Call("c", True), Call("a"), Call("d", True), Call("a", True), Call(None)
    plan = Plan(rule="reroute", driver=tuple("bcda"), truck=calls, outings=())
    result = replace(solve(route, "lookahead", rule="reroute"), plan=plan, timeline=check(route, plan).timeline)
    assert [step.instruction.rpartition(" (")[0] for step in steps(result)[0][1:]] == [
        "Drive to b",
        "Drive to c",
        "Turn round, and drive to d by way of a (turn round there)",
        "Turn round, and drive to a",
        "Drive to the depot",
    ]


def test_no_turn_is_added_to_times_that_are_not_the_maps(on_the_map):
    Path("drive.csv").write_text("\n".join(["60,60,60,60,60"] * 5))
    assert "Turning" not in summary(solve(on_the_map({"drive_matrix": "drive.csv"}, **STOPS), "lookahead"))
