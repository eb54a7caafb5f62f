import json

import pytest

from vrpwh_meta import InputError, VrpwhWarning, read, read_routes
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.solving.settings import Settings

MATRIX = [[5, 10, 20, 30], [11, 5, 40, 50], [21, 41, 5, 60], [31, 51, 61, 5]]
METRES = 1111.95  # In a hundredth of a degree.


def problem(vehicle=(), job=(), **keys):
    """The depot is index 2, job 7 is index 3 and job 8 is index 0."""
    jobs = [{"id": 7, "location_index": 3, "service": 100, **dict(job)}, {"id": 8, "location_index": 0, "service": 200}]
    vehicles = [{"id": 1, "start_index": 2, "end_index": 2, **dict(vehicle)}]
    return {"vehicles": vehicles, "jobs": jobs, "matrices": {"car": {"durations": MATRIX}}} | keys


def solution():
    steps = [
        {"type": "start", "location": [0, 0], "arrival": 28_800, "duration": 0, "load": [5]},
        {"type": "job", "id": 8, "location": [0, 0.01], "duration": 100, "setup": 5, "service": 60, "load": [3]},
        {"type": "break", "id": 1, "duration": 100, "service": 900, "load": [3]},
        {"type": "job", "job": 7, "location": [0, 0.02], "duration": 250, "service": 30, "load": [0]},
        {"type": "end", "location": [0, 0], "duration": 600, "load": [0]},
    ]
    return {"code": 0, "routes": [{"vehicle": 1, "steps": steps}, {"vehicle": 2, "steps": steps[:2]}], "unassigned": []}


@pytest.fixture
def saved(tmp_path):
    def save(document):
        (tmp_path / "vroom.json").write_text(json.dumps(document))
        return tmp_path / "vroom.json"

    return save


@pytest.mark.parametrize(
    ("vehicle", "legs", "places"),
    [
        ({}, [60, 31, 20], 3),
        ({"end_index": 1}, [60, 31, 10], 4),
        ({"end_index": None}, [60, 31, 0], 4),
        ({"start_index": None}, [0, 31, 20], 4),
        ({"speed_factor": 2}, [30, 15.5, 10], 3),
        ({"steps": [{"type": "start"}, {"type": "job", "id": 8}, {"type": "job", "id": 7}]}, [21, 30, 61], 3),
    ],
)
def test_the_depots_may_be_anywhere_in_the_matrix(saved, vehicle, legs, places):
    route = read(saved(problem(vehicle)), alpha=2)
    assert (route.drive.tolist(), len(route.drive_matrix), route.baseline) == (legs, places, sum(legs) + 300)
    assert (route.walk == 2 * route.drive).all()
    assert (route.starts_at_depot, route.ends_at_depot) == (legs[0] > 0, legs[-1] > 0)


@pytest.mark.parametrize(
    ("shift", "opens", "depart", "since"),
    [
        ([28_800, 50_000], 30_000, 28_800, 1200),
        ([1_600_416_000, 1_700_000_000], 1_600_419_600, 8 * 3600, 3600),
        (None, 30_000, 29_940, 60),
        ([0, 9000], 500, None, 500),
    ],
)
def test_windows_count_from_the_departure(saved, shift, opens, depart, since):
    route = read(saved(problem({"time_window": shift}, {"time_windows": [[opens, opens + 50]]})), alpha=1)
    assert (route.depart, route.windows) == (depart, (((since, since + 50),), ()))


def test_setup_types_and_loads(saved):
    job = {"setup": 5, "service_per_type": {"van": 50}, "delivery": [3, 99], "skills": [1]}
    route = read(saved(problem({"type": "van", "skills": [1, 2], "capacity": [3, 99]}, job)), alpha=1)
    assert (route.ids, route.service.tolist(), route.load.tolist()) == (("7", "8"), [50, 200], [3, 0])
    assert Problem(route, "reroute", park=9).parking.tolist() == [5, 9]
    assert Problem(route).instance.service.tolist() == [55, 200]


@pytest.mark.parametrize("leaves", [0, 28_800, 1_600_470_000])
def test_a_break_and_the_end_of_the_vehicles_day(saved, leaves):
    rest = {"id": 1, "service": 900, "time_windows": [[leaves + 3000, leaves + 7000]]}
    route = read(saved(problem({"time_window": [leaves, leaves + 9000], "breaks": [rest]})), alpha=1)
    own = Problem(route, "reroute")
    assert (own.break_, own.break_span, own.longest_day) == (900, (3000, 7000), 9000)
    for length in 0, 60:
        assert Problem(route, **Settings(rule="reroute", break_=length).terms_for(route)).break_ == length
    with pytest.raises(InputError, match="break of its own, so it takes --rule reroute"):
        Problem(route)


def test_a_problem_without_a_matrix_is_estimated_and_in_no_order(saved):
    jobs = [{"id": n, "location": [0, n / 100]} for n in (1, 3, 2)]
    path = saved({"vehicles": [{"id": 1, "start": [0, 0], "end": [0, 0]}], "jobs": jobs})
    with pytest.warns(VrpwhWarning, match="no driving order"):
        route = read(path, detour=1, drive_speed=10, service=60)
    assert (route.baseline, route.coordinates[1].tolist()) == (pytest.approx(0.6 * METRES + 180), [0.01, 0])
    assert route.drive_is_estimated


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (problem(shipments=[{}]), "shipments are not supported"),
        (problem(vehicles=[{}, {}]), "has 2 vehicles"),
        (problem({"breaks": [{"id": 1, "service": 5}]}), "break needs one window"),
        (problem({"breaks": [{"service": 5}, {"service": 5}]}), "has 2 'breaks'"),
        (problem({"breaks": [{"service": 5, "max_load": [1]}]}), "'max_load' of a break"),
        (problem({"breaks": [{"service": 5, "time_windows": [[9, 3]]}]}), "must close after it opens"),
        (problem({"max_travel_time": 10}), "'max_travel_time' is not supported"),
        (problem({"max_tasks": 1}), "'max_tasks' is 1"),
        (problem({"capacity": [2]}, {"pickup": [3]}), "'capacity' of 3, not 2"),
        (problem(job={"skills": [4]}), "lacks the 'skills' for '7'"),
        (problem(job={"location_index": 4}), "job 7 has index 4, but the matrix has 4 rows"),
        (problem(job={"location_index": None}), "job 7 has no index"),
        (problem(job={"time_windows": [[9, 3]]}), "stop '7': a window closes at 3"),
        (problem(job={"service": "1"}), r"jobs\[0\].service"),
        (problem({"profile": "bike"}), "no matrix for the profile 'bike'"),
        (problem(matrices={}, matrix=[[0, 1], [0]]), "row 2 of the matrix has 1 times, not 2"),
        ({"code": 2, "error": "Invalid profile"}, "VROOM found no solution, and said 'Invalid profile'"),
        ({"code": 0, "routes": [{"vehicle": 1, "steps": [{"type": "pickup"}]}]}, "'vehicle-1': shipments are not"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_honoured_is_refused_by_name(saved, document, message):
    with pytest.raises(InputError, match=f"vroom.json: .*{message}"):
        read(saved(document), alpha=1)


def test_a_solution_gives_its_routes_in_their_order(saved):
    first, second = read_routes(saved(solution()), detour=1, walk_speed=1)
    assert (first.name, first.ids, first.drive.tolist()) == ("vehicle-1", ("8", "break 1", "7"), [100, 0, 150, 350])
    assert (first.service.tolist(), first.eligible.tolist()) == ([65, 900, 30], [True, False, True])
    assert (first.depart, first.load.tolist()) == (28_800, [2, 0, 3])
    assert first.walk.tolist() == pytest.approx([METRES, 0, METRES, 2 * METRES], abs=0.01)
    assert (second.baseline, second.ends_at_depot) == (165, False)


def test_a_solution_says_what_is_left_out(saved):
    document = solution() | {"unassigned": [{"id": 9}]}
    document["routes"][0]["steps"][1]["waiting_time"] = 40
    with pytest.warns(VrpwhWarning) as caught:
        assert read(saved(document), route="2").name == "vehicle-2"
    assert ["left out: '9'" in str(caught[0].message), "waits 40 s" in str(caught[1].message)] == [True, True]
