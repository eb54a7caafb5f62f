"""`vrpwh generate`."""

from pathlib import Path
from typing import Any

import click

from vrpwh_meta.cli.console import tell
from vrpwh_meta.support.files import ensure_folder, write_atomically


@click.command()
@click.option(
    "--family",
    default="paper",
    metavar="NAME",
    help="paper (the default: 50 stops, radius 1, p 1, mu 3, variance 1, alpha 2), paper10, paper25, paper50, "
    "half50, dense100, skewed200, packed120 or long1000. In the plane, in seconds and with matrices: uniform or towns.",
)
@click.option("--stops", type=int, help="The number of stops. Every family but paper keeps its density.")
@click.option("--radius", type=float, help="The route's length over 2π.")
@click.option("--p", type=float, help="The chance that a stop is eligible.")
@click.option("--mu", type=float, help="The mean service time.")
@click.option("--variance", type=float, help="Of the service times.")
@click.option("--alpha", type=float, help="Walk time over drive time.")
@click.option("--closed/--open", default=None, help="Whether a round trip may cross the depot.")
@click.option("--seed", type=int, default=0, help="Default: 0.")
@click.option("--count", type=click.IntRange(min=1), default=1, help="Instances, with consecutive seeds.")
@click.option("--out", metavar="PATH", help="A .json file, or a folder. Default: standard output.")
def generate(family: str, seed: int, count: int, out: str | None, **changes: Any) -> None:
    """Make random instances, as the paper does or in the plane."""
    import vrpwh_meta
    from vrpwh_meta.formats.instance_json import instance_json

    to_folder = out is not None and Path(out).suffix.lower() != ".json"
    if count > 1 and not to_folder:
        raise click.UsageError("--count needs a folder as --out")
    given = {key: value for key, value in changes.items() if value is not None}
    for number in range(seed, seed + count):
        instance = vrpwh_meta.generate(family, seed=number, **given)
        if out is None:
            click.echo(instance_json(instance), nl=False)
        else:
            path = ensure_folder(out) / f"{instance.name}.json" if to_folder else out
            write_atomically(path, instance_json(instance))
            tell(f"Wrote {path}")
