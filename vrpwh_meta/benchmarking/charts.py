"""The report's charts."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from vrpwh_meta.benchmarking.results import Benchmark
from vrpwh_meta.reports.drawing import PALETTE, PLAIN, literal, new_axes
from vrpwh_meta.studies.outcomes import Outcome
from vrpwh_meta.studies.statistics import estimate
from vrpwh_meta.support.arrays import Floats

LINEAR_BELOW = 0.01  # Percent. Gap axes are logarithmic above this, and can still show 0.


def _style(benchmark: Benchmark, column: int) -> dict[str, Any]:
    dashes = ("-", "--", "-.", ":")[(column + column // len(PALETTE)) % 4]
    return {"color": PALETTE[column % len(PALETTE)], "linestyle": dashes, "label": literal(benchmark.methods[column])}


def _legend_beside(ax: Axes) -> Axes:
    ax.grid(alpha=0.25)
    ax.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=9)
    return ax


def gap_chart(benchmark: Benchmark) -> Axes:
    """Each method's gap on each instance, with the mean and its interval."""
    order = benchmark.order
    ax = new_axes(10, 1.0 + 0.35 * len(order))
    for row, column in enumerate(order):
        gaps, color = benchmark.gaps[:, column], _style(benchmark, column)["color"]
        mean, low, high = estimate(gaps)
        ax.plot(gaps, row + np.linspace(-0.22, 0.22, len(gaps) + 2)[1:-1], ".", color=color, alpha=0.4, clip_on=False)
        if low is not None and high is not None:
            ax.plot([max(low, 0), high], [row, row], color=color, linewidth=2)
        ax.plot(mean, row, "D", color=color, markeredgecolor="white", markersize=8, clip_on=False)
    ax.set_yticks(range(len(order)), [literal(benchmark.methods[column]) for column in order])
    ax.set_xscale("symlog", linthresh=LINEAR_BELOW)
    ax.xaxis.set_major_formatter(PLAIN)
    ax.set(ylim=(len(order) - 0.5, -0.5), xlim=(0, 1.5 * max(ax.dataLim.x1, LINEAR_BELOW)), xlabel="gap (%)")
    ax.grid(axis="x", alpha=0.25)
    return ax


def convergence_chart(benchmark: Benchmark) -> Axes:
    """The mean gap of the best plan so far, against time."""
    ax = new_axes(10, 3.8)
    longest = max(float(benchmark.means("seconds").max()), 1e-3)
    times = np.geomspace(min(1e-3, longest / 100), 1.1 * longest, 150)
    by_instance = []
    for name in benchmark.compared:
        curves = [np.mean([_best_at(times, run) for run in benchmark.good[name, m]], axis=0) for m in benchmark.methods]
        by_instance.append(benchmark.references[name].gaps(*np.stack(curves, axis=-1)))
    for column, gaps in enumerate(np.mean(by_instance, axis=0).T):
        ax.step(times, gaps, where="post", **_style(benchmark, column))
    ax.set_yscale("symlog", linthresh=LINEAR_BELOW)
    ax.set(xscale="log", xlabel="seconds of search", ylabel="mean gap (%)")
    ax.set_ylim(-LINEAR_BELOW / 10, 1.5 * max(ax.dataLim.y1, LINEAR_BELOW))
    ax.xaxis.set_major_formatter(PLAIN)
    ax.yaxis.set_major_formatter(PLAIN)
    return _legend_beside(ax)


def _best_at(times: Floats, run: Outcome) -> Floats:
    """The makespan with any penalty, the lateness and the excess of a run's best plan at each time."""
    seconds, makespans = np.array(run.history).T
    excess, penalty = np.array(run.constraint_history or np.zeros((len(seconds), 2))).T
    figures = np.array([makespans + penalty, run.lateness_history or 0 * makespans, excess])
    return figures[:, np.maximum(0, np.searchsorted(seconds, times, side="right") - 1)]


def profile_chart(benchmark: Benchmark) -> Axes:
    """Dolan and Moré's performance profile, on the makespan. A plan with faults counts as long as its gap says."""
    ax = new_axes(10, 3.4)
    best = benchmark.gaps.min(axis=1, keepdims=True)
    behind = 100 * (benchmark.gaps - best) / (100 + best)
    edge = 1.5 * max(behind.max(), LINEAR_BELOW)
    for column in range(len(benchmark.methods)):
        steps = np.array([0.0, *np.sort(behind[:, column]), edge])
        shares = 100 * (behind[:, column] <= steps[:, None] + 1e-6).mean(axis=1)
        ax.step(steps, shares, where="post", **_style(benchmark, column))
    ax.set_xscale("symlog", linthresh=LINEAR_BELOW)
    ax.xaxis.set_major_formatter(PLAIN)
    ax.set(xlim=(0, edge), ylim=(-3, 103), xlabel="within this much of the best method (%)", ylabel="instances (%)")
    return _legend_beside(ax)
