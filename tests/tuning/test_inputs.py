"""What a study is given, and when a stored one may go on."""

import re
import tomllib
from pathlib import Path

import pytest

from tests.tuning.test_choices import CROWDS, NeedleParameters, needle, paired
from vrpwh_meta import InputError, Instance, VrpwhWarning, method, solve, tune, write
from vrpwh_meta.problem.terms import Terms
from vrpwh_meta.studies.inputs import fingerprint
from vrpwh_meta.studies.training import trained_on

pytestmark = pytest.mark.usefixtures("here", "no_plots")

PLUGIN = """
from vrpwh_meta import Parameters, method

class Own(Parameters):
    eager: bool = False

SCALE = 1

@method(parameters=Own)
def own(run, parameters):
    run.details["scale"] = SCALE
"""


def tuned(instances=CROWDS[:3], name="needle", **more):
    return tune(instances, name, **{"plugins": [needle], "trials": 2, "iterations": 1, "out": "t.toml"} | more)


def test_the_file_names_its_instances_and_is_still_of_version_1():
    odd = Instance.line([0] * 5, [1] * 5, name='two\nrule = "reroute"')
    tuning = tune([odd, *CROWDS[:2]], validate=CROWDS[2:4], trials=1, iterations=1, out="t.toml")
    assert (tuning.trained_on[1:], tuning.tested_on) == (("crowd8", "crowd9"), ("crowd10", "crowd11"))
    assert list(trained_on("t.toml")) == [fingerprint(route, Terms()) for route in (odd, *CROWDS[:2])]
    assert f"# Tested on {fingerprint(CROWDS[2], Terms())} crowd10\n" in Path("t.toml").read_text()
    assert tomllib.loads(Path("t.toml").read_text())["version"] == 1
    assert solve(CROWDS[0], config="t.toml").plan.rule == "round-trip"


def test_other_held_out_instances_test_the_same_trials():
    first = tuned(validate=CROWDS[3], trials=8)
    second = tuned(validate=CROWDS[4:], trials=8)
    assert (first.held_out, second.held_out, len(second.study.trials)) == (1, 2, 8)
    pairs = 2 + first.values["eager"][1]
    assert first.change.mean == pytest.approx(-100 * pairs / 11)
    assert second.change.mean == pytest.approx(-50 * pairs * (1 / 12 + 1 / 13))


def test_a_held_out_instance_is_never_trained_on():
    with pytest.warns(VrpwhWarning, match="'crowd9' will not be trained on"):
        assert tuned(validate=CROWDS[1]).trained_on == ("crowd8", "crowd10")
    with pytest.raises(InputError, match="none is left to train on"):
        tuned(validate=CROWDS)
    with pytest.raises(InputError, match="names the held-out instances, so leave out"):
        tuned(validate=CROWDS[4], holdout=0.5)


def test_a_configuration_gives_the_terms_and_holds_its_parameters_unless_they_are_named(vrpwh):
    Path("routes").mkdir()
    for crowd in CROWDS[:3]:
        write(crowd, f"routes/{crowd.name}.json")
    write(CROWDS[3], "test.json")
    Path("crew.toml").write_text("carry = 2\nhelpers = 3\nseed = 7\n[parameters]\nsamples = 4\nrepetitions = 5\n")
    command = "tune routes --validate test.json --config crew.toml --helpers 2 --iterations 9 --trials 4"
    code, out, _ = vrpwh(*command.split(), "--range", "repetitions=2:3")
    assert (code, "samples" in out) == (0, False)
    assert re.search(r"\nrepetitions +5 +[235]\n", out)
    written = tomllib.loads(Path("tuned.toml").read_text())
    assert (written["carry"], written["helpers"], written["iterations"]) == (2, 2, 9)
    assert (written["parameters"]["samples"], written.keys() & {"seed", "time_limit", "restarts"}) == (4, set())
    assert (
        "would replace the configuration" in vrpwh("tune", "routes", "--config", "tuned.toml", "--only", "samples")[2]
    )


@pytest.mark.parametrize(
    ("first", "second", "what"),
    [
        ({}, {"iterations": 2}, "iterations"),
        ({"time_limit": 1, "iterations": None}, {"time_limit": 1}, "iterations"),
        ({"ranges": {"colour": "red,blue"}}, {}, "ranges"),
        ({}, {"validate": CROWDS[4]}, "holdout"),
    ],
)
def test_a_study_does_not_go_on_under_another_design(first, second, what):
    tuned(**first)
    with pytest.raises(InputError, match=f"changed since the stored results: {what}"):
        tuned(**second)


def test_a_new_comment_in_a_plugin_is_no_change_and_a_new_value_is_named():
    Path("own.py").write_text(PLUGIN)
    tuned(name="own", plugins=["own.py"])
    Path("own.py").write_text(f"# A comment.\n{PLUGIN}")
    assert len(tuned(name="own", plugins=["own.py"], trials=3).study.trials) == 3
    Path("own.py").write_text(PLUGIN.replace("SCALE = 1", "SCALE = 2"))
    with pytest.raises(InputError, match=r"plugins \(in the method 'own': SCALE\)"):
        tuned(name="own", plugins=["own.py"])


def test_a_closure_with_another_value_is_a_change_and_its_own_counter_is_not():
    def pairing(pairs):
        calls = []
        return method("own", parameters=NeedleParameters)(lambda run, _: calls.append(1) or paired(run, pairs))

    for plugin in [pairing(1)] * 2 + [pairing(1)]:
        tuned(name="own", plugins=[plugin])
    with pytest.raises(InputError, match="in the method 'own': pairs"):
        tuned(name="own", plugins=[pairing(2)])
