import pytest

from tests.reports.plans import free_plan, result_of
from vrpwh_meta import read, write
from vrpwh_meta.itinerary.crew import crew_data, crew_figures
from vrpwh_meta.solving.cautions import hard_work


def test_a_walk_on_the_map_has_its_distance_also_from_an_instance_file(on_the_map):
    route = on_the_map({"walk_speed": 2}, a=(100, 200), b=(300, 200))
    write(route, "route.json")
    for own in route, read("route.json"):
        (walk,) = crew_data(result_of(own, free_plan(". A .", (1, "b", 1))))["walks"]
        assert walk == pytest.approx({"time": 200, "metres": 400}, rel=0.02)


def test_the_time_on_foot_includes_the_walks_to_the_doors(on_the_map):
    route = on_the_map(a=(300, 200), b=(500, 130))  # The door of b is 70 m down the pedestrian zone.
    result = result_of(route, free_plan(". A .", (1, "b", 1)))
    (walk,) = crew_data(result)["walks"]
    assert walk == pytest.approx({"time": 540, "metres": 540, "to_doors": 140}, rel=0.02)
    assert crew_figures(result)["On foot"] == "9 min (about 540 m, with 2 min to the doors and back)"
    (warning,) = hard_work(result_of(route, free_plan(". A .", (1, "b", 1), max_walk=450)))
    assert "--max-walk leaves out the 2 min to the doors" in warning
    assert not list(hard_work(result_of(route, free_plan(". A .", (1, "b", 1), max_walk=600))))
