"""A pool on a map gives each truck the times and the paths that its stops have as a route of their own."""

from pathlib import Path

import pytest

from vrpwh_meta import read_pool
from vrpwh_meta.fleet.duty import Duty

STOPS = {"a": (100, 205), "b": (800, 395), "c": (700, 5)}
AXES = "lat", "lon"


@pytest.mark.parametrize("routes", [None, "AAAB"], ids=["a pool", "two routes"])
def test_a_truck_has_its_own_times_and_paths(town, on_the_map, routes):
    alone = on_the_map({"free_order": True}, c=STOPS["c"], a=STOPS["a"])
    header, *rows = Path(town.write_stops("pool.csv", **STOPS)).read_text().splitlines()
    if routes:
        lines = [f"route,{header}", *map("{},{}".format, routes[:3], rows), f"B,{rows[0]}", f"B,{rows[3]}"]
        Path("pool.csv").write_text("\n".join(lines))
    pool = read_pool("pool.csv", map=town.map, walk_speed=1)
    truck = pool.route(Duty(("c", "a")))
    assert len(pool.routes) == (2 if routes else 0) and not pool.drive_is_estimated
    assert truck.travel.drive == pytest.approx(alone.travel.drive) and truck.service == pytest.approx(alone.service)
    assert truck.travel.walk == pytest.approx(alone.travel.walk)
    for leg in range(3):
        assert truck.streets.path("drive", leg, leg + 1) == pytest.approx(alone.streets.path("drive", leg, leg + 1))


def test_a_trucks_own_depot_is_on_the_map_too(town):
    header, depot, *rows = Path(town.write_stops("pool.csv", **STOPS)).read_text().splitlines()
    place = dict(zip(header.split(","), rows[1].split(","), strict=True))
    pool = read_pool(
        "pool.csv", map=town.map, vehicles=[{"name": "Near"}, {"name": "Far"} | {a: place[a] for a in AXES}]
    )
    moved = depot.split(",")
    for axis in AXES:
        moved[header.split(",").index(axis)] = place[axis]
    Path("moved.csv").write_text("\n".join([header, ",".join(moved), *rows[:3]]))
    for vehicle, name in enumerate(["pool.csv", "moved.csv"]):
        expected = read_pool(name, map=town.map).route(Duty(("c", "a")))
        assert pool.route(Duty(("c", "a"), vehicle=vehicle)).drive == pytest.approx(expected.drive)
