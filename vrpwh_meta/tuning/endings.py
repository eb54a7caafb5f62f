"""What ended a trial's runs, and how much of the counts that it asked for really ran."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from optuna.trial import FrozenTrial

from vrpwh_meta.studies.outcomes import deadline
from vrpwh_meta.support.text import counted
from vrpwh_meta.tuning.scores import SECONDS, restarts_of, runs_of
from vrpwh_meta.tuning.subject import Subject

COUNT = "the count"
CLOCK = "the clock"
ITERATIONS = "the limit on iterations"
ITSELF = "the method itself"
NEARLY = 0.95  # A run that has used this share of its time limit has used it up.


class Endings:
    """How the runs of one finished trial ended.

    Attributes:
        values: The trial's values, with a count that no run reached lowered to the most that any run made.
    """

    def __init__(self, subject: Subject, trial: FrozenTrial, values: Mapping[str, Any]) -> None:
        settings = subject.settings_with(values)
        self._subject = subject
        self._whose = "the best trial's" if trial.number else "the defaults'"
        self._asked = values
        self._time_limit = settings.get("time_limit")
        self._count = subject.count and values.get(subject.count, getattr(subject.parameters, subject.count))
        # Runs that an earlier release stored have no iterations.
        self._restarts = restarts_of(trial)
        self._iterations = [count for restarts in self._restarts.values() for count in restarts]
        self._causes = Counter(
            self._cause(run[SECONDS], self._restarts.get(case, [])) for case, run in runs_of(trial).items()
        )
        seconds = [runs_of(trial)[case][SECONDS] for case in self._restarts]
        self._overruns = [own for own in seconds if self._time_limit and own > deadline(self._time_limit)]
        self.values = dict(values) if trial.number == 0 else dict(values) | self._lowered_counts()

    def in_words(self) -> str:
        """Sentences on the causes, on each count that did not run in full, and on overruns."""
        causes = " and ".join(f"{cause} ended {runs:,}" for cause, runs in self._causes.most_common())
        text = f"Of {self._whose} {counted(self._causes.total(), 'training run')}, {causes}"
        if any(self._iterations):
            text += f", after {_spread(self._iterations)} {self._subject.count or 'iterations'}"
            text += " in each restart" * any(restarts[1:] for restarts in self._restarts.values())
        elif self._count and CLOCK in self._causes and not self._restarts:
            text += f", so fewer than {self._count:,} {self._subject.count} may have run"
        sentences = [
            f"So {name} is given as {value:,}, where the trial asked for {self._asked[name]:,}."
            for name, value in self.values.items()
            if value != self._asked[name]
        ]
        if self._overruns:
            sentences.append(
                f"{counted(len(self._overruns), 'run')} overran the limit of {self._time_limit:.3g} s and took up to "
                f"{max(self._overruns):.3g} s. What a run found after its limit did not count."
            )
        return " ".join([f"{text}.", *sentences])

    def _cause(self, seconds: float, restarts: list[int]) -> str:
        if restarts and self._count and min(restarts) >= self._count:
            return COUNT
        if restarts and (limit := self._subject.settings.iterations) and min(restarts) >= limit:
            return ITERATIONS
        if self._time_limit and seconds >= NEARLY * self._time_limit:
            return CLOCK
        return ITSELF if self._time_limit or restarts else ITERATIONS

    def _lowered_counts(self) -> dict[str, int]:
        if len(self._restarts) < self._causes.total() or not self._causes.keys() & {CLOCK, ITERATIONS}:
            return {}
        most = {"restarts": max(map(len, self._restarts.values()))}
        if count := self._subject.count:
            most[count] = max(int(self._subject.parameters.ranges()[count].low), *self._iterations)
        return {name: min(ran, self._asked[name]) for name, ran in most.items() if name in self._asked}


def _spread(counts: list[int]) -> str:
    return f"{min(counts):,}" if min(counts) == max(counts) else f"{min(counts):,} to {max(counts):,}"
