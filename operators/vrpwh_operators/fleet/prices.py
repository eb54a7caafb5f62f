"""What each kind of truck costs in a division, under any aim."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from vrpwh_meta import Duty, Region

TRUCK_DAYS = 3  # What a truck costs where trucks come first,
MOST_TRUCK_DAYS = 30  # and at most, whatever the terms say.


class Prices(NamedTuple):
    """A truck's costs, against a unit of time on the dearest truck: for its day, for its driving, and for going out."""

    time: float
    driving: float
    fixed: float


def prices_of(region: Region, kinds: Collection[Duty], day: float) -> dict[Duty, Prices]:
    """By kind, which is a duty with no stops. `day` is a usual day's length."""
    if region.aim != "cost":
        return dict.fromkeys(kinds, Prices(1.0, 0.0, TRUCK_DAYS * day * (region.aim == "trucks")))
    costs = {kind: _costs(region, kind, day) for kind in kinds}
    dearest_time = max(own.time + own.driving for own in costs.values())
    dearest_truck = max(own.fixed for own in costs.values()) or 1.0
    if not dearest_time:
        return {kind: Prices(1.0, 0.0, TRUCK_DAYS * day * own.fixed / dearest_truck) for kind, own in costs.items()}
    per_truck = min(1 / dearest_time, MOST_TRUCK_DAYS * day / dearest_truck)
    return {
        kind: Prices(own.time / dearest_time, own.driving / dearest_time, own.fixed * per_truck)
        for kind, own in costs.items()
    }


def _costs(region: Region, kind: Duty, day: float) -> Prices:
    fixed = region.cost(kind, 0.0)
    return Prices((region.cost(kind, day) - fixed) / day, (region.cost(kind, 0.0, day) - fixed) / day, fixed)
