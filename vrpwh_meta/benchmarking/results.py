"""What `bench` returns, and the rows of runs.csv."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from vrpwh_meta.benchmarking.records import Key
from vrpwh_meta.benchmarking.scores import Scores
from vrpwh_meta.benchmarking.summary import main_table, notes, summary
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.studies.outcomes import FLEET_FIGURES, Outcome

COLUMNS = (
    *("instance", "method", "seed", "makespan", "seconds", "gap_percent", "gap_to", "reference"),
    *("saving_percent", "baseline", "stops", "iterations", "error"),
    *("lateness", "alone", "helper_saving_percent"),
)
FLEET_COLUMNS = (
    *("instance", "method", "seed", "value", "seconds", "gap_percent", "gap_to", "reference", "stops", "error"),
    *("lateness", "unserved", *FLEET_FIGURES),
)
CONSTRAINED_COLUMNS = "excess", "penalty"
CREW_COLUMNS = "walking", "waiting"


class Benchmark(Scores):
    """`runs` has the rows of runs.csv, and `str()` gives the main table, the tests and the arms."""

    @cached_property
    def columns(self) -> tuple[str, ...]:
        """Those of runs.csv."""
        runs = self.outcomes.values()
        constrained = any(own.get("Constraints", "none") != "none" for own in self.arms.values())
        constrained = constrained or any(run.excess or run.penalty for run in runs)
        columns = (FLEET_COLUMNS if self.aims else COLUMNS) + CONSTRAINED_COLUMNS * constrained + CREW_COLUMNS
        return columns + ("overrun",) * any(run.overrun for run in runs) + ("run_here",) * bool(self.published)

    @cached_property
    def runs(self) -> list[dict[str, Any]]:
        """One row per run. A failed run has an `error`, and None for its figures."""
        rows = {key: self._row(key, run) for key, run in self.outcomes.items() if key[1] is not None}
        by_instance: dict[str, list[Key]] = defaultdict(list)
        for key in rows:
            by_instance[key[0]] += [key] * (self.outcomes[key].error is None)
        for name, keys in by_instance.items():
            if ranks := [self.outcomes[key].rank for key in keys]:
                gaps = self.references[name].gaps(*np.array([(own.cost, own.lateness, own.excess) for own in ranks]).T)
                for key, gap in zip(keys, gaps.tolist(), strict=True):
                    rows[key]["gap_percent"] = gap
        return list(rows.values())

    def _row(self, key: Key, run: Outcome) -> dict[str, Any]:
        name, method, seed = key
        instance = self.instances[name]
        cells: dict[str, Any] = {"instance": name, "method": method, "seed": seed, "error": run.error}
        cells |= {"stops": len(instance), "run_here": "no" if method in self.published else "yes"}
        if isinstance(instance, Instance):
            cells["baseline"] = instance.baseline if run.baseline is None else run.baseline
        if run.error is None:
            reference = self.references[name]
            cells |= {"gap_to": reference.kind, "reference": reference.makespan}
            cells |= {"makespan": run.makespan, "value": run.makespan}
            cells["seconds"] = None if math.isnan(run.seconds) else run.seconds
            cells |= {} if method in self.published else self._measured(run, method, cells.get("baseline"))
        return {column: cells.get(column) for column in self.columns}

    def _measured(self, run: Outcome, method: str | None, baseline: float | None) -> dict[str, Any]:
        """The cells that only a run of this benchmark has."""
        cells = run.model_dump(include={"lateness", "excess", "penalty", "unserved", "overrun"}) | run.figures
        if baseline is None:
            return cells
        cells["saving_percent"] = _saving(run.makespan, baseline)
        if method not in self.programs:
            cells["iterations"] = run.iterations
            if not (run.needs_a_helper or run.set_back):
                alone = baseline if run.alone is None else run.alone
                cells |= {"alone": alone, "helper_saving_percent": _saving(run.makespan, alone)}
        return cells

    def main_table(self) -> list[Sequence[str]]:
        """The header, and then the methods from best to worst."""
        return main_table(self).texts()

    def notes(self) -> list[str]:
        """What the gaps are measured from, and what is missing."""
        return notes(self)

    def __str__(self) -> str:
        return summary(self)


def _saving(makespan: float, against: float) -> float:
    return 100 * (1 - makespan / against) if against else 0.0
