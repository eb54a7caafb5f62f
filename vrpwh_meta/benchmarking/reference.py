"""What an instance's gaps are measured from, and how lateness and excess count in them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vrpwh_meta.problem.plan import PROOF_TOLERANCE, meets_bound
from vrpwh_meta.solving.result import LOOSE_GAP
from vrpwh_meta.studies.outcomes import Outcome
from vrpwh_meta.studies.statistics import TIE_DECIMALS, significant
from vrpwh_meta.support.arrays import Floats

KINDS = {
    "best-known": "the best known value on {}",
    "optimum": "the proven optimum on {}",
    "bound": "a lower bound on {}, which may overstate them",
    "best": "the best plan found on {}, which may understate them (there is no close bound, and no best known value)",
    "least-excess": "the plan with the least excess on {}, where no run met the constraints{}",
}
_FOUND_HERE = "best", "least-excess"
EXCESS_STEP = 1.0  # Percent. Excess has a unit of its own, so only its order counts.
EXCESS_NOTE = (
    "Excess counts before all else. A plan with more of it than another gets at least that plan's gap plus "
    f"{EXCESS_STEP:g}%, and a method with excess on an instance does not win there."
)
UNSERVED_NOTE = (
    "Unserved stops count before all else. A fleet with more of them than another gets at least that fleet's gap plus "
    f"{EXCESS_STEP:g}%, and a method that leaves any on an instance does not win there."
)
PENALTY_NOTE = "Gaps are of the makespan plus the priced constraints' penalty."
LATENESS_NOTE = (
    "Lateness counts first. A plan that is later than another gets at least that plan's gap, "
    "plus its extra lateness in percent of the reference makespan."
)


class Reference(NamedTuple):
    """One of the `KINDS`. `makespan` includes any penalty. `lateness` and `excess` are those of the best run."""

    makespan: float
    kind: str
    lateness: float = 0.0
    excess: float = 0.0

    def later(self, lateness: ArrayLike) -> Floats:
        """The lateness that could have been avoided, in percent of the makespan."""
        return (100 * (np.asarray(lateness) - self.lateness) / (self.makespan or 1.0)).round(TIE_DECIMALS)

    def gaps(self, makespans: ArrayLike, lateness: ArrayLike, excess: ArrayLike = 0.0) -> Floats:
        """In percent, for plans that compete along the last axis. Of two plans the worse ranked has the greater gap."""
        lengths, late, over = np.broadcast_arrays(
            np.asarray(makespans, float), np.asarray(lateness), significant(excess)
        )
        if not over.any():
            return self._at_equal_excess(lengths, late)
        gaps = np.zeros(lengths.shape)
        for row in np.ndindex(lengths.shape[:-1]):
            for level in np.unique(over[row]):
                own = over[row] == level
                floor, base = 0.0, self
                if level > self.excess:
                    base = _best_among(lengths[row][own], late[row][own])
                    longer = self._at_equal_excess([base.makespan], [max(base.lateness, self.lateness)]).item()
                    floor = max(gaps[row].max() + EXCESS_STEP, longer)
                gaps[row][own] = floor + base._at_equal_excess(lengths[row][own], late[row][own])
        return gaps

    def _at_equal_excess(self, makespans: ArrayLike, lateness: ArrayLike) -> Floats:
        # A plan on its way to less excess, or a mean over seeds, may be less late than the reference.
        lengths, later = np.asarray(makespans, float), np.maximum(0.0, self.later(lateness))
        own = 100 * (lengths / self.makespan - 1) if self.makespan else 0 * lengths
        # A punctual plan can beat a value from elsewhere, and a published result can contradict a proof.
        beats_it = (later == 0) & (own < -100 * PROOF_TOLERANCE) & (self.kind not in _FOUND_HERE)
        own = np.where(beats_it, own, np.maximum(0.0, own))
        # In order of rank, each takes on the longest makespan so far.
        order = np.lexsort((own, later))
        np.put_along_axis(own, order, np.maximum.accumulate(np.take_along_axis(own, order, -1), -1), -1)
        return own + later


def reference_of(runs: Sequence[Outcome], published: Sequence[Outcome] = ()) -> Reference:
    """The best that an instance's runs have found and proved. A published result may be best, but is no proof."""
    if runs and (own := _found_or_proved(runs)).kind not in _FOUND_HERE:
        return own
    return _found_or_proved([*runs, *published], may_prove=False)


def _found_or_proved(runs: Sequence[Outcome], may_prove: bool = True) -> Reference:
    best = min(runs, key=lambda run: run.rank)
    bound = max(run.lower_bound for run in runs)
    if not best.rank.feasible:  # A bound says nothing of lateness or excess.
        excess = significant([run.rank.excess for run in runs])
        rivals = [run for run, own in zip(runs, excess, strict=True) if own == excess.min()]
        least = _best_among(np.array([run.cost for run in rivals]), np.array([run.lateness for run in rivals]))
        return least._replace(kind="least-excess" if best.rank.excess else "best", excess=float(excess.min()))
    if not may_prove:
        return Reference(best.cost, "best")
    if meets_bound(best.cost, bound):
        return Reference(best.cost, "optimum")
    loose = best.loose_bound or (best.penalty and best.cost > bound * (1 + LOOSE_GAP))
    return Reference(best.cost, "best") if loose else Reference(bound, "bound")


def _best_among(makespans: Floats, lateness: Floats) -> Reference:
    # Runs that miss the same window add up their lateness in different ways, and differ by rounding.
    least = Reference(float(makespans[lateness.argmin()]), "best", float(lateness.min()))
    return least._replace(makespan=float(makespans[least.later(lateness) == 0].min()))
