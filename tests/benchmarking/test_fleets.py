"""Benchmarks of fleets."""

import json
import shutil
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.benchmarking.test_outside import program, table
from tests.support import ROOT
from vrpwh_meta import InputError, VrpwhWarning, bench, check_fleet, read_fleet, read_pool
from vrpwh_meta.fleet.settings import FleetSettings
from vrpwh_meta.problem.terms import Terms
from vrpwh_meta.studies.inputs import fingerprint
from vrpwh_meta.studies.outcomes import fleet_point

pytestmark = [pytest.mark.usefixtures("cross"), pytest.mark.filterwarnings("error::vrpwh_meta.errors.VrpwhWarning")]

# Two stops on each side of the depot, and two to a truck. The best fleet drives 40 + 80.
CROSS = """NAME: cross
DIMENSION: 5
EDGE_WEIGHT_TYPE: EUC_2D
CAPACITY: 2
NODE_COORD_SECTION
1 0 0
2 10 0
3 -30 0
4 20 0
5 -40 0
DEMAND_SECTION
1 0
2 1
3 1
4 1
5 1
DEPOT_SECTION
1
-1
EOF
"""
QUICK = {"instances": "cross.vrp", "fleet": True, "helpers": 0, "seeds": 1, "iterations": 1, "out": "out"}
IDLE = 'from vrpwh_meta import operator\nidle = operator("fleet", "idle")(lambda region, params: None)'


@pytest.fixture
def cross(here):
    Path("cross.vrp").write_text(CROSS)


def fleet_of(*trucks, unserved=()):
    """A program that hands in lone drivers, and claims that they cost nothing and carry any load."""
    opening = {"format": "vrpwh-plan", "version": 3, "rule": "reroute", "helpers": 0, "outings": []}
    plans = [
        opening
        | {"driver": [*stops], "truck": [{"at": None}, *({"at": at, "serve": True} for at in stops), {"at": None}]}
        for stops in trucks
    ]
    return f"write({ {'format': 'vrpwh-fleet', 'version': 1, 'cost': 0, 'trucks': plans, 'unserved': list(unserved)} })"


@pytest.mark.parametrize(
    ("terms", "value"),
    [({"truck_cost": 100, "hour_cost": 3600}, 320), ({"aim": "longest", "trucks": 2}, 80), ({}, 2 + 120 / 320)],
)
@pytest.mark.sampled(every=3)
def test_a_fleets_value_is_its_aim(terms, value):
    (row,) = bench(methods=["auto"], **QUICK | terms).runs
    assert (row["value"], row["trucks"], row["time"], row["unserved"]) == (pytest.approx(value), 2, 120, 0)
    assert check_fleet(read_pool("cross.vrp"), read_fleet("out/plans/cross/auto-0.json")).ok
    assert json.loads(Path("out/benchmark.json").read_text())["version"] == 3


@pytest.mark.thorough
def test_a_solution_beside_the_input_gives_the_best_known_distance():
    Path("cross.sol").write_text("Route #1: 1 3\nRoute #2: 2 4\nRoute #3:\nCost 100\n")
    with pytest.warns(VrpwhWarning, match="the .sol files give distances"):
        (row,) = bench(methods=["auto"], **QUICK).runs
    assert (row["gap_to"], row["gap_percent"]) == ("best-known", pytest.approx(20))
    (row,) = bench(methods=["auto"], truck_cost=7, hour_cost=1800, **QUICK | {"out": "priced"}).runs
    assert (row["value"], row["reference"]) == (74, 64)
    with pytest.warns(VrpwhWarning, match="cross.sol: it is not used, since the aim is not the cost"):
        assert bench(methods=["auto"], aim="trucks", **QUICK | {"out": "other"}).runs[0]["gap_to"] == "best"


@pytest.mark.thorough
def test_trucks_may_leave_as_late_as_they_can():
    Path("late.csv").write_text("id,x,y,service_s,window_start,window_end\ndepot,0,0,0,08:00,\na,80,0,60,11:00,12:00\n")
    usual = QUICK | {"instances": "late.csv", "methods": ["auto"], "trucks": 1}
    with warnings.catch_warnings(action="ignore", category=VrpwhWarning):
        tables = [{"depart": depart, "distance_unit": "m"} for depart in ("08:00", "latest")]
        early, late = (bench(table=options, **usual).runs[0]["value"] for options in tables)
    assert late < 600 < 3 * 3600 < early


def test_a_number_of_trucks_from_elsewhere_is_compared_with_whole_trucks():
    (row,) = bench(methods=["auto"], best=table("instance,value\ncross,2"), **QUICK).runs
    assert (row["value"], row["gap_percent"]) == (2, 0)


def test_a_programs_fleet_is_held_to_the_benchmarks_terms(drawn):
    solvers = program("assert len(json.load(open(instance))['stops']) == 4", fleet_of("23", "45"), name="crossing")
    solvers |= program(fleet_of("24", unserved="35"), name="lazy") | program(fleet_of("2435"), name="overloaded")
    Path("terms.py").write_text("import shutil, sys; shutil.copy(sys.argv[1], 'seen.json')")
    solvers["curious"] = solvers["lazy"].replace("lazy.py", "terms.py {terms}")
    benchmark = bench(solvers=solvers, hour_cost=3600, **QUICK | {"iterations": None, "time_limit": 20})
    crossing, lazy, overloaded, _ = benchmark.runs
    assert [(row["value"], row["unserved"], row["gap_percent"]) for row in (crossing, lazy)] == [
        (200, 0, 0),
        (40, 2, 1),
    ]
    assert "its load is 4, but its capacity is 2" in overloaded["error"]
    assert [row[:2] for row in benchmark.main_table()] == [
        ("Method", "Runs with unserved"),
        ("crossing", "0 of 1"),
        ("lazy", "1 of 1"),
    ]
    assert json.loads(Path("seen.json").read_text())["vehicles"] == [{"names": [], "capacity": 2, "leaves": 0}]


@pytest.mark.thorough
def test_a_fleet_operator_joins_the_arm_that_names_it_and_is_ablated_like_the_others(vrpwh):
    Path("idle.py").write_text(IDLE)
    command = "bench --fleet cross.vrp --helpers 0 --seeds 1 --iterations 1 --plugin idle.py --out out"
    command += " --methods auto --ablate auto+idle"
    code, text, errors = vrpwh(*command.split())
    runs = [json.loads(path.read_text()) for path in Path("out/runs").iterdir()]
    operators = {run["method"]: set(run["operators"]) for run in runs}
    whole = operators.pop("auto+idle")
    assert (code, "warning" in errors, "Change in gap" in text) == (0, False, True)
    assert operators == {"auto": whole - {"idle"}} | {f"auto+idle without {name}": whole - {name} for name in whole}
    Path("idle.py").write_text(IDLE.replace("None", "region.duties"))
    assert f"operator 'idle' has changed. That replaces {len(whole)} runs" in vrpwh(*command.split())[2]


@pytest.mark.thorough
def test_generated_pools_and_a_stored_benchmark_of_version_3():
    shutil.copytree(ROOT / "tests/formats/version_3/benchmark", "out")
    before = {path: path.read_bytes() for path in Path("out/runs").iterdir()}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*other hardware or versions")
        runs = bench(methods=["auto"], families=["tight"], count=1, **QUICK | {"iterations": 2}).runs
    assert [(row["instance"], row["unserved"]) for row in runs] == [("cross", 0), ("tight-0", 0)]
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"fleet": None, "helpers": None, "trucks": 2}, "`trucks` belongs to"),
        ({"rule": "drop-off"}, "a fleet's rule is reroute"),
        ({"methods": {"a": {"parameters": {"fleet": {"operators": ["nope"]}}}}}, "a: unknown fleet operator 'nope'"),
        ({"methods": {"a": {"trucks": 3}}}, "a: its trucks is 3, but the benchmark's is None"),
    ],
)
def test_what_is_wrong_is_refused_before_any_run(change, message):
    with pytest.raises(InputError, match=message):
        bench(**QUICK | {"methods": ["auto"]} | change)
    assert not Path("out").exists()


def test_a_dispatchers_terms_reach_the_runs(vrpwh):
    command = "bench", "cross.vrp", "--fleet", "--helpers", 0, "--seeds", 1, "--iterations", 1, "--methods", "auto"
    assert vrpwh(*command, "--drive-cost", 3600, "--truck-cost", 1000, "--reload", 5, "--out", "out")[0] == 0
    (fleet,) = map(read_fleet, Path("out/plans").glob("*/*.json"))
    assert (len(fleet.trucks), fleet.cost) == (1, pytest.approx(1120))


@pytest.mark.parametrize("field", ["priority", "pickups", "pins", "vehicles"])
def test_a_dispatchers_data_is_part_of_the_instance(field):
    pool = read_pool("cross.vrp")
    own = {"priority": np.ones(4), "pickups": {"load": np.ones(4)}, "pins": {"2": "van"}}
    own["vehicles"] = (pool.vehicles[0]._replace(drive_cost=2.0),)
    assert fingerprint(replace(pool, **{field: own[field]}), Terms()) != fingerprint(pool, Terms())


def test_a_point_of_priority_counts_before_any_number_of_stops():
    problem = FleetSettings(hour_cost=1).problem_of(replace(read_pool("cross.vrp"), priority=np.array([1.0, 0, 0, 0])))
    first, others = (problem.rank([], [stops]) for stops in (problem.pool.ids[:1], problem.pool.ids[1:]))
    assert fleet_point(0, first, problem).rank < fleet_point(0, others, problem).rank


def test_a_solution_is_no_distance_where_the_vehicles_have_costs():
    Path("cross.sol").write_text("Route #1: 1 3\nRoute #2: 2 4\nCost 100\n")
    priced = CROSS.replace("CAPACITY", "VEHICLES: 2\nCAPACITY")
    Path("cross.vrp").write_text(priced.replace("DEPOT_", "VEHICLES_FIXED_COST_SECTION\n1 7\n2 7\nDEPOT_"))
    with pytest.warns(VrpwhWarning, match="cross.sol: it is not used, since the vehicles have costs of their own"):
        (row,) = bench(methods=["auto"], **QUICK).runs
    assert (row["value"], row["gap_to"]) == (pytest.approx(134), "best")
    with pytest.raises(InputError, match="cannot go with a pool that has no file"):
        bench(methods=["auto"], table={"vehicles": "vans.csv"}, families=["town"], **QUICK)
