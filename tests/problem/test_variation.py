from dataclasses import replace

import pytest

from tests.reports.plans import free_plan, three
from vrpwh_meta import Instance, Outing, Plan, check
from vrpwh_meta.problem.problem import Problem, terms_of
from vrpwh_meta.problem.variation import vary

CREWS = free_plan(". A C* .", (1, "b", 2), handover=1, park=2, depart=0.0, break_=7, break_window=(0, 24), shift=41)
FIXED = Plan(rule="drop-off", driver=("a", "c"), outings=(Outing(1, "a", ("b",), "c"),))


def varied(instance, plan, spread):
    return vary(Problem(instance.scheduled(plan.depart), **terms_of(plan)), plan, spread)


@pytest.mark.parametrize("plan", [CREWS, FIXED])
def test_no_spread_is_the_plan_and_slow_walks_are_those_of_a_slower_route(plan):
    found = varied(three(), plan, 0.0)
    assert set(found.makespans) == {check(three(), plan).timeline.makespan}
    assert found.slow_walks == check(three(walk=1.5 * three().walk_matrix), plan).timeline


def test_one_uniform_time_has_its_known_quantiles():
    one = Instance(service=[0], drive=[100, 0], walk=[0, 0], windows=[[(0, 115)]])
    found = varied(one, Plan(driver=("1",), outings=()), 0.3)
    assert (found.within(0.5), found.within(0.9)) == (pytest.approx(100, abs=2), pytest.approx(124, abs=1.5))
    assert found.late == {"1": pytest.approx(0.25, abs=0.04)}


def test_a_break_and_a_shift_that_are_just_kept_are_at_risk_on_half_of_the_days():
    found = varied(three(), CREWS, 0.3)
    assert (found.late_break, found.overtime) == (pytest.approx(0.5, abs=0.1), pytest.approx(0.5, abs=0.1))
    without = replace(free_plan(". A B C ."), depart=0.0, break_=7, break_window=(0, 51))
    assert varied(three(), without, 0.3).late_break == pytest.approx(0.5, abs=0.1)
