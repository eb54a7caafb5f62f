"""The copy of a map that the engine is given, with two changes for walkers.

Valhalla has no cost for being indoors, but it has one for alleys. So in the copy the indoor and underground ways are
the alleys, and nothing else is. It also leaves out squares and streets that are mapped as areas, so their outlines
become ways.
"""

import re
from collections.abc import Mapping
from pathlib import Path

import osmium

from vrpwh_meta.problem.streets import Side

_FOR_WALKERS = {"footway", "corridor", "path", "pedestrian", "steps", "elevator"}
_BELOW = re.compile(r"-\d")


def is_hidden(tags: Mapping[str, str]) -> bool:
    """Whether a way is indoors or underground. A passage through a house to its yard is neither."""
    return (
        tags.get("highway") == "corridor"
        or tags.get("indoor", "no") != "no"
        or tags.get("tunnel", "no") not in ("no", "building_passage")
        or tags.get("location") in ("underground", "indoor")
        or _BELOW.search(tags.get("level", "")) is not None
    )


def marked(tags: dict[str, str]) -> dict[str, str]:
    """A way's tags for the engine."""
    if tags["highway"] in _FOR_WALKERS:
        tags = {key: value for key, value in tags.items() if key != "area"}
    if not is_hidden(tags):
        return {key: value for key, value in tags.items() if (key, value) != ("service", "alley")}
    if tags["highway"] == "service":
        return tags | {"service": "alley"}
    if tags["highway"] not in _FOR_WALKERS:
        return tags
    rights = {key: tags[key] for key in ("access", "foot") if key in tags}
    return rights | {"highway": "service", "service": "alley", "motor_vehicle": "no", "motorcar": "no"}


def write_marked(source: Path, target: Path, side: Side) -> None:
    """Copy a map. Only ways pass through Python."""
    outlines = _outlines(source)
    with osmium.SimpleWriter(osmium.io.File(str(target), "pbf,add_metadata=false")) as writer:
        everything = osmium.FileProcessor(osmium.io.File(str(source), "pbf"))
        for way in everything.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY)).handler_for_filtered(writer):
            assert isinstance(way, osmium.osm.Way)
            if "highway" in way.tags:
                writer.add(way.replace(tags=marked(dict(way.tags)) | {"driving_side": side}))
            elif way.id in outlines:
                writer.add(way.replace(tags=marked(outlines[way.id]) | {"driving_side": side}))
            elif "route" in way.tags:  # Ferries.
                writer.add(way)


def _outlines(source: Path) -> dict[int, dict[str, str]]:
    """The ways round those areas for walkers that have several parts or holes, each with the area's tags."""
    areas = osmium.FileProcessor(osmium.io.File(str(source), "pbf"), osmium.osm.RELATION)
    return {
        member.ref: dict(area.tags)
        for area in areas.with_filter(osmium.filter.TagFilter(*(("highway", kind) for kind in _FOR_WALKERS)))
        if isinstance(area, osmium.osm.Relation) and area.tags.get("type") == "multipolygon"
        for member in area.members
        if member.type == "w"
    }
