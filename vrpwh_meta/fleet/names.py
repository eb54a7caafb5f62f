"""What trucks are called, and which of them a user means."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import count

from vrpwh_meta.fleet.plan import Fleet, TruckPlan
from vrpwh_meta.fleet.pool import LOAD, Pool

_NUMBERED = re.compile(r"(?:truck *)?0*([1-9]\d{0,5})", re.IGNORECASE)


def numbered(number: int) -> str:
    """The name of a truck that has no other."""
    return f"truck {number}"


def number_in(name: str) -> int | None:
    """The number in such a name, or in the bare number that a user may type for it."""
    return int(found[1]) if (found := _NUMBERED.fullmatch(name.strip())) else None


def titles_of(pool: Pool) -> dict[str, tuple[int, str]]:
    """By the name of each truck that the input lists, its kind and its vehicle's own name."""
    return {
        title: (kind, name)
        for kind, vehicle in enumerate(pool.vehicles)
        for title, name in zip(vehicle.titles, vehicle.names, strict=False)
    }


def name_of(pool: Pool, truck: TruckPlan) -> str:
    """A truck that the input lists goes by its vehicle, whatever a file calls it."""
    for vehicle in pool.vehicles:
        if vehicle.titles and truck.vehicle in vehicle.names:
            return vehicle.titles[vehicle.names.index(truck.vehicle)]
    return truck.name


def meant_by(typed: str, names: Iterable[str]) -> str | None:
    """The name that a user typed, in any case and spacing. "2" also means "truck 2" or "vehicle 2"."""
    names = list(names)
    if typed in names:
        return typed
    plain = {_plain(name): name for name in names}
    keys = [word + _plain(typed) for word in ("", "truck", "vehicle")]
    keys += [_plain(numbered(number))] if (number := number_in(typed)) else []
    return next((plain[key] for key in keys if key in plain), None)


def under_todays_names(pool: Pool, fleet: Fleet) -> Fleet:
    """A fleet in which each truck has a name of its own, which is a listed vehicle's wherever it can be.

    "Van" and "Van 1" are one truck, since that only depends on their count. If the fleet has no vehicles and the pool
    lists some, its longest duties go to those with the most room.
    """
    titles = titles_of(pool)
    taken = {name_of(pool, truck) for truck in fleet.trucks}
    free = [title for title in titles if title not in taken]
    free.sort(key=lambda title: -dict(pool.vehicles[titles[title][0]].capacity).get(LOAD, math.inf))
    given = set()
    renamed: dict[int, TruckPlan] = {}
    for position, truck in sorted(enumerate(fleet.trucks), key=lambda pair: -len(pair[1].stops)):
        name = name_of(pool, truck)
        if name not in titles and titles:
            same = (f"{truck.vehicle} 1", truck.vehicle.removesuffix(" 1")) if truck.vehicle else free
            name = next((title for title in same if title in free), name)
            free = [title for title in free if title != name]
        if name in given:
            name = next(own for own in map(numbered, count(1)) if own not in taken)
            taken.add(name)
        given.add(name)
        renamed[position] = truck._replace(name=name, vehicle=titles[name][1] if name in titles else truck.vehicle)
    return replace(fleet, trucks=tuple(renamed[position] for position in range(len(renamed))))


def _plain(name: str) -> str:
    return "".join(name.casefold().split())
