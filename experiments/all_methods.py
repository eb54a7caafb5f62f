"""Every method on every generated family, as a benchmark with a report."""

from pathlib import Path

import click

from experiments.common import FAMILIES, fresh, jobs_option, out_option, quick_option
from vrpwh_meta import bench
from vrpwh_meta.solving.registry import BUILT_IN_METHODS


@click.command(help=__doc__)
@quick_option
@jobs_option
@out_option("all-methods")
def main(quick: bool, jobs: int, out: Path) -> None:
    instances = [instance for pair in fresh(FAMILIES[:1] if quick else FAMILIES).values() for instance in pair]
    methods = [method.name for method in BUILT_IN_METHODS]
    click.echo(bench(instances, methods, seeds=1 if quick else 2, time_limit=0.02 if quick else 1, jobs=jobs, out=out))


if __name__ == "__main__":
    main()
