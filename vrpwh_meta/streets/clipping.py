"""The part of a map that the engine is given: every way of a region, and the main roads well beyond it."""

from array import array
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import osmium
from osmium.filter import EmptyTagFilter, IdFilter, KeyFilter, TagFilter
from osmium.osm import NODE, RELATION, WAY, mutable

from vrpwh_meta.problem.streets import Side
from vrpwh_meta.streets.marking import FOR_WALKERS, marked
from vrpwh_meta.streets.region import MapRegion
from vrpwh_meta.streets.tracing import Tracing

MAIN_ROADS = {kind + link for kind in ("motorway", "trunk", "primary", "secondary") for link in ("", "_link")}
CROSSINGS = {"ferry", "shuttle_train"}
_WKB_HEADER = 18  # Hexadecimal digits before a line's points.


class Cut(NamedTuple):
    """What clipping took from a map."""

    ways: int  # How many are left.
    whole: bool  # No way was left out or shortened.
    exits: list[list[float]]  # On each road that leaves the region, the first point outside.
    tracing: Tracing


def write_clipped(source: Path, target: Path, region: MapRegion, beyond: float, side: Side) -> Cut:
    """Copy a map's ways, with `beyond` metres more of its main roads. Few of its nodes pass through Python."""
    outlines, restrictions = _relations(source)
    # Ways come first, against the custom, so that none is held in memory. The engine reads each kind apart.
    with osmium.SimpleWriter(osmium.io.File(str(target), "pbf,add_metadata=false")) as writer:
        ways = _Ways(writer, nodes := _Nodes(source), region, beyond, side)
        for way in _objects(source, WAY, KeyFilter("highway", "route"), nodes.locate):
            if (kind := way.tags.get("highway")) is not None or way.tags["route"] in CROSSINGS:
                ways.add(way, kind, way.tags)
        for way in _objects(source, WAY, IdFilter(outlines), nodes.locate) if outlines else ():
            if "highway" not in way.tags:
                ways.add(way, outlines[way.id]["highway"], outlines[way.id])
        for node in nodes.among(ways.nodes):
            writer.add_node(node)
        for number, (members, tags) in enumerate(restrictions, start=1):
            if all(member in ways.numbers for kind, member, _ in members if kind == "w"):
                members = [(kind, ways.numbers[own] if kind == "w" else own, role) for kind, own, role in members]
                writer.add_relation(mutable.Relation(id=number, members=members, tags=tags))
    return Cut(len(ways.numbers), ways.whole, ways.exits, ways.tracing)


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
            restrictions.append((members, tags))
        elif tags.get("type") == "multipolygon":
            outlines |= {member: tags for kind, member, _ in members if kind == "w" and member > 0}
    return outlines, restrictions


class _Nodes:
    """Where a map's nodes are. Put `locate` before any look at a way's points."""

    def __init__(self, source: Path) -> None:
        self._source, self._lines = source, osmium.geom.WKBFactory()
        self._locations = osmium.index.create_map("sparse_file_array")  # A region has tens of millions.
        self.locate = osmium.NodeLocationsForWays(self._locations)
        self.locate.ignore_errors()
        with osmium.io.Reader(osmium.io.File(str(source), "pbf"), NODE) as reader:
            osmium.apply(reader, self.locate)

    def of(self, way: Any) -> tuple[int, Sequence[float]]:
        """The first of a way's nodes that counts, and longitudes and latitudes in turn. An extract may lack nodes."""
        try:
            line = self._lines.create_linestring(way, osmium.geom.ALL)
            return 0, array("d", bytes.fromhex(line[_WKB_HEADER:]))
        except (osmium.InvalidLocationError, RuntimeError):
            places = [node.location if node.ref >= 0 else self._drawn.get(node.ref) for node in way.nodes]
        gaps = [-1, *(number for number, place in enumerate(places) if not (place and place.valid())), len(places)]
        before, after = max(pairwise(gaps), key=lambda run: run[1] - run[0])
        return before + 1, [value for place in places[before + 1 : after] if place for value in (place.lon, place.lat)]

    def among(self, wanted: set[int]) -> Iterator[Any]:
        """These nodes with their tags, in the order that the engine needs."""
        tagged = _objects(self._source, NODE, EmptyTagFilter())
        tags = {node.id: dict(node.tags) for node in tagged if node.id in wanted}
        for node in sorted(wanted, key=lambda node: node % 2**64):
            location = self._locations.get(node) if node >= 0 else self._drawn[node]
            yield mutable.Node(id=node, location=location, tags=tags.get(node))

    @cached_property
    def _drawn(self) -> dict[int, Any]:
        """The nodes that someone added in an editor. Their ids are negative, and the index does not hold them."""
        nodes = _objects(self._source, NODE)
        return {node.id: osmium.osm.Location(node.lon, node.lat) for node in nodes if node.id < 0}


class _Ways:
    """Writes each way from where it first meets the region to where it last does."""

    def __init__(
        self, writer: osmium.SimpleWriter, nodes: _Nodes, region: MapRegion, beyond: float, side: Side
    ) -> None:
        self._writer, self._line, self._region, self._beyond, self._side = writer, nodes.of, region, beyond, side
        self._boxes = {margin: region.box(margin) for margin in (0, beyond)}
        self.whole = True
        self.exits: list[list[float]] = []
        self.numbers: dict[int, int] = {}  # The new ids, which rise as the engine needs them to.
        self.nodes: set[int] = set()
        self.tracing = Tracing()

    def add(self, way: Any, kind: str | None, tags: Any) -> None:
        """The `kind` of highway, or None for a ferry."""
        first, line = self._line(way)
        if len(line) < 4:
            return
        margin = self._beyond if kind is None or kind in MAIN_ROADS else 0
        # Most ways of a large map end here, before the slower exact test.
        (south, west, north, east), lons, lats = self._boxes[margin], line[::2], line[1::2]
        if min(lats) > north or max(lats) < south or min(lons) > east or max(lons) < west:
            self.whole = False
            return
        outside = self._region.beyond(points := np.column_stack((lats, lons)))
        # A stretch misses a convex region if both of its ends lie beyond the same side.
        apart = np.minimum(outside[:-1], outside[1:]).max(axis=1)
        if not len(near := np.flatnonzero(apart <= margin)):
            self.whole = False
            return
        start, end = (0, len(points)) if kind is None else (near[0], near[-1] + 2)  # A ferry is timed as a whole.
        self.whole &= bool(end - start == len(points))
        if kind not in FOR_WALKERS and (is_out := outside.max(axis=1) > 0).any():
            self.exits += points[is_out & np.convolve(apart <= 0, [True, True])].tolist()
        nodes = [node.ref for node in islice(way.nodes, first + start, first + end)]
        tags = dict(tags)
        self.tracing.add(points[start:end], tags)
        own = (tags if kind is None else marked(tags)) | {"driving_side": self._side}
        self.numbers[way.id] = len(self.numbers) + 1
        self._writer.add_way(mutable.Way(id=self.numbers[way.id], nodes=nodes, tags=own))
        self.nodes.update(nodes)
