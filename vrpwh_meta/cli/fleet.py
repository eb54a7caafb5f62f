"""`vrpwh fleet`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from vrpwh_meta.cli import options
from vrpwh_meta.cli.console import INTERRUPTED, progress_bar, tell
from vrpwh_meta.cli.inputs import pool_options
from vrpwh_meta.cli.strict import exit_code_of, strict_option
from vrpwh_meta.cli.sweep import Swept, exit_code_of_sweeps, print_sweeps, require_room, sweep_in_view, sweep_option
from vrpwh_meta.cli.targets import targets_of
from vrpwh_meta.errors import InputError
from vrpwh_meta.problem.rules import FREE_RULE
from vrpwh_meta.support.text import counted

if TYPE_CHECKING:
    from vrpwh_meta import FleetResult
    from vrpwh_meta.fleet.pool import Pool
    from vrpwh_meta.fleet.result import FleetProgress


@click.command()
@click.argument("source", metavar="INPUT")
@options.fleet_terms
@options.aim
@options.keep_routes
@click.option("--rule", type=click.Choice([FREE_RULE]), expose_value=False, hidden=True)
@click.option("--method", metavar="M", help="For each truck. Default: auto. See: vrpwh list")
@click.option("--seed", type=int, metavar="S", help="Default: 0.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="For the whole fleet. Default: 1 for 20 stops.")
@click.option("--iterations", type=int, metavar="N", help="For each search. Given alone, it turns the clock off.")
@options.workers
@click.option("--config", metavar="FILE.toml", help="Settings and parameters, or typical-crew. Flags override it.")
@options.parameters
@options.plugins
@click.option("--debug", is_flag=True, help="Run plugins uncompiled, and have the referee check every change. Slow.")
@click.option("--start", metavar="FLEET.json", help="Start from this fleet, and repair whatever has changed.")
@click.option(
    "--change-cost", metavar="DURATION", help="Moving a stop to another truck than the start's counts as so long."
)
@sweep_option
@strict_option
@click.option(
    "--out", "outs", multiple=True, metavar="FILE", help="Write .json, .html, .csv, .xlsx, .geojson, .png or .svg."
)
@click.option("--json", "as_json", is_flag=True, help="Print the fleet's file, and nothing else.")
@click.option("--stats", is_flag=True, help="Show what each fleet operator did.")
@pool_options
def fleet(
    source: str,
    outs: tuple[str, ...],
    as_json: bool,
    stats: bool,
    swept: Swept | None,
    strict: bool,
    table: dict[str, Any],
    **settings: Any,
) -> int:
    """Divide stops among trucks, and put helpers where they pay.

    INPUT is a table of stops or of routes, GPX, GeoJSON, a VROOM problem, or a VRPLIB or Solomon file. Try:
    vrpwh fleet example-fleet --config typical-crew --truck-cost 100 --hour-cost 42 --helper-cost 21
    """
    from vrpwh_meta import read_pool
    from vrpwh_meta.fleet.result import FleetCutShort
    from vrpwh_meta.formats.reading import input_files
    from vrpwh_meta.solving.departure import Leaving
    from vrpwh_meta.solving.interrupt import catching_interrupt

    settings["depart"] = table["depart"]
    table["depart"] = Leaving.of(table["depart"]).earliest
    pool = read_pool(source, **table)
    others = *settings["plugins"], *filter(None, (settings["config"], settings["start"]))
    sources = [*input_files([source], **table), *others]
    (paths,) = targets_of([pool.blank], outs, sources)
    if swept is not None:
        require_room(swept, paths, sources)
        found = sweep_in_view(pool, swept, settings, paths)
        print_sweeps([found], as_json, _remarks(list(found.results.values()), stats))
        return exit_code_of_sweeps([found], strict)

    with catching_interrupt():
        try:
            result = _solve_in_view(pool, settings)
        except FleetCutShort as failure:
            _write(failure.result, paths)
            if as_json:
                _print_the_file(failure.result)
            raise
        _write(result, paths)
    _print(result, as_json, stats)
    if result.interrupted:
        return INTERRUPTED
    return exit_code_of([(pool.name, result)]) if strict else 0


def _solve_in_view(pool: Pool, settings: dict[str, Any]) -> FleetResult:
    from vrpwh_meta import solve_fleet
    from vrpwh_meta.itinerary.words import duration
    from vrpwh_meta.reports.fleet.verdict import money

    with progress_bar(pool.name) as update:

        def show(progress: FleetProgress) -> None:
            plan = progress.plan
            remarks = [counted(plan.trucks, "truck"), counted(plan.helpers, "helper")]
            remarks.append(duration(pool.blank, plan.time) if plan.cost is None else f"cost {money(plan.cost)}")
            remarks += [f"{plan.unserved:,} unserved"] * bool(plan.unserved)
            remarks += ["late"] * bool(plan.lateness) + ["overtime"] * bool(plan.overtime)
            update(progress.spent, 1.0, ", ".join(remarks))

        return solve_fleet(pool, callbacks=[show], **settings)


def _write(result: FleetResult, paths: list[Path]) -> None:
    """The pages take longest, so the fleet's own file is safe before them."""
    from vrpwh_meta import write

    for path in sorted(paths, key=lambda path: path.suffix.lower() == ".html"):
        try:
            write(result, path)
        except InputError:
            _print_the_file(result)  # So that the search is not lost.
            raise
        pages = ", and a page for each truck and each person beside it"
        tell(f"Wrote {path}{pages if path.suffix.lower() == '.html' else ''}")


def _print(result: FleetResult, as_json: bool, stats: bool) -> None:
    from vrpwh_meta.reports.fleet.summary import summary

    remarks = _remarks([result], stats)
    if as_json:
        _print_the_file(result)
        for line in remarks.splitlines():
            tell(line)
    else:
        click.echo(f"{summary(result)}\n\n{remarks}".rstrip())


def _remarks(results: list[FleetResult], stats: bool) -> str:
    from vrpwh_meta.reports.fleet.summary import assumptions, operator_table

    tables = [operator_table(result) for result in results if stats]
    return "\n\n".join(filter(None, [*tables, assumptions(results[0])]))


def _print_the_file(result: FleetResult) -> None:
    from vrpwh_meta.fleet.formats.fleet_json import fleet_json

    click.echo(fleet_json(result.fleet, result.problem.pool.name), nl=False)
