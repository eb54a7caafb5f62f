"""`bench`: instances × methods × seeds."""

import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Unpack

from vrpwh_meta.benchmarking.contest import Contest
from vrpwh_meta.benchmarking.lineup import lineup
from vrpwh_meta.benchmarking.records import Key
from vrpwh_meta.benchmarking.results import Benchmark
from vrpwh_meta.benchmarking.spec import FleetSpec, spec_from, with_own_plugins
from vrpwh_meta.benchmarking.store import Store
from vrpwh_meta.benchmarking.writing import write_results
from vrpwh_meta.fleet.pool import Pool
from vrpwh_meta.problem.plan import meets_bound
from vrpwh_meta.problem.rules import Rule
from vrpwh_meta.problem.terms import CrewArguments
from vrpwh_meta.solving.registry import Plugin
from vrpwh_meta.studies.inputs import Source, fleet_settings, sole_use, stated_terms
from vrpwh_meta.studies.outcomes import Outcome, fields_of
from vrpwh_meta.studies.runs import Runner, Task
from vrpwh_meta.support.files import StrPath, ensure_folder
from vrpwh_meta.support.signatures import spelt_out


@spelt_out(after="helpers")
def bench(
    instances: Iterable[Source] | Source = (),
    methods: Sequence[StrPath] | Mapping[str, Any] | None = None,
    *,
    out: StrPath,
    families: Sequence[str] | None = None,
    count: int | None = None,
    seeds: int | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    rule: Rule | None = None,
    helpers: int | None = None,
    shift: float | str | None = None,
    fleet: bool | None = None,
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
    parameters: Mapping[str, Any] | None = None,
    best: StrPath | None = None,
    solvers: Mapping[str, str] | None = None,
    ablate: Sequence[str] | str | None = None,
    bound_seconds: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    config: StrPath | None = None,
    plugins: Iterable[Plugin] = (),
    retry_failed: bool = False,
    table: Mapping[str, Any] | None = None,
    progress: Callable[[int, int], object] | None = None,
    **crew: Unpack[CrewArguments],
) -> Benchmark:
    """Run what `out` does not hold yet, and write the report, the tables and the figures there.

    Args:
        instances: Instances or pools, or their files, or folders of those.
        methods: Method names and configuration files, or a mapping from labels to those or to settings. An arm
            chooses its plugins as in "alns+trade-up", or under the key `plugins`. A .csv file is an arm of published
            results, with the columns `instance` and `value`, and any `seed` and `seconds`.
        families: Generated families to add, with `count` instances each (by default 10).
        seeds: Runs per instance and method, with seeds from 0. By default 3.
        time_limit: Seconds per run. It, or `iterations`, replaces the budget of every configuration.
        fleet: Take each input as a pool, under the terms of `solve_fleet`. A run's value is then the fleet's aim.
        parameters: The constraints' values, for every arm.
        best: A CSV file of best known values, with the columns `instance` and `value`. Gaps are to these.
        solvers: By label, the command of a program to run as an arm. `{instance}`, `{plan}`, `{seed}`, `{seconds}`,
            `{terms}` and `{python}` are filled in.
        ablate: Arms that are also run without each of their operators.
        bound_seconds: What `auto` gets on each instance to prove an optimum or a bound. By default 5. Under
            "reroute" it only finds a best plan to measure from, and is by default 0.
        config: A TOML file with any of these keys, and `inputs` for the files. Arguments override it.
        retry_failed: Run again what is on record as failed.
        table: Options for reading route tables, as for `read`.
        progress: Called with the runs done and the runs in all.

    The other arguments are as for `solve` and `solve_fleet`.

    Notes:
        A plan that is later than another gets at least that plan's gap, plus its extra lateness in percent of the
        reference makespan. A plan with more excess than another gets at least that plan's gap plus 1%. runs.csv
        compares single runs in this way. The tables, tests and charts compare each arm's means over its seeds. In a
        fleet, each point of an unserved stop's priority counts as 10,000 more unserved stops.

        Gaps that agree to 10^-6 percent tie. Wilcoxon's p is exact, ties included, for up to 100 instances.
        Friedman's test leaves out instances on which all arms tie. From 30 instances on, its p is the chi-squared
        approximation. Below that it is exact, or if there are too many arrangements to count, it is estimated from
        20,000 seeded shuffles.

        anytime.csv has at most 256 improvements of a run. The chart of the time to a target uses gaps of 5, 1 and
        0.1%. In LaTeX tables, a character that pdfLaTeX lacks is printed as its Unicode number.
    """
    given = {name: value for name, value in (locals() | crew).items() if name in FleetSpec.model_fields}
    given["methods"], registry = with_own_plugins(methods, plugins)
    given["best"] = os.fspath(best) if isinstance(best, os.PathLike) else best
    given["ablate"] = ablate or None
    given["table"] = {key: value for key, value in (table or {}).items() if value not in (None, {})}
    spec = spec_from(config, given)
    contest = Contest(spec, instances or spec.inputs, registry, solvers or {})
    tasks = contest.tasks()

    folder = ensure_folder(out)
    with sole_use(folder / ".lock"):
        store = Store(folder, contest.record())
        stored = store.load(tasks).items()
        outcomes = {key: run for key, run in stored if _stands(run, tasks[key], retry_failed)}
        report_progress = progress or (lambda done, total: None)
        report_progress(len(outcomes), len(tasks))
        with Runner(spec.jobs, scheduler) as runner:
            try:
                for key, outcome in runner.run([task for key, task in tasks.items() if key not in outcomes]):
                    store.save(key, outcome)
                    outcomes[key] = outcome.model_copy(update={"plan": None})
                    report_progress(len(outcomes), len(tasks))
            finally:
                store.amend(contest.record())
        benchmark = _benchmark(contest, {key: _scored(contest, key, outcomes[key]) for key in tasks})
        runs = f"{runner.jobs} at a time{' on Dask workers' if scheduler else ''}"
        write_results(folder, benchmark, _facts(contest, runs), store.machines)
    return benchmark


def _stands(run: Outcome, task: Task, retry_failed: bool) -> bool:
    """Whether a stored run need not be done again. A search for a bound that fell short is, given more time."""
    if run.error is not None:
        return not retry_failed
    seeks_bound = task.key[1] is None
    proven = run.rank.feasible and meets_bound(run.cost, run.lower_bound)
    return not seeks_bound or proven or run.seconds > 0.9 * task.settings["time_limit"]


def _scored(contest: Contest, key: Key, run: Outcome) -> Outcome:
    """An arm's run at its limit. Earlier releases stored what a run ended with, however late that came."""
    arm = contest.arms.get(key[1] or "")
    return run if arm is None or run.overrun else run.at_limit(arm.time_limit)


def _benchmark(contest: Contest, outcomes: dict[Key, Outcome]) -> Benchmark:
    spec = contest.spec
    outside = contest.outside
    lineups = {label: {"Results": f"from {entry}, and not run here"} for label, entry in spec.methods.items()}
    lineups |= {label: {"Command": command} for label, command in contest.programs.items()}
    for label, arm in contest.arms.items():
        lineups[label] = lineup(label, arm, (run for key, run in outcomes.items() if key[1] == label))
    pools = [case for case in contest.cases if isinstance(case, Pool)]
    aims = {pool.name: str(fleet_settings(spec).problem_of(pool).aim) for pool in pools}
    told_of = {*outside.best, *(name for name, _, _ in outside.runs)}
    in_whole_trucks = {name for name in told_of if aims.get(name) == "trucks"}
    return Benchmark(
        contest.cases,
        contest.labels,
        {key: _whole(run) if key[0] in in_whole_trucks else run for key, run in outcomes.items()} | outside.runs,
        {label: lineups[label] for label in contest.labels},
        contest.cautions,
        best=outside.best,
        programs=contest.programs,
        published={label for _, label, _ in outside.runs},
        ablations={label: arm.ablates for label, arm in contest.arms.items() if arm.ablates},
        aims={name: "whole trucks" if name in in_whole_trucks else aim for name, aim in aims.items()},
    )


def _whole(run: Outcome) -> Outcome:
    """A fleet's run without the part of a truck that stands for its time, which no value from elsewhere has."""
    scored, *history = (point._replace(makespan=math.floor(point.makespan)) for point in (run.scored, *run.points))
    return run.model_copy(update=fields_of(scored, history))


def _facts(contest: Contest, runs: str) -> dict[str, str]:
    def listed(settings: Mapping[str, Any]) -> str:
        return ", ".join(f"{key} = {value}" for key, value in settings.items() if value not in (None, {}))

    shared = contest.spec.model_dump(include={"seeds", "time_limit", "iterations", "parameters", "best"})
    shared |= stated_terms(contest.spec)
    facts = {"Settings": listed(shared), "Runs": runs}
    for label, settings in contest.settings().items():
        own = {key: value for key, value in settings.items() if key not in shared or value != shared[key]}
        facts |= {} if own == {"method": label} else {f"Method {label}": listed(own)}
    return facts
