"""The part of a map that the engine is given: every way of a region, and the main roads well beyond it."""

from array import array
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import osmium
from osmium.filter import EmptyTagFilter, IdFilter, KeyFilter, TagFilter
from osmium.osm import NODE, RELATION, WAY, mutable

from vrpwh_meta.problem.streets import Side
from vrpwh_meta.streets.marking import FOR_WALKERS, marked
from vrpwh_meta.streets.region import Region
from vrpwh_meta.support.arrays import Floats

MAIN_ROADS = {kind + link for kind in ("motorway", "trunk", "primary", "secondary") for link in ("", "_link")}
CROSSINGS = {"ferry", "shuttle_train"}
_WKB_HEADER = 18  # Hexadecimal digits before a line's points.


class Cut(NamedTuple):
    """What clipping took from a map."""

    ways: int  # How many are left.
    whole: bool  # No way was left out or shortened.
    exits: list[list[float]]  # On each road that leaves the region, the first point outside.


def write_clipped(source: Path, target: Path, region: Region, beyond: float, side: Side) -> Cut:
    """Copy a map's ways, with `beyond` metres more of its main roads. Of the nodes, only those kept reach Python."""
    outlines, restrictions = _relations(source)
    # In a temporary file, since a region has tens of millions of nodes.
    locations = osmium.index.create_map("sparse_file_array")
    locate = osmium.NodeLocationsForWays(locations)
    locate.ignore_errors()
    # Ways come first, against the custom, so that none is held in memory. The engine reads each kind apart.
    with osmium.SimpleWriter(osmium.io.File(str(target), "pbf,add_metadata=false")) as writer:
        ways = _Ways(writer, region, beyond, side)
        for way in _objects(source, NODE | WAY, locate, osmium.filter.EntityFilter(WAY), KeyFilter("highway", "route")):
            if "highway" in way.tags or way.tags["route"] in CROSSINGS:
                ways.add(way, way.id, way.tags)
        for way in _objects(source, WAY, IdFilter(outlines), locate) if outlines else ():
            if "highway" not in way.tags:
                ways.add(way, ways.last + 1, outlines[way.id])
        nodes = set(ways.nodes)
        tags = {node.id: dict(node.tags) for node in _objects(source, NODE, EmptyTagFilter()) if node.id in nodes}
        for node in sorted(nodes):
            writer.add_node(mutable.Node(id=node, location=locations.get(node), tags=tags.get(node)))
        for restriction in restrictions:
            if all(member in ways.kept for kind, member, _ in restriction.members if kind == "w"):
                writer.add_relation(restriction)
    return Cut(len(ways.kept), ways.whole, ways.exits)


def _objects(source: Path, kinds: Any, *steps: Any) -> Iterator[Any]:
    with osmium.io.Reader(osmium.io.File(str(source), "pbf"), kinds) as reader:
        yield from osmium.OsmFileIterator(reader, *steps)


def _relations(source: Path) -> tuple[dict[int, dict[str, str]], list[Any]]:
    """By way, the tags of each area for walkers that has several parts or holes. And the turn restrictions."""
    outlines, restrictions = dict[int, dict[str, str]](), []
    wanted = TagFilter(("type", "restriction"), *(("highway", kind) for kind in FOR_WALKERS))
    for relation in _objects(source, RELATION, wanted):
        tags, members = dict(relation.tags), [(member.type, member.ref, member.role) for member in relation.members]
        if tags.get("type") == "restriction":
            restrictions.append(mutable.Relation(id=relation.id, members=members, tags=tags))
        elif tags.get("type") == "multipolygon":
            outlines |= {member: tags for kind, member, _ in members if kind == "w"}
    return outlines, restrictions


class _Ways:
    """Writes each way from where it first meets the region to where it last does."""

    def __init__(self, writer: osmium.SimpleWriter, region: Region, beyond: float, side: Side) -> None:
        self._writer, self._region, self._beyond, self._side = writer, region, beyond, side
        self._lines = osmium.geom.WKBFactory()
        self.whole, self.last = True, 0
        self.exits: list[list[float]] = []
        self.kept: set[int] = set()
        self.nodes = array("q")

    def add(self, way: Any, number: int, tags: Any) -> None:
        first, points = self._points(way)
        kind, outside = tags.get("highway"), self._region.beyond(points)
        # A stretch misses a convex region if both of its ends lie beyond the same side.
        apart = np.minimum(outside[:-1], outside[1:]).max(axis=1)
        near = np.flatnonzero(apart <= (self._beyond if kind is None or kind in MAIN_ROADS else 0))
        if not len(near):
            self.whole &= not len(apart)
            return
        start, end = (0, len(points)) if kind is None else (near[0], near[-1] + 2)  # A ferry is timed as a whole.
        self.whole &= bool(end - start == len(points))
        if kind not in FOR_WALKERS and (is_out := outside.max(axis=1) > 0).any():
            crossing = np.convolve(apart <= 0, [True, True])
            self.exits += points[is_out & crossing].tolist()
        nodes = [node.ref for node in way.nodes][first + start : first + end]
        own = dict(tags) if kind is None else marked(dict(tags))
        self._writer.add_way(mutable.Way(id=number, nodes=nodes, tags=own | {"driving_side": self._side}))
        self.nodes.extend(nodes)
        self.kept.add(number)
        self.last = number

    def _points(self, way: Any) -> tuple[int, Floats]:
        """Where the way's points begin among its nodes, and the points. An extract may lack nodes at its edge."""
        try:
            line = self._lines.create_linestring(way, osmium.geom.ALL)
            return 0, np.frombuffer(bytes.fromhex(line[_WKB_HEADER:])).reshape(-1, 2)[:, ::-1]
        except (osmium.InvalidLocationError, RuntimeError):
            places = [node.location for node in way.nodes]
        gaps = [-1, *(number for number, place in enumerate(places) if not place.valid()), len(places)]
        before, after = max(pairwise(gaps), key=lambda run: run[1] - run[0])
        return before + 1, np.array([(place.lat, place.lon) for place in places[before + 1 : after]]).reshape(-1, 2)
