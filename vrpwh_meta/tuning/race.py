"""Runs the trials, and then the best one against the defaults on the held-out instances."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import optuna
from optuna.trial import FrozenTrial, TrialState

from vrpwh_meta.errors import InputError
from vrpwh_meta.studies.inputs import Case
from vrpwh_meta.studies.runs import Runner, Task
from vrpwh_meta.studies.statistics import wilcoxon_above
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.tuning.journal import Journal
from vrpwh_meta.tuning.scores import (
    COLUMNS,
    EXCESS,
    SECONDS,
    STANDING,
    UNSERVED,
    changes,
    figures,
    mean_of,
    runs_of,
    score,
    stored,
)
from vrpwh_meta.tuning.subject import Subject

PRUNING_LEVEL = 0.1
HELD_OUT_SEEDS = 3
HELD_OUT_FIRST_SEED = 1_000_000  # No trial uses these.


class Race:
    """A case is an instance with a seed. Every trial meets the same cases, in an order of its own."""

    def __init__(self, journal: Journal, runner: Runner, subject: Subject) -> None:
        self._journal = journal
        self._runner = runner
        self._subject = subject
        self._study = journal.study

    def run(
        self, cases: Sequence[tuple[Case, int]], trials: int, progress: Callable[[int, int], object] | None
    ) -> None:
        """Run trials until the study has so many."""
        if len(self._journal.finished()) < trials:
            self._journal.sign()
        while (done := len(self._journal.finished())) < trials:
            if progress is not None:
                progress(done, trials)
            self.run_trial(cases)

    def run_trial(self, cases: Sequence[tuple[Case, int]]) -> None:
        """Run the next trial to its end. Each run is stored as it finishes."""
        trial = self._journal.next_trial(self._subject.running)
        pareto = len(self._study.directions) == 2
        settings = self._subject.settings_with(self._journal.values(trial))
        order = np.random.default_rng(trial.number).permutation(len(cases)).tolist()
        missing = [case for case in order if f"case {case}" not in trial.user_attrs]
        wave = len(cases) if pareto or trial.number == 0 else self._runner.jobs
        pruned = False
        for first in range(0, len(missing), wave):
            tasks = [self._task(case, settings, *cases[case]) for case in missing[first : first + wave]]
            if "error" not in trial.user_attrs:
                self._run_wave(trial, tasks, pareto)
            if "error" in trial.user_attrs:
                self._study.tell(trial, state=TrialState.FAIL)
                return
            if pruned := first + wave < len(missing) and self._likely_worse(trial):
                break
        if pruned or "pruned" in trial.user_attrs:  # A resumed trial may bear the mark of an earlier decision.
            trial.set_user_attr("pruned", pruned)
        self._study.tell(trial, self._values(trial, pareto))

    def _run_wave(self, trial: optuna.Trial, tasks: list[Task], pareto: bool) -> None:
        for case, outcome in self._runner.run(tasks):
            if outcome.error is None:
                run = stored(outcome)
                if not pareto and case not in self._stored(trial).intermediate_values:
                    trial.report(score(self._changes(trial.number, {case: run})), case)
                trial.set_user_attr(f"restarts {case}", outcome.restarts)
                trial.set_user_attr(f"case {case}", run)
            elif trial.number == 0:
                raise InputError(f"the default parameters fail: {outcome.error}")
            else:
                trial.set_user_attr("error", outcome.error)

    def _likely_worse(self, trial: optuna.Trial) -> bool:
        """Whether it is behind the best trial on the cases so far, both by the mean and by Wilcoxon's test."""
        # The best one's faults may lie in the cases to come, and a trial with none would then beat it.
        for fault in UNSERVED, EXCESS:
            if mean_of(self._journal.best(), fault) and not mean_of(self._stored(trial), fault):
                return False
        best, own = self._journal.best().intermediate_values, self._stored(trial).intermediate_values
        behind = np.array([own[case] - best[case] for case in own])
        return bool(behind.mean() > 0) and wilcoxon_above(behind) < PRUNING_LEVEL

    def _stored(self, trial: optuna.Trial) -> FrozenTrial:
        return self._study.get_trials(deepcopy=False)[trial.number]

    def _changes(self, number: int, runs: Mapping[int, list[float]]) -> Floats:
        """The mean changes against the defaults, of a trial's runs by case."""
        defaults = runs if number == 0 else runs_of(self._journal.finished()[0])
        return changes(figures(runs.values()), figures(defaults[case] for case in runs)).mean(axis=0)

    def _values(self, trial: optuna.Trial, pareto: bool) -> list[float]:
        runs = runs_of(trial)
        mean = self._changes(trial.number, runs)
        if trial.user_attrs.get("pruned"):
            # The partial mean tells the sampler how bad the trial was. It is shifted by how the best trial did on
            # the same cases, so that a pruned trial can never pass for the best by meeting easy ones.
            best = self._journal.best()
            whole = runs_of(best)
            mean += self._changes(best.number, whole) - self._changes(best.number, {case: whole[case] for case in runs})
        if mean[1:].any():
            trial.set_user_attr(STANDING, np.trim_zeros(mean, "b").tolist())
        return [score(mean), float(figures(runs.values())[:, SECONDS].mean())] if pareto else [score(mean)]

    def held_out(
        self, values: Mapping[int, Mapping[str, Any]], instances: Sequence[Case], label: str
    ) -> dict[int, Floats]:
        """The mean figures on each instance, with fresh seeds, of some trials' values, by the trials' numbers.

        They are stored under the label, which stands for the instances.
        """
        keys = {number: f"{label}, trial {number}" for number in values}
        # All run again for a new best, since the defaults' stored runs may be another machine's or release's.
        if not set(keys.values()) <= self._study.user_attrs.keys():
            for number, key in keys.items():
                self._study.set_user_attr(key, self._fresh_runs(number, values[number], instances))
        return {number: figures(self._study.user_attrs[key]) for number, key in keys.items()}

    def _fresh_runs(self, number: int, values: Mapping[str, Any], instances: Sequence[Case]) -> list[list[float]]:
        settings = self._subject.settings_with(values)
        runs = np.zeros((len(instances), HELD_OUT_SEEDS, COLUMNS))
        tasks = [
            self._task((row, seed), settings, instance, HELD_OUT_FIRST_SEED + seed)
            for row, instance in enumerate(instances)
            for seed in range(HELD_OUT_SEEDS)
        ]
        for cell, outcome in self._runner.run(tasks):
            if outcome.error is not None:
                raise InputError(f"trial {number} fails on {instances[cell[0]].name}: {outcome.error}")
            runs[cell] = figures([stored(outcome)])[0]
        means = runs.mean(axis=1)
        unused = [first for first in (EXCESS, UNSERVED) if not means[:, first:].any()]  # Older versions lack them.
        return means[:, : min(unused, default=COLUMNS)].tolist()

    def _task(self, key: Any, settings: Mapping[str, Any], instance: Case, seed: int) -> Task:
        return Task(key, instance, {**settings, "seed": seed}, self._subject.registry.plugins)
