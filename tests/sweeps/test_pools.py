"""Sweeps of a fleet."""

import json
from pathlib import Path

import numpy as np
import pytest

from tests.sweeps.test_routes import never_rises, ranks
from vrpwh_meta import check_fleet, read_pool, solve_fleet, sweep

pytestmark = pytest.mark.filterwarnings("ignore::vrpwh_meta.errors.VrpwhWarning")

HASTY = {"iterations": 1, "method": "lookahead", "hour_cost": 40, "parameters": {"fleet": {"operators": "move-helper"}}}


@pytest.fixture
def pool(here):
    places = np.random.default_rng(1).uniform(0, 0.004, (12, 2)) + np.array([48, 11])
    rows = [f"s{number},{lat:.5f},{lon:.5f},240,1" for number, (lat, lon) in enumerate(places)]
    Path("pool.csv").write_text("\n".join(["id,lat,lon,service_s,load", "depot,48,11,0,", *rows]))
    return read_pool("pool.csv")


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("key", "loosening", "terms"),
    [
        ("helper-cost", [60, 20, 0], {"capacity": 6}),
        ("capacity", [3, 4, 6], {"trucks": 3, "helper_cost": 20}),
    ],
)
def test_a_lower_price_or_a_looser_term_never_ranks_worse(pool, key, loosening, terms):
    found = sweep(pool, key, loosening, **HASTY, **terms)
    assert never_rises(ranks(found))
    assert ranks(found)[-1] < ranks(found)[0]
    for value, result in found.results.items():
        verdict = check_fleet(pool, result.fleet)
        assert getattr(result.fleet.terms, key.replace("-", "_")) == value
        assert (verdict.ok, verdict.cost) == (True, pytest.approx(result.cost))


def test_a_run_that_ends_worse_takes_the_better_fleet(pool, monkeypatch):
    def by_luck(pool, **arguments):
        return solve_fleet(pool, **arguments | {"callbacks": [lambda progress: arguments["helper_cost"] == 1]})

    monkeypatch.setattr("vrpwh_meta.sweeps.pools.solve_fleet", by_luck)
    found = sweep(pool, "helper_cost", [2, 1], capacity=6, **HASTY)
    assert found.origins == {1: 2}
    assert found.results[1].cost < found.results[2].cost


@pytest.mark.thorough
def test_the_command_and_strict_runs(pool, vrpwh):
    fleet = "fleet", "pool.csv", "--capacity", 6, "--iterations", 1, "--method", "lookahead", "--strict"
    fleet += "--set", "fleet.operators=move-helper"
    exit_code, out, error = vrpwh(*fleet, "--sweep", "trucks=1,2", "--json", "--out", "f.json", "--out", "f.png")
    assert [(one["sweep"], len(one["unserved"])) for one in json.loads(out)] == [(1, 6), (2, 0)]
    assert (exit_code, error.count("strict: ")) == (3, 1)
    assert "strict: pool with trucks=1 has an unserved stop" in error
    assert Path("f.png").read_bytes().startswith(b"\x89PNG")
    assert [vrpwh("check", "pool.csv", f"f-{trucks}.json", "--strict")[0] for trucks in (1, 2)] == [3, 0]
    assert vrpwh("check", "pool.csv", "f-1.json")[0] == 0
    assert vrpwh("check", "pool.csv", "f-2.json", "--strict", "--shift", 60)[0] == 3
    assert [vrpwh(*fleet, "--trucks", trucks, "--out", f"{trucks}.json")[0] for trucks in (1, 2)] == [3, 0]
    assert Path("1.json").exists()
