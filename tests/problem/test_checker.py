from dataclasses import replace

import pytest

from vrpwh_meta import Instance, Outing, Plan, check


def plan(*outings, **fields):
    served = {stop for outing in outings for stop in outing[2]}
    driver = tuple(stop for stop in "abcde" if stop not in served)
    return Plan(**{"driver": driver, "outings": tuple(Outing(h, a, tuple(s), b) for h, a, s, b in outings)} | fields)


def test_the_timeline_of_a_round_trip_with_waiting(five):
    timeline = check(five, plan((1, "b", "a", "b"))).timeline
    assert [tuple(span) for span in timeline.helpers[0]] == [
        ("ride", 0, 4, "b"),
        ("walk", 4, 7, "a"),
        ("serve", 7, 17, "a"),
        ("walk", 17, 20, "b"),
        ("ride", 20, 40, None),
    ]
    assert (timeline.makespan, timeline.driver_waiting, timeline.helper_waiting) == (40, 9, 0)


def test_a_dropped_off_helper_may_wait_for_the_truck(five):
    timeline = check(five, plan((1, None, "a", "c"), rule="drop-off")).timeline
    assert (timeline.makespan, timeline.driver_waiting, timeline.helper_waiting) == (31, 0, 9)


def test_a_helper_who_arrives_late_sets_off_late(five):
    # Back at b at 14, then on to serve c: at d by 29, where the truck has waited since 15.
    timeline = check(five, plan((1, "a", "a", "b"), (1, "b", "c", "d"), rule="drop-off")).timeline
    assert timeline.makespan == 29 + 3 + 1


@pytest.mark.parametrize(("closed", "rejoin", "makespan"), [(True, "2", 15), (False, "2", 27), (True, None, 27)])
def test_only_a_round_trip_on_a_closed_route_crosses_the_depot(closed, rejoin, makespan):
    instance = Instance.line([1, 9], [1, 2], length=10, closed=closed)
    outing = Outing(1, "2", ("1",), rejoin)
    assert check(instance, Plan(rule="drop-off", driver=("2",), outings=(outing,))).timeline.makespan == makespan


@pytest.mark.parametrize(
    ("wrong", "fault"),
    [
        (plan(driver=tuple("abcd")), "nobody serves stop 'e'"),
        (plan((1, "a", "b", "a"), driver=tuple("abcde")), "stop 'b' is served 2 times"),
        (plan((1, "a", "z", "a")), "'z', which is not a stop"),
        (plan((2, "a", "b", "a")), "for helper 2, but the plan has 1"),
        (plan((1, "c", "de", "c"), carry=1), "serves 2 stops, but carry is 1"),
        (plan((1, "a", "b", "c")), "is no round trip"),
        (plan((1, None, "b", None)), "is no round trip"),
        (plan((1, "b", "b", "b")), "which the driver does not serve"),
        (plan((1, "c", "d", "c"), (1, "c", "e", "c")), "two outings at 'c'"),
        (plan((1, "c", "b", "a"), rule="drop-off"), "before it leaves"),
        (plan((1, "a", "a", "d"), (1, "b", "b", "e"), rule="drop-off"), "while still away"),
        (plan(makespan=40), "makespan of 40, but it is 41"),
        (plan(baseline=40), "baseline of 40, but it is 41"),
        (plan(lower_bound=42), "is above the makespan"),
        (plan(lower_bound=30, optimal=True), "marked optimal"),
    ],
)
def test_each_fault_is_named(five, wrong, fault):
    verdict = check(five, wrong)
    assert not verdict
    assert fault in " ".join(verdict.faults)


def test_eligibility_is_enforced(five):
    assert check(five, plan((1, "a", "b", "a"))).ok
    assert "not eligible" in check(replace(five, eligible=[1, 0, 1, 1, 1]), plan((1, "a", "b", "a"))).faults[0]
