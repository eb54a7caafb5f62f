"""A benchmark's runs as gaps, and its tables."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from vrpwh_meta.benchmarking.store import Key
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import meets_bound
from vrpwh_meta.reports.terminal import table
from vrpwh_meta.reports.words import counted
from vrpwh_meta.studies import statistics
from vrpwh_meta.studies.runs import Outcome
from vrpwh_meta.support.arrays import Floats

COLUMNS = (
    *("instance", "method", "seed", "makespan", "seconds", "gap_percent", "gap_to", "reference"),
    *("saving_percent", "baseline", "stops", "iterations", "error"),
)


class Reference(NamedTuple):
    """What an instance's gaps are measured from: its proven "optimum", or else the best lower "bound"."""

    makespan: float
    kind: str

    def gap(self, makespan: Any) -> Any:
        """In percent."""
        return np.maximum(0.0, 100 * (makespan / self.makespan - 1)) if self.makespan else 0.0 * makespan


class Benchmark:
    """What `bench` returns. `runs` has the rows of runs.csv, and `str()` gives the main table."""

    def __init__(self, instances: Sequence[Instance], methods: Sequence[str], outcomes: Mapping[Key, Outcome]) -> None:
        self._instances = {instance.name: instance for instance in instances}
        self._outcomes = outcomes
        self.good: dict[tuple[str, str | None], list[Outcome]] = defaultdict(list)
        for (name, method, _), outcome in outcomes.items():
            if outcome.error is None:
                self.good[name, method].append(outcome)
        self.references = {name: self._reference(name, methods) for name in self._instances}
        # Methods are compared only on instances for which each of them has a result.
        self.methods = [method for method in methods if any(self.good[name, method] for name in self._instances)]
        self.compared = [
            name for name in self._instances if self.methods and all(self.good[name, m] for m in self.methods)
        ]

    def _reference(self, name: str, methods: Sequence[str]) -> Reference:
        runs = [outcome for method in (None, *methods) for outcome in self.good[name, method]]
        best = min((run.makespan for run in runs), default=self._instances[name].baseline)
        bound = max((run.lower_bound for run in runs), default=0.0)
        return Reference(best, "optimum") if meets_bound(best, bound) else Reference(bound, "bound")

    @cached_property
    def runs(self) -> list[dict[str, Any]]:
        """One row per run. A failed run has an `error`, and None for its figures."""
        rows = []
        for (name, method, seed), run in self._outcomes.items():
            instance, reference = self._instances[name], self.references[name]
            row = dict.fromkeys(COLUMNS) | {"instance": name, "method": method, "seed": seed, "error": run.error}
            row |= {"baseline": instance.baseline, "stops": len(instance)}
            if run.error is None:
                row |= {"makespan": run.makespan, "seconds": run.seconds, "iterations": run.iterations}
                row |= {"gap_percent": float(reference.gap(run.makespan)), "gap_to": reference.kind}
                saving = 100 * (1 - run.makespan / instance.baseline) if instance.baseline else 0.0
                row |= {"reference": reference.makespan, "saving_percent": saving}
            if method is not None:
                rows.append(row)
        return rows

    def means(self, figure: str) -> Floats:
        """A figure's mean over the seeds, by compared instance and method."""
        cells = [[getattr(run, figure) for run in self.good[name, m]] for name in self.compared for m in self.methods]
        return np.array([np.mean(cell) for cell in cells]).reshape(len(self.compared), len(self.methods))

    @cached_property
    def gaps(self) -> Floats:
        """Mean gaps in percent, by compared instance and method."""
        rows = zip(self.compared, self.means("makespan"), strict=True)
        return np.array([self.references[name].gap(makespans) for name, makespans in rows])

    def main_table(self) -> list[Sequence[str]]:
        """The header, and then the methods from best to worst."""
        rows: list[Sequence[str]] = [("Method", "Mean gap", "95% interval", "Wins", "Mean rank", "Seconds")]
        if self.compared:
            wins, ranks = statistics.wins(self.gaps), statistics.mean_ranks(self.gaps)
            seconds = self.means("seconds").mean(axis=0)
            for at in np.argsort(self.gaps.mean(axis=0), kind="stable").tolist():
                gap = statistics.estimate(self.gaps[:, at])
                figures = f"{gap.mean:.3f}%", gap.interval(), str(wins[at]), f"{ranks[at]:.2f}", f"{seconds[at]:.3f}"
                rows.append((self.methods[at], *figures))
        return rows

    def notes(self) -> list[str]:
        """What the gaps are measured from, and what is missing."""
        proven = sum(self.references[name].kind == "optimum" for name in self.compared)
        rest = len(self.compared) - proven
        parts = [f"the proven optimum on {counted(proven, 'instance')}"] * bool(proven)
        parts += [f"a lower bound on {counted(rest, 'instance')}, which may overstate them"] * bool(rest)
        notes = [f"Gaps are to {', and to '.join(parts)}."] if parts else []
        if failed := [row for row in self.runs if row["error"]]:
            notes.append(
                f"{counted(len(failed), 'run')} failed. The first, of {failed[0]['method']}: {failed[0]['error']}"
            )
        if left_out := len(self._instances) - len(self.compared):
            notes.append(f"Left out for lack of a result from every method: {counted(left_out, 'instance')}.")
        return notes

    def __str__(self) -> str:
        return "\n".join([table(self.main_table()), "", table([[note] for note in self.notes()])])
