"""A benchmark's runs as gaps, and its tables."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from vrpwh_meta.benchmarking.reference import KINDS, LATENESS_NOTE, Reference, reference_of
from vrpwh_meta.benchmarking.store import Key
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.reports.terminal import table
from vrpwh_meta.studies import statistics
from vrpwh_meta.studies.runs import Outcome
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.text import counted

COLUMNS = (
    *("instance", "method", "seed", "makespan", "seconds", "gap_percent", "gap_to", "reference"),
    *("saving_percent", "baseline", "stops", "iterations", "error"),
    *("lateness", "alone", "helper_saving_percent"),
)


class Benchmark:
    """What `bench` returns. `runs` has the rows of runs.csv, and `str()` gives the main table."""

    def __init__(self, instances: Sequence[Instance], methods: Sequence[str], outcomes: Mapping[Key, Outcome]) -> None:
        self._instances = {instance.name: instance for instance in instances}
        self._outcomes = outcomes
        self.good: dict[tuple[str, str | None], list[Outcome]] = defaultdict(list)
        for (name, method, _), outcome in outcomes.items():
            if outcome.error is None:
                self.good[name, method].append(outcome)
        self.references: dict[str, Reference] = {
            name: reference_of([run for method in (None, *methods) for run in self.good[name, method]], route.baseline)
            for name, route in self._instances.items()
        }
        # Methods are compared only on instances for which each of them has a result.
        self.methods = [method for method in methods if any(self.good[name, method] for name in self._instances)]
        self.compared = [
            name for name in self._instances if self.methods and all(self.good[name, m] for m in self.methods)
        ]

    @cached_property
    def runs(self) -> list[dict[str, Any]]:
        """One row per run. A failed run has an `error`, and None for its figures."""
        rows = []
        measured: dict[str, list[dict[str, Any]]] = defaultdict(list)
        for (name, method, seed), run in self._outcomes.items():
            if method is None:
                continue
            instance, reference = self._instances[name], self.references[name]
            row = dict.fromkeys(COLUMNS) | {"instance": name, "method": method, "seed": seed, "error": run.error}
            row |= {"baseline": instance.baseline, "stops": len(instance)}
            if run.error is None:
                row |= {"makespan": run.makespan, "seconds": run.seconds, "iterations": run.iterations}
                row |= {"gap_to": reference.kind, "reference": reference.makespan, "lateness": run.lateness}
                baseline = instance.baseline if run.baseline is None else run.baseline
                row |= {"baseline": baseline, "saving_percent": _saving(run.makespan, baseline)}
                if not run.needs_a_helper:
                    alone = baseline if run.alone is None else run.alone
                    row |= {"alone": alone, "helper_saving_percent": _saving(run.makespan, alone)}
                measured[name].append(row)
            rows.append(row)
        for name, own in measured.items():
            gaps = self.references[name].gaps([row["makespan"] for row in own], [row["lateness"] for row in own])
            for row, gap in zip(own, gaps.tolist(), strict=True):
                row["gap_percent"] = gap
        return rows

    def means(self, figure: str) -> Floats:
        """A figure's mean over the seeds, by compared instance and method."""
        cells = [[getattr(run, figure) for run in self.good[name, m]] for name in self.compared for m in self.methods]
        return np.array([np.mean(cell) for cell in cells]).reshape(len(self.compared), len(self.methods))

    @cached_property
    def gaps(self) -> Floats:
        """Mean gaps in percent, by compared instance and method."""
        rows = zip(self.compared, self.means("makespan"), self.means("lateness"), strict=True)
        return np.array([self.references[name].gaps(makespans, lateness) for name, makespans, lateness in rows])

    @cached_property
    def any_late(self) -> bool:
        """Whether any compared run misses a window."""
        return bool(self.means("lateness").any())

    @cached_property
    def order(self) -> list[int]:
        """The methods' columns from best to worst: by mean lateness, and then by mean gap."""
        rows = zip(self.compared, self.means("lateness"), strict=True)
        later = np.array([self.references[name].later(lateness) for name, lateness in rows])
        return np.lexsort((self.gaps.mean(axis=0), later.mean(axis=0))).tolist()

    def main_table(self) -> list[Sequence[str]]:
        """The header, and then the methods from best to worst."""
        late = ("Late runs", "Mean lateness") * self.any_late
        rows: list[Sequence[str]] = [("Method", *late, "Mean gap", "95% interval", "Wins", "Mean rank", "Seconds")]
        if self.compared:
            wins, ranks = statistics.wins(self.gaps), statistics.mean_ranks(self.gaps)
            seconds = self.means("seconds").mean(axis=0)
            for at in self.order:
                gap = statistics.estimate(self.gaps[:, at])
                figures = f"{gap.mean:.3f}%", gap.interval(), str(wins[at]), f"{ranks[at]:.2f}", f"{seconds[at]:.3f}"
                rows.append((self.methods[at], *(self._lateness_cells(at) if late else ()), *figures))
        return rows

    def _lateness_cells(self, column: int) -> tuple[str, str]:
        late = [run.lateness > 0 for name in self.compared for run in self.good[name, self.methods[column]]]
        return f"{sum(late)} of {len(late)}", f"{self.means('lateness')[:, column].mean():,.2f}"

    def notes(self) -> list[str]:
        """What the gaps are measured from, and what is missing."""
        kinds = Counter(self.references[name].kind for name in self.compared)
        parts = [words.format(counted(kinds[kind], "instance")) for kind, words in KINDS.items() if kinds[kind]]
        notes = [f"Gaps are to {', and to '.join(parts)}."] if parts else []
        if self.any_late:
            notes.append(LATENESS_NOTE)
        if failed := [row for row in self.runs if row["error"]]:
            notes.append(
                f"{counted(len(failed), 'run')} failed. The first, of {failed[0]['method']}: {failed[0]['error']}"
            )
        if left_out := len(self._instances) - len(self.compared):
            notes.append(f"Left out for lack of a result from every method: {counted(left_out, 'instance')}.")
        return notes

    def __str__(self) -> str:
        return "\n".join([table(self.main_table()), "", table([[note] for note in self.notes()])])


def _saving(makespan: float, against: float) -> float:
    return 100 * (1 - makespan / against) if against else 0.0
