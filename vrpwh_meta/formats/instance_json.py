"""The instance format. Version 2 adds matrices, windows, loads, the departure and missing depots.

Version 3 adds the stops' own parking, the depot's closing, and the terms that an input itself states.
"""

import math
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, StrictBool, StrictFloat

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.documents import dump_json, header, number_rows, validate, without_header
from vrpwh_meta.formats.tables.clock import clock_text
from vrpwh_meta.problem.durations import NEVER
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.terms import OWN_TERMS, key_of
from vrpwh_meta.problem.values import MAX_STOPS

FORMAT = "vrpwh-instance"
_WAYS = "drive", "walk"
_DEPOTS = "starts_at_depot", "ends_at_depot"
# By version, the keys that it adds to the document and to its stops.
_NEW_KEYS = {2: (*_WAYS, *_DEPOTS, "depart", "windows", "load"), 3: ("depot_closes", *OWN_TERMS, "park")}


class _Point(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True, defer_build=True)

    lat: Annotated[StrictFloat, Field(ge=-90, le=90)] | None = None
    lon: Annotated[StrictFloat, Field(ge=-180, le=360)] | None = None
    x: StrictFloat | None = None
    y: StrictFloat | None = None


class _Leg(_Point):
    drive: StrictFloat | None = None
    walk: StrictFloat | None = None


class _Stop(_Leg):
    id: Annotated[str, Field(min_length=1)]
    service: StrictFloat
    eligible: StrictBool = True
    load: StrictFloat | None = None
    windows: list[tuple[StrictFloat | None, StrictFloat | None]] | None = None
    park: Any = None


class _Document(BaseModel):
    model_config = _Point.model_config

    name: Annotated[str, Field(min_length=0)] | None = None
    closed: StrictBool = False
    time_unit: Literal["s"] | None = None
    assumptions: list[Annotated[str, Field(min_length=1)]] = []
    depart: Any = None
    starts_at_depot: StrictBool | None = None
    ends_at_depot: StrictBool | None = None
    depot_closes: StrictFloat | None = None
    max_outing: Any = None
    max_walk: Any = None
    break_: Any = Field(default=None, alias="break")
    break_window: Any = None
    shift: Any = None
    depot: _Point | None = None
    home: _Leg | None = None
    stops: Annotated[list[_Stop], Field(fail_fast=True)]
    drive: Any = None  # Millions of numbers, which pydantic would copy.
    walk: Any = None


def parse_instance(data: Any, name: str) -> Instance:
    """The instance in a parsed JSON file. `name` is used if it has none."""
    body = without_header(data, FORMAT)
    if isinstance(listed := body.get("stops"), list) and len(listed) > MAX_STOPS:
        raise InputError(f"the route has {len(listed):,} stops, and the limit is {MAX_STOPS:,}")
    document = validate(_Document, body)
    stops = document.stops
    given = document.model_fields_set | {key for stop in stops for key in stop.model_fields_set if key not in _WAYS}
    for version, keys in reversed(_NEW_KEYS.items()):
        if data["version"] < version and (newer := [key for key in keys if key in given]):
            raise InputError(f'the key {key_of(newer[0])!r} needs "version": {version}')
    geographic = any(point and point.lat is not None for point in (*stops, document.home))
    loads = [stop.load for stop in stops]
    return Instance(
        service=[stop.service for stop in stops],
        eligible=[stop.eligible for stop in stops],
        ids=[stop.id for stop in stops],
        closed=document.closed,
        name=document.name or name,
        time_unit=document.time_unit,
        coordinates=_coordinates(document, geographic),
        geographic=geographic,
        assumptions=document.assumptions,
        windows=[stop.windows for stop in stops],
        load=None if loads.count(None) == len(loads) else [load or 0.0 for load in loads],
        depart=document.depart,
        starts_at_depot=document.starts_at_depot,
        ends_at_depot=document.ends_at_depot,
        park=[_park(stop) for stop in stops] if "park" in given else None,
        depot_closes=document.depot_closes,
        terms={name: value for name in OWN_TERMS if (value := getattr(document, name)) is not None},
        **_times(document, "drive") | _times(document, "walk"),
    )


def _park(stop: _Stop) -> Any:
    """In a file, null is never, and a stop with no time of its own has no key."""
    if isinstance(stop.park, float) and math.isnan(stop.park):
        raise InputError(f"stop {stop.id!r}: park should be a duration, or null for never, not NaN")
    return NEVER if stop.park is None and "park" in stop.model_fields_set else stop.park


def _times(document: _Document, way: str) -> dict[str, Any]:
    """The matrix or the legs of one way to travel, as an argument of `Instance`."""
    legs = [getattr(leg, way, None) for leg in (*document.stops, document.home)]

    def place(leg: int) -> str:
        return f"stops[{leg}].{way}" if leg < len(document.stops) else f"home.{way}" if document.home else "home"

    if (matrix := getattr(document, way)) is None:
        if None in legs:
            hint = f', and there is no "{way}" matrix' if set(legs) == {None} else ""
            raise InputError(f"{place(legs.index(None))} is missing{hint}")
        return {way: legs}
    if given := [leg for leg, time in enumerate(legs) if time is not None]:
        raise InputError(f'{place(given[0])} is given as well as the "{way}" matrix: remove one of them')
    return {f"{way}_matrix": number_rows(matrix, way)}


def _coordinates(document: _Document, geographic: bool) -> list[Any] | None:
    def place(point: _Point | None) -> tuple[float | None, float | None] | None:
        pair = (None, None) if point is None else (point.lat, point.lon) if geographic else (point.x, point.y)
        return None if None in pair else pair

    stops = [place(stop) for stop in document.stops]
    if not any(stops):
        return None
    if None in stops:
        raise InputError(f"stop {document.stops[stops.index(None)].id!r} has no coordinates, but others have")
    depot = place(document.depot)
    home = place(document.home) or (None if document.ends_at_depot is False else depot)
    return [depot or stops[0], *stops, home or stops[-1]]


def instance_json(instance: Instance) -> str:
    """An instance as the text of its file, in the oldest version that can hold it."""
    axes = ("lat", "lon") if instance.geographic else ("x", "y")
    rows = [()] * (len(instance) + 2) if instance.coordinates is None else instance.coordinates.tolist()
    depot, *places = (dict(zip(axes, row, strict=False)) for row in rows)
    matrices = {
        way: np.where(matrix == np.inf, np.array(None), matrix).tolist()
        for way in _WAYS
        if (matrix := getattr(instance, f"{way}_matrix")) is not None
    }
    listed = {way: getattr(instance, way).tolist() for way in _WAYS if way not in matrices}
    legs = [{way: times[leg] for way, times in listed.items()} for leg in range(len(instance) + 1)]
    extras = _stop_extras(instance)
    stops = zip(instance.ids, legs, instance.service.tolist(), instance.eligible.tolist(), places, extras, strict=False)

    depart = instance.depart if (instance.depart or 0) % 1 else clock_text(instance.depart or 0)
    depots = instance.starts_at_depot, instance.ends_at_depot
    day: dict[str, Any] = {} if instance.depart is None else {"depart": depart}
    day |= {} if depots == instance.apparent_depots else dict(zip(_DEPOTS, depots, strict=True))
    optional = {"time_unit": instance.time_unit, "assumptions": instance.assumptions, "depot": depot}
    optional["home"] = legs[-1] | places[-1]
    crew: dict[str, Any] = {} if instance.depot_closes is None else {"depot_closes": instance.depot_closes}
    crew |= {key_of(name): value for name, value in instance.terms.items()}
    return dump_json(
        header(FORMAT, 3 if crew or instance.park is not None else 2 if matrices or day or any(extras) else 1)
        | {"name": instance.name, "closed": instance.closed}
        | day
        | crew
        | {key: value for key, value in optional.items() if value}
        | {
            "stops": [
                {"id": name, **leg, "service": service, "eligible": eligible, **place, **extra}
                for name, leg, service, eligible, place, extra in stops
            ],
        }
        | matrices
    )


def _stop_extras(instance: Instance) -> list[dict[str, Any]]:
    loads = [None] * len(instance) if instance.load is None else instance.load.tolist()
    parks = [math.nan] * len(instance) if instance.park is None else instance.park.tolist()
    return [
        ({} if load is None else {"load": load})
        | ({"windows": [[end if math.isfinite(end) else None for end in window] for window in own]} if own else {})
        | ({} if math.isnan(park) else {"park": None if park == NEVER else park})
        for load, park, own in zip(loads, parks, instance.windows or [()] * len(instance), strict=True)
    ]
