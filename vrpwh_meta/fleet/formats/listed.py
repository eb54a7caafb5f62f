"""What the formats share that list their vehicles one by one."""

from collections.abc import Iterable, Sequence
from typing import Any

from vrpwh_meta.fleet.pool import LOAD, Vehicle


def by_measure(figures: Iterable[Any]) -> dict[str, Any]:
    """The figures of a load or a capacity, under the names "load", "load 2" and so on."""
    return {LOAD if number == 1 else f"{LOAD} {number}": own for number, own in enumerate(figures, start=1)}


def kinds_of(listed: Sequence[Vehicle], names: Sequence[str], descriptions: Sequence[str] = ()) -> tuple[Vehicle, ...]:
    """Vehicles that are alike make one kind."""
    kinds: dict[Vehicle, list[int]] = {}
    for number, vehicle in enumerate(listed):
        kinds.setdefault(vehicle, []).append(number)
    return tuple(
        kind._replace(
            names=tuple(names[number] for number in own),
            descriptions=tuple(descriptions[number] for number in own if descriptions),
            available=len(own),
        )
        for kind, own in kinds.items()
    )
