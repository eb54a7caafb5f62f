"""The options that say how to read an input."""

import re
from collections.abc import Sequence
from functools import wraps
from typing import Any

import click

from vrpwh_meta.cli.options import Command, pairs, together


def _duration(text: str) -> float:
    from vrpwh_meta.problem.durations import seconds  # It imports numpy, which `--help` can do without.

    return seconds(text)


def _departure(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> str | None:
    """The last --depart. But "latest" after a time keeps that time as the earliest."""
    times = [text for text in given if not text.endswith("latest")]
    if times and given[-1] == "latest":
        return f"{times[-1]}-latest"
    return given[-1] if given else None


def with_a_whole_depot(args: Sequence[str]) -> list[str]:
    """The arguments, with a position joined again that the shell has cut in two at the space after its comma."""
    joined: list[str] = []
    for word in args:
        if re.search(r"(^| )--depot[ =][-+\d.]+,$", " ".join(joined[-2:])) and re.fullmatch(r"[-+]?[\d.]+", word):
            joined[-1] += word
        else:
            joined.append(word)
    return joined


_TABLE: dict[str, dict[str, Any]] = {
    "route": {"metavar": "NAME", "help": "Only this route of a file with several."},
    "sheet": {"metavar": "NAME", "help": "The workbook's sheet, or the key of a list in JSON."},
    "encoding": {"metavar": "NAME", "help": "The text encoding, such as cp1250."},
    "decimal": {"type": click.Choice([".", ","]), "help": "The decimal mark."},
    "unit": {"type": click.Choice(["s", "min", "h"]), "help": "Of durations whose header has none."},
    "clock": {"type": click.Choice(["mm:ss", "hh:mm"]), "help": "How to read a duration such as 2:30."},
    "distance_unit": {"type": click.Choice(["m", "km", "ft", "mi"]), "help": "Of distances whose header has none."},
    "walk_speed": {"type": float, "metavar": "M/S", "help": "Default: 1.4."},
    "drive_speed": {"type": float, "metavar": "M/S", "help": "For a table without drive times. Default: 8."},
    "detour": {"type": float, "metavar": "FACTOR", "help": "Way length over straight line. Default: 1.3."},
    "alpha": {"type": float, "metavar": "FACTOR", "help": "Make walk times this many times the drive times."},
    "service": {"type": _duration, "metavar": "DURATION", "help": "For stops without a service time."},
    "depot": {"metavar": "LAT,LON|NAME", "help": "Its position, or its row: a name, first or none."},
    "depart": {
        "metavar": "HH:MM",
        "multiple": True,
        "callback": _departure,
        "help": "When the truck leaves. In solve and fleet also latest, or HH:MM-latest. Default: from the input.",
    },
    "ignore_windows": {"is_flag": True, "default": None, "help": "Plan as if there were no time windows."},
    "map": {"metavar": "FILE.osm.pbf", "help": "Drive and walk on the streets of this OpenStreetMap file."},
    "drive_on": {"type": click.Choice(["right", "left"]), "help": "The side of the road on the map. Default: right."},
    "longest_walk": {"type": float, "metavar": "METRES", "help": "Between two stops on the map. Default: 2000."},
    "drive_matrix": {"metavar": "FILE", "help": "Drive times: a table, or a reply of OSRM or Valhalla."},
    "walk_matrix": {"metavar": "FILE", "help": "The same for walking."},
}


def pool_options(command: Command) -> Command:
    """The options for reading inputs, with those for a pool."""
    vehicles = {"metavar": "FILE", "help": "For a fleet: a table with a row for each kind of truck."}
    return table_options(command, vehicles=vehicles)


def table_options(command: Command, **more: dict[str, Any]) -> Command:
    """The options for reading inputs, which reach the command as one dictionary, `table`."""
    known = _TABLE | more

    @wraps(command)
    def gathered(**arguments: Any) -> Any:
        options = {key: arguments.pop(key) for key in ("columns", *known)}
        return command(table=options, **arguments)

    column_help = "Which column holds a field, as in service=Dwell or lat=2. With nothing after =, it is not read."
    return together(
        click.option("--column", "columns", multiple=True, metavar="FIELD=HEADER", callback=pairs, help=column_help),
        *(click.option(f"--{key.replace('_', '-')}", **details) for key, details in known.items()),
    )(gathered)
