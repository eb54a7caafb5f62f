"""No search runs further than it has to."""

import numpy as np
import pytest

from vrpwh_meta import check, solve

pytestmark = pytest.mark.filterwarnings("ignore::vrpwh_meta.errors.VrpwhWarning")


@pytest.fixture
def long_road(town, here):
    """It runs east from the town for 20 km, with no junction."""
    return town.write_map("long.osm.pbf", road=(town.STREET, [(1000, 200), (21_000, 200)]))


@pytest.mark.parametrize("far", ["depot", "s0", "s20"])
def test_only_a_few_searches_run_out_to_a_far_place(on_the_map, long_road, asked, far):
    stops = {f"s{number}": (20 + 24 * number, 200 + 200 * (number % 2)) for number in range(40)} | {far: (20_500, 200)}
    route = on_the_map({"map": long_road}, **stops)
    assert sum(len(one.starts) for one in asked if np.ptp(np.r_[one.starts, one.ends][:, 0]) > 10_000) < 10
    place = ["depot", *route.ids].index(far)
    for times in route.drive_matrix[place], route.drive_matrix[:, place]:
        assert np.delete(times, place) == pytest.approx([20_100 / (30 / 3.6)] * 40, rel=0.1)
    assert route.drive.tolist() == on_the_map({"map": long_road, "free_order": False}, **stops).drive.tolist()


@pytest.mark.parametrize(("options", "limit"), [({}, 2000), ({"longest_walk": 700}, 700)])
def test_walks_end_at_the_limit_however_long_their_street(on_the_map, long_road, options, limit):
    east = np.array([100, 900, 1100, 1700, 2850, 3000, 9000, 9300])
    stops = {f"s{x}": (x, 200) for x in east}
    route = on_the_map({"map": long_road} | options, **stops)
    apart = np.abs(east[:, None] - east)
    assert route.walk_matrix[1:, 1:] == pytest.approx(np.where(apart <= limit, apart, np.inf), abs=3, rel=0.01)
    assert f"for walks of up to {limit:,} m" in " ".join(route.assumptions)
    legs = on_the_map({"map": long_road, "free_order": False} | options, **stops)
    assert legs.walk.tolist() == route.walk.tolist()
    assert check(route, solve(legs, "exact").plan).ok


def test_the_limit_is_on_the_way_and_not_on_the_straight_line(on_the_map):
    stops = {"a": (900, 200), "b": (900, 400)}  # 1,000 m over the footbridge.
    walks = [on_the_map({"longest_walk": limit}, **stops).walk_matrix[1, 2] for limit in (1010, 990)]
    assert walks == pytest.approx([1000, np.inf], abs=3)
