import importlib

import pytest
from click.testing import CliRunner

from experiments.rivals.model import Model
from tests.brute_force import round_trip_optimum
from tests.support import ROOT
from vrpwh_meta import bench, generate
from vrpwh_meta.fleet.generator import generate_pool


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("name", "flags", "expected"),
    [
        ("paper_tables", "--jobs 1", "| 10 | 1 | 16.29 | 1.20 | 0.75 | 1.44 | 1.31 |"),
        ("defaults", "--jobs 1", "mutation_rate"),
        ("peers", "", "Milliseconds to a proven optimum"),
        ("growth", "", "| drop-off | 500 |"),
        ("limits", "", "with a property each | refused |"),
        ("speed", "", "vrpwh solve ROUTE"),
        ("reroute.routes", "--jobs 1", "| practical | 5 s, two helpers |"),
        ("reroute.alone", "--jobs 1", "| practical | 2 |"),
        ("reroute.ablation", "--jobs 1 practical drone", "| better-runs |  |"),
        ("reroute.defaults", "--jobs 1", "strings.size"),
        ("reroute.crew", "--jobs 1", "| crew, 60 s to park |"),
        ("reroute.plugins", "--jobs 1", "| an hour of service |"),
        ("reroute.loops", "--jobs 1 --park 138", "| 138 s |"),
        ("reroute.growth", "", "40 stops: "),
        ("fleet.quality", "--jobs 1", "longest over shortest"),
        ("fleet.lone_drivers", "--jobs 1", "served whole"),
        ("fleet.growth", "--jobs 1", "above its longest run"),
        ("fleet.replanning", "--jobs 1", "and a lost truck"),
    ],
    ids=lambda value: value[:12],
)
def test_each_experiment_runs(here, name, flags, expected):
    if peer := {"peers": "ortools", "reroute.alone": "pyvrp"}.get(name):
        pytest.importorskip(peer)
    command = importlib.import_module(f"experiments.{name}").main
    result = CliRunner().invoke(command, ["--quick", *flags.split()], catch_exceptions=False)
    assert expected in result.output


@pytest.mark.thorough
@pytest.mark.parametrize("file", sorted((ROOT / "experiments").rglob("*.toml")), ids=lambda file: file.stem)
def test_each_benchmark_file_runs(here, file):
    quick = {"families": [], "seeds": 1, "time_limit": 0.01, "bound_seconds": 0}
    plugins = [ROOT / "examples/tabu_search.py"] * ("tabu" in file.read_text())
    case = generate_pool("town", stops=4) if "fleet" in file.parts[-2:] else generate("towns", stops=6)
    benchmark = bench([case], config=file, plugins=plugins, out="out", **quick)
    assert (len(benchmark.compared), benchmark.failed_arms) == (1, [])


@pytest.mark.parametrize("seed", range(3))
def test_the_peers_solve_the_same_problem(seed):
    pytest.importorskip("ortools")
    from experiments.peers import PYTHON_PEERS, solve_cp_sat

    model = Model(instance := generate(seed=seed, stops=7, p=0.8, radius=1.5, alpha=0.6))
    optimum = round_trip_optimum(instance)
    assert model.makespan(solve_cp_sat(model, 60)[0]) == pytest.approx(optimum, abs=1e-3)
    for peer in PYTHON_PEERS:
        assert optimum - 1e-9 <= model.makespan(peer(model, 0.05)) < instance.baseline
