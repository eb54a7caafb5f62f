import importlib.util
import os
from types import SimpleNamespace

import numpy as np
import pytest

NO_ENGINE = not all(map(importlib.util.find_spec, ("valhalla", "osmium")))


@pytest.fixture(scope="session")
def town(tmp_path_factory):
    """The town's module, with its `map` written and a cache of its own."""
    if NO_ENGINE:
        (pytest.fail if os.environ.get("VRPWH_REQUIRE_STREETS") else pytest.skip)("the streets extra is not installed")
    from tests.streets import town

    folder = tmp_path_factory.mktemp("town")
    town.map = town.write_map(folder / "town.osm.pbf")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("VRPWH_CACHE_DIR", str(folder / "cache"))
        yield town


@pytest.fixture
def on_the_map(town, here):
    """Reads stops that are given as name=(x, y). Walkers make a metre a second."""
    from vrpwh_meta import read

    def route(options=(), **stops):
        return read(town.write_stops("stops.csv", **stops), **{"map": town.map, "walk_speed": 1} | dict(options))

    return route


@pytest.fixture
def asked(town, monkeypatch):
    """A list that grows with each request for a matrix. The engine searches from each of its `starts`, in metres."""
    import valhalla

    def noted(actor, request):
        sides = (np.array([(end["lat"], end["lon"]) for end in request[side]]) for side in ("sources", "targets"))
        starts, ends = sorted(map(town.metres, sides), key=len)
        requests.append(SimpleNamespace(starts=starts, ends=ends, on_foot=request["costing"] == "pedestrian"))
        return matrix(actor, request)

    requests, matrix = [], valhalla.Actor.matrix
    monkeypatch.setattr(valhalla.Actor, "matrix", noted)
    return requests


@pytest.fixture
def builds(town, here, monkeypatch):
    """Starts an empty cache, and gives a list that grows with each build by the map's nodes, in metres."""
    import osmium

    from vrpwh_meta.streets import tiles

    def noted(source, *others):
        nodes = [(node.lat, node.lon) for node in osmium.FileProcessor(source, osmium.osm.NODE)]
        started.append(town.metres(np.array(nodes).reshape(-1, 2)))
        return build(source, *others)

    monkeypatch.setenv("VRPWH_CACHE_DIR", "cache")
    started, build = [], tiles._run_builder
    monkeypatch.setattr(tiles, "_run_builder", noted)
    return started
