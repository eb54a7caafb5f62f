"""The plans, tables, figures and tests that a paper needs."""

import csv
import math
import shutil
import statistics
import subprocess
from pathlib import Path

import pytest
from scipy import stats

from tests.benchmarking.test_lateness import benchmark_of, run
from vrpwh_meta import InputError, Instance, bench, check, generate, read_plan
from vrpwh_meta.benchmarking import charts
from vrpwh_meta.benchmarking.breakdown import group_table, groups_of, instance_table
from vrpwh_meta.benchmarking.reference import Reference
from vrpwh_meta.benchmarking.significance import pair_table
from vrpwh_meta.benchmarking.writing import write_results
from vrpwh_meta.studies.outcomes import Outcome, Point, fields_of

pytestmark = pytest.mark.usefixtures("here")

NAMES = ["[50%] a_b & #c", r"*\input{x} $y$ ~^ <|> --", "Łódź Besançon 東京"]


def rows_in(path):
    return list(csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()))


def test_every_run_has_its_plan_and_its_anytime_rows(drawn):
    routes = [generate("paper25", seed=seed) for seed in range(2)]
    bench(routes, ["lookahead", "annealing"], seeds=2, iterations=3, bound_seconds=0, out="out")
    anytime = rows_in("out/anytime.csv")
    assert list(anytime[0]) == ["instance", "method", "seed", "seconds", "value"]
    for row in rows_in("out/runs.csv"):
        plan = read_plan(f"out/plans/{row['instance']}/{row['method']}-{row['seed']}.json")
        day = check(routes[int(row["instance"][-1])], plan).timeline
        true = day.makespan, sum(day.walking), day.driver_waiting + day.helper_waiting
        assert [float(row[key]) for key in ("makespan", "walking", "waiting")] == pytest.approx(true)
        own = [point for point in anytime if all(point[key] == row[key] for key in ("instance", "method", "seed"))]
        seconds, values = ([float(point[key]) for point in own] for key in ("seconds", "value"))
        assert (seconds, values) == (sorted(seconds), sorted(values, reverse=True))
        assert (values[0], values[-1]) == pytest.approx((float(row["baseline"]), day.makespan))
    figures = {path.stem: path.read_bytes() for path in Path("out/figures").iterdir()}
    assert set(figures) == {"gaps", "convergence", "time-to-target", "profile"}
    assert all(content.startswith(b"%PDF") and b"/Type3" not in content for content in figures.values())


def test_a_name_cannot_lead_a_plan_out_of_its_folder():
    routes = [
        Instance.line([0], [n + 1], name=name) for n, name in enumerate(["..", "../../a", "a/b", "a_b", "x" * 300])
    ]
    bench(routes, {"../up": "baseline"}, seeds=1, bound_seconds=0, out="out")
    assert len(list(Path("out/plans").glob("*/*.json"))) == len(routes)


def test_best_mean_and_spread_by_instance_and_by_group():
    benchmark = benchmark_of(a=[[run(100), run(104), run(90, 1)], [run(200), run(210), run(220)]])
    header, first, second = instance_table(benchmark).data()
    assert dict(zip(header, first, strict=True)) == {
        "instance": "0",
        "group": "others",
        "method": "a",
        "reference": 100,
        "gap_to": "best",
        "best": 100,
        "mean": 98,
        "sd": pytest.approx(statistics.stdev([100, 104, 90])),
        "gap_percent": pytest.approx(1 / 3),
        "seconds": 1,
        "runs": 3,
        "faulty": 1,
    }
    header, group = group_table(benchmark).data()
    spread = (first[7] + second[7]) / 2
    assert group[:6] == ["others", 2, "a", 150, 154, pytest.approx(spread)]


def test_instances_are_grouped_by_their_names():
    names = [
        "uniform-1-n11",
        "uniform-20-n11",
        "uniform-3-n9",
        "paper25-0",
        "paper25-1 (2)",
        "X-n106-k14",
        "X-n251-k28",
    ]
    assert groups_of(names) == {
        "paper25": names[3:5],
        "uniform-n9": names[2:3],
        "uniform-n11": names[:2],
        "X": names[5:],
    }


def test_a_number_that_belongs_to_a_word_is_no_serial_number():
    names = ["alpha_1-11-n6", "alpha_1-12-n6", "alpha_3-11-n6", "route_1", "route_2"]
    assert groups_of(names) == {"alpha_1-n6": names[:2], "alpha_3-n6": names[2:3], "route": names[3:]}


def test_the_tests_show_in_the_terminal():
    worse = [103, 101, 108, 102, 106, 104, 109]
    benchmark = benchmark_of(b=[[run(value)] for value in worse], a=[[run(100)]] * 7, c=[[run(100)]] * 7)
    p = stats.wilcoxon([value - 100 for value in worse]).pvalue
    assert pair_table(benchmark).rows[1] == ["a", "b", 7, 0, 0, pytest.approx(p), pytest.approx(3 * p), "better"]
    assert "Friedman's test" in str(benchmark)
    assert "a b 7 0 0 0.016 0.047 better" in " ".join(str(benchmark).split())


def test_a_target_is_reached_only_by_a_plan_with_no_fault():
    history = [Point(0.0, 99, 4), Point(0.1, 104), Point(0.5, 100.5)]
    outcome = Outcome(**fields_of(history[-1], history), seconds=1)
    times = [charts.time_to_target(outcome, Reference(100, "best"), percent) for percent in charts.TARGETS]
    assert times == [0.1, 0.5, math.inf]
    panels = charts.target_chart(benchmark_of(a=[[outcome, run(100)]])).figure.axes
    assert [tuple(ax.lines[0].get_ydata()[[0, -1]]) for ax in panels] == [(50, 100), (50, 100), (50, 50)]


def test_an_ablation_leaves_out_each_operator_in_turn():
    arm = {"method": "alns", "parameters": {"moves": "relocate,swap", "destroys": "segment", "trials": 5, "rounds": 2}}
    usual = {"seeds": 1, "iterations": 40, "bound_seconds": 0, "out": "out"}
    benchmark = bench([generate("dense100")], {"mine": arm}, ablate="mine", **usual)
    called = {
        label: {name for name, own in outcome.operators.items() if own["calls"]}
        for (_, label, _), outcome in benchmark.outcomes.items()
    }
    whole = called.pop("mine")
    assert called.keys() == {f"mine without {name}" for name in whole}
    assert called["mine without swap"] == whole - {"swap"}
    gaps = {row["method"]: row["gap_percent"] for row in benchmark.runs}
    changes = {row["without"]: float(row["change_percent"]) for row in rows_in("out/tables/ablation.csv")}
    assert changes == {name: pytest.approx(gaps[f"mine without {name}"] - gaps["mine"]) for name in whole}
    assert "Change in gap" in str(benchmark)
    bench([generate("dense100")], {"mine": arm}, **usual)
    assert sorted(path.stem for path in Path("out/tables").glob("*.tex")) == ["all", "groups", "instances", "summary"]
    with pytest.raises(InputError, match="knapsack chooses no operators"):
        bench([generate("paper10")], ablate=["knapsack"], **usual)


@pytest.mark.skipif(not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs LaTeX and Poppler")
def test_the_tables_compile_within_the_page_and_names_stay_text(here):
    methods = {
        name: [[run(1000 + at + k), run(1010, at)] for k in range(60)] for at, name in enumerate([*NAMES, *"abc"])
    }
    write_results(here, benchmark_of(**methods), {}, [])
    subprocess.run(["pdflatex", "-halt-on-error", "-no-shell-escape", "all.tex"], cwd="tables", check=True)
    assert "Overfull" not in Path("tables/all.log").read_text(errors="replace")
    text = subprocess.run(["pdftotext", "tables/all.pdf", "-"], check=True, capture_output=True, text=True).stdout
    assert all(words in text for words in ("[50%] a", "b & #c", r"*\input{x} $y$", "<|> --", "U+6771"))
