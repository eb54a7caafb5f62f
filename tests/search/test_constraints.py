"""Constraints as plugins, against brute force."""

import itertools
import math
from dataclasses import replace

import numba
import numpy as np
import pytest

from tests.brute_force_reroute import optimum
from tests.support import METHODS, tangled
from vrpwh_meta import (
    InputError,
    Instance,
    Outing,
    Plan,
    PluginError,
    Target,
    VrpwhWarning,
    check,
    constraint,
    solve,
    write,
)
from vrpwh_meta import toolkit as tk
from vrpwh_meta.problem.plan import Call

pytestmark = pytest.mark.filterwarnings("ignore::vrpwh_meta.errors.VrpwhWarning")

QUICK = {"rule": "reroute", "iterations": 3}


@numba.njit
def service_beyond(state, params):
    served = 0.0
    for stop in range(tk.stop_count(state)):
        served += tk.service(state, stop) * (tk.helper_of(state, stop) > 0)
    return max(0.0, served - params[0])


def limit(price=None, function=service_beyond):
    return constraint("limit", parameters={"most": 6}, price=price)(function)


def served_by_helpers(result):
    return result.instance.service[result.assignment.helper > 0].sum()


def by_brute_force(instance, price):
    """Both constraints grow with the set of stops that helpers may serve, so the best over all such sets is exact."""
    ranks = []
    for allowed in itertools.product(*([False, True][: 1 + eligible] for eligible in instance.eligible)):
        lateness, makespan = optimum(replace(instance, eligible=allowed))
        value = max(0.0, instance.service[list(allowed)].sum() - 6)
        ranks.append((value, lateness, makespan) if price is None else (0, lateness, makespan + price * value))
    return min(np.round(ranks, 7).tolist())


@pytest.mark.thorough
@pytest.mark.parametrize(("price", "windows"), list(itertools.product((None, 0.4), (0, 1))))
def test_auto_finds_the_constrained_optimum(price, windows):
    binding = 0
    for seed in range(8):
        instance = tangled(seed, 3 + seed % 2, windows=windows)
        small = {"trials": 200, "rounds": 15}
        result = solve(instance, rule="reroute", iterations=400, parameters=small, plugins=[limit(price)])
        assert result.rank.key == pytest.approx(by_brute_force(instance, price), abs=1e-6), seed
        assert result.excess == {"limit": pytest.approx(max(0, served_by_helpers(result) - 6))}
        assert result.timeline.makespan == pytest.approx(result.makespan)
        binding += result.rank.key[1:] != pytest.approx(optimum(instance))
    assert binding >= 3


@pytest.mark.parametrize("method", METHODS)
def test_every_method_keeps_it(method):
    most = {"operators": {"limit": {"most": 12}}}
    result = solve(tangled(1, 20), method, parameters=most, plugins=[limit()], **QUICK)
    assert served_by_helpers(result) <= 12
    assert method in METHODS[:5] or served_by_helpers(result) > 6


@pytest.mark.thorough
def test_plain_and_compiled_and_workers_agree():
    instance, plain = tangled(2, 8), limit(function=lambda state, params: service_beyond.py_func(state, params))
    results = [solve(instance, "alns", plugins=[one], restarts=2, **QUICK) for one in (limit(), plain)]
    results.append(solve(instance, "alns", plugins=[plain], restarts=2, jobs=2, **QUICK))
    assert results[1].plan.outings == results[2].plan.outings != ()
    assert [result.excess for result in results] == [{"limit": 0}] * 3


def test_excess_ranks_before_lateness_and_is_warned_of():
    @constraint()
    def impossible(state, params):
        return 1 + sum(tk.helper_of(state, stop) > 0 for stop in range(tk.stop_count(state)))

    instance = tangled(3, 6, windows=1)
    with pytest.warns(VrpwhWarning, match="exceeds 'impossible' by 1$"):
        result = solve(instance, "alns", plugins=[impossible], stop=Target(math.inf), **QUICK | {"iterations": 30})
    assert (result.plan.outings, result.optimal, result.restarts[0].iterations) == ((), False, 30)
    assert result.lateness > solve(instance, "alns", **QUICK).lateness


def test_a_shorter_start_with_excess_does_not_win():
    instance = tangled(1, 12)
    free = solve(instance, **QUICK)
    result = solve(instance, "alns", start=free.plan, plugins=[limit()], **QUICK)
    assert result.excess == {"limit": 0} and result.makespan > free.makespan


def test_the_other_rules_refuse_it_by_name():
    with pytest.raises(InputError, match="constraint 'limit' does not serve the drop-off rule"):
        solve(tangled(0, 4), rule="drop-off", plugins=[limit()])


def helped(state):
    return any(tk.helper_of(state, stop) for stop in range(tk.stop_count(state)))


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda state, params: -1.0, "must return 0 or more, and returned -1"),
        (lambda state, params: math.nan if helped(state) else 0, "must return 0 or more, and returned nan"),
        (lambda state, params: None, "must return a number, not None"),
        (lambda state, params: params[3], "raised IndexError"),
        (lambda state, params: tk.remove(state, 0) or 0, "raised ValueError: .* must not change the solution"),
        (lambda state, params: tk.excess(state), "raised ValueError: a constraint cannot use excess"),
        (numba.njit(lambda state, params: -2), "must return 0 or more, and returned -2"),
        (numba.njit(lambda state, params: params[3]), "raised IndexError"),
        (numba.njit(lambda state, params: tk.service(state, params[0])), r"uses a float .* int\(params\[0\]\)"),
        (numba.njit(lambda state, params: None), "must return a number"),
        (numba.njit(lambda state, params: tk.service(state, 99 * tk.helper_of(state, 1))), "raised IndexError: there"),
    ],
    ids=range(11),
)
def test_a_mistake_names_the_constraint(function, message):
    with pytest.raises(PluginError, match=f"^constraint 'limit' {message}"):
        solve(replace(tangled(1, 8), eligible=[1] * 8), "alns", plugins=[limit(function=function)], **QUICK)


def test_its_data_follows_its_parameters_and_tells_the_stops_apart():
    instance = replace(tangled(1, 12), eligible=[1] * 12)
    zone = {stop for outing in solve(instance, **QUICK).plan.outings for stop in outing.serve}

    @constraint(parameters={"most": 0}, data=lambda route: [stop in zone for stop in route.ids])
    def keep_out(state, params):
        inside = sum(params[1 + stop] for stop in range(tk.stop_count(state)) if tk.helper_of(state, stop))
        return max(0, inside - params[0])

    plan = solve(instance, plugins=[keep_out], **QUICK).plan
    assert plan.outings and zone.isdisjoint(stop for outing in plan.outings for stop in outing.serve)
    assert check(instance, solve(instance, **QUICK).plan, plugins=[keep_out]).excess == {"keep-out": len(zone)}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([1, 2], "its data must be a function of the instance"),
        (lambda route: route.ids, "data of constraint 'mine' must be a list or an array of numbers"),
        (lambda route: [[1], [1, 2]], "data of constraint 'mine' must be a list or an array of numbers"),
        (lambda route: route.ids.index("nobody"), "data of constraint 'mine' raised ValueError"),
    ],
    ids=range(4),
)
def test_a_mistake_in_its_data_is_named(data, message):
    with pytest.raises(PluginError, match=message):
        solve(tangled(1, 4), plugins=[constraint("mine", data=data)(lambda *_: 0)], **QUICK)


def test_infinity_is_a_large_excess():
    result = solve(tangled(1, 8), "alns", plugins=[limit(function=lambda s, _: math.inf if helped(s) else 0)], **QUICK)
    assert (result.plan.outings, result.excess) == ((), {"limit": 0})


def test_check_uses_the_recorded_parameters_unless_others_are_set(here, vrpwh):
    instance, nine = tangled(1, 12), {"operators": {"limit": {"most": 9}}}
    result = solve(instance, parameters=nine, plugins=[limit()], **QUICK)
    assert check(instance, result.plan, plugins=[limit()]).excess == {"limit": 0}
    verdict = check(instance, result.plan, plugins=[limit()], parameters={"operators": {"limit": {"most": 1}}})
    assert verdict.ok and verdict.excess == {"limit": pytest.approx(served_by_helpers(result) - 1)}

    write(instance, "route.json")
    write(result, "plan.json")
    assert "not checked, for lack of its --plugin: constraint 'limit'" in vrpwh("check", "route.json", "plan.json")[1]
    source = "import vrpwh_meta\nlimit = vrpwh_meta.constraint('limit', parameters={'most': 0})(lambda _, p: p[0])"
    (here / "mine.py").write_text(source)
    assert "constraint 'limit' is exceeded by 9" in vrpwh("check", "route.json", "plan.json", "--plugin", "mine.py")[1]


def test_a_constraint_cannot_take_the_name_of_an_operator_of_the_first_release():
    with pytest.raises(PluginError, match="name 'swap' is already taken"):
        solve(tangled(0, 4), plugins=[constraint("swap")(lambda *_: 0)], **QUICK)


def test_alone_ignores_a_constraint_even_if_the_plan_has_no_outing():
    instance = replace(tangled(1, 6), eligible=[0] * 6)
    free = solve(instance, **QUICK)
    first = int(free.assignment.order[0])
    later = constraint("later")(lambda state, _: float(tk.served_next(state, first, False) == tk.NOWHERE))
    result = solve(instance, plugins=[later], **QUICK | {"iterations": 30})
    assert result.excess == {"later": 0} and result.alone == free.alone < result.makespan


def test_a_start_that_no_search_can_hold_is_not_passed_off_as_meeting_it():
    apart = [[abs(a - b) for b in range(4)] for a in range(4)]
    instance = Instance(service=[1, 9, 1], drive=apart, walk=apart, ids="abc")
    calls = Call(None), Call("a", True), Call(None)
    outings = Outing(1, None, ("b",), None, (0, 2)), Outing(2, "a", ("c",), None, (1, 2))
    start = Plan(rule="reroute", helpers=2, driver=("a",), truck=calls, outings=outings)
    with pytest.warns(VrpwhWarning, match="nearest plan that a search can hold"):
        check(replace(instance, walk_matrix=2 * instance.walk_matrix), start, plugins=[limit()])
    with pytest.warns(VrpwhWarning, match="nearest plan that a search can hold stood in"):
        solve(
            replace(instance, walk_matrix=2 * instance.walk_matrix),
            "baseline",
            rule="reroute",
            helpers=2,
            start=start,
            plugins=[limit()],
        )


@pytest.mark.filterwarnings("error:the constraints")
def test_check_sees_the_very_plan_that_the_search_held():
    for seed in range(25):
        instance = tangled(seed, 12)
        result = solve(instance, "alns", helpers=2, carry=1, park=3, plugins=[limit(0.01)], **QUICK)
        assert check(instance, result.plan, plugins=[limit(0.01)]).excess == result.excess
