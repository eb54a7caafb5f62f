import math
from dataclasses import replace

import numpy as np
import pytest

from experiments.rivals import plain_heuristics
from experiments.rivals.model import Model
from tests.support import HEURISTICS, SHARED, awkward, needs_reference, reference_rows
from vrpwh_meta import Instance, generate, read, solve

LAP = math.tau
# Baseline, look-ahead, knapsack, neighbor expansion, and the optima under both rules.
WORKED_EXAMPLES = [
    (
        Instance.circle([5, 1, 2, 20], angles=np.array([1, 3, 4, 6]) * math.pi / 4),
        [28 + LAP, 27 + LAP, 27 + LAP, 25 + LAP, 20 + LAP, 20 + LAP],
    ),
    (Instance.line([0, 1, 2], [10, 1, 7]), [20, 19, 19, 19, 14, 12]),
    (Instance.line([0, 1], [5, 15]), [21, 21, 21, 16, 16, 16]),
    (Instance.line([1, 4, 5, 7, 9], [10, 7, 12, 1, 1], length=10), [41, 39, 39, 39, 34, 27]),
]


@pytest.mark.parametrize(("instance", "expected"), WORKED_EXAMPLES)
def test_the_papers_worked_examples(instance, expected):
    found = [solve(instance, method).makespan for method in (*HEURISTICS[:4], "exact")]
    assert [*found, solve(instance, "exact", rule="drop-off").makespan] == pytest.approx(expected, abs=1e-5)


@needs_reference
@pytest.mark.parametrize("row", reference_rows("values.csv"), ids=lambda row: row["instance"])
def test_reference_values(row):
    instance = read(SHARED / "reference" / "instances" / f"{row['instance']}.json")
    for method in HEURISTICS[:4]:
        if expected := row[method.replace("-", "_")]:
            assert solve(instance, method).makespan == pytest.approx(float(expected), abs=1e-5)


@pytest.mark.parametrize("seed", range(25))
def test_compiled_heuristics_agree_with_their_definitions(seed):
    instance = generate(seed=seed, stops=30, p=0.8, variance=2, radius=(0.2, 1)[seed % 2], closed=seed % 3 > 0)
    model, opened = Model(instance), Model(replace(instance, closed=False))
    assert solve(instance, "knapsack").assignment.anchor.tolist() == plain_heuristics.knapsack(opened)
    expected = model.makespan(plain_heuristics.neighbor_expansion(model))
    assert solve(instance, "neighbor-expansion").makespan == pytest.approx(expected)


@pytest.mark.parametrize("method", HEURISTICS[1:])
def test_no_heuristic_makes_the_driver_wait_and_more_helpers_all_get_work(method):
    for seed in range(10):
        assert solve(awkward(seed, 25), method, helpers=1 + seed % 3).timeline.driver_waiting < 1e-8
    crowd = Instance.line([0] * 7, [4, 2, 2, 2, 2, 2, 2], eligible=[0, 1, 1, 1, 1, 1, 1])
    assert [solve(crowd, method, helpers=3, carry=carry).makespan <= 10 for carry in (None, 1)] == [True, True]


@pytest.mark.parametrize("method", HEURISTICS[2:])
def test_a_huge_neighborhood_ends_and_is_packed_tightly(method):
    rng = np.random.default_rng(0)
    instance = Instance.line([0, *rng.random(200) * 0.01], [50, *rng.uniform(0.5, 1, 200)])
    outing = max(solve(instance, method).plan.outings, key=lambda outing: len(outing.serve))
    assert outing.leave == "1"
    assert len(outing.serve) > 50


def test_more_repetitions_of_randomized_expansion_never_hurt():
    few, many = (solve(generate(), "randomized-expansion", parameters={"repetitions": n}) for n in (1, 40))
    assert many.makespan < few.makespan
    assert (few.restarts[0].iterations, many.operators["random-expansion"].calls) == (1, 40)
