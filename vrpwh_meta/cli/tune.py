"""`vrpwh tune`."""

from pathlib import Path
from typing import Any

import click

from vrpwh_meta.cli import options
from vrpwh_meta.cli.console import counting_bar, tell
from vrpwh_meta.cli.inputs import pool_options


@click.command()
@click.argument("instances", nargs=-1, metavar="[INPUT]...")
@click.option("--method", metavar="M", help="Default: randomized-expansion, or with --fleet, auto.")
@click.option("--trials", type=int, metavar="N", help="In all, stored ones included. Default: 50.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="Per run. Default: 1.")
@click.option("--iterations", type=int, metavar="N", help="Per run. Given alone, it turns the clock off.")
@click.option("--out", default="tuned.toml", metavar="FILE.toml", help="Default: tuned.toml. The study goes beside it.")
@options.families(default_count=12)
@click.option("--seeds", type=int, metavar="N", help="Runs per training instance. Default: 1.")
@click.option("--seed", type=int, metavar="S", help="For the sampler and the split. Default: 0.")
@click.option("--holdout", type=float, metavar="SHARE", help="Of the instances, for the final test. Default: 0.33.")
@click.option("--validate", multiple=True, metavar="INPUT", help="Hold out these instances instead.")
@click.option("--pareto", is_flag=True, help="Find the front of quality against time.")
@click.option("--only", metavar="A,B", help="Tune only these parameters.")
@click.option(
    "--range",
    "ranges",
    multiple=True,
    metavar="KEY=LOW:HIGH",
    callback=options.pairs,
    help="Tune a number in this range. For a choice or for operators, give KEY=A,B,C.",
)
@click.option("--config", metavar="FILE.toml", help="Terms and fixed parameters, or typical-crew. Flags override it.")
@options.parameters
@options.study_terms
@options.workers
@options.plugins
@pool_options
def tune(**arguments: Any) -> None:
    """Tune a method's numbers, choices and operators, and write them for --config.

    --set holds a parameter fixed. Run the same command again to resume, or with more --trials to go on.
    """
    import vrpwh_meta

    with counting_bar("Tuning", "trials") as progress:
        tuning = vrpwh_meta.tune(progress=progress, **{k: v for k, v in arguments.items() if v is not None})
    click.echo(tuning)
    out = Path(arguments["out"])
    tell(f"Wrote {out}, the plots {out.with_name(out.stem + '-*.png')} and the study {out.with_suffix('.study')}")
