"""What a tuning study found, in words and as configuration files."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import optuna
import tomli_w

from vrpwh_meta.formats.documents import header
from vrpwh_meta.problem.terms import key_of
from vrpwh_meta.reports.terminal import table
from vrpwh_meta.studies.statistics import Estimate
from vrpwh_meta.support.text import counted
from vrpwh_meta.support.tuples import WithExtras


class _FrontPoint(NamedTuple):
    change: float
    seconds: float
    settings: dict[str, Any]
    file: Path


class FrontPoint(WithExtras, _FrontPoint):
    """A trial that no other beats in both quality and time. It unpacks into `change`, `seconds`, `settings`, `file`.

    `change`, of the makespan, and `lateness_change` are in percent of the defaults' makespan.
    """

    _extras = ("lateness_change",)
    lateness_change: float = 0.0

    @property
    def punctuality(self) -> str:
        """How its lateness compares, if it differs."""
        return f"{'later' if self.lateness_change > 0 else 'less late'} than the defaults" * bool(self.lateness_change)


@dataclass(frozen=True)
class Tuning:
    """What `tune` returns. `str()` gives the report.

    Attributes:
        settings: The best trial, as keyword arguments for `solve`.
        values: Each tuned name's default and best value.
        change: Its makespan against the defaults' on the held-out instances, in percent. Negative is better.
        seconds: The mean time of a held-out run, with the defaults and with it.
        held_out: How many instances were held out. If none, `change` is on fresh seeds only.
        front: In Pareto mode, the front from quickest to best.
        lateness: The mean lateness of a held-out run, with the defaults and with it.
        lateness_change: The difference, in percent of the defaults' makespan. It counts before `change`.
    """

    settings: dict[str, Any]
    values: dict[str, tuple[Any, Any]]
    change: Estimate
    seconds: tuple[float, float]
    held_out: int
    front: tuple[FrontPoint, ...]
    study: optuna.Study = field(repr=False)
    lateness: tuple[float, float]
    lateness_change: Estimate

    @property
    def helped(self) -> bool:
        """Whether the whole 95% interval lies on the better side, for the lateness or, if no later, the makespan."""
        clear = any(change.high is not None and change.high < 0 for change in (self.lateness_change, self.change))
        return clear and self.lateness_change.mean <= 0

    @property
    def verdict(self) -> str:
        """The finding, in a sentence or two."""
        if all(default == best for default, best in self.values.values()):
            return "Tuning did not help: no trial beat the defaults."
        mean = self.change.mean
        where = counted(self.held_out, "held-out instance") if self.held_out else "fresh seeds of the same instance"
        later = self.lateness_change.mean
        if mean == later == 0 and not self.change.high:
            return f"Tuning did not help: on {where} the makespan is the same as with the defaults."
        measured = (
            f"On {where} the makespan is {abs(mean):.3f}% {'longer' if mean > 0 else 'shorter'} than with the defaults"
        )
        before, after = self.lateness
        lateness = f" The mean lateness, which counts first, goes from {before:,.2f} to {after:,.2f}." * bool(later)
        if self.change.low is None:
            return f"Tuning cannot be shown to have helped: that takes two held-out instances. {measured}.{lateness}"
        finding = "helped" if self.helped else "did not help" if (later, mean) >= (0, 0) else "did not help measurably"
        return f"Tuning {finding}. {measured} (95% interval of the change: {self.change.interval()}).{lateness}"

    def __str__(self) -> str:
        trials = self.study.get_trials(deepcopy=False)
        pruned, failed = (sum(bool(trial.user_attrs.get(key)) for trial in trials) for key in ("pruned", "error"))
        rows = [(name, f"{default:.4g}", f"{best:.4g}") for name, (default, best) in self.values.items()]
        rows.append(("(seconds per run)", *(f"{seconds:.3f}" for seconds in self.seconds)))  # type: ignore[arg-type]
        if any(self.lateness):
            rows.append(("(lateness per run)", f"{self.lateness[0]:,.2f}", f"{self.lateness[1]:,.2f}"))
        parts = [
            f"{counted(len(trials), 'trial')}: {pruned} pruned early, {failed} failed.",
            table([("Parameter", "Default", "Tuned"), *rows]),
        ]
        if self.front:
            points = [
                (point.file.name, f"{point.seconds:.4f}", f"{point.change:+.3f}%, {point.punctuality}".rstrip(", "))
                for point in self.front
            ]
            parts.append(table([("Pareto front (on the training instances)", "Seconds", "Makespan"), *points]))
        return "\n\n".join([*parts, self.verdict])


def config_text(settings: dict[str, Any], remark: str) -> str:
    """Settings as a file for --config."""

    def without_none(values: dict[str, Any]) -> dict[str, Any]:
        return {key_of(k): without_none(v) if isinstance(v, dict) else v for k, v in values.items() if v is not None}

    return f"# {remark}\n" + tomli_w.dumps(header("vrpwh-config") | without_none(settings))
