"""A plan for a map."""

import json
from typing import Any

from vrpwh_meta.problem.referee.listed_replay import Points
from vrpwh_meta.reports import words
from vrpwh_meta.reports.visits import visits
from vrpwh_meta.solving.result import Result


def geojson(result: Result) -> str:
    """The truck's route, each outing, and each stop, as features. The instance must be geographic."""
    assert result.instance.coordinates is not None
    plan, points = result.plan, Points(result.instance)
    places = [[lon - 360 * (lon > 180), lat] for lat, lon in result.instance.coordinates.tolist()]

    def feature(shape: str, where: list[Any], **properties: Any) -> dict[str, Any]:
        return {"type": "Feature", "geometry": {"type": shape, "coordinates": where}, "properties": properties}

    features = [feature("LineString", places, kind="truck", name=result.instance.name, makespan=result.makespan)]
    for outing in plan.outings:
        path = [places[point] for point in points.path(outing)]
        text = words.instruction(outing, plan.helpers)
        features.append(feature("LineString", path, kind="outing", helper=outing.helper, instruction=text))
    for order, (visit, place) in enumerate(zip(visits(result), places, strict=True)):
        if visit.helper is None:
            features.append(feature("Point", place, kind="depot", order=order))
        else:
            served = {"served_by": words.person(visit.helper, plan.helpers), "start": visit.start, "end": visit.end}
            features.append(feature("Point", place, kind="stop", order=order, id=visit.stop, **served))
    return json.dumps({"type": "FeatureCollection", "features": features}) + "\n"
