"""What trucks are called, and which of them a user means."""

import re
from collections.abc import Iterable

from vrpwh_meta.fleet.plan import TruckPlan
from vrpwh_meta.fleet.pool import Pool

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
    return next((plain[key] for word in ("", "truck", "vehicle") if (key := word + _plain(typed)) in plain), None)


def _plain(name: str) -> str:
    return "".join(name.casefold().split())
