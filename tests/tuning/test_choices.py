"""Methods whose best choice is known. On a crowd of equal stops at one point, each pair saves 1."""

import tomllib
from pathlib import Path
from typing import Literal

import pytest

from vrpwh_meta import CoolingParameters, Instance, Parameters, Range, acceptance, method, operator, solve, tune

pytestmark = pytest.mark.usefixtures("here", "no_plots")

CROWDS = [Instance.line([0] * stops, [1] * stops, name=f"crowd{stops}") for stops in range(8, 14)]


def paired(run, pairs):
    anchor, helper = run.best
    for pair in range(pairs):
        anchor[2 * pair + 1] = 2 * pair
        helper[2 * pair + 1] = 1
    return anchor, helper


class NeedleParameters(Parameters):
    colour: Literal["red", "orange", "yellow", "green", "blue", "indigo", "violet", "broken"] = "red"
    eager: bool = False


@method(parameters=NeedleParameters, time_limit=None)
def needle(run, parameters):
    if parameters.colour == "broken":
        raise ValueError("no such colour")
    return paired(run, (2 + parameters.eager) * (parameters.colour == "indigo"))


@pytest.mark.parametrize("seed", range(3))
def test_the_one_good_choice_is_found(seed):
    tuning = tune(CROWDS, "needle", plugins=[needle], trials=14, iterations=1, seed=seed, out="t.toml")
    assert tuning.values == {"colour": ("red", "indigo"), "eager": (False, True)}
    assert tuning.change.mean < -20
    assert len({trial.params["colour"] for trial in tuning.study.trials[:8]}) == 8
    assert len({tuple(trial.params.values()) for trial in tuning.study.trials[:12]}) == 12
    assert "The first failure: method 'needle' raised ValueError: no such colour" in str(tuning)
    assert solve(CROWDS[0], config="t.toml", plugins=[needle]).makespan == 5


def idle(name, **more):
    return operator("move", name, parameters={"size": Range(0, 2, default=0)}, **more)(lambda *_: None)


class PickyParameters(CoolingParameters):
    moves: tuple[str, ...] | None = ("harmful", "useless")


@method(parameters=PickyParameters, time_limit=None)
def picky(run, parameters):
    moves = run.operators("move")
    size = int(parameters.operator_values("useful").get("size", 0)) if "useful" in moves else 0
    return paired(run, size + ("harmful" not in moves) + (parameters.acceptance == "lenient"))


LENIENT = acceptance("lenient", parameters={"size": Range(0, 2, default=0)})(lambda *_: 0.0)
PICKY = [picky, idle("harmful"), idle("useless"), idle("useful", default_under=()), LENIENT]


def test_operators_and_the_acceptance_rule_are_chosen_and_have_parameters_only_while_they_run():
    fixed = {"initial": "best", "start_temperature": 0.1, "end_temperature": 0.01}
    tuning = tune(CROWDS[:3], "picky", plugins=PICKY, parameters=fixed, trials=40, iterations=1, out="t.toml")
    assert solve(CROWDS[0], config="t.toml", plugins=PICKY).makespan == 4
    assert tuning.values["useful.size"] == (0, 2)
    assert "harmful.size" not in tuning.values
    assert "harmful" not in tomllib.loads(Path("t.toml").read_text())["plugins"]
    for point in (trial.params for trial in tuning.study.trials):
        running = {name for name in ("harmful", "useless", "useful") if point[f"moves: {name}"]}
        assert running
        running |= {"lenient"} & {point["acceptance"]}
        assert {name.removesuffix(".size") for name in point if name.endswith(".size")} == running


def test_the_defaults_stay_the_yardstick_when_they_lie_outside_the_ranges():
    ranges = {"colour": "blue,indigo"}
    tuning = tune(CROWDS, "needle", plugins=[needle], ranges=ranges, trials=5, iterations=1, out="t.toml")
    colours = [trial.params.get("colour") for trial in tuning.study.trials]
    assert (colours[0], set(colours[1:])) == (None, {"blue", "indigo"})
    assert tuning.values["colour"] == ("red", "indigo")


def test_a_study_off_the_clock_is_the_same_whether_or_not_it_was_stopped():
    def trials(out, *counts):
        tunings = [tune(CROWDS[:3], "picky", plugins=PICKY, trials=n, iterations=1, out=out) for n in counts]
        return [(trial.params, trial.value) for trial in tunings[-1].study.trials]

    assert trials("a.toml", 13) == trials("b.toml", 4, 11, 13)
