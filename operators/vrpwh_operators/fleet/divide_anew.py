"""Divides a region's stops anew."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from vrpwh_meta import Duty, Range, operator
from vrpwh_operators.fleet.division import divide_within_hours, has_strings, race
from vrpwh_operators.fleet.lineups import Pouring, with_all_helpers, with_another_vehicle, with_idle_trucks

if TYPE_CHECKING:
    from vrpwh_meta import Region
    from vrpwh_meta import toolkit as tk

ALL_HANDS = 0.4  # How often a region in trouble gets more trucks and every helper, whatever they cost.
ONE_MORE = 0.15  # How often a line-up has a truck more.
LINEUPS = 8  # The most that race.


@operator(
    "fleet", parameters={"effort": Range(0.25, 4.0, default=1.0, log=True), "shake": Range(0.0, 1.0, default=0.6)}
)
def divide_anew(region: Region, params: tk.Floats) -> list[Duty] | None:
    """PyVRP divides the stops anew. It starts from the present duties, or from the best of a few that are shaken up."""
    effort, shake = params
    if region.kept or region.aim == "longest":
        return None
    lineup = list(region.duties)
    if not region.rank(lineup).feasible and (not lineup or region.rng.random() < ALL_HANDS):
        lineup = with_all_helpers(region, with_idle_trucks(region, lineup, len(lineup) + 1))
    elif lineup and region.rng.random() < shake and (shaken := race(region, _shaken(region), effort / 2)):
        lineup = shaken
    else:
        lineup = with_idle_trucks(region, lineup, 1)
    return divide_within_hours(region, lineup, effort)


def _shaken(region: Region) -> Iterator[list[Duty]]:
    """Line-ups with other crews or vehicles. Long routes change little in a division, so two of them start empty."""
    pouring = Pouring(region)
    for _ in range(LINEUPS):
        lineup = with_another_vehicle(region, list(region.duties))
        if region.rng.random() < ONE_MORE:
            lineup = with_idle_trucks(region, lineup, 1)[: len(lineup) + 1]
        lineup = pouring.cheapest_crews(lineup) or list(region.duties)
        if has_strings(region, lineup, region.stops):
            emptied = region.rng.permutation(len(lineup))[:2]
            lineup = [replace(duty, stops=()) if position in emptied else duty for position, duty in enumerate(lineup)]
        if tuple(lineup) != region.duties:
            yield lineup
