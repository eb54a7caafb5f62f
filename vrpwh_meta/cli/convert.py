"""`vrpwh convert`."""

from pathlib import Path
from typing import Any

import click

from vrpwh_meta.cli.console import tell
from vrpwh_meta.cli.inputs import table_options
from vrpwh_meta.cli.targets import targets_of
from vrpwh_meta.errors import InputError


@click.command()
@click.argument("inputs", nargs=-1, required=True, metavar="INPUT...")
@click.option("--out", metavar="FILE.json", help="Write an instance file, or one per route.")
@table_options
def convert(inputs: tuple[str, ...], out: str | None, table: dict[str, Any]) -> None:
    """Show how an input is read, or write it as an instance."""
    if out is None:
        _show(inputs, table)
    else:
        _write(inputs, out, table)


def _show(inputs: tuple[str, ...], options: dict[str, Any]) -> None:
    from vrpwh_meta.cli.account import reading
    from vrpwh_meta.formats.reading import read_with_sources

    for number, source in enumerate(inputs):
        click.echo("\n" * (number > 0) + reading(source, read_with_sources(source, **options)))


def _write(inputs: tuple[str, ...], out: str, options: dict[str, Any]) -> None:
    from vrpwh_meta.formats.instance_json import instance_json
    from vrpwh_meta.formats.reading import input_files, read_all
    from vrpwh_meta.support.files import write_atomically

    if Path(out).suffix.lower() != ".json":
        raise InputError(f"{out}: an instance is written as JSON, so the name must end in .json")
    instances = read_all(inputs, **options)
    targets = targets_of(instances, (out,), input_files(inputs, **options))
    for instance, (path,) in zip(instances, targets, strict=True):
        write_atomically(path, instance_json(instance))
        tell(f"Wrote {path}")
