"""Restarts on processes and on Dask, and what happens when they are interrupted or killed."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from tests.support import SEARCHES, start_vrpwh, wait_until
from vrpwh_meta import Instance, VrpwhWarning, bench, check, generate, read_plan, solve, write

OUTSIDE = Path(__file__).with_name("outside.py")
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs process groups")


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    """A real scheduler and two workers, all on loopback."""
    distributed = pytest.importorskip("distributed")
    folder = tmp_path_factory.mktemp("dask")
    shared = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        "at.json",
    ]
    worker = ["worker", "--nthreads", "1", "--no-nanny", "--local-directory", "."]
    processes = [
        subprocess.Popen([sys.executable, "-m", "dask", *role, *shared], cwd=folder, stderr=subprocess.DEVNULL)
        for role in (["scheduler", "--port", "0"], worker, worker)
    ]
    try:
        wait_until(lambda: (folder / "at.json").exists() and (folder / "at.json").read_text().endswith("}"))
        address = json.loads((folder / "at.json").read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.parametrize("method", [*SEARCHES, "auto"])
def test_one_job_two_jobs_and_dask_give_the_same_plan(method, scheduler):
    limits = {"seed": 5, "restarts": 3, "iterations": 1 if method == "genetic" else 12, "plugins": [OUTSIDE]}
    results = [
        solve(generate("dense100", stops=60), method, **limits, **where)
        for where in ({}, {"jobs": 2}, {"scheduler": scheduler})
    ]
    assert results[0].plan.outings == results[1].plan.outings == results[2].plan.outings
    assert len({tuple((restart.seed, restart.makespan) for restart in result.restarts) for result in results}) == 1


@pytest.mark.parametrize("on_dask", [False, True])
def test_a_callback_stops_the_workers(scheduler, on_dask):
    where = {"scheduler": scheduler} if on_dask else {"jobs": 2}
    result = solve(
        generate(), "annealing", iterations=10**9, restarts=6, callbacks=[lambda p: p.iterations > 0], **where
    )
    assert result.saving > 0
    assert len(result.restarts) < 6


def test_a_benchmark_runs_on_dask(scheduler, five, tmp_path):
    benchmark = bench([five], ["lookahead", "exact"], seeds=2, out=tmp_path, scheduler=scheduler)
    assert [row["makespan"] for row in benchmark.runs] == [39, 34, 39, 34]


@posix_only
def test_a_killed_worker_does_not_lose_the_finished_restarts():
    doomed = {"plugins": [OUTSIDE], "parameters": {"pairs": 2, "fatal": 3}}
    with pytest.warns(VrpwhWarning, match="a worker died"):
        result = solve(Instance.line([0] * 6, [1] * 6), "pair-up", restarts=4, jobs=2, **doomed)
    assert (result.makespan, [restart.index for restart in result.restarts]) == (4, [0, 1, 2])


SIGNALLING = """
import pathlib
from vrpwh_meta import operator

calls = []

@operator("move")
def signal_life(state, stop, other, params):
    calls.append(stop)
    if len(calls) == 1000:
        pathlib.Path("searching").touch()
"""


@posix_only
@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_writes_the_best_plan_and_leaves_no_worker(here, jobs):
    write(instance := generate("dense100"), "route.json")
    Path("life.py").write_text(SIGNALLING)
    flags = f"--method annealing --time-limit 600 --plugin life.py --set start_temperature=0.01 --jobs {jobs}"
    process = start_vrpwh("solve", "route.json", "--out", "plan.json", *flags.split())
    wait_until(Path("searching").exists)
    family = psutil.Process(process.pid).children(recursive=True)
    os.killpg(process.pid, signal.SIGINT)
    _, errors = process.communicate(timeout=60)
    plan = read_plan("plan.json")
    assert (process.returncode, "Traceback" in errors, plan.run["interrupted"]) == (130, False, True)
    assert check(instance, plan).ok
    assert plan.makespan < solve(instance, "neighbor-expansion").makespan
    assert bool(family) == (jobs > 1)
    wait_until(lambda: all(not child.is_running() or child.status() == psutil.STATUS_ZOMBIE for child in family), 20)
