"""A benchmark's runs as gaps, and its tables."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from textwrap import wrap
from typing import Any

import numpy as np

from vrpwh_meta.benchmarking.reference import EXCESS_NOTE, KINDS, LATENESS_NOTE, PENALTY_NOTE, Reference, reference_of
from vrpwh_meta.benchmarking.store import Key
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.reports.terminal import table
from vrpwh_meta.studies import statistics
from vrpwh_meta.studies.outcomes import Outcome
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.text import counted, printable

COLUMNS = (
    *("instance", "method", "seed", "makespan", "seconds", "gap_percent", "gap_to", "reference"),
    *("saving_percent", "baseline", "stops", "iterations", "error"),
    *("lateness", "alone", "helper_saving_percent"),
)
CONSTRAINED_COLUMNS = "excess", "penalty"


class Benchmark:
    """What `bench` returns. `runs` has the rows of runs.csv, and `str()` gives the main table and the arms."""

    def __init__(
        self,
        instances: Sequence[Instance],
        methods: Sequence[str],
        outcomes: Mapping[Key, Outcome],
        arms: Mapping[str, Mapping[str, str]] | None = None,
        cautions: Sequence[str] = (),
    ) -> None:
        self.arms, self.cautions = dict(arms or {}), [f"{text[0].upper()}{text[1:]}." for text in cautions]
        constrained = any(own["Constraints"] != "none" for own in self.arms.values())
        constrained = constrained or any(run.excess or run.penalty for run in outcomes.values())
        self.columns = COLUMNS + CONSTRAINED_COLUMNS * constrained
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
        measured: dict[str, list[tuple[dict[str, Any], Outcome]]] = defaultdict(list)
        for (name, method, seed), run in self._outcomes.items():
            if method is None:
                continue
            instance, reference = self._instances[name], self.references[name]
            row = dict.fromkeys(self.columns) | {"instance": name, "method": method, "seed": seed, "error": run.error}
            row |= {"baseline": instance.baseline, "stops": len(instance)}
            if run.error is None:
                row |= {"makespan": run.makespan, "seconds": run.seconds, "iterations": run.iterations}
                row |= {"gap_to": reference.kind, "reference": reference.makespan, "lateness": run.lateness}
                baseline = instance.baseline if run.baseline is None else run.baseline
                row |= {"baseline": baseline, "saving_percent": _saving(run.makespan, baseline)}
                if not run.needs_a_helper:
                    alone = baseline if run.alone is None else run.alone
                    row |= {"alone": alone, "helper_saving_percent": _saving(run.makespan, alone)}
                row |= {key: getattr(run, key) for key in CONSTRAINED_COLUMNS if key in row}
                measured[name].append((row, run))
            rows.append(row)
        for name, own in measured.items():
            gaps = self.references[name].gaps(*np.array([(run.cost, run.lateness, run.excess) for _, run in own]).T)
            for (row, _), gap in zip(own, gaps.tolist(), strict=True):
                row["gap_percent"] = gap
        return rows

    def means(self, figure: str) -> Floats:
        """A figure's mean over the seeds, by compared instance and method."""
        cells = [[getattr(run, figure) for run in self.good[name, m]] for name in self.compared for m in self.methods]
        return np.array([np.mean(cell) for cell in cells]).reshape(len(self.compared), len(self.methods))

    @cached_property
    def gaps(self) -> Floats:
        """Mean gaps in percent, by compared instance and method."""
        rows = zip(self.compared, *map(self.means, ("cost", "lateness", "excess")), strict=True)
        return np.array([self.references[name].gaps(*figures) for name, *figures in rows])

    @cached_property
    def any_late(self) -> bool:
        """Whether any compared run misses a window."""
        return bool(self.means("lateness").any())

    @cached_property
    def any_excess(self) -> bool:
        """Whether any compared run breaks a hard constraint."""
        return bool(self.means("excess").any())

    @cached_property
    def any_penalty(self) -> bool:
        """Whether any compared run pays for a priced one."""
        return bool(self.means("penalty").any())

    @cached_property
    def order(self) -> list[int]:
        """The methods' columns from best to worst: by mean excess, by mean lateness, and then by mean gap."""
        rows = zip(self.compared, self.means("lateness"), strict=True)
        later = np.array([self.references[name].later(lateness) for name, lateness in rows])
        excess = statistics.significant(self.means("excess").mean(axis=0))
        return np.lexsort((self.gaps.mean(axis=0), later.mean(axis=0), excess)).tolist()

    def main_table(self) -> list[Sequence[str]]:
        """The header, and then the methods from best to worst."""
        faults = ("Runs with excess", "Mean excess") * self.any_excess + ("Late runs", "Mean lateness") * self.any_late
        faults += ("Mean penalty",) * self.any_penalty
        rows: list[Sequence[str]] = [("Method", *faults, "Mean gap", "95% interval", "Wins", "Mean rank", "Seconds")]
        if self.compared:
            wins, ranks = statistics.wins(self.gaps, self.means("excess") == 0), statistics.mean_ranks(self.gaps)
            seconds = self.means("seconds").mean(axis=0)
            for at in self.order:
                gap = statistics.estimate(self.gaps[:, at])
                figures = f"{gap.mean:.3f}%", gap.interval(), str(wins[at]), f"{ranks[at]:.2f}", f"{seconds[at]:.3f}"
                rows.append((self.methods[at], *self._fault_cells(at), *figures))
        return rows

    def _fault_cells(self, column: int) -> list[str]:
        runs = [run for name in self.compared for run in self.good[name, self.methods[column]]]
        cells = []
        for figure, shown, style in ("excess", self.any_excess, ",.6g"), ("lateness", self.any_late, ",.2f"):
            count, mean = sum(getattr(run, figure) > 0 for run in runs), self.means(figure)[:, column].mean()
            cells += [f"{count} of {len(runs)}", f"{mean:{style}}"] * shown
        return cells + [f"{self.means('penalty')[:, column].mean():,.2f}"] * self.any_penalty

    def notes(self) -> list[str]:
        """What the gaps are measured from, and what is missing."""
        kinds = Counter(self.references[name].kind for name in self.compared)
        parts = [words.format(counted(kinds[kind], "instance")) for kind, words in KINDS.items() if kinds[kind]]
        notes = [f"Gaps are to {', and to '.join(parts)}."] if parts else []
        notes += [PENALTY_NOTE] * self.any_penalty + [EXCESS_NOTE] * self.any_excess
        if self.any_late:
            notes.append(LATENESS_NOTE.replace("first", "next") if self.any_excess else LATENESS_NOTE)
        if failed := [row for row in self.runs if row["error"]]:
            notes.append(
                f"{counted(len(failed), 'run')} failed. The first, of {failed[0]['method']}: {failed[0]['error']}"
            )
        if left_out := len(self._instances) - len(self.compared):
            notes.append(f"Left out for lack of a result from every method: {counted(left_out, 'instance')}.")
        return notes

    def __str__(self) -> str:
        notes = table([[note] for note in (*self.notes(), *self.cautions)])
        return "\n\n".join([table(self.main_table()), notes, *map(self._arm_text, self.arms)])

    def _arm_text(self, label: str) -> str:
        lines = [printable(label)]
        for heading, text in self.arms[label].items():
            first, *rest = wrap(printable(text), 90, break_on_hyphens=False, break_long_words=False)
            lines += [f"  {heading:<13}{first}", *(" " * 15 + line for line in rest)]
        return "\n".join(lines)


def _saving(makespan: float, against: float) -> float:
    return 100 * (1 - makespan / against) if against else 0.0
