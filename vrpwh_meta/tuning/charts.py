"""A study's plots."""

import warnings
from itertools import accumulate
from typing import Any

import numpy as np
import optuna
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from optuna.trial import FrozenTrial, TrialState

from vrpwh_meta.reports.drawing import GREY, PALETTE, legend_above, literal, new_axes
from vrpwh_meta.tuning.scores import EXCESS, PENALTY, UNSERVED, mean_of, rank, standing

# A rule of thumb. The importances come from the best tenth of the trials.
FEWEST_TRIALS, TRIALS_PER_PARAMETER = 30, 5


def _label(measure: str, trials: list[FrozenTrial]) -> str:
    return f"{measure} with penalty" if any(mean_of(trial, PENALTY) for trial in trials) else measure


def _box_the_faults(ax: Axes, x: np.ndarray, y: np.ndarray, trials: list[FrozenTrial]) -> list[Line2D]:
    over = np.array([mean_of(trial, EXCESS) > 0 for trial in trials])
    unserved = np.array([mean_of(trial, UNSERVED) for trial in trials])
    boxes = {"with excess": (over, "s"), "serves fewer stops": (unserved > unserved.min(), "D")}
    style: dict[str, Any] = {"markersize": 14, "markerfacecolor": "none", "color": "firebrick"}
    return [
        line
        for label, (boxed, marker) in boxes.items()
        if boxed.any()
        for line in ax.plot(x[boxed], y[boxed], marker, label=label, **style)
    ]


def _ring_the_late(ax: Axes, x: np.ndarray, y: np.ndarray, late: np.ndarray) -> list[Line2D]:
    """The axis shows the makespan alone, on which a trial that loses by its lateness may look the best."""
    style: dict[str, Any] = {"markersize": 12, "markerfacecolor": "none", "color": "black"}
    return ax.plot(x[late], y[late], "o", label="later than the best", **style) if late.any() else []


def history_chart(study: optuna.Study, measure: str = "makespan") -> Axes:
    """Each trial's result on the training instances, and the best so far."""
    trials = study.get_trials(deepcopy=False, states=(TrialState.COMPLETE,))
    numbers, (scores, later, _) = np.array([trial.number for trial in trials]), np.array(list(map(standing, trials))).T
    pruned = np.array([bool(trial.user_attrs.get("pruned")) for trial in trials])
    ranks = [(cut, *rank(trial)) for cut, trial in zip(pruned, trials, strict=True)]
    leaders = [at for _, at in accumulate(((own, at) for at, own in enumerate(ranks)), min)]
    ax = new_axes(8, 4)
    handles = [
        ax.axhline(0, color=GREY, linestyle="--", label="defaults"),
        *ax.plot(numbers[~pruned], scores[~pruned], "o", color=PALETTE[0], label="full trial"),
        *ax.plot(numbers[pruned], scores[pruned], "x", color=GREY, label="pruned (estimate)"),
        *ax.step(numbers, scores[leaders], where="post", color=PALETTE[1], label="best so far"),
        *_ring_the_late(ax, numbers, scores, later > later[leaders[-1]]),
        *_box_the_faults(ax, numbers, scores, trials),
    ]
    ax.set(xlabel="trial", ylabel=f"{_label(measure, trials)}\nagainst the defaults (%)")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    legend_above(ax, handles)
    return ax


def importance_chart(study: optuna.Study, measure: str = "makespan") -> Axes:
    """How much each parameter matters to the makespan, by PED-ANOVA."""
    trials = study.get_trials(deepcopy=False, states=(TrialState.COMPLETE,))
    scores = {trial.values[0] for trial in trials}
    with warnings.catch_warnings(action="ignore"):  # Of too few trials, which the chart says itself.
        shares = optuna.importance.get_param_importances(study, target=lambda t: t.values[0]) if len(scores) > 1 else {}
    needed = max(FEWEST_TRIALS, TRIALS_PER_PARAMETER * len(trials[0].params))
    few = len(trials) < needed
    ax = new_axes(8, 1.5 + 0.3 * max(len(shares), 2))
    names, percents = [literal(name) for name in reversed(shares)], [100 * share for share in reversed(shares.values())]
    ax.barh(names, percents, color=GREY if few else PALETTE[0])
    _, late, over = map(any, zip(*map(standing, trials), strict=True))
    unserved = len({mean_of(trial, UNSERVED) for trial in trials}) > 1
    faults = "unserved stops and " * unserved + "excess and " * over + "lateness and " * late
    ax.set(xlabel=f"importance for the {faults}{_label(measure, trials)} (%)")
    ax.set(xlim=(0, None) if shares else (0, 100), **({} if shares else {"yticks": []}))
    titles = ["Every trial had the same result"] * (not shares and len(trials) > 1)
    titles += [f"Too few trials to trust: {len(trials)}, where it takes about {needed}"] * few
    ax.set_title("\n".join(titles))
    return ax


def front_chart(study: optuna.Study, measure: str = "makespan") -> Axes:
    """Quality against time."""
    trials = study.get_trials(deepcopy=False, states=(TrialState.COMPLETE,))
    seconds, scores, later, _ = np.array([(trial.values[1], *standing(trial)) for trial in trials]).T
    front = np.array(sorted((trial.values[1], standing(trial)[0]) for trial in study.best_trials))
    ax = new_axes(8, 4.5)
    handles = [
        *ax.plot(seconds, scores, "o", color=GREY, alpha=0.6, label="trial"),
        *ax.step(*front.T, "o-", where="post", color=PALETTE[1], label="Pareto front"),
        *ax.plot(seconds[0], scores[0], "k*", markersize=12, label="defaults"),
        *_ring_the_late(ax, seconds, scores, later > later.min()),
        *_box_the_faults(ax, seconds, scores, trials),
    ]
    ax.set(xscale="log", xlabel="seconds per run", ylabel=f"{_label(measure, trials)}\nagainst the defaults (%)")
    legend_above(ax, handles)
    return ax
