from collections import Counter

import numpy as np
import pytest

from tests.support import METHODS
from vrpwh_meta import AllOf, AnyOf, IterationLimit, NoImprovement, Progress, Target, TimeLimit, generate, solve
from vrpwh_meta.search.roulette import Roulette

HALFWAY = Progress(restart=0, seconds=5, iterations=19, stalled=3, makespan=100, lower_bound=90)


@pytest.mark.parametrize(
    ("rule", "stops"),
    [
        (TimeLimit(5), True),
        (TimeLimit(6), False),
        (IterationLimit(19), True),
        (IterationLimit(20), False),
        (NoImprovement(3), True),
        (NoImprovement(4), False),
        (Target(100), True),
        (Target(99), False),
        (AnyOf(Target(99), TimeLimit(5)), True),
        (AllOf(Target(99), TimeLimit(5)), False),
    ],
)
def test_stopping_rules(rule, stops):
    assert rule(HALFWAY) is stops


def test_combinations_know_how_far_along_they_are():
    rules = TimeLimit(10), IterationLimit(100), Target(1)
    assert (AnyOf(*rules).fraction(HALFWAY), AllOf(*rules).fraction(HALFWAY)) == (0.5, 0.2)


def test_a_rule_can_be_used_again():
    rule = IterationLimit(7)
    assert [r.iterations for r in solve(generate(), "annealing", stop=rule, restarts=2).restarts] == [7, 7]


def test_patience_counts_from_the_last_improvement():
    (restart,) = solve(generate(), "alns", patience=5).restarts
    assert restart.iterations == restart.history[-1].iteration + 1 + 5


@pytest.mark.parametrize("method", METHODS)
def test_a_callback_can_watch_and_stop_any_method(method):
    seen = []
    result = solve(
        generate("packed120", seed=2), method, iterations=500, restarts=3, callbacks=[lambda p: not seen.append(p)]
    )
    assert len(result.restarts) == 1
    assert result.restarts[0].iterations <= 1
    assert seen[-1].makespan == pytest.approx(result.makespan)


def test_the_roulette_favors_success_without_starving_the_rest():
    wheel, draws = Roulette(["good", "bad"], np.random.default_rng(0), reaction=0.2, floor=0.3), Counter()
    for _ in range(2000):
        draws[choice := wheel.draw()] += 1
        wheel.reward(choice, 0.1 if choice == "good" else 0.0)
    assert draws["bad"] / 2000 == pytest.approx(0.15, abs=0.03)
