"""`vrpwh solve`."""

from __future__ import annotations

import math
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from vrpwh_meta.cli import options
from vrpwh_meta.cli.console import INTERRUPTED, progress_bar, tell
from vrpwh_meta.cli.inputs import table_options
from vrpwh_meta.cli.strict import exit_code_of, strict_option
from vrpwh_meta.cli.sweep import Swept, exit_code_of_sweeps, print_sweeps, require_room, sweep_in_view, sweep_option
from vrpwh_meta.cli.targets import targets_of
from vrpwh_meta.errors import InputError, VrpwhWarning
from vrpwh_meta.problem.rules import FREE_RULE, RULES

if TYPE_CHECKING:
    from vrpwh_meta import Instance, Progress, Result
    from vrpwh_meta.sweeps.result import Sweep

GLANCE_STOPS, GLANCE_SECONDS = 5000, 0.2  # The limits on a look at what drop-off would save.


@click.command()
@click.argument("inputs", nargs=-1, metavar="[INPUT]...")
@click.option("--method", metavar="M", help="Default: auto. See: vrpwh list")
@options.terms
@click.option("--seed", type=int, metavar="S", help="Default: 0.")
@click.option(
    "--restart-seed", type=int, metavar="S", help="Repeat just the restart that a plan records with this seed."
)
@click.option("--time-limit", type=float, metavar="SECONDS", help="For a route's whole search. Default for auto: 5.")
@click.option("--iterations", type=int, metavar="N", help="Per restart. Given alone, it turns the clock off.")
@click.option("--patience", type=int, metavar="N", help="Iterations with no new best. Alone, it turns the clock off.")
@click.option("--target", type=float, metavar="MAKESPAN", help="Stop at a plan this short.")
@click.option("--restarts", type=int, metavar="N", help="Default: 1, or one per job under a time limit.")
@options.workers
@click.option("--config", metavar="FILE.toml", help="Settings and parameters, or typical-crew. Flags override it.")
@options.parameters
@options.plugins
@click.option("--debug", is_flag=True, help="Run plugins uncompiled, and have the referee check every change. Slow.")
@click.option("--start", metavar="PLAN.json", help="Start from this plan.")
@sweep_option
@strict_option
@click.option(
    "--out", "outs", multiple=True, metavar="FILE", help="Write .json, .html, .csv, .xlsx, .geojson, .png or .svg."
)
@click.option("--json", "as_json", is_flag=True, help="Print the plan, and nothing else.")
@click.option("--stats", is_flag=True, help="Show what each operator did.")
@table_options
def solve(
    inputs: tuple[str, ...],
    outs: tuple[str, ...],
    as_json: bool,
    stats: bool,
    swept: Swept | None,
    strict: bool,
    table: dict[str, Any],
    **settings: Any,
) -> int:
    """Plan one or more routes. With no INPUT, plan a made-up example.

    INPUT is a route table (.csv, .tsv, .xlsx), an instance (.json), or any format that `convert` reads. Several
    routes are ranked by the time saved, and each --out becomes one file per route.
    """
    from vrpwh_meta.formats.reading import EXAMPLE, input_files, read_all
    from vrpwh_meta.solving.departure import Leaving
    from vrpwh_meta.solving.interrupt import catching_interrupt

    if not inputs:
        tell("No input was given, so this is the bundled example: a made-up route.")
    settings["depart"] = table["depart"]
    table["depart"] = Leaving.of(table["depart"]).earliest
    rules = swept.values if swept and swept.key == "rule" else [settings["rule"]]
    free_order = any(_has_free_order(settings | {"rule": rule}) for rule in rules)
    instances = read_all(inputs or [EXAMPLE], free_order=free_order, **table)
    settings["ignore_windows"] = bool(table["ignore_windows"])  # So that the plan says so.
    sources = [
        *input_files(inputs or [EXAMPLE], **table),
        *settings["plugins"],
        *filter(None, (settings["config"], settings["start"])),
    ]
    targets = targets_of(instances, outs, sources)
    if swept is not None:
        require_room(swept, [path for paths in targets for path in paths], sources)
        sweeps = _sweep_each(instances, swept, settings, targets)
        print_sweeps(sweeps, as_json, _remarks([one for sweep in sweeps for one in sweep.results.values()], stats))
        return exit_code_of_sweeps(sweeps, strict)

    results = []
    with catching_interrupt() as interrupt:
        for instance, paths in zip(instances, targets, strict=True):
            results.append(_solve_in_view(instance, settings))
            _write(results[-1], paths)
            if interrupt.requested:
                break
        if as_json:
            _print_plans(results, several=len(instances) > 1)
        else:
            _print_summary(results, stats, glance=not interrupt.requested)
            if not inputs and not RULES[results[0].plan.rule].free_order:
                click.echo(
                    f"\nWith --rule {FREE_RULE} the order of the stops is free too, which often saves much more."
                )
    if interrupt.requested:
        return INTERRUPTED
    return exit_code_of((result.instance.name, result) for result in results) if strict else 0


def _sweep_each(
    instances: list[Instance], swept: Swept, settings: dict[str, Any], targets: list[list[Path]]
) -> list[Sweep]:
    sweeps = []
    for instance, paths in zip(instances, targets, strict=True):
        sweeps.append(sweep_in_view(instance, swept, settings, paths))
        if sweeps[-1].interrupted:
            break
    return sweeps


def _has_free_order(settings: dict[str, Any]) -> bool:
    from vrpwh_meta.formats.toml import read_toml

    rule = settings["rule"] or (settings["config"] and read_toml(settings["config"], "vrpwh-config").get("rule"))
    return str(rule) in RULES and RULES[str(rule)].free_order


def _solve_in_view(instance: Instance, settings: dict[str, Any]) -> Result:
    from vrpwh_meta import Rank, solve
    from vrpwh_meta.itinerary.words import duration

    best, bound = Rank(math.inf, math.inf, math.inf), 0.0
    baseline_holds = instance.park is None and not _has_free_order(settings)  # Parking and a break would add to it.
    with progress_bar(instance.name) as update:

        def show(progress: Progress) -> None:
            nonlocal best, bound
            if progress.rank < best or progress.lower_bound > bound:
                best, bound = min(best, progress.rank), max(bound, progress.lower_bound)
                lateness, makespan = best
                remarks = [duration(instance, makespan)]
                if best.excess:
                    remarks.append(f"excess {best.excess:.4g}")
                elif lateness:
                    remarks.append(f"late by {duration(instance, lateness)}")
                elif bound and instance.baseline:
                    saves = f"saves {1 - makespan / instance.baseline:.2%}, " * baseline_holds
                    remarks.append(f"{saves}gap {makespan / bound - 1:.2%}")
                update(0, None, ", ".join(remarks))

        return solve(instance, callbacks=[show], **settings)


def _write(result: Result, paths: list[Path]) -> None:
    from vrpwh_meta import write

    for path in paths:
        try:
            write(result, path)
        except InputError:
            _print_plans([result], several=False)  # So that the search is not lost.
            raise
        tell(f"Wrote {path}{', and a page for each person beside it' * (path.suffix.lower() == '.html')}")


def _print_plans(results: list[Result], several: bool) -> None:
    from vrpwh_meta.reports.terminal import assumptions
    from vrpwh_meta.reports.writing import result_json

    plans = ",\n".join(result_json(result).rstrip() for result in results)
    click.echo(f"[{plans}]" if several else plans)
    for line in assumptions(results).splitlines():
        tell(line)


def _print_summary(results: list[Result], stats: bool, glance: bool) -> None:
    from vrpwh_meta.reports import terminal

    if len(results) == 1:
        parts = [terminal.summary(results[0]), _drop_off_hint(results[0]) if glance else ""]
    else:
        parts = [terminal.ranking(results)]
    click.echo("\n\n".join(filter(None, [*parts, _remarks(results, stats)])))


def _remarks(results: list[Result], stats: bool) -> str:
    from vrpwh_meta.reports import terminal

    parts = [terminal.operator_table(result) for result in results if stats and result.operators]
    return "\n\n".join(filter(None, [*parts, terminal.assumptions(results)]))


def _drop_off_hint(result: Result) -> str:
    from vrpwh_meta import solve
    from vrpwh_meta.itinerary.words import saving

    plan = result.plan
    if RULES[plan.rule].drives_on or len(result.instance) > GLANCE_STOPS:
        return ""
    terms: dict[str, Any] = {"rule": "drop-off", "helpers": plan.helpers, "carry": plan.carry}
    with warnings.catch_warnings(action="ignore", category=VrpwhWarning):  # They are of a plan that nobody gets.
        other = solve(
            result.instance, "exact", time_limit=GLANCE_SECONDS, start=plan, parameters={"moves": ()}, **terms
        )
    return f"With --rule drop-off the saving would be {'' if other.optimal else 'at least '}{saving(other)}."
