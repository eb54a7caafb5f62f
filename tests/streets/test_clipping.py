"""Only the part of a map that the stops need is built, and their times are those of the whole map."""

from pathlib import Path

import numpy as np
import pytest

from vrpwh_meta import InputError, read_routes

pytestmark = pytest.mark.filterwarnings("ignore::vrpwh_meta.errors.VrpwhWarning")

BANKS = {"a": (100, 200), "b": (300, 200), "c": (100, 400)}
PACE = 3.6 / 30  # Seconds a metre.


@pytest.fixture
def country(town, here):
    """40 km by 40 km, and each street runs from edge to edge."""
    return town.write_map("country.osm.pbf", without=town.WAYS, **town.grid(81, block=500))


def bridged(town, *bridges):
    """The town, with no way over its river but bridges at (tags, metres east)."""
    banks = {"south": (town.STREET, [(0, 0), (0, 200)]), "north": (town.STREET, [(0, 400), (0, 600)])}
    for tags, east in bridges:
        for y in 200, 400:
            way_out = [(x, y + east // 1000) for x in range(1500, east, 500)]
            banks[f"to {east} along {y}"] = tags, [(1000, y), *way_out, (east, y)]
        banks[f"bridge at {east}"] = tags, [(east, 200), (east, 400)]
    return town.write_map("bridged.osm.pbf", without=["footbridge", "west road and its bridge"], **banks)


def test_only_the_surroundings_are_built_and_give_the_same_times(on_the_map, country, builds):
    stops = {"depot": (20_100, 20_000), "a": (20_500, 20_300), "b": (21_000, 20_700), "c": (19_800, 20_500)}
    clipped = on_the_map({"map": country}, **stops)
    assert np.abs(builds[0] - 20_500).max() < 4500
    whole = on_the_map({"map": country, "longest_walk": 50_000}, **stops)
    assert np.ptp(builds[1]) > 39_000
    assert (clipped.drive_matrix == whole.drive_matrix).all()
    assert (clipped.walk_matrix == whole.walk_matrix).all()


def test_a_part_serves_any_stops_that_fit_in_it(on_the_map, country, builds):
    for east, built in (5000, 1), (5200, 1), (30_000, 2), (5100, 2):
        route = on_the_map({"map": country}, depot=(east + 50, 5000), a=(east + 250, 5000))
        assert (route.drive[0], len(builds)) == (pytest.approx(200 * PACE, abs=2), built)


def test_the_routes_of_one_file_share_a_build(town, country, builds):
    rows = [
        (x, name, *town.lat_lon(x + east, 5000)) for x in (5000, 15_000) for name, east in (("depot", 0), ("a", 200))
    ]
    Path("day.csv").write_text(
        "\n".join(["route,id,lat,lon,service_s", *("{},{},{},{},60".format(*row) for row in rows)])
    )
    assert (len(read_routes("day.csv", map=country)), len(builds)) == (2, 1)


@pytest.mark.parametrize(("kind", "built"), [("residential", 2), ("primary", 1)])
def test_a_way_round_by_a_far_bridge_is_found(town, on_the_map, builds, kind, built):
    east = 6000 if kind == "residential" else 3500
    route = on_the_map({"map": bridged(town, (town.STREET | {"highway": kind}, east))}, **BANKS)
    assert route.drive[2] == pytest.approx((2 * east - 200) * PACE, rel=0.05)
    assert (route.service.tolist(), len(builds)) == (pytest.approx([300] * 3, abs=1), built)
    on_the_map({"map": "bridged.osm.pbf"}, **BANKS)
    assert len(builds) == built


def test_a_long_way_by_main_roads_does_not_hide_a_shorter_one(town, on_the_map, builds):
    streets = bridged(town, (town.STREET | {"highway": "primary"}, 10_000), (town.STREET, 4000))
    assert on_the_map({"map": streets}, **BANKS).drive[2] == pytest.approx(7800 * PACE, rel=0.05)


def test_a_one_way_street_that_comes_in_from_outside_is_followed(town, on_the_map, builds):
    one_way = town.STREET | {"oneway": "yes"}
    out, back = (
        [(1000, 600), (1000, 4000), (1000, 6000)],
        [(1000, 6000), (300, 6000), (300, 4000), (300, 700), (0, 600)],
    )
    streets = town.write_map("loop.osm.pbf", out=(one_way, out), back=(one_way, back))
    route = on_the_map({"map": streets}, a=(300, 800), b=(100, 200), c=(200, 200))
    assert (route.service[0], len(builds)) == (pytest.approx(300, abs=1), 2)


def test_a_true_island_widens_nothing(town, on_the_map, builds):
    ways = {
        "yard": (town.STREET, [(300, 650), (400, 650)]),
        "road": (town.STREET, [(x, 200) for x in (1000, 5000, 9000)]),
    }
    route = on_the_map({"map": town.write_map("yard.osm.pbf", **ways)}, a=(350, 655), b=(100, 600), c=(200, 600))
    assert (route.service[0], len(builds)) == (pytest.approx(300 + 2 * 55, abs=2), 1)


def test_stops_that_are_nowhere_near_the_map(on_the_map, builds):
    with pytest.raises(InputError, match=r"outside the map.*every stop"):
        on_the_map(depot=(900_000, 0), a=(900_100, 0), b=(900_200, 0))


def test_gates_turn_bans_and_the_outlines_of_squares_outlast_clipping(town, on_the_map):
    import osmium
    from osmium.osm.mutable import Node, Relation, Way

    def block(gate=(), relations=()):
        """A square of streets, 1 2 3 4, with a gate at 5 between 1 and 2, and a way from 1 to 3 that is no street."""
        corners = [(0, 0), (400, 0), (400, 400), (0, 400), (200, 0)]
        streets = [(town.STREET, nodes) for nodes in ([1, 5, 2], [2, 3], [3, 4], [4, 1, 99])]  # The map lacks 99.
        with osmium.SimpleWriter("block.osm.pbf", overwrite=True) as writer:
            for number, point in enumerate(corners, start=1):
                writer.add(Node(id=number, location=town.lat_lon(*point)[::-1], tags=dict(gate if number == 5 else ())))
            for number, (tags, nodes) in enumerate([({}, [1, 3]), *streets], start=1):
                writer.add(Way(id=number, nodes=nodes, tags=tags))
            for members, tags in relations:
                writer.add(Relation(id=1, members=members, tags=tags))
        route = on_the_map({"map": "block.osm.pbf"}, depot=(50, 0), a=(400, 350))
        return route.drive[0], route.walk[0]

    direct, round_about = (pytest.approx(metres * PACE, rel=0.15) for metres in (700, 900))
    assert block() == (direct, pytest.approx(700, abs=3))
    assert block(gate={"barrier": "bollard"})[0] == round_about != block()[0]
    ban = [("w", 2, "from"), ("n", 2, "via"), ("w", 3, "to")], {"type": "restriction", "restriction": "no_left_turn"}
    assert block(relations=[ban])[0] == round_about
    square = [("w", 1, "outer")], {"type": "multipolygon", "highway": "pedestrian"}
    assert block(relations=[square])[1] == pytest.approx(50 + 566 + 50, abs=5)


@pytest.mark.parametrize(
    ("ids", "ways_first", "west"),
    [
        ((3, 1, 2), True, 10),
        ((1, 2, -1), False, 10),
        ((13_000_000_000, 5, 2**40), False, -70),
        ((1, 2, 3), False, 179.98),
    ],
    ids=["unsorted", "edited", "large ids", "by the date line"],
)
def test_maps_as_other_programs_write_them(town, here, ids, ways_first, west):
    import osmium
    from osmium.osm.mutable import Node, Way

    nodes = [Node(id=own, location=(west + east, 60)) for own, east in zip(ids, (0, 0.005, 0.01), strict=True)]
    ways = [Way(id=ids[way + 1], nodes=ids[way : way + 2], tags=town.STREET) for way in (0, 1)]
    with osmium.SimpleWriter("road.osm.pbf") as writer:
        for one in ways + nodes if ways_first else nodes + ways:
            writer.add(one)
    Path("stops.csv").write_text(f"id,lat,lon,service_s\ndepot,60,{west + 0.001},0\na,60,{west + 0.009},60")
    assert read_routes("stops.csv", map="road.osm.pbf", walk_speed=1)[0].walk[0] == pytest.approx(445, abs=2)
