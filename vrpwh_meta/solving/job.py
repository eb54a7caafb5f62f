"""All that a restart needs, in a form that can travel to a worker."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass

import numpy as np

from vrpwh_meta.errors import InputError, PluginError
from vrpwh_meta.jit.companion import compiling_ahead
from vrpwh_meta.methods import BUILT_IN_METHODS
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.search.assignment import Assignment
from vrpwh_meta.search.calling import signature_of
from vrpwh_meta.search.constraint import Constraints
from vrpwh_meta.search.operator import Operator
from vrpwh_meta.search.parameters import Parameters
from vrpwh_meta.search.rulebook import rulebook_class
from vrpwh_meta.search.run import Restart, Run
from vrpwh_meta.search.stop import AnyOf, IterationLimit, NoImprovement, Progress, StopRule, Target, TimeLimit
from vrpwh_meta.search.strategy import strategy_of
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.solving.settings import Settings


@dataclass(frozen=True)
class Job:
    """One problem, one method, and the limits of its restarts."""

    problem: Problem
    settings: Settings
    registry: Registry
    start: Assignment | None = None
    stop: StopRule | None = None
    debug: bool = False
    reports_alone: bool = True  # If not, the best order with no helper is looked for only to seed the search.

    @property
    def time_limit(self) -> float | None:
        """For all restarts together. A method's default applies only when nothing else would end the run."""
        settings = self.settings
        if settings.time_limit or settings.iterations or settings.patience or self.stop is not None:
            return settings.time_limit
        return self.registry.method(settings.method).time_limit

    def run(
        self, index: int, seconds: float | None, observe: Callable[[Progress], bool], halt: Callable[[Run], bool]
    ) -> Restart:
        """Run one restart, with a seed of its own that depends only on the job's seed and its index."""
        constraints = self.constraints()
        with self._compiling(), constraints.blamed():
            return self._run(index, seconds, observe, halt, constraints)

    def constraints(self) -> Constraints:
        """Those that are loaded, with their values."""
        return self.registry.bound_constraints(self.parameters, self.problem.instance, self.debug)

    @property
    def parameters(self) -> Parameters:
        """The method's, with the rule's defaults."""
        return self.registry.parameters(self.settings.method, self.settings.parameters, self.problem.rule)

    def _compiling(self) -> AbstractContextManager[None]:
        """A context in which a first run has a second core compile the operators that it is going to need."""
        rule = rulebook_class(self.problem.rule)
        if (library := rule.library) is None:
            return nullcontext()
        # The run starts at the other end.
        used = self.registry.used_by(self.parameters, self.problem.rule, self.problem.driver_loops)[::-1]
        callers = (
            (one.function, signature_of(one.kind, library.record))
            for one in used
            if not isinstance(one, Operator) or one.memory is None
        )
        return compiling_ahead(library, rule.compile_borrowed, callers)

    def _run(
        self,
        index: int,
        seconds: float | None,
        observe: Callable[[Progress], bool],
        halt: Callable[[Run], bool],
        constraints: Constraints,
    ) -> Restart:
        settings, method, parameters = self.settings, self.registry.method(self.settings.method), self.parameters
        # 53 bits, so that any reader of JSON holds the seed exactly.
        seed = int(np.random.SeedSequence(settings.seed, spawn_key=(index,)).generate_state(1, np.uint64)[0]) >> 11
        run = Run(
            self.problem,
            seed=seed if settings.restart_seed is None else settings.restart_seed,
            stop=self._stop_rule(seconds),
            operators=self.registry.parts,
            parameters=parameters,
            start=self.start,
            index=index,
            observe=observe,
            halt=halt,
            constraints=constraints,
            debug=self.debug,
            reports_alone=self.reports_alone,
        )
        searches = method.name != "baseline" or self.start is not None
        try:
            if searches and (self.reports_alone or self.start is None):
                strategy_of(run).prepare(run)
            if (found := method.function(run, parameters)) is not None:
                run.offer(found)
        except KeyboardInterrupt:
            if not halt(run):
                raise
        except Exception as error:
            if method in BUILT_IN_METHODS or isinstance(error, PluginError):
                raise
            if isinstance(error, InputError):
                raise PluginError(f"method {method.name!r}: {error}") from error
            raise PluginError.raised_by(f"method {method.name!r}", error) from error
        if searches and self.reports_alone:
            strategy_of(run).conclude(run)
        return run.finish()

    def _stop_rule(self, seconds: float | None) -> StopRule:
        settings = self.settings
        limits = (
            (TimeLimit, seconds),
            (IterationLimit, settings.iterations),
            (NoImprovement, settings.patience),
            (Target, settings.target),
        )
        rules: list[StopRule] = [rule(limit) for rule, limit in limits if limit is not None]  # type: ignore[arg-type]
        return AnyOf(*rules, *([] if self.stop is None else [self.stop]))
