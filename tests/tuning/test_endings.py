"""A count is reported as what ran, and a run is scored at its limit."""

import re
import tomllib
from pathlib import Path
from typing import Annotated

import pytest

from tests.tuning.test_choices import CROWDS, paired
from vrpwh_meta import Parameters, Range, generate, method, tune
from vrpwh_meta.support import clock

pytestmark = pytest.mark.usefixtures("here", "no_plots")


@pytest.fixture
def spend(monkeypatch):
    """Stop the clock, and give a function that moves it on."""
    spent = [0.0]
    monkeypatch.setattr(clock, "now", lambda: spent[0])
    return lambda seconds: spent.append(spent.pop() + seconds)


def test_the_repetitions_that_are_reported_are_those_that_ran(monkeypatch, spend):
    from vrpwh_meta import Run

    build = Run.construct_with
    monkeypatch.setattr(Run, "construct_with", lambda *args: (build(*args), spend(1 / 128))[0])
    routes = [generate("paper50", seed=seed) for seed in range(3)]
    tuning = tune(routes, only=["repetitions", "samples"], trials=8, time_limit=0.5, out="t.toml")
    assert tuning.study.best_trial.params["repetitions"] > 64
    assert tuning.values["repetitions"] == (50, 64)
    assert tomllib.loads(Path("t.toml").read_text())["parameters"]["repetitions"] == 64
    assert "Of the defaults' 2 training runs, the count ended 2, after 50 repetitions." in str(tuning)
    assert re.search(r"the clock ended 2, after 64 repetitions. So repetitions is given as 64, where", str(tuning))


def test_a_limit_on_iterations_lowers_a_count_too_and_the_extra_work_is_named(spend):
    class Rounds(Parameters):
        rounds: Annotated[int, Range(1, 1000, iterations=True)] = 1

    @method(parameters=Rounds)
    def rounds(run, parameters):
        for done in run.iterations():
            spend(1)
            run.offer(paired(run, done + 1))
            if done + 1 == parameters.rounds:
                break

    tuning = tune(CROWDS, "rounds", plugins=[rounds], trials=3, iterations=3, out="t.toml")
    assert tuning.values == {"rounds": (1, 3)}
    assert "the limit on iterations ended 4, after 3 rounds" in tuning.endings[1]
    assert "A tuned run takes 3.0 times as long" in str(tuning)


def test_a_trial_gains_nothing_by_overrunning(spend):
    class Overrun(Parameters):
        pairs: Annotated[int, Range(0, 4)] = 0

    @method(parameters=Overrun)
    def overrun(run, parameters):
        for pairs in range(parameters.pairs + 1):
            run.offer(paired(run, pairs))
            spend(0.5)
        spend(1)

    tuning = tune(CROWDS, "overrun", plugins=[overrun], only=["pairs"], trials=10, time_limit=1, out="t.toml")
    scores = {trial.params["pairs"]: trial.value for trial in tuning.study.trials}
    assert scores[4] == scores[2] < scores[1]
    assert "4 runs overran the limit of 1 s and took up to 1.5 s" in tuning.endings[0]
