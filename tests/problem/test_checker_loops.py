"""The referee on the driver's loops, with days that can be checked by eye."""

import math
from dataclasses import replace

import numpy as np
import pytest

from tests.reports.plans import free_plan, three
from vrpwh_meta import InputError, check, solve


def looping(calls, *outings, **terms):
    return free_plan(calls, *outings, **{"helpers": 0, "driver_loops": True, "park": 3} | terms)


AROUND = looping(". A .", (1, "bc", 1, 0))  # It walks for 2 + 2 + 4, and serves for 5 + 4.


def day_of(instance, plan):
    verdict = check(instance, plan)
    assert verdict.faults == ()
    return verdict.timeline


def test_the_driver_parks_once_serves_the_call_and_then_walks_its_loops_in_turn():
    timeline = day_of(three(eligible=[0, 0, 0]), looping(". A .", (1, "c", 1, 0), (1, "b", 1, 0), handover=9))
    assert [(span.kind, span.end) for span in timeline.driver] == [
        *[("drive", 10), ("park", 13), ("serve", 17)],
        *[("walk", 21), ("serve", 25), ("walk", 29)],
        *[("walk", 31), ("serve", 36), ("walk", 38), ("drive", 48)],
    ]
    assert (timeline.driver_walking, timeline.outing_work, timeline.calls[1]) == (12, (12, 9), (10, 38))


def test_a_loop_may_include_the_calls_own_stop_and_waits_for_windows():
    timeline = day_of(three(windows=[[(40, 50)], [(0, 14)], []]), looping(". a .", (1, "bca", 1, 0)))
    assert (timeline.late, timeline.parking, timeline.makespan) == ({"b": 1}, 3, 54)


def test_a_loop_from_the_depot_needs_no_parking():
    assert day_of(three(), looping(". .", (0, "abc", 0, 0))).makespan == 60 + 2 + 2 + 60 + 13


def test_a_helper_comes_and_goes_while_the_driver_is_on_a_loop():
    plan = looping(". a .", (1, "c", 1, 0), (1, "b", 1), (1, "a", 1), helpers=1, handover=1)
    timeline = day_of(three(), plan)
    assert [times.returns for times in timeline.outings] == [25, 20, 25]
    assert timeline.makespan == 35


def test_a_loop_may_serve_a_stop_with_no_parking():
    assert day_of(three(park=[np.nan, math.inf, math.inf]), AROUND).makespan == 44


@pytest.mark.parametrize(
    ("plan", "fault"),
    [
        (replace(AROUND, driver_loops=False), "outing 1 is for helper 0, which is the driver, but the plan does not"),
        (replace(AROUND, carry=1), "outing 1 serves 2 stops, but carry is 1"),
        (replace(AROUND, carry_load=4.5), "outing 1 carries a load of 5, but carry_load is 4.5"),
        (replace(AROUND, max_outing=16), "outing 1 walks and serves for 17, but max_outing is 16"),
        (replace(AROUND, max_walk=7), "the driver walks for 8 in all, but max_walk is 7"),
        (looping(". A C .", (1, "b", 2, 0)), "must come back to the truck at call 1, and not at call 2"),
        (replace(AROUND, outings=(AROUND.outings[0]._replace(leave="b"),)), "leaves at 'b', but call 1 is at 'a'"),
        (looping(". c .", (1, "abc", 1, 0)), "outing 1 is a loop from 'c', but the driver can never park there"),
    ],
)
def test_a_loop_that_breaks_a_rule(plan, fault):
    park = [np.nan, np.nan, math.inf] if "never" in fault else None
    (found,) = check(three(load=[1, 2, 3], park=park), plan).faults
    assert fault in found


def test_a_loop_just_within_the_limits():
    day_of(three(load=[1, 2, 3]), replace(AROUND, carry=2, carry_load=5, max_outing=17, max_walk=8))


@pytest.mark.parametrize(
    ("changes", "terms", "message"),
    [
        ({}, {"park": "never"}, "needs a truck that can park"),
        ({"walk": np.full((4, 4), np.inf)}, {}, "needs walk times, and the route has none"),
        ({"park": [0, math.inf, 0]}, {"max_outing": 8}, "'b': the driver can never park there, nor serve it on a loop"),
    ],
)
def test_loops_that_cannot_hold(changes, terms, message):
    with pytest.raises(InputError, match=message):
        solve(three(**changes), rule="reroute", helpers=0, driver_loops=True, **terms)
