"""Chooses the parameters of the next trial.

That is Optuna's TPE, with three changes for the sake of choices. Left to itself, it may never try an option, it
repeats its best trial, and it returns to an option that fails. So it works on a copy of the study, and makes drafts.
"""

from collections.abc import Callable, Container, Mapping, Sequence
from typing import Any

import numpy as np
import optuna
from optuna.samplers import RandomSampler, TPESampler
from optuna.trial import FrozenTrial, TrialState, create_trial

from vrpwh_meta.tuning.dimensions import Choice, Dimension, Number, Subset, switch, values_at

Running = Callable[[Mapping[str, Any]], Container[str]]  # The names of the parts that run with some values.

MOST_DRAFTS = 30  # A small space may have no new point left.


def next_point(study: optuna.Study, space: Mapping[str, Dimension], running: Running, seed: int) -> dict[str, Any]:
    """Optuna's parameters for the next trial. The first is the defaults."""
    trials = study.get_trials(deepcopy=False)
    if not trials:
        return {key: value for name, dimension in space.items() for key, value in dimension.point(name).items()}
    rng = np.random.default_rng(seed)
    copy = optuna.create_study(directions=study.directions, sampler=TPESampler(seed=seed))
    copy.add_trials(map(_for_the_sampler, trials))
    tried = [trial.params for trial in trials]
    kept = _untried_options(space, tried, rng)
    for _ in range(MOST_DRAFTS):
        point = _draft(copy, kept, space, running)
        if switches := _against_empty_subsets(space, point, rng):
            point = _draft(copy, point | switches, space, running)
        if point not in tried:
            break
        afresh = list(point)[rng.integers(len(point))]
        kept = {name: value for name, value in point.items() if name != afresh}
        copy.sampler = RandomSampler(seed=int(rng.integers(2**32)))
    return point


def suggest(trial: optuna.Trial, space: Mapping[str, Dimension], running: Running) -> None:
    """Give a trial its parameters. Those of a part come last, and only if it runs."""
    # The first trial keeps a default that lies outside the user's range, by setting nothing.
    space = {name: dimension for name, dimension in space.items() if trial.number > 0 or dimension.point(name)}
    parts = {name: number.part for name, number in space.items() if isinstance(number, Number) and number.part}
    for name, dimension in space.items():
        if name not in parts:
            dimension.suggest(trial, name)
    in_use = running(values_at(space, trial.params))
    for name, part in parts.items():
        if part in in_use:
            space[name].suggest(trial, name)


def _draft(
    copy: optuna.Study, kept: dict[str, Any], space: Mapping[str, Dimension], running: Running
) -> dict[str, Any]:
    """A point that has some parameters as given, and the rest from the sampler."""
    copy.enqueue_trial(kept)
    trial = copy.ask()
    suggest(trial, space, running)
    return trial.params


def _against_empty_subsets(
    space: Mapping[str, Dimension], point: Mapping[str, Any], rng: np.random.Generator
) -> dict[str, bool]:
    """For each subset with no operator on, a switch that turns one on."""
    subsets = {name: subset for name, subset in space.items() if isinstance(subset, Subset)}
    empty = {name: subset.operators for name, subset in subsets.items() if not subset.chosen(name, point)}
    return {switch(name, operators[rng.integers(len(operators))]): True for name, operators in empty.items()}


def _for_the_sampler(trial: FrozenTrial) -> FrozenTrial:
    """TPE ignores a failed trial, but takes one that was pruned with no value for the worst."""
    state = TrialState.COMPLETE if trial.values else TrialState.PRUNED
    return create_trial(state=state, values=trial.values, params=trial.params, distributions=trial.distributions)


def _untried_options(
    space: Mapping[str, Dimension], tried: Sequence[Mapping[str, Any]], rng: np.random.Generator
) -> dict[str, Any]:
    """For each choice, one of the options that no trial has had, if there is any."""
    found = {}
    for name, choice in space.items():
        if isinstance(choice, Choice):
            seen = [point[name] for point in tried if name in point]
            if untried := [option for option in choice.options if option not in seen]:
                found[name] = untried[rng.integers(len(untried))]
    return found
