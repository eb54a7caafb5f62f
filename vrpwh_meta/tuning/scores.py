"""How a trial's runs compare with those of the defaults: by lateness first, and then by makespan."""

from collections.abc import Iterable, Sequence

import numpy as np
from optuna.trial import FrozenTrial

from vrpwh_meta.studies.statistics import TIE_DECIMALS
from vrpwh_meta.support.arrays import Floats

# Optuna takes one number. At this weight a second of lateness outweighs a week of makespan.
LATENESS_WEIGHT = 1e6
STANDING = "makespan and lateness against the defaults"  # A trial has this attribute if its lateness differs.


def figures(runs: Iterable[Sequence[float]]) -> Floats:
    """Stored runs as rows of makespan, seconds and lateness. A punctual run need not store the last."""
    return np.array([(*run, 0.0)[:3] for run in runs])


def changes(runs: Floats, defaults: Floats) -> Floats:
    """For each run, how much longer and how much later it is, in percent of the defaults' makespan."""
    longer, _, later = (100 * (runs - defaults) / np.where(defaults[:, :1] > 0, defaults[:, :1], 1.0)).T
    return np.column_stack([longer, later.round(TIE_DECIMALS)])


def score(change: Floats) -> float:
    """Both changes as the one number to minimize."""
    return float(change[0] + LATENESS_WEIGHT * change[1])


def standing(trial: FrozenTrial) -> tuple[float, float]:
    """The two changes behind a finished trial's score."""
    longer, later = trial.user_attrs.get(STANDING, (trial.values[0], 0.0))
    return longer, later
