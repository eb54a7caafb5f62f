"""What comes off the truck at each stop and what goes on, and the order in which to load it."""

import math
from collections import Counter, defaultdict
from typing import NamedTuple

from vrpwh_meta.itinerary import words
from vrpwh_meta.itinerary.workday import Pickup, Workday
from vrpwh_meta.problem.plan import DRIVER, Call
from vrpwh_meta.support.text import counted


class Parcels(NamedTuple):
    """Those of one stop, and who takes them off the truck."""

    place: int
    person: int


def delivers(result: Workday, stop: str) -> bool:
    """Whether the truck brings anything to a stop. It does, unless the stop only has a pickup."""
    return stop not in result.pickups or result.pickups[stop].delivery is not None


def delivery(result: Workday, place: int) -> float | None:
    """The load that the truck brings to a stop, if the route has loads."""
    instance = result.instance
    if instance.load is None:
        return None
    pickup = result.pickups.get(instance.ids[place - 1])
    return instance.load.item(place - 1) if pickup is None else pickup.delivery or 0.0


def delivered_in_all(result: Workday) -> float | None:
    """The load that the truck brings to all its stops."""
    if result.instance.load is None:
        return None
    return math.fsum(delivery(result, place) or 0.0 for place in range(1, len(result.instance) + 1))


def picked_up_in_all(result: Workday) -> str:
    """As in "load 12 at 3 stops", or nothing."""
    amounts = Counter[str]()
    for pickup in result.pickups.values():
        amounts.update(pickup.amounts)
    return f"{pickup_in_words(Pickup(amounts, None))} at {counted(len(result.pickups), 'stop')}" if amounts else ""


def pickup_in_words(pickup: Pickup) -> str:
    """As in "load 3", or with several measures "load 3, amount 2: 1"."""
    amounts = [(measure + ":" * measure[-1].isdigit(), amount) for measure, amount in pickup.amounts.items()]
    return ", ".join(f"{measure} {words.amount(amount)}" for measure, amount in amounts)


def loading_order(result: Workday) -> list[list[Parcels]]:
    """For each trip from the depot, what to load in turn. What comes off the truck last goes in first."""
    places = {stop: place for place, stop in enumerate(result.instance.ids, start=1)}
    calls = result.plan.truck or [Call(stop, serve=True) for stop in (None, *result.instance.ids)]
    on_foot = {stop for outing in result.plan.outings for stop in outing.serve}
    leaving = defaultdict[int, list[Parcels]](list)
    for outing in result.plan.outings:
        number = outing.calls[0] if outing.calls else 0 if outing.leave is None else places[outing.leave]
        leaving[number] += [Parcels(places[stop], outing.helper) for stop in outing.serve]
    trips: list[list[Parcels]] = [[]]
    for number, call in enumerate(calls):
        if call.reload:
            trips.append([])
        # Helpers set off as the truck arrives. The driver serves the call's stop, and then walks any loops.
        trips[-1] += [own for own in leaving[number] if own.person != DRIVER]
        if call.serve and call.at is not None and call.at not in on_foot:
            trips[-1].append(Parcels(places[call.at], DRIVER))
        trips[-1] += [own for own in leaving[number] if own.person == DRIVER]
    ids = result.instance.ids
    return [[own for own in reversed(trip) if delivers(result, ids[own.place - 1])] for trip in trips]
