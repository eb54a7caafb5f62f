import warnings
from dataclasses import replace

import pytest

from tests.reports.plans import free_plan, result_of, three
from vrpwh_meta import Outing, Plan
from vrpwh_meta.solving.cautions import caution
from vrpwh_meta.solving.departure import Leaving

PACE = "Walk times are estimated: straight line × 1.3 at 1.4 m/s."
FAR = three(time_unit="s", walk=three().walk_matrix * 2500, assumptions=[PACE])  # Each way to b takes 5,000 s.
DROP = free_plan(". A C .", (1, "b", 2))


def said(instance, plan):
    with warnings.catch_warnings(record=True, action="always") as caught:
        caution(result_of(instance, plan), Leaving())
    return [str(warning.message) for warning in caught]


def test_a_long_walk_gets_a_warning_with_flags_that_fit_the_rule():
    assert said(FAR, DROP) == [
        'three: a helper walks for 2 h 47 min (about 14.0 km). Give max_walk="2h", or config="typical-crew"'
    ]
    fixed = Plan(rule="drop-off", driver=("a", "c"), outings=(Outing(1, "a", ("b",), "c"),))
    assert said(FAR, fixed)[0].endswith('Give config="typical-crew", under reroute')


@pytest.mark.parametrize(
    ("instance", "plan"),
    [(three(time_unit="s"), DROP), (FAR, replace(DROP, max_walk=10_000)), (replace(FAR, time_unit=None), DROP)],
)
def test_there_is_none_for_an_easy_day_for_the_users_own_limit_or_without_units(instance, plan):
    assert said(instance, plan) == []


def test_a_late_break_gets_a_warning():
    plan = free_plan(". A B* C .", depart=0.0, break_=7, break_window=(0, 20))
    assert said(three(time_unit="s"), plan) == ["three: the break starts 8 s after its window closes"]


@pytest.mark.parametrize(
    ("depart", "window", "warned"), [(14, (11, 13), True), (22, (2, 3), False), (1, (14, 15), False)]
)
def test_a_break_whose_window_had_closed_gets_a_warning(depart, window, warned):
    plan = replace(DROP, depart=3600.0 * depart, break_=7, break_window=tuple(3600 * hour for hour in window))
    assert ["the day has no break" in remark for remark in said(three(), plan)] == [True] * warned
