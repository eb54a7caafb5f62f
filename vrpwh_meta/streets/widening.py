"""Finds a part of the map that is wide enough for a route."""

from functools import partial
from pathlib import Path

import numpy as np

from vrpwh_meta.problem.geography import great_circle
from vrpwh_meta.streets.cache import cached
from vrpwh_meta.streets.engine import FURTHEST, Engine, engine_for
from vrpwh_meta.streets.kerbs import Kerbs, find_kerbs
from vrpwh_meta.streets.survey import Survey, survey
from vrpwh_meta.streets.tiles import MapPart, StreetMap
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.progress import progress_bar

LEAST_MARGIN = 2000.0  # Metres.
WIDER = 3.0  # Times the last margin.
WINDING = 1.5  # An ordinary drive is up to so many times the straight line.


def first_margin(longest_walk: float) -> float:
    """Room for any kerb, and for any walk between two of them."""
    return max(LEAST_MARGIN, FURTHEST + longest_walk / 2)


def surveyed(street_map: StreetMap, doors: Floats, margin: float) -> tuple[Path, Survey]:
    """The folder of the first part that lacks no way for the truck, and the places on it."""
    while True:
        part = street_map.part(doors, margin)
        if len(table := cached(part.folder, "places", doors, partial(_survey, part, doors))):
            return part.folder, Survey.of(table)
        margin = WIDER * part.region.room(doors)


def _survey(part: MapPart, doors: Floats) -> Floats:
    """Nothing, if the part is too narrow."""
    with progress_bar("Streets") as update:
        update(0, None, "finding where the truck can stand")
        engine, room = engine_for(part.folder), part.region.room(doors)
        kerbs = find_kerbs(engine, doors)
        if room < np.inf and (_is_roundabout(kerbs, room) or _leads_outside(engine, kerbs, part.exits)):
            return np.empty(0)
        return survey(engine, doors, kerbs, update)


def _is_roundabout(kerbs: Kerbs, room: float) -> bool:
    """Whether a drive is so long that an ordinary one out of the part and back in would be shorter."""
    nearest = [choices[-1][0] for choices in kerbs.choices.values()]
    straight = great_circle(np.array([kerb.point for kerb in nearest]).reshape(-1, 2), kerbs.hub)
    return bool(([max(kerb.metres) for kerb in nearest] > WINDING * np.hypot(straight, 2 * room)).any())


def _leads_outside(engine: Engine, kerbs: Kerbs, exits: Floats) -> bool:
    """Whether a street that is cut off from the others joins the part's edge. If not, it is a true island."""
    if not kerbs.cut_off:
        return False
    exits = exits[engine.on_ways("drive", exits)]
    unreached, trapped = (
        np.array([kerb.point for kerb in kerbs.cut_off if kerb.seconds[way] == np.inf]).reshape(-1, 2) for way in (0, 1)
    )
    ways = engine.drives(exits, unreached, backwards=True), engine.drives(trapped, exits)
    return any(np.isfinite(way.seconds).any() for way in ways)
