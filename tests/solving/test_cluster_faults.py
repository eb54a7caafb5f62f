"""A cluster that is small, or loses a worker or its scheduler."""

import logging
import os
import signal
from itertools import pairwise
from pathlib import Path

import pytest

from tests.solving.clusters import LoopbackCluster
from vrpwh_meta import InputError, Instance, PluginError, VrpwhWarning, bench, solve, tune

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals")
CROWD = Instance.line([0] * 6, [1] * 6, name="crowd")
PLUGINS = [Path(__file__).with_name("mishaps.py"), Path(__file__).with_name("outside.py")]


@pytest.fixture(autouse=True)
def time_out():
    usual = signal.signal(signal.SIGALRM, lambda *_: pytest.fail("it hangs"))
    signal.alarm(180)
    yield
    signal.alarm(0)
    signal.signal(signal.SIGALRM, usual)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with LoopbackCluster(tmp_path_factory.mktemp("dask")) as cluster:
        yield cluster


def eventful(address, parameters, **settings):
    return solve(CROWD, "eventful", plugins=PLUGINS, scheduler=address, parameters=parameters, **settings)


def notes_in(folder):
    return sorted(tuple(map(float, path.name.split())) for path in folder.iterdir())


@pytest.mark.thorough
def test_one_job_is_one_run_at_a_time(cluster, tmp_path):
    eventful(cluster.address(workers=2), {"notes": str(tmp_path), "pause": 0.1}, restarts=4, jobs=1)
    runs = notes_in(tmp_path)
    assert len(runs) == 4
    assert all(earlier[1] <= later[0] for earlier, later in pairwise(runs))


def test_a_plugin_that_raises_on_a_worker_is_named(cluster):
    cursed = Instance.line([0] * 6, [1] * 6, name="cursed")
    with pytest.raises(PluginError, match="'pair-up' raised ZeroDivisionError"):
        solve(cursed, "pair-up", parameters={"fail": True}, plugins=PLUGINS, scheduler=cluster.address(workers=2))


def test_a_solve_leaves_nothing_on_the_scheduler(cluster):
    from distributed import Client

    def held(dask_scheduler):
        return [*dask_scheduler.extensions["queues"].queues, *dask_scheduler.extensions["events"]._events]

    address, reports = cluster.address(workers=2), []
    eventful(address, {"linger": True}, time_limit=1, restarts=2, callbacks=[reports.append])
    assert reports
    with Client(address, set_as_default=False) as client:
        assert client.run_on_scheduler(held) == []


def test_a_silent_scheduler_is_given_up_and_the_plan_is_kept(cluster, monkeypatch):
    address, freeze = cluster.address(workers=2), lambda _: cluster.scheduler.send_signal(signal.SIGSTOP)
    monkeypatch.setattr("vrpwh_meta.solving.cluster.SILENCE_SECONDS", 2)
    try:
        with pytest.warns(VrpwhWarning, match="connection was lost"):
            result = eventful(address, {"linger": True}, time_limit=2, jobs=1, callbacks=[freeze])
    finally:
        cluster.scheduler.send_signal(signal.SIGCONT)
    assert result.makespan == 5


def test_a_restart_that_kills_its_worker_spares_the_other(cluster):
    with pytest.warns(VrpwhWarning, match="a worker died: 1 of 2 restarts had finished"):
        assert eventful(cluster.address(workers=2), {"fatal": 1}, restarts=2).makespan == 5
    assert sum(worker.poll() is None for worker in cluster.workers) == 1


@pytest.mark.thorough
def test_a_benchmark_records_the_run_that_kills_its_workers_and_does_the_others(cluster, tmp_path):
    methods = {"dies": {"method": "eventful", "parameters": {"fatal": 0}}, "a": "eventful", "b": "baseline"}
    where = {"scheduler": cluster.address(workers=2), "plugins": PLUGINS, "out": tmp_path}
    runs = bench([CROWD], methods, seeds=1, bound_seconds=0, **where).runs
    assert [run["error"] or run["makespan"] for run in runs] == ["the worker process died", 5, 6]


@pytest.mark.thorough
def test_a_trial_that_kills_the_last_worker_does_not_block_its_study(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr("vrpwh_meta.solving.cluster.REPLACEMENT_SECONDS", 0.2)
    study = {"only": ["risk"], "parameters": {"fatal": 1}, "trials": 2, "plugins": PLUGINS, "out": tmp_path / "t.toml"}
    with pytest.raises(InputError, match=r"no workers left\. The finished runs are stored"):
        tune([CROWD], "eventful", scheduler=cluster.address(workers=1), **study)
    assert [trial.state.name for trial in tune([CROWD], "eventful", **study).study.trials] == ["COMPLETE", "FAIL"]


@pytest.mark.thorough
def test_a_cluster_of_one_thread_does_the_work_and_its_loss_keeps_the_plan(
    tmp_path_factory, tmp_path, caplog, monkeypatch
):
    with LoopbackCluster(tmp_path_factory.mktemp("dask")) as cluster:
        address = cluster.address(workers=1)
        eventful(address, {"notes": str(tmp_path)}, restarts=2)
        assert [pid for *_, pid in notes_in(tmp_path)] == [cluster.workers[0].pid] * 2
        monkeypatch.setattr(logging.getLogger("distributed"), "propagate", True)
        with pytest.warns(VrpwhWarning, match="the connection was lost: 0 of 1 restarts had finished"):
            result = eventful(address, {"linger": True}, time_limit=600, callbacks=[lambda _: cluster.scheduler.kill()])
    assert (result.makespan, [record for record in caplog.records if record.exc_info]) == (5, [])
