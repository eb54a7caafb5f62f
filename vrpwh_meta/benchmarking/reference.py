"""What an instance's gaps are measured from, and how lateness counts in them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vrpwh_meta.problem.plan import meets_bound
from vrpwh_meta.studies.runs import Outcome
from vrpwh_meta.studies.statistics import TIE_DECIMALS
from vrpwh_meta.support.arrays import Floats

KINDS = {
    "optimum": "the proven optimum on {}",
    "bound": "a lower bound on {}, which may overstate them",
    "best": "the best plan found on {}, which may understate them (there is no close bound)",
}
LATENESS_NOTE = (
    "Lateness counts first. A plan that is later than another gets at least that plan's gap, "
    "plus its extra lateness in percent of the reference makespan."
)


class Reference(NamedTuple):
    """One of the `KINDS`. `lateness` is the least that any run found."""

    makespan: float
    kind: str
    lateness: float = 0.0

    def later(self, lateness: ArrayLike) -> Floats:
        """The lateness that could have been avoided, in percent of the makespan."""
        return (100 * (np.asarray(lateness) - self.lateness) / (self.makespan or 1.0)).round(TIE_DECIMALS)

    def gaps(self, makespans: ArrayLike, lateness: ArrayLike) -> Floats:
        """In percent, for plans that compete along the last axis. Of two plans the later has the greater gap."""
        lengths, later = np.asarray(makespans, float), self.later(lateness)
        own = np.maximum(0.0, 100 * (lengths / self.makespan - 1)) if self.makespan else 0 * lengths
        # In order of rank, each takes on the longest makespan so far.
        order = np.lexsort((own, later))
        np.put_along_axis(own, order, np.maximum.accumulate(np.take_along_axis(own, order, -1), -1), -1)
        return own + later


def reference_of(runs: Sequence[Outcome], baseline: float) -> Reference:
    """The best that all of an instance's runs have found and proved."""
    best = min(runs, key=lambda run: run.rank, default=Outcome(makespan=baseline))
    bound = max((run.lower_bound for run in runs), default=0.0)
    if best.lateness:  # A bound says nothing of lateness.
        # Runs that miss the same window add up their lateness in different ways, and differ by rounding.
        least = Reference(best.makespan, "best", best.lateness)
        return least._replace(makespan=min(run.makespan for run in runs if not least.later(run.lateness)))
    if meets_bound(best.makespan, bound):
        return Reference(best.makespan, "optimum")
    return Reference(best.makespan, "best") if best.loose_bound else Reference(bound, "bound")
