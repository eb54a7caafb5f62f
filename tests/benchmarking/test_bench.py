import codecs
import csv
import json
import os
from dataclasses import replace
from pathlib import Path

import pytest

from tests.support import ROOT, start_vrpwh, wait_until
from vrpwh_meta import InputError, Instance, VrpwhWarning, bench, generate, write
from vrpwh_meta.studies.inputs import sole_use

OUTSIDE = ROOT / "tests" / "solving" / "outside.py"
CROWD = Instance.line([0] * 8, [1] * 8, name="crowd")


def rows_in(folder):
    return list(csv.DictReader(Path(folder, "runs.csv").read_text("utf-8-sig").splitlines()))


def test_gaps_are_to_the_proven_optimum(tmp_path, five):
    benchmark = bench([five], ["baseline", "lookahead"], seeds=2, out=tmp_path)
    rows = rows_in(tmp_path)
    assert [(row["method"], row["seed"], row["gap_to"]) for row in rows[:2]] == [
        ("baseline", "0", "optimum"),
        ("lookahead", "0", "optimum"),
    ]
    assert [float(row["gap_percent"]) for row in rows] == pytest.approx([700 / 34, 500 / 34] * 2)
    assert str(benchmark).splitlines()[1].split()[:2] == ["lookahead", "14.706%"]


def test_without_a_proof_the_report_says_bound(tmp_path, five):
    assert "lower bound on 1 instance" in str(bench([five], ["baseline"], bound_seconds=0, out=tmp_path))


def test_more_time_for_the_bound_is_used_on_a_second_call(tmp_path, five):
    kinds = [bench([five], ["baseline"], bound_seconds=s, out=tmp_path).runs[0]["gap_to"] for s in (1e-9, 60)]
    assert kinds == ["bound", "optimum"]


def test_unfair_comparisons_are_warned_of(tmp_path, five):
    with pytest.warns(VrpwhWarning, match="different limits"):
        bench([five], {"a": "knapsack", "b": {"method": "knapsack", "time_limit": 1}}, seeds=1, out=tmp_path / "a")
    with pytest.warns(VrpwhWarning, match="the same problem"):
        bench([five, five], ["baseline"], seeds=1, out=tmp_path / "b")


def test_without_constraints_or_a_choice_of_plugins_the_files_are_of_version_1(tmp_path, five):
    bench([five], ["baseline"], seeds=1, bound_seconds=0, out=tmp_path)
    stored = [json.loads(path.read_text()) for path in (tmp_path / "benchmark.json", *tmp_path.glob("runs/*"))]
    assert [(document["version"], "excess" in document) for document in stored] == [(1, False)] * 2


def test_a_second_call_does_only_what_is_missing(tmp_path):
    (notes := tmp_path / "notes").mkdir()
    methods = {"mine": {"method": "pair-up", "parameters": {"note": str(notes)}}}
    for seeds, expected in (2, 2), (2, 2), (3, 3):
        bench([CROWD], methods, seeds=seeds, plugins=[OUTSIDE], out=tmp_path / "out")
        assert len(list(notes.iterdir())) == len(rows_in(tmp_path / "out")) == expected


@pytest.mark.parametrize("damage", [lambda run: b"", lambda run: run[:40], lambda run: bytes(len(run))])
def test_a_damaged_run_is_run_again(tmp_path, five, damage):
    usual = {"instances": [five], "methods": ["lookahead"], "seeds": 2, "bound_seconds": 0, "out": tmp_path}
    bench(**usual)
    damaged, whole = (tmp_path / "runs").iterdir()
    kept = whole.read_bytes()
    damaged.write_bytes(damage(damaged.read_bytes()))
    with pytest.warns(VrpwhWarning, match=f"{damaged.name}: the stored run is damaged"):
        assert [row["makespan"] for row in bench(**usual).runs] == [39, 39]
    assert (whole.read_bytes(), json.loads(damaged.read_bytes())["makespan"]) == (kept, 39)
    damaged.write_text('{"format": "vrpwh-run", "version": 99}')
    with pytest.raises(InputError, match="newer than this release"):
        bench(**usual)


def test_excel_can_read_the_accents_in_runs_csv(tmp_path):
    bench([replace(CROWD, name="Besançon")], ["baseline"], seeds=1, bound_seconds=0, out=tmp_path)
    assert (tmp_path / "runs.csv").read_bytes().startswith(codecs.BOM_UTF8 + b'"instance"')
    assert rows_in(tmp_path)[0]["instance"] == "Besançon"


@pytest.mark.thorough
def test_a_failing_or_dying_run_is_recorded_and_the_rest_go_on(tmp_path):
    methods = {"fails": {"method": "pair-up", "parameters": {"fail": True}}, "fine": "lookahead"}
    methods["dies"] = {"method": "pair-up", "parameters": {"fatal": 0}}
    instances = [CROWD, replace(CROWD, name="cursed", closed=True)]
    benchmark = bench(instances, methods, seeds=1, jobs=2, bound_seconds=0, plugins=[OUTSIDE], out=tmp_path)
    assert [(row["instance"], row["error"]) for row in rows_in(tmp_path) if row["error"]] == [
        ("crowd", "the worker process died"),
        ("cursed", "method 'pair-up' raised ZeroDivisionError: cursed"),
        ("cursed", "the worker process died"),
    ]
    assert "3 runs failed" in str(benchmark)


def test_a_file_describes_a_benchmark_with_paths_relative_to_it(tmp_path, five_file):
    (tmp_path / "mine.toml").write_text('method = "annealing"\niterations = 999')
    (tmp_path / "all.toml").write_text('inputs = ["f*.json"]\nmethods = ["mine.toml", "knapsack"]\niterations = 2')
    runs = bench(config=tmp_path / "all.toml", seeds=1, out=tmp_path / "out").runs
    assert [(row["method"], row["iterations"]) for row in runs] == [("mine", 2), ("knapsack", 0)]


def test_two_processes_cannot_share_a_folder(tmp_path):
    with sole_use(tmp_path / ".lock"), pytest.raises(InputError, match="another process"):
        bench([CROWD], ["baseline"], out=tmp_path)


@pytest.mark.thorough
@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_a_killed_benchmark_resumes_with_every_result_once(here, vrpwh):
    write(generate("paper10"), "route.json")
    Path("slow.toml").write_text('method = "pair-up"\n[parameters]\npause = 0.15')
    command = ["bench", "route.json", "--methods", "slow.toml", "--seeds", 14, "--plugin", OUTSIDE, "--out", "out"]
    process = start_vrpwh(*command, "--jobs", 2)
    wait_until(lambda: len(list(Path("out/runs").glob("*.json"))) >= 3)
    process.kill()
    process.communicate(timeout=60)  # This returns only when the workers, who hold the pipes, have gone too.
    finished = {path: path.read_text() for path in Path("out/runs").glob("*.json")}
    assert len(finished) < 15
    assert vrpwh(*command)[0] == 0
    assert {path: path.read_text() for path in finished} == finished
    assert [int(row["seed"]) for row in rows_in("out")] == list(range(14))
