"""The tuning runs behind the default parameters under reroute, on generated towns."""

from pathlib import Path
from typing import Any

import click

from experiments.common import jobs_option, out_option, quick_option
from experiments.reroute.cases import PRACTICAL
from vrpwh_meta import generate, tune
from vrpwh_meta.support.files import ensure_folder

SECONDS = {"annealing": 0.4, "alns": 0.4, "genetic": 0.8}
FIRST_SEED, STOPS = 1000, 70


@click.command(help=__doc__)
@click.option("--trials", default=25, show_default=True)
@quick_option
@jobs_option
@out_option("reroute-defaults")
def main(trials: int, quick: bool, jobs: int, out: Path) -> None:
    seeds = range(FIRST_SEED, FIRST_SEED + (2 if quick else 24))
    towns = [generate("towns", seed=seed, stops=8 if quick else STOPS, variance=120**2) for seed in seeds]
    for method, seconds in SECONDS.items():
        size: dict[str, Any] = (
            {"trials": 2, "time_limit": 0.005} if quick else {"trials": trials, "time_limit": seconds}
        )
        path = ensure_folder(out) / f"{method}.toml"
        click.echo(f"{method}\n\n{tune(towns, method, rule='reroute', jobs=jobs, out=path, **size, **PRACTICAL)}\n")


if __name__ == "__main__":
    main()
