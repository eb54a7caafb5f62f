"""`vrpwh convert`."""

from pathlib import Path
from typing import Any

import click

from vrpwh_meta.cli.console import tell
from vrpwh_meta.cli.inputs import table_options
from vrpwh_meta.cli.solve import _targets
from vrpwh_meta.errors import InputError


@click.command()
@click.argument("inputs", nargs=-1, required=True, metavar="INPUT...")
@click.option("--out", required=True, metavar="FILE.json", help="Several routes give a file each.")
@table_options
def convert(inputs: tuple[str, ...], out: str, table: dict[str, Any]) -> None:
    """Write routes as instance files."""
    from vrpwh_meta.formats.instance_json import instance_json
    from vrpwh_meta.formats.reading import read_all
    from vrpwh_meta.support.files import write_atomically

    if Path(out).suffix.lower() != ".json":
        raise InputError(f"{out}: an instance is written as JSON, so the name must end in .json")
    instances = read_all(inputs, **table)
    for instance, (path,) in zip(instances, _targets(instances, (out,), list(inputs)), strict=True):
        write_atomically(path, instance_json(instance))
        tell(f"Wrote {path}")
