"""A method may hand in a `Plan`."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support import RULES
from vrpwh_meta import Instance, Outing, Plan, PluginError, check, constraint, generate, method, solve
from vrpwh_meta.problem.plan import Call

pytestmark = pytest.mark.filterwarnings("ignore::vrpwh_meta.errors.VrpwhWarning")

ONES = 1 - np.eye(6)


def handing_in(plan):
    return method("theirs", time_limit=None)(lambda run, parameters: plan)


@pytest.mark.parametrize("rule", [*RULES, "reroute"])
def test_the_plan_is_replayed_whatever_it_says_of_itself(rule):
    towns = generate("towns", stops=15)
    good = solve(towns, "alns", rule=rule, iterations=5)
    result = solve(towns, "theirs", rule=rule, plugins=[handing_in(replace(good.plan, makespan=1.0))])
    assert result.makespan == pytest.approx(good.makespan) == result.history[-1].makespan


def test_a_run_ranks_and_takes_a_plan_as_it_does_an_assignment(five):
    plan = Plan(driver=tuple("abc"), outings=(Outing(1, "c", ("d", "e"), "c"),))
    seen = []

    @method(time_limit=None)
    def theirs(run, parameters):
        seen.extend([run.evaluate(plan), run.makespan, run.offer(plan), run.best.helper.tolist()])

    solve(five, "theirs", plugins=[theirs])
    makespan = check(five, plan).timeline.makespan
    assert seen == [makespan, 41, makespan, [0, 0, 0, 1, 1]]


@pytest.mark.parametrize("constrained", [False, True])
def test_a_plan_that_no_search_can_hold_keeps_its_makespan_unless_constraints_must_see_it(constrained):
    """The two outings overlap, so that the driver's 4 drives and 3 services hide all the helpers' work."""
    walk = 100 * ONES
    walk[[0, 4, 1, 5], [4, 2, 5, 3]] = 1  # From the depot by d to b, and from a by e to c.
    row = Instance(service=[10, 10, 10, 20, 20], drive=ONES, walk=walk, eligible=[0, 0, 0, 1, 1], ids=list("abcde"))
    calls = Call(None), *(Call(stop, True) for stop in "abc"), Call(None)
    outings = Outing(1, None, ("d",), "b", calls=(0, 2)), Outing(2, "a", ("e",), "c", calls=(1, 3))
    plugins = [handing_in(Plan(rule="reroute", helpers=2, driver=tuple("abc"), truck=calls, outings=outings))]
    plugins += [constraint("met")(lambda state, params: 0.0)] * constrained
    result = solve(row, "theirs", rule="reroute", helpers=2, plugins=plugins)
    assert (result.makespan == 34, result.plan.outings == outings) == (not constrained, not constrained)
    assert result.history[-1].makespan == result.makespan


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (Plan(driver=tuple("abcd"), outings=()), "'e'"),
        (Plan(driver=tuple("abcd"), outings=(Outing(1, "d", ("x",), "d"),)), "'x'"),
        (Plan(driver=tuple("abc"), outings=(Outing(1, "c", ("d", "e"), "c"),), carry=5), "carry"),
    ],
)
@pytest.mark.parametrize("rule", ["round-trip", "reroute"])
def test_a_plan_that_breaks_the_runs_terms_is_the_methods_fault(plan, message, rule):
    row = Instance(service=[1] * 5, drive=ONES, walk=ONES, ids=list("abcde"))
    with pytest.raises(PluginError, match=f"method 'theirs': the plan does not fit .*{message}"):
        solve(row, "theirs", rule=rule, carry=1, plugins=[handing_in(plan)])
