"""How a trial's runs compare with those of the defaults: by excess, then by lateness, then by makespan and penalty.

For a fleet the unserved stops come first, and its aim stands for the makespan.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from optuna.trial import FrozenTrial, Trial

from vrpwh_meta.studies.outcomes import Outcome
from vrpwh_meta.studies.statistics import TIE_DECIMALS, significant
from vrpwh_meta.support.arrays import Floats

COLUMNS = 6
MAKESPAN, SECONDS, LATENESS, EXCESS, PENALTY, UNSERVED = range(COLUMNS)

# Optuna takes one number. At this weight a second of lateness outweighs a week of makespan.
LATENESS_WEIGHT = 1e6
# For the change in excess, which lies between -1 and 1. Any more, and rounding would hide the makespan.
EXCESS_WEIGHT = 1e12
UNSERVED_WEIGHT = 1e18
STANDING = "makespan and lateness against the defaults"  # A trial has this attribute if its faults differ.


def stored(outcome: Outcome) -> list[float]:
    """A run's makespan, seconds, lateness, excess, penalty and unserved stops, less any zeros that end its faults."""
    faults = np.trim_zeros([outcome.lateness, outcome.excess, outcome.penalty, outcome.unserved or 0], "b")
    return [outcome.makespan, outcome.seconds, *faults]


def runs_of(trial: Trial | FrozenTrial) -> dict[int, list[float]]:
    """A trial's stored runs, by case."""
    return {int(key[5:]): run for key, run in trial.user_attrs.items() if key.startswith("case ")}


def restarts_of(trial: FrozenTrial) -> dict[int, list[int]]:
    """The iterations of each restart of a trial's stored runs, by case."""
    return {case: trial.user_attrs[key] for case in runs_of(trial) if (key := f"restarts {case}") in trial.user_attrs}


def figures(runs: Iterable[Sequence[float]]) -> Floats:
    """Stored runs as rows of all the figures."""
    return np.array([[*run, *[0.0] * (COLUMNS - len(run))] for run in runs])


def changes(runs: Floats, defaults: Floats) -> Floats:
    """For each run, how much longer and how much later it is, and how much more excess and unserved stops it has.

    The first two are in percent of the defaults' makespan with its penalty. The others have units of their own, so each
    change is a share of the two runs' sum.
    """
    own, usual = (rows[:, MAKESPAN] + rows[:, PENALTY] for rows in (runs, defaults))
    whole = np.where(usual > 0, usual, 1.0)
    later = 100 * (runs[:, LATENESS] - defaults[:, LATENESS]) / whole
    more, less = (significant(rows[:, [EXCESS, UNSERVED]]) for rows in (runs, defaults))
    shares = (more - less) / np.where(more + less > 0, more + less, 1.0)
    return np.column_stack([100 * (own - usual) / whole, later.round(TIE_DECIMALS), shares])


def score(change: Floats) -> float:
    """The four changes as the one number to minimize."""
    longer, later, over, unserved = change
    return float(longer + LATENESS_WEIGHT * later + EXCESS_WEIGHT * over + UNSERVED_WEIGHT * unserved)


def standing(trial: FrozenTrial) -> tuple[float, float, float]:
    """The first three of the changes behind a finished trial's score."""
    longer, later, over = (*trial.user_attrs.get(STANDING, (trial.values[0], 0.0)), 0.0)[:3]
    return longer, later, over


def mean_of(trial: FrozenTrial, column: int) -> float:
    """One figure's mean over a trial's runs."""
    return float(figures(runs_of(trial).values())[:, column].mean())


def rank(trial: FrozenTrial) -> tuple[float, ...]:
    """The better of two full trials has the lesser. One that meets the constraints comes before any that does not."""
    longer, later, _ = standing(trial)
    faults = significant([mean_of(trial, UNSERVED), mean_of(trial, EXCESS)]).tolist()
    return *faults, longer + LATENESS_WEIGHT * later, *trial.values[1:]
