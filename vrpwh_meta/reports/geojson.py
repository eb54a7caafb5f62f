"""A plan for a map."""

import json
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from vrpwh_meta.itinerary import words
from vrpwh_meta.itinerary.crew import crew_data
from vrpwh_meta.itinerary.distance import driven
from vrpwh_meta.itinerary.effort import outing_sizes
from vrpwh_meta.itinerary.particulars import further_particulars, particulars
from vrpwh_meta.itinerary.steps import steps
from vrpwh_meta.itinerary.visits import visits
from vrpwh_meta.itinerary.ways import break_place, line_through, paths
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.streets import Streets
from vrpwh_meta.solving.result import Result
from vrpwh_meta.support.arrays import Floats

Feature = dict[str, Any]
Position = list[float]  # Longitude and latitude.


def geojson(result: Result) -> str:
    """The truck's route, each outing, and each stop, as features. The instance must be geographic."""
    savings = ("baseline", "alone", "reordering_saving", "helper_saving") * words.free_order(result)
    features = features_of(result, {key: getattr(result, key) for key in savings})
    return collection(features, result.instance.streets, {})


def collection(features: list[Feature], streets: Streets | None, more: dict[str, Any]) -> str:
    """The text of a file, with the credit for any map, and `more` members."""
    credit = {} if streets is None else {"attribution": streets.credit}
    for feature in features[:1]:  # Most programs keep only the features.
        feature["properties"] |= credit
    return json.dumps({"type": "FeatureCollection"} | credit | more | {"features": features}) + "\n"


def features_of(result: Result, more: dict[str, Any]) -> list[Feature]:
    """The truck's line comes first, and has the day's figures and any `more`."""
    instance, plan, (truck, walks) = result.instance, result.plan, paths(result)
    day = {"name": instance.name, "makespan": result.makespan} | _clocks(instance, 0.0, result.makespan) | more
    day |= {} if instance.windows is None and not plan.break_ else {"lateness": result.timeline.lateness}
    day |= {} if result.timeline.overtime is None else {"overtime": result.timeline.overtime}
    day |= crew_data(result)
    day |= {} if (distance := driven(result)) is None else {"km": distance.km, "km_is_estimated": distance.estimated}
    sizes = outing_sizes(result)
    features = [_feature(_line(line_through(instance, truck, on_foot=False)), kind="truck", **day)]
    for position, (outing, path) in enumerate(zip(plan.outings, walks, strict=True)):
        said = {"helper": outing.helper, "instruction": words.instruction(outing, plan.helpers)}
        said |= sizes[position]._asdict()
        if result.timeline.outings:
            times = result.timeline.outings[position]
            said |= _times(instance, times.starts, times.returns)
        features.append(_feature(_line(line_through(instance, path, on_foot=True)), kind="outing", **said))
    features += _points_by_person(result, truck) if words.free_order(result) else _points_in_order(result)
    if (rest := result.timeline.break_) is not None:
        where = _point(instance, break_place(result) or 0)
        features.append(_feature(where, kind="break", **_times(instance, rest.starts, rest.ends)))
    for trip, span in enumerate((span for span in result.timeline.driver if span.kind == "reload"), start=2):
        features.append(
            _feature(_point(instance, 0), kind="reload", trip=trip, **_times(instance, span.start, span.end))
        )
    if (streets := instance.streets) is not None:
        for place, stop in enumerate(instance.ids, start=1):
            features.append(_feature(_line(streets.door_path(place)), kind="door", id=stop))
    return features


def marker(position: Floats, properties: dict[str, Any]) -> Feature:
    """A point at a latitude and a longitude."""
    return _feature({"type": "Point", "coordinates": _positions(position[None])[0]}, **properties)


def _points_in_order(result: Result) -> Iterator[Feature]:
    for order, visit in enumerate(visits(result)):
        if visit.helper is None:
            yield _feature(_point(result.instance, order), kind="depot", order=order)
        else:
            yield _stop(result, order, order, visit.helper, (visit.start, visit.end))


def _points_by_person(result: Result, truck: list[int]) -> Iterator[Feature]:
    for depot in sorted({0, len(result.instance) + 1}.intersection(truck)):
        yield _feature(_point(result.instance, depot), kind="depot")
    for who, day in enumerate(steps(result)):
        for number, step in enumerate(day, start=1):
            if step.service:
                yield _stop(result, step.place, number, who, step.service, instruction=step.instruction)


def _stop(result: Result, place: int, order: int, who: int, service: tuple[float, float], **more: Any) -> Feature:
    instance, own = result.instance, particulars(result, place, served=True)
    return _feature(
        _point(instance, place),
        kind="stop",
        order=order,
        id=instance.ids[place - 1],
        served_by=words.person(who, result.plan.helpers),
        **_times(instance, *service),
        **{key: value for key, value in own.items() if key not in ("lat", "lon")},
        **more,
        **further_particulars(result, place, served=True),
    )


def _times(instance: Instance, start: float, end: float) -> dict[str, Any]:
    return {"start": start, "end": end} | _clocks(instance, start, end)


def _clocks(instance: Instance, start: float, end: float) -> dict[str, Any]:
    if instance.depart is None:
        return {}
    return {"start_clock": words.moment(instance, start), "end_clock": words.moment(instance, end)}


def _feature(geometry: dict[str, Any], /, **properties: Any) -> Feature:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _positions(coordinates: Floats) -> list[Position]:
    return [[lon - 360 * (lon > 180), lat] for lat, lon in coordinates.tolist()]


def _point(instance: Instance, place: int) -> dict[str, Any]:
    assert instance.coordinates is not None
    return {"type": "Point", "coordinates": _positions(instance.coordinates[[place]])[0]}


def _line(coordinates: Floats) -> dict[str, Any]:
    """A line that is cut wherever it crosses 180°, since a map would otherwise draw it round the globe."""
    positions = _positions(coordinates)
    parts = [positions[:1]]
    for (lon, lat), (next_lon, next_lat) in pairwise(positions):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180.0, lon)
            across = next_lon + 2 * edge - lon
            crossing = lat + (next_lat - lat) * (edge - lon) / across if across else lat
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_lon, next_lat])
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}
