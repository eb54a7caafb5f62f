"""The instance format."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, StrictBool, StrictFloat

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.documents import dump_json, header, parse_json, validate, without_header
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.values import MAX_STOPS

FORMAT = "vrpwh-instance"


class _Point(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True, defer_build=True)

    lat: Annotated[StrictFloat, Field(ge=-90, le=90)] | None = None
    lon: Annotated[StrictFloat, Field(ge=-180, le=360)] | None = None
    x: StrictFloat | None = None
    y: StrictFloat | None = None


class _Leg(_Point):
    drive: StrictFloat
    walk: StrictFloat


class _Stop(_Leg):
    id: Annotated[str, Field(min_length=1)]
    service: StrictFloat
    eligible: StrictBool = True


class _Document(BaseModel):
    model_config = _Point.model_config

    name: Annotated[str, Field(min_length=0)] | None = None
    closed: StrictBool = False
    time_unit: Literal["s"] | None = None
    assumptions: list[Annotated[str, Field(min_length=1)]] = []
    depot: _Point | None = None
    home: _Leg
    stops: Annotated[list[_Stop], Field(fail_fast=True)]


def parse_instance(text: str, name: str) -> Instance:
    """The instance in a JSON text. `name` is used if it has none."""
    body = without_header(parse_json(text), FORMAT)
    if isinstance(stops := body.get("stops"), list) and len(stops) > MAX_STOPS:
        raise InputError(f"the route has {len(stops):,} stops, and the limit is {MAX_STOPS:,}")
    document = validate(_Document, body)
    legs = [*document.stops, document.home]
    geographic = any(leg.lat is not None for leg in legs)
    return Instance(
        service=[stop.service for stop in document.stops],
        drive=[leg.drive for leg in legs],
        walk=[leg.walk for leg in legs],
        eligible=[stop.eligible for stop in document.stops],
        ids=[stop.id for stop in document.stops],
        closed=document.closed,
        name=document.name or name,
        time_unit=document.time_unit,
        coordinates=_coordinates(document, geographic),
        geographic=geographic,
        assumptions=document.assumptions,
    )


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
    return [depot or stops[0], *stops, place(document.home) or depot or stops[-1]]


def instance_json(instance: Instance) -> str:
    """An instance as the text of its file."""
    axes = ("lat", "lon") if instance.geographic else ("x", "y")
    rows = [()] * (len(instance) + 2) if instance.coordinates is None else instance.coordinates.tolist()
    depot, *places = (dict(zip(axes, row, strict=False)) for row in rows)
    legs = [
        {"drive": drive, "walk": walk}
        for drive, walk in zip(instance.drive.tolist(), instance.walk.tolist(), strict=True)
    ]
    stops = zip(instance.ids, legs, instance.service.tolist(), instance.eligible.tolist(), places, strict=False)
    optional = {"time_unit": instance.time_unit, "assumptions": instance.assumptions, "depot": depot}
    return dump_json(
        header(FORMAT)
        | {"name": instance.name, "closed": instance.closed}
        | {key: value for key, value in optional.items() if value}
        | {
            "home": legs[-1] | places[-1],
            "stops": [
                {"id": name, **leg, "service": service, "eligible": eligible, **place}
                for name, leg, service, eligible, place in stops
            ],
        }
    )
