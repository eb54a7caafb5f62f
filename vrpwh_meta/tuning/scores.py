"""How a trial's runs compare with those of the defaults: by excess, then by lateness, then by makespan and penalty."""

from collections.abc import Iterable, Sequence

import numpy as np
from optuna.trial import FrozenTrial, Trial

from vrpwh_meta.studies.outcomes import Outcome
from vrpwh_meta.studies.statistics import TIE_DECIMALS, significant
from vrpwh_meta.support.arrays import Floats

MAKESPAN, SECONDS, LATENESS, EXCESS, PENALTY = range(5)

# Optuna takes one number. At this weight a second of lateness outweighs a week of makespan.
LATENESS_WEIGHT = 1e6
# For the change in excess, which lies between -1 and 1. Any more, and rounding would hide the makespan.
EXCESS_WEIGHT = 1e12
STANDING = "makespan and lateness against the defaults"  # A trial has this attribute if its faults differ.


def stored(outcome: Outcome) -> list[float]:
    """A run's makespan, seconds, lateness, excess and penalty. Zeros are left off the end of the last three."""
    faults = np.trim_zeros([outcome.lateness, outcome.excess, outcome.penalty], "b")
    return [outcome.makespan, outcome.seconds, *faults]


def runs_of(trial: Trial | FrozenTrial) -> dict[int, list[float]]:
    """A trial's stored runs, by case."""
    return {int(key[5:]): run for key, run in trial.user_attrs.items() if key.startswith("case ")}


def restarts_of(trial: FrozenTrial) -> dict[int, list[int]]:
    """The iterations of each restart of a trial's stored runs, by case."""
    return {case: trial.user_attrs[key] for case in runs_of(trial) if (key := f"restarts {case}") in trial.user_attrs}


def figures(runs: Iterable[Sequence[float]]) -> Floats:
    """Stored runs as rows of all five figures."""
    return np.array([(*run, 0.0, 0.0, 0.0)[:5] for run in runs])


def changes(runs: Floats, defaults: Floats) -> Floats:
    """For each run, how much longer and how much later it is, and how much more excess it has.

    The first two are in percent of the defaults' makespan with its penalty. Excess has a unit of its own, so its change
    is a share of the two runs' sum.
    """
    own, usual = (rows[:, MAKESPAN] + rows[:, PENALTY] for rows in (runs, defaults))
    whole = np.where(usual > 0, usual, 1.0)
    later = 100 * (runs[:, LATENESS] - defaults[:, LATENESS]) / whole
    more, less = (significant(rows[:, EXCESS]) for rows in (runs, defaults))
    over = (more - less) / np.where(more + less > 0, more + less, 1.0)
    return np.column_stack([100 * (own - usual) / whole, later.round(TIE_DECIMALS), over])


def score(change: Floats) -> float:
    """The three changes as the one number to minimize."""
    return float(change[0] + LATENESS_WEIGHT * change[1] + EXCESS_WEIGHT * change[2])


def standing(trial: FrozenTrial) -> tuple[float, float, float]:
    """The three changes behind a finished trial's score."""
    longer, later, over = (*trial.user_attrs.get(STANDING, (trial.values[0], 0.0)), 0.0)[:3]
    return longer, later, over


def mean_of(trial: FrozenTrial, column: int) -> float:
    """One figure's mean over a trial's runs."""
    return float(figures(runs_of(trial).values())[:, column].mean())


def rank(trial: FrozenTrial) -> tuple[float, ...]:
    """The better of two full trials has the lesser. One that meets the constraints comes before any that does not."""
    longer, later, _ = standing(trial)
    return float(significant(mean_of(trial, EXCESS))), longer + LATENESS_WEIGHT * later, *trial.values[1:]
