"""Moves a helper."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from vrpwh_meta import Duty, operator

if TYPE_CHECKING:
    from vrpwh_meta import Region
    from vrpwh_meta import toolkit as tk

HOME = None  # Where the spare helpers are.


@operator("fleet")
def move_helper(region: Region, params: tk.Floats) -> list[Duty] | None:
    """Puts a spare helper on a truck, sends one home, or moves one from a truck to another."""
    duties = list(region.duties)
    seats = [vehicle.seats for vehicle in region.vehicles]
    givers = [position for position, duty in enumerate(duties) if duty.helpers] + [HOME] * (region.spare_helpers > 0)
    takers = [position for position, duty in enumerate(duties) if duty.helpers < seats[duty.vehicle]] + [HOME]
    moves = [(giver, taker) for giver in givers for taker in takers if giver != taker]
    if region.spare_helpers > 0:  # With one to spare, there is no need to take another truck's.
        moves = [move for move in moves if HOME in move]
    if not moves:
        return None
    for position, change in zip(moves[region.rng.integers(len(moves))], (-1, 1), strict=True):
        if position is not HOME:
            duties[position] = replace(duties[position], helpers=duties[position].helpers + change)
    return duties
