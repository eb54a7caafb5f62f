import pytest

from tests.reports.plans import free_plan, result_of
from vrpwh_meta import read, write
from vrpwh_meta.reports.crew import crew_data


def test_a_walk_on_the_map_has_its_distance_also_from_an_instance_file(on_the_map):
    route = on_the_map({"walk_speed": 2}, a=(100, 200), b=(300, 200))
    write(route, "route.json")
    for own in route, read("route.json"):
        (walk,) = crew_data(result_of(own, free_plan(". A .", (1, "b", 1))))["walks"]
        assert walk == pytest.approx({"time": 200, "metres": 400}, rel=0.02)
