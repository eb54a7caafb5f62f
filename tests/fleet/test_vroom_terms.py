"""What a VROOM problem says of priorities, costs, pickups, breaks and setups, for a pool and for one route."""

import json
from pathlib import Path

import numpy as np
import pytest

from tests.fleet.test_inputs import filed, one_job, one_vehicle, vroom
from vrpwh_meta import VrpwhWarning, read, read_pool, solve, write
from vrpwh_meta.fleet.duty import Duty

pytestmark = pytest.mark.usefixtures("here")
INPUTS = Path(__file__).with_name("inputs")


def vehicles(*each):
    return [{"id": number, "start_index": 0, "capacity": [9, 9]} | own for number, own in enumerate(each, start=1)]


def test_priorities_and_pickups():
    assert read_pool(INPUTS / "priority.json").priority.tolist() == [0, 0, 100]
    pool = read_pool(INPUTS / "pickup-after-delivery.json")
    assert (pool.amounts["load"].tolist(), pool.pickups["load"].tolist()) == ([10, 10, 0, 0], [0, 0, 10, 10])
    assert pool.priority is None


def test_once_one_vehicle_has_costs_the_others_have_the_usual_ones():
    pool = read_pool(vroom(vehicles=vehicles({}, {"costs": {"fixed": 5}}, {"costs": {"per_hour": 7}})), alpha=5)
    assert [(own.truck_cost, own.drive_cost) for own in pool.vehicles] == [(0, 3600), (5, 3600), (0, 7)]
    assert {(own.truck_cost, own.drive_cost) for own in read_pool(vroom(), alpha=5).vehicles} == {(None, None)}


def test_descriptions_reach_the_crew_and_do_not_tell_vehicles_apart():
    job = one_job(description="Gate 4")
    pool = read_pool(vroom(vehicles=vehicles({}, {"description": "Blue van"}), **job), alpha=5)
    assert [(own.names, own.descriptions) for own in pool.vehicles] == [(("1", "2"), ("", "Blue van"))]
    route = read(vroom(**one_vehicle(), **job), alpha=5)
    assert route.details == pool.route(Duty(("1",))).details == {"notes": ("Gate 4",)}


def test_a_break_is_the_fleets_or_else_each_vehicles_own():
    early, late = ({"breaks": [{"service": 600, "time_windows": [[hour, hour + 60]]}]} for hour in (40_000, 50_000))
    alike = read_pool(vroom(vehicles=vehicles(early, early)), alpha=5)
    assert (alike.terms, alike.vehicles[0].break_) == ({"break_": 600, "break_window": (40_000, 40_060)}, None)
    pool = read_pool(vroom(vehicles=vehicles(early, late, {})), alpha=5)
    found = [(own.break_, own.break_window) for own in pool.vehicles]
    assert (pool.terms, found) == ({}, [(600, (40_000, 40_060)), (600, (50_000, 50_060)), (None, None)])


@pytest.mark.parametrize(
    ("source", "named"),
    [
        (lambda: INPUTS / "cost-matrix.json", "'costs' of the matrices"),
        (lambda: INPUTS / "nocap.json", "'capacity' of vehicle '2' is missing"),
        (lambda: vroom(**one_vehicle(costs={"per_km": 3, "per_task_hour": 0})), "'per_km' of the costs of vehicle 1$"),
        (lambda: vroom(**one_vehicle(steps=[{"type": "start", "service_at": 5}])), "'service_at' of the steps"),
        (lambda: vroom(**one_job(priorty=3)), "did you mean 'priority'"),
    ],
    ids=range(5),
)
def test_what_a_problem_states_in_vain_is_named(source, named):
    with pytest.warns(VrpwhWarning, match=named):
        read_pool(source(), alpha=5)


def test_one_route_has_no_use_for_costs():
    with pytest.warns(VrpwhWarning, match="'costs' of vehicle 1$"):
        read(vroom(**one_vehicle(costs={"fixed": 3}), **one_job()), alpha=5)


def test_a_window_applies_before_the_setup(quietly):
    (day,) = quietly(INPUTS / "setup-window.json", {"alpha": 5}, helpers=0)[1].days
    assert (day.length, day.lateness) == (900 + 600 + 60 + 900, 0)
    write(read(INPUTS / "setup-window.json", alpha=5), "instance.json")
    for rule in "reroute", "round-trip":
        timeline = solve(read("instance.json"), "baseline", rule=rule).timeline
        assert (timeline.makespan, timeline.late) == (day.length, {})
    assert solve(read("instance.json"), "baseline").instance.windows == (((900, 1200),),)


@pytest.mark.filterwarnings("ignore:.*waits for windows")
@pytest.mark.parametrize("seed", range(6))
def test_a_day_with_setups_and_windows_ends_when_vroom_says(seed):
    peer = pytest.importorskip("vroom")
    rng = np.random.default_rng(seed)
    points = rng.integers(0, 400, (5, 2))
    times = np.abs(points[:, None] - points).sum(axis=2).tolist()
    jobs = [
        {"id": job, "location_index": job, "setup": setup, "service": 60, "time_windows": [[opens, opens + 50]]}
        for job, setup in enumerate(rng.integers(100, 600, 4).tolist(), start=1)
        for opens in [30_000 + 1500 * job]
    ]
    vehicle = {"id": 1, "start_index": 0, "end_index": 0, "time_window": [30_000, 60_000]}
    path = filed("v.json", {"vehicles": [vehicle], "jobs": jobs, "matrices": {"car": {"durations": times}}})
    theirs = peer.Input.from_json(path).solve(exploration_level=1, nb_threads=1).to_dict()
    timeline = solve(read(path, alpha=5, free_order=True), "baseline", rule="reroute", helpers=0).timeline
    assert (theirs["unassigned"], timeline.late) == ([], {})
    assert 30_000 + timeline.makespan == theirs["routes"][0]["steps"][-1]["arrival"]


@pytest.mark.parametrize("later", [0, 20_000 * 86_400, 20_000 * 86_400 - 31_000, -29_400])
def test_a_truck_with_no_hours_leaves_in_time_for_a_far_window(later):
    problem = json.loads((INPUTS / "far.json").read_text())
    for job in problem["jobs"]:
        job["time_windows"] = (np.array(job["time_windows"]) + later).tolist()
    result = solve(read(filed("far.json", problem), alpha=5), rule="reroute", iterations=3)
    assert (result.plan.depart, result.plan.lateness) == ((29_400 + later) % 86_400, 0)


def test_ids_and_skills_may_have_a_point_as_a_data_frame_writes_them():
    pool = read_pool(vroom(**one_job(id=4.0, skills=[1.0]), **one_vehicle(skills=[1])), alpha=5)
    assert (pool.ids, list(pool.amounts), pool.vehicles[0].capacity) == (("4",), ["skill 1"], ())
