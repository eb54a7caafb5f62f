"""From a study's trials to its finding: the best of them meets the defaults on the held-out instances."""

from collections.abc import Container, Mapping
from pathlib import Path
from typing import Any

from optuna.trial import FrozenTrial

from vrpwh_meta.studies.statistics import estimate
from vrpwh_meta.tuning.dimensions import Dimension, Number
from vrpwh_meta.tuning.endings import Endings
from vrpwh_meta.tuning.findings import FrontPoint, Tuning
from vrpwh_meta.tuning.journal import Journal
from vrpwh_meta.tuning.race import Race
from vrpwh_meta.tuning.scores import EXCESS, LATENESS, PENALTY, SECONDS, UNSERVED, changes, mean_of, standing
from vrpwh_meta.tuning.split import Split
from vrpwh_meta.tuning.subject import Subject


def conclude(journal: Journal, race: Race, subject: Subject, split: Split, out: Path) -> Tuning:
    """The values that are tested are those that are reported, with each count as it ran."""
    study = journal.study
    defaults = journal.finished()[0]
    best = journal.best()
    endings = {trial.number: Endings(subject, trial, journal.values(trial)) for trial in (defaults, best)}
    values = {number: ending.values for number, ending in endings.items()}
    tested = race.held_out(values, split.held_out or split.training, split.label)
    before = tested[defaults.number]
    after = tested[best.number]
    longer, later, over, unserved = changes(after, before).T

    def means(column: int) -> tuple[float, float]:
        return float(before[:, column].mean()), float(after[:, column].mean())

    def front_point(trial: FrozenTrial) -> FrontPoint:
        own = subject.settings_with(Endings(subject, trial, journal.values(trial)).values)
        file = out.with_stem(f"{out.stem}-trial{trial.number}")
        change, lateness_change, *_ = standing(trial)
        return FrontPoint(change, trial.values[1], own, file, lateness_change, mean_of(trial, EXCESS))

    front = sorted(study.best_trials, key=lambda trial: trial.values[1]) if len(study.directions) == 2 else []
    settings = subject.settings_with(values[best.number])
    return Tuning(
        settings=settings,
        values=_compared(journal.space, values[best.number], subject.running(values[best.number])),
        change=estimate(longer),
        seconds=means(SECONDS),
        held_out=len(split.held_out),
        front=tuple(map(front_point, front)),
        study=study,
        lateness=means(LATENESS),
        lateness_change=estimate(later),
        excess=means(EXCESS),
        excess_change=estimate(over),
        penalty=means(PENALTY),
        unserved=means(UNSERVED),
        unserved_change=estimate(unserved),
        measure=subject.measure(split.training + split.held_out),
        plugins=subject.needs(settings),
        trained_on=tuple(instance.name for instance in split.training),
        tested_on=tuple(instance.name for instance in split.held_out),
        endings=tuple(ending.in_words() for ending in endings.values()),
    )


def _compared(
    space: Mapping[str, Dimension], best: Mapping[str, Any], running: Container[str]
) -> dict[str, tuple[Any, Any]]:
    """Each name's default and best value, but for the parameters of parts that the best trial does not run."""
    idle = {name for name, one in space.items() if isinstance(one, Number) and one.part and one.part not in running}
    return {name: (one.default, best.get(name, one.default)) for name, one in space.items() if name not in idle}
