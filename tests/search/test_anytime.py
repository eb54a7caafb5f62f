"""A history shows each plan from the moment that a search holds it."""

import math

import numpy as np
import pytest

from tests.support import RULES
from vrpwh_meta import Rank, Search, generate, solve
from vrpwh_meta.search.history import History, Improvement
from vrpwh_meta.search.run import Run

pytestmark = pytest.mark.filterwarnings("ignore::vrpwh_meta.errors.VrpwhWarning")

OTHERS = "local-search", "annealing", "alns", "late-acceptance", "iterated-search", "exact"
SMALL = {"genetic": {"population": 3, "offspring": 2, "mutation_steps": 3}}


@pytest.fixture
def held(monkeypatch):
    """The ranks of all that any heuristic has built or any search has kept, by watching them from outside."""
    ranks = [Rank(math.inf, math.inf)]

    def watch(owner, name, rank_of):
        original = getattr(owner, name)

        def watched(self, *args):
            ranks.append(rank_of(self, found := original(self, *args)))
            return found

        monkeypatch.setattr(owner, name, watched)

    watch(Run, "construct", Run.rank_of)
    for name in "try_moves", "try_rebuilds", "cross", "keep":
        watch(Search, name, lambda search, _: search.best_rank)
    return ranks


@pytest.mark.parametrize("rule", [*RULES, "reroute"])
@pytest.mark.parametrize(
    "name", ["genetic", "auto", *(pytest.param(name, marks=pytest.mark.thorough) for name in OTHERS)]
)
@pytest.mark.sampled(every=2)
def test_a_run_knows_the_best_plan_that_it_holds_whenever_it_looks_at_the_clock(name, rule, held):
    lags = []

    def compare(progress):
        lags.append(progress.makespan - min(held).makespan)
        return False

    limits = {"iterations": 2 if name == "genetic" else 30, "stop": compare, "parameters": SMALL.get(name)}
    limits |= {"time_limit": 1e6} if name == "genetic" else {}
    result = solve(generate("towns", stops=40, seed=3), name, rule=rule, helpers=2, **limits)
    assert max(lags) < 1e-6
    assert result.makespan <= min(held).makespan + 1e-6
    assert result.history[-1].makespan == pytest.approx(result.makespan)


def test_a_long_history_stays_small_and_is_never_more_than_a_hundredth_late():
    times, history = np.arange(1, 100_001) / 1000, History()
    for step, seconds in enumerate(times):
        history.add(Improvement(seconds, step, -step))
    shown, steps = np.array([point[:2] for point in history.points]).T
    assert len(shown) < 1000
    assert steps[:256].tolist() == list(range(256))
    assert (steps[np.searchsorted(shown, times * 1.01, side="right") - 1] >= np.arange(len(times))).all()
