"""The truck's times are those of its own side of the road, whatever else is asked."""

import numpy as np
import pytest

from vrpwh_meta import InputError, VrpwhWarning, read

pytestmark = pytest.mark.filterwarnings("ignore::vrpwh_meta.errors.VrpwhWarning")

MAIN_ROAD = {"highway": "primary", "maxspeed": "50"}


def test_the_turn_across_the_traffic_takes_longer(town, on_the_map, vrpwh):
    crossing = town.write_map("crossing.osm.pbf", without=town.WAYS, **town.grid(3, 200, lambda _: MAIN_ROAD))
    stops = {"depot": (200, 150), "left": (150, 200), "right": (250, 200)}
    left, right = on_the_map({"map": crossing}, **stops).drive_matrix[0, 1:]
    assert right < left
    assert on_the_map({"map": crossing, "drive_on": "left"}, **stops).drive_matrix[0, 1:].tolist() == [right, left]
    assert "keeps to the left" in vrpwh("convert", "stops.csv", "--map", crossing, "--drive-on", "left")[1]
    with pytest.raises(InputError, match="drive_on: should be 'right' or 'left'"):
        on_the_map({"drive_on": "middle"}, **stops)


@pytest.mark.parametrize("depot", [(250, 300), (2850, 2700)], ids=["near", "far"])
def test_a_time_does_not_depend_on_what_else_is_asked(town, on_the_map, depot):
    streets = town.grid(30, tags=lambda line: town.STREET if line % 3 else MAIN_ROAD)
    mixed = town.write_map("mixed.osm.pbf", without=town.WAYS, **streets)
    places = np.random.default_rng(1).integers(0, 6, (12, 2)) * 100 + (30, 0)
    stops = {f"s{number}": tuple(place) for number, place in enumerate(places)}
    together = on_the_map({"map": mixed, "free_order": True}, depot=depot, **stops).drive_matrix[1:, 0]
    alone = [on_the_map({"map": mixed, "free_order": False}, depot=depot, s=stop).drive[1] for stop in stops.values()]
    assert together == pytest.approx(alone, abs=1)


def test_a_far_stop_on_the_same_street_is_reached_directly(town, on_the_map):
    there, back = [(1000, 200), (9000, 200)], [(9000, 200), (9000, 0), (1000, 0)]
    ways = {"there": (town.STREET | {"oneway": "yes"}, there), "back": (town.STREET, back)}
    stops = {f"s{number}": (1020 + 10 * number, 200) for number in range(6)}
    stops |= {f"t{number}": (700 + 10 * number, 200) for number in range(24)}
    route = on_the_map({"map": town.write_map("ring.osm.pbf", **ways), "free_order": True}, far=(8000, 200), **stops)
    assert route.drive_matrix[2:8, 1] == pytest.approx([6950 / (30 / 3.6)] * 6, rel=0.02)


def test_a_maps_options_need_a_map():
    with pytest.warns(VrpwhWarning, match="`drive_on` has no effect without `map`"):
        read(drive_on="left")
