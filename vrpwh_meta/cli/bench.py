"""`vrpwh bench`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from vrpwh_meta.cli import options
from vrpwh_meta.cli.console import counting_bar, tell
from vrpwh_meta.cli.inputs import pool_options
from vrpwh_meta.support.text import listing

NO_RESULT = 1


def _programs(context: click.Context, parameter: click.Parameter, texts: Sequence[str]) -> dict[str, str]:
    programs = options.pairs(context, parameter, texts)
    if len(programs) < len(texts):
        raise click.BadParameter("two programs have the same name")
    return programs


@click.command()
@click.argument("instances", nargs=-1, metavar="[INPUT]...")
@click.option(
    "--methods",
    metavar="A,B",
    help="Methods, each with any plugins of its own (alns+NAME), .toml files, or .csv files of published results.",
)
@click.option(
    "--solver",
    "solvers",
    multiple=True,
    metavar="NAME=COMMAND",
    callback=_programs,
    help="A program as an arm. {instance}, {plan}, {seed}, {seconds}, {terms} and {python} are filled in.",
)
@click.option("--ablate", multiple=True, metavar="ARM", help="Also run this arm without each of its operators.")
@click.option("--best", metavar="FILE.csv", help="Best known values, in the columns instance and value.")
@click.option("--seeds", type=int, metavar="N", help="Runs per instance and method. Default: 3.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="Per run.")
@click.option("--iterations", type=int, metavar="N", help="Per restart. Given alone, it turns the clock off.")
@click.option("--out", required=True, metavar="DIR", help="For the report, the tables, the figures and the runs.")
@options.families(default_count=10)
@click.option(
    "--bound-seconds",
    type=float,
    metavar="SECONDS",
    help="For each instance's optimum or best plan. Default: 5, under reroute 0.",
)
@click.option("--config", metavar="FILE.toml", help="The benchmark as a file. Flags override it.")
@click.option("--retry-failed", is_flag=True, help="Run again what is on record as failed.")
@options.study_terms
@options.workers
@options.plugins
@options.constraint_values
@pool_options
def bench(**arguments: Any) -> int:
    """Compare methods over instances and seeds.

    INPUT is a file or a folder. A loaded plugin that an arm names is for that arm alone.
    Otherwise it joins them all, as a constraint always does.

    Each run is saved as it ends. Run the same command again to do only what is missing or has changed.
    The exit code is 1 if some arm has no successful run.
    """
    import vrpwh_meta

    with counting_bar("Benchmark", "runs") as progress:
        benchmark = vrpwh_meta.bench(progress=progress, **arguments)
    click.echo(benchmark)
    more = ", anytime.csv, plans/, tables/ and figures/" * bool(benchmark.compared)
    tell(f"Wrote {Path(arguments['out'], 'report.html')}, and beside it runs.csv{more}")
    if benchmark.failed_arms:
        tell(f"error: no run of {listing(benchmark.failed_arms)} succeeded. --retry-failed runs them again")
    return NO_RESULT if benchmark.failed_arms else 0
