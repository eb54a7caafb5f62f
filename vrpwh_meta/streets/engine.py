"""The requests to Valhalla. Points are rows of latitude and longitude."""

import copy
import json
import tempfile
import threading
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrpwh_meta.errors import InputError
from vrpwh_meta.problem.geography import great_circle
from vrpwh_meta.problem.streets import Stretch, Way
from vrpwh_meta.streets.directions import stretches_of
from vrpwh_meta.support.arrays import Floats

FURTHEST = 1000  # Metres from a stop to a street.
ISLAND = 100  # Fewer junctions than this, cut off from the rest, are a yard or the map's edge.
TOP_SPEED = 140 / 3.6  # Metres a second. The engine drives no faster.
HIDDEN_FACTOR = 3.0  # A walker goes indoors or underground only to avoid a way this many times as long.

_STARTING = threading.Lock()
_LOCATED_AT_ONCE = 100  # The reply takes 100 kB of memory for each point.
_NO_PATH = {154, 170, 171, 442, 443}  # The engine's error codes.
_COSTING: dict[Way, str] = {"drive": "auto", "walk": "pedestrian"}
_NO_PREFERENCES = dict.fromkeys(("walkway_factor", "sidewalk_factor", "driveway_factor", "service_factor"), 1.0)
_OPTIONS = {
    "auto": {},
    "pedestrian": _NO_PREFERENCES
    | dict.fromkeys(("maneuver_penalty", "service_penalty", "alley_penalty"), 0.0)
    | {"step_penalty": 5.0, "alley_factor": HIDDEN_FACTOR, "exclude_ferries": True},
}


class Spot(NamedTuple):
    """The point of one way that is nearest to a place."""

    distance: float
    point: tuple[float, float]
    hidden: bool  # Indoors or underground.
    no_stopping: bool
    track: bool
    reach: int  # How many junctions it both reaches and is reached from, up to ISLAND.


class Course(NamedTuple):
    """The way between two points: its line, and its streets and turns."""

    shape: Floats
    stretches: tuple[Stretch, ...] = ()


class Costs(NamedTuple):
    """A row for each source, and a column for each target. Infinity is no way."""

    seconds: Floats
    metres: Floats


def configuration(tiles: Path) -> dict[str, Any]:
    """Valhalla's defaults, without the limits of a public server, and with no file but the tiles."""
    import valhalla

    settings = copy.deepcopy(valhalla.get_config(tile_extract="", tile_dir=tiles))
    for key in "tile_extract", "traffic_extract", "admin", "landmarks", "timezone", "transit_dir", "transit_feeds_dir":
        settings["mjolnir"].pop(key, None)
    # With roads on several levels, a search from the target gets its turns wrong, and so other times.
    settings["mjolnir"] |= {"hierarchy": False, "shortcuts": False}
    settings["mjolnir"]["data_processing"]["use_admin_db"] = False  # The side of the road is then each way's own.
    settings["additional_data"] = {}
    settings["loki"]["use_connectivity"] = False
    # The other algorithm prunes, and its time for a pair depends on what else was asked.
    settings["thor"]["source_to_target_algorithm"] = "timedistancematrix"
    settings["thor"] |= {key: 50_000 for key in settings["thor"] if key.startswith("max_reserved_labels")}
    limits = settings["service_limits"]
    limits |= {"max_reachability": ISLAND, "max_radius": FURTHEST, "allow_hard_exclusions": True}
    # This also sets the cost at which a search gives up. By default an hour on a track is too much.
    limits["auto"]["max_matrix_distance"] = 4e6
    for costing in _COSTING.values():
        limits[costing]["max_matrix_location_pairs"] = 10**8
    return settings


class Engine:
    """Valhalla on one map's tiles. Several threads may ask it at once."""

    def __init__(self, folder: Path) -> None:
        self._tiles = folder / "tiles"
        self._idle: list[Any] = []  # An actor answers one request at a time.
        self._edges: dict[tuple[Way, tuple[float, ...]], dict[int, int]] = {}

    def spots(self, way: Way, point: Floats, radius: float) -> list[Spot]:
        """The ways within a radius, or else the nearest one, nearest first."""
        search = {"radius": round(radius), "search_cutoff": FURTHEST, "minimum_reachability": ISLAND}
        reply = self._ask("locate", way, locations=[_location(point) | search], verbose=True)
        return sorted({_spot(edge) for edge in (reply and reply[0]["edges"]) or ()})

    def drives(self, sources: Floats, targets: Floats, backwards: bool = False, paved: bool = False) -> Costs:
        """Between points that lie on streets. If `paved`, the truck does not leave the paved ones.

        There is one search from each source, or if `backwards` from each target, to the same effect.
        """
        ask = partial(self._matrix, "drive", options={"exclude_unpaved": paved})
        seconds, metres = ask(sources, targets, backwards)
        # Backwards, the engine mistakes which of two points on one edge comes first.
        for column, own in enumerate(self.edges("drive", targets)) if backwards else ():
            rows = [row for row, edges in enumerate(self.edges("drive", sources)) if own.keys() & edges]
            seconds[rows, column], metres[rows, column] = np.array(ask(sources[rows], targets[[column]], False))[..., 0]
        # The engine cuts off fractions of a second, and a plan would gain them by calling at every kerb on its way.
        return Costs(_possible(seconds + 1, sources, targets, 1 / TOP_SPEED), metres)

    def walks(self, sources: Floats, targets: Floats, limit: float) -> Floats:
        """Metres on foot, between points that lie on ways. Infinity is no way within the limit."""
        metres = np.full((len(sources), len(targets)), np.inf)
        rows, columns = self.on_ways("walk", sources), self.on_ways("walk", targets)
        # The engine drops an edge whose far end is out of reach, with any target on it.
        longest = max((length for own in self.edges("walk", targets) for length in own.values()), default=0)
        reach = {"expansion_max_distance": round(limit + longest)}
        metres[np.ix_(rows, columns)] = self._matrix("walk", sources[rows], targets[columns], False, **reach).metres
        metres = _possible(metres, sources, targets, 1.0)
        return np.where(metres <= limit, metres, np.inf)

    def edges(self, way: Way, points: Floats) -> list[dict[int, int]]:
        """For each point, the stretches between two junctions that it lies on: their lengths, by their numbers."""
        keys = [(way, tuple(point)) for point in points.tolist()]
        unknown = list(dict.fromkeys(key for key in keys if key not in self._edges))
        for new in (unknown[first : first + _LOCATED_AT_ONCE] for first in range(0, len(unknown), _LOCATED_AT_ONCE)):
            reply = self._ask("locate", way, locations=[_on_a_way(point) for _, point in new], verbose=True)
            for key, found in zip(new, reply, strict=True):
                self._edges[key] = {
                    edge["edge_id"]["value"]: edge["edge"]["geo_attributes"]["length"] for edge in found["edges"] or ()
                }
        return [self._edges[key] for key in keys]

    def on_ways(self, way: Way, points: Floats) -> NDArray[np.bool_]:
        """One point that is not would fail a whole request."""
        return np.array(list(map(bool, self.edges(way, points))), dtype=bool)

    def street(self, point: Floats) -> str:
        """The name of the street that a point lies on, or nothing."""
        reply = self._ask("locate", "drive", locations=[_on_a_way(point)], verbose=True)
        edges = (reply and reply[0]["edges"]) or ()
        return next((name for edge in edges for name in edge["edge_info"].get("names", ())), "")

    def course(self, way: Way, here: Floats, there: Floats) -> Course | None:
        """The way between two points that lie on ways."""
        from valhalla.midgard.utils import decode_polyline

        if (here == there).all():
            return Course(np.array([here, there]))
        reply = self._ask("route", way, locations=[_on_a_way(here), _on_a_way(there)], directions_type="maneuvers")
        if not reply:
            return None
        leg = reply["trip"]["legs"][0]
        return Course(np.array(decode_polyline(leg["shape"]))[:, ::-1], stretches_of(leg["maneuvers"]))

    def _matrix(self, way: Way, sources: Floats, targets: Floats, backwards: bool, **request: Any) -> Costs:
        (sources, rows), (targets, columns) = (
            np.unique(end, axis=0, return_inverse=True) for end in (sources, targets)
        )
        costs = np.full((2, len(sources), len(targets)), np.inf)
        # The engine searches from the side with fewer points.
        at_once = len(sources) if backwards else len(targets)
        request |= {"verbose": False, "targets": list(map(_on_a_way, targets))}
        for first in range(0, len(sources), at_once) if costs.size else ():
            part = slice(first, first + at_once)
            if reply := self._ask("matrix", way, sources=list(map(_on_a_way, sources[part])), **request):
                costs[:, part] = [reply["sources_to_targets"][kind] for kind in ("durations", "distances")]
        # Only the duration tells that there is no way. The distance is then 0, or left over from the last source.
        costs[:, np.isnan(costs[0])] = np.inf
        seconds, kilometres = costs[:, rows.ravel()][:, :, columns.ravel()]
        return Costs(seconds, 1000 * kilometres)

    def _ask(self, action: str, way: Way, options: dict[str, Any] | None = None, **request: Any) -> Any:
        import valhalla

        costing = _COSTING[way]
        request |= {"costing": costing, "costing_options": {costing: _OPTIONS[costing] | (options or {})}}
        actor = self._actor()
        try:
            return getattr(actor, action)(request)
        except valhalla.ValhallaError as error:
            if error.code in _NO_PATH:
                return None
            raise InputError(f"the street engine failed: {error}") from error
        finally:
            self._idle.append(actor)

    def _actor(self) -> Any:
        import valhalla

        with suppress(IndexError):
            return self._idle.pop()
        # Starting one sets up what all actors share. Given a dictionary, it would leave a file behind.
        with _STARTING, tempfile.TemporaryDirectory() as scratch:
            (settings := Path(scratch, "valhalla.json")).write_text(json.dumps(configuration(self._tiles)))
            return valhalla.Actor(settings)


@lru_cache(maxsize=2)
def engine_for(folder: Path) -> Engine:
    """The engine of a prepared map. Starting one takes a while, and a cached result needs none."""
    return Engine(folder)


def well_connected(spots: list[Spot]) -> list[Spot]:
    """Without those on an island, unless all are."""
    most = max((spot.reach for spot in spots), default=0)
    return [spot for spot in spots if 2 * spot.reach >= most]


def points_of(spots: list[Spot]) -> Floats:
    """Each point once, in order."""
    return np.array(list(dict.fromkeys(spot.point for spot in spots))).reshape(-1, 2)


def _possible(costs: Floats, sources: Floats, targets: Floats, pace: float) -> Floats:
    """No cost beats the straight line. One that does by more than the engine's rounding is a fault, and no way."""
    metres = np.array([great_circle(source, targets) for source in sources]).reshape(costs.shape)
    costs = np.where(costs >= pace * (0.9 * metres - 10), np.maximum(costs, pace * metres), np.inf)
    return np.where(metres == 0, 0.0, costs)


def _location(point: Floats | Sequence[float]) -> dict[str, Any]:
    return {"lat": float(point[0]), "lon": float((point[1] + 180) % 360 - 180), "node_snap_tolerance": 1}


def _on_a_way(point: Floats | Sequence[float]) -> dict[str, Any]:
    """Keeps the engine from moving a point that was chosen with care."""
    return _location(point) | {"radius": 0, "minimum_reachability": 0, "search_cutoff": 50}


def _spot(found: dict[str, Any]) -> Spot:
    edge = found["edge"]
    kind = edge["classification"]
    return Spot(
        distance=found["distance"],
        point=(found["correlated_lat"], found["correlated_lon"]),
        hidden=kind["use"] == "alley" or (edge["tunnel"] and kind["classification"] != "service_other"),
        no_stopping=kind["classification"] == "motorway" or kind["use"] in ("ramp", "ferry", "rail-ferry"),
        track=kind["use"] == "track",
        reach=min(found["outbound_reach"], found["inbound_reach"]),
    )
