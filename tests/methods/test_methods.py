import itertools
import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from tests.brute_force import round_trip_optimum
from tests.support import HEURISTICS, METHODS, RULES, SEARCHES, SHARED, awkward, needs_reference
from vrpwh_meta import Allowance, Instance, NoImprovement, Outing, Plan, check, generate, read, solve

QUICK = {"annealing": 300, "alns": 100, "genetic": 3}


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("method", METHODS)
def test_every_plan_passes_check(method, rule):
    for seed, (helpers, carry, closed) in enumerate(itertools.product((1, 2, 3), (None, 2), (False, True))):
        instance = awkward(seed, 14, closed)
        result = solve(
            instance, method, rule=rule, helpers=helpers, carry=carry, iterations=1 if method == "genetic" else 5
        )
        assert check(instance, result.plan).faults == ()
        assert result.lower_bound <= result.makespan <= instance.baseline


@pytest.mark.parametrize("rule", RULES)
def test_local_search_never_ends_worse_than_its_seed(rule):
    for seed, (helpers, carry, closed) in enumerate(itertools.product((1, 2, 3), (None, 2), (False, True))):
        instance, terms = awkward(seed, 30, closed), {"rule": rule, "helpers": helpers, "carry": carry}
        seeds = {name: solve(instance, name, iterations=1, **terms).makespan for name in HEURISTICS[:4]}
        for initial, makespan in [*seeds.items(), ("best", min(seeds.values()))]:
            assert solve(instance, "local-search", parameters={"initial": initial}, **terms).makespan <= makespan + 1e-9


@needs_reference
def test_local_search_saves_most_of_the_optimum_on_real_routes():
    savings = [solve(read(path), "local-search").relative_saving for path in (SHARED / "routes").glob("*.csv")]
    assert len(savings) == 10
    assert np.mean(savings) >= 0.065


@pytest.mark.parametrize(("helpers", "carry"), list(itertools.product((1, 2), (None, 1, 2))))
def test_the_searches_reach_the_brute_force_optimum(helpers, carry):
    for seed in range(12):
        instance = awkward(seed, 8 - seed % 4)
        optimum = round_trip_optimum(instance, helpers, carry)
        for method in SEARCHES:
            limits = {"iterations": 2 * QUICK[method], "target": optimum + 1e-9}
            assert solve(instance, method, helpers=helpers, carry=carry, **limits).makespan == pytest.approx(optimum)


@pytest.mark.parametrize(
    ("instance", "optimum"),
    [
        (Instance.line([1], [3], length=2), 5),
        (Instance.line([0, 0, 0], [3, 2, 1], eligible=[0, 0, 0]), 6),
        (Instance.line([1, 1, 1], [3, 2, 1]), 4),
        (Instance.line([1, 2, 3], [0, 0, 0]), 3),
        (Instance.line([0, 0], [0, 0]), 0),
        (Instance.line([1, 1, 2, 2], [3, 3, 2, 2], alpha=1e300, length=3, closed=True), 8),
    ],
    ids=["one stop", "none eligible", "one point", "no service", "no time at all", "huge alpha"],
)
def test_degenerate_routes(instance, optimum):
    for method, rule in itertools.product(METHODS[1:], RULES):
        assert solve(instance, method, rule=rule, iterations=2).makespan == pytest.approx(optimum)


@pytest.mark.parametrize("method", [*SEARCHES, "randomized-expansion", "auto"])
def test_runs_repeat_in_threads_and_leave_the_global_generators_alone(method):
    instance = generate("packed120", seed=2, stops=60)

    def run(seed):
        return solve(instance, method, seed=seed, iterations=2 if method == "genetic" else 20).plan.outings

    before = random.getstate(), np.random.get_state()[1].tolist()
    solo = [run(1), run(2)]
    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(run, (1, 2))) == solo
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before


@pytest.mark.parametrize("method", SEARCHES)
def test_the_unit_of_time_does_not_matter(method):
    instance = generate("skewed200", stops=60)
    # A power of two scales floating-point numbers exactly, so even the random draws fall alike.
    scaled = replace(instance, service=instance.service * 64, drive=instance.drive * 64, walk=instance.walk * 64)
    one, other = (solve(route, method, iterations=QUICK[method] // 3) for route in (instance, scaled))
    assert other.makespan == pytest.approx(64 * one.makespan)


@pytest.mark.parametrize("limit", [{"iterations": 60}, {"time_limit": 0.5}, {"stop": NoImprovement(600)}])
def test_cooling_completes_under_any_limit(limit):
    instance, temperatures = generate(), []

    def spy(temperature):
        temperatures.append(temperature / instance.service.mean())
        return Allowance(temperature)

    cooling = {"start_temperature": 0.2, "end_temperature": 0.002, "trials": 200, "acceptance": spy}
    solve(instance, "annealing", parameters=cooling, **limit)
    assert max(temperatures) > 0.05
    assert min(temperatures[2:]) < 0.004


@pytest.mark.parametrize("scheme", ["generational", "mu-plus-lambda"])
@pytest.mark.sampled(every=2)
def test_the_genetic_algorithm_logs_its_generations_and_stays_diverse(scheme):
    result = solve(generate("dense100"), "genetic", iterations=4, parameters={"scheme": scheme, "mutation_steps": 1})
    logbook = result.restarts[0].details["logbook"]
    assert logbook.select("generation") == [0, 1, 2, 3]
    assert logbook.select("best") == sorted(logbook.select("best"), reverse=True)
    assert min(logbook.select("diversity")[:3]) > 0.1


def test_only_the_chosen_operators_run():
    chosen = {"moves": "swap", "destroys": ["segment"], "repairs": ["greedy"], "trials": 100, "rounds": 10}
    stats = solve(generate(), "alns", iterations=3, parameters=chosen).operators
    assert {name: operator.calls for name, operator in stats.items()} == {"swap": 300, "segment": 30, "greedy": 30}
    assert stats["greedy"].improvements > 0


def test_a_batch_ends_early_when_its_groups_are_huge():
    giant = Instance.line(np.linspace(0, 1, 1501), [1] * 750 + [1400] + [1] * 750)
    start = Plan(driver=("751",), outings=(Outing(1, "751", giant.ids[:750] + giant.ids[751:], "751"),))
    stats = solve(giant, "annealing", start=start, iterations=1, parameters={"moves": "split"}).operators
    assert 0 < stats["split"].calls < 300
