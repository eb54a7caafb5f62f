import random
from dataclasses import replace
from itertools import count

import pytest

from tests.reports.plans import any_plan, free_plan, tangled, three
from tests.support import ROOT
from vrpwh_meta import InputError, check, read, solve
from vrpwh_meta.problem.problem import Problem, terms_of
from vrpwh_meta.problem.windows import shifted
from vrpwh_meta.solving.departure import slack


@pytest.mark.parametrize("seed", range(1, 40, 2))
def test_the_slack_is_the_latest_of_all_departures_tried_in_turn(seed):
    route, dice = tangled(seed, 3), random.Random(seed)
    route = replace(route, depart=0, windows=shifted(route.windows, 60))
    plan = next(plan for plan in (any_plan(route, dice, helpers=1 + seed % 3) for _ in count()) if check(route, plan))
    days = [check(route, replace(plan, depart=depart)).timeline for depart in range(110)]
    free = [
        at for at, day in enumerate(days) if at + day.makespan <= days[0].makespan and day.lateness <= days[0].lateness
    ]
    assert slack(Problem(route, **terms_of(plan)), plan) == max(free)


def test_a_wait_for_the_break_is_slack_and_midnight_is_a_limit():
    plan = free_plan(". A* B C .", break_=7, break_window=(100, 200))
    assert slack(Problem(three(depart=0), **terms_of(plan)), plan) == 86
    night = three(depart="23:59", windows=[[(500, 600)], [], []])
    assert slack(Problem(night, "reroute"), free_plan(". A B C .")) == 59


def test_the_helper_gets_no_credit_for_the_later_departure():
    route = three(depart=0, windows=[[(1000, 2000)]] * 3)
    result = solve(route, rule="reroute", depart="latest", iterations=50)
    assert (result.plan.depart, result.makespan, result.alone, result.lateness) == (990, 30, 51, 0)
    assert check(route, result.plan).ok


def test_it_needs_a_free_order_and_a_clock():
    with pytest.raises(InputError, match='depart="latest" belongs to rule="reroute"'):
        solve(three(depart=0), depart="latest")
    with pytest.raises(InputError, match="needs the time of day"):
        solve(three(windows=[[(9, 99)]] * 3), rule="reroute", depart="latest")
    assert solve(three(), "baseline", rule="reroute", depart="latest").plan.depart is None


def test_no_bound_is_claimed_that_a_plan_with_another_departure_beats():
    route = read(ROOT / "tests/fleet/inputs/latest42.json")
    terms = {"rule": "reroute", "carry": 2, "park": 60, "depart": "latest"}
    results = [solve(route, iterations=count, seed=seed, **terms) for count, seed in ((10, 42), (40, 43))]
    assert 0 < max(result.lower_bound for result in results) <= min(result.makespan for result in results)
    assert not any(result.optimal for result in results)
