"""Instance files that hold walks which do not exist. These tests need no engine."""

import numpy as np
import pytest

from vrpwh_meta import Instance, VrpwhWarning, read, write

pytestmark = pytest.mark.filterwarnings("error:.*nobody can make", "ignore:.*from the nearest other stop")

NORTH = np.array([0, 200, 300, 3300, 0])  # Metres: the depot, a, b, c and the depot.
APART = np.abs(NORTH[:4, None] - NORTH[:4])


def stored(walk, drive=APART / 8, service=60):
    route = Instance(
        service=[service] * 3,
        ids="abc",
        drive=drive,
        walk=walk,
        time_unit="s",
        coordinates=[(50 + north / 111_195, 8) for north in NORTH],
        geographic=True,
        assumptions=["Walk times are from town.osm.pbf, at 1.4 m/s."],
    )
    write(route, "route.json")
    return "route.json"


@pytest.mark.parametrize(("seconds", "shown"), [(0, "3,000 m in 0 s"), (213, "3,000 m in 213 s")])
def test_a_walk_that_beats_the_straight_line_is_named(here, seconds, shown):
    walk = APART / 1.4
    walk[2, 3] = seconds
    legs = np.arange(4), np.arange(1, 5) % 4
    for times in (walk, APART / 8), (walk[legs], APART[legs] / 8):
        with pytest.warns(VrpwhWarning, match=f"1 walk that nobody can make, such as {shown} from 'b' to 'c'.*map="):
            assert read(stored(*times)).walk[2] == seconds


def test_no_time_on_foot_where_the_truck_needs_some(here):
    walk = APART / 1.4
    walk[1, 2] = 0
    with pytest.warns(VrpwhWarning, match="100 m in 0 s from 'a' to 'b'"):
        read(stored(walk, service=600))


def test_two_doors_may_share_a_kerb(here):
    walk, drive = APART / 1.4, APART / 8
    walk[1, 2] = walk[2, 1] = drive[1, 2] = drive[2, 1] = 0
    walk[3, :3] = walk[:3, 3] = np.inf
    assert read(stored(walk, drive, service=100)).walk[1] == 0
