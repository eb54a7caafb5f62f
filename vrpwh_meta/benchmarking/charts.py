"""The report's charts."""

import io
import math
import warnings
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from vrpwh_meta.benchmarking.reference import Reference
from vrpwh_meta.benchmarking.scores import Scores
from vrpwh_meta.reports.drawing import PALETTE, PLAIN, literal, new_axes, tidy
from vrpwh_meta.studies.outcomes import Outcome
from vrpwh_meta.studies.statistics import estimate, significant
from vrpwh_meta.support.arrays import Floats

LINEAR_BELOW = 0.01  # Percent. Gap axes are logarithmic above this, and can still show 0.
TARGETS = 5.0, 1.0, 0.1  # Gaps, in percent.
PRINT_INCHES = 7.0


def _style(scores: Scores, column: int) -> dict[str, Any]:
    dashes = ("-", "--", "-.", ":")[(column + column // len(PALETTE)) % 4]
    return {
        "color": PALETTE[column % len(PALETTE)],
        "linestyle": dashes,
        "label": literal(scores.title(scores.methods[column])),
    }


def _height_with_legend(scores: Scores, inches: float) -> float:
    return inches + 0.22 * math.ceil(len(scores.methods) / _legend_columns(scores))


def _legend_columns(scores: Scores) -> int:
    """As many as the width in print has room for. An entry's line and space take up as much as eight letters."""
    return max(1, 95 // (8 + max(len(literal(scores.title(method))) for method in scores.methods)))


def _finished(scores: Scores, ax: Axes, legend: bool = True) -> Axes:
    """With plain numbers on the axes, a grid, and the methods' names below the figure."""
    ax.xaxis.set_major_formatter(PLAIN)
    ax.yaxis.set_major_formatter(PLAIN)
    ax.xaxis.set_minor_locator(NullLocator())
    left, right = ax.get_xlim()
    if ax.get_xscale() == "log" and right < 50 * left:  # The powers of ten would be too few.
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
    ax.grid(alpha=0.25)
    if legend and ax.lines:
        look = {"loc": "outside lower center", "ncols": _legend_columns(scores), "frameon": False, "fontsize": 9}
        ax.figure.legend(handles=list(ax.lines), **look)  # type: ignore[call-overload]
    return ax


def gap_chart(scores: Scores) -> Axes:
    """Each method's gap on each instance, with the mean and its interval."""
    order = scores.order
    ax = new_axes(10, 1.0 + 0.35 * len(order))
    floor = min(0.0, 1.5 * float(scores.gaps.min()))
    for row, column in enumerate(order):
        gaps, color = scores.gaps[:, column], _style(scores, column)["color"]
        mean, low, high = estimate(gaps)
        ax.plot(gaps, row + np.linspace(-0.22, 0.22, len(gaps) + 2)[1:-1], ".", color=color, alpha=0.4, clip_on=False)
        if low is not None and high is not None:
            ax.plot([max(low, floor), high], [row, row], color=color, linewidth=2)
        ax.plot(mean, row, "D", color=color, markeredgecolor="white", markersize=8, clip_on=False)
    ax.set_yticks(range(len(order)), [literal(scores.title(scores.methods[column])) for column in order])
    ax.set_xscale("symlog", linthresh=LINEAR_BELOW)
    ax.xaxis.set_major_formatter(PLAIN)
    ax.set(ylim=(len(order) - 0.5, -0.5), xlim=(floor, 1.5 * max(ax.dataLim.x1, LINEAR_BELOW)), xlabel="gap (%)")
    ax.grid(axis="x", alpha=0.25)
    return ax


def _times(scores: Scores) -> Floats:
    """From the runs' usual first plan to the last plan, or to the end of the slowest run that kept its limit."""
    runs = [run for at in _timed(scores) for run in scores.runs_of(scores.methods[at])]
    last = max([1e-3, *(run.history[-1][0] if run.overrun else run.seconds for run in runs)])
    first = np.percentile([run.history[0][0] for run in runs] or [0.0], 25)
    return np.geomspace(np.clip(first, last / 1e4, last / 20), 1.1 * last, 150)


def _timed(scores: Scores) -> list[int]:
    """The columns of the methods whose runs all say when they had their plans."""
    return [at for at, method in enumerate(scores.methods) if all(run.history for run in scores.runs_of(method))]


def convergence_chart(scores: Scores) -> Axes:
    """The mean gap of the best plan so far, against time. A curve starts once each of its runs has a plan."""
    ax = new_axes(10, _height_with_legend(scores, 3.8))
    times = _times(scores)
    columns = _timed(scores)
    methods = [scores.methods[at] for at in columns]
    by_instance = []
    for name in scores.compared if methods else ():
        curves = [np.mean([_best_at(times, run) for run in scores.good[name, m]], axis=0) for m in methods]
        by_instance.append(scores.references[name].gaps(*np.stack(curves, axis=-1)))
    for place, method in enumerate(methods):
        begun = times >= max(run.history[0][0] for run in scores.runs_of(method))
        gaps = np.mean(by_instance, axis=0)[:, place]
        ax.step(
            times[begun],
            gaps[begun],
            where="post",
            marker="o",
            markevery=[0],
            markersize=3,
            **_style(scores, columns[place]),
        )
    ax.set_yscale("symlog", linthresh=LINEAR_BELOW)
    earliest = min(0.9 * ax.dataLim.x0, times[-1] / 10) if methods else times[0]
    ax.set(xscale="log", xlim=(earliest, times[-1]), xlabel="seconds of search", ylabel="mean gap (%)")
    least = ax.dataLim.y0 if methods else 0.0
    bottom = least / 2 if least > LINEAR_BELOW else min(1.5 * least, -LINEAR_BELOW / 10)
    ax.set_ylim(bottom, 1.5 * max(ax.dataLim.y1, LINEAR_BELOW))
    return _finished(scores, ax)


def _best_at(times: Floats, run: Outcome) -> Floats:
    """The makespan with any penalty, the lateness and the excess of a run's best plan at each time."""
    points = run.points
    figures = np.array([point.rank.key[::-1] for point in points]).T
    return figures[:, np.maximum(0, np.searchsorted([point.seconds for point in points], times, side="right") - 1)]


def target_chart(scores: Scores) -> Axes:
    """For each of the `TARGETS`, the share of a method's runs that have reached it, against time."""
    figure = Figure(figsize=(10, _height_with_legend(scores, 3.2)), layout="constrained")
    times = _times(scores)
    panels = figure.subplots(1, len(TARGETS), sharey=True)
    for ax, target in zip(panels, TARGETS, strict=True):
        for at in _timed(scores):
            runs = [(name, run) for name in scores.compared for run in scores.good[name, scores.methods[at]]]
            reached = np.sort([time_to_target(run, scores.references[name], target) for name, run in runs])
            shares = 100 * np.searchsorted(reached, times, side="right") / len(runs)
            ax.step(times, shares, where="post", **_style(scores, at))
        ax.set_title(f"within {target:g}%", fontsize=10)
        ax.set(xscale="log", xlim=(times[0], times[-1]), ylim=(-3, 103), xlabel="seconds of search")
        _finished(scores, tidy(ax), legend=ax is panels[-1])
    panels[0].set_ylabel("runs (%)")
    return panels[0]


def time_to_target(run: Outcome, reference: Reference, percent: float) -> float:
    """When a run first had a plan within so much of the reference, and with no greater fault. Infinity is never."""
    for point in run.points:
        sound = significant(point.rank.excess) <= reference.excess and reference.later(point.lateness) <= 0
        if sound and point.rank.cost <= reference.makespan * (1 + percent / 100):
            return point.seconds
    return math.inf


def profile_chart(scores: Scores) -> Axes:
    """Dolan and Moré's performance profile, on the makespan. A plan with faults counts as long as its gap says."""
    ax = new_axes(10, _height_with_legend(scores, 3.2))
    best = scores.gaps.min(axis=1, keepdims=True)
    behind = 100 * (scores.gaps - best) / (100 + best)
    edge = 1.5 * max(behind.max(), LINEAR_BELOW)
    for column in range(len(scores.methods)):
        steps = np.array([0.0, *np.sort(behind[:, column]), edge])
        shares = 100 * (behind[:, column] <= steps[:, None] + 1e-6).mean(axis=1)
        ax.step(steps, shares, where="post", **_style(scores, column))
    ax.set_xscale("symlog", linthresh=LINEAR_BELOW)
    ax.set(xlim=(0, edge), ylim=(-3, 103), xlabel="within this much of the best method (%)", ylabel="instances (%)")
    return _finished(scores, ax)


CHARTS = {"gaps": gap_chart, "convergence": convergence_chart, "time-to-target": target_chart, "profile": profile_chart}


def for_print(ax: Axes) -> bytes:
    """A chart as a PDF of the width of a page's text, with fonts of the kind that publishers ask for."""
    figure: Any = ax.figure
    figure.set_figwidth(PRINT_INCHES)
    buffer = io.BytesIO()
    with matplotlib.rc_context({"pdf.fonttype": 42}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(buffer, format="pdf", metadata={"CreationDate": None})
    return buffer.getvalue()
