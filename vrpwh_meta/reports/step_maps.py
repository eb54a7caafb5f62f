"""Street maps for one person, each of a few steps, which are marked with their numbers."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from vrpwh_meta.itinerary.narrator import Step
from vrpwh_meta.itinerary.ways import line_through, stand
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.reports import svg
from vrpwh_meta.reports.close_ups import ground
from vrpwh_meta.reports.positions import projected
from vrpwh_meta.support.arrays import Floats

STEPS_PER_MAP = 16
MOST_MAPS = 24
SHAPE = np.array([360.0, 360.0])  # Points, which are a phone's pixels.
LEAST_GROUND = 0.2  # Kilometres.
NAME_POINTS = 10
BADGE = 8.5  # The radius of a step's number, in points.
ARROW_GAP = 70  # Points along a leg.


def step_maps(instance: Instance, day: Sequence[Step]) -> dict[int, dict[str, Any]]:
    """The maps, by the numbers of their first steps. There are none without a map of the streets."""
    if instance.streets is None:
        return {}
    count = min(MOST_MAPS, math.ceil(len(day) / STEPS_PER_MAP))
    parts = [part.tolist() for part in np.array_split(np.arange(1, len(day) + 1), count)]
    return {part[0]: _step_map(instance, {number: day[number - 1] for number in part}) for part in parts}


def _step_map(instance: Instance, steps: dict[int, Step]) -> dict[str, Any]:
    assert instance.streets is not None
    spots = {number: projected(instance, position_of(instance, step)[None])[0] for number, step in steps.items()}
    legs = [step.leg for step in steps.values() if step.leg.path]
    lines = [projected(instance, line_through(instance, list(leg.path), leg.on_foot)) for leg in legs]
    doors = [projected(instance, instance.streets.door_path(step.place)) for step in steps.values() if step.service]
    # A depot is often far away, so the view leaves out the ways to it and from it.
    framed = [spots[number] for number, step in steps.items() if step.stop is not None] or list(spots.values())
    between_stops = [
        line for leg, line in zip(legs, lines, strict=True) if 0 < min(leg.path) <= max(leg.path) <= len(instance)
    ]
    view = svg.View.around(np.vstack((*framed, *between_stops, *doors)), SHAPE, LEAST_GROUND)
    drawn = {
        on_foot: [view.to_points(line) for leg, line in zip(legs, lines, strict=True) if leg.on_foot == on_foot]
        for on_foot in (False, True)
    }
    badges = _badges(view, steps, spots)
    around = BADGE / 2 * np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])
    taken = np.vstack([np.empty((0, 2)), *(badge["at"] + around for badge in badges)])
    route = np.vstack([np.empty((0, 2)), *drawn[False], *drawn[True]])
    return ground(instance, view, NAME_POINTS, taken, route) | {
        "first": min(steps),
        "last": max(steps),
        "drives": "".join(map(svg.line, drawn[False])),
        "drive_arrows": "".join(_arrows(view, line) for line in drawn[False]),
        "walks": "".join(map(svg.line, drawn[True])),
        "walk_arrows": "".join(_arrows(view, line) for line in drawn[True]),
        "doors": "".join(svg.line(view.to_points(line)) for line in doors),
        "badges": badges,
        "radius": BADGE,
    }


def position_of(instance: Instance, step: Step) -> Floats:
    """Where a step is: at the door for whoever serves, and else where the truck stands."""
    assert instance.coordinates is not None
    return instance.coordinates[step.place] if step.service else stand(instance, step.place)


def _badges(view: svg.View, steps: dict[int, Step], spots: dict[int, Floats]) -> list[dict[str, Any]]:
    """Each number lies on its spot, or if that is taken, at the end of a short line from it."""
    turns = np.exp(1j * np.linspace(0, math.tau, 10, endpoint=False))
    shifts = np.concatenate(([0], *(turns * BADGE * rings for rings in (2.2, 3.4, 4.6))))
    taken = np.empty((0, 2))
    badges = []
    for number, step in steps.items():
        spot = view.to_points(spots[number])
        if view.holds(spot[None])[0]:
            tried = np.clip(spot + np.column_stack((shifts.real, shifts.imag)), BADGE, SHAPE - BADGE)
            at = next((at for at in tried if (np.hypot(*(taken - at).T) >= 2 * BADGE).all()), spot)
            taken = np.vstack((taken, at))
            badges.append(
                {"number": number, "at": at, "line": svg.line(np.array([spot, at])), "serves": bool(step.service)}
            )
    return badges


def _arrows(view: svg.View, line: Floats) -> str:
    legs = np.diff(line, axis=0)
    lengths = np.hypot(*legs.T)
    ends = lengths.cumsum()
    if ends[-1] < 3 * BADGE:
        return ""
    distances = np.arange(0.42 * min(ends[-1], ARROW_GAP), ends[-1] - BADGE, ARROW_GAP)
    which = np.searchsorted(ends, distances, side="right")
    towards = legs[which] / lengths[which, None]
    spots = line[which + 1] - towards * (ends[which] - distances)[:, None]
    return svg.arrowheads(spots[view.holds(spots)], towards[view.holds(spots)], size=1.7)
