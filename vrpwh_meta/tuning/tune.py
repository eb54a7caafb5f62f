"""`tune`: from instances to a configuration file."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Unpack, cast

import optuna
from pydantic import BeforeValidator, Field

from vrpwh_meta.errors import InputError, warn
from vrpwh_meta.fleet.settings import FleetSettings
from vrpwh_meta.formats.toml import read_toml
from vrpwh_meta.problem.rules import FREE_RULE, RULES, Rule
from vrpwh_meta.problem.terms import CrewArguments
from vrpwh_meta.solving.registry import Plugin, Registry
from vrpwh_meta.solving.settings import Settings, settings_from
from vrpwh_meta.studies.constraints import stated_constraints, values_in
from vrpwh_meta.studies.inputs import (
    Source,
    fingerprint,
    gather,
    plugin_fingerprints,
    refuse_fleet_terms,
    sole_use,
    stated_terms,
)
from vrpwh_meta.studies.runs import Runner
from vrpwh_meta.support.files import StrPath, ensure_writable
from vrpwh_meta.support.signatures import spelt_out
from vrpwh_meta.support.validation import Validated, split_names
from vrpwh_meta.tuning.concluding import conclude
from vrpwh_meta.tuning.dimensions import as_record
from vrpwh_meta.tuning.findings import Tuning
from vrpwh_meta.tuning.fleets import FleetSubject
from vrpwh_meta.tuning.guard import code_in_use, same_code
from vrpwh_meta.tuning.journal import Journal
from vrpwh_meta.tuning.race import Race
from vrpwh_meta.tuning.ranges import Span
from vrpwh_meta.tuning.space import Space, space_of
from vrpwh_meta.tuning.split import Split, as_given, at_random
from vrpwh_meta.tuning.subject import Subject
from vrpwh_meta.tuning.writing import write_files

FIRST_SEED = 1000  # Of generated instances. A benchmark counts from 0, so it meets none that tuning saw.
METHOD = "randomized-expansion"
TIME_LIMIT = 1.0
HOLDOUT = 0.33


class _Design(Validated):
    trials: int = Field(ge=1)
    count: int = Field(ge=1)
    families: Annotated[Sequence[str], BeforeValidator(split_names)]
    seeds: int = Field(ge=1)
    seed: int = Field(ge=0)
    holdout: float | None = Field(gt=0, lt=1)
    pareto: bool
    only: Annotated[Sequence[str], BeforeValidator(split_names)]
    ranges: dict[str, Any] | None


@spelt_out(after="helpers")
def tune(
    instances: Iterable[Source] | Source = (),
    method: str | None = None,
    *,
    out: StrPath,
    trials: int = 50,
    time_limit: float | None = None,
    iterations: int | None = None,
    families: Sequence[str] = (),
    count: int = 12,
    seeds: int = 1,
    seed: int = 0,
    holdout: float | None = None,
    validate: Iterable[Source] | Source = (),
    pareto: bool = False,
    only: Sequence[str] = (),
    ranges: Mapping[str, Span] | None = None,
    parameters: Mapping[str, Any] | None = None,
    config: StrPath | None = None,
    fleet: bool = False,
    rule: Rule | None = None,
    helpers: int | None = None,
    shift: float | str | None = None,
    trucks: int | None = None,
    seats: int | None = None,
    capacity: float | None = None,
    truck_cost: float | None = None,
    hour_cost: float | None = None,
    helper_cost: float | None = None,
    drive_cost: float | None = None,
    reload: float | str | None = None,
    aim: str | None = None,
    keep_routes: bool | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    plugins: Iterable[Plugin] = (),
    table: Mapping[str, Any] | None = None,
    progress: Callable[[int, int], object] | None = None,
    **crew: Unpack[CrewArguments],
) -> Tuning:
    """Tune a method until its study has `trials` trials, and write the best settings to `out`.

    The study and its plots are stored beside `out`. Called again, it carries on.

    Args:
        instances: Instances, or files or folders of routes.
        method: By default "randomized-expansion", and in a fleet "auto".
        time_limit: Seconds per run: the same budget for every trial. By default 1, unless there are `iterations`.
        iterations: Per run. Without `time_limit` the clock is off, and the same call gives the same study.
        families: Generated families to add, with `count` instances each.
        seeds: Runs per training instance. Every trial gets the same seeds.
        seed: For the sampler, and for the choice of held-out instances.
        holdout: The share of instances that no trial sees. By default 0.33.
        validate: Instances to hold out in place of that share.
        pareto: Minimize time as well, and return the front.
        only: Tune just these names, and those of `ranges`.
        ranges: Other values to try, by name: `(low, high)` for a number, and a list for a choice or for operators.
        parameters: Parameters to hold fixed, and the values of constraints, which are never tuned.
        config: A configuration, as for `solve`. Its parameters are held fixed too.
        fleet: Tune the search of a fleet. The instances are then pools, and `method` is that of each truck.
        table: Options for reading route tables, as for `read`.
        progress: Called with the trials done and the trials in all.

    The other arguments are as for `solve`, or with `fleet` as for `solve_fleet`.

    Notes:
        The journal holds one number for each trial. It is the score, plus 10^6 times the change in lateness, 10^12
        times the change in excess, and 10^18 times the change in unserved stops. The last two changes are shares of
        the trial's and the defaults' amounts together. A priced constraint's penalty is added to the makespan.

        Each trial meets the instances in an order of its own. It is pruned if it is behind the best full trial on
        those so far, both by the mean and by Wilcoxon's test.

        If either side has any excess, the verdict is about the excess. Otherwise tuning helped if the lateness or the
        makespan is clearly lower, and the mean lateness is no higher.
    """
    given: dict[str, Any] = locals() | crew
    design = _Design(**{name: given[name] for name in _Design.model_fields})
    registry = Registry(plugins)
    subject = _subject(registry, given)
    space, dead = space_of(subject, design.only, design.ranges or {}, pareto)
    split = _split(subject.settings, design, instances, validate, table or {})
    target = _target(out, config)
    study = target.with_suffix(".study")
    if not space and not study.exists():
        raise InputError(f"there is nothing to tune: {_idle(dead)}")

    record = _record(subject, design, space, split)
    with sole_use(target.with_name(f".{target.name}.lock")), _quiet_optuna(), Runner(jobs, scheduler) as runner:
        journal = Journal(study, record, space)
        named = {*design.only, *(design.ranges or ())} - journal.space.keys()
        if left_out := {name: why for name, why in dead.items() if name in named}:
            warn(f"{_idle(left_out)}. It is not tuned")
        with same_code(study, journal.study, partial(code_in_use, subject, journal.space, split.recorded)):
            race = Race(journal, runner, subject)
            race.run([(instance, run) for instance in split.training for run in range(seeds)], trials, progress)
            tuning = conclude(journal, race, subject, split, target)
        write_files(tuning, subject, split, target)
    return tuning


def _subject(registry: Registry, arguments: Mapping[str, Any]) -> Subject:
    """Its settings are the arguments, over the configuration, over a study's own defaults."""
    config = arguments["config"]
    stored = {} if config is None else read_toml(config, "vrpwh-config")
    kind = FleetSettings if arguments["fleet"] else Settings
    given = {name: arguments.get(name) for name in kind.model_fields if name not in ("seed", "jobs")}
    if all(given[budget] is None and budget not in stored for budget in ("time_limit", "iterations")):
        given["time_limit"] = TIME_LIMIT
    if arguments["fleet"]:
        settings = cast(FleetSettings, settings_from(registry, config, given, FleetSettings))
        if not RULES[settings.rule].free_order:
            raise InputError(f"a fleet's rule is {FREE_RULE}, not {settings.rule}")
        return FleetSubject(registry, settings)
    refuse_fleet_terms(arguments)
    if given["method"] is None and "method" not in stored:
        given["method"] = METHOD
    return Subject(registry, settings_from(registry, config, given))


def _split(
    settings: Settings,
    design: _Design,
    sources: Iterable[Source] | Source,
    validate: Iterable[Source] | Source,
    table: Mapping[str, Any],
) -> Split:
    if validate and design.holdout is not None:
        raise InputError("--validate names the held-out instances, so leave out --holdout")
    instances = gather(sources, design.families, range(FIRST_SEED, FIRST_SEED + design.count), table, settings)
    if validate:
        return as_given(settings, instances, gather(validate, (), range(0), table, settings))
    return at_random(settings, instances, design.holdout or HOLDOUT, design.seed)


def _target(out: StrPath, config: StrPath | None) -> Path:
    target = Path(out)
    if target.suffix.lower() != ".toml":
        raise InputError(f"{out}: the tuned settings are written as .toml")
    if config is not None and target.resolve() == Path(config).resolve():
        raise InputError(f"{out}: the tuned settings would replace the configuration, so choose another --out")
    ensure_writable(target)
    return target


def _record(subject: Subject, design: _Design, space: Space, split: Split) -> dict[str, Any]:
    """All that must stay as it is for a stored study to go on."""
    registry = subject.registry
    settings = subject.settings
    record = stated_terms(settings) | settings.model_dump(mode="json", include={"method", "time_limit", "parameters"})
    record |= settings.model_dump(include={"iterations", "patience", "target", "restarts"}, exclude_none=True)
    record |= design.model_dump(include={"seeds", "seed", "pareto", "only"})
    if isinstance(settings, FleetSettings):
        record["fleet"] = stated_terms(settings)  # As one table, so that a term that is left out is missed.
    record["holdout"] = split.share
    if design.ranges:
        record["ranges"] = {name: as_record(space[name]) for name in design.ranges if name in space}
    record["set of instances"] = [fingerprint(instance, settings) for instance in split.recorded]
    record["plugins"] = plugin_fingerprints(registry)
    return record | stated_constraints(registry, values_in(registry, settings.parameters), split.recorded)


def _idle(dead: Mapping[str, str]) -> str:
    return "; ".join(f"{name} does nothing here, as {why}" for name, why in dead.items())


@contextmanager
def _quiet_optuna() -> Iterator[None]:
    usual = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    try:
        with warnings.catch_warnings(action="ignore", category=optuna.exceptions.ExperimentalWarning):
            yield
    finally:
        optuna.logging.set_verbosity(usual)
