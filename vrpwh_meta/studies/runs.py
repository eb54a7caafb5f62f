"""Many independent solves, none of which can end the study by failing."""

import warnings
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from typing import Any

from pydantic import BaseModel

from vrpwh_meta.errors import InputError, VrpwhWarning
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.search.rank import Rank
from vrpwh_meta.solving.backend import ClusterLost, Lost
from vrpwh_meta.solving.registry import Plugin
from vrpwh_meta.solving.solve import solve
from vrpwh_meta.solving.workers import Workers, local_jobs

HUGE = 1e30  # Stands for a constraint's infinite value, which could be neither averaged nor written as JSON.


@dataclass(frozen=True)
class Task:
    """One solve. `settings` are its keyword arguments."""

    key: Hashable
    instance: Instance
    settings: Mapping[str, Any]
    plugins: Sequence[Plugin] = ()


class Outcome(BaseModel):
    """What a study keeps of a solve. If it failed there is an `error`, and the figures mean nothing."""

    error: str | None = None
    makespan: float = 0.0
    lower_bound: float = 0.0
    seconds: float = 0.0
    iterations: int = 0
    history: list[tuple[float, float]] = []  # Seconds and makespan.
    operators: dict[str, dict[str, Any]] = {}
    lateness: float = 0.0
    lateness_history: list[float] = []  # At each point of the history. Empty if none of them is late.
    alone: float | None = None  # None where the order is fixed, and it is the baseline.
    loose_bound: bool = False
    baseline: float | None = None  # With any parking and break. None in runs of earlier releases.
    needs_a_helper: bool = False  # There is then no `alone`.
    excess: float = 0.0
    penalty: float = 0.0
    constraint_history: list[tuple[float, float]] = []  # Excess and penalty at each point. Empty if all are 0.

    @property
    def cost(self) -> float:
        """The makespan plus the penalty."""
        return self.makespan + self.penalty

    @property
    def rank(self) -> Rank:
        """The better of two runs has the lesser."""
        return Rank(self.lateness, self.makespan, self.excess, self.penalty)


DIED = Outcome(error="the worker process died")


class Pool:
    """A context manager that runs tasks here, on local workers or on Dask."""

    def __init__(self, jobs: int | None, scheduler: str | None) -> None:
        self._stack = ExitStack()
        alone = scheduler is None and local_jobs(jobs) == 1
        self._workers = None if alone else self._stack.enter_context(Workers(jobs, scheduler))
        self.jobs = 1 if self._workers is None else self._workers.jobs

    def __enter__(self) -> "Pool":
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
            result = solve(task.instance, plugins=task.plugins, **{**task.settings, "jobs": 1})
    except Exception as error:
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        return task.key, Outcome(error=cause)
    if result.interrupted:
        raise KeyboardInterrupt  # A run that was cut short is no result.
    history: list[tuple[float, Rank]] = []
    before = 0.0
    for restart in result.restarts:
        for point in restart.history:
            if not history or point.rank < history[-1][1]:
                history.append((before + point.seconds, point.rank))
        before += restart.seconds
    late, constrained = [rank.lateness for _, rank in history], [_finite(rank) for _, rank in history]
    excess, penalty = _finite(result.rank)
    return task.key, Outcome(
        makespan=result.makespan,
        lower_bound=result.lower_bound,
        seconds=result.seconds,
        iterations=sum(restart.iterations for restart in result.restarts),
        history=[(seconds, rank.makespan) for seconds, rank in history],
        operators={name: asdict(stats) for name, stats in result.operators.items()},
        lateness=result.lateness,
        lateness_history=late if any(late) else [],
        alone=result.plan.alone,
        loose_bound=result.loose_bound,
        baseline=result.baseline,
        needs_a_helper=result.alone is None,
        excess=excess,
        penalty=penalty,
        constraint_history=constrained if any(map(any, constrained)) else [],
    )


def _finite(rank: Rank) -> tuple[float, float]:
    return min(rank.excess, HUGE), min(rank.penalty, HUGE)
