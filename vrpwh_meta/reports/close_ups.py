"""Maps of a few stops each, since neighbours overlap on the map of the whole day.

A page has many, and matplotlib is slow to draw a small chart, so they are laid out here for `templates/charts.html`.
"""

import math
from typing import Any

import numpy as np
from matplotlib.markers import MarkerStyle

from vrpwh_meta.itinerary import words
from vrpwh_meta.reports.drawing import GREY, color_of, shortened
from vrpwh_meta.reports.labels import LABEL_LENGTH, LABEL_POINTS, place_labels
from vrpwh_meta.reports.scene import DEPOT_POINTS, WALK_ALPHA, Scene, half_view, marker_of
from vrpwh_meta.reports.sketch import Sketch
from vrpwh_meta.support.arrays import Floats

STOPS_PER_CLOSE_UP = 20
MOST_CLOSE_UPS = 12
SHAPE = np.array([354.0, 324.0])  # Points.
ARROWHEAD = np.array([3, -2.8 + 2.2j, -2, -2.8 - 2.2j])  # Its corners as complex numbers, which a product turns.


def close_ups(sketch: Sketch) -> list[dict[str, Any]]:
    """The close-ups of a day with a free order, in the order of the day."""
    count = min(MOST_CLOSE_UPS, round(len(sketch.served_at) / STOPS_PER_CLOSE_UP))
    parts = np.array_split(np.sort(sketch.served_at), count) if count > 1 else []
    return [_close_up(sketch, part[0], part[-1]) for part in parts]


def _close_up(sketch: Sketch, start: float, end: float) -> dict[str, Any]:
    """The stops that are served from `start` to `end`, and the ways to them."""
    instance = sketch.result.instance
    stops = np.flatnonzero((start <= sketch.served_at) & (sketch.served_at <= end))
    outings = [
        outing
        for outing, times in enumerate(sketch.result.timeline.outings)
        if times.returns > start and times.starts <= end
    ]
    scene = Scene(sketch, sketch.truck_between(start, end), outings, stops)
    low = sketch.places[1 + stops].min(axis=0)
    high = sketch.places[1 + stops].max(axis=0)
    view = 2 * half_view(high - low, SHAPE)

    def to_points(places: Floats) -> Floats:
        return SHAPE * (0.5 + (places - (low + high) / 2) / view)

    def traced(lines: list[Floats], colors: list[str]) -> list[tuple[str, str]]:
        return [(_path(to_points(line)), color) for line, color in zip(lines, colors, strict=True)]

    spots = to_points(sketch.places[1:-1])
    return {
        "title": f"Served from {words.moment(instance, start)} to {words.moment(instance, end)}",
        "shape": SHAPE,
        "all_stops": "".join(f"{_path(spot[None])}h0" for spot in spots[_in_view(spots, 0)]),
        "drive": traced([scene.drive], [GREY]),
        "walks": traced(scene.walks, scene.walk_colors),
        "walk_width": scene.walk_width,
        "walk_alpha": WALK_ALPHA,
        "doors": traced(scene.doors, scene.door_colors),
        "arrows": [(_arrowheads(to_points(at), towards), color) for at, towards, color in scene.arrows(to_points)],
        "stops": [
            (_marks(to_points(places), marker_of(who), scene.size**0.5), color_of(who))
            for who, places in scene.served.items()
        ],
        "rings": [(_marks(to_points(rings.centres), "o", rings.diameter), rings) for rings in scene.rings()],
        "depots": _marks(to_points(sketch.stands[sketch.depots]), "*", DEPOT_POINTS),
        "labels": _labels(scene, spots),
        "scale": None if instance.coordinates is None else _scale(view[0], instance.geographic),
        "credit": instance.streets.credit if instance.streets else "",
    }


def _in_view(spots: Floats, margin: float) -> np.ndarray:
    return np.all(abs(spots - SHAPE / 2) <= SHAPE / 2 - (0, margin), axis=1)


def _path(points: Floats) -> str:
    """A line as SVG's path data, in which y runs downwards."""
    return "M" + " ".join(f"{x:.1f},{-y:.1f}" for x, y in points.tolist())


def _marks(centres: Floats, marker: str, diameter: float) -> str:
    """Path data for one of matplotlib's markers at each centre."""
    if marker == "o":
        half = f"a{diameter / 2:.2f},{diameter / 2:.2f} 0 0 0"
        circle = f"m{-diameter / 2:.2f},0{half} {diameter:.2f},0{half} {-diameter:.2f},0z"
        return "".join(_path(centre[None]) + circle for centre in centres)
    style = MarkerStyle(marker)
    corners = diameter * style.get_transform().transform(style.get_path().vertices)[:-1]
    return "".join(f"{_path(centre + corners)}z" for centre in centres)


def _arrowheads(centres: Floats, directions: Floats) -> str:
    turned = np.outer(directions @ (1, 1j), ARROWHEAD)
    return "".join(f"{_path(corners)}z" for corners in centres[:, None] + np.dstack((turned.real, turned.imag)))


def _labels(scene: Scene, spots: Floats) -> list[dict[str, Any]]:
    has_room = _in_view(spots, LABEL_POINTS + 3)
    names = {stop: shortened(name, LABEL_LENGTH) for stop, name in scene.names().items() if has_room[stop]}
    return [
        {"text": text, "x": spots[stop, 0] + dx, "y": -spots[stop, 1] - dy, "anchor": "start" if dx > 0 else "end"}
        for stop, text, (dx, dy) in place_labels(names, spots, scene.sketch.unpunctual, 0, SHAPE[0])
    ]


def _scale(width: float, geographic: bool) -> dict[str, Any]:
    """A bar of a round length, for a view this wide. On the globe the plane counts kilometres."""
    power = 10 ** math.floor(math.log10(width / 4))
    length = max(step * power for step in (1, 2, 5) if step * power <= width / 4 or step == 1)
    label = f"{length:g}" if not geographic else f"{length:g} km" if length >= 1 else f"{1000 * length:g} m"
    return {"points": SHAPE[0] * length / width, "label": label + ", north is up" * geographic}
