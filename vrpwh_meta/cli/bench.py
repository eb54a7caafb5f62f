"""`vrpwh bench`."""

from pathlib import Path
from typing import Any

import click

from vrpwh_meta.cli import options
from vrpwh_meta.cli.console import counting_bar, tell
from vrpwh_meta.cli.inputs import table_options


@click.command()
@click.argument("instances", nargs=-1, metavar="[INPUT]...")
@click.option("--methods", metavar="A,B", help="Methods, each with any plugins of its own (alns+NAME), or .toml files.")
@click.option("--seeds", type=int, metavar="N", help="Runs per instance and method. Default: 3.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="Per run.")
@click.option("--iterations", type=int, metavar="N", help="Per restart. Given alone, it turns the clock off.")
@click.option("--out", required=True, metavar="DIR", help="For runs.csv, report.html and the stored runs.")
@options.families(default_count=10)
@click.option(
    "--bound-seconds",
    type=float,
    metavar="SECONDS",
    help="For each instance's optimum or best plan. Default: 5, under reroute 0.",
)
@click.option("--config", metavar="FILE.toml", help="The benchmark as a file. Flags override it.")
@click.option("--retry-failed", is_flag=True, help="Run again what is on record as failed.")
@options.terms
@options.workers
@options.plugins
@options.constraint_values
@table_options
def bench(**arguments: Any) -> None:
    """Compare methods over instances and seeds.

    A loaded plugin that an arm names is for that arm alone. Otherwise it joins them all, as a constraint always does.

    Each run is saved as it ends. Run the same command again to do only what is missing.
    """
    import vrpwh_meta

    with counting_bar("Benchmark", "runs") as progress:
        benchmark = vrpwh_meta.bench(progress=progress, **arguments)
    click.echo(benchmark)
    tell(f"Wrote {Path(arguments['out'], 'runs.csv')} and {Path(arguments['out'], 'report.html')}")
