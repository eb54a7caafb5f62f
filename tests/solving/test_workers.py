"""Restarts on processes and on Dask, and what happens when they are interrupted or killed."""

import json
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from tests.solving.clusters import LoopbackCluster
from tests.solving.test_siblings import REPORTER
from tests.support import SEARCHES, start_vrpwh, wait_until
from vrpwh_meta import Instance, VrpwhWarning, bench, check, generate, read_plan, solve, write
from vrpwh_meta.solving.registry import Registry

OUTSIDE = Path(__file__).with_name("outside.py")
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs process groups")


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    with LoopbackCluster(tmp_path_factory.mktemp("dask")) as cluster:
        yield cluster.address(workers=2)


@pytest.mark.thorough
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


@pytest.mark.parametrize("on_dask", [False, True])
def test_the_files_beside_a_plugin_travel_with_it(scheduler, on_dask, five, tmp_path):
    where = {"scheduler": scheduler} if on_dask else {"jobs": 2}
    for word in "old", "new":  # The same workers serve both.
        (folder := tmp_path / "mine").mkdir()
        (folder / "mine.py").write_text(REPORTER.format("import lib.words", "lib.words.WORD"))
        (folder / "lib").mkdir()
        (folder / "lib" / "words.py").write_text(f"WORD = {word!r}")
        plugins = Registry([folder / "mine.py"]).plugins
        shutil.rmtree(folder)  # As on another machine.
        result = solve(five, "report", plugins=plugins, restarts=2, **where)
        assert [restart.details["seen"] for restart in result.restarts] == [word, word]


@pytest.mark.thorough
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


@pytest.mark.thorough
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


HOST = """
import os, pathlib, signal, sys, time
if sys.argv[1] == "windows":
    del signal.pthread_sigmask
import joblib
from vrpwh_meta import Instance, solve

def standing():
    time.sleep(0.1)
    return os.getpid(), signal.SIGINT in signal.pthread_sigmask(signal.SIG_BLOCK, [])

def own_workers():
    return set(joblib.Parallel(2)(joblib.delayed(standing)() for _ in range(6)))

def run(parameters, **settings):
    crowd = Instance.line([0] * 6, [1] * 6)
    return solve(crowd, "eventful", plugins=[sys.argv[2]], parameters=parameters, jobs=2, restarts=2, **settings)

signal.signal(signal.SIGINT, signal.default_int_handler)
reported = set()
"""
WITH_WORKERS_OF_ITS_OWN = """
import psutil
run({})
own = own_workers()
result = run({"linger": True}, time_limit=600, callbacks=[lambda _: reported or reported.add(signal.raise_signal(2))])
print(result.interrupted, {(psutil.Process(pid).status() != "zombie", blocked) for pid, blocked in own})
"""
CTRL_C_TO_THE_CONSOLE = """
def press_once_both_report(progress):
    if progress.restart not in reported:
        reported.add(progress.restart)
        if len(reported) == 2:
            os.killpg(0, signal.SIGINT)

result = run({"linger": True, "notes": "."}, time_limit=600, callbacks=[press_once_both_report])
print(result.interrupted, result.makespan, len(os.listdir()))
"""


def hosted(program, platform):
    command = [sys.executable, "-c", HOST + program, platform, OUTSIDE.with_name("mishaps.py")]
    done = subprocess.run(command, capture_output=True, text=True, start_new_session=True, timeout=180)
    assert "Traceback" not in done.stderr
    return done.stdout


@pytest.mark.thorough
@posix_only
def test_the_calling_programs_own_workers_are_left_alone():
    assert hosted(WITH_WORKERS_OF_ITS_OWN, "linux") == "True {(True, False)}\n"


@pytest.mark.thorough
@posix_only
def test_workers_outlive_ctrl_c_where_signals_cannot_be_masked(here):
    assert hosted(CTRL_C_TO_THE_CONSOLE, "windows") == "True 5.0 2\n"


def test_a_daemonic_process_runs_its_jobs_itself(five, monkeypatch):
    monkeypatch.setattr(type(multiprocessing.current_process()), "daemon", True)
    with pytest.warns(VrpwhWarning, match="there is one job"):
        assert solve(five, "lookahead", jobs=2, restarts=2).makespan == 39


def test_a_recorded_seed_repeats_its_restart(here, vrpwh):
    write(generate("dense100"), "route.json")
    command = "solve route.json --method randomized-expansion --iterations 2 --restarts 3 --seed 7 --json"

    def restarts(*flags):
        results = json.loads(vrpwh(*command.split(), *flags)[1])["run"]["results"]
        return [(restart["seed"], restart["makespan"]) for restart in results]

    first = restarts()
    assert len({makespan for _, makespan in first}) == 3
    assert [restarts("--restart-seed", seed) for seed, _ in first] == [[restart] for restart in first]
