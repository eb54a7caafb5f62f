import importlib.util
import os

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
