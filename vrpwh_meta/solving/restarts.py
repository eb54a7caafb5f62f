"""Runs a job's restarts, one after another or on workers, and keeps whatever they found."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from vrpwh_meta.errors import warn
from vrpwh_meta.problem.plan import meets_bound
from vrpwh_meta.search.rank import Rank
from vrpwh_meta.search.run import Restart, Run
from vrpwh_meta.search.stop import Progress
from vrpwh_meta.solving.backend import ClusterLost, Lost
from vrpwh_meta.solving.channels import Channel
from vrpwh_meta.solving.interrupt import Interrupt
from vrpwh_meta.solving.job import Job
from vrpwh_meta.solving.settings import Settings
from vrpwh_meta.solving.workers import Workers, local_jobs
from vrpwh_meta.support import clock

Callback = Callable[[Progress], bool | None]

REPORT_EVERY = 0.1  # Seconds between a worker's reports.
SHORTEST = 0.02  # Seconds for a restart.
FALLBACK = 0.5  # Seconds for the plan that stands in for the workers', during which nobody watches them.
GRACE = 0.7  # Seconds that halted workers get to return, before their last reports have to do.


class Restarts:
    """One job's restarts. After `run`, `seconds` is the search's wall-clock time and `count` the number planned."""

    def __init__(self, job: Job, callbacks: Sequence[Callback], interrupt: Interrupt) -> None:
        self._job, self._callbacks, self._interrupt = job, callbacks, interrupt
        self._found: dict[int, Restart] = {}
        self._called_off = False
        self.seconds, self.count = 0.0, 1

    def run(self, scheduler: str | None) -> list[Restart]:
        """At least one restart, in order."""
        settings = self._job.settings
        if scheduler is None and ((jobs := local_jobs(settings.jobs)) == 1 or self._planned(jobs) == 1):
            self._run_here()
        else:
            with Workers(settings.jobs, scheduler) as workers:
                self._run_on(workers)
        return [self._found[index] for index in sorted(self._found)]

    def _planned(self, jobs: int) -> int:
        # Off the clock the result must not depend on the number of jobs.
        return self._job.settings.restarts or (1 if self._job.time_limit is None else jobs)

    def _run_here(self) -> None:
        began, limit, self.count = clock.now(), self._job.time_limit, self._planned(1)
        for index in range(self.count):
            seconds = None if limit is None else _share(limit - self.seconds, self.count - index)
            self._found[index] = self._job.run(index, seconds, self._observe, lambda _: self._interrupt.requested)
            self.seconds = clock.now() - began
            if self._over(self._found[index]):
                break

    def _run_on(self, workers: Workers) -> None:
        limit, self.count = self._job.time_limit, self._planned(workers.jobs)
        seconds = None if limit is None else _share(limit, math.ceil(self.count / workers.jobs))
        task = partial(_run_in_worker, self._job, seconds, workers.channel)
        began = halted_at = fallback = mishap = None
        finished: set[int] = set()
        try:
            for outcome in workers.map(task, range(self.count)):
                if isinstance(outcome, Lost):
                    mishap = "a worker died"
                    workers.drain()  # The next restart might well kill the next worker.
                restart = None if isinstance(outcome, Lost) else outcome
                # Made while the workers start: it loads the final plan's kernels, and stands in if none reports.
                fallback = fallback or self._fallback()
                if restart is not None:
                    finished.add(restart.index)
                    self._found[restart.index] = restart
                    self._observe(_final_progress(restart))
                    # The clock starts with the first restart, which leaves out the workers' start-up.
                    began = began or time.perf_counter() - restart.seconds
                    self.seconds = time.perf_counter() - began
                for progress, report in workers.channel.collect():
                    if progress.restart not in finished:
                        self._observe(progress)
                        self._found |= {} if report is None else {report.index: report}
                if halted_at is None and self._over(restart):
                    halted_at = time.perf_counter()
                    workers.halt()
                if halted_at is not None and (not self._found or time.perf_counter() - halted_at > GRACE):
                    break
        except ClusterLost as error:
            mishap = str(error)
        if mishap is not None:
            warn(f"{mishap}: {len(finished)} of {self.count} restarts had finished, and the best plan is kept")
        self._found = self._found or {0: fallback or self._fallback()}
        self.seconds = max([self.seconds, *(restart.seconds for restart in self._found.values())])

    def _fallback(self) -> Restart:
        values = {"operators": self._job.parameters.operators}  # The constraints' are among them.
        job = replace(self._job, settings=Settings(method="lookahead", parameters=values))
        return job.run(0, FALLBACK, lambda _: False, lambda _: True)  # Halted, so that no rule spends time on it.

    def _observe(self, progress: Progress) -> bool:
        for callback in self._callbacks:
            if callback(progress):
                self._called_off = True
        return self._called_off

    def _over(self, latest: Restart | None) -> bool:
        """Whether the other restarts should stop. Off the clock they all run, so that any number of jobs agree."""
        limit, target = self._job.time_limit, self._job.settings.target
        if self._called_off or self._interrupt.requested:
            return True
        if limit is None or latest is None:
            return False
        reached = target is not None and latest.makespan <= target
        enough = latest.rank.feasible and (reached or meets_bound(latest.rank.cost, latest.lower_bound))
        return self.seconds >= limit or enough


def _share(seconds: float, restarts: int) -> float:
    """A restart's part of the time. Fewer restarts run if there are too many for each to get past its seed."""
    return min(seconds, max(seconds / restarts, SHORTEST))


def _final_progress(restart: Restart) -> Progress:
    stalled = max(0, restart.iterations - restart.history[-1].iteration - 1)
    figures = restart.seconds, restart.iterations, stalled, restart.makespan, restart.lower_bound
    return Progress(restart.index, *figures, *restart.rank.faults)


def _run_in_worker(job: Job, seconds: float | None, channel: Channel, index: int) -> Restart | None:
    if channel.halted():
        return None
    due, reported = 0.0, Rank(math.inf, math.inf, math.inf)

    def keep_in_touch(run: Run) -> bool:
        nonlocal due, reported
        if time.perf_counter() < due:
            return False
        # A better plan goes along, so that it outlives this worker.
        channel.post((run.progress(), run.summary() if run.rank < reported else None))
        due, reported = time.perf_counter() + REPORT_EVERY, run.rank
        return channel.halted()

    return job.run(index, seconds, lambda _: False, keep_in_touch)
