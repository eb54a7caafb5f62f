"""report.html."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from vrpwh_meta.benchmarking import charts
from vrpwh_meta.benchmarking.results import Benchmark
from vrpwh_meta.reports.drawing import inline_svg
from vrpwh_meta.reports.page import render
from vrpwh_meta.studies import statistics

SIGNIFICANCE = 0.05
Table = list[Sequence[str]]


def report_page(benchmark: Benchmark, settings: Mapping[str, Any], machines: Sequence[Mapping[str, str]]) -> str:
    """The whole report. With nothing to compare, it says only what went wrong."""
    analysis = None
    if benchmark.compared:
        analysis = {
            "gaps": inline_svg(charts.gap_chart(benchmark)),
            "convergence": inline_svg(charts.convergence_chart(benchmark)),
            "profile": inline_svg(charts.profile_chart(benchmark)),
            "friedman": _friedman(benchmark),
            "pairs": _pairs(benchmark),
            "instances": _instances(benchmark),
            "operators": _operators(benchmark),
        }
    failures = [
        [str(row[key]) for key in ("instance", "method", "seed", "error")] for row in benchmark.runs if row["error"]
    ]
    return render(
        "report.html",
        main=benchmark.main_table(),
        notes=benchmark.notes(),
        cautions=benchmark.cautions,
        arms=benchmark.arms,
        analysis=analysis,
        failures=[("Instance", "Method", "Seed", "Error"), *failures],
        settings=settings,
        machines=machines,
    )


def _friedman(benchmark: Benchmark) -> str:
    test = statistics.friedman(benchmark.gaps)
    if test is None:
        return "Friedman's test needs three methods and two instances, so it is left out."
    finding = "the methods differ" if test[1] < SIGNIFICANCE else "no difference between the methods is shown"
    return f"Friedman's test: χ² = {test[0]:.2f}, p = {test[1]:.3g}, so {finding}."


def _pairs(benchmark: Benchmark) -> Table:
    rows: Table = [("Pair", "Better, tied, worse", "p", "Holm's p", "Finding")]
    for pair in statistics.pairwise(benchmark.gaps):
        first, second = benchmark.methods[pair.first], benchmark.methods[pair.second]
        ahead = first if pair.first_ahead else second
        tally = pair.first_better, len(benchmark.compared) - pair.first_better - pair.second_better, pair.second_better
        finding = f"{ahead} is better" if pair.corrected < SIGNIFICANCE else "not shown to differ"
        rows.append(
            (f"{first} against {second}", ", ".join(map(str, tally)), f"{pair.p:.3g}", f"{pair.corrected:.3g}", finding)
        )
    return rows


def _instances(benchmark: Benchmark) -> Table:
    measure = "Makespan and penalty" if benchmark.any_penalty else "Makespan"
    rows: Table = [("Instance", "Gap to", measure, *benchmark.methods)]
    figures = zip(benchmark.gaps, benchmark.means("lateness"), benchmark.means("excess"), strict=True)
    for name, columns in zip(benchmark.compared, figures, strict=True):
        makespan, kind, *faults = benchmark.references[name]
        cells = [f"{gap:.3f}%{_faults(late, excess)}" for gap, late, excess in zip(*columns, strict=True)]
        rows.append((name, kind, f"{makespan:,.3f}{_faults(*faults)}", *cells))
    return rows


def _faults(lateness: float, excess: float) -> str:
    faults = [f"excess {excess:,.6g}"] * bool(excess) + [f"{lateness:,.2f} late"] * bool(lateness)
    return f" ({', '.join(faults)})" if faults else ""


def _operators(benchmark: Benchmark) -> dict[str, Table]:
    tables = {}
    for method in benchmark.methods:
        totals: dict[tuple[str, str], Any] = defaultdict(lambda: np.zeros(3))
        for run in (run for name in benchmark.compared for run in benchmark.good[name, method]):
            for operator, stats in run.operators.items():
                totals[stats["kind"], operator] += (stats["calls"], stats["improvements"], stats["seconds"])
        rows: Table = [
            (operator, kind, f"{calls:,.0f}", f"{better:,.0f}", f"{seconds:.2f}", f"{1e6 * seconds / calls:.2f}")
            for (kind, operator), (calls, better, seconds) in sorted(totals.items())
            if calls
        ]
        if rows:
            tables[method] = [("Operator", "Kind", "Calls", "Improvements", "Seconds", "µs per call"), *rows]
    return tables
