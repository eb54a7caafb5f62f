"""Plans, bounds and the day with no helper, against the exact optimum over all legal plans."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from tests.brute_force_reroute import optimal_plan, optimum
from tests.support import tangled
from vrpwh_meta import InputError, Instance, solve

pytestmark = pytest.mark.filterwarnings("ignore::vrpwh_meta.errors.VrpwhWarning")

TERMS = [{}, {"carry": 1}, {"carry": 2, "handover": 1.5, "carry_load": 4}]
NO_WAY = np.inf


def found(instance, **terms):
    result = solve(instance, rule="reroute", iterations=400, parameters={"trials": 200, "rounds": 15}, **terms)
    return result.lateness, result.makespan


@pytest.mark.parametrize(("terms", "missing", "windows"), list(itertools.product(TERMS, (0, 0.3), (0, 2))))
@pytest.mark.sampled(every=5)
def test_auto_finds_the_optimum_for_one_helper(terms, missing, windows):
    for seed in range(6):
        instance = tangled(seed, 2 + seed % 3, missing, windows)
        assert found(instance, **terms) == pytest.approx(optimum(instance, **terms), abs=1e-6), seed


@pytest.mark.parametrize(("helpers", "missing", "windows"), list(itertools.product((1, 2, 3), (0, 0.3), (0, 1))))
@pytest.mark.sampled(every=5)
def test_no_bound_is_above_the_optimum(helpers, missing, windows):
    tight = 0
    for seed in range(12):
        instance = tangled(seed, 1 + seed % 3, missing, windows)
        # The bound is on any plan, so it is held against the shortest, however late that is.
        never_late = [[(own[0][0], None)] if own else [] for own in instance.windows or ()] or None
        shortest = optimum(replace(instance, windows=never_late), helpers)[1]
        bound = solve(instance, "baseline", rule="reroute", helpers=helpers).lower_bound
        assert bound <= shortest + 1e-9, seed
        tight += bound > 0.9 * shortest
    assert tight


@pytest.mark.parametrize("windows", [0, 2])
def test_alone_is_the_best_day_with_no_helper(windows):
    for seed in range(12):
        instance = tangled(seed, 3 + seed % 4, 0.2, windows)
        result = solve(instance, "lookahead", rule="reroute")
        assert (result.alone_lateness, result.alone) == pytest.approx(optimum(instance, helpers=0), abs=1e-6), seed


@pytest.mark.thorough
def test_widening_a_window_never_makes_the_result_worse():
    for seed in range(10):
        instance = tangled(seed, 4, windows=1)
        results = [found(instance, carry=2)]
        for margin in 2, 6, 20:
            wider = [[(opens - margin, closes + margin) for opens, closes in own] for own in instance.windows or ()]
            results.append(found(replace(instance, windows=wider or None), carry=2))
        assert np.round(results, 6).tolist() == sorted(np.round(results, 6).tolist(), reverse=True), seed


def test_a_window_that_can_be_kept_only_by_way_of_another_stop():
    drive = [[0, 1, 30], [1, 0, 1], [30, 1, 0]]
    instance = Instance(service=[20, 1], drive=drive, walk=drive, eligible=[0, 0], windows=[[], [(0, 2)]], ids="ab")
    plan = solve(instance, rule="reroute", iterations=5).plan
    assert (plan.lateness, plan.makespan) == optimum(instance) == (0, 25)
    assert [call[:2] for call in plan.truck[1:-1]] == [("a", False), ("b", True), ("a", True)]


@pytest.mark.parametrize("method", ["baseline", "lookahead", "auto"])
def test_a_stop_that_only_a_walker_can_reach(method):
    drive = [[0, 5, NO_WAY], [5, 0, NO_WAY], [NO_WAY, NO_WAY, 0]]
    instance = Instance(service=[9, 3], drive=drive, walk=[[0, 50, 50], [50, 0, 4], [50, 4, 0]], ids="ab")
    assert solve(instance, method, rule="reroute", iterations=5).makespan == optimum(instance)[1] == 21
    with pytest.raises(InputError, match="nobody can serve 'b'"):
        solve(replace(instance, eligible=[1, 0]), method, rule="reroute")


@pytest.mark.parametrize("helpers", [1, 2])
def test_a_warm_start_from_any_optimal_plan_stays_optimal(helpers):
    for seed in range(12):
        instance = tangled(seed, 3, 0.2, seed % 2)
        start, best = optimal_plan(instance, helpers, handover=1), optimum(instance, helpers, handover=1)
        result = solve(instance, "local-search", rule="reroute", helpers=helpers, handover=1, start=start)
        assert (result.lateness, result.makespan) == pytest.approx(best, abs=1e-6)
        # With one helper the search holds that very plan, and need not fall back on the file.
        assert helpers > 1 or result.restarts[0].rank == pytest.approx(best, abs=1e-6)


def test_an_outing_that_leaves_from_the_end_depot():
    instance = tangled(7, 3)
    assert found(instance) == pytest.approx(optimum(instance))


def test_a_long_handover_does_not_pass_for_a_missing_way():
    drive = [[0, 5, NO_WAY], [5, 0, NO_WAY], [NO_WAY, NO_WAY, 0]]
    instance = Instance(service=[9, 3], drive=drive, walk=[[0, 50, 50], [50, 0, 4], [50, 4, 0]])
    assert found(instance, handover=1e5) == optimum(instance, handover=1e5)


def test_an_instance_whose_listed_order_cannot_be_driven():
    drive = [[0, 5, 5], [NO_WAY, 0, NO_WAY], [5, 1, 0]]
    instance = Instance(service=[1, 1], drive=drive, walk=np.full((3, 3), NO_WAY), ends_at_depot=False)
    assert found(instance) == optimum(instance) == (0, 8)


def test_huge_times_in_place_of_missing_ways():
    for seed in range(20):
        instance = tangled(seed, 5)
        drive = instance.drive_matrix.copy()
        drive[1 + seed % 5], drive[:, 1] = 10.0 ** (9 + seed % 4), drive[:, 2]
        instance = replace(instance, drive_matrix=drive, ends_at_depot=False)
        assert solve(instance, "lookahead", rule="reroute").alone == pytest.approx(optimum(instance, helpers=0)[1])
