"""report.html."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from vrpwh_meta.benchmarking.breakdown import group_table
from vrpwh_meta.benchmarking.results import Benchmark
from vrpwh_meta.benchmarking.significance import ablation_table, friedman_sentence, pair_table, power_note
from vrpwh_meta.benchmarking.table import percent
from vrpwh_meta.reports.rendering import render

Rows = list[Sequence[str]]


def report_page(
    benchmark: Benchmark, charts: Mapping[str, str], settings: Mapping[str, Any], machines: Sequence[Mapping[str, str]]
) -> str:
    """The whole report, with its charts as SVG. With nothing to compare, it says only what went wrong."""
    analysis = None
    if benchmark.compared:
        analysis = {
            "charts": charts,
            "friedman": friedman_sentence(benchmark),
            "power": power_note(benchmark),
            "pairs": pair_table(benchmark).texts(),
            "ablation": ablation_table(benchmark).texts(),
            "groups": group_table(benchmark).texts(),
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


def _instances(benchmark: Benchmark) -> Rows:
    measure = "Makespan and penalty" if benchmark.means("penalty").any() else "Makespan"
    rows: Rows = [
        ("Instance", "Gap to", "Value" if benchmark.aims else measure, *map(benchmark.title, benchmark.methods))
    ]
    faults = partial(_faults, "unserved or excess" if benchmark.aims else "excess")
    figures = zip(benchmark.gaps, benchmark.means("lateness"), benchmark.means("rank.excess"), strict=True)
    for name, columns in zip(benchmark.compared, figures, strict=True):
        makespan, kind, *own = benchmark.references[name]
        cells = [percent(gap) + faults(late, excess) for gap, late, excess in zip(*columns, strict=True)]
        rows.append((name, kind, f"{makespan:,.3f}{faults(*own)}", *cells))
    return rows


def _faults(word: str, lateness: float, excess: float) -> str:
    faults = [f"{word} {excess:,.6g}"] * bool(excess) + [f"{lateness:,.2f} late"] * bool(lateness)
    return f" ({', '.join(faults)})" if faults else ""


def _operators(benchmark: Benchmark) -> dict[str, Rows]:
    tables = {}
    for method in benchmark.methods:
        totals: dict[tuple[str, str], Any] = defaultdict(lambda: np.zeros(3))
        for run in benchmark.runs_of(method):
            for operator, stats in run.operators.items():
                totals[stats["kind"], operator] += (stats["calls"], stats["improvements"], stats["seconds"])
        rows: Rows = [
            (operator, kind, f"{calls:,.0f}", f"{better:,.0f}", f"{seconds:.2f}", f"{1e6 * seconds / calls:.2f}")
            for (kind, operator), (calls, better, seconds) in sorted(totals.items())
            if calls
        ]
        if rows:
            tables[method] = [("Operator", "Kind", "Calls", "Improvements", "Seconds", "µs per call"), *rows]
    return tables
