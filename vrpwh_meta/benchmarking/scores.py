"""A benchmark's runs as gaps."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from operator import attrgetter

import numpy as np

from vrpwh_meta.benchmarking.records import Key
from vrpwh_meta.benchmarking.reference import Reference, reference_of
from vrpwh_meta.studies import statistics
from vrpwh_meta.studies.inputs import Case
from vrpwh_meta.studies.outcomes import Outcome
from vrpwh_meta.support.arrays import Floats


class Scores:
    """What the tables and the charts are made from.

    Attributes:
        arms: What each arm ran with, as texts by heading.
        ablations: For each arm that --ablate added, the whole arm and the operator that is left out.
        aims: Each pool's. Routes have none.
        good: The successful runs, by instance and method.
        methods: The arms that have a successful run. The others are the `failed_arms`.
        compared: The instances for which each of the methods has a result.
    """

    def __init__(
        self,
        instances: Sequence[Case],
        methods: Sequence[str],
        outcomes: Mapping[Key, Outcome],
        arms: Mapping[str, Mapping[str, str]] | None = None,
        cautions: Sequence[str] = (),
        *,
        best: Mapping[str, float] | None = None,
        programs: Collection[str] = (),
        published: Collection[str | None] = (),
        ablations: Mapping[str, tuple[str, str]] | None = None,
        aims: Mapping[str, str] | None = None,
    ) -> None:
        self.instances = {instance.name: instance for instance in instances}
        self.outcomes = outcomes
        self.arms = dict(arms or {})
        self.cautions = [f"{text[0].upper()}{text[1:]}." for text in cautions]
        self.programs = programs
        self.published = published
        self.ablations = dict(ablations or {})
        self.aims = dict(aims or {})
        self.good: dict[tuple[str, str | None], list[Outcome]] = defaultdict(list)
        for (name, method, _), outcome in outcomes.items():
            if outcome.error is None:
                self.good[name, method].append(outcome)
        self.methods = [method for method in methods if any(self.good[name, method] for name in self.instances)]
        self.failed_arms = [method for method in methods if method not in self.methods]
        self.references: dict[str, Reference] = {}
        for name in self.instances:
            here = [run for method in (None, *methods) if method not in published for run in self.good[name, method]]
            elsewhere = [run for method in published for run in self.good[name, method]]
            if best and name in best:
                self.references[name] = Reference(best[name], "best-known")
            elif here or elsewhere:
                self.references[name] = reference_of(here, elsewhere)
        self.compared = [
            name for name in self.instances if self.methods and all(self.good[name, m] for m in self.methods)
        ]

    def runs_of(self, method: str) -> list[Outcome]:
        """A method's successful runs on the compared instances."""
        return [run for name in self.compared for run in self.good[name, method]]

    def title(self, method: str) -> str:
        """A method as tables and figures call it."""
        return f"{method} (not run here)" if method in self.published else method

    def means(self, figure: str) -> Floats:
        """A figure's mean over the seeds, by compared instance and method."""
        read = attrgetter(figure)
        cells = [[read(run) or 0 for run in self.good[name, m]] for name in self.compared for m in self.methods]
        return np.array([np.mean(cell) for cell in cells]).reshape(len(self.compared), len(self.methods))

    @cached_property
    def gaps(self) -> Floats:
        """Mean gaps in percent, by compared instance and method."""
        rows = zip(self.compared, *map(self.means, ("cost", "lateness", "rank.excess")), strict=True)
        return np.array([self.references[name].gaps(*figures) for name, *figures in rows])

    @cached_property
    def order(self) -> list[int]:
        """The methods' columns from best to worst: by mean excess, by mean lateness, and then by mean gap."""
        rows = zip(self.compared, self.means("lateness"), strict=True)
        later = np.array([self.references[name].later(lateness) for name, lateness in rows])
        excess = statistics.significant(self.means("rank.excess").mean(axis=0))
        return np.lexsort((self.gaps.mean(axis=0), later.mean(axis=0), excess)).tolist()
