"""The report's charts."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from vrpwh_meta.benchmarking.results import Benchmark
from vrpwh_meta.reports.drawing import PALETTE, PLAIN, literal, new_axes
from vrpwh_meta.studies.statistics import estimate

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
    order = np.argsort(benchmark.gaps.mean(axis=0), kind="stable").tolist()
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
    for column, method in enumerate(benchmark.methods):
        by_instance = []
        for name in benchmark.compared:
            curves = []
            for run in benchmark.good[name, method]:
                seconds, makespans = np.array(run.history).T
                curves.append(makespans[np.maximum(0, np.searchsorted(seconds, times, side="right") - 1)])
            by_instance.append(benchmark.references[name].gap(np.mean(curves, axis=0)))
        ax.step(times, np.mean(by_instance, axis=0), where="post", **_style(benchmark, column))
    ax.set_yscale("symlog", linthresh=LINEAR_BELOW)
    ax.set(xscale="log", xlabel="seconds of search", ylabel="mean gap (%)")
    ax.set_ylim(-LINEAR_BELOW / 10, 1.5 * max(ax.dataLim.y1, LINEAR_BELOW))
    ax.xaxis.set_major_formatter(PLAIN)
    ax.yaxis.set_major_formatter(PLAIN)
    return _legend_beside(ax)


def profile_chart(benchmark: Benchmark) -> Axes:
    """Dolan and Moré's performance profile, on the makespan."""
    ax = new_axes(10, 3.4)
    makespans = benchmark.means("makespan")
    best = makespans.min(axis=1, keepdims=True)
    behind = 100 * (makespans - best) / np.where(best > 0, best, 1)
    edge = 1.5 * max(behind.max(), LINEAR_BELOW)
    for column in range(len(benchmark.methods)):
        steps = np.array([0.0, *np.sort(behind[:, column]), edge])
        shares = 100 * (behind[:, column] <= steps[:, None] + 1e-6).mean(axis=1)
        ax.step(steps, shares, where="post", **_style(benchmark, column))
    ax.set_xscale("symlog", linthresh=LINEAR_BELOW)
    ax.xaxis.set_major_formatter(PLAIN)
    ax.set(xlim=(0, edge), ylim=(-3, 103), xlabel="within this much of the best method (%)", ylabel="instances (%)")
    return _legend_beside(ax)
