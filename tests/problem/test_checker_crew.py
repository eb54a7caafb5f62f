"""The checker under a crew's terms. Every expected time was worked out from the rules on paper."""

import csv
import math
from dataclasses import replace

import pytest

from tests.reports.plans import free_plan, three
from tests.support import SHARED, needs_reference
from vrpwh_meta import InputError, check, read_plan, read_routes
from vrpwh_meta.problem.problem import Problem

DROP = free_plan(". A C .", (1, "b", 2))  # It takes 30. The helper walks for 4, and serves for 5.
TWINS = [[0, 10, 10, 10], [10, 0, 0, 2], [10, 0, 0, 2], [10, 2, 2, 0]]  # a and b are in one place.


def lunch(opens, closes):
    return {"depart": 1000.0, "break_": 7.0, "break_window": (1000.0 + opens, 1000.0 + closes)}


def played(instance, plan):
    verdict = check(instance, plan)
    assert verdict.faults == ()
    return verdict.timeline


def test_the_helper_hops_off_while_the_driver_parks():
    timeline = played(three(), replace(DROP, park=3))
    assert timeline.driver[:3] == (("drive", 0, 10, "a"), ("park", 10, 13, "a"), ("serve", 13, 17, "a"))
    assert timeline.outings == ((10, 10, 19),)
    assert (timeline.makespan, timeline.parking, timeline.walking) == (36, 6, (4,))


@pytest.mark.parametrize(
    ("changes", "plan", "parking"),
    [
        ({}, free_plan(". A B C ."), 9),
        ({}, free_plan(". a A b c C .", (1, "b", 4)), 6),
        ({"park": [1, None, 0]}, free_plan(". A B C ."), 4),
        ({"drive": TWINS}, free_plan(". A B C ."), 6),
        ({"drive": TWINS}, free_plan(". A c B C ."), 9),
        ({"drive": TWINS}, free_plan(". a B C .", (1, "a", 1)), 6),
        ({"starts_at_depot": False}, free_plan(". A B C ."), 9),
    ],
)
def test_the_driver_parks_to_serve_unless_the_truck_has_not_moved(changes, plan, parking):
    assert played(three(**changes), replace(plan, park=3)).parking == parking


@pytest.mark.parametrize("changes", [{}, {"drive": TWINS}, {"park": [1, None, 0]}, {"starts_at_depot": False}])
def test_the_baseline_is_the_replay_of_the_listed_order(changes):
    for plan in free_plan(". A B C .", park=3), free_plan(". A* B C .", park=3, **lunch(0, 20)):
        makespan = played(three(**changes), plan).makespan
        assert check(three(**changes), replace(plan, baseline=makespan)).ok
        assert not check(three(**changes), replace(plan, baseline=three(**changes).baseline)).ok


def test_the_baseline_has_no_break_that_is_not_due_and_no_time_for_never():
    assert Problem(three(depart=0), "reroute", break_=7, break_window=(0, 51)).baseline == 51
    assert Problem(three(park=[None, "never", None]), "reroute", park=3).baseline == 57


def test_a_window_applies_after_parking():
    assert played(three(windows=[[(0, 11)], [], []]), replace(DROP, park=3)).late == {"a": 2}


def test_a_driver_who_never_parks_still_calls():
    assert played(three(), free_plan(". a c .", (1, "abc", 2), park=math.inf)).makespan == 10 + 13 + 4 + 10


def test_limits_may_be_met_exactly_and_leave_out_the_handover_and_waiting():
    plan = replace(DROP, handover=50, max_outing=9, max_walk=4)
    assert played(three(windows=[[], [(100, 200)], []]), plan).makespan == 117


def test_each_helper_has_a_walk_of_their_own():
    assert check(three(), free_plan(". A .", (1, "b", 1), (1, "c", 1, 2), helpers=2, max_walk=8)).ok


@pytest.mark.parametrize(
    ("window", "times", "makespan"),
    [((0, 25), (2, 20, 20, 27, 0), 37), ((23, 25), (2, 20, 23, 30, 0), 40), ((0, 15), (2, 20, 20, 27, 5), 37)],
)
def test_the_break_comes_after_all_else_at_its_call(window, times, makespan):
    timeline = played(three(), free_plan(". A C* .", (1, "b", 2), helpers=2, **lunch(*window)))
    assert (timeline.break_, timeline.makespan, timeline.lateness, timeline.late) == (times, makespan, times[-1], {})
    for day in timeline.driver, *timeline.helpers:
        assert ("break", *times[2:4], "c") in day
        assert [span.start for span in day] == [0, *(span.end for span in day[:-1])]


def test_a_day_that_ends_before_the_window_closes_needs_no_break():
    assert played(three(), replace(DROP, **lunch(5, 30))).break_ is None


@pytest.mark.parametrize(
    ("closes", "shift", "overtime"), [(None, None, None), (25, None, 5), (None, 28, 2), (25, 40, 0), (30, None, 0)]
)
def test_overtime_is_no_fault_and_no_lateness(closes, shift, overtime):
    timeline = played(three(depot_closes=closes), replace(DROP, shift=shift))
    assert (timeline.overtime, timeline.lateness) == (overtime, 0)


def test_a_lone_driver_has_a_legal_plan():
    assert played(three(), free_plan(". A B C .", helpers=0)).helpers == ()


@pytest.mark.parametrize(
    ("plan", "fault"),
    [
        (replace(DROP, park=math.inf), "the driver serves 'a' at call 1, but can never park there"),
        (replace(DROP, park=3, makespan=30), "the plan states a makespan of 30, but it is 36"),
        (replace(DROP, max_outing=8.5), "outing 1 walks and serves for 9, but max_outing is 8.5"),
        (free_plan(". A .", (1, "b", 1), (1, "c", 1), max_walk=11), "helper 1 walks for 12 in all, but max_walk is 11"),
        (replace(DROP, **lunch(5, 29)), "no call is marked for the break, but the day ends at 30, after"),
        (free_plan(". A* C .", (1, "b", 2), **lunch(0, 99)), "the break is at call 1, while helper 1 is away on"),
        (free_plan(". A* B* C .", **lunch(0, 99)), "the crew takes one break, but calls 1 and 2"),
        (free_plan(". A* B C ."), 'call 1 is marked for the break, but the plan gives no "break"'),
        (free_plan(". A* B C .", rule="drop-off"), "a call is marked for a break, which the drop-off rule"),
        (free_plan(". A* B C .", **lunch(0, 9), lower_bound=58, optimal=True), "the plan is marked optimal, but a"),
        (replace(DROP, shift=28, overtime=0), "the plan states an overtime of 0, but it is 2"),
        (replace(DROP, helpers=0), "outing 1 is for helper 1, but the plan has 0"),
    ],
)
def test_faults(plan, fault):
    assert check(three(), plan).faults[0].startswith(fault)


@pytest.mark.parametrize(
    ("changes", "terms", "cause"),
    [
        ({"eligible": [1, 0, 1]}, {}, "for the driver only"),
        ({"load": [1, 5, 1]}, {"carry_load": 4}, "`carry_load`"),
        ({}, {"max_outing": 4.5}, "`max_outing`"),
    ],
)
def test_a_stop_that_nobody_can_serve_is_named(changes, terms, cause):
    Problem(three(**changes, park=["never", 0, "never"]), "reroute", **terms).require_servable()
    with pytest.raises(InputError, match=f"nobody can serve 'b': the driver can never park there, and .*{cause}$"):
        Problem(three(**changes), "reroute", park=math.inf, **terms).require_servable()


@needs_reference
def test_the_best_known_plans_of_the_real_routes():
    folder = SHARED / "amazon"
    values = {row["route"]: row for row in csv.DictReader((folder / "values.csv").read_text().splitlines())}
    routes = read_routes(folder)
    assert len(routes) == 10
    for route in routes:
        for terms in "crew", "parking":
            plan = read_plan(folder / "plans" / f"{route.name}-{terms}.json")
            timeline = played(route, plan)
            assert timeline.makespan == pytest.approx(float(values[route.name][f"best_{terms}"]), abs=0.01)
            assert timeline.lateness == 0
            assert "max_walk" in check(route, replace(plan, max_walk=timeline.walking[0] - 1)).faults[0]
