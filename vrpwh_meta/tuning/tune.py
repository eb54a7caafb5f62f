"""`tune`: from instances to a configuration file."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import optuna
from pydantic import BeforeValidator, Field

from vrpwh_meta.errors import InputError, warn
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.rules import Rule
from vrpwh_meta.reports.drawing import image
from vrpwh_meta.solving.needs import needs_of
from vrpwh_meta.solving.registry import Plugin, Registry
from vrpwh_meta.solving.settings import settings_from
from vrpwh_meta.studies.constraints import as_parameters, stated_constraints, values_in
from vrpwh_meta.studies.inputs import Source, fingerprint, gather, plugin_fingerprints, sole_use, stated_terms
from vrpwh_meta.studies.runs import Pool
from vrpwh_meta.studies.statistics import estimate
from vrpwh_meta.support.files import StrPath, ensure_writable, write_atomically
from vrpwh_meta.support.nesting import merged
from vrpwh_meta.support.validation import Validated, split_names
from vrpwh_meta.tuning import charts
from vrpwh_meta.tuning.findings import FrontPoint, Tuning, config_text
from vrpwh_meta.tuning.journal import Journal
from vrpwh_meta.tuning.race import Race
from vrpwh_meta.tuning.scores import EXCESS, LATENESS, PENALTY, SECONDS, changes, mean_of, standing
from vrpwh_meta.tuning.space import settings_with, space_of

FIRST_SEED = 1000  # Of generated instances. A benchmark counts from 0, so it meets none that tuning saw.


class _Design(Validated):
    trials: int = Field(ge=1)
    count: int = Field(ge=1)
    families: Annotated[Sequence[str], BeforeValidator(split_names)]
    seeds: int = Field(ge=1)
    seed: int = Field(ge=0)
    holdout: float = Field(gt=0, lt=1)
    pareto: bool
    only: Annotated[Sequence[str], BeforeValidator(split_names)]


def tune(
    instances: Iterable[Source] | Source = (),
    method: str = "randomized-expansion",
    *,
    out: StrPath,
    trials: int = 50,
    time_limit: float = 1.0,
    families: Sequence[str] = (),
    count: int = 12,
    seeds: int = 1,
    seed: int = 0,
    holdout: float = 0.33,
    pareto: bool = False,
    only: Sequence[str] = (),
    parameters: Mapping[str, Any] | None = None,
    rule: Rule | None = None,
    helpers: int | None = None,
    carry: int | None = None,
    handover: float | str | None = None,
    carry_load: float | None = None,
    park: float | str | None = None,
    max_outing: float | str | None = None,
    max_walk: float | str | None = None,
    break_: float | str | None = None,
    break_window: str | Sequence[float | str] | None = None,
    shift: float | str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    plugins: Iterable[Plugin] = (),
    table: Mapping[str, Any] | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Tuning:
    """Tune a method until its study has `trials` trials, and write the best settings to `out`.

    The study and its plots are stored beside `out`. Called again, it carries on.

    Args:
        instances: Instances, or files or folders of routes.
        time_limit: Seconds per run: the same budget for every trial.
        families: Generated families to add, with `count` instances each.
        seeds: Runs per training instance. Every trial gets the same seeds.
        seed: For the sampler, and for the choice of held-out instances.
        holdout: The share of instances that no trial sees.
        pareto: Minimize time as well, and return the front.
        only: Tune just these names.
        parameters: Parameters to hold fixed, and the values of constraints, which are never tuned.
        table: Options for reading route tables, as for `read`.
        progress: Called with the trials done and the trials in all.

    The other arguments are as for `solve`.
    """
    sizes: dict[str, Any] = {"trials": trials, "count": count, "families": families, "seeds": seeds}
    design = _Design(**sizes, seed=seed, holdout=holdout, pareto=pareto, only=only)
    registry = Registry(plugins)
    terms: dict[str, Any] = {"rule": rule, "helpers": helpers, "carry": carry}
    terms |= {"handover": handover, "carry_load": carry_load}
    terms |= {"park": park, "max_outing": max_outing, "max_walk": max_walk, "shift": shift}
    terms |= {"break_": break_, "break_window": break_window}
    given = {"method": method, "time_limit": time_limit, "parameters": parameters}
    settings = settings_from(registry, None, terms | given)
    base = settings.model_dump(mode="json", exclude_unset=True)
    # The defaults too, so that the file still means this problem after the plugin's are edited.
    limits = values_in(registry, settings.parameters)
    if fixed := as_parameters(limits):
        base["parameters"] = merged(fixed, base.get("parameters", {}))
    space, dead = space_of(registry, settings, design.only, time_limit if pareto else None)
    routes = gather(instances, design.families, range(FIRST_SEED, FIRST_SEED + count), table or {}, settings)
    training, held_out = _split(routes, design)
    target = Path(out)
    if target.suffix.lower() != ".toml":
        raise InputError(f"{out}: the tuned settings are written as .toml")
    ensure_writable(target)
    if not space and not target.with_suffix(".study").exists():
        raise InputError(f"there is nothing to tune: {_idle(dead)}")

    record = stated_terms(settings) | settings.model_dump(mode="json", include=set(given))
    record |= design.model_dump(exclude={"trials", "count", "families"})
    record["set of instances"] = [fingerprint(route, settings) for route in routes]
    record["plugins"] = plugin_fingerprints(registry)
    record |= stated_constraints(registry, limits, routes)
    cases = [(route, run) for route in training for run in range(seeds)]
    with sole_use(target.with_name(f".{target.name}.lock")), _quiet_optuna(), Pool(jobs, scheduler) as pool:
        journal = Journal(target.with_suffix(".study"), record, space)
        if left_out := {name: why for name, why in dead.items() if name in design.only and name not in journal.space}:
            warn(f"{_idle(left_out)}. It is not tuned")
        if len(journal.finished()) < trials:
            journal.sign()
        race = Race(journal, pool, base, registry.plugins)
        while (done := len(journal.finished())) < trials:
            if progress is not None:
                progress(done, trials)
            race.run_trial(cases)
        tuning = _conclude(journal, race, base, training, held_out, target)
        needs = needs_of(registry, settings.method, tuning.settings.get("parameters", {}), settings.rule)
        tuning = replace(tuning, plugins=needs)
        _write(tuning, target)
    return tuning


def _idle(dead: Mapping[str, str]) -> str:
    return "; ".join(f"{name} does nothing here, as {why}" for name, why in dead.items())


def _split(routes: list[Instance], design: _Design) -> tuple[list[Instance], list[Instance]]:
    """The training and the held-out instances. Two are held out where possible, since an interval needs that."""
    order = np.random.default_rng(design.seed).permutation(len(routes)).tolist()
    held = min(len(routes) - 1, max(1 + (len(routes) > 3), round(design.holdout * len(routes))))
    return [routes[index] for index in order[held:]], [routes[index] for index in order[:held]]


def _conclude(
    journal: Journal, race: Race, base: dict[str, Any], training: list[Instance], held_out: list[Instance], out: Path
) -> Tuning:
    study = journal.study
    defaults, best = journal.finished()[0], journal.best()
    before, after = race.held_out(defaults, best, held_out or training)
    longer, later, over = changes(after, before).T

    def means(column: int) -> tuple[float, float]:
        return float(before[:, column].mean()), float(after[:, column].mean())

    front = sorted(study.best_trials, key=lambda trial: trial.values[1]) if len(study.directions) == 2 else []
    return Tuning(
        settings=settings_with(base, best.params),
        values={name: (defaults.params[name], best.params[name]) for name in journal.space},
        change=estimate(longer),
        seconds=means(SECONDS),
        held_out=len(held_out),
        front=tuple(_front_point(trial, base, out) for trial in front),
        study=study,
        lateness=means(LATENESS),
        lateness_change=estimate(later),
        excess=means(EXCESS),
        excess_change=estimate(over),
        penalty=means(PENALTY),
    )


def _front_point(trial: optuna.trial.FrozenTrial, base: dict[str, Any], out: Path) -> FrontPoint:
    file = out.with_stem(f"{out.stem}-trial{trial.number}")
    longer, later, _ = standing(trial)
    return FrontPoint(longer, trial.values[1], settings_with(base, trial.params), file, later, mean_of(trial, EXCESS))


def _write(tuning: Tuning, out: Path) -> None:
    write_atomically(out, config_text(tuning.settings, tuning.verdict, tuning.plugins))
    for point in tuning.front:
        remark = f"On the Pareto front: {point.change:+.3f}% against the defaults, in {point.seconds:.3g} s."
        remark += f" It is {', and '.join(point.faults)}." * bool(point.faults)
        write_atomically(point.file, config_text(point.settings, remark, tuning.plugins))
    plots = {"history": charts.history_chart, "importances": charts.importance_chart}
    for name, chart in (plots | ({"front": charts.front_chart} if tuning.front else {})).items():
        write_atomically(out.with_name(f"{out.stem}-{name}.png"), image(chart(tuning.study).figure, "png"))


@contextmanager
def _quiet_optuna() -> Iterator[None]:
    usual = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    try:
        with warnings.catch_warnings(action="ignore", category=optuna.exceptions.ExperimentalWarning):
            yield
    finally:
        optuna.logging.set_verbosity(usual)
