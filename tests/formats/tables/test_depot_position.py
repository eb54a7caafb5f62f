"""A depot that is given by its position is the same as one in a row."""

import numpy as np
import pytest

from vrpwh_meta import InputError, VrpwhWarning, read_pool, solve_fleet

pytestmark = pytest.mark.filterwarnings("error::vrpwh_meta.errors.VrpwhWarning")

HEADER = "id,lat,lon,service_min,demand\n"
STOPS = "a,50.01,8.0,5,6\nb,50.02,8.0,5,6\nc,49.99,8.0,5,4\n"
DEPOT = "depot,50.0,8.0,,\n"
STEP = 1111.9508 * 1.3 / 8  # Seconds by truck for 0.01 degrees of latitude.


@pytest.mark.parametrize("depot", ["50.0,8.0", "50, 8", "50,0; 8,0", "50.0 N, 8.0 E", (50, 8.0), np.array([50.0, 8])])
def test_a_position_in_any_form_is_a_depot(table, depot):
    route = table(HEADER + STOPS, depot=depot)
    assert route.drive == pytest.approx([STEP, STEP, 3 * STEP, STEP])
    assert route.walk == pytest.approx(table(HEADER + DEPOT + STOPS + DEPOT).walk)
    assert route.starts_at_depot and route.ends_at_depot
    assert not any("No depot" in line for line in route.assumptions)


def test_a_fleet_leaves_from_it(table):
    with pytest.raises(InputError, match=r"needs a depot.*LAT,LON"):
        table(HEADER + STOPS, read_pool)
    pool = table(HEADER + STOPS, read_pool, depot="50.0,8.0")
    assert pool.coordinates[3:].tolist() == [[50, 8]]
    with pytest.warns(VrpwhWarning, match="straight lines"):
        assert len(solve_fleet(pool, capacity=10, helpers=0, iterations=2).trucks) == 2


def test_south_and_west(table):
    route = table("id,lat,lon,service_s\na,-33.01,-70,5\n", depot="-33,-70")
    assert route.drive == pytest.approx([STEP, STEP])


def test_the_tables_own_times_stand_and_the_rest_are_estimated(table):
    route = table("id,lat,lon,service_s,drive_s\na,50.01,8,5,\nb,50.02,8,5,99\n", depot="50,8")
    assert route.drive == pytest.approx([STEP, 99, 2 * STEP])


def test_no_row_is_guessed_to_be_the_depot(table):
    text = HEADER + "a,50.01,8.0,,\n" + STOPS.partition("\n")[2]
    assert table(text, service=60, depot="50,8").ids == ("a", "b", "c")
    assert table(text, service=60, depot="50.01,8").ids == ("b", "c")


def test_a_depots_row_keeps_its_position_if_it_has_one(table):
    assert table(HEADER + "depot,,,,\n" + STOPS, depot="50,8").drive[0] == pytest.approx(STEP)
    with pytest.warns(VrpwhWarning, match="row 2 is the depot, so the position .* is not used"):
        assert table(HEADER + DEPOT + STOPS, depot="50.5,8").drive[0] == pytest.approx(STEP)


def test_a_row_may_be_named_like_a_position(table):
    assert table(HEADER + STOPS + '"1,2",50.0,8.0,,\n', depot="1,2").coordinates[0].tolist() == [50, 8]


@pytest.mark.parametrize(
    ("text", "depot", "message"),
    [
        (HEADER + STOPS, "8.0,50.0", "seem to be swapped. They should be 50,8"),
        (HEADER + STOPS, "120,30", "out of range. Give the latitude first"),
        (HEADER + STOPS, (50, 8, 1), "a latitude and a longitude"),
        ("id,km,service_s\na,1,5\n", "50,8", "needs the stops' lat and lon"),
    ],
)
def test_a_bad_position_is_refused(table, text, depot, message):
    with pytest.raises(InputError, match=message):
        table(text, depot=depot)


def test_the_shell_may_cut_a_position_in_two(vrpwh, tmp_path):
    (path := tmp_path / "stops.csv").write_text("id,lat,lon,service_s\na,-33.01,-70,5\n")
    code, out, _ = vrpwh("convert", "--depot", "-33.0,", "-70.0", path)
    assert (code, "The depot is at -33, -70." in out) == (0, True)
