"""One seed gives one fleet wherever its tasks run, whatever happens to a worker."""

import os
import signal
from pathlib import Path

import pytest

from tests.fleet.pools import COSTS, town
from tests.solving.clusters import LoopbackCluster
from vrpwh_meta import VrpwhWarning, check_fleet, solve, solve_fleet

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals")
POOL, TERMS = town(3, 60, windows=0.1), {"shift": "2h", "carry": 3, **COSTS}


def fleet(folder, **how):
    own = {
        "plugins": [Path(__file__).with_name("fatal.py")],
        "parameters": {"folder": str(folder), "caller": os.getpid()},
    }
    return solve_fleet(POOL, "fatal", iterations=4, **TERMS, **own, **how).fleet.trucks


@pytest.mark.thorough
def test_jobs_and_a_lost_worker_change_nothing_but_a_seed_does(tmp_path):
    here = fleet(tmp_path)
    (tmp_path / "doomed").touch()
    with pytest.warns(VrpwhWarning, match="a worker died"):
        assert fleet(tmp_path, jobs=2) == here
    assert fleet(tmp_path, seed=1) != here


@pytest.mark.thorough
def test_a_cluster_gives_the_same_fleet_even_if_it_loses_a_worker(tmp_path):
    with LoopbackCluster(tmp_path) as cluster:
        address = cluster.address(workers=2)
        terms = TERMS | {"iterations": 10}
        assert (
            solve_fleet(POOL, scheduler=address, **terms).fleet.trucks
            == solve_fleet(POOL, jobs=3, **terms).fleet.trucks
        )
        (tmp_path / "doomed").touch()
        with pytest.warns(VrpwhWarning, match="a worker died"):
            assert fleet(tmp_path, scheduler=address) == fleet(tmp_path)
        assert [worker.poll() for worker in cluster.workers].count(None) == 1


@pytest.mark.thorough
def test_a_users_operator_gives_one_fleet_here_on_workers_and_on_a_cluster(tmp_path):
    terms = TERMS | {"iterations": 3, "plugins": [Path(__file__).with_name("hand_over.py")]}
    with LoopbackCluster(tmp_path) as cluster:
        places = {}, {"jobs": 2}, {"scheduler": cluster.address(workers=2)}
        here, *others = (solve_fleet(POOL, **terms, **place) for place in places)
    assert here.operators["hand-over"].proposals > 0
    for other in others:
        assert other.fleet.trucks == here.fleet.trucks
        assert other.operators["hand-over"].proposals == here.operators["hand-over"].proposals


def test_sigterm_keeps_the_best_plan_of_one_truck():
    def end_it(progress):
        signal.raise_signal(signal.SIGTERM)
        signal.raise_signal(signal.SIGTERM)  # As `timeout` does.

    result = solve(POOL, "alns", rule="reroute", iterations=10**6, callbacks=[end_it])
    assert result.interrupted and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


@pytest.mark.parametrize(
    ("jobs", "number"),
    [(1, signal.SIGINT), (1, signal.SIGTERM), pytest.param(2, signal.SIGINT, marks=pytest.mark.thorough)],
)
def test_ctrl_c_and_sigterm_keep_the_best_fleet(jobs, number):
    costs = []

    def press_at_the_first_gain(progress):
        if len({*costs}) < 2:
            costs.append(progress.plan.cost)
            if len({*costs}) == 2:
                signal.raise_signal(number)

    result = solve_fleet(POOL, iterations=400, jobs=jobs, callbacks=[press_at_the_first_gain], **TERMS)
    assert result.interrupted and result.cost <= costs[-1] and check_fleet(result.problem.pool, result.fleet)
