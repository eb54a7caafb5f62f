"""The checker where the truck chooses its calls. Every expected time was worked out from the rules on paper."""

from dataclasses import replace

import pytest

from tests.reports.plans import free_plan, three
from vrpwh_meta import InputError, Instance, Outing, Plan, check
from vrpwh_meta.problem.plan import Call

DROP = free_plan(". A C .", (1, "b", 2))


def played(instance, plan):
    verdict = check(instance, plan)
    assert verdict.faults == ()
    return verdict.timeline


def test_the_timeline_of_an_outing_with_a_handover():
    timeline = played(three(), replace(DROP, handover=5))
    assert timeline.driver == (
        ("drive", 0, 10, "a"),
        ("serve", 10, 14, "a"),
        ("wait", 14, 15, "a"),
        ("drive", 15, 17, "c"),
        ("serve", 17, 21, "c"),
        ("wait", 21, 24, "c"),
        ("drive", 24, 34, None),
    )
    assert timeline.helpers[0] == (
        ("ride", 0, 10, "a"),
        ("handover", 10, 15, "a"),
        ("walk", 15, 17, "b"),
        ("serve", 17, 22, "b"),
        ("walk", 22, 24, "c"),
        ("ride", 24, 34, None),
    )
    assert (timeline.calls, timeline.outings) == (((0, 0), (10, 15), (17, 24), (34, 34)), ((10, 15, 24),))


@pytest.mark.parametrize(
    ("plan", "makespan"),
    [
        (DROP, 30),
        (free_plan(". A B C ."), 51),
        (free_plan(". A . C b B ."), 10 + 4 + 10 + 10 + 4 + 9 + 5 + 18),
        (free_plan(". A .", (1, "b", 1), (1, "c", 1), handover=1), 10 + (1 + 9) + (1 + 12) + 10),
        (free_plan(". A .", (1, "b", 1), (1, "c", 1, 2), helpers=2, handover=1), 10 + 13 + 10),
        (free_plan(". A c .", (1, "b", 2), (2, "c", 2), handover=1), 10 + 10 + 1 + 4 + 10),
        (free_plan(". A C .", (1, "b", 2), (1, "", 2, 2), helpers=2, handover=7), 10 + 7 + 9 + 10),
        (free_plan(". A B C .", (0, "", 2)), 60 + 9 + 4 + 10),
        (free_plan(". a A C .", (1, "b", 1)), 10 + 9 + 4 + 2 + 4 + 10),
        (free_plan(". a A C .", (1, "b", 2)), 10 + 9 + 2 + 4 + 10),
        (free_plan(". A C .", (0, "b", 3)), 60 + 5 + 60),
        (free_plan(".", (0, "abc", 0)), 60 + 13 + 4 + 60),
    ],
)
def test_makespans(plan, makespan):
    assert played(three(), plan).makespan == makespan


def test_a_helper_who_is_first_at_the_meeting_place_needs_the_truck_to_go_on():
    timeline = played(three(), free_plan(". A . c .", (1, "b", 3), (3, "c", 3)))
    assert ("wait", 19, 34, "c") in timeline.helpers[0]
    assert timeline.makespan == 34 + 4 + 10


@pytest.mark.parametrize(
    ("windows", "makespan", "late"),
    [
        ([[], [(20, 30)], []], 37, {}),
        ([[], [], [(25, None)]], 39, {}),
        ([[], [(0, 12), (20, 30)], []], 30, {}),
        ([[], [(0, 11), (20, 30)], []], 37, {}),
        ([[(0, 7)], [(0, 5), (6, 11)], []], 30, {"a": 3, "b": 1}),
    ],
)
def test_windows_make_people_wait_or_late(windows, makespan, late):
    timeline = played(three(windows=windows), DROP)
    assert (timeline.makespan, timeline.late, timeline.early) == (makespan, late, {})
    assert timeline.lateness == sum(late.values())


def test_outings_at_one_call_are_walked_as_listed():
    instance = three(windows=[[], [(0, 12)], []])
    assert played(instance, free_plan(". A .", (1, "b", 1), (1, "c", 1))).late == {}
    assert played(instance, free_plan(". A .", (1, "c", 1), (1, "b", 1))).late == {"b": 12}


def test_rounding_breaks_no_limit():
    times = [[0, 0.1], [0.1, 0]]
    instance = Instance(service=[0], drive=times, walk=times, ids=["a"], windows=[[(0, 0.3), (9, 10)]])
    assert played(instance, free_plan(". a . A .")).makespan == pytest.approx(0.4)
    assert check(three(load=[0, 0.1, 0.2]), free_plan(". A .", (1, "bc", 1), carry_load=0.3))


def test_the_plan_says_how_the_instance_was_scheduled():
    instance = three(windows=[[], [(20, 30)], []], depart="08:00")
    assert played(instance, replace(DROP, ignore_windows=True)).makespan == 30
    assert played(instance, replace(DROP, depart=8 * 3600 + 20)).late == {"b": 2}
    assert "ignore_windows=True fits" in check(instance, replace(DROP, makespan=30)).faults[0]
    assert "ignore_windows" not in check(instance, replace(DROP, makespan=31)).faults[0]


def test_a_call_at_a_separate_end_depot():
    times = [[0, 1, 50], [2, 0, 4], [50, 8, 0]]
    instance = Instance(service=[0], drive=times, walk=times, ids=["a"])
    assert played(instance, free_plan(". a . A .")).makespan == 1 + 2 + 1 + 4
    assert played(instance, free_plan(". a $ A .")).makespan == 1 + 4 + 8 + 4
    assert "must start at the depot" in check(instance, free_plan("$ A .")).faults[0]


def test_depots_that_do_not_exist():
    instance = Instance(
        service=[4, 5, 4], drive=[0, 3, 3, 0], walk=[0, 6, 6, 0], ids=list("abc"),
        coordinates=[(0, 0), (0, 0), (3, 0), (6, 0), (6, 0)],
    )  # fmt: skip
    for plan in free_plan(". A C b .", (1, "b", 3)), free_plan("A C b", (0, "b", 2)):
        assert played(instance, plan).makespan == 4 + 6 + 4 + 3
    for plan, fault in (
        (free_plan(". B A C ."), "with no depot the day starts at the first stop, 'a', but the truck starts at 'b'"),
        (free_plan("B A C"), "with no depot the day starts at the first stop, 'a', but the truck starts at 'b'"),
        (free_plan(". A $ B C ."), "call 2 is at a depot that this route does not have"),
        (free_plan(". A C .", (0, "b", 2)), "outing 1 leaves at a depot that this route does not have"),
        (free_plan(". A C .", (1, "b", 3)), "outing 1 rejoins at a depot that this route does not have"),
    ):
        assert check(instance, plan).faults == (fault,)


def with_outing(**changes):
    return replace(DROP, outings=(DROP.outings[0]._replace(**changes),))


@pytest.mark.parametrize(
    ("wrong", "fault"),
    [
        (replace(DROP, truck=None), "must list the truck's calls"),
        (free_plan(". A z B C ."), "call 2 is at 'z', which is not a stop"),
        (free_plan("A B C ."), "must start at the depot, but its first call is at 'a'"),
        (free_plan(". A B C"), "must end at the depot, but its last call is at 'c'"),
        (replace(DROP, truck=(Call(None, True), *DROP.truck[1:])), "call 0 serves the depot"),
        (free_plan(". A b C ."), "nobody serves stop 'b'"),
        (free_plan(". A B C .", (1, "b", 2)), "stop 'b' is served 2 times"),
        (replace(DROP, driver=("c", "a")), "not in serving order: 'c' is where call 1 serves 'a'"),
        (free_plan(". A b C .", driver=tuple("abc")), "has 'b', but no call serves it"),
        (free_plan(". A B C .", (1, "b", 2), driver=tuple("ac")), "call 2 serves 'b', which is not in the driver's"),
        (free_plan(". A B C A .", driver=tuple("abc")), "calls 1 and 4 both serve 'a'"),
        (with_outing(calls=None), "must give the calls"),
        (with_outing(calls=(1, 4)), "rejoins at call 4, but the truck's calls are 0 to 3"),
        (with_outing(calls=(-3, 2)), "leaves at call -3"),
        (with_outing(leave=None), "leaves at the depot, but call 1 is at 'a'"),
        (with_outing(rejoin="b"), "rejoins at 'b', but call 2 is at 'c'"),
        (with_outing(helper=2), "for helper 2, but the plan has 1"),
        (free_plan(". A C .", (2, "b", 1)), "rejoins at call 1, before it leaves at call 2"),
        (free_plan(". A .", (0, "b", 2), (1, "c", 1)), "leaves on outing 2 while still away on outing 1"),
        (free_plan(". A .", (1, "bc", 1), carry=1), "serves 2 stops, but carry is 1"),
        (free_plan(". A .", (1, "bc", 1), carry_load=4), "a load of 5, but carry_load is 4"),
        (free_plan(". B C .", (1, "a", 2)), "'a', which is not eligible"),
        (replace(DROP, makespan=29), "makespan of 29, but it is 30"),
        (replace(DROP, lateness=0), "lateness of 0, but it is 1"),
        (replace(DROP, lateness=2), "lateness of 2, but it is 1"),
        (replace(DROP, lower_bound=31), "above the makespan"),
        (replace(DROP, lower_bound=30, optimal=True), "cannot prove that no plan is less late"),
    ],
)
def test_each_fault_is_named_and_no_other(wrong, fault):
    (found,) = check(three(load=[1, 2, 3], eligible=[0, 1, 1], windows=[[], [], [(0, 15)]]), wrong).faults
    assert fault in found


def test_a_missing_way_is_named():
    drive, walk = three().drive_matrix.copy(), three().walk_matrix.copy()
    drive[1, 3] = walk[2, 3] = float("inf")
    assert check(three(drive=drive, walk=walk), DROP).faults == (
        "the truck has no way from 'a' to 'c', between calls 1 and 2",
        "outing 1 has no way on foot from 'b' to 'c'",
    )


def test_under_a_fixed_order_nobody_waits_for_a_window():
    instance = three(windows=[[(12, 20)], [(0, 20)], [(0, 5), (40, 50)]])
    plan = Plan(driver=tuple("abc"), outings=())
    timeline = played(instance, plan)
    assert (timeline.makespan, timeline.late, timeline.early) == (51, {"b": 3}, {"a": 2, "c": 3})
    assert "lateness of 0, but it is 3" in check(instance, replace(plan, lateness=0)).faults[0]


def test_a_fixed_order_refuses_what_belongs_to_a_free_one():
    assert "depart from the listed order" in check(three(), replace(DROP, rule="drop-off")).faults[0]
    with pytest.raises(InputError, match="`handover` belongs to"):
        check(three(), Plan(driver=("a", "c"), outings=(Outing(1, "a", ("b",), "a"),), handover=1))
