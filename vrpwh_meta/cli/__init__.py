"""The `vrpwh` command. Its modules import the library inside their commands, which keeps `--help` instant."""

from vrpwh_meta.cli.app import main

__all__ = ["main"]
