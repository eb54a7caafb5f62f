"""A study's plots."""

import warnings
from typing import Any

import numpy as np
import optuna
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from optuna.trial import TrialState

from vrpwh_meta.reports.drawing import GREY, PALETTE, legend_above, literal, new_axes
from vrpwh_meta.tuning.scores import standing

QUALITY = "makespan against the defaults (%)"


def _ring_the_late(ax: Axes, x: np.ndarray, y: np.ndarray, late: np.ndarray) -> list[Line2D]:
    """The axis shows the makespan alone, on which a trial that loses by its lateness may look the best."""
    style: dict[str, Any] = {"markersize": 12, "markerfacecolor": "none", "color": "black"}
    return ax.plot(x[late], y[late], "o", label="later than the best", **style) if late.any() else []


def history_chart(study: optuna.Study) -> Axes:
    """Each trial's result on the training instances, and the best so far."""
    trials = study.get_trials(deepcopy=False, states=(TrialState.COMPLETE,))
    numbers, (scores, later) = np.array([trial.number for trial in trials]), np.array(list(map(standing, trials))).T
    pruned = np.array([bool(trial.user_attrs.get("pruned")) for trial in trials])
    values = np.where(pruned, np.inf, [trial.values[0] for trial in trials])
    best = scores[[values[: count + 1].argmin() for count in range(len(trials))]]
    ax = new_axes(8, 4)
    handles = [
        ax.axhline(0, color=GREY, linestyle="--", label="defaults"),
        *ax.plot(numbers[~pruned], scores[~pruned], "o", color=PALETTE[0], label="full trial"),
        *ax.plot(numbers[pruned], scores[pruned], "x", color=GREY, label="pruned (estimate)"),
        *ax.step(numbers, best, where="post", color=PALETTE[1], label="best so far"),
        *_ring_the_late(ax, numbers, scores, later > later[values.argmin()]),
    ]
    ax.set(xlabel="trial", ylabel=QUALITY)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    legend_above(ax, handles)
    return ax


def importance_chart(study: optuna.Study) -> Axes:
    """How much each parameter matters to the makespan, by PED-ANOVA."""
    scores = {trial.values[0] for trial in study.get_trials(deepcopy=False, states=(TrialState.COMPLETE,))}
    with warnings.catch_warnings(action="ignore"):  # Of too few trials, which the chart shows by itself.
        shares = optuna.importance.get_param_importances(study, target=lambda t: t.values[0]) if len(scores) > 1 else {}
    ax = new_axes(8, 1.3 + 0.3 * max(len(shares), 2))
    ax.barh(
        [literal(name) for name in reversed(shares)], [100 * s for s in reversed(shares.values())], color=PALETTE[0]
    )
    late = any(standing(trial)[1] for trial in study.get_trials(deepcopy=False, states=(TrialState.COMPLETE,)))
    ax.set(xlabel=f"importance for the {'lateness and ' * late}makespan (%)", xlim=(0, None))
    if not shares:
        ax.set(yticks=[], xlim=(0, 100), title="Every trial had the same result")
    return ax


def front_chart(study: optuna.Study) -> Axes:
    """Quality against time."""
    trials = study.get_trials(deepcopy=False, states=(TrialState.COMPLETE,))
    seconds, scores, later = np.array([(trial.values[1], *standing(trial)) for trial in trials]).T
    front = np.array(sorted((trial.values[1], standing(trial)[0]) for trial in study.best_trials))
    ax = new_axes(8, 4.5)
    handles = [
        *ax.plot(seconds, scores, "o", color=GREY, alpha=0.6, label="trial"),
        *ax.step(*front.T, "o-", where="post", color=PALETTE[1], label="Pareto front"),
        *ax.plot(seconds[0], scores[0], "k*", markersize=12, label="defaults"),
        *_ring_the_late(ax, seconds, scores, later > later.min()),
    ]
    ax.set(xscale="log", xlabel="seconds per run", ylabel=QUALITY)
    legend_above(ax, handles)
    return ax
