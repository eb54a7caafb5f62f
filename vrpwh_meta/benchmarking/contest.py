"""A benchmark's instances and arms, checked, with the runs that they call for and the record of what those use."""

from collections.abc import Iterator, Mapping
from typing import Any

from vrpwh_meta.benchmarking.arms import Arm, ablations, arms_of, only_the_constraints
from vrpwh_meta.benchmarking.lineup import unasked
from vrpwh_meta.benchmarking.outside import Outside, for_distances, outside_results
from vrpwh_meta.benchmarking.programs import DEFAULT_SECONDS, ProgramTask, require_a_program, require_an_instance_for
from vrpwh_meta.benchmarking.records import Key, Record, code_key, files_in
from vrpwh_meta.benchmarking.spec import Spec, is_a_file
from vrpwh_meta.benchmarking.usage import usage
from vrpwh_meta.errors import InputError, located, warn
from vrpwh_meta.solving.departure import LATEST, Leaving
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.studies.constraints import stated_constraints, values_in
from vrpwh_meta.studies.folders import files_of
from vrpwh_meta.studies.inputs import Case, fingerprint, gather, plugin_fingerprints, stated_terms
from vrpwh_meta.studies.runs import Task
from vrpwh_meta.studies.training import trained_on
from vrpwh_meta.support.text import counted, listing
from vrpwh_meta.support.validation import unknown


class Contest:
    """Making one refuses whatever is wrong, before any run.

    Attributes:
        arms: Those that run our methods, by label.
        programs: The command of each that runs another program.
        outside: The best known values, and the arms of published results.
        cautions: What makes the comparison unfair.
    """

    def __init__(self, spec: Spec, sources: Any, registry: Registry, programs: Mapping[str, str]) -> None:
        files = files_of(sources, others=spec.files)
        # This departure is a fleet search's to find, and no option for reading.
        leaving = Leaving.of(spec.table.get("depart"))
        self._departure = {"depart": LATEST} if spec.fleet and leaving.latest else {}
        if self._departure and programs:
            raise InputError(f"--solver needs a fixed departure, and cannot have --depart {LATEST}")
        table = {key: value for key, value in spec.table.items() if key not in self._departure}
        table |= {} if not self._departure or leaving.earliest is None else {"depart": leaving.earliest}
        self.cases: list[Case] = gather(files, spec.families, range(spec.count), table, spec)
        self.spec = spec = for_distances(spec, files, self.cases)
        self.registry = registry
        self.programs = dict(programs)
        self.arms = self._arms()
        self.labels = [*spec.methods, *(label for label in self.arms if label not in spec.methods), *programs]
        self._check_the_labels()
        for case in self.cases if programs else ():
            require_an_instance_for(case)
        self.outside: Outside = outside_results(spec, files, self.cases)
        first = next(iter(self.arms.values()), None)
        self._constraints = values_in(registry, spec.parameters) if first is None else first.constraints
        self._fingerprints = {case.name: fingerprint(case, spec) for case in self.cases}
        self.cautions = [*unasked(self.arms, registry), *self._seen_in_tuning()]
        for caution in self.cautions:
            warn(caution)
        budgets = {(own.get("time_limit"), own.get("iterations")) for own in self.settings().values()}
        if len(budgets) > 1:
            warn("the methods have different limits. For an equal budget, give --time-limit")

    def settings(self) -> dict[str, dict[str, Any]]:
        """Those of each arm that runs here, by label."""
        shared = self._problem() | {"time_limit": self.spec.time_limit or DEFAULT_SECONDS}
        programs = {label: {"solver": command} | shared for label, command in self.programs.items()}
        return {label: arm.settings | self._departure for label, arm in self.arms.items()} | programs

    def tasks(self) -> dict[Key, Task]:
        """Every run, instance by instance."""
        _, constraints = only_the_constraints(self.registry, self._constraints)
        settings = self.settings()
        tasks: list[Task] = []
        for case in self.cases:
            if (seconds := self.spec.seconds_for_bound()) and case.name not in self.outside.best:
                search = self._problem() | {"time_limit": seconds}
                tasks.append(Task((case.name, None, 0), case, search, constraints, scored_at_limit=False))
            for seed in range(self.spec.seeds):
                for label, own in settings.items():
                    arm = self.arms.get(label)
                    kind = ProgramTask if arm is None else Task
                    plugins = constraints if arm is None else arm.registry.plugins
                    tasks.append(kind((case.name, label, seed), case, own | {"seed": seed}, plugins, keeps_plan=True))
        return {task.key: task for task in tasks}

    def record(self) -> Record:
        """All that the runs use, as it is at this moment."""
        record = stated_terms(self.spec) | self.spec.model_dump(include={"time_limit", "iterations"})
        record |= {"fleet": True} if self.spec.fleet else {}
        record |= {"plugins": plugin_fingerprints(self.registry)}
        record |= stated_constraints(self.registry, self._constraints, self.cases)
        record |= {f"method {label}": settings for label, settings in self.settings().items()}
        record |= {f"method {label}": arm.record | self._departure for label, arm in self.arms.items()}
        record |= {f"instance {name}": own for name, own in self._fingerprints.items()}
        for label in (None, *self.arms, *self.programs):
            record[code_key(label)] = self._usage(label) | {"files": files_in(record, label)}
        return record

    def _usage(self, label: str | None) -> dict[str, Any]:
        if label not in self.arms:
            return usage(self.registry, self._constraints, self.cases, command=self.programs.get(label or ""))
        arm = self.arms[label or ""]
        # A fleet's runs do not say which operators its trucks' method called.
        optional = set() if arm.fleet else arm.plugins.keys() - {one.name for one in arm.operators}
        return usage(self.registry, arm.plugins, self.cases, optional)

    def _problem(self) -> dict[str, Any]:
        """The terms, and the values of the constraints."""
        return stated_terms(self.spec) | only_the_constraints(self.registry, self._constraints)[0]

    def _arms(self) -> dict[str, Arm]:
        arms = arms_of(self.spec, self.registry)
        for label in self.spec.ablate:
            if label not in arms:
                raise unknown("arm to ablate", label, arms)
            added = ablations(label, arms[label])
            if taken := [name for name in added if name in self.spec.methods]:
                raise InputError(f"two arms have the name {taken[0]!r}")
            arms |= added
        return arms

    def _check_the_labels(self) -> None:
        if not self.labels:
            raise InputError("there are no methods: give --methods, as in --methods alns,genetic")
        for label, command in self.programs.items():
            if not label or self.labels.count(label) > 1:
                raise InputError(f"a program needs a name that no other arm has, and {label!r} is none")
            with located(label):
                require_a_program(command)

    def _seen_in_tuning(self) -> Iterator[str]:
        for label, entry in self.spec.methods.items():
            trained = trained_on(str(entry)) if label in self.arms and is_a_file(entry) else {}
            if seen := [name for name, own in self._fingerprints.items() if own in trained]:
                yield (
                    f"the arm {label!r} was tuned on {counted(len(seen), 'instance')} of this benchmark "
                    f"({listing(seen, 3)}), which flatters it. Compare it on instances that it was not trained on"
                )
