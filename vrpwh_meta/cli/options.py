"""Options that several commands share."""

import json
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import click

from vrpwh_meta.naming.nesting import nested, parameter_path
from vrpwh_meta.problem.rules import DEFAULT_RULE, FREE_RULE, RULES

Command = Callable[..., Any]


def pairs(_: click.Context, parameter: click.Parameter, texts: Sequence[str]) -> dict[str, str]:
    """The values of a repeated KEY=VALUE option."""
    for text in texts:
        if "=" not in text:
            raise click.BadParameter(f"{text!r} is not of the form {parameter.metavar}")
    return {key.strip(): value for key, _, value in (text.partition("=") for text in texts)}


def _assignments(context: click.Context, parameter: click.Parameter, texts: Sequence[str]) -> dict[str, Any] | None:
    def parsed(text: str) -> Any:
        try:
            return json.loads(text)
        except (ValueError, RecursionError):
            return text

    return nested({parameter_path(key): parsed(text) for key, text in pairs(context, parameter, texts).items()}) or None


def together(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """Several options as one decorator."""

    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


rule = click.option("--rule", type=click.Choice(list(RULES)), help=f"Default: {DEFAULT_RULE}.")
crew_terms = together(
    click.option("--carry", type=int, metavar="N", help="The most stops in one outing. Default: no limit."),
    click.option("--carry-load", type=float, metavar="AMOUNT", help=f"The most load in one outing, under {FREE_RULE}."),
    click.option(
        "--handover",
        metavar="DURATION",
        help=f"At the truck before each outing. A DURATION is like 30, 2min or 1:30:00, and belongs to {FREE_RULE}.",
    ),
    click.option("--park", metavar="DURATION|never", help="The driver's time to park before serving. Default: 0."),
    click.option(
        "--driver-loops/--no-driver-loops",
        default=None,
        help="Let the driver walk to several stops from the parked truck, within the limits of an outing.",
    ),
    click.option("--max-outing", metavar="DURATION", help="The most walking and serving in one outing, as in 20min."),
    click.option("--max-walk", metavar="DURATION", help="The most walking of each person in the day, as in 2h."),
    click.option("--break", "break_", metavar="DURATION", help="The crew rests together once, for so long."),
    click.option("--break-window", metavar="HH:MM-HH:MM", help="When the break may start."),
    click.option("--shift", metavar="DURATION", help="The longest day. Default: until the depot closes."),
)
terms = together(
    rule,
    click.option(
        "--helpers", type=int, metavar="K", help=f"How many helpers ride along, or under {FREE_RULE} 0. Default: 1."
    ),
    crew_terms,
)
_across_trucks = together(
    click.option("--trucks", type=int, metavar="N", help="The most trucks. Default: as many as it takes."),
    click.option("--seats", type=int, metavar="K", help="The most helpers on one truck. Default: 1."),
    click.option("--capacity", type=float, metavar="AMOUNT", help="The most load on a truck."),
    click.option("--truck-cost", type=float, metavar="COST", help="For each truck used."),
    click.option("--hour-cost", type=float, metavar="COST", help="For each hour of a truck's day."),
    click.option("--helper-cost", type=float, metavar="COST", help="For each hour of each helper's day."),
    click.option("--drive-cost", type=float, metavar="COST", help="For each hour of driving, on top of --hour-cost."),
    click.option("--reload", metavar="DURATION", help="Let a truck go back to its depot, and load again in this time."),
)
fleet_terms = together(
    _across_trucks,
    click.option(
        "--pin",
        multiple=True,
        metavar="STOP=TRUCK",
        callback=lambda *arguments: pairs(*arguments) or None,
        help="Only that truck may serve the stop.",
    ),
    click.option(
        "--without",
        multiple=True,
        metavar="TRUCK",
        callback=lambda _context, _parameter, names: names or None,
        help="That truck is off the road.",
    ),
    click.option("--helpers", type=int, metavar="H", help="The most helpers in all. Default: no limit."),
    crew_terms,
)
aim = click.option(
    "--aim", type=click.Choice(["cost", "trucks", "longest"]), help="What to minimize. Default: what the terms imply."
)
keep_routes = click.option(
    "--keep-routes", is_flag=True, default=None, help="Keep the input's routes. Only share out helpers and new orders."
)
study_terms = together(
    rule,
    click.option(
        "--helpers", type=int, metavar="K", help="How many ride along. Default: 1. With --fleet, the most in all."
    ),
    crew_terms,
    click.option("--fleet", is_flag=True, default=None, help="Each input is a pool. The next flags belong to this."),
    _across_trucks,
    aim,
    keep_routes,
)
workers = together(
    click.option("--jobs", type=int, metavar="N", help="Worker processes, or -1 for one per core. Default: 1."),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler."),
)
plugins = click.option(
    "--plugin",
    "plugins",
    multiple=True,
    metavar="FILE.py",
    help="Load operators, constraints, acceptance rules or methods.",
)
_set = partial(click.option, "--set", "parameters", multiple=True, metavar="KEY=VALUE", callback=_assignments)
parameters = _set(help="A parameter, as in moves=relocate,swap or segment.size=12. See: vrpwh list METHOD")
constraint_values = _set(help="A constraint's parameter, as in few-stops.most=30.")


def families(default_count: int) -> Callable[[Command], Command]:
    """The options that add generated instances to a study."""
    return together(
        click.option("--family", "families", metavar="A,B", help="Generated families. See: vrpwh generate --help"),
        click.option("--count", type=int, metavar="N", help=f"Instances of each family. Default: {default_count}."),
    )
