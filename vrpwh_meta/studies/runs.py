"""Many independent runs, none of which can end the study by failing."""

import warnings
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from copy import copy
from dataclasses import dataclass
from typing import Any

from vrpwh_meta.errors import InputError, VrpwhWarning
from vrpwh_meta.fleet.formats.fleet_json import fleet_json
from vrpwh_meta.fleet.pool import Pool
from vrpwh_meta.fleet.solve import solve_fleet
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.reports.writing import result_json
from vrpwh_meta.solving.backend import ClusterLost, Lost
from vrpwh_meta.solving.registry import Plugin
from vrpwh_meta.solving.solve import solve
from vrpwh_meta.solving.workers import Workers, local_jobs
from vrpwh_meta.studies.inputs import Case
from vrpwh_meta.studies.outcomes import Outcome, fleet_outcome, route_outcome

DIED = Outcome(error="the worker process died")


@dataclass(frozen=True)
class Task:
    """One run. `settings` are the keyword arguments of `solve`, or for a pool those of `solve_fleet`."""

    key: Any
    instance: Case
    settings: Mapping[str, Any]
    plugins: Sequence[Plugin] = ()
    keeps_plan: bool = False
    scored_at_limit: bool = True

    def run(self) -> Outcome:
        """Its outcome, scored at its time limit."""
        arguments = {**self.settings, "plugins": self.plugins, "jobs": 1}
        if isinstance(self.instance, Instance):
            return self._run_route(self.instance, arguments)
        arguments.pop("rule", None)  # A fleet has only one.
        return self._run_fleet(self.instance, arguments)

    def _run_route(self, route: Instance, arguments: dict[str, Any]) -> Outcome:
        # A rule keeps what it has worked out for an instance, which would leave only the first run to pay for it.
        result = solve(copy(route), **arguments)
        if result.interrupted:
            raise KeyboardInterrupt  # A run that was cut short is no result.
        outcome = route_outcome(result)
        outcome.plan = result_json(result) if self.keeps_plan else None
        return outcome.at_limit(result.plan.run["time_limit"] if self.scored_at_limit else None)

    def _run_fleet(self, pool: Pool, arguments: dict[str, Any]) -> Outcome:
        result = solve_fleet(pool, **arguments)
        if result.interrupted:
            raise KeyboardInterrupt
        outcome = fleet_outcome(result)
        outcome.plan = fleet_json(result.fleet, pool.name) if self.keeps_plan else None
        return outcome.at_limit(result.fleet.run["time_limit"] if self.scored_at_limit else None)


class Runner:
    """A context manager that runs tasks here, on local workers or on Dask."""

    def __init__(self, jobs: int | None, scheduler: str | None) -> None:
        self._stack = ExitStack()
        alone = scheduler is None and local_jobs(jobs) == 1
        self._workers = None if alone else self._stack.enter_context(Workers(jobs, scheduler))
        self.jobs = 1 if self._workers is None else self._workers.jobs

    def __enter__(self) -> "Runner":
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def run(self, tasks: Sequence[Task]) -> Iterator[tuple[Any, Outcome]]:
        """Each task's key and outcome, once, as it finishes."""
        if self._workers is None:
            yield from map(_execute, tasks)
            return
        # A task may have died with another, or by chance. It goes again, alone and last, and a second death stands.
        suspects: list[Task] = []
        try:
            for outcome in filter(None, self._workers.map(_execute, tasks)):
                if isinstance(outcome, Lost):
                    suspects.append(outcome.task)
                else:
                    yield outcome
            while suspects:
                (outcome,) = filter(None, self._workers.map(_execute, suspects[-1:]))
                key = suspects.pop().key
                yield (key, DIED) if isinstance(outcome, Lost) else outcome
        except ClusterLost as error:
            # On record, or they would take down the next cluster too.
            yield from ((task.key, DIED) for task in suspects)
            raise InputError(f"{error}. The finished runs are stored, and the same command does the rest") from error


def _execute(task: Task) -> tuple[Hashable, Outcome]:
    try:
        # The warnings are for whoever will drive the plan, and would come again with every run.
        with warnings.catch_warnings(action="ignore", category=VrpwhWarning):
            return task.key, task.run()
    except Exception as error:
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        return task.key, Outcome(error=cause)
