"""The engine drives a forest track more slowly than a person walks it."""

import pytest

pytestmark = pytest.mark.filterwarnings("ignore::vrpwh_meta.errors.VrpwhWarning")

TRACK = {"highway": "track", "surface": "dirt"}


def kerb(town, route):
    return town.metres(route.streets.door_path(1))[0]


@pytest.mark.parametrize("last", [TRACK, {"highway": "service"}], ids=["on a track", "beyond a track"])
def test_the_truck_keeps_to_the_road_and_the_crew_walks(town, on_the_map, last):
    ways = {"track": (TRACK, [(700, 600), (700, 800)]), "last": (last, [(700, 800), (700, 900)])}
    route = on_the_map({"map": town.write_map("forest.osm.pbf", **ways)}, hut=(705, 880))
    assert kerb(town, route) == pytest.approx([700, 600], abs=6)
    assert route.drive[0] < 200
    assert route.service[0] == pytest.approx(300 + 2 * 285, abs=15)


@pytest.mark.parametrize(
    "tags", [{"highway": "track", "tracktype": "grade1"}, {"highway": "residential", "surface": "gravel"}]
)
def test_a_good_track_or_a_gravel_street_is_driven(town, on_the_map, tags):
    lane = town.write_map("lane.osm.pbf", lane=(tags, [(700, 600), (700, 900)]))
    assert kerb(town, on_the_map({"map": lane}, farm=(705, 880))) == pytest.approx([700, 880], abs=1)


def test_a_long_track_is_a_way_where_there_is_no_other(town, on_the_map):
    bends = [(700, 600), *((700 + 500 * (bend % 2), 700 + 250 * bend) for bend in range(12))]
    ways = {f"stretch {number}": (TRACK, bends[number : number + 2]) for number in range(12)}
    route = on_the_map({"map": town.write_map("alp.osm.pbf", **ways)}, hut=bends[-1], a=(100, 200), b=(200, 200))
    assert route.drive[:2] == pytest.approx([6250 / (2 / 3.6)] * 2, rel=0.05)
