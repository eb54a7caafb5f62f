"""The tuning run behind the default parameters. They stand as long as it finds nothing measurably better.

These results were measured on the machine that docs/results.md describes. It tunes the numbers of `annealing`, `alns`
and `genetic` with 25 trials each, on 28 generated instances. No trial beat the defaults of the first two. The best for
`genetic` was 0.010% shorter on the held-out instances, with a 95% interval from 0.025% shorter to 0.004% longer.
"""

from pathlib import Path
from typing import Any

import click

from experiments.common import jobs_option, out_option, quick_option
from vrpwh_meta import tune
from vrpwh_meta.problem.rules import Rule
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.support.files import ensure_folder

SECONDS = {"annealing": 0.25, "alns": 0.25, "genetic": 0.5}
CHOICES = {"initial", "acceptance", "scheme", "moves", "destroys", "repairs", "crossovers"}


def default_choices(method: str, rule: Rule) -> dict[str, Any]:
    """Parameters that hold a method's choices fixed, so that only its numbers are tuned."""
    return Registry().parameters(method, {}, rule).model_dump(include=CHOICES)


@click.command(help=__doc__)
@click.option("--trials", default=25, show_default=True)
@quick_option
@jobs_option
@out_option("defaults")
def main(trials: int, quick: bool, jobs: int, out: Path) -> None:
    for method, seconds in SECONDS.items():
        size: dict[str, Any] = {"families": ["paper50", "dense100", "skewed200", "packed120"], "count": 7}
        size |= {"trials": trials, "time_limit": seconds}
        if quick:
            size = {"families": ["paper10"], "count": 2, "trials": 2, "time_limit": 0.01}
        fixed = default_choices(method, "round-trip")
        tuning = tune(method=method, parameters=fixed, jobs=jobs, out=ensure_folder(out) / f"{method}.toml", **size)
        click.echo(f"{method}\n\n{tuning}\n")


if __name__ == "__main__":
    main()
