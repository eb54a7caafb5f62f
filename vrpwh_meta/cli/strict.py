"""`--strict`, for `solve`, `fleet` and `check`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import click

from vrpwh_meta.cli.console import FALLS_SHORT, tell

if TYPE_CHECKING:
    from vrpwh_meta.fleet.duty import Day
    from vrpwh_meta.problem.timeline import Timeline

strict_option = click.option(
    "--strict", is_flag=True, help="Exit with 3 if there is lateness, overtime, excess or an unserved stop."
)


def strict_code(name: str, days: Sequence[Timeline | Day], excess: bool, unserved: bool = False) -> int:
    """The exit code for a day or a fleet's days, with a line that says why if it is not 0."""
    found = {
        "lateness": any(day.lateness for day in days),
        "overtime": any(day.overtime for day in days),
        "excess": excess,
        "an unserved stop": unserved,
    }
    if shortfalls := [what for what, there in found.items() if there]:
        tell(f"strict: {name} has {' and '.join(shortfalls)}")
    return FALLS_SHORT if shortfalls else 0


def exit_code_of(results: Iterable[tuple[str, Any]]) -> int:
    """The same for the results of routes or of fleets, each with its name."""
    from vrpwh_meta import Result

    codes = [0]
    for name, result in results:
        if isinstance(result, Result):
            codes.append(strict_code(name, [result.timeline], bool(result.rank.excess)))
        else:
            codes.append(strict_code(name, result.days, bool(result.figures.excess), bool(result.unserved)))
    return max(codes)
