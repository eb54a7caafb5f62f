"""The stops to divide, and the vehicles that may take them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrpwh_meta.errors import InputError
from vrpwh_meta.fleet.duty import Duty
from vrpwh_meta.fleet.times import Times
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.streets import StreetLines, Streets, Stretch, Way
from vrpwh_meta.problem.windows import DAY, Windows, clock_time, shifted
from vrpwh_meta.support.arrays import Floats, Ints

MAX_POOL_STOPS = 5000
LOAD = "load"  # The measure that `--capacity` limits.
SKILL = "skill "  # How the name of a measure begins, if it stands for a skill.


class Vehicle(NamedTuple):
    """A kind of truck. Its times count from the pool's departure.

    Attributes:
        names: The input's own, if it has several vehicles.
        start: Its depot's number, or None if its day starts at its first stop. `end` is the same for its last.
        capacity: The most of each measure that it limits.
        available: How many there are.
        titled: Whether `names` are the trucks' whole names. Otherwise they are ids, as in "vehicle 7".
        descriptions: What the input says about each of the names, if anything.
        shift: Its longest day, from its own departure.
        follows_depart: Whether a table of vehicles leaves its departure to `--depart`.
        reloads: How often it may load again, where the terms allow that at all.
        seats: This and the fields after it take the place of the fleet's terms, unless they are None.
    """

    names: tuple[str, ...] = ()
    start: int | None = 0
    end: int | None = 0
    capacity: tuple[tuple[str, float], ...] = ()
    leaves: float = 0.0
    closes: float = math.inf
    available: float = math.inf
    titled: bool = False
    descriptions: tuple[str, ...] = ()
    shift: float = math.inf
    reloads: float = math.inf
    seats: int | None = None
    truck_cost: float | None = None
    hour_cost: float | None = None
    drive_cost: float | None = None
    break_: float | None = None
    break_window: tuple[float, float] | None = None
    follows_depart: bool = False

    @property
    def titles(self) -> tuple[str, ...]:
        """What the trucks of this kind are called, if the input lists them."""
        if self.available == math.inf:
            return ()
        return self.names if self.titled else tuple(f"vehicle {name}" for name in self.names)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Pool:
    """Stops in no order. The places are the stops and then the depots. Most fields are as in `Instance`.

    Attributes:
        amounts: By measure, such as "load", how much of it each stop takes up in a truck until it is served.
        pickups: For some of those measures, how much each stop takes up after it is served.
        priority: Optional: how much it matters that each stop is served.
        pins: For some stops, the name of the only truck that may serve them, and `pin_places` where the input says so.
        coordinates: Optional: a row for each place.
        streets: The paths on a map, whose own numbers for the places are `on_the_map`.
        routes: The input's own division, by the routes' names. A stop that is on none is a new order.
        leaves_latest: Whether the input itself lets each truck leave late.
    """

    name: str
    ids: tuple[str, ...]
    service: Floats
    eligible: NDArray[np.bool_]
    drive: Times
    walk: Times
    depots: int = 1
    vehicles: tuple[Vehicle, ...] = (Vehicle(),)
    amounts: dict[str, Floats] = field(default_factory=dict)
    pickups: dict[str, Floats] = field(default_factory=dict)
    priority: Floats | None = None
    pins: dict[str, str] = field(default_factory=dict)
    pin_places: dict[str, str] = field(default_factory=dict)
    details: dict[str, tuple[str, ...]] = field(default_factory=dict)
    windows: Windows | None = None
    park: Floats | None = None
    depart: float | None = None
    time_unit: Literal["s"] | None = None
    coordinates: Floats | None = None
    geographic: bool = False
    streets: Streets | None = None
    on_the_map: Ints | None = None
    routes: dict[str, Duty] = field(default_factory=dict)
    terms: dict[str, Any] = field(default_factory=dict)
    drive_is_estimated: bool = False
    ignore_windows: bool = False
    leaves_latest: bool = False
    assumptions: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"<Pool {self.name!r}: {len(self)} stops>"

    @cached_property
    def index(self) -> dict[str, int]:
        """Each stop's place, by its id."""
        return {name: place for place, name in enumerate(self.ids)}

    @cached_property
    def blank(self) -> Instance:
        """A route with nothing to do, for whatever asks an instance only for its name, unit, clock or kind of load."""
        still, load = np.zeros((2, 2)), [0] if LOAD in self.amounts else None
        own: dict[str, Any] = {key: getattr(self, key) for key in ("name", "time_unit", "depart", "geographic")}
        points = None if self.coordinates is None else self.coordinates[[0, 0, 0]]
        return Instance(service=[0], drive=still, walk=still, load=load, coordinates=points, **own)

    def places(self, stops: Iterable[str]) -> Ints:
        """The places of some stops."""
        return np.array([self.index[name] for name in stops], np.int64)

    def scheduled(self, depart: float | str | None = None, ignore_windows: bool = False) -> "Pool":
        """This pool with another departure, or without windows.

        A vehicle with a name never leaves before its own. One from a table keeps its own, even if that is earlier.
        """
        pool = self
        if depart is not None:
            earlier = 0.0 if self.depart is None else self.depart - clock_time(depart)
            leaves = [own.leaves + earlier if own.names and not own.follows_depart else 0.0 for own in self.vehicles]
            leaves = [time if own.titled else max(0.0, time) for own, time in zip(self.vehicles, leaves, strict=True)]
            first = min(0.0, *leaves)
            vehicles = tuple(
                own._replace(leaves=time - first, closes=own.closes + earlier - first)
                for own, time in zip(self.vehicles, leaves, strict=True)
            )
            windows = shifted(self.windows, earlier - first)
            pool = replace(pool, depart=clock_time(depart) + first, windows=windows, vehicles=vehicles)
        if ignore_windows:
            vehicles = tuple(own._replace(closes=math.inf) for own in pool.vehicles)
            pool = replace(pool, windows=None, vehicles=vehicles, ignore_windows=True)
        return pool

    def part(self, stops: Iterable[str]) -> "Pool":
        """Some of the stops with all the depots, which is little enough to send to a worker."""
        own = self.places(stops)
        places = np.append(own, len(self) + np.arange(self.depots))
        return replace(
            self,
            **self._of_stops(own),
            amounts={measure: amounts[own] for measure, amounts in self.amounts.items()},
            pickups={measure: pickups[own] for measure, pickups in self.pickups.items()},
            priority=None if self.priority is None else self.priority[own],
            pins={self.ids[stop]: self.pins[self.ids[stop]] for stop in own if self.ids[stop] in self.pins},
            pin_places={},
            details={},
            drive=self.drive.among(places),
            walk=self.walk.among(places),
            coordinates=None if self.coordinates is None else self.coordinates[places],
            streets=None,
            routes={},
        )

    def depart_of(self, vehicle: Vehicle) -> float | None:
        """The time of day from which a vehicle may leave."""
        return None if self.depart is None else (self.depart + vehicle.leaves) % DAY

    def route(self, duty: Duty, name: str | None = None, delay: float = 0.0) -> Instance:
        """One truck's stops as a route of their own, in the duty's order, if it leaves so much later than it may."""
        vehicle = self.vehicles[duty.vehicle]
        vehicle = vehicle._replace(leaves=vehicle.leaves + delay)
        own = self.places(duty.stops)
        start, end = (
            own[stop] if depot is None else len(self) + depot for depot, stop in ((vehicle.start, 0), (vehicle.end, -1))
        )
        places = np.concatenate(([start], own, [end]))
        distinct = places[:-1] if vehicle.start == vehicle.end is not None else places
        fields = self._of_stops(own)
        fields["windows"] = shifted(fields["windows"], -vehicle.leaves)
        return Instance(
            **fields,
            name=name or self.name,
            load=np.maximum(self.amounts[LOAD], self.pickups.get(LOAD, 0.0))[own] if LOAD in self.amounts else None,
            details={heading: [texts[stop] for stop in own] for heading, texts in self.details.items()},
            drive_matrix=self.drive.between(distinct, distinct),
            walk_matrix=self.walk.between(distinct, distinct),
            depart=self.depart_of(vehicle),
            depot_closes=None if vehicle.closes == math.inf else vehicle.closes - vehicle.leaves,
            starts_at_depot=vehicle.start is not None,
            ends_at_depot=vehicle.end is not None,
            time_unit=self.time_unit,
            coordinates=None if self.coordinates is None else self.coordinates[places],
            geographic=self.geographic,
            streets=None if self.streets is None else _Renumbered(self.streets, self.on_the_map[places].tolist()),  # type: ignore[index]
            assumptions=self.assumptions,
        )

    def _of_stops(self, own: Ints) -> dict[str, Any]:
        return {
            "ids": tuple(self.ids[stop] for stop in own),
            "service": self.service[own],
            "eligible": self.eligible[own],
            "windows": self.windows and tuple(self.windows[stop] for stop in own),
            "park": None if self.park is None else self.park[own],
        }


def require_stops(count: int) -> None:
    """Refuse a pool that is too large."""
    if count > MAX_POOL_STOPS:
        raise InputError(f"the pool has {count:,} stops, and the limit for a fleet is {MAX_POOL_STOPS:,}")


@dataclass(frozen=True, eq=False)
class _Renumbered:
    """A pool's streets, as one of its routes numbers the places."""

    streets: Streets
    places: list[int]

    @property
    def credit(self) -> str:
        return self.streets.credit

    def path(self, way: Way, here: int, there: int) -> Floats | None:
        return self.streets.path(way, self.places[here], self.places[there])

    def stretches(self, way: Way, here: int, there: int) -> tuple[Stretch, ...]:
        return self.streets.stretches(way, self.places[here], self.places[there])

    def street(self, place: int) -> str:
        return self.streets.street(self.places[place])

    def lines(self) -> StreetLines:
        return self.streets.lines()

    def door_path(self, place: int) -> Floats:
        return self.streets.door_path(self.places[place])

    def door_time(self, place: int) -> float:
        return self.streets.door_time(self.places[place])

    def turns(self, places: Sequence[int]) -> list[int]:
        return self.streets.turns([self.places[place] for place in places])
