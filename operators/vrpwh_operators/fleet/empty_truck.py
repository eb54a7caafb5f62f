"""Takes a truck out."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from vrpwh_meta import Duty, Range, operator
from vrpwh_operators.fleet.division import divide_within_hours, race
from vrpwh_operators.fleet.lineups import Pouring, with_another_vehicle

if TYPE_CHECKING:
    from vrpwh_meta import Region
    from vrpwh_meta import toolkit as tk

NOISE = 0.5  # On the logarithms of the trucks' sizes, so that it is not always the smallest that goes.
LINEUPS = 6  # The most that race.


@operator("fleet", parameters={"effort": Range(0.25, 4.0, default=1.0, log=True)})
def empty_truck(region: Region, params: tk.Floats) -> list[Duty] | None:
    """Takes out a truck with little to do, and presses its stops into the others, with the helpers that this takes.

    PyVRP hardly ever empties a long route by itself: it pays for each stop that it moves, and gains only at the last.
    """
    if region.kept or region.aim == "longest" or len(region.duties) < 2:
        return None
    lineup = race(region, _with_a_truck_less(region), params[0] / 2)
    return lineup and divide_within_hours(region, lineup, params[0])


def _with_a_truck_less(region: Region) -> Iterator[list[Duty]]:
    """Line-ups that, by rough reckoning, get the work done and cost no more."""
    pouring = Pouring(region)
    for _ in range(LINEUPS):
        sizes = [len(duty.stops) for duty in region.duties] * region.rng.lognormal(0, NOISE, len(region.duties))
        others = [duty for position, duty in enumerate(region.duties) if position != np.argmin(sizes)]
        if lineup := pouring.cheapest_crews(with_another_vehicle(region, others)):
            yield lineup
