"""`solve`: from an instance to a verified plan."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Unpack

import vrpwh_meta
from vrpwh_meta.errors import InputError, located
from vrpwh_meta.formats.plan_json import read_plan
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import Plan
from vrpwh_meta.problem.problem import TERMS, Problem
from vrpwh_meta.problem.rules import Rule
from vrpwh_meta.problem.terms import CrewArguments
from vrpwh_meta.search.adopting import under_the_terms
from vrpwh_meta.search.parameters import Parameters
from vrpwh_meta.search.parts import Part
from vrpwh_meta.search.rulebook import Rulebook, rulebook_for
from vrpwh_meta.search.run import Restart
from vrpwh_meta.search.stop import StopRule
from vrpwh_meta.solving.cautions import caution
from vrpwh_meta.solving.departure import Leaving, leaving_latest, require_a_clock
from vrpwh_meta.solving.interrupt import catching_interrupt
from vrpwh_meta.solving.job import Job
from vrpwh_meta.solving.registry import Plugin, PluginFile, Registry
from vrpwh_meta.solving.restarts import Callback, Restarts
from vrpwh_meta.solving.result import Result
from vrpwh_meta.solving.settings import settings_from, warn_of_idle_plugins
from vrpwh_meta.solving.verifying import verified
from vrpwh_meta.support.files import StrPath
from vrpwh_meta.support.signatures import spelt_out


@spelt_out(after="helpers")
def solve(
    instance: Instance,
    method: str | None = None,
    *,
    rule: Rule | None = None,
    helpers: int | None = None,
    shift: float | str | None = None,
    depart: str | float | None = None,
    ignore_windows: bool = False,
    seed: int | None = None,
    restart_seed: int | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    patience: int | None = None,
    target: float | None = None,
    restarts: int | None = None,
    jobs: int | None = None,
    parameters: Mapping[str, Any] | Parameters | None = None,
    config: StrPath | None = None,
    start: Plan | StrPath | None = None,
    plugins: Iterable[Plugin] = (),
    callbacks: Sequence[Callback] = (),
    stop: StopRule | None = None,
    scheduler: str | None = None,
    debug: bool = False,
    **crew: Unpack[CrewArguments],
) -> Result:
    """Find a short plan, and verify it. Ctrl-C returns the best plan so far, with `interrupted` set.

    Args:
        method: By default "auto".
        rule: "round-trip" (the default), "drop-off" or "reroute".
        helpers: How many helpers ride along. By default 1. Under "reroute" it may be 0, for a lone driver.
        carry: The most stops in one outing. By default, no limit.
        handover: Under "reroute", the time that a helper spends at the truck before each outing. By default 0.
        carry_load: Under "reroute", the most load in one outing. By default, no limit.
        park: The driver's time to park before serving, or "never". This and the next six belong to "reroute". Like
            `handover`, a duration is seconds or a text such as "20min".
        driver_loops: Let the driver walk loops of several stops from the parked truck, within an outing's limits.
        max_outing: The most walking and serving in one outing.
        max_walk: The most walking of each person in the day.
        break_: How long the crew rests, once. In a configuration file it is `break`.
        break_window: When the break may start, such as "11:30-13:30".
        shift: The longest day, beyond which there is overtime. By default, until the depot closes.
        depart: The time of day at which the truck leaves, such as "07:30", or "latest" to put it off for as long as
            the plan would only wait. "07:30-latest" puts it off from 07:30. By default, the instance's.
        ignore_windows: Plan as if the stops had none.
        seed: By default 0. Each restart's seed is spawned from it.
        restart_seed: Run only the restart that has this recorded seed, whatever `seed` and `restarts` say.
        time_limit: Seconds for all restarts together, seeding included.
        iterations: Per restart. Without `time_limit` the clock is off, and the run repeats exactly.
        patience: End a restart after this many iterations without a new best.
        target: Stop at a makespan this short.
        restarts: By default one, or one per job under a time limit.
        jobs: Worker processes, or -1 for one per core.
        parameters: The method's own. `vrpwh list METHOD` shows them.
        config: "typical-crew", or a TOML file with any of the keys above but `depart` and `ignore_windows`.
            Arguments override it.
        start: A plan, or a plan file, to start from. The result is never worse.
        plugins: Operators, constraints, acceptance rules and methods, or modules or Python files that hold some.
        callbacks: Each is called with a `Progress`, and ends the search by returning True.
        stop: One more stopping rule for each restart.
        scheduler: The address of a Dask scheduler to run the restarts on.
        debug: Run the plugins as plain Python, and have the referee replay every change that is kept. This is slow.

    Raises:
        InputError: For bad settings. Its subclass PluginError names a plugin that failed.

    Notes:
        Restarts share a time limit, but each gets at least 0.02 s, so fewer may run than were asked for. After a worker
        dies, no more restarts are started. The final check takes about a second for 100,000 stops, outside the time
        limit.

        The parameter `acceptance` may also be a function from a temperature to an `Allowance`, which is asked once in
        each iteration. After the first 256 entries of a `history`, a plan's time may be up to 1% late.

        Under `reroute`, the day with no helper gets up to 6% of the time, and up to 8% more if windows delay it. With
        no stop to walk to, it gets eight times as much. With loops and a helper, it gets another 14%. The method
        `baseline` looks for no order, so its `alone` is its own plan. Above 400 places, the truck's short cuts go by
        way of the 12 nearest places only, unless that leaves a place out of reach.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"solve needs an Instance, such as read(path) gives, not {type(instance).__name__}")
    registry = Registry(plugins)
    terms: dict[str, Any] = {"method": method, "rule": rule, "helpers": helpers, "shift": shift, **crew}
    limits = {"time_limit": time_limit, "iterations": iterations, "patience": patience, "target": target}
    values = dict(parameters) if isinstance(parameters, Parameters) else parameters
    how = {"seed": seed, "restart_seed": restart_seed, "restarts": restarts, "jobs": jobs, "parameters": values}
    settings = settings_from(registry, config, terms | limits | how)
    warn_of_idle_plugins(registry, settings)
    leaving = Leaving.of(depart)
    problem = Problem(instance.scheduled(leaving.earliest, ignore_windows), **settings.terms_for(instance))
    problem.require_walks()
    problem.require_servable()
    if leaving.latest:
        require_a_clock(problem)
    warm = None if start is None else _warm_start(rulebook_for(problem), start)
    first = None if warm is None else rulebook_for(problem).assignment_of(warm)
    job = Job(problem, settings, registry, first, stop, debug)

    with catching_interrupt() as interrupt:
        search = Restarts(job, callbacks, interrupt)
        found = search.run(scheduler)
        record = _record(job, search, found) | {"interrupted": interrupt.requested}
        if warm is not None:
            record["start"] = {"file": None if isinstance(start, Plan) else str(start), "makespan": warm.makespan}
        with (constraints := job.constraints()).blamed():
            result = verified(rulebook_for(problem, constraints), found, warm, record, ignore_windows)
        result = leaving_latest(result, job) if leaving.latest else result
    caution(result, leaving)
    return result


def _warm_start(rulebook: Rulebook, start: Plan | StrPath) -> Plan:
    """The start plan under this run's terms, with its true figures."""
    plan = start if isinstance(start, Plan) else read_plan(start)
    with located("start" if isinstance(start, Plan) else start):
        return under_the_terms(rulebook, plan)


def _record(job: Job, search: Restarts, restarts: list[Restart]) -> dict[str, Any]:
    """All that it takes to repeat the run, as plain JSON data."""
    registry, settings = job.registry, job.settings
    parameters = registry.parameters(settings.method, settings.parameters, settings.rule)

    def values_of(part: Part) -> dict[str, float]:
        return dict(zip(part.parameters, part.values(parameters.operator_values(part.name)).tolist(), strict=True))

    constraints = {
        name: {"parameters": values_of(one), "price": one.price} for name, one in registry.constraints.items()
    }
    record = {
        **settings.model_dump(exclude={*TERMS, "parameters"}),
        "seconds": search.seconds,
        "time_limit": job.time_limit,
        "restarts": search.count,
        "parameters": dict(parameters),
        "operators": {
            part.name: values_of(part) for part in registry.used_by(parameters, settings.rule, settings.driver_loops)
        },
        **({"constraints": constraints} if constraints else {}),
        "plugins": [plugin.path if isinstance(plugin, PluginFile) else _name(plugin) for plugin in registry.plugins],
        "stop": job.stop,
        "assumptions": job.problem.instance.assumptions,
        "version": vrpwh_meta.__version__,
        "results": [
            {key: getattr(restart, key) for key in ("seed", "makespan", "iterations", "seconds")}
            for restart in restarts
        ],
    }
    return json.loads(json.dumps(record, default=_name))


def _name(thing: object) -> str:
    return str(getattr(thing, "name", None) or getattr(thing, "__name__", None) or repr(thing))
