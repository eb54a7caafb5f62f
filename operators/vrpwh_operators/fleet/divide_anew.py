"""Divides a region's stops anew."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vrpwh_meta import Duty, Range, operator
from vrpwh_operators.fleet.division import divide_within_hours
from vrpwh_operators.fleet.lineups import Pouring, with_all_helpers, with_another_vehicle, with_idle_trucks

if TYPE_CHECKING:
    from vrpwh_meta import Region
    from vrpwh_meta import toolkit as tk

ALL_HANDS = 0.4  # How often a region in trouble gets more trucks and every helper, whatever they cost.


@operator(
    "fleet", parameters={"effort": Range(0.25, 4.0, default=1.0, log=True), "change": Range(0.0, 1.0, default=0.4)}
)
def divide_anew(region: Region, params: tk.Floats) -> list[Duty] | None:
    """PyVRP divides the stops among the same trucks and any idle ones, sometimes with other crews or vehicles."""
    effort, change = params
    if region.keep_routes or region.aim == "longest":
        return None
    lineup = list(region.duties)
    if not region.rank(lineup).feasible and (not lineup or region.rng.random() < ALL_HANDS):
        lineup = with_all_helpers(region, with_idle_trucks(region, lineup, len(lineup) + 1))
    elif lineup and region.rng.random() < change:
        trucks = with_idle_trucks(region, with_another_vehicle(region, lineup), int(region.rng.random() < 0.2))
        lineup = Pouring(region).cheapest_crews(trucks) or lineup
    return divide_within_hours(region, with_idle_trucks(region, lineup, 1), effort)
