"""Trades a few stops between two trucks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from vrpwh_meta import Duty, Range, operator

if TYPE_CHECKING:
    from vrpwh_meta import Region
    from vrpwh_meta import toolkit as tk

FEW = 10  # From a truck with no more stops any may go, wherever they lie, and its helpers may change too.
REDRAWN = 0.3  # How often they then do.
NOISE = 0.5  # On the logarithms of the distances by which stops are chosen.
LATEST = 0.2  # How often the stop whose window opens last goes alone, since the day may be waiting for it.
TROUBLE = 5.0  # How much more often stops leave a truck that is late or over, or the unserved, than the longest day.


@operator("fleet", parameters={"size": Range(1.0, 6.0, default=2.0), "both_ways": Range(0.0, 1.0, default=0.4)})
def trade_stops(region: Region, params: tk.Floats) -> list[Duty] | None:
    """Hands a few stops that lie together to another truck, which may hand some back. The unserved trade too."""
    size, both_ways = params
    rng = region.rng
    idle = [Duty(vehicle=int(rng.choice(region.spare_vehicles)))] if region.spare_vehicles else []
    nobody = [Duty(region.unserved)] if region.unserved else []
    parties = [*region.duties, *idle, *nobody]
    if len(parties) < 2 or len(region.kept) == len(region.stops):
        return None
    giver = _drawn(region, [*_urges(region), *[0.0] * len(idle), *[TROUBLE] * len(nobody)])
    taker = _drawn(region, [(len(duty.stops) + 1) * (position != giver) for position, duty in enumerate(parties)])
    given = _cluster(region, parties[giver].stops, parties[taker].stops, size)
    returned = _cluster(region, parties[taker].stops, parties[giver].stops, size) if rng.random() < both_ways else ()
    parties[giver] = _exchanged(region, parties[giver], given, returned)
    parties[taker] = _exchanged(region, parties[taker], returned, given)
    duties = [duty for duty in parties[: len(parties) - len(nobody)] if duty.stops]
    return duties if region.allows(duties) else None


def _urges(region: Region) -> list[float]:
    """How likely each truck is to give: more if its day is long, and most if it is in trouble."""
    days = [region.estimate(duty) for duty in region.duties]
    longest = max((day.length for day in days if day.length < np.inf), default=0.0) or 1.0
    return [0.2 + min(1, day.length / longest) ** 8 + TROUBLE * bool(day.lateness or day.overtime) for day in days]


def _drawn(region: Region, weights: Sequence[float]) -> int:
    return int(region.rng.choice(len(weights), p=np.array(weights) / sum(weights)))


def _cluster(region: Region, stops: Sequence[str], towards: Sequence[str], size: float) -> tuple[str, ...]:
    """About so many of the stops, which lie together and near the others."""
    rng = region.rng
    stops = [stop for stop in stops if stop not in region.kept]
    places = region.places(stops)
    count = rng.geometric(1 / size)
    if len(stops) <= FEW:
        return tuple(stops[position] for position in rng.permutation(len(stops))[:count])
    if rng.random() < LATEST:
        opens = [region.windows[place][0][0] if region.windows[place] else 0.0 for place in places]
        if max(opens) > 0:
            return (stops[int(np.argmax(opens))],)
    apart = region.drives(places, region.places(towards)).min(axis=1) if towards else np.ones(len(places))
    centre = places[np.argmin(apart * rng.lognormal(0, NOISE, len(places)))]
    return tuple(stops[position] for position in np.argsort(region.drives(centre, places)[0], kind="stable")[:count])


def _exchanged(region: Region, duty: Duty, leaving: Sequence[str], coming: Sequence[str]) -> Duty:
    """The framework finds the new stops their places in the order."""
    stops = (*(stop for stop in duty.stops if stop not in leaving), *coming)
    if len(stops) <= FEW and region.rng.random() < REDRAWN:
        duty = replace(duty, helpers=int(region.rng.integers(region.vehicles[duty.vehicle].seats + 1)))
    return replace(duty, stops=stops)
