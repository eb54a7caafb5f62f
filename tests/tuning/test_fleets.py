import tomllib
from pathlib import Path

import pytest

from tests.fleet.hand_over import hand_over
from vrpwh_meta import InputError, solve_fleet, tune
from vrpwh_meta.fleet.generator import generate_pool
from vrpwh_meta.fleet.settings import FleetSettings
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.studies.outcomes import Outcome
from vrpwh_meta.studies.runs import Task
from vrpwh_meta.tuning.fleets import FleetSubject
from vrpwh_meta.tuning.space import space_of

pytestmark = pytest.mark.usefixtures("here")

POOLS = [generate_pool("tight", seed, stops=8) for seed in range(4)]


def space(only=(), **parameters):
    subject = FleetSubject(Registry([hand_over]), FleetSettings(time_limit=1, parameters=parameters))
    return space_of(subject, only, {}, False)[0]


def test_the_fleets_own_parameters_are_tuned_and_a_trucks_only_by_name():
    usual = space()
    assert {"fleet.operators", "fleet.reaction", "hand-over.most"} < usual.keys()
    assert not {"restarts", "moves", "reaction", "strings.size"} & usual.keys()
    assert (usual["hand-over.most"].part, usual["fleet.operators"].operators[-1]) == ("hand-over", "hand-over")
    assert space(only=["rounds", "strings.size"]).keys() == {"rounds", "strings.size"}
    assert not {"fleet.operators", "hand-over.most"} & space(fleet={"operators": "trade-stops"}).keys()


@pytest.mark.thorough
def test_a_tuned_file_repeats_the_best_trials_fleet(no_plots):
    study = {"fleet": True, "hour_cost": 40, "helpers": 0, "plugins": [hand_over], "out": "t.toml"}
    only = ["fleet.calls", "hand-over.most"]
    tuning = tune(POOLS[:2], only=only, trials=2, iterations=1, **study)
    written = tomllib.loads(Path("t.toml").read_text())
    assert written["parameters"]["fleet"] == {"calls": tuning.values["fleet.calls"][1]}
    assert (written["hour_cost"], list(written["plugins"]), tuning.measure) == (40, ["hand-over"], "cost")
    (trained,) = (pool for pool in POOLS if pool.name in tuning.trained_on)
    again = solve_fleet(trained, config="t.toml", plugins=[hand_over])
    assert again.cost == pytest.approx(tuning.study.best_trial.user_attrs["case 0"][0])
    with pytest.raises(InputError, match=r"changed since the stored results: fleet \(then \{'helpers': 0"):
        tune(POOLS[:2], only=only, trials=2, iterations=1, **study | {"helpers": None})


def test_unserved_stops_count_before_the_aim(monkeypatch):
    def dictated(task):
        calls = task.settings["parameters"]["fleet"]["calls"]
        return Outcome(makespan=calls, unserved=3 if calls < 60 else 1)

    monkeypatch.setattr(Task, "run", dictated)
    Path("crew.toml").write_text('rule = "reroute"\nrestarts = 2\nhour-cost = 40')
    tuning = tune(POOLS, fleet=True, config="crew.toml", only=["fleet.calls"], trials=8, out="t.toml")
    assert tuning.settings.keys() == {"hour_cost", "time_limit", "parameters"}
    tried = [trial.params["fleet.calls"] for trial in tuning.study.trials]
    assert tuning.values["fleet.calls"] == (50, min(calls for calls in tried if calls >= 60))
    assert tuning.verdict.startswith(
        "Tuning helped. The mean number of unserved stops, which counts first, goes from 3"
    )
    assert "the cost is" in tuning.verdict


def test_a_fleets_term_needs_a_fleet_and_a_fleet_its_rule(vrpwh):
    assert "--capacity belongs to --fleet" in vrpwh("tune", "--family", "paper10", "--capacity", 5)[2]
    assert "a fleet's rule is reroute" in vrpwh("tune", "--fleet", "--family", "tight", "--rule", "drop-off")[2]
