"""Whole studies, and restarts, under the rule with a free order."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from vrpwh_meta import InputError, Instance, VrpwhWarning, bench, solve, tune, write

# Every drive takes 10 and every walk 100, but for the drive from the depot to the second stop, which takes 12.
# So the listed order takes 32, and is 6 late at the second stop. The other order takes 34, and is punctual.
RUSH = Instance(
    service=[1, 1],
    drive=[[0, 10, 12], [10, 0, 10], [10, 10, 0]],
    walk=np.full((3, 3), 100),
    windows=[[], [(0, 15)]],
    load=[1, 1],
    name="rush",
)


@pytest.mark.filterwarnings("error")
@pytest.mark.usefixtures("blank_charts")
def test_a_benchmark_puts_the_punctual_plan_first_and_resumes_only_on_its_terms(here, vrpwh):
    write(RUSH, "rush.json")
    Path("b.toml").write_text('inputs = ["rush.json"]\nrule = "reroute"\ncarry-load = 3\nseeds = 1')
    command = ["bench", "--config", "b.toml", "--methods", "baseline,lookahead", "--out", "out"]
    code, table, _ = vrpwh(*command, "--handover", 2)
    assert (code, [line.split()[:4] for line in table.splitlines()[1:3]]) == (
        0,
        [["lookahead", "0", "of", "1"], ["baseline", "1", "of", "1"]],
    )
    rows = list(csv.DictReader(Path("out/runs.csv").read_text().splitlines()))
    assert list(rows[0])[-6:] == ["error", "lateness", "alone", "helper_saving_percent", "walking", "waiting"]
    figures = [[float(row[key]) for key in ("makespan", "lateness", "gap_percent", "alone")] for row in rows]
    assert np.array(figures) == pytest.approx(np.array([[32, 6, 600 / 34, 32], [34, 0, 0, 34]]))
    assert len(list(Path("out/runs").iterdir())) == 2  # None for a bound.
    assert json.loads(Path("out/benchmark.json").read_text())["settings"]["carry_load"] == 3
    assert "handover was 2.0 and is not set" in vrpwh(*command)[2]
    assert "'rush': the instance has changed" in vrpwh(*command, "--ignore-windows")[2]


@pytest.mark.usefixtures("blank_charts")
def test_time_for_a_bound_finds_the_best_plan_to_measure_from(tmp_path):
    (row,) = bench([RUSH], ["baseline"], rule="reroute", seeds=1, bound_seconds=0.2, out=tmp_path).runs
    assert (row["reference"], row["gap_percent"]) == (34, pytest.approx(600 / 34))


@pytest.mark.usefixtures("blank_charts", "no_plots")
def test_a_tuned_configuration_keeps_its_terms_and_serves_a_benchmark(here):
    hopeless = replace(RUSH, windows=[[], [(0, 5)]])
    terms = {"rule": "reroute", "handover": 2, "carry_load": 3}
    limits = {"time_limit": 600, "iterations": 3}  # The iterations end each run, however busy the machine is.
    tuning = tune([hopeless], "annealing", trials=2, only=["restarts"], out="t.toml", **limits, **terms)
    assert tuning.lateness == (7, 7)
    assert bench([hopeless], ["t.toml"], seeds=1, out="out", **terms).runs[0]["lateness"] == 7
    with pytest.raises(InputError, match=r"t: its handover is 2\.0, but the benchmark's is 0\.0"):
        bench([hopeless], ["t.toml"], out="other", **terms | {"handover": 0})


def test_a_late_restart_has_not_reached_the_target():
    settings = {"rule": "reroute", "restarts": 3, "target": 40, "time_limit": 600}
    with pytest.warns(VrpwhWarning, match="late at 1 stop"):
        assert len(solve(RUSH, "baseline", **settings).restarts) == 3
    assert len(solve(RUSH, "lookahead", **settings).restarts) == 1


@pytest.mark.parametrize(
    ("rule", "message"), [("drop-off", "ignores the time windows of"), ("reroute", "estimated from straight lines")]
)
@pytest.mark.usefixtures("blank_charts")
def test_what_the_figures_leave_out_is_said_once(tmp_path, rule, message):
    with pytest.warns(VrpwhWarning, match=message) as warned:
        bench(["example-day"], ["baseline"], rule=rule, seeds=2, bound_seconds=0, out=tmp_path)
    assert len(warned) == 1
