"""Takes a truck out."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from vrpwh_meta import Duty, Range, operator
from vrpwh_operators.fleet.division import divide_within_hours
from vrpwh_operators.fleet.lineups import Pouring, with_another_vehicle

if TYPE_CHECKING:
    from vrpwh_meta import Region
    from vrpwh_meta import toolkit as tk

NOISE = 0.5  # On the logarithms of the trucks' sizes, so that it is not always the smallest that goes.


@operator("fleet", parameters={"effort": Range(0.25, 4.0, default=1.5, log=True)})
def empty_truck(region: Region, params: tk.Floats) -> list[Duty] | None:
    """Takes out a truck with little to do, and presses its stops into the others, with the helpers that this takes.

    PyVRP hardly ever empties a long route by itself: it pays for each stop that it moves, and gains only at the last.
    """
    if region.keep_routes or region.aim == "longest" or len(region.duties) < 2:
        return None
    sizes = [len(duty.stops) for duty in region.duties] * region.rng.lognormal(0, NOISE, len(region.duties))
    others = list(region.duties)
    del others[int(np.argmin(sizes))]
    lineup = Pouring(region).cheapest_crews(with_another_vehicle(region, others))
    return lineup and divide_within_hours(region, lineup, params[0])
