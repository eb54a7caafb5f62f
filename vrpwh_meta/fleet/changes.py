"""What a new fleet does otherwise than the one that it started from."""

from collections.abc import Iterator

from vrpwh_meta.fleet.plan import Change, Fleet


def changes_between(start: Fleet, fleet: Fleet) -> tuple[Change, ...]:
    """First those of the trucks, and then those of the stops. Trucks are told apart by their names."""
    return (*_of_trucks(start, fleet), *_of_stops(_trucks_by_stop(start), _trucks_by_stop(fleet)))


def _of_trucks(start: Fleet, fleet: Fleet) -> Iterator[Change]:
    before = {truck.name: truck.plan.helpers for truck in start.trucks}
    after = {truck.name: truck.plan.helpers for truck in fleet.trucks}
    for name in before | after:
        if name not in after:
            yield Change("truck lost", truck=name)
        elif name not in before:
            yield Change("truck gained", truck=name)
        if gain := after.get(name, 0) - before.get(name, 0):
            yield Change("helpers gained" if gain > 0 else "helpers lost", truck=name, helpers=abs(gain))


def _of_stops(before: dict[str, str | None], after: dict[str, str | None]) -> Iterator[Change]:
    yield from (Change("new", stop, truck) for stop, truck in after.items() if stop not in before)
    yield from (Change("cancelled", stop, was=was) for stop, was in before.items() if stop not in after)
    for stop, truck in after.items():
        if before.get(stop, truck) != truck:
            yield Change("moved", stop, truck, before[stop])


def _trucks_by_stop(fleet: Fleet) -> dict[str, str | None]:
    served: dict[str, str | None] = {stop: truck.name for truck in fleet.trucks for stop in truck.stops}
    return served | dict.fromkeys(fleet.unserved)
