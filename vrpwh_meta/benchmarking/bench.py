"""`bench`: instances × methods × seeds."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from vrpwh_meta.benchmarking.arms import Arm, arms_of, only_the_constraints
from vrpwh_meta.benchmarking.lineup import lineup, unasked
from vrpwh_meta.benchmarking.report import report_page
from vrpwh_meta.benchmarking.results import Benchmark
from vrpwh_meta.benchmarking.spec import Spec, spec_from, with_own_plugins
from vrpwh_meta.benchmarking.store import Key, Store
from vrpwh_meta.errors import warn
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import meets_bound
from vrpwh_meta.problem.rules import Rule
from vrpwh_meta.reports.spreadsheet import csv_text
from vrpwh_meta.solving.registry import Plugin
from vrpwh_meta.studies.constraints import stated_constraints
from vrpwh_meta.studies.inputs import Source, fingerprint, gather, plugin_fingerprints, sole_use, stated_terms
from vrpwh_meta.studies.outcomes import Outcome
from vrpwh_meta.studies.runs import Runner, Task
from vrpwh_meta.support.files import StrPath, ensure_folder, write_atomically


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
    carry: int | None = None,
    handover: float | str | None = None,
    carry_load: float | None = None,
    park: float | str | None = None,
    driver_loops: bool | None = None,
    max_outing: float | str | None = None,
    max_walk: float | str | None = None,
    break_: float | str | None = None,
    break_window: str | Sequence[float | str] | None = None,
    shift: float | str | None = None,
    parameters: Mapping[str, Any] | None = None,
    bound_seconds: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    config: StrPath | None = None,
    plugins: Iterable[Plugin] = (),
    retry_failed: bool = False,
    table: Mapping[str, Any] | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Benchmark:
    """Run what `out` does not hold yet, and write runs.csv and report.html there.

    Args:
        instances: Instances, or files or folders of routes.
        methods: Method names and configuration files, or a mapping from labels to those or to settings. An arm
            chooses its plugins as in "alns+trade-up", or under the key `plugins`.
        families: Generated families to add, with `count` instances each (by default 10).
        seeds: Runs per instance and method, with seeds from 0. By default 3.
        time_limit: Seconds per run. It, or `iterations`, replaces the budget of every configuration.
        parameters: The constraints' values, for every arm.
        bound_seconds: What `auto` gets on each instance to prove an optimum or a bound. By default 5. Under
            "reroute" it only finds a best plan to measure from, and is by default 0.
        config: A TOML file with any of these keys, and `inputs` for the files. Arguments override it.
        retry_failed: Run again what is on record as failed.
        table: Options for reading route tables, as for `read`.
        progress: Called with the runs done and the runs in all.

    The other arguments are as for `solve`.
    """
    methods, registry = with_own_plugins(methods, plugins)
    grid = {"methods": methods, "families": families, "count": count, "seeds": seeds, "jobs": jobs}
    budget = {"time_limit": time_limit, "iterations": iterations, "bound_seconds": bound_seconds}
    terms: dict[str, Any] = {"rule": rule, "helpers": helpers, "carry": carry}
    terms |= {"handover": handover, "carry_load": carry_load}
    terms |= {"park": park, "max_outing": max_outing, "max_walk": max_walk, "shift": shift}
    terms |= {"break_": break_, "break_window": break_window, "driver_loops": driver_loops}
    spec = spec_from(config, grid | budget | terms | {"parameters": parameters})
    arms = arms_of(spec, registry)
    for caution in (cautions := list(unasked(arms))):
        warn(caution)
    given_table = {key: value for key, value in (table or {}).items() if value not in (None, {})}
    routes = gather(instances or spec.inputs, spec.families, range(spec.count), spec.table | given_table, spec)
    tasks = _tasks(spec, routes, arms)
    shared = stated_terms(spec) | spec.model_dump(include={"time_limit", "iterations"})
    shared |= {"plugins": plugin_fingerprints(registry)}
    shared |= stated_constraints(registry, next(iter(arms.values())).constraints, routes)
    named = {f"method {label}": arm.record for label, arm in arms.items()}

    folder = ensure_folder(out)
    with sole_use(folder / ".lock"):
        store = Store(folder, shared | named | {f"instance {route.name}": fingerprint(route, spec) for route in routes})
        stored = {key: run for key in tasks if (run := store.load(key))}
        outcomes = {key: run for key, run in stored.items() if _stands(run, tasks[key], retry_failed)}
        report_progress = progress or (lambda done, total: None)
        report_progress(len(outcomes), len(tasks))
        with Runner(spec.jobs, scheduler) as pool:
            for key, outcome in pool.run([task for key, task in tasks.items() if key not in outcomes]):
                store.save(key, outcome)
                outcomes[key] = outcome
                report_progress(len(outcomes), len(tasks))
        lineups = {
            label: lineup(label, arm, (outcomes[key] for key in tasks if key[1] == label))
            for label, arm in arms.items()
        }
        result = Benchmark(routes, list(arms), {key: outcomes[key] for key in tasks}, lineups, cautions)
        write_atomically(folder / "runs.csv", _runs_csv(result))
        facts = _facts(spec, arms, f"{pool.jobs} at a time{' on Dask workers' if scheduler else ''}")
        write_atomically(folder / "report.html", report_page(result, facts, store.machines))
    return result


def _runs_csv(benchmark: Benchmark) -> bytes:
    text = csv_text([benchmark.columns, *(list(row.values()) for row in benchmark.runs)])
    # Excel reads UTF-8 only with a byte-order mark. Plain ASCII needs none.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _stands(run: Outcome, task: Task, retry_failed: bool) -> bool:
    """Whether a stored run need not be done again. A search for a bound that fell short is, given more time."""
    if run.error is not None:
        return not retry_failed
    seeks_bound = "method" not in task.settings
    proven = run.rank.feasible and meets_bound(run.cost, run.lower_bound)
    return not seeks_bound or proven or run.seconds > 0.9 * task.settings["time_limit"]


def _tasks(spec: Spec, routes: list[Instance], arms: dict[str, Arm]) -> dict[Key, Task]:
    tasks = {}
    constrained, plugins = only_the_constraints(next(iter(arms.values())))
    for route in routes:
        key: Key = route.name, None, 0
        if seconds := spec.seconds_for_bound():
            tasks[key] = Task(key, route, stated_terms(spec) | constrained | {"time_limit": seconds}, plugins)
        for seed in range(spec.seeds):
            for label, arm in arms.items():
                key = route.name, label, seed
                tasks[key] = Task(key, route, arm.settings | {"seed": seed}, arm.registry.plugins)
    return tasks


def _facts(spec: Spec, arms: dict[str, Arm], runs: str) -> dict[str, str]:
    def listed(settings: Mapping[str, Any]) -> str:
        return ", ".join(f"{key} = {value}" for key, value in settings.items() if value not in (None, {}))

    shared = spec.model_dump(include={"seeds", "time_limit", "iterations", "parameters"}) | stated_terms(spec)
    own = {
        label: {k: v for k, v in arm.settings.items() if k not in shared or v != shared[k]}
        for label, arm in arms.items()
    }
    return {"Settings": listed(shared), "Runs": runs} | {
        f"Method {label}": listed(settings) for label, settings in own.items() if settings != {"method": label}
    }
