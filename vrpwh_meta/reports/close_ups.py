"""Maps of a few stops each, since neighbours overlap on the map of the whole day. `templates/charts.html` has them."""

from typing import Any

import numpy as np

from vrpwh_meta.itinerary import words
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.reports import svg
from vrpwh_meta.reports.backdrop import Backdrop
from vrpwh_meta.reports.drawing import DARK_GREY, GREY, color_of, shortened
from vrpwh_meta.reports.labels import LABEL_LENGTH, LABEL_POINTS, Label, place_labels, spots_under
from vrpwh_meta.reports.positions import projected
from vrpwh_meta.reports.scene import DEPOT_POINTS, WALK_ALPHA, Scene, marker_of
from vrpwh_meta.reports.sketch import Sketch
from vrpwh_meta.support.arrays import Floats

STOPS_PER_CLOSE_UP = 20
MOST_CLOSE_UPS = 12
SHAPE = np.array([354.0, 324.0])  # Points.


def close_ups(sketch: Sketch) -> list[dict[str, Any]]:
    """The close-ups of a day with a free order, in the order of the day."""
    count = min(MOST_CLOSE_UPS, round(len(sketch.served_at) / STOPS_PER_CLOSE_UP))
    parts = np.array_split(np.sort(sketch.served_at), count) if count > 1 else []
    return [close_up(sketch, part[0], part[-1]) for part in parts]


def close_up(sketch: Sketch, start: float, end: float, shape: Floats = SHAPE) -> dict[str, Any]:
    """The stops that are served from `start` to `end`, and the ways to them."""
    instance = sketch.result.instance
    stops = np.flatnonzero((start <= sketch.served_at) & (sketch.served_at <= end))
    outings = [
        outing
        for outing, times in enumerate(sketch.result.timeline.outings)
        if times.returns > start and times.starts <= end
    ]
    scene = Scene(sketch, sketch.truck_between(start, end), outings, stops)
    view = svg.View.around(sketch.places[1 + stops], shape)
    to_points = view.to_points

    def traced(lines: list[Floats], colors: list[str]) -> list[tuple[str, str]]:
        return [(svg.line(to_points(line)), color) for line, color in zip(lines, colors, strict=True)]

    spots = to_points(sketch.places[1:-1])
    labels = _labels(scene, view, spots)
    taken = np.vstack((spots, *(spots_under(label, spots) for label in labels)))
    return {
        **ground(instance, view, LABEL_POINTS, taken, to_points(scene.drive)),
        "title": f"Served from {words.minute(instance, start)} to {words.minute(instance, end)}",
        "spots": spots,
        "all_stops": "".join(f"{svg.line(spot[None])}h0" for spot in spots[view.holds(spots)]),
        "drive": traced([scene.drive], [DARK_GREY if instance.streets else GREY]),
        "walks": traced(scene.walks, scene.walk_colors),
        "walk_width": scene.walk_width,
        "walk_alpha": WALK_ALPHA,
        "doors": traced(scene.doors, scene.door_colors),
        "arrows": [(svg.arrowheads(to_points(at), towards), color) for at, towards, color in scene.arrows(to_points)],
        "stops": [
            (svg.marks(to_points(places), marker_of(who), scene.size**0.5), color_of(who))
            for who, places in scene.served.items()
        ],
        "rings": [(svg.marks(to_points(rings.centres), "o", rings.diameter), rings) for rings in scene.rings()],
        "depots": svg.marks(to_points(sketch.stands[sketch.depots]), "*", DEPOT_POINTS),
        "labels": [_placed(label, spots) for label in labels],
    }


def ground(instance: Instance, view: svg.View, size: float, taken: Floats, route: Floats) -> dict[str, Any]:
    """What any small map has: its shape, its scale, and any streets, with names of this size and the credit."""
    scale = None if instance.coordinates is None else view.scale(instance.geographic)
    found = {"shape": view.shape, "scale": scale, "name_size": size}
    if instance.streets is None:
        return found | {"credit": "", "streets": (), "street_names": ()}
    backdrop = Backdrop(instance.streets.lines(), lambda rows: view.to_points(projected(instance, rows)), view.shape)
    return found | {
        "credit": instance.streets.credit,
        "streets": [("".join(map(svg.line, layer.lines)), layer) for layer in backdrop.layers()],
        "street_names": list(backdrop.names(size, taken, route)),
    }


def _labels(scene: Scene, view: svg.View, spots: Floats) -> list[Label]:
    has_room = view.holds(spots, LABEL_POINTS + 3)
    names = {stop: shortened(name, LABEL_LENGTH) for stop, name in scene.names().items() if has_room[stop]}
    return list(place_labels(names, spots, scene.sketch.unpunctual, 0, view.shape[0]))


def _placed(label: Label, spots: Floats) -> dict[str, Any]:
    x, y = spots[label.stop] + label.shift
    return {"text": label.text, "x": x, "y": -y, "anchor": "start" if label.shift[0] > 0 else "end"}
