"""No bound exceeds the optimum, no `optimal` is false, and what should be proven is."""

import itertools
from dataclasses import replace

import pytest

from tests.brute_force import drop_off_optimum, round_trip_optimum
from tests.support import awkward
from vrpwh_meta import Instance, solve
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.rules.drop_off import shortest_path
from vrpwh_meta.rules.fixed_order import crew_bound
from vrpwh_meta.rules.fixed_order.workload import workload_bound
from vrpwh_meta.rules.round_trip import packing

CASES = list(itertools.product((1, 2), (None, 1, 2), (False, True)))


def assert_honest(result, optimum):
    assert result.lower_bound <= optimum + 1e-7 <= result.makespan + 2e-7
    assert not result.optimal or result.makespan == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize(("helpers", "carry", "closed"), CASES)
@pytest.mark.sampled(every=5)
def test_round_trips(helpers, carry, closed):
    for seed in range(24 // helpers):
        instance = awkward(seed, 1 + seed % 8 if helpers == 1 else 2 + seed % 6, closed)
        optimum = round_trip_optimum(instance, helpers, carry)
        for method in "exact", "auto":
            result = solve(instance, method, helpers=helpers, carry=carry, iterations=10)
            assert_honest(result, optimum)
            assert result.optimal or helpers > 1


@pytest.mark.thorough
@pytest.mark.parametrize(("helpers", "carry", "closed"), CASES)
def test_drop_off(helpers, carry, closed):
    for seed in range(20 // helpers):
        instance = awkward(seed, 1 + seed % (5 if helpers == 1 else 4), closed)
        optimum = drop_off_optimum(instance, helpers, carry)
        for method in "exact", "auto":
            result = solve(instance, method, rule="drop-off", helpers=helpers, carry=carry, iterations=2)
            assert_honest(result, optimum)
            assert result.optimal or (helpers, carry, closed) != (1, None, False)


@pytest.mark.parametrize("rule", ["round-trip", "drop-off"])
@pytest.mark.parametrize("longest_part", [1, 2, 64])
@pytest.mark.sampled(every=3)
def test_the_crew_bound_holds_for_any_crew_and_beats_proposition_3_1(monkeypatch, rule, longest_part):
    monkeypatch.setattr(crew_bound, "LONGEST_PART", longest_part)
    monkeypatch.setattr(crew_bound, "_cheapest_cuts", crew_bound._cheapest_cuts.py_func)
    stronger = 0
    for seed in range(45):
        helpers = 1 + seed % 3
        problem = Problem(awkward(seed, 6 if rule == "round-trip" else 4 - (helpers > 1)), rule, helpers)
        optimum = (round_trip_optimum if rule == "round-trip" else drop_off_optimum)(problem.instance, helpers)
        assert crew_bound.crew_bound(problem) <= optimum + 1e-9
        stronger += crew_bound.crew_bound(problem) > workload_bound(problem) + 1e-9
    assert stronger > 0 or longest_part == 1


def test_a_round_trip_across_the_depot_keeps_the_drop_off_bound_honest():
    instance = Instance.line([0.1, 5, 9.9], [6, 1, 6], length=10, alpha=5, closed=True)
    result = solve(instance, rule="drop-off", iterations=2)
    assert_honest(result, drop_off_optimum(instance))
    assert result.makespan == pytest.approx(19)


def test_round_trip_bounds_hold_when_pricing_runs_out_of_work(monkeypatch):
    instances = [replace(awkward(seed, 8), walk=[0.02] * 9) for seed in range(12)]
    monkeypatch.setattr(packing, "PRICING_WORK", 1)
    results = [solve(instance, "exact", iterations=2) for instance in instances]
    for instance, result in zip(instances, results, strict=True):
        assert_honest(result, round_trip_optimum(instance))
    assert not all(result.optimal for result in results)


@pytest.mark.parametrize("shortage", [{"STEPS_PER_SERVICE": (2,)}, {"MOST_WORDS": 1}])
@pytest.mark.thorough
def test_drop_off_bounds_hold_on_a_coarse_grid_or_in_little_memory(monkeypatch, shortage):
    instances = [awkward(3 * seed, 40, closed=False) for seed in range(8)]
    optima = [solve(instance, "exact", rule="drop-off").makespan for instance in instances]
    for name, value in shortage.items():
        monkeypatch.setattr(shortest_path, name, value)
    for instance, optimum in zip(instances, optima, strict=True):
        result = solve(instance, "exact", rule="drop-off")
        assert result.lower_bound <= optimum
        assert not result.optimal


@pytest.mark.parametrize(
    ("services", "grid"), [([30, 45], 15), ([1.2, 0.7], 0.1), ([0.25, 1.01], 0.01), ([61 / 60, 1], 1 / 60)]
)
def test_the_grid_is_detected(services, grid):
    assert shortest_path._own_grid(Instance.line([0, 0], services).service) == pytest.approx(grid)
