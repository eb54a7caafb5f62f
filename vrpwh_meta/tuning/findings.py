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
from vrpwh_meta.support.text import counted, printable
from vrpwh_meta.support.tuples import WithExtras
from vrpwh_meta.tuning.dimensions import as_text, switch

NO_CHANGE = Estimate(0.0, None, None)
MUCH_SLOWER = 1.25  # Times the defaults' seconds.


class _FrontPoint(NamedTuple):
    change: float
    seconds: float
    settings: dict[str, Any]
    file: Path


class FrontPoint(WithExtras, _FrontPoint):
    """A trial that no other beats in both quality and time. It unpacks into `change`, `seconds`, `settings`, `file`.

    `change`, of the makespan, and `lateness_change` are in percent of the defaults' makespan. `excess` is its
    mean excess over the hard constraints.
    """

    _extras = ("lateness_change", "excess")
    lateness_change: float = 0.0
    excess: float = 0.0

    @property
    def punctuality(self) -> str:
        """How its lateness compares, if it differs."""
        return f"{'later' if self.lateness_change > 0 else 'less late'} than the defaults" * bool(self.lateness_change)

    @property
    def faults(self) -> list[str]:
        """What its makespan hides."""
        return [*["in breach of the constraints"] * bool(self.excess), *filter(None, [self.punctuality])]


@dataclass(frozen=True)
class Tuning:
    """What `tune` returns. `str()` gives the report.

    Attributes:
        settings: The best trial, as keyword arguments for `solve` or `solve_fleet`.
        values: Each tuned name's default and best value, less the parameters of what the best trial does not run.
        change: Its makespan against the defaults' on the held-out instances, in percent. Negative is better.
        seconds: The mean time of a held-out run, with the defaults and with it.
        held_out: How many instances were held out. If none, `change` is on fresh seeds only.
        front: In Pareto mode, the front from quickest to best.
        lateness: The mean lateness of a held-out run, with the defaults and with it.
        lateness_change: The difference, in percent of the defaults' makespan. It counts before `change`.
        excess: The mean excess of a held-out run over the hard constraints, likewise. It counts before all else.
        excess_change: On each instance the difference over the sum, so -1 where tuning removed all of it.
        penalty: The mean penalty of the priced constraints, likewise. The makespans behind `change` include it.
        plugins: The plugins that the settings need, by name, each with the file or module that it came from.
        trained_on: The names of the training instances.
        tested_on: The names of the held-out instances.
        endings: Sentences on what ended the training runs of the defaults and of the best trial.
        measure: What `change` is of: "makespan", or a fleet's aim.
        unserved: The mean number of stops that a held-out fleet leaves unserved, likewise. It counts before excess.
        unserved_change: As `excess_change`, for those.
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
    excess: tuple[float, float] = (0.0, 0.0)
    excess_change: Estimate = NO_CHANGE
    penalty: tuple[float, float] = (0.0, 0.0)
    plugins: dict[str, str] = field(default_factory=dict)
    trained_on: tuple[str, ...] = ()
    tested_on: tuple[str, ...] = ()
    endings: tuple[str, ...] = ()
    measure: str = "makespan"
    unserved: tuple[float, float] = (0.0, 0.0)
    unserved_change: Estimate = NO_CHANGE

    @property
    def helped(self) -> bool:
        """Whether the whole 95% interval lies on the better side, for the lateness or, if no later, the makespan.

        Excess comes before both, and settings that leave any have not helped. A fleet's unserved stops come first.
        """
        if self.unserved_change.mean:
            return self.unserved_change.high is not None and self.unserved_change.high < 0 and not self.excess[1]
        if any(self.excess):
            return not self.excess[1] and self.excess_change.high is not None and self.excess_change.high < 0
        clear = any(change.high is not None and change.high < 0 for change in (self.lateness_change, self.change))
        return clear and self.lateness_change.mean <= 0

    @property
    def verdict(self) -> str:
        """The finding, in a sentence or two."""
        if all(default == best for default, best in self.values.values()):
            broken = f" They break the constraints, with a mean excess of {self.excess[0]:,.6g}." * bool(self.excess[0])
            return f"Tuning did not help: no trial beat the defaults.{broken}"
        mean = self.change.mean
        where = counted(self.held_out, "held-out instance") if self.held_out else "fresh seeds of the same instance"
        later = self.lateness_change.mean
        measure = f"the {self.measure}{' with its penalty' * any(self.penalty)}"
        faults = self._finding_on_faults
        if mean == later == 0 and not self.change.high and not faults:
            return f"Tuning did not help: on {where} {measure} is the same as with the defaults."
        more, less = ("longer", "shorter") if self.measure in ("makespan", "longest day") else ("higher", "lower")
        measured = f"On {where} {measure} is {abs(mean):.3f}% {more if mean > 0 else less} than with the defaults"
        before, after = self.lateness
        turn = "next" if faults else "first"
        lateness = f" The mean lateness, which counts {turn}, goes from {before:,.2f} to {after:,.2f}." * bool(later)
        if faults:
            return f"{faults} {measured}.{lateness}"
        if self.change.low is None:
            return f"Tuning cannot be shown to have helped: that takes two held-out instances. {measured}.{lateness}"
        finding = "helped" if self.helped else "did not help" if (later, mean) >= (0, 0) else "did not help measurably"
        return f"Tuning {finding}. {measured} (95% interval of the change: {self.change.interval()}).{lateness}"

    @property
    def _finding_on_faults(self) -> str:
        """The verdict if unserved stops or excess decide it, and otherwise nothing."""
        faults = {"number of unserved stops": self.unserved} if self.unserved_change.mean else {}
        faults |= {"excess": self.excess} if any(self.excess) else {}
        moves = [
            f"The mean {fault}, which counts {turn}, goes from {before:,.6g} to {after:,.6g}."
            for (fault, (before, after)), turn in zip(faults.items(), ("first", "next"), strict=False)
        ]
        finding = "Tuning helped." if self.helped else "Tuning did not help measurably."
        if self.excess[1]:
            finding = "The tuned settings break the constraints."
        elif self.unserved_change.mean > 0:
            finding = "Tuning did not help."
        return " ".join([finding, *moves]) if moves else ""

    @property
    def _extra_time(self) -> str:
        """Off the clock nothing holds the tuned settings to the defaults' work."""
        before, after = self.seconds
        if "time_limit" in self.settings or not after > MUCH_SLOWER * before > 0:
            return ""
        return f" A tuned run takes {after / before:.1f} times as long, which only a time limit would count against it."

    def __str__(self) -> str:
        trials = self.study.get_trials(deepcopy=False)
        pruned = sum(bool(trial.user_attrs.get("pruned")) for trial in trials)
        errors = [trial.user_attrs["error"] for trial in trials if "error" in trial.user_attrs]
        first_error = printable(f" The first failure: {errors[0]}") if errors else ""
        rows = [row for name, pair in self.values.items() for row in _rows(name, *pair)]
        rows.append(("(seconds per run)", *(f"{seconds:.3f}" for seconds in self.seconds)))  # type: ignore[arg-type]
        if any(self.unserved):
            rows.append(("(unserved per run)", f"{self.unserved[0]:,.6g}", f"{self.unserved[1]:,.6g}"))
        if any(self.excess):
            rows.append(("(excess per run)", f"{self.excess[0]:,.6g}", f"{self.excess[1]:,.6g}"))
        if any(self.lateness):
            rows.append(("(lateness per run)", f"{self.lateness[0]:,.2f}", f"{self.lateness[1]:,.2f}"))
        if any(self.penalty):
            rows.append(("(penalty per run)", f"{self.penalty[0]:,.2f}", f"{self.penalty[1]:,.2f}"))
        parts = [
            f"{counted(len(trials), 'trial')}: {pruned} pruned early, {len(errors)} failed.{first_error}",
            table([("Parameter", "Default", "Tuned"), *rows]),
        ]
        if self.front:
            points = [
                (point.file.name, f"{point.seconds:.4f}", ", ".join([f"{point.change:+.3f}%", *point.faults]))
                for point in self.front
            ]
            parts.append(
                table([("Pareto front (on the training instances)", "Seconds", self.measure.capitalize()), *points])
            )
        if self.endings:
            parts.append("\n".join(self.endings))
        if self.plugins:
            parts.append(printable(f"These settings need the plugins: {', '.join(self.plugins)}."))
        return "\n\n".join([*parts, self.verdict + self._extra_time])


def _rows(name: str, default: Any, best: Any) -> list[tuple[str, str, str]]:
    """One row for a value, and for a set of operators one for each that runs on either side."""
    if not isinstance(best, list):
        return [(name, _cell(default), _cell(best))]
    return [
        (switch(name, operator), "on" if operator in default else "off", "on" if operator in best else "off")
        for operator in dict.fromkeys([*default, *best])
    ]


def _cell(value: Any) -> str:
    return f"{value:.4g}" if isinstance(value, float) else as_text(value)


def config_text(settings: dict[str, Any], remark: str, plugins: dict[str, str] | None = None) -> str:
    """Settings as a file for --config, under a remark of any number of lines, with the plugins that they need."""

    def without_none(values: dict[str, Any]) -> dict[str, Any]:
        return {key_of(k): without_none(v) if isinstance(v, dict) else v for k, v in values.items() if v is not None}

    document = header("vrpwh-config", 2 if plugins else 1) | without_none(settings)
    comments = "".join(f"# {line}\n" for line in remark.splitlines())
    return comments + tomli_w.dumps(document | ({"plugins": plugins} if plugins else {}))
