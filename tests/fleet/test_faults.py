"""Small and tight pools that an earlier search got wrong, and the kinds of fault behind them."""

import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.fleet.pools import COSTS, town
from vrpwh_meta import InputError, VrpwhWarning, check_fleet, read_pool, solve_fleet
from vrpwh_meta.fleet.generator import generate_pool
from vrpwh_meta.reports.fleet.verdict import verdict

pytestmark = pytest.mark.filterwarnings("ignore::vrpwh_meta.VrpwhWarning")
INPUTS = Path(__file__).with_name("inputs")
AT_ONCE = {"callbacks": [lambda progress: True]}  # As on a machine so busy that no task ends.


def stops_by_vehicle(result):
    return {truck.vehicle: set(truck.stops) for truck in result.fleet.trucks}


@pytest.mark.parametrize("how", [AT_ONCE, {"iterations": 2}], ids=["at once", "searched"])
def test_skills_and_mixed_vans_leave_no_job_unserved(how):
    skilled = solve_fleet(read_pool(INPUTS / "skills-swap.json"), **how)
    assert stops_by_vehicle(skilled) == {"1": {"2", "4"}, "2": {"1", "3"}}
    mixed = solve_fleet(read_pool(INPUTS / "small-van-unused.json"), **how)
    assert [truck.instance.load.sum() for truck in mixed.trucks] == [24, 9]


@pytest.mark.parametrize("how", [AT_ONCE, pytest.param({"iterations": 30}, marks=pytest.mark.thorough)])
def test_helpers_get_no_credit_for_jobs_that_lone_drivers_can_serve(how):
    result = solve_fleet(read_pool(INPUTS / "skills-32-jobs.json"), **how)
    assert (result.figures.unserved, result.alone.unserved) == (0, 0)
    assert "more stop" not in verdict(result)


@pytest.mark.parametrize("stops", [6, 12, 25, 40])
def test_the_first_division_serves_whatever_fits(stops):
    left = [solve_fleet(generate_pool("tight", seed, stops), **AT_ONCE).unserved for seed in range(15)]
    assert left == [()] * 15


@pytest.mark.thorough
def test_a_division_with_stops_left_over_does_not_stall_on_overloads():
    pool = replace(town(0, 150), load=[20] * 150)
    only = {"fleet": {"operators": "divide-anew"}}
    first, divided = (
        solve_fleet(pool, trucks=2, capacity=1019, helpers=0, hour_cost=1, parameters=only, **how)
        for how in (AT_ONCE, {"iterations": 2})
    )
    assert len(first.unserved) == len(divided.unserved) == 50
    assert divided.cost < 0.95 * first.cost


@pytest.mark.parametrize("how", [AT_ONCE, pytest.param({"iterations": 30}, marks=pytest.mark.thorough)])
def test_a_stop_that_nobody_can_reach_costs_no_other(how):
    with pytest.warns(VrpwhWarning, match="1 stop cannot be served .*walk there and back is longer than.*'hut'"):
        result = solve_fleet(read_pool(INPUTS / "hut.json"), shift="8h", max_walk="15min", **how)
    assert result.unserved == ("hut",) and result.alone.unserved == 1


def test_stops_that_are_too_much_walking_together_cost_no_other():
    route = town(0, 8)
    drive, walk = route.drive_matrix.copy(), route.walk_matrix.copy()
    drive[1:3, :] = drive[:, 1:3] = np.inf
    walk[1:3, :] = walk[:, 1:3] = 400
    walk[1, 2] = walk[2, 1] = 2000
    for matrix in drive, walk:
        np.fill_diagonal(matrix, 0)
    pool = type(route)(service=route.service, drive=drive, walk=walk, ids=route.ids, time_unit="s")
    assert solve_fleet(pool, trucks=1, max_walk=900, **AT_ONCE).unserved in [("s0",), ("s1",)]


@pytest.mark.thorough
def test_a_larger_capacity_gives_no_dearer_fleet():
    terms = {"config": "typical-crew", "park": 30, "shift": "1h", "helpers": 1, "trucks": 4, **COSTS}
    assert solve_fleet(read_pool(INPUTS / "w30.csv"), capacity=120, iterations=30, **terms).cost <= 428.83


def test_the_first_division_gives_each_depot_its_own_stops():
    result = solve_fleet(read_pool(INPUTS / "first-guess-depots.json", alpha=5), helpers=0, **AT_ONCE)
    assert [day.length for day in result.days] == [2600, 2600]


def test_a_trucks_overtime_is_in_the_file(vrpwh):
    out = vrpwh(
        "fleet", INPUTS / "p12.csv", "--trucks", 1, "--capacity", 10, "--shift", "10min", "--iterations", 1, "--json"
    )
    (truck,) = json.loads(out[1])["trucks"]
    assert truck["overtime"] == pytest.approx(truck["makespan"] - 600) and truck["overtime"] > 0


@pytest.mark.thorough
@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("redirection", [">&-", ">/dev/full"])
def test_the_file_is_written_before_the_summary(here, redirection):
    command = [
        sys.executable,
        "-m",
        "vrpwh_meta",
        "fleet",
        INPUTS / "p12.csv",
        "--trucks=2",
        "--iterations=1",
        "--out=a.json",
    ]
    ended = subprocess.run(["sh", "-c", f'"$@" {redirection}', "sh", *command], capture_output=True, text=True)
    assert len(json.loads(Path("a.json").read_text())["trucks"]) == 2 and "Traceback" not in ended.stderr


def test_a_number_of_trucks_is_named_only_where_the_loads_prove_it():
    pool = replace(town(0, 3), load=[6, 6, 6])
    with pytest.warns(VrpwhWarning, match="1 stop left unserved.*No truck was found to have the room") as caught:
        solve_fleet(pool, trucks=2, capacity=10, **AT_ONCE)
    assert not any("at least" in str(warning.message) for warning in caught)
    with pytest.warns(VrpwhWarning, match="It would take at least 3 trucks"):
        solve_fleet(pool, trucks=1, capacity=7, **AT_ONCE)


def test_a_table_that_is_far_too_large_is_refused_before_its_cells_are_read(here):
    rows = [f"s{number},50.{number:05},8,60" for number in range(10_001)]
    Path("big.csv").write_text("\n".join(["id,lat,lon,service_s", *rows]))
    with pytest.raises(InputError, match=r"big.csv: its 10,001 rows hold far more stops than the limit .* 5,000"):
        read_pool("big.csv")


@pytest.mark.parametrize("seed", range(4))
def test_a_lone_drivers_plan_with_no_search_has_the_referees_figures(seed):
    pool = replace(generate_pool("town", seed, 60), terms={})
    terms = {"shift": 3000, "park": 20 * seed, "depart": "latest" if seed % 2 else None, "helpers": 0, "trucks": 4}
    result = solve_fleet(pool, **terms, **AT_ONCE)
    assert np.allclose(check_fleet(pool, result.fleet).days, result.days)
