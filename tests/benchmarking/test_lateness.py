"""How lateness, excess, penalties and loose bounds count, on runs whose results are dictated."""

from itertools import permutations

import numpy as np
import pytest

from vrpwh_meta import Instance
from vrpwh_meta.benchmarking import charts
from vrpwh_meta.benchmarking.reference import Reference
from vrpwh_meta.benchmarking.results import Benchmark
from vrpwh_meta.studies.outcomes import Outcome


def run(makespan, lateness=0.0, **more):
    history = {"history": [(0.0, makespan)], "lateness_history": [lateness], "seconds": 1.0}
    return Outcome(makespan=makespan, lateness=lateness, **{"lower_bound": 50, "loose_bound": True} | history | more)


def benchmark_of(**methods):
    """Each method has a list of runs for each instance."""
    outcomes = {
        (str(number), method, seed): outcome
        for method, by_instance in methods.items()
        for number, runs in enumerate(by_instance)
        for seed, outcome in enumerate(runs)
    }
    names = sorted({name for name, _, _ in outcomes})
    return Benchmark([Instance.line([0], [200], name=name) for name in names], list(methods), outcomes)


def test_a_short_late_plan_comes_after_a_long_punctual_one():
    benchmark = benchmark_of(late=[[run(60, 2)]], slow=[[run(150)]], good=[[run(100, alone=125)]])
    assert [(row["gap_percent"], row["gap_to"], row["lateness"]) for row in benchmark.runs] == [
        (52, "best", 2),
        (50, "best", 0),
        (0, "best", 0),
    ]
    assert [benchmark.runs[2][key] for key in ("saving_percent", "helper_saving_percent")] == pytest.approx([50, 20])
    assert [(method, late, wins, rank) for method, late, *_, wins, rank, _ in benchmark.main_table()[1:]] == [
        ("good", "0 of 1", "1", "1.00"),
        ("slow", "0 of 1", "0", "2.00"),
        ("late", "1 of 1", "0", "3.00"),
    ]
    assert "Gaps are to the best plan found on 1 instance" in benchmark.notes()[0]
    assert "Lateness counts first" in benchmark.notes()[1]
    assert [line.get_ydata()[-1] for line in charts.convergence_chart(benchmark).lines] == [52, 50, 0]


def test_good_seeds_and_instances_do_not_make_up_for_a_late_one():
    benchmark = benchmark_of(
        risky=[[run(100), run(100, 0.1)], [run(100), run(100)]], safe=[[run(130), run(130)], [run(130), run(130)]]
    )
    assert benchmark.gaps == pytest.approx(np.array([[30.05, 30], [0, 30]]))
    assert [row[0] for row in benchmark.main_table()[1:]] == ["safe", "risky"]


def test_lateness_that_nobody_avoids_is_held_against_nobody_and_proves_nothing():
    benchmark = benchmark_of(a=[[run(55, 7)]], b=[[run(50, 7 + 1e-12)]])
    assert benchmark.gaps == pytest.approx(np.array([[10, 0]]))
    assert benchmark.references["0"].kind == "best"


def test_a_close_bound_still_serves():
    close = {"lower_bound": 100, "loose_bound": False}
    benchmark = benchmark_of(a=[[run(101, **close)], [run(100, **close)]], b=[[run(120)], [run(90, 1)]])
    assert [reference[:2] for reference in benchmark.references.values()] == [(100, "bound"), (100, "optimum")]


@pytest.mark.parametrize("seed", range(5))
def test_gaps_order_any_plans_as_their_ranks_do(seed):
    lateness, makespans = np.random.default_rng(seed).integers([[0], [40]], [[3], [400]], size=(2, 8))
    lateness[0], makespans[0] = 0, 100
    gaps = Reference(makespans[lateness == 0].min(), "best").gaps(makespans, lateness)
    for one, other in permutations(range(8), 2):
        if lateness[one] < lateness[other] or lateness[one] == lateness[other] == 0 < makespans[other] - makespans[one]:
            assert gaps[one] < gaps[other]


def test_a_plan_with_excess_comes_last_however_short_and_punctual():
    broken = run(60, excess=1e-7, constraint_history=[(1e-7, 0)])
    benchmark = benchmark_of(broken=[[broken]], late=[[run(150, 5)]], good=[[run(100, 3)]])
    assert benchmark.references["0"] == (100, "best", 3, 0)
    assert [(row["gap_percent"], row["excess"]) for row in benchmark.runs] == [(53, 1e-7), (52, 0), (0, 0)]
    assert [(row[0], row[1], row[-3]) for row in benchmark.main_table()[1:]] == [
        ("good", "0 of 1", "1"),
        ("late", "0 of 1", "0"),
        ("broken", "1 of 1", "0"),
    ]
    assert [line.get_ydata()[-1] for line in charts.convergence_chart(benchmark).lines] == [53, 52, 0]


def test_nobody_wins_with_excess():
    benchmark = benchmark_of(
        a=[[run(50, excess=2)], [run(100), run(100, excess=1)]], b=[[run(70, excess=1)], [run(90, excess=9)] * 2]
    )
    assert [reference.kind for reference in benchmark.references.values()] == ["least-excess", "best"]
    assert [(row[0], row[-3]) for row in benchmark.main_table()[1:]] == [("a", "0"), ("b", "0")]
    assert "least excess on 1 instance, where no run met the constraints" in benchmark.notes()[0]


def test_a_penalty_counts_in_the_gap_and_keeps_a_short_plan_from_passing_for_optimal():
    benchmark = benchmark_of(costly=[[run(50, penalty=70, loose_bound=False)]], cheap=[[run(90, penalty=10)]])
    assert [(row["makespan"], row["gap_percent"], row["gap_to"]) for row in benchmark.runs] == [
        (50, pytest.approx(20), "best"),
        (90, 0, "best"),
    ]
    assert benchmark_of(only=[[run(50, penalty=70, loose_bound=False)]]).references["0"].kind == "best"


@pytest.mark.parametrize("seed", range(20))
def test_gaps_never_put_a_worse_ranked_plan_first(seed):
    figures = np.random.default_rng(seed).integers([seed % 2, 0, 0, 50], [4, 3, 30, 400], size=(8, 4)).tolist()
    runs = [run(makespan, late, excess=excess, penalty=penalty) for excess, late, penalty, makespan in figures]
    gaps = [row["gap_percent"] for row in benchmark_of(only=[runs]).runs]
    for one, other in permutations(range(8), 2):
        if runs[one].rank < runs[other].rank:
            assert gaps[one] < gaps[other] if figures[one][:2] != figures[other][:2] else gaps[one] <= gaps[other]
    assert min(gaps) == 0
