"""A pool's pickups, as a crew is told of them."""

from collections.abc import Iterable

from vrpwh_meta.fleet.pool import LOAD, Pool
from vrpwh_meta.itinerary.workday import Pickup


def pickups_at(pool: Pool, stops: Iterable[str]) -> dict[str, Pickup]:
    """For each of these stops that has one."""
    goods = [pool.amounts[measure] for measure in {LOAD, *pool.pickups} if measure in pool.amounts]
    found = {}
    for stop in stops:
        place = pool.index[stop]
        if amounts := {measure: own.item(place) for measure, own in pool.pickups.items() if own[place]}:
            load = pool.amounts[LOAD].item(place) if LOAD in pool.amounts else 0.0
            found[stop] = Pickup(amounts, load if any(own[place] for own in goods) else None)
    return found
